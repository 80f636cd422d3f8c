//! The views of a graph that is spread out. They refresh on the writer's thread, as the shards must hold still.

use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use super::peers::Peers;
use crate::engine::error::{EngineError, MAX_VIEWS};
use crate::engine::message::Definition;
use crate::engine::monitor::Monitor;
use crate::engine::update::Published;
use crate::engine::view_state::ViewState;
use crate::problem::Outcome;
use crate::query::Answer;

/// The least time between the starts of two refreshes that nobody asked for: fresher answers against more work.
const MIN_REFRESH_GAP: Duration = Duration::from_millis(100);
/// On a busy stream, a refresh is followed by this many times as long for events: ingest against fresh answers.
const REST_FACTOR: u32 = 3;
/// A stream is quiet once it has paused for this long, and for a refresh's time over the divisor. Less answers
/// sooner, but holds up a stream that only stumbled.
const QUIET_AFTER: Duration = Duration::from_millis(20);
const QUIET_DIVISOR: u32 = 4;

struct View<V> {
    state: Arc<ViewState>,
    memory: V,
    /// The last update, with its bulk.
    full: Option<Arc<Published>>,
}

impl<V> View<V> {
    fn is_behind(&self, seq: u64) -> bool {
        self.full.as_ref().is_none_or(|update| update.seq != seq) && !self.state.control.should_stop()
    }
}

pub(super) struct Views<V> {
    views: Vec<View<V>>,
    monitor: Arc<Monitor>,
    always_full: bool,
    /// When the last refreshes that nobody asked for began, and how long they took.
    started: Instant,
    took: Duration,
}

impl<V: Default> Views<V> {
    pub(super) fn new(monitor: Arc<Monitor>, always_full: bool) -> Self {
        Self { views: Vec::new(), monitor, always_full, started: Instant::now(), took: Duration::ZERO }
    }

    fn find(&self, name: &str) -> Result<usize, EngineError> {
        let found = self.views.iter().position(|view| view.state.name == name);
        found.ok_or_else(|| EngineError::NoSuchView(name.to_owned()))
    }

    fn publish_list(&self) {
        self.monitor.set_views(self.views.iter().map(|view| Arc::clone(&view.state)).collect());
    }

    pub(super) fn define(
        &mut self,
        Definition { name, query, subscriber, .. }: Definition,
        seq: u64,
    ) -> Result<(), EngineError> {
        let index = self.find(&name).unwrap_or(self.views.len());
        if index == MAX_VIEWS {
            return Err(EngineError::TooManyViews);
        }
        let state = Arc::new(ViewState::new(name, query, seq, false));
        subscriber.iter().for_each(|mailbox| state.subscribe(mailbox));
        if index < self.views.len() {
            self.views.remove(index).state.retire();
        }
        self.views.insert(index, View { state, memory: V::default(), full: None });
        self.publish_list();
        Ok(())
    }

    pub(super) fn remove(&mut self, name: &str) -> Result<(), EngineError> {
        self.views.remove(self.find(name)?).state.retire();
        self.publish_list();
        Ok(())
    }

    /// When the views should next refresh unasked, if any is behind. On a busy stream they leave it most of the time.
    pub(super) fn due(&self, seq: u64, last_event: Instant) -> Option<Instant> {
        if self.views.iter().any(|view| view.full.is_none() && view.is_behind(seq)) {
            return Some(self.started);
        }
        let rested = self.started + (1 + REST_FACTOR) * self.took;
        let quiet = last_event + QUIET_AFTER.max(self.took / QUIET_DIVISOR);
        self.views.iter().any(|view| view.is_behind(seq)).then(|| rested.min(quiet).max(self.started + MIN_REFRESH_GAP))
    }

    pub(super) fn catch_up<P: Peers<View = V>>(&mut self, peers: &mut P) {
        self.started = Instant::now();
        for index in 0..self.views.len() {
            if self.views[index].is_behind(peers.totals().stats.seq) {
                self.refresh(index, peers);
            }
        }
        self.took = self.started.elapsed();
    }

    /// The last answers of a run whose inputs have ended, which do not depend on when the views refreshed before.
    pub(super) fn conclude<P: Peers<View = V>>(&mut self, peers: &mut P) {
        for view in &mut self.views {
            if P::start_over(&mut view.memory, &view.state.query) {
                view.full = None;
            }
        }
        self.catch_up(peers);
    }

    /// The view's answer for the graph as it is.
    pub(super) fn read<P: Peers<View = V>>(
        &mut self,
        name: &str,
        full: bool,
        peers: &mut P,
    ) -> Result<Arc<Published>, EngineError> {
        let index = self.find(name)?;
        if self.views[index].is_behind(peers.totals().stats.seq) {
            self.refresh(index, peers);
        }
        let view = &self.views[index];
        let update = if full { view.full.clone() } else { view.state.latest() };
        update.filter(|_| !view.state.control.should_stop()).ok_or_else(|| EngineError::NoSuchView(name.to_owned()))
    }

    fn refresh<P: Peers<View = V>>(&mut self, index: usize, peers: &mut P) {
        let (View { state, memory, full }, start) = (&mut self.views[index], Instant::now());
        let query = &state.query;
        let (mut answer, changes) = match peers.refresh(memory, query, &state.control) {
            Ok((outcome, changes)) => (Ok(Answer { query: query.clone(), outcome }), changes),
            Err(error) => (Err(error), query.no_changes()),
        };
        if state.control.should_stop() {
            return;
        }
        state.note_refresh(start.elapsed());
        let (seq, time) = (peers.totals().stats.seq, peers.totals().now);
        let update = |answer, full| {
            let (view, changes) = (state.name.clone(), changes.clone());
            Arc::new(Published { view, seq, time, answer, changes, full, json: OnceLock::new() })
        };
        let mut shown = Arc::clone(full.insert(update(answer.clone(), true)));
        if !self.always_full {
            if let Ok(Answer { outcome: Outcome::Solved(solution), .. }) = &mut answer {
                P::abridge(solution);
            }
            shown = update(answer, false);
        }
        state.set_latest(Arc::clone(&shown));
        state.subscribers.publish(&shown);
        self.monitor.broadcast(&shown);
    }
}
