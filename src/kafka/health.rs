//! A topic's state as the monitor shows it, and the warnings when that changes.

use std::collections::BTreeMap;
use std::sync::Arc;

use parking_lot::Mutex;

use super::address::Address;
use crate::engine::{Feed, FeedPartition, FeedRole, SharedFeed};

/// What can fail apart from the rest, the gravest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Concern {
    Connection,
    Records,
    Commits,
}

#[derive(Default)]
struct State {
    faults: BTreeMap<Concern, String>,
    /// By partition: the next offset to read, and the end as it was last known.
    offsets: BTreeMap<i32, i64>,
    ends: BTreeMap<i32, i64>,
}

pub(super) struct Health {
    pub(super) feed: SharedFeed,
    name: String,
    state: Mutex<State>,
}

impl Health {
    pub(super) fn new(address: &Address, role: FeedRole) -> Self {
        let (name, count) = (address.to_string(), (role == FeedRole::Publish).then_some(0));
        let feed = Feed {
            name: name.clone(),
            role,
            connected: true,
            error: None,
            partitions: Vec::new(),
            published: count,
            skipped: count,
        };
        Self { feed: Arc::new(Mutex::new(feed)), name, state: Mutex::default() }
    }

    /// Warns, unless the concern had a fault already.
    pub(super) fn fail(&self, concern: Concern, cause: String) {
        if self.change(|state| state.faults.insert(concern, cause.clone())).is_none() {
            let outlook = if concern == Concern::Connection { "; trying again" } else { "" };
            tracing::warn!("{}: {cause}{outlook}", self.name);
        }
    }

    pub(super) fn recover(&self, concern: Concern) {
        if self.change(|state| state.faults.remove(&concern)).is_some() && concern == Concern::Connection {
            tracing::info!("{}: the broker is back", self.name);
        }
    }

    pub(super) fn note_offsets(&self, offsets: impl Iterator<Item = (i32, i64)>) {
        self.change(|state| state.offsets.extend(offsets));
    }

    pub(super) fn note_ends(&self, ends: BTreeMap<i32, i64>) {
        self.change(|state| state.ends = ends);
    }

    /// How far each partition has been handed over.
    pub(super) fn offsets(&self) -> BTreeMap<i32, i64> {
        self.state.lock().offsets.clone()
    }

    pub(super) fn ends(&self) -> BTreeMap<i32, i64> {
        self.state.lock().ends.clone()
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) -> T {
        let mut state = self.state.lock();
        let outcome = change(&mut state);
        let describe = |(&partition, &offset): (&i32, &i64)| {
            let lag = state.ends.get(&partition).map_or(0, |end| (end - offset).max(0));
            FeedPartition { partition: partition as u32, offset: offset as u64, lag: lag as u64 }
        };
        let mut feed = self.feed.lock();
        feed.connected = !state.faults.contains_key(&Concern::Connection);
        feed.error = state.faults.values().next().cloned();
        feed.partitions = state.offsets.iter().map(describe).collect();
        outcome
    }
}
