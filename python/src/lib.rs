//! `equigraph._native`: the crate's `cli::bindings` as a Python module, on which the package's classes are built.
//!
//! Invariants:
//! - Whatever may take long runs as a [`task::Task`], while the caller waits without the interpreter's lock and
//!   answers signals.
//! - The caller's iterators and files are read on the caller's thread. Only a custom utility is called from others.
//! - A panic becomes an `InternalError`.

mod answer;
mod engine;
mod errors;
mod graph;
mod inputs;
mod notices;
mod task;
mod utility;
mod values;

#[pyo3::pymodule]
mod _native {
    use std::ffi::OsString;
    use std::process::ExitCode;

    use equigraph::cli::{self, bindings};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{
        answer::Answer,
        engine::{Engine, Updates},
        errors::{InternalError, VerificationError},
        graph::Graph,
        utility::{Utility, end_utility_calls, forget_utility_calls},
    };

    #[pymodule_export]
    const VERSION: &str = bindings::VERSION;

    /// The options of each problem, of a graph and of an engine, as JSON.
    #[pyfunction]
    fn describe_options() -> String {
        bindings::describe_options().to_string()
    }

    /// The text that a name or a cell stands for, which is empty if it is missing.
    #[pyfunction]
    fn text_of(value: &Bound<'_, PyAny>) -> PyResult<String> {
        crate::values::to_text(value)
    }

    /// Runs the command, which takes over the process's signals and output, and returns its exit code.
    #[pyfunction]
    fn run_command(py: Python<'_>, arguments: Vec<OsString>) -> PyResult<u8> {
        let code = crate::errors::guarded(|| py.detach(|| cli::run_with(arguments)))?;
        Ok((0..u8::MAX).find(|&number| ExitCode::from(number) == code).unwrap_or(u8::MAX))
    }
}
