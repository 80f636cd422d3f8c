//! Which updates go to the broker: all while it keeps up, and else each view's newest.
//!
//! Invariant: a view's updates leave in their order, and its newest stays until it is delivered or given up.

use std::collections::{BTreeMap, VecDeque};
use std::time::{Duration, Instant};

/// The broker is behind when an update has waited so long for it, or when so many do or they are so large.
/// More would skip fewer in a burst, and deliver more stale ones after an outage.
const MAX_WAIT: Duration = Duration::from_secs(1);
const MAX_UNDER_WAY: usize = 1024;
const MAX_BYTES_UNDER_WAY: usize = 16 << 20;

struct Sent<T> {
    view: String,
    update: T,
    bytes: usize,
    at: Instant,
}

pub(super) struct Outbox<T> {
    /// At most one for each view, the longest wait first.
    waiting: VecDeque<(String, T)>,
    /// By their numbers, which rise.
    under_way: BTreeMap<usize, Sent<T>>,
    bytes_under_way: usize,
    /// The number of each view's last sent update, until that is settled.
    newest: BTreeMap<String, usize>,
    next_number: usize,
    pub(super) delivered: u64,
    pub(super) skipped: u64,
}

/// What became of a sent update.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Fate {
    Delivered,
    /// It may succeed another time.
    Failed,
    /// It never will.
    Refused,
}

impl<T: Clone> Outbox<T> {
    pub(super) fn new() -> Self {
        let (waiting, under_way, newest) = (VecDeque::new(), BTreeMap::new(), BTreeMap::new());
        Self { waiting, under_way, bytes_under_way: 0, newest, next_number: 0, delivered: 0, skipped: 0 }
    }

    /// Takes the place of the view's update that still waits, if there is one.
    pub(super) fn push(&mut self, view: String, update: T) {
        match self.waiting.iter_mut().find(|(other, _)| *other == view) {
            Some((_, older)) => (*older, self.skipped) = (update, self.skipped + 1),
            None => self.waiting.push_back((view, update)),
        }
    }

    /// The next update to send with its number, unless the broker is behind.
    pub(super) fn pop(&mut self, now: Instant, size: impl Fn(&T) -> usize) -> Option<(usize, T)> {
        let is_late = self.under_way.values().next().is_some_and(|oldest| now - oldest.at >= MAX_WAIT);
        if is_late || self.under_way.len() >= MAX_UNDER_WAY || self.bytes_under_way >= MAX_BYTES_UNDER_WAY {
            return None;
        }
        let ((view, update), number) = (self.waiting.pop_front()?, self.next_number);
        let bytes = size(&update);
        (self.next_number, self.bytes_under_way) = (number + 1, self.bytes_under_way + bytes);
        self.newest.insert(view.clone(), number);
        self.under_way.insert(number, Sent { view, update: update.clone(), bytes, at: now });
        Some((number, update))
    }

    /// Returns the update of this number. One that failed waits again, unless its view has a newer.
    pub(super) fn settle(&mut self, number: usize, fate: Fate) -> Option<T> {
        let Sent { view, update, bytes, .. } = self.under_way.remove(&number)?;
        self.bytes_under_way -= bytes;
        let was_last_sent = self.newest.get(&view) == Some(&number) && self.newest.remove(&view).is_some();
        let is_newest = was_last_sent && self.waiting.iter().all(|(other, _)| *other != view);
        match fate {
            Fate::Delivered => self.delivered += 1,
            Fate::Failed if is_newest => self.waiting.push_back((view, update.clone())),
            Fate::Failed | Fate::Refused => self.skipped += 1,
        }
        Some(update)
    }

    pub(super) fn is_empty(&self) -> bool {
        self.waiting.is_empty() && self.under_way.is_empty()
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(200))]

        #[test]
        fn each_view_ends_at_its_newest_whatever_fails(seed: u64, is_healthy: bool) {
            let (mut rng, mut outbox, mut now) = (fastrand::Rng::with_seed(seed), Outbox::new(), Instant::now());
            let (mut sent, mut newest, mut topic) = (VecDeque::new(), [None; 3], [const { Vec::new() }; 3]);
            for step in 0.. {
                if step < 100 {
                    let view = rng.usize(..3);
                    outbox.push(view.to_string(), (view, step));
                    newest[view] = Some(step);
                } else if outbox.is_empty() {
                    break;
                }
                sent.extend(std::iter::from_fn(|| outbox.pop(now, |_| 1)));
                prop_assert!(outbox.waiting.len() <= 3 && sent.len() <= 15);
                now += MAX_WAIT / 10;
                while (is_healthy || rng.u8(..10) == 0) && let Some((number, (view, step))) = sent.pop_front() {
                    let fate = if is_healthy || rng.bool() { Fate::Delivered } else { Fate::Failed };
                    outbox.settle(number, fate);
                    topic[view].extend((fate == Fate::Delivered).then_some(step));
                }
            }
            prop_assert!(topic.iter().all(|steps| steps.is_sorted_by(|a, b| a < b)));
            prop_assert_eq!(topic.each_ref().map(|steps| steps.last().copied()), newest);
            prop_assert_eq!((outbox.delivered + outbox.skipped, outbox.skipped == 0), (100, is_healthy));
        }
    }
}
