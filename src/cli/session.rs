//! Starting and stopping an engine with its input, listeners and output, for `run`, `replay` and `demo`.

use std::fs::File;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use anyhow::{Context, Result, bail, ensure};
use clap::Args;
use crossbeam_channel::{Receiver, select_biased};
use parking_lot::Mutex;

use super::access::AccessArgs;
use super::kafka::Links;
use super::output::Output;
use super::print::{Printer, Style};
use super::shutdown::ShutdownSignal;
use super::values;
use crate::engine::{Engine, EngineBuilder, Handle};
use crate::input::ReadOptions;
use crate::query::Query;
use crate::server::{Endpoint, Ingestor, Listeners, ServerOptions};

/// The options of every command that keeps views.
#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Views", about = None, long_about = None)]
pub(super) struct LiveArgs {
    /// A view to keep current, such as 'team=summarize --group-by gender'; may repeat
    #[arg(long, value_name = "NAME=COMMAND OPTIONS", value_parser = values::view)]
    pub(super) view: Vec<(String, Query)>,

    /// Refresh exactly when the count of events is a multiple of N, not as soon as possible
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) every: Option<u64>,

    /// Serve the HTTP API and the monitoring page, as on 127.0.0.1:7878
    #[arg(long, value_name = "ADDRESS", help_heading = "Service")]
    pub(super) http: Option<String>,

    /// Fail /healthz when the writer has made no progress for so long [default: 10s]
    #[arg(long, value_name = "DURATION", help_heading = "Service", value_parser = values::duration)]
    pub(super) stall_limit: Option<Duration>,

    #[command(flatten)]
    pub(super) access: AccessArgs,

    /// Append rejected lines to this file, as JSON Lines
    #[arg(long, value_name = "FILE", help_heading = "Output")]
    pub(super) rejects: Option<PathBuf>,

    /// Print JSON Lines: ready, each update, and stats
    #[arg(long, help_heading = "Output")]
    pub(super) json: bool,

    /// Include corrections and intervals in every update
    #[arg(long, help_heading = "Output")]
    pub(super) full: bool,
}

/// Whether other processes share the engine's graph.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[cfg_attr(not(feature = "cluster"), allow(dead_code))]
pub(super) enum Role {
    #[default]
    Alone,
    FirstPeer,
    OtherPeer,
}

#[derive(Debug, Default)]
pub(super) struct Session {
    pub(super) live: LiveArgs,
    pub(super) engine: EngineBuilder,
    pub(super) server: ServerOptions,
    pub(super) read_options: ReadOptions,
    /// Print no updates, for an engine that is watched on its page.
    pub(super) silent: bool,
    /// Print every update, even if that makes views wait for standard output.
    pub(super) lossless: bool,
    pub(super) role: Role,
    pub(super) links: Links,
}

impl Session {
    /// Runs `feed` on a thread of its own, and ends with it unless the engine listens.
    pub(super) fn run(self, feed: impl FnOnce(&Arc<Ingestor>) -> Result<()> + Send + 'static) -> Result<()> {
        self.run_with(|engine| Ok(engine.start()?), feed)
    }

    /// [`Self::run`], with another way to start the engine.
    pub(super) fn run_with(
        self,
        start: impl FnOnce(EngineBuilder) -> Result<Engine>,
        feed: impl FnOnce(&Arc<Ingestor>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let Self { live, mut engine, server, mut read_options, silent, lossless, role, mut links } = self;

        // Whatever may be refused comes before the data directory is touched.
        ensure_distinct_names(&live.view)?;
        let server =
            live.access.added_to(ServerOptions { http: live.http, stall_limit: live.stall_limit, ..server })?;
        make_room_for_sockets(&server.listen, engine.data_dir.as_deref())?;
        let listeners = Listeners::bind(server)?;
        let listens = listeners.any();
        let rejects = live.rejects.as_deref().map(open_rejects).transpose()?;

        // Start the engine. A service must not stop because nobody reads its standard output.
        let prints_all = !listens && (lossless || live.every.is_some());
        let updates = Output::mailbox(prints_all);
        (engine.views, engine.every, engine.full) = (live.view, live.every, live.full);
        engine.subscriber = Some(Arc::clone(&updates));
        let mut engine = start(engine)?;
        let handle = engine.handle().clone();
        let signal = ShutdownSignal::watch(&handle)?;

        // Connect it: listeners, then the output, which begins with `ready`, then the input.
        read_options.guard = handle.jump_guard();
        let ingestor = Arc::new(Ingestor { engine: handle.clone(), options: read_options, rejects });
        let server = listeners.serve(&ingestor)?;
        let printer = Printer::new(if role == Role::OtherPeer { Style::Mute } else { Style::new(live.json, silent) });
        // Other peers may have begun to send, but none of that was stored.
        printer.ready(if role == Role::Alone { engine.stats().seq } else { 0 }, &server)?;
        let output = Output::start(printer, updates, &handle);
        links.start(&handle);
        let input = start_input(feed, ingestor);

        let ended = wait_for_end(&handle, listens, input, &output, &signal);

        // Stop in the order in which events flow, so that each stage drains into the next.
        drop(server);
        links.stop_reading(&handle);
        let stopped = engine.stop();
        let printed = output.finish(&signal);
        let published = links.finish(&signal);
        stopped?;
        ended.and(printed).and(published)
    }
}

fn ensure_distinct_names(views: &[(String, Query)]) -> Result<()> {
    for (index, (name, _)) in views.iter().enumerate() {
        ensure!(views[..index].iter().all(|(earlier, _)| earlier != name), "two views are named {name:?}");
    }
    Ok(())
}

/// A Unix socket may lie in a data directory that does not exist yet.
pub(super) fn make_room_for_sockets(listen: &[Endpoint], data_dir: Option<&Path>) -> Result<()> {
    let Some(directory) = data_dir else { return Ok(()) };
    let absolute = |path: &Path| std::path::absolute(path).ok();
    let is_inside = |endpoint: &Endpoint| matches!(endpoint, Endpoint::Unix(socket) if socket.parent().and_then(absolute) == absolute(directory));
    if listen.iter().any(is_inside) {
        crate::log::make(directory)?;
    }
    Ok(())
}

pub(super) fn open_rejects(file: &Path) -> Result<Mutex<File>> {
    let opened = File::options().create(true).append(true).open(file);
    opened.map(Mutex::new).with_context(|| format!("cannot write {}", file.display()))
}

/// The channel says how the input ended.
fn start_input(
    feed: impl FnOnce(&Arc<Ingestor>) -> Result<()> + Send + 'static,
    ingestor: Arc<Ingestor>,
) -> Receiver<Result<()>> {
    let (sender, ended) = crossbeam_channel::bounded(1);
    std::thread::spawn(move || {
        let fed = catch_unwind(AssertUnwindSafe(|| feed(&ingestor)));
        sender.send(fed.unwrap_or_else(|_| bail!("reading the input met a bug in equigraph")))
    });
    ended
}

/// Returns at a signal, a failure, or the end of the input of an engine that does not listen.
fn wait_for_end(
    engine: &Handle,
    listens: bool,
    mut input: Receiver<Result<()>>,
    output: &Output,
    signal: &ShutdownSignal,
) -> Result<()> {
    loop {
        select_biased! {
            recv(signal.received()) -> _ => return Ok(()),
            recv(engine.monitor().ended()) -> _ => return Ok(()),
            recv(output.ended()) -> printed => {
                engine.monitor().abandon_views();
                return printed?;
            }
            recv(input) -> fed => {
                fed??;
                if !listens {
                    return Ok(());
                }
                engine.catch_up()?;
                input = crossbeam_channel::never();
            }
        }
    }
}
