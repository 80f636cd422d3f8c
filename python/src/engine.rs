//! A running engine, which belongs to the process that started it.

use std::mem::ManuallyDrop;
use std::sync::Arc;

use equigraph::cli::bindings::{self, Error, Keywords};
use equigraph::{Control, Time};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::answer::Answer;
use crate::errors::{exception, guarded};
use crate::graph::Graph;
use crate::inputs;
use crate::task::{self, POLL_INTERVAL, Threads};
use crate::utility::{self, Utility};

/// An update's seq, time, result, and changes as JSON.
type Update = (u64, Option<f64>, Answer, String);

fn unpack(update: bindings::Update) -> Update {
    (update.seq, update.time.map(Time::as_seconds), Answer(update.answer), update.changes)
}

/// A value that a forked child neither uses nor drops: its threads did not come along, and its locks may be held.
struct ProcessBound<T> {
    value: Option<T>,
    process: u32,
}

impl<T> ProcessBound<T> {
    fn new(value: T) -> Self {
        Self { value: Some(value), process: std::process::id() }
    }

    fn get(&self) -> PyResult<&T> {
        self.value.as_ref().filter(|_| self.process == std::process::id()).ok_or_else(|| {
            PyRuntimeError::new_err("an engine works only in the process that started it; give workers its graph()")
        })
    }
}

impl<T> Drop for ProcessBound<T> {
    fn drop(&mut self) {
        if self.get().is_err() {
            _ = ManuallyDrop::new(self.value.take());
        }
    }
}

/// The engine of `equigraph run`.
#[pyclass(module = "equigraph._native", frozen)]
pub struct Engine(ProcessBound<Arc<bindings::Engine>>);

impl Engine {
    fn run<T: Send + 'static>(
        &self,
        listener: &Bound<'_, PyAny>,
        work: impl FnOnce(&bindings::Engine) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<T> {
        let engine = Arc::clone(self.0.get()?);
        task::run(listener, Threads::One, move |_| work(&engine))
    }
}

#[pymethods]
impl Engine {
    #[staticmethod]
    fn start(listener: &Bound<'_, PyAny>, keywords: Keywords) -> PyResult<Self> {
        let engine = task::run(listener, Threads::One, |_| bindings::Engine::start(keywords))?;
        Ok(Self(ProcessBound::new(Arc::new(engine))))
    }

    fn serve(&self, listener: &Bound<'_, PyAny>, address: String) -> PyResult<()> {
        self.run(listener, move |engine| engine.serve(&address))
    }

    /// The address of the page, and those of the sockets.
    fn addresses(&self) -> PyResult<(Option<String>, Vec<String>)> {
        Ok(self.0.get()?.addresses())
    }

    fn send(&self, listener: &Bound<'_, PyAny>, sources: &Bound<'_, PyAny>, keywords: Keywords) -> PyResult<u64> {
        let engine = Arc::clone(self.0.get()?);
        inputs::run_with(listener, sources, move |inputs, control: &Control| engine.send(inputs, &keywords, control))
    }

    fn define_view(
        &self,
        listener: &Bound<'_, PyAny>,
        name: String,
        query: &Bound<'_, PyAny>,
        utility: Option<&Utility>,
    ) -> PyResult<()> {
        let query = utility::query(query, utility)?;
        self.run(listener, move |engine| engine.define_view(&name, query))
    }

    fn remove_view(&self, listener: &Bound<'_, PyAny>, name: String) -> PyResult<()> {
        self.run(listener, move |engine| engine.remove_view(&name))
    }

    /// The name of each view, and its query as JSON.
    fn views(&self) -> PyResult<Vec<(String, String)>> {
        Ok(self.0.get()?.views())
    }

    fn current(&self, listener: &Bound<'_, PyAny>, name: String, full: bool) -> PyResult<Update> {
        self.run(listener, move |engine| engine.current(&name, full)).map(unpack)
    }

    fn updates(&self, py: Python<'_>, name: &str) -> PyResult<Updates> {
        let updates = self.0.get()?.updates(name).map_err(|error| exception(py, error))?;
        Ok(Updates(ProcessBound::new(updates)))
    }

    fn graph(&self, listener: &Bound<'_, PyAny>) -> PyResult<Graph> {
        self.run(listener, bindings::Engine::graph).map(Graph)
    }

    fn is_directed(&self) -> PyResult<bool> {
        Ok(self.0.get()?.is_directed())
    }

    fn is_running(&self) -> bool {
        self.0.get().is_ok_and(|engine| engine.is_running())
    }

    /// The counters, as JSON.
    fn stats(&self) -> PyResult<String> {
        Ok(serde_json::json!(self.0.get()?.stats()).to_string())
    }

    /// Brings the views up to date and seals the log.
    fn close(&self, listener: &Bound<'_, PyAny>) -> PyResult<()> {
        if self.0.get().is_ok() { self.run(listener, bindings::Engine::close) } else { Ok(()) }
    }

    /// Seals the log without waiting for the views.
    fn abandon(&self, py: Python<'_>) -> PyResult<()> {
        let Ok(engine) = self.0.get() else { return Ok(()) };
        engine.abandon_views();
        guarded(|| py.detach(|| engine.close()))?.map_err(|error| exception(py, error))
    }
}

/// A subscription to one view.
#[pyclass(module = "equigraph._native", frozen)]
pub struct Updates(ProcessBound<bindings::Updates>);

#[pymethods]
impl Updates {
    /// Waits briefly for the next update. Says also whether there will be no more.
    fn poll(&self, listener: &Bound<'_, PyAny>) -> PyResult<(Option<Update>, bool)> {
        task::pass_on_unheard(listener)?;
        let (py, updates) = (listener.py(), self.0.get()?);
        let poll = || Ok((updates.poll(POLL_INTERVAL)?.map(unpack), updates.is_finished()));
        guarded(|| py.detach(poll))?.map_err(|error| exception(py, error))
    }
}
