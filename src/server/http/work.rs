//! Running work that blocks away from the thread that serves HTTP.

use std::sync::Arc;

use axum::http::StatusCode;
use tokio::sync::{OwnedSemaphorePermit, Semaphore};

use super::error::ApiError;
use crate::problem::Control;
use crate::server::connections::{Connection, Phase};

tokio::task_local! {
    /// The connection whose request is being handled.
    pub(super) static CONNECTION: Arc<Connection>;
}

/// A limit on one kind of work. Requests past it wait in order, and cost no thread meanwhile.
#[derive(Debug)]
pub(super) struct Lane(Arc<Semaphore>);

pub(super) type Permit = OwnedSemaphorePermit;

impl Lane {
    pub(super) fn new(width: usize) -> Self {
        Self(Arc::new(Semaphore::new(width)))
    }

    pub(super) async fn enter(&self) -> Permit {
        Arc::clone(&self.0).acquire_owned().await.expect("a lane is never closed")
    }

    pub(super) fn try_enter(&self, places: usize) -> Option<Permit> {
        Arc::clone(&self.0).try_acquire_many_owned(places.try_into().ok()?).ok()
    }

    /// Waits for a place, and does the work there.
    pub(super) async fn run<T: Send + 'static>(
        &self,
        work: impl FnOnce() -> Result<T, ApiError> + Send + 'static,
    ) -> Result<T, ApiError> {
        run(self.enter().await, work).await
    }
}

/// Does the work on another thread, which keeps the permit even if the client leaves.
pub(super) async fn run<T: Send + 'static>(
    permit: Permit,
    work: impl FnOnce() -> Result<T, ApiError> + Send + 'static,
) -> Result<T, ApiError> {
    let _working = CONNECTION.try_with(Working::begin);
    let done = tokio::task::spawn_blocking(move || {
        let _permit = permit;
        work()
    });
    done.await.map_err(|_| ApiError::new(StatusCode::INTERNAL_SERVER_ERROR, "this request met a bug in equigraph"))?
}

struct Working(Arc<Connection>);

impl Working {
    fn begin(connection: &Arc<Connection>) -> Self {
        connection.enter(Phase::Working);
        Self(Arc::clone(connection))
    }
}

impl Drop for Working {
    fn drop(&mut self) {
        self.0.enter(Phase::Waiting);
    }
}

/// A handler's future is dropped when its client leaves, and this with it.
pub(super) struct StopOnDrop(pub(super) Control);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}
