//! What other threads may see of a view.

use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;

use super::subscription::{Mailbox, Subscribers};
use super::update::Published;
use crate::problem::Control;
use crate::query::Query;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct RefreshTimes {
    pub(crate) count: u64,
    pub(crate) total: Duration,
    pub(crate) last: Duration,
}

#[derive(Debug)]
pub(crate) struct ViewState {
    pub(crate) name: String,
    pub(crate) query: Query,
    /// It was running at too many crashes, and only reports that.
    pub(crate) is_suspended: bool,
    defined_at: u64,
    latest: Mutex<Option<Arc<Published>>>,
    times: Mutex<RefreshTimes>,
    pub(super) subscribers: Subscribers,
    pub(super) control: Control,
}

impl ViewState {
    pub(super) fn new(name: String, query: Query, defined_at: u64, is_suspended: bool) -> Self {
        let (latest, times, subscribers, control) = Default::default();
        Self { name, query, is_suspended, defined_at, latest, times, subscribers, control }
    }

    pub(crate) fn latest(&self) -> Option<Arc<Published>> {
        self.latest.lock().clone()
    }

    pub(crate) fn seq(&self) -> u64 {
        self.latest.lock().as_ref().map_or(self.defined_at, |update| update.seq)
    }

    pub(crate) fn times(&self) -> RefreshTimes {
        *self.times.lock()
    }

    pub(super) fn set_latest(&self, update: Arc<Published>) {
        *self.latest.lock() = Some(update);
    }

    pub(super) fn note_refresh(&self, took: Duration) {
        let mut times = self.times.lock();
        *times = RefreshTimes { count: times.count + 1, total: times.total + took, last: took };
    }

    pub(crate) fn subscribe(&self, mailbox: &Arc<Mailbox>) {
        self.subscribers.add(mailbox, || self.latest().into_iter().collect());
    }

    /// Interrupts the view and ends its subscriptions. It publishes nothing more.
    pub(super) fn retire(&self) {
        self.control.stop();
        self.subscribers.close();
    }
}
