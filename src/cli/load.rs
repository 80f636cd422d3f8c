//! From the inputs on the command line into an engine.

use std::io::IsTerminal;
use std::ops::ControlFlow;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};
use clap::{Args, ValueEnum};

use super::diagnostics::ProgressMeter;
use super::values;
use crate::engine::{Engine, EngineBuilder, Handle, Stats};
use crate::input::{Item, Loader, ReadError, ReadOptions, Sink};
use crate::problem::Progress;
use crate::server::{Ingestor, Notice, Tally};
use crate::store::Graph;

/// More would bury every other message.
const MAX_REPORTED_LINES: u64 = 1000;

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum OnError {
    Stop,
    Skip,
}

/// How a running engine takes its inputs.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Pace {
    /// Wait for the last to grow.
    pub(super) follow: bool,
    /// Leave out the files that the data directory has already.
    pub(super) resume: bool,
}

/// Where a graph comes from.
#[derive(Debug, Args)]
#[command(about = None, long_about = None)]
pub(super) struct GraphArgs {
    /// Event files or edge tables, - for standard input, or a data directory
    #[arg(value_name = "INPUT", help_heading = None::<&str>)]
    pub(super) inputs: Vec<PathBuf>,

    #[command(flatten)]
    pub(super) reading: InputArgs,
}

/// How inputs become a graph.
#[derive(Clone, Debug, Default, Args)]
#[command(next_help_heading = "Input", about = None, long_about = None)]
pub(super) struct InputArgs {
    /// Edges have a direction
    #[arg(long)]
    pub(super) directed: bool,

    /// Keep only timestamps this close to the latest, such as 2h, 7d or 90 (seconds)
    #[arg(long, value_name = "DURATION", value_parser = values::duration)]
    pub(super) window: Option<Duration>,

    /// Let a node go once it has no edge and no event has named it for this long; rows of --nodes stay
    #[arg(long, value_name = "DURATION", value_parser = values::duration_or_off)]
    pub(super) node_window: Option<Duration>,

    /// Reject a line whose time is more than this past the latest, such as 7d
    #[arg(long, value_name = "DURATION", value_parser = values::duration_or_off)]
    pub(super) max_jump: Option<Duration>,

    /// What a bad line does [default: skip in run and replay, else stop]
    #[arg(long, value_name = "ACTION")]
    pub(super) on_error: Option<OnError>,

    #[command(flatten)]
    pub(super) options: ReadOptions,
}

impl InputArgs {
    pub(super) fn engine(&self) -> EngineBuilder {
        let Self { directed, window, node_window, max_jump, .. } = *self;
        EngineBuilder { directed, window, node_window, max_jump, ..EngineBuilder::default() }
    }
}

impl GraphArgs {
    /// Without an input, a pipe is read; a terminal is more likely a mistake.
    pub(super) fn default_to_stdin(&mut self) -> Result<()> {
        if self.inputs.is_empty() {
            ensure!(
                !std::io::stdin().is_terminal(),
                "no input: name a file, or - for standard input (`equigraph generate` makes a sample)"
            );
            self.inputs.push("-".into());
        }
        Ok(())
    }

    /// Refuses to write to a file that is also read.
    pub(super) fn ensure_not_an_input(&self, output: Option<&Path>) -> Result<()> {
        let Some((output, real)) = output.and_then(|path| Some((path, path.canonicalize().ok()?))) else {
            return Ok(());
        };
        let mut inputs =
            self.inputs.iter().chain(&self.reading.options.nodes).filter_map(|input| input.canonicalize().ok());
        ensure!(
            !real.is_file() || !inputs.any(|input| input == real),
            "{} is also an input: write to another file",
            output.display()
        );
        Ok(())
    }

    /// Takes a leading data directory off the inputs, and returns its graph.
    pub(super) fn take_stored_graph(&mut self) -> Result<Option<Graph>> {
        if let Some(directory) = self.inputs.iter().skip(1).find(|input| input.is_dir()) {
            bail!("{} is a directory, and a data directory can only be the first input", directory.display());
        }
        if !self.inputs.first().is_some_and(|input| input.is_dir()) {
            return Ok(None);
        }
        Ok(Some(crate::log::load(&self.inputs.remove(0))?.graph))
    }

    /// Reads the node tables and then each input.
    pub(super) fn read(&self, engine: &Handle, sink: &mut Sink) -> Result<(), ReadError> {
        self.read_as(Pace::default(), engine, || (), sink)
    }

    /// Calls `when_files_are_read` before the first input that may never end, or else after the last.
    pub(super) fn read_as(
        &self,
        Pace { follow, resume }: Pace,
        engine: &Handle,
        when_files_are_read: impl FnOnce(),
        sink: &mut Sink,
    ) -> Result<(), ReadError> {
        let mut options = self.reading.options.for_graph(engine.monitor().is_directed());
        options.guard = engine.jump_guard();
        let stored = |source: &str| engine.checkpoint(source).ok().flatten();
        let mut loader = if resume { Loader::new(&options).resuming(&stored) } else { Loader::new(&options) };
        let (stopped, mut announce) = (std::cell::Cell::new(false), Some(when_files_are_read));
        let mut sink = |item| {
            let flow = sink(item);
            stopped.set(flow.is_break());
            flow
        };
        loader.read_node_tables(&mut sink)?;
        for (index, input) in self.inputs.iter().enumerate().take_while(|_| !stopped.get()) {
            let is_followed = follow && index + 1 == self.inputs.len();
            announce.take_if(|_| is_followed || is_pipe(input)).into_iter().for_each(|announce| announce());
            if is_followed {
                loader.follow(input, &mut sink)?;
            } else {
                loader.read_path(input, &mut sink)?;
            }
        }
        announce.filter(|_| !stopped.get()).into_iter().for_each(|announce| announce());
        Ok(())
    }

    /// The whole graph, for a one-off command: the engine's path with no views.
    pub(super) fn load(mut self) -> Result<Arc<Graph>> {
        self.default_to_stdin()?;
        let mut engine: Engine = EngineBuilder { graph: self.take_stored_graph()?, ..self.reading.engine() }.start()?;
        self.read_into(engine.handle())?;
        let graph = engine.stop()?;
        report_edgeless(engine.stats());
        Ok(graph)
    }

    /// Sends all inputs to the engine, and shows the progress.
    pub(super) fn read_into(&self, engine: &Handle) -> Result<()> {
        let ingestor = Ingestor { engine: engine.clone(), options: self.reading.options.clone(), rejects: None };
        let meter = ProgressMeter::new();
        let (report, mut done) = (meter.listener(), 0);
        feed(&ingestor, self.reading.on_error.unwrap_or(OnError::Stop), |sink| {
            self.read(&ingestor.engine, &mut |item| {
                if let Item::Events(events) = &item {
                    done += events.len() as u64;
                    report(Progress { stage: "reading events", done, total: 0 });
                }
                sink(item)
            })
        })
    }
}

fn is_pipe(input: &Path) -> bool {
    input == "-" || input.metadata().is_ok_and(|found| !found.is_file())
}

/// Tells of the edge events that made no edge.
pub(super) fn report_edgeless(stats: Stats) {
    for (count, what) in [
        (stats.loops, "edges from a node to itself, which make no edge"),
        (stats.late, "events already outside the window, which make no edge"),
    ] {
        if count > 0 {
            tracing::info!("{what}: {count}");
        }
    }
}

/// Passes what `read` finds to the engine, and reports or stops at bad lines.
pub(super) fn feed(
    ingestor: &Ingestor,
    on_error: OnError,
    read: impl FnOnce(&mut Sink) -> Result<(), ReadError>,
) -> Result<()> {
    let (mut fatal, mut skipped) = (None, 0);
    ingestor.take(read, &mut Tally::default(), |notice| {
        let Notice::Rejected(line) = notice else { return ControlFlow::Continue(()) };
        if on_error == OnError::Stop {
            fatal = Some(anyhow!("{line}\n(--on-error skip reads on past bad lines)"));
            return ControlFlow::Break(());
        }
        skipped += 1;
        if skipped <= MAX_REPORTED_LINES {
            tracing::warn!("{line}");
        } else if skipped == MAX_REPORTED_LINES + 1 {
            tracing::warn!("further bad lines are counted but not shown; `run --rejects FILE` keeps them all");
        }
        ControlFlow::Continue(())
    })?;
    if skipped > 1 {
        tracing::warn!("skipped {skipped} bad lines");
    }
    fatal.map_or(Ok(()), Err)
}
