//! The writer's record of one view: what it has yet to hear of, and when it is due.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::Sender;

use super::frozen::Frozen;
use super::message::ReadRequest;
use super::turn::Turn;
use super::view::{Backlog, Job, Work};
use super::view_state::ViewState;
use crate::store::{Change, Graph};

/// The least time between the starts of two refreshes that nobody asked for: fresher answers against more work.
const MIN_REFRESH_GAP: Duration = Duration::from_millis(50);
/// After this long without events, views need not spare the writer. Less answers sooner, but takes
/// a pause in a busy stream for its end.
const QUIET_AFTER: Duration = Duration::from_millis(20);
/// On a busy stream, work is followed by this many times as much rest: ingest speed against fresh answers.
const REST_FACTOR: f64 = 3.0;
/// The shares of the writer's time in events from which views rest at all, and rest in full. A writer that
/// mostly waits soon makes up for a delay.
const BUSY_SHARES: [f64; 2] = [0.2, 0.4];
/// The seconds over which that share is averaged.
const LOAD_MEMORY: f64 = 0.3;
/// A backlog of fewer changes than this is always kept: memory against rebuilds on a small graph.
const MIN_BACKLOG: usize = 1 << 16;

/// How busy the writer is.
#[derive(Clone, Copy, Debug)]
pub(super) struct WriterLoad {
    last_event: Instant,
    rested: Instant,
    busy_share: f64,
}

impl WriterLoad {
    pub(super) fn new() -> Self {
        Self { last_event: Instant::now(), rested: Instant::now(), busy_share: 0.0 }
    }

    /// Notes a batch that was taken up at `start`, and that readers of the graph held up for `stall`.
    pub(super) fn note_batch(&mut self, start: Instant, stall: Duration) {
        let now = Instant::now();
        let [busy, span] = [start, self.last_event].map(|since| (now - since).saturating_sub(stall).as_secs_f64());
        if span > 0.0 {
            self.busy_share += (busy / span - self.busy_share) * (span / LOAD_MEMORY).min(1.0);
        }
        self.last_event = now;
        self.rested = self.rested.max(now + self.rest_after(stall));
    }

    fn rest_after(&self, work: Duration) -> Duration {
        let [least, full] = BUSY_SHARES;
        work.mul_f64(REST_FACTOR * ((self.busy_share - least) / (full - least)).clamp(0.0, 1.0))
    }
}

#[derive(Debug)]
pub(super) struct ScheduledView {
    pub(super) state: Arc<ViewState>,
    /// It refreshes only where a recording says so.
    pub(super) scripted: bool,
    pub(super) busy: bool,
    /// The log has the start of a refresh, and not yet its end.
    pub(super) is_logged_as_running: bool,
    pub(super) readers: Vec<ReadRequest>,
    /// It should refresh as soon as it is free, as an input has ended.
    pub(super) urgent: bool,
    jobs: Sender<Job>,
    /// `None` if the view has to start over.
    backlog: Option<Backlog>,
    backlog_len: usize,
    refreshed_at: Option<u64>,
    started: Instant,
    rested: Instant,
}

impl ScheduledView {
    pub(super) fn new(state: Arc<ViewState>, scripted: bool, jobs: Sender<Job>) -> Self {
        let now = Instant::now();
        Self {
            state,
            scripted,
            busy: false,
            is_logged_as_running: false,
            readers: Vec::new(),
            urgent: false,
            jobs,
            backlog: None,
            backlog_len: 0,
            refreshed_at: None,
            started: now,
            rested: now,
        }
    }

    pub(super) fn is_behind(&self, seq: u64) -> bool {
        self.refreshed_at.is_none_or(|at| at != seq && !self.state.is_suspended)
    }

    pub(super) fn follows_changes(&self) -> bool {
        self.backlog.is_some() && !self.state.is_suspended
    }

    pub(super) fn forget_changes(&mut self) {
        (self.backlog, self.backlog_len) = (None, 0);
    }

    /// Once the backlog outgrows the graph, starting over is cheaper, and memory stays bounded.
    pub(super) fn note_changes(&mut self, changes: &Arc<Vec<Change>>, graph: &Graph) {
        let Some(backlog) = &mut self.backlog else { return };
        backlog.push(Arc::clone(changes));
        self.backlog_len += changes.len();
        let contacts = if self.state.query.wants_contacts() { graph.contact_count() } else { 0 };
        if !self.scripted && self.backlog_len > MIN_BACKLOG.max(graph.node_count() + graph.edge_count() + contacts) {
            self.forget_changes();
        }
    }

    /// When the view should next refresh unasked, if it is free and behind.
    pub(super) fn due(&self, seq: u64, load: WriterLoad) -> Option<Instant> {
        let spares_the_writer = self.rested.max(load.rested).min(load.last_event + QUIET_AFTER);
        (!self.busy && !self.scripted && self.is_behind(seq))
            .then(|| spares_the_writer.max(self.started + MIN_REFRESH_GAP))
    }

    pub(super) fn start_refresh(&mut self, graph: Frozen, turn: Turn) {
        let work = self.backlog.replace(Backlog::new()).map_or(Work::Rebuild, Work::Repair);
        (self.backlog_len, self.refreshed_at, self.urgent) = (0, Some(graph.seq()), false);
        self.started = Instant::now();
        self.start(graph, work, Some(turn));
    }

    pub(super) fn start(&mut self, graph: Frozen, work: Work, turn: Option<Turn>) {
        self.busy = self.jobs.send(Job { graph, work, turn, readers: std::mem::take(&mut self.readers) }).is_ok();
    }

    pub(super) fn finish(&mut self, load: WriterLoad) {
        self.busy = false;
        self.rested = Instant::now() + load.rest_after(self.state.times().last);
    }
}
