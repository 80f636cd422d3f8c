//! A view's updates, for a reader that must look up from waiting now and then.

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::Receiver;

use super::answer::Answer;
use super::error::Result;
use crate::engine::{Mailbox, Overflow, Published};
use crate::json;
use crate::time::Time;

/// How far a reader may lag without a gap, against memory.
const MAX_UNREAD: usize = 1024;

/// A view's answer at one point of the stream.
#[derive(Debug)]
pub struct Update {
    /// The number of events that it reflects.
    pub seq: u64,
    /// The greatest time among them.
    pub time: Option<Time>,
    /// The result.
    pub answer: Answer,
    /// What entered and left, as JSON.
    pub changes: String,
}

impl Update {
    /// Fails if the view did.
    pub(super) fn new(update: &Published) -> Result<Self> {
        let answer = Answer::new(update.answer.clone()?);
        Ok(Self { seq: update.seq, time: update.time, answer, changes: json::line(&update.changes) })
    }
}

/// A subscription to one view.
#[derive(Debug)]
pub struct Updates {
    pub(super) mailbox: Arc<Mailbox>,
    /// The reader waits here. In the mailbox it would stand in parking_lot's global table of waiting threads,
    /// which a forked child inherits without the threads.
    changed: Receiver<()>,
}

impl Updates {
    pub(super) fn new() -> Self {
        let (wake, changed) = crossbeam_channel::bounded(1);
        Self { mailbox: Mailbox::new(MAX_UNREAD, Overflow::SkipOldest, move || _ = wake.try_send(())), changed }
    }

    /// The next update, or why the view has no answer at that point. Waits for at most so long.
    pub fn poll(&self, timeout: Duration) -> Result<Option<Update>> {
        let take = || self.mailbox.take(Some(Duration::ZERO));
        let update = take().or_else(|| self.changed.recv_timeout(timeout).ok().and_then(|()| take()));
        update.as_deref().map(Update::new).transpose()
    }

    /// Whether the view is gone and all its updates have been taken.
    pub fn is_finished(&self) -> bool {
        self.mailbox.is_finished()
    }
}
