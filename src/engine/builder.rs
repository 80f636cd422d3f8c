//! Settings, and starting the writer.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::Engine;
use super::error::{EngineError, spawn};
use super::handle::Handle;
use super::message::Definition;
use super::monitor::Monitor;
use super::subscription::Mailbox;
use super::writer::Writer;
use crate::json;
use crate::log::{self, Log, LogOptions, Record, Settings, State, StoredView};
use crate::query::Query;
use crate::store::Graph;

/// Batches that may wait for the writer before senders do: smoother ingest against memory and the wait for a `sync`.
pub(super) const QUEUED_BATCHES: usize = 4;

/// Settings for an [`Engine`].
///
/// ```
/// use std::time::Duration;
/// use equigraph::{Engine, Event};
///
/// let folder = tempfile::tempdir()?;
/// let engine = Engine::builder().window(Duration::from_secs(7200)).data_dir(folder.path()).start()?;
/// engine.push(Event::edge("ann", "bob").time(0))?;
/// engine.close()?;
///
/// let again = Engine::builder().data_dir(folder.path()).start()?;
/// assert_eq!(again.stats().edges, 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Default)]
#[must_use]
pub struct EngineBuilder {
    pub(crate) directed: bool,
    pub(crate) window: Option<Duration>,
    /// These three overrule the stored settings.
    pub(crate) node_window: Option<Duration>,
    pub(crate) max_jump: Option<Duration>,
    pub(crate) wall_clock: Option<bool>,
    pub(crate) every: Option<u64>,
    pub(crate) full: bool,
    pub(crate) data_dir: Option<PathBuf>,
    pub(crate) log: LogOptions,
    /// Where an engine without a data directory begins.
    pub(crate) graph: Option<Graph>,
    /// These replace stored views of the same names.
    pub(crate) views: Vec<(String, Query)>,
    /// Hears of every view from its first update on.
    pub(crate) subscriber: Option<Arc<Mailbox>>,
}

impl EngineBuilder {
    /// Gives edges a direction.
    pub fn directed(mut self) -> Self {
        self.directed = true;
        self
    }

    /// Keeps only recent timestamps; see [`Graph::with_window`].
    pub fn window(mut self, window: Duration) -> Self {
        self.window = Some(window);
        self
    }

    /// Lets idle nodes go; see [`Graph::with_node_window`]. This replaces a data directory's setting,
    /// and [`Duration::MAX`] ends it.
    pub fn node_window(mut self, window: Duration) -> Self {
        self.node_window = Some(window);
        self
    }

    /// Refuses times that jump ahead; see [`Graph::with_max_jump`]. This replaces a data directory's
    /// setting, and [`Duration::MAX`] ends it.
    pub fn max_jump(mut self, jump: Duration) -> Self {
        self.max_jump = Some(jump);
        self
    }

    /// Whether the engine [ticks](crate::Event::tick) by the wall clock, so that a quiet stream expires.
    /// Its ticks count as events. This replaces a data directory's setting.
    pub fn wall_clock(mut self, ticks: bool) -> Self {
        self.wall_clock = Some(ticks);
        self
    }

    /// Refreshes views exactly when the count of events is a multiple of `events`, which makes
    /// updates repeatable, and lets a slow view slow the senders. By default, or with 0, views
    /// refresh as often as they can without doing so.
    pub fn refresh_every(mut self, events: u64) -> Self {
        self.every = (events > 0).then_some(events);
        self
    }

    /// Includes the bulky parts of answers, corrections and intervals, in every update.
    pub fn full_updates(mut self) -> Self {
        self.full = true;
        self
    }

    /// Logs events and views in this directory, and starts from what it holds.
    pub fn data_dir(mut self, directory: impl Into<PathBuf>) -> Self {
        self.data_dir = Some(directory.into());
        self
    }

    /// Writes a snapshot after this many events. By default the size of the graph decides.
    pub fn snapshot_every(mut self, events: u64) -> Self {
        self.log.snapshot_every = Some(events.max(1));
        self
    }

    /// Deletes the oldest log beyond this many bytes, once a snapshot covers it. By default all is kept.
    pub fn retain(mut self, bytes: u64) -> Self {
        self.log.retain = Some(bytes);
        self
    }

    /// Starts the engine, after recovering the data directory if there is one.
    ///
    /// # Errors
    /// If the directory is damaged, in use, or was made with another direction or window.
    pub fn start(mut self) -> Result<Engine, EngineError> {
        for (name, query) in &self.views {
            Handle::check_view(name, query)?;
        }
        let (mut log, mut state) = self.open()?;
        let settings = self.settings(state.settings());
        if settings != state.settings() {
            let record = Record::Settings(settings);
            log.iter_mut().try_for_each(|log| log.append(&record).and_then(|()| log.sync()))?;
            state.apply(&record);
        }
        if settings.wall_clock && state.graph.shortest_window().is_none() {
            tracing::warn!("--clock wall has nothing to expire without --window or --node-window");
        }
        let views = self.definitions(&state.metadata.views)?;

        let (monitor, guard) = (Arc::new(Monitor::new(&state.graph)), state.graph.jump_guard(settings.wall_clock));
        self.subscriber.iter().for_each(|mailbox| monitor.subscribe(mailbox));
        let mut writer = Writer::new(state, log, Arc::clone(&monitor), self.every, self.full);
        writer.start_views(views)?;
        let (sender, inbox) = crossbeam_channel::bounded(QUEUED_BATCHES);
        let writer = spawn("writer".to_owned(), move || writer.run(&inbox))?;
        Ok(Engine { handle: Handle::new(sender, monitor, guard), writer: Some(writer) })
    }

    /// The stored settings, less those that were given.
    pub(crate) fn settings(&self, stored: Settings) -> Settings {
        let choose = |given: Option<Duration>, stored| given.or(stored).filter(|&span| span != Duration::MAX);
        Settings {
            node_window: choose(self.node_window, stored.node_window),
            max_jump: choose(self.max_jump, stored.max_jump),
            wall_clock: self.wall_clock.unwrap_or(stored.wall_clock),
        }
    }

    /// The stored views and the given ones. One that is given again as it was keeps its count of crashes,
    /// or a supervisor that repeats the command would repeat the crash.
    fn definitions(&mut self, stored: &[StoredView]) -> Result<Vec<Definition>, EngineError> {
        let define = |(name, query), crashes| Definition { name, query, scripted: false, crashes, subscriber: None };
        let mut definitions = Vec::new();
        for view in stored {
            let (name, old) = (&view.name, serde_json::from_str::<Query>(&view.query));
            let given = self.views.iter().position(|(given, _)| given == name).map(|index| self.views.remove(index));
            let definition = match (given, old) {
                (Some(given), Ok(old)) if json::line(&given.1) == json::line(&old) => define(given, view.crashes()),
                (Some(given), _) => define(given, 0),
                (None, Ok(old)) => define((name.clone(), old), view.crashes()),
                (None, Err(error)) => {
                    let way_out = format!("`equigraph views DIR --drop {name}` drops it");
                    return Err(EngineError::Settings(format!(
                        "cannot read the stored view {name:?}: {error}; {way_out}"
                    )));
                }
            };
            if log::suspends(definition.crashes) {
                tracing::warn!("the view {name:?} was running at two crashes in a row, and is not started");
            }
            definitions.push(definition);
        }
        definitions.extend(self.views.drain(..).map(|given| define(given, 0)));
        Ok(definitions)
    }

    fn open(&mut self) -> Result<(Option<Log>, State), EngineError> {
        let mut graph = self.graph.take().unwrap_or_default();
        if self.directed && !graph.make_directed() {
            return Err(not_directed());
        }
        if let Some(window) = self.window.filter(|&window| graph.window() != Some(window)) {
            graph = graph.with_window(window);
        }
        let Some(directory) = &self.data_dir else { return Ok((None, State::new(graph))) };
        let window = graph.window();
        let (log, state) = Log::open(directory, graph, self.log)?;
        let conflict = if self.directed && !state.graph.is_directed() {
            not_directed()
        } else if window.is_some() && window != state.graph.window() {
            let stored =
                state.graph.window().map_or("no window".to_owned(), |window| format!("a window of {window:?}"));
            EngineError::Settings(format!(
                "the stored graph has {stored}: leave --window out, or use a new data directory"
            ))
        } else {
            return Ok((Some(log), state));
        };
        log.close(&Arc::new(state.graph))?;
        Err(conflict)
    }
}

fn not_directed() -> EngineError {
    EngineError::Settings(
        "the stored graph is undirected: leave --directed out, or use a new data directory".to_owned(),
    )
}
