//! A result and its renderings.

use equigraph::cli::bindings;
use pyo3::prelude::*;

use crate::errors::{exception, guarded};

/// A query with its outcome.
#[pyclass(module = "equigraph._native", frozen)]
pub struct Answer(pub bindings::Answer);

#[pymethods]
impl Answer {
    #[staticmethod]
    fn from_json(py: Python<'_>, text: &str) -> PyResult<Self> {
        crate::notices::start();
        guarded(|| bindings::Answer::from_json(text))?.map(Self).map_err(|error| exception(py, error))
    }

    fn kind(&self) -> &'static str {
        self.0.kind()
    }

    fn is_solved(&self) -> bool {
        self.0.is_solved()
    }

    fn json(&self, py: Python<'_>) -> PyResult<String> {
        guarded(|| py.detach(|| self.0.json()))
    }

    fn headline(&self) -> PyResult<String> {
        guarded(|| self.0.headline())
    }

    fn text(&self, py: Python<'_>) -> PyResult<String> {
        guarded(|| py.detach(|| self.0.text()))
    }

    fn table(&self, py: Python<'_>) -> PyResult<Vec<Vec<String>>> {
        guarded(|| py.detach(|| self.0.table()))
    }
}
