//! One view's thread.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender};

use super::error::EngineError;
use super::frozen::Frozen;
use super::message::ReadRequest;
use super::monitor::Monitor;
use super::turn::Turn;
use super::update::Published;
use super::view_state::ViewState;
use crate::problem::SolveError;
use crate::query::{Answer, Changes, LiveQuery};
use crate::store::{Change, ChangeSet, Graph};

const SUSPENDED: &str = "the view was running at two crashes in a row, and is suspended; to try again, define it anew \
                         or use `equigraph views DIR --resume NAME`";

/// The changes since a view's last refresh, in the batches that all views share.
pub(super) type Backlog = Vec<Arc<Vec<Change>>>;

#[derive(Debug)]
pub(super) enum Work {
    Repair(Backlog),
    Rebuild,
    /// The view is current, and only its readers need serving.
    Answer,
}

#[derive(Debug)]
pub(super) struct Job {
    pub(super) graph: Frozen,
    pub(super) work: Work,
    /// For a refresh.
    pub(super) turn: Option<Turn>,
    pub(super) readers: Vec<ReadRequest>,
}

pub(super) struct Worker {
    live: LiveQuery,
    state: Arc<ViewState>,
    monitor: Arc<Monitor>,
    always_full: bool,
}

impl Worker {
    pub(super) fn new(state: Arc<ViewState>, monitor: Arc<Monitor>, always_full: bool) -> Self {
        Self { live: LiveQuery::new(state.query.clone()), state, monitor, always_full }
    }

    /// Does each job and reports it done, until the writer drops the view.
    pub(super) fn run(mut self, jobs: &Receiver<Job>, done: &Sender<Arc<ViewState>>) {
        for job in jobs {
            self.serve(job);
            let _ = done.send(Arc::clone(&self.state));
        }
    }

    fn serve(&mut self, Job { graph, work, turn, readers }: Job) {
        let refreshed = if self.state.control.should_stop() { None } else { self.refresh(&graph, work) };
        if self.state.control.should_stop() {
            let gone = EngineError::NoSuchView(self.state.name.clone());
            readers.into_iter().for_each(|reader| drop(reader.reply.send(Err(gone.clone()))));
            return;
        }
        let Some(abridged) = refreshed.clone().or_else(|| self.state.latest()) else { return };
        let full = if abridged.full || abridged.answer.is_err() || readers.iter().all(|reader| !reader.full) {
            Arc::clone(&abridged)
        } else {
            let answer = self.guarded(|live| live.answer(&graph, true)).flatten();
            self.update(&graph, answer, abridged.changes.clone(), true)
        };
        // Before publishing, which may wait for a subscriber.
        drop(graph);
        self.state.set_latest(Arc::clone(&abridged));
        for reader in readers {
            let _ = reader.reply.send(Ok(Arc::clone(if reader.full { &full } else { &abridged })));
        }
        if let Some(update) = refreshed {
            self.state.subscribers.publish(&update);
            turn.iter().for_each(Turn::wait);
            self.monitor.broadcast(&update);
        }
    }

    fn refresh(&mut self, graph: &Graph, work: Work) -> Option<Arc<Published>> {
        if self.state.is_suspended && !matches!(work, Work::Answer) {
            let error = SolveError::TooLarge(SUSPENDED.to_owned());
            return Some(self.update(graph, Err(error), self.state.query.no_changes(), false));
        }
        let start = Instant::now();
        let changes = match work {
            Work::Answer => return None,
            Work::Rebuild => None,
            Work::Repair(backlog) => {
                let changes = backlog.iter().flat_map(|batch| batch.iter());
                Some(ChangeSet::from_journal(changes, self.state.query.wants_contacts()))
            }
        };
        let (control, full) = (self.state.control.clone(), self.always_full);
        let (changes, answer) = self
            .guarded(|live| (live.refresh(graph, changes.as_ref(), &control), live.answer(graph, full)))
            .unwrap_or_else(|error| (self.state.query.no_changes(), Err(error)));
        self.state.note_refresh(start.elapsed());
        Some(self.update(graph, answer, changes, full))
    }

    /// A bug in one view must not take the others down: it reports an error and starts over.
    fn guarded<T>(&mut self, work: impl FnOnce(&mut LiveQuery) -> T) -> Result<T, SolveError> {
        catch_unwind(AssertUnwindSafe(|| work(&mut self.live))).map_err(|_| {
            self.live = LiveQuery::new(self.state.query.clone());
            SolveError::Internal
        })
    }

    fn update(
        &self,
        graph: &Graph,
        answer: Result<Answer, SolveError>,
        changes: Changes,
        full: bool,
    ) -> Arc<Published> {
        let view = self.state.name.clone();
        Arc::new(Published { view, seq: graph.seq(), time: graph.now(), answer, changes, full, json: OnceLock::new() })
    }
}
