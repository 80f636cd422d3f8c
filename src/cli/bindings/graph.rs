//! A graph that is read once, and written out again.

use std::fs::File;
use std::io::{BufWriter, Write};
use std::path::Path;
use std::sync::Arc;

use anyhow::Context;

use super::answer::Answer;
use super::error::{Error, Result};
use super::input::{Input, feed};
use super::options::{Keywords, parse};
use crate::cli::load::{InputArgs, report_edgeless};
use crate::engine::EngineBuilder;
use crate::input::ExportFormat;
use crate::problem::Control;
use crate::server::Ingestor;
use crate::store::Graph;

/// The graph of a data directory, if one is given, and then of the inputs.
pub fn load(
    directory: Option<&Path>,
    inputs: impl Iterator<Item = Input>,
    keywords: &Keywords,
    control: &Control,
) -> Result<Arc<Graph>> {
    let reading: InputArgs = parse(keywords)?;
    let graph = directory.map(crate::log::load).transpose()?.map(|stored| stored.graph);
    let mut engine = EngineBuilder { graph, ..reading.engine() }.start()?;
    let ingestor = Ingestor { engine: engine.handle().clone(), options: reading.options.clone(), rejects: None };
    feed(&ingestor, &reading.options, reading.on_error, inputs, control)?;
    let graph = engine.stop()?;
    report_edgeless(engine.stats());
    Ok(graph)
}

/// Whether any of the graph's times was written as a date.
pub fn has_dates(graph: &Graph) -> bool {
    graph.has_dates()
}

/// A copy of the graph in which the nodes have their parts in these results as attributes.
pub fn annotated(graph: &Graph, answers: &[Answer]) -> Result<Graph> {
    let mut graph = graph.clone();
    for (index, Answer { answer, .. }) in answers.iter().enumerate() {
        let kind = answer.query.kind();
        if answers[..index].iter().any(|earlier| earlier.answer.query.kind() == kind) {
            return Err(Error::Invalid(format!("two results of {kind} would have the same attributes: give one")));
        }
        let cannot_carry = || format!("cannot carry the {kind} result along");
        graph
            .annotate(answer.outcome.clone().into_solution().with_context(cannot_carry)?)
            .with_context(cannot_carry)?;
    }
    Ok(graph)
}

/// Writes the graph in the format that `export --to` calls so.
pub fn export(graph: &Graph, format: &str, file: &Path) -> Result<()> {
    let format: ExportFormat = serde_json::from_value(format.into()).context("--to")?;
    let write = || {
        let mut out = BufWriter::new(File::create(file)?);
        format.write(graph, &mut out).and_then(|()| out.flush())
    };
    Ok(write().with_context(|| format!("cannot write {}", file.display()))?)
}
