//! The limits on a search. They count steps and bytes, not time, so that answers repeat.

use crate::problem::{Control, Search};

/// A step is about one look at an arc or at a partial path. These take a few seconds; most proofs need far fewer.
pub(crate) const DEFAULT_STEPS: u64 = 120_000_000;
/// Room for the labels that the default steps can make, on a machine that has other work too.
const DEFAULT_BYTES: f64 = (512 << 20) as f64;
/// Memory grows with the effort only this far.
const MOST_MEMORY_FACTOR: f64 = 8.0;
/// A stop is heard within milliseconds, and the clock is seldom read.
const STEPS_BETWEEN_POLLS: u64 = 1 << 16;

/// What ended a search before its proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Limit {
    Work,
    Memory,
    Stopped,
    /// The path would have more nodes than representative families can handle.
    Rank,
}

#[derive(Debug)]
pub(crate) struct Budget<'a> {
    control: &'a Control,
    steps: u64,
    /// Where the current attempt must end; outside one, `steps`.
    allowance: u64,
    bytes: usize,
    spent: u64,
    next_poll: u64,
}

impl<'a> Budget<'a> {
    pub(crate) fn new(search: &Search, control: &'a Control) -> Self {
        let bytes = (DEFAULT_BYTES * search.effort.clamp(1.0, MOST_MEMORY_FACTOR)) as usize;
        let steps = search.work(DEFAULT_STEPS);
        Self { control, steps, allowance: steps, bytes, spent: 0, next_poll: 0 }
    }

    /// Whether a greater effort would allow more memory.
    pub(crate) fn can_grow(search: &Search) -> bool {
        search.effort < MOST_MEMORY_FACTOR
    }

    pub(crate) fn spent(&self) -> u64 {
        self.spent
    }

    #[inline]
    pub(crate) fn spend(&mut self, steps: usize) -> Result<(), Limit> {
        self.spent += steps as u64;
        if self.spent > self.allowance {
            return Err(Limit::Work);
        }
        if self.spent >= self.next_poll {
            if self.control.should_stop() {
                return Err(Limit::Stopped);
            }
            self.control.report("searching for a fair path", self.spent, self.steps);
            self.next_poll = self.spent + STEPS_BETWEEN_POLLS;
        }
        Ok(())
    }

    /// Checks that a search may hold so much at once.
    #[inline]
    pub(crate) fn hold(&self, bytes: usize) -> Result<(), Limit> {
        if bytes > self.bytes { Err(Limit::Memory) } else { Ok(()) }
    }

    /// One of so many parts of all the steps.
    pub(crate) fn part(&self, parts: u64) -> u64 {
        self.steps / parts
    }

    pub(crate) fn left(&self) -> u64 {
        self.steps.saturating_sub(self.spent)
    }

    /// Lets `attempt` spend so many steps. `None` if it ran out of them or of memory.
    pub(crate) fn attempt<T>(
        &mut self,
        steps: u64,
        attempt: impl FnOnce(&mut Self) -> Result<T, Limit>,
    ) -> Result<Option<T>, Limit> {
        self.allowance = self.steps.min(self.spent.saturating_add(steps));
        let result = attempt(self);
        self.allowance = self.steps;
        match result {
            Ok(value) => Ok(Some(value)),
            Err(Limit::Stopped) => Err(Limit::Stopped),
            Err(_) => Ok(None),
        }
    }
}
