//! The command line. Not part of the library's API.

mod access;
#[cfg(feature = "arrow")]
pub mod bindings;
mod config;
mod demo;
mod diagnostics;
mod directory;
mod export;
mod generate;
mod kafka;
mod load;
mod manual;
mod output;
mod peers;
mod print;
mod render;
mod replay;
mod run;
mod session;
mod shutdown;
mod solve;
mod values;
mod verify;
mod watch;

use std::ffi::OsString;
use std::io::{self, Write};
use std::process::ExitCode;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use clap::{Parser, Subcommand};
use signal_hook::consts::SIGXFSZ;

use self::render::Render;
use self::solve::SolveArgs;
use crate::{path, schedule, select, summarize, timeline};

const NO_ANSWER: u8 = 1;
const BAD_INPUT: u8 = 2;
/// What a pipe holds, so that a long output takes few writes.
const STDOUT_BUFFER: usize = 1 << 16;

/// A streaming graph engine that keeps fair summaries, schedules, labels, timelines and paths current
#[derive(Debug, Parser)]
#[command(name = "equigraph", version, max_term_width = 110, args_override_self = true)]
#[command(after_help = example("equigraph demo") + "\n\nExit code: 0 for an answer, 1 for infeasible or unknown, 2 for bad usage or input.")]
struct Cli {
    #[command(subcommand)]
    command: Command,

    /// Print no notices and no progress, only warnings and errors
    #[arg(long, short, global = true, help_heading = "Output")]
    quiet: bool,

    /// Print diagnostics too
    #[arg(long, short, global = true, help_heading = "Output", conflicts_with = "quiet")]
    verbose: bool,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// A fair shortlist of nodes, and the patterns that describe it
    #[command(visible_alias = "fgs", after_help = example(summarize::Options::EXAMPLE))]
    Summarize(SolveArgs<summarize::Options>),

    /// Which links to activate, and when, so that every group gets through
    #[command(visible_alias = "fml", after_help = example(schedule::Options::EXAMPLE), mut_args = peers::hidden)]
    Schedule(SolveArgs<schedule::Options>),

    /// Which nodes to label so that the rest can be predicted
    #[command(visible_alias = "gls", after_help = example(select::Options::EXAMPLE), mut_args = peers::hidden)]
    Select(SolveArgs<select::Options>),

    /// When each node was active
    #[command(after_help = example(timeline::Options::EXAMPLE), mut_args = peers::hidden)]
    Timeline(SolveArgs<timeline::Options>),

    /// A short path on which the groups are fairly represented
    #[command(after_help = example(path::Options::EXAMPLE), mut_args = peers::hidden)]
    Path(SolveArgs<path::Options>),

    /// Run the engine: take events from files, sockets and HTTP, and keep views current
    #[command(after_help = example(
        "equigraph generate contacts | equigraph run - --window 1h --every 2000\n--view 'pupils=summarize --group-by gender --size 12'"
    ))]
    Run(Box<run::RunArgs>),

    /// Run again from a data directory or an event file
    #[command(after_help = example(
        "equigraph generate contacts | equigraph replay - --speed 20000 --window 1h\n--view 'activity=timeline'"
    ))]
    Replay(Box<replay::ReplayArgs>),

    /// Follow a running engine in the terminal
    #[command(after_help = example("equigraph watch 127.0.0.1:7878"))]
    Watch(watch::WatchArgs),

    /// Print the graph as it was understood, as events, GraphML, GEXF or CSV
    #[command(after_help = example("printf 'from,to\\nann,bob\\n' | equigraph export -"))]
    Export(export::ExportArgs),

    /// Check a saved result against a graph
    #[command(after_help = example(
        "equigraph select edges.csv --budget 5 --json > labels.json &&\nequigraph verify labels.json edges.csv"
    ))]
    Verify(verify::VerifyArgs),

    /// List the views of a data directory, or drop or resume one
    #[command(after_help = example("equigraph views state"))]
    Views(directory::ViewsArgs),

    /// Free disk space by giving up a data directory's history; its graph and views stay
    #[command(after_help = example("equigraph trim state --retain 2GB"))]
    Trim(directory::TrimArgs),

    /// Salvage a damaged data directory into a new one, or take back a time far in the future
    #[command(after_help = example("equigraph repair state state-repaired"))]
    Repair(directory::RepairArgs),

    /// Print a seeded synthetic stream
    #[command(after_help = example("equigraph generate social --nodes 100 --edges 300 --seed 7"))]
    Generate(generate::GenerateArgs),

    /// Play a generated contact stream through all five views, with the monitoring page
    #[command(after_help = example("equigraph demo --http 127.0.0.1:7878"))]
    Demo(demo::DemoArgs),

    /// Print a completion script for a shell
    #[command(after_help = example("equigraph completions bash"))]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },

    /// Print the man page
    #[command(after_help = example("equigraph man"))]
    Man,
}

/// Lines end in a backslash, so that the example can be pasted, and are too short for clap to wrap.
fn example(command: &str) -> String {
    format!("Example:\n  {}", command.replace('\n', " \\\n      "))
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<io::Error>().is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
}

/// The code for an answer or for the lack of one, which a reader that has gone away does not change.
fn exit_code(printed: Result<()>, has_answer: bool) -> Result<ExitCode> {
    match printed {
        Err(error) if !is_closed_pipe(&error) => Err(error),
        _ => Ok(if has_answer { ExitCode::SUCCESS } else { ExitCode::from(NO_ANSWER) }),
    }
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    run_with(std::env::args_os().collect())
}

/// Runs the command that these arguments name, of which the first is the program.
pub fn run_with(arguments: Vec<OsString>) -> ExitCode {
    let outcome = config::parse_arguments(arguments).and_then(|cli| {
        diagnostics::start(cli.quiet, cli.verbose);
        // Unhandled, a limit on file size ends the process without a word. Handled, it is a write error.
        signal_hook::flag::register(SIGXFSZ, Arc::new(AtomicBool::new(false)))?;
        dispatch(cli.command)
    });
    outcome.unwrap_or_else(|error| {
        if is_closed_pipe(&error) {
            return ExitCode::SUCCESS;
        }
        diagnostics::fail(&format!("{error:#}"));
        ExitCode::from(BAD_INPUT)
    })
}

fn dispatch(command: Command) -> Result<ExitCode> {
    match command {
        Command::Summarize(args) => return args.run(),
        Command::Schedule(args) => return args.run(),
        Command::Select(args) => return args.run(),
        Command::Timeline(args) => return args.run(),
        Command::Path(args) => return args.run(),
        Command::Verify(args) => return args.run(),
        Command::Run(args) => args.run(),
        Command::Replay(args) => args.run(),
        Command::Watch(args) => args.run(),
        Command::Export(args) => args.run(),
        Command::Views(args) => args.run(),
        Command::Trim(args) => args.run(),
        Command::Repair(args) => args.run(),
        Command::Generate(args) => args.run(),
        Command::Demo(args) => args.run(),
        Command::Completions { shell } => to_stdout(|out| manual::completions(shell, out)),
        Command::Man => to_stdout(manual::man_page),
    }?;
    Ok(ExitCode::SUCCESS)
}

type Stdout = io::BufWriter<io::StdoutLock<'static>>;

/// Writes through a buffer and flushes. A closed pipe comes back as an error that `main` forgives.
fn to_stdout(write: impl FnOnce(&mut Stdout) -> io::Result<()>) -> Result<()> {
    let mut out = io::BufWriter::with_capacity(STDOUT_BUFFER, io::stdout().lock());
    let written = write(&mut out).and_then(|()| out.flush());
    written.map_err(|error| anyhow::Error::new(error).context("cannot write to standard output"))
}
