//! What all handlers share: the engine, and the limits on concurrent work.

use std::sync::Arc;
use std::time::Duration;

use axum::extract::State;
use tokio::sync::Semaphore;

use super::recorder::History;
use crate::engine::Handle;
use crate::server::ingest::Ingestor;

/// Bodies held in memory at once, and as many exports, each of which may hold a copy of the graph.
pub(super) const MAX_TRANSFERS: usize = 8;
/// Solves at a time: their waiting time against memory, and the cores left for views.
pub(super) const MAX_RUNNING_SOLVES: usize = 2;
/// Past this, being refused serves a client better than waiting.
pub(super) const MAX_WAITING_SOLVES: usize = 14;
/// How long a client may stall a transfer, and how long `min_seq` waits for events yet to come.
pub(super) const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) struct Service {
    pub(super) ingestor: Arc<Ingestor>,
    pub(super) read_only: bool,
    pub(super) uploads: Arc<Semaphore>,
    pub(super) exports: Arc<Semaphore>,
    pub(super) admitted_solves: Semaphore,
    pub(super) running_solves: Arc<Semaphore>,
    pub(super) history: Arc<History>,
}

pub(super) type Shared = State<Arc<Service>>;

impl Service {
    pub(super) fn new(ingestor: Arc<Ingestor>, read_only: bool) -> Self {
        Self {
            history: History::record(&ingestor.engine),
            ingestor,
            read_only,
            uploads: Arc::new(Semaphore::new(MAX_TRANSFERS)),
            exports: Arc::new(Semaphore::new(MAX_TRANSFERS)),
            admitted_solves: Semaphore::new(MAX_RUNNING_SOLVES + MAX_WAITING_SOLVES),
            running_solves: Arc::new(Semaphore::new(MAX_RUNNING_SOLVES)),
        }
    }

    pub(super) fn engine(&self) -> &Handle {
        &self.ingestor.engine
    }
}
