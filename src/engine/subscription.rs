//! Getting updates to subscribers, however slow they are.

use std::collections::VecDeque;
use std::marker::PhantomData;
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use super::update::{Published, Update};
use crate::query::Problem;

/// Unread updates that a library subscriber keeps: how far it may lag without a gap, against memory.
const SUBSCRIPTION_CAPACITY: usize = 1024;

/// What happens to an update for a mailbox that is full.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Overflow {
    /// The same view's oldest update makes room, so a quiet view's only update is never lost.
    SkipOldest,
    /// The view waits.
    Wait,
}

#[derive(Default)]
struct Queue {
    updates: VecDeque<Arc<Published>>,
    closed: bool,
}

/// One subscriber's unread updates.
pub(crate) struct Mailbox {
    queue: Mutex<Queue>,
    changed: Condvar,
    capacity: usize,
    overflow: Overflow,
    /// Wakes a reader that cannot block on a condition variable.
    on_change: Box<dyn Fn() + Send + Sync>,
}

impl std::fmt::Debug for Mailbox {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Mailbox").field("capacity", &self.capacity).finish_non_exhaustive()
    }
}

impl Mailbox {
    pub(crate) fn new(capacity: usize, overflow: Overflow, on_change: impl Fn() + Send + Sync + 'static) -> Arc<Self> {
        let on_change = Box::new(on_change);
        Arc::new(Self { queue: Mutex::default(), changed: Condvar::new(), capacity, overflow, on_change })
    }

    fn deliver(&self, update: &Arc<Published>) {
        let mut queue = self.queue.lock();
        while self.overflow == Overflow::Wait && queue.updates.len() >= self.capacity && !queue.closed {
            self.changed.wait(&mut queue);
        }
        if queue.closed {
            return;
        }
        if queue.updates.len() >= self.capacity
            && let Some(oldest) = queue.updates.iter().position(|queued| queued.view == update.view)
        {
            queue.updates.remove(oldest);
        }
        queue.updates.push_back(Arc::clone(update));
        drop(queue);
        self.wake();
    }

    /// No more updates will arrive. Those unread can still be taken.
    pub(crate) fn close(&self) {
        self.queue.lock().closed = true;
        self.wake();
    }

    fn wake(&self) {
        self.changed.notify_all();
        (self.on_change)();
    }

    /// Whether it is closed and empty.
    pub(crate) fn is_finished(&self) -> bool {
        let queue = self.queue.lock();
        queue.closed && queue.updates.is_empty()
    }

    /// The oldest unread update, waiting for one for so long, or with `None` until the mailbox closes.
    pub(crate) fn take(&self, timeout: Option<Duration>) -> Option<Arc<Published>> {
        let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        let mut queue = self.queue.lock();
        while queue.updates.is_empty() && !queue.closed {
            match deadline {
                Some(deadline) if Instant::now() >= deadline => break,
                Some(deadline) => drop(self.changed.wait_until(&mut queue, deadline)),
                None => self.changed.wait(&mut queue),
            }
        }
        self.changed.notify_all();
        queue.updates.pop_front()
    }
}

#[derive(Debug, Default)]
struct SubscriberList {
    mailboxes: Vec<Weak<Mailbox>>,
    closed: bool,
}

/// The subscribers of one view, or of all. Dropping a mailbox unsubscribes it.
#[derive(Debug, Default)]
pub(super) struct Subscribers(Mutex<SubscriberList>);

impl Subscribers {
    /// `backlog` is read under the lock, so an update may arrive twice but is never missed.
    pub(super) fn add(&self, mailbox: &Arc<Mailbox>, backlog: impl FnOnce() -> Vec<Arc<Published>>) {
        let mut list = self.0.lock();
        backlog().iter().for_each(|update| mailbox.deliver(update));
        if list.closed {
            mailbox.close();
        }
        list.mailboxes.retain(|mailbox| mailbox.strong_count() > 0);
        list.mailboxes.push(Arc::downgrade(mailbox));
    }

    fn mailboxes(&self) -> Vec<Arc<Mailbox>> {
        self.0.lock().mailboxes.iter().filter_map(Weak::upgrade).collect()
    }

    pub(super) fn publish(&self, update: &Arc<Published>) {
        self.mailboxes().iter().for_each(|mailbox| mailbox.deliver(update));
    }

    pub(super) fn close(&self) {
        self.0.lock().closed = true;
        self.mailboxes().iter().for_each(|mailbox| mailbox.close());
    }
}

/// The updates of one view, as an iterator that waits for each.
///
/// It ends when the view is removed or replaced, or the engine stops. A subscriber never holds the
/// engine up: past 1,024 unread updates, the oldest are skipped.
///
/// ```
/// use std::time::Duration;
/// use equigraph::{Engine, timeline};
///
/// let engine = Engine::builder().start()?;
/// let mut updates = engine.add_view("activity", timeline::Options::new())?;
/// assert_eq!(updates.next().unwrap().seq, 0);
/// assert!(updates.next_timeout(Duration::ZERO).is_none() && !updates.is_finished());
/// engine.remove_view("activity")?;
/// assert!(updates.is_finished());
/// # Ok::<(), equigraph::EngineError>(())
/// ```
#[derive(Debug)]
pub struct Subscription<P> {
    mailbox: Arc<Mailbox>,
    problem: PhantomData<fn() -> P>,
}

impl<P: Problem> Subscription<P> {
    pub(super) fn mailbox() -> Arc<Mailbox> {
        Mailbox::new(SUBSCRIPTION_CAPACITY, Overflow::SkipOldest, || {})
    }

    pub(super) fn new(mailbox: Arc<Mailbox>) -> Self {
        Self { mailbox, problem: PhantomData }
    }

    /// The next update, if one is there or comes within `timeout`.
    pub fn next_timeout(&mut self, timeout: Duration) -> Option<Update<P>> {
        self.mailbox.take(Some(timeout)).map(|update| update.typed())
    }

    /// Whether the subscription has ended and all its updates have been taken.
    pub fn is_finished(&self) -> bool {
        self.mailbox.is_finished()
    }
}

impl<P: Problem> Iterator for Subscription<P> {
    type Item = Update<P>;

    fn next(&mut self) -> Option<Update<P>> {
        self.mailbox.take(None).map(|update| update.typed())
    }
}
