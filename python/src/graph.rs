//! A frozen graph: reading it, solving on it, and giving it back.

use std::path::PathBuf;
use std::sync::Arc;

use equigraph::cli::bindings::{self, Keywords};
use equigraph::input::write_graph;
use equigraph::{EdgeRef, NodeRef, Time};
use pyo3::exceptions::PyKeyError;
use pyo3::prelude::*;
use pyo3::types::{IntoPyDict, PyDict, PyList};

use crate::answer::Answer;
use crate::task::{self, Threads};
use crate::utility::{self, Utility};
use crate::{inputs, values};

/// A graph that no longer changes.
#[pyclass(module = "equigraph._native", frozen)]
pub struct Graph(pub Arc<equigraph::Graph>);

#[pymethods]
impl Graph {
    #[staticmethod]
    fn empty() -> Self {
        Self(Arc::default())
    }

    #[staticmethod]
    fn load(
        listener: &Bound<'_, PyAny>,
        directory: Option<PathBuf>,
        sources: &Bound<'_, PyAny>,
        keywords: Keywords,
    ) -> PyResult<Self> {
        let graph = inputs::run_with(listener, sources, move |inputs, control| {
            bindings::load(directory.as_deref(), inputs, &keywords, control)
        });
        graph.map(Self)
    }

    fn solve(
        &self,
        listener: &Bound<'_, PyAny>,
        query: &Bound<'_, PyAny>,
        utility: Option<&Utility>,
    ) -> PyResult<Answer> {
        let (graph, query) = (Arc::clone(&self.0), utility::query(query, utility)?);
        task::run(listener, Threads::AllCores, move |control| bindings::Answer::solve(&graph, query, control))
            .map(Answer)
    }

    fn verify(&self, listener: &Bound<'_, PyAny>, answer: &Answer) -> PyResult<()> {
        let (graph, answer) = (Arc::clone(&self.0), answer.0.clone());
        task::run(listener, Threads::AllCores, move |_| answer.verify(&graph))
    }

    fn report(&self, listener: &Bound<'_, PyAny>, answer: &Answer) -> PyResult<String> {
        let (graph, answer) = (Arc::clone(&self.0), answer.0.clone());
        task::run(listener, Threads::One, move |_| Ok(answer.html(&graph)))
    }

    fn annotated(&self, listener: &Bound<'_, PyAny>, answers: Vec<PyRef<'_, Answer>>) -> PyResult<Self> {
        let (graph, answers) = (Arc::clone(&self.0), Vec::from_iter(answers.iter().map(|answer| answer.0.clone())));
        task::run(listener, Threads::One, move |_| bindings::annotated(&graph, &answers)).map(Arc::new).map(Self)
    }

    fn export(&self, listener: &Bound<'_, PyAny>, format: String, file: PathBuf) -> PyResult<()> {
        let graph = Arc::clone(&self.0);
        task::run(listener, Threads::One, move |_| bindings::export(&graph, &format, &file))
    }

    /// JSON Lines that read back the same.
    fn events(&self, listener: &Bound<'_, PyAny>) -> PyResult<Vec<u8>> {
        let graph = Arc::clone(&self.0);
        task::run(listener, Threads::One, move |_| {
            let mut lines = Vec::new();
            write_graph(&graph, &mut lines)?;
            Ok(lines)
        })
    }

    /// The counts of nodes, edges and events.
    fn counts(&self) -> (usize, usize, u64) {
        (self.0.node_count(), self.0.edge_count(), self.0.seq())
    }

    fn is_directed(&self) -> bool {
        self.0.is_directed()
    }

    fn has_dates(&self) -> bool {
        bindings::has_dates(&self.0)
    }

    /// The name, label and attributes of one node.
    fn node<'py>(&self, name: &Bound<'py, PyAny>) -> PyResult<NodeRow<'_, 'py>> {
        node_row(name.py(), self.find(name)?)
    }

    /// The same of each node.
    fn nodes<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        list(py, self.0.nodes().map(|node| node_row(py, node)))
    }

    fn neighbors(&self, name: &Bound<'_, PyAny>) -> PyResult<Vec<&str>> {
        Ok(self.find(name)?.neighbors().map(NodeRef::name).collect())
    }

    /// The ends, label, weight and times in microseconds of each edge.
    fn edges<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyList>> {
        let times = |edge: EdgeRef<'_>| Vec::from_iter(edge.times().map(Time::as_micros));
        list(
            py,
            self.0
                .edges()
                .map(|edge| Ok((edge.src().name(), edge.dst().name(), edge.label(), edge.weight(), times(edge)))),
        )
    }
}

impl Graph {
    fn find(&self, name: &Bound<'_, PyAny>) -> PyResult<NodeRef<'_>> {
        self.0.node(&values::to_text(name)?).ok_or_else(|| PyKeyError::new_err(name.clone().unbind()))
    }
}

type NodeRow<'a, 'py> = (&'a str, &'a str, Bound<'py, PyDict>);

fn node_row<'a, 'py>(py: Python<'py>, node: NodeRef<'a>) -> PyResult<NodeRow<'a, 'py>> {
    Ok((node.name(), node.label(), node.attrs().into_py_dict(py)?))
}

/// A list that may take long to make.
fn list<'py, T: IntoPyObject<'py>>(
    py: Python<'py>,
    items: impl Iterator<Item = PyResult<T>>,
) -> PyResult<Bound<'py, PyList>> {
    let list = PyList::empty(py);
    for item in items {
        py.check_signals()?;
        list.append(item?)?;
    }
    Ok(list)
}
