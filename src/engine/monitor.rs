//! What can be known of an engine without waiting for its writer.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant, SystemTime};

use crossbeam_channel::{Receiver, Sender};
use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

use super::error::EngineError;
use super::feed::{Feed, SharedFeed};
use super::subscription::{Mailbox, Subscribers};
use super::update::Published;
use super::view_state::ViewState;
use crate::store::Graph;

/// Seconds with activity whose counters are remembered: the length of the page's charts against memory.
const SAMPLES: usize = 600;

/// An engine's counters.
///
/// ```
/// # use equigraph::{Engine, Event, timeline};
/// let engine = Engine::builder().start()?;
/// engine.push(Event::edge("ann", "ann"))?;
/// engine.sync()?;
/// assert_eq!((engine.stats().seq, engine.stats().loops), (1, 1));
/// # Ok::<(), equigraph::EngineError>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Stats"))]
#[serde(tag = "type", rename = "stats", default)]
#[non_exhaustive]
pub struct Stats {
    /// Events accepted, loops and late ones included.
    pub seq: u64,
    /// Nodes in the graph.
    pub nodes: usize,
    /// Edges in the graph.
    pub edges: usize,
    /// Lines of input that could not be read, since the engine started.
    pub rejected: u64,
    /// Edge events that were already outside the window.
    pub late: u64,
    /// Edge events from a node to itself.
    pub loops: u64,
    /// Events received that the writer or the slowest view has yet to take in.
    pub lag: u64,
}

/// An engine's counters, and the Kafka topics that it reads and writes.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(rename = "Stats"))]
pub(crate) struct Status {
    #[serde(flatten)]
    pub(crate) stats: Stats,
    /// Absent if there are none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) feeds: Vec<Feed>,
}

struct SeqListener(Box<dyn Fn(u64) + Send + Sync>);

impl std::fmt::Debug for SeqListener {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.write_str("SeqListener")
    }
}

#[derive(Debug)]
pub(crate) struct Monitor {
    applied: Mutex<Stats>,
    directed: AtomicBool,
    on_applied: OnceLock<SeqListener>,
    /// When the writer began its current step; `None` while it waits for work.
    step_began: Mutex<Option<Instant>>,
    /// The `seq` that the queue will lead to.
    received: AtomicU64,
    rejected: AtomicU64,
    samples: Mutex<VecDeque<(SystemTime, Stats)>>,
    views: Mutex<Vec<Arc<ViewState>>>,
    feeds: Mutex<Vec<SharedFeed>>,
    subscribers: Subscribers,
    failure: Mutex<Option<EngineError>>,
    /// Nothing is ever sent: dropping the sender is the signal.
    running: Mutex<Option<Sender<()>>>,
    ended: Receiver<()>,
}

impl Monitor {
    pub(super) fn new(graph: &Graph) -> Self {
        let (running, ended) = crossbeam_channel::bounded(0);
        let monitor = Self {
            applied: Mutex::default(),
            directed: AtomicBool::new(false),
            on_applied: OnceLock::new(),
            step_began: Mutex::default(),
            received: AtomicU64::new(graph.seq()),
            rejected: AtomicU64::new(0),
            samples: Mutex::default(),
            views: Mutex::default(),
            feeds: Mutex::default(),
            subscribers: Subscribers::default(),
            failure: Mutex::default(),
            running: Mutex::new(Some(running)),
            ended,
        };
        monitor.note_applied(graph);
        monitor
    }

    pub(crate) fn stats(&self) -> Stats {
        let applied = *self.applied.lock();
        let slowest = self
            .views
            .lock()
            .iter()
            .filter(|view| !view.is_suspended)
            .map(|view| view.seq())
            .min()
            .unwrap_or(applied.seq);
        let lag = self.received.load(Ordering::Relaxed).saturating_sub(slowest);
        Stats { rejected: applied.rejected + self.own_rejected(), lag, ..applied }
    }

    /// The bad lines of this process, where other peers may have more.
    pub(super) fn own_rejected(&self) -> u64 {
        self.rejected.load(Ordering::Relaxed)
    }

    /// The counters with the feeds.
    pub(crate) fn status(&self) -> Status {
        Status { stats: self.stats(), feeds: self.feeds.lock().iter().map(|feed| feed.lock().clone()).collect() }
    }

    #[cfg_attr(not(feature = "kafka"), allow(dead_code))]
    pub(crate) fn add_feed(&self, feed: SharedFeed) {
        self.feeds.lock().push(feed);
    }

    /// The counters once a second, for recent seconds in which something happened.
    pub(crate) fn samples(&self) -> Vec<(SystemTime, Stats)> {
        self.samples.lock().iter().copied().collect()
    }

    pub(crate) fn is_directed(&self) -> bool {
        self.directed.load(Ordering::Relaxed)
    }

    /// Has the writer tell `listener` the `seq` after each batch. An engine has one such listener.
    pub(crate) fn on_applied(&self, listener: impl Fn(u64) + Send + Sync + 'static) {
        let _ = self.on_applied.set(SeqListener(Box::new(listener)));
    }

    /// How long the writer has been at one step, such as a batch or an `fsync`. Zero while it has no work.
    pub(crate) fn writer_stall(&self) -> Duration {
        self.step_began.lock().map_or(Duration::ZERO, |began| began.elapsed())
    }

    pub(super) fn note_progress(&self) {
        *self.step_began.lock() = Some(Instant::now());
    }

    pub(super) fn note_idle(&self) {
        *self.step_began.lock() = None;
    }

    /// Counts a bad line, and returns how many there have been.
    pub(crate) fn count_rejected(&self) -> u64 {
        let count = self.rejected.fetch_add(1, Ordering::Relaxed) + 1;
        self.sample();
        count
    }

    pub(super) fn count_queued(&self, events: usize) {
        self.received.fetch_add(events as u64, Ordering::Relaxed);
    }

    /// For queued events that will not be applied.
    pub(super) fn count_dropped(&self, events: usize) {
        self.received.fetch_sub(events as u64, Ordering::Relaxed);
    }

    pub(super) fn note_applied(&self, graph: &Graph) {
        self.directed.store(graph.is_directed(), Ordering::Relaxed);
        self.note_stats(Stats {
            seq: graph.seq(),
            nodes: graph.node_count(),
            edges: graph.edge_count(),
            late: graph.late_count(),
            loops: graph.loop_count(),
            ..Stats::default()
        });
    }

    pub(super) fn note_stats(&self, applied: Stats) {
        *self.applied.lock() = applied;
        self.note_progress();
        self.on_applied.get().inspect(|listener| listener.0(applied.seq));
        self.sample();
    }

    /// Sampling on activity rather than on a timer lets an idle engine sleep.
    fn sample(&self) {
        let (now, stats) = (SystemTime::now(), self.stats());
        let second = |time: SystemTime| time.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default().as_secs();
        let mut samples = self.samples.lock();
        samples.pop_back_if(|(last, _)| second(*last) == second(now));
        if samples.len() == SAMPLES {
            samples.pop_front();
        }
        samples.push_back((now, stats));
    }

    pub(crate) fn views(&self) -> Vec<Arc<ViewState>> {
        self.views.lock().clone()
    }

    pub(crate) fn view(&self, name: &str) -> Result<Arc<ViewState>, EngineError> {
        let found = self.views.lock().iter().find(|view| view.name == name).cloned();
        found.ok_or_else(|| EngineError::NoSuchView(name.to_owned()))
    }

    pub(super) fn set_views(&self, views: Vec<Arc<ViewState>>) {
        *self.views.lock() = views;
    }

    /// Sends the mailbox each view's latest update, and all later ones.
    pub(crate) fn subscribe(&self, mailbox: &Arc<Mailbox>) {
        self.subscribers.add(mailbox, || self.views().iter().filter_map(|view| view.latest()).collect());
    }

    pub(super) fn broadcast(&self, update: &Arc<Published>) {
        self.subscribers.publish(update);
    }

    /// Stops views in mid-thought and frees any that waits for a subscriber, for a quick exit.
    pub(crate) fn abandon_views(&self) {
        self.views().iter().for_each(|view| view.retire());
        self.subscribers.close();
    }

    pub(super) fn note_end(&self, failure: Option<EngineError>) {
        *self.failure.lock() = failure;
        self.abandon_views();
        self.running.lock().take();
    }

    /// Disconnects when the writer has ended.
    pub(crate) fn ended(&self) -> &Receiver<()> {
        &self.ended
    }

    pub(crate) fn is_running(&self) -> bool {
        self.running.lock().is_some()
    }

    pub(super) fn why_stopped(&self) -> EngineError {
        self.failure.lock().clone().unwrap_or(EngineError::Stopped)
    }
}
