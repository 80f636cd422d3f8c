//! A Python function as the utility of a summary.

use std::panic::resume_unwind;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, PoisonError};
use std::time::{Duration, Instant};

use equigraph::cli::bindings;
use equigraph::{NodeRef, Query, summarize};
use pyo3::exceptions::{PyRuntimeError, PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::errors::exception;
use crate::task::POLL_INTERVAL;
use crate::values::to_json;

/// How long an exit waits for functions that still run: a clean end against one that never returns.
const EXIT_PATIENCE: Duration = Duration::from_secs(5);

static RUNNING_CALLS: AtomicUsize = AtomicUsize::new(0);
static IS_EXITING: AtomicBool = AtomicBool::new(false);

/// For `atexit`. Python ends a thread that runs its code after that by unwinding it, which would abort the process.
#[pyfunction]
pub fn end_utility_calls(py: Python<'_>) {
    IS_EXITING.store(true, Ordering::SeqCst);
    let deadline = Instant::now() + EXIT_PATIENCE;
    while RUNNING_CALLS.load(Ordering::SeqCst) > 0 && Instant::now() < deadline {
        py.detach(|| std::thread::sleep(POLL_INTERVAL));
    }
}

/// For a forked child, which has none of the threads that were in a call.
#[pyfunction]
pub fn forget_utility_calls() {
    RUNNING_CALLS.store(0, Ordering::SeqCst);
}

struct Shared {
    function: Py<PyAny>,
    failure: Mutex<Option<PyErr>>,
    is_withdrawn: AtomicBool,
}

/// A function from a list of names to their worth.
#[pyclass(module = "equigraph._native", frozen)]
#[derive(Clone)]
pub struct Utility(Arc<Shared>);

#[pymethods]
impl Utility {
    #[new]
    fn new(function: Py<PyAny>) -> Self {
        Self(Arc::new(Shared { function, failure: Mutex::default(), is_withdrawn: AtomicBool::new(false) }))
    }

    /// Ends any solve at its next call of the function, which may be sooner than it would look for a stop.
    fn withdraw(&self) {
        self.0.is_withdrawn.store(true, Ordering::Relaxed);
    }

    /// Raises what the function last raised, which a view only knows as a failure.
    fn raise_failure(&self, py: Python<'_>) -> PyResult<()> {
        let failure = self.0.failure.lock().unwrap_or_else(PoisonError::into_inner);
        failure.as_ref().map_or(Ok(()), |error| Err(error.clone_ref(py)))
    }
}

impl Utility {
    fn call(&self, py: Python<'_>, nodes: &[NodeRef<'_>]) -> PyResult<f64> {
        let names = PyList::new(py, nodes.iter().map(|node| node.name()))?;
        let value = self.0.function.bind(py).call1((names,))?;
        let value: f64 = value
            .extract()
            .map_err(|_| PyTypeError::new_err(format!("the utility returned {value:?}, not a number")))?;
        if value.is_finite() { Ok(value) } else { Err(PyValueError::new_err(format!("the utility returned {value}"))) }
    }

    fn note_failure(&self, error: PyErr) {
        let earlier = self.0.failure.lock().unwrap_or_else(PoisonError::into_inner).replace(error);
        // Outside the lock, as it may run Python code.
        drop(earlier);
    }
}

impl summarize::Utility for Utility {
    /// A utility has no way to fail, so an exception unwinds the solve, and is raised where that is caught.
    fn value(&self, nodes: &[NodeRef<'_>]) -> f64 {
        RUNNING_CALLS.fetch_add(1, Ordering::SeqCst);
        let may_call = !IS_EXITING.load(Ordering::SeqCst) && !self.0.is_withdrawn.load(Ordering::Relaxed);
        let call = |py: Python<'_>| self.call(py, nodes).inspect_err(|error| self.note_failure(error.clone_ref(py)));
        let value = may_call.then(|| Python::try_attach(call)).flatten();
        RUNNING_CALLS.fetch_sub(1, Ordering::SeqCst);
        let value = value.unwrap_or_else(|| Err(PyRuntimeError::new_err("the solve was stopped")));
        value.unwrap_or_else(|error| resume_unwind(Box::new(error)))
    }
}

/// The query with these fields, and with this utility in place of a named one.
pub fn query(fields: &Bound<'_, PyAny>, utility: Option<&Utility>) -> PyResult<Query> {
    bindings::query(to_json(fields)?, utility.cloned()).map_err(|error| exception(fields.py(), error))
}
