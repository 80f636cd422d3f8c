//! What all handlers share: the engine, and a lane for each kind of work.

use std::collections::HashMap;
use std::sync::{Arc, Weak};
use std::time::Duration;

use axum::extract::State;
use parking_lot::Mutex;
use tokio::sync::watch;

use super::limits;
use super::recorder::History;
use super::work::Lane;
use crate::engine::Handle;
use crate::server::ingest::Ingestor;

#[derive(Clone, Copy, Debug)]
pub(in crate::server) struct Settings {
    /// Refuse events, as a replay must.
    pub(in crate::server) read_only: bool,
    /// How long one step of the writer may take before `/healthz` fails.
    pub(in crate::server) stall_limit: Duration,
}

pub(super) struct Service {
    pub(super) ingestor: Arc<Ingestor>,
    pub(super) settings: Settings,
    pub(super) lanes: Lanes,
    pub(super) history: Arc<History>,
    /// The `seq` that the writer has reached.
    pub(super) applied: watch::Receiver<u64>,
}

pub(super) type Shared = State<Arc<Service>>;

impl Service {
    pub(super) fn new(ingestor: Arc<Ingestor>, settings: Settings) -> Self {
        let (monitor, (reached, applied)) = (ingestor.engine.monitor(), watch::channel(0));
        let writer = reached.clone();
        monitor.on_applied(move |seq| _ = writer.send_replace(seq));
        reached.send_modify(|seq| *seq = monitor.stats().seq.max(*seq));
        Self { history: History::record(&ingestor.engine), ingestor, settings, lanes: Lanes::new(), applied }
    }

    pub(super) fn engine(&self) -> &Handle {
        &self.ingestor.engine
    }
}

/// See [`limits`] for what each one bounds.
pub(super) struct Lanes {
    pub(super) body_bytes: Lane,
    pub(super) overflow_bodies: Lane,
    pub(super) applying: Lane,
    pub(super) parsing: Lane,
    pub(super) view_edits: Lane,
    pub(super) graph_reads: Lane,
    pub(super) exports: Lane,
    /// One export is written at a time, so that together they keep one copy of the graph.
    pub(super) export_writing: Lane,
    pub(super) admitted_solves: Lane,
    pub(super) running_solves: Lane,
    pub(super) trial_solves: Lane,
    view_reads: Mutex<HashMap<String, Weak<Lane>>>,
}

impl Lanes {
    fn new() -> Self {
        Self {
            body_bytes: Lane::new(limits::SHARED_BODY_BYTES),
            overflow_bodies: Lane::new(limits::OVERFLOW_BODIES),
            applying: Lane::new(limits::MAX_APPLYING),
            parsing: Lane::new(limits::MAX_PARSING),
            view_edits: Lane::new(limits::MAX_VIEW_EDITS),
            graph_reads: Lane::new(limits::MAX_GRAPH_READS),
            exports: Lane::new(limits::MAX_EXPORTS),
            export_writing: Lane::new(1),
            admitted_solves: Lane::new(limits::MAX_RUNNING_SOLVES + limits::MAX_WAITING_SOLVES),
            running_solves: Lane::new(limits::MAX_RUNNING_SOLVES),
            trial_solves: Lane::new(1),
            view_reads: Mutex::default(),
        }
    }

    /// One thread at most waits for a view's refresh, however many clients do. The lane lasts while it is held.
    pub(super) fn view_reads(&self, view: &str) -> Arc<Lane> {
        let mut lanes = self.view_reads.lock();
        lanes.retain(|_, lane| lane.strong_count() > 0);
        let lane = lanes.get(view).and_then(Weak::upgrade).unwrap_or_else(|| Arc::new(Lane::new(1)));
        lanes.insert(view.to_owned(), Arc::downgrade(&lane));
        lane
    }
}
