//! A subscription to all views that a task can await.

use std::sync::Arc;
use std::time::Duration;

use tokio::sync::Notify;

use crate::engine::{Handle, Mailbox, Overflow, Published};

/// How far a reader may lag before it skips ahead: missed changes against memory and stale updates.
const BACKLOG: usize = 16;

/// Every view's latest update and all later ones, for a task.
pub(super) struct UpdateStream {
    mailbox: Arc<Mailbox>,
    arrived: Arc<Notify>,
}

impl UpdateStream {
    pub(super) fn new(engine: &Handle) -> Self {
        let arrived = Arc::new(Notify::new());
        let notify = Arc::clone(&arrived);
        let mailbox = Mailbox::new(BACKLOG, Overflow::SkipOldest, move || notify.notify_one());
        engine.monitor().subscribe(&mailbox);
        Self { mailbox, arrived }
    }

    /// `None` once the engine has stopped.
    pub(super) async fn next(&self) -> Option<Arc<Published>> {
        loop {
            let update = self.mailbox.take(Some(Duration::ZERO));
            if update.is_some() || self.mailbox.is_finished() {
                return update;
            }
            self.arrived.notified().await;
        }
    }
}
