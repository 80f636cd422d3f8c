//! The crate's errors and panics as Python exceptions.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use equigraph::cli::bindings::Error;
use pyo3::create_exception;
use pyo3::exceptions::{PyOSError, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

create_exception!(equigraph, VerificationError, PyValueError, "A result does not hold for the graph.");
create_exception!(
    equigraph,
    InternalError,
    PyRuntimeError,
    "A bug in equigraph. The graph or engine can still be used."
);

/// The exception for an error, whose message speaks of keywords rather than of flags.
pub fn exception(py: Python<'_>, error: Error) -> PyErr {
    let reworded = |message: String| {
        let reword = || py.import("equigraph._wording")?.call_method1("reword", (&message,))?.extract::<String>();
        reword().unwrap_or(message)
    };
    match error {
        Error::Invalid(message) => PyValueError::new_err(reworded(message)),
        Error::Wrong(message) => VerificationError::new_err(reworded(message)),
        // Python picks the subclass by the number, and shows that itself.
        Error::System(code, message) => PyOSError::new_err((code, message.replace(&format!(" (os error {code})"), ""))),
        Error::Unavailable(message) => PyRuntimeError::new_err(message),
        Error::Internal(message) => InternalError::new_err(message),
    }
}

/// The exception for a panic, or the one that a custom utility unwound with.
pub fn from_panic(payload: Box<dyn Any + Send>) -> PyErr {
    payload.downcast::<PyErr>().map(|error| *error).unwrap_or_else(|payload| {
        let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
        InternalError::new_err(format!("this is a bug in equigraph: {}", cause.unwrap_or("no cause was given")))
    })
}

/// For work on the caller's thread.
pub fn guarded<T>(work: impl FnOnce() -> T) -> PyResult<T> {
    catch_unwind(AssertUnwindSafe(work)).map_err(from_panic)
}
