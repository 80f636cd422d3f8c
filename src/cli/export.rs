//! `export`: the graph as it was understood, perhaps with results as attributes.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::load::GraphArgs;
use super::to_stdout;
use super::verify::read_answer;
use crate::input::ExportFormat;

#[derive(Debug, Args)]
pub(super) struct ExportArgs {
    #[command(flatten)]
    graph: GraphArgs,

    /// The format to write
    #[arg(long, value_name = "FORMAT", value_enum, default_value_t, help_heading = "Output")]
    to: ExportFormat,

    /// A result from --json, to carry along as attributes of the nodes; - for standard input. May repeat
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    result: Vec<PathBuf>,
}

impl ExportArgs {
    pub(super) fn run(self) -> Result<()> {
        let stdin = PathBuf::from("-");
        let takes_stdin = self.graph.inputs.is_empty() || self.graph.inputs.contains(&stdin);
        ensure!(
            !takes_stdin || !self.result.contains(&stdin),
            "the result and the graph cannot both be standard input"
        );
        ensure!(
            self.result.is_empty() || self.to != ExportFormat::Csv,
            "a result becomes attributes of the nodes, which the table of edges lacks: give --to nodes-csv"
        );
        let cannot_carry = |file: &Path| format!("cannot carry {} along", file.display());
        let (mut solutions, mut kinds) = (Vec::new(), Vec::new());
        for file in &self.result {
            let answer = read_answer(file)
                .with_context(|| format!("cannot read {} as a result saved with --json", file.display()))?;
            let kind = answer.query.kind();
            ensure!(!kinds.contains(&kind), "two results of {kind} would have the same attributes: give one");
            kinds.push(kind);
            solutions.push((file, answer.outcome.into_solution().with_context(|| cannot_carry(file))?));
        }
        let mut graph = self.graph.load()?;
        for (file, solution) in solutions {
            Arc::make_mut(&mut graph).annotate(solution).with_context(|| cannot_carry(file))?;
        }
        match self.to {
            ExportFormat::Jsonl if graph.is_directed() => {
                tracing::info!("the graph is directed, which events do not say: read this export with --directed");
            }
            ExportFormat::Csv
                if graph.nodes().any(|node| node.attrs().next().is_some() || node.neighbors().next().is_none()) =>
            {
                tracing::info!("this is the table of edges; --to nodes-csv gives all nodes and their attributes");
            }
            _ => {}
        }
        to_stdout(|out| self.to.write(&graph, out))
    }
}
