//! The five one-off commands: load, solve, print.

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::sync::Arc;

use anyhow::{Context, Result};
use clap::Args;
use signal_hook::consts::SIGINT;
use signal_hook::iterator::Signals;

use super::diagnostics::ProgressMeter;
use super::load::GraphArgs;
use super::peers::OneOffPeerArgs;
use super::render::{self, Report};
use super::{exit_code, to_stdout};
use crate::json;
use crate::problem::Control;
use crate::query::{Answer, Query};

#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub(super) struct SolveArgs<P: Args> {
    #[command(flatten)]
    options: P,

    #[command(flatten)]
    graph: GraphArgs,

    /// Print the result as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,

    /// Print the result's main table as CSV
    #[arg(long, help_heading = "Output", conflicts_with = "json")]
    csv: bool,

    /// Also write the result as a self-contained web page
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    html: Option<PathBuf>,

    #[command(flatten)]
    peers: OneOffPeerArgs,
}

impl<P: Args + Into<Query>> SolveArgs<P> {
    pub(super) fn run(self) -> Result<ExitCode> {
        let query: Query = self.options.into();
        query.validate()?;
        self.graph.ensure_not_an_input(self.html.as_deref())?;
        let (graph, outcome) = if let Some(place) = self.peers.place.place()? {
            let Some(spread) = place.load(&self.peers, &query, self.graph)? else { return Ok(ExitCode::SUCCESS) };
            // No peer has a graph for the page to draw.
            (Arc::default(), attended(|control| spread.solve(&query, control))?)
        } else {
            let graph = self.graph.load()?;
            let outcome = attended(|control| Ok(graph.solve_with(&query, control)?))?;
            (graph, outcome)
        };
        let answer = Answer { outcome, query };

        // Whichever of the two outputs fails, the other still has the answer.
        let saved = self.html.map_or(Ok(()), |file| {
            let page = crate::report::page(&graph, &answer);
            std::fs::write(&file, page).with_context(|| format!("cannot write {}", file.display()))
        });
        let printed = to_stdout(|out| {
            if self.json {
                return writeln!(out, "{}", json::line(&answer));
            }
            if !self.csv {
                let mut report = Report::default();
                render::answer(&answer, &mut report);
                return out.write_all(report.as_str().as_bytes());
            }
            render::table(&answer).map(|table| table.write_csv(out)).unwrap_or_else(|| {
                tracing::warn!("{}", render::headline(&answer));
                Ok(())
            })
        });
        exit_code(saved.and(printed), answer.outcome.solution().is_some())
    }
}

/// Solves with a progress bar, and until Ctrl-C.
fn attended<T>(solve: impl FnOnce(&Control) -> Result<T>) -> Result<T> {
    let meter = ProgressMeter::new();
    let control = Control::new().on_progress(meter.listener());
    stop_on_interrupt(control.clone())?;
    solve(&control)
}

/// The first Ctrl-C asks for the best answer so far; the second ends the process.
fn stop_on_interrupt(control: Control) -> Result<()> {
    let mut signals = Signals::new([SIGINT])?;
    std::thread::spawn(move || {
        let mut interrupts = signals.forever();
        interrupts.next();
        control.stop();
        tracing::warn!("stopping with the best answer so far; Ctrl-C again quits at once");
        interrupts.next();
        std::process::exit(128 + SIGINT);
    });
    Ok(())
}
