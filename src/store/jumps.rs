//! Refusing a time that jumps too far ahead, before it can empty the window for good.
//!
//! The check belongs to the doors, where a line can still be named and refused. What the log holds has
//! passed it, so that applying events never depends on the wall clock.

use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering};

use crate::event::{Event, EventError};
use crate::time::{MICROS_PER_SECOND, Time};

/// A clock in the wrong time zone is ahead by less than this.
const DAY: i64 = 86_400 * MICROS_PER_SECOND;
/// Stands for the greatest time while none has been seen.
const NO_TIME: i64 = i64::MIN;

/// Whether the time is more than a day past the wall clock.
pub(crate) fn is_far_ahead(time: Time) -> bool {
    time.as_micros() > Time::wall_clock().as_micros() + DAY
}

/// How far an edge's time may lie past the greatest seen, in microseconds.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct JumpLimits {
    pub(super) window: Option<i64>,
    pub(super) max_jump: Option<i64>,
}

impl JumpLimits {
    pub(super) fn check(self, now: Option<Time>, time: Time) -> Result<(), EventError> {
        let Some(now) = now else { return Ok(()) };
        let jump = time.as_micros() - now.as_micros();
        if jump > 0 && self.window.is_some_and(|window| jump >= window) && is_far_ahead(time) {
            Err(EventError::FutureTime(time))
        } else if self.max_jump.is_some_and(|limit| jump > limit) {
            Err(EventError::Jump { time, now })
        } else {
            Ok(())
        }
    }

    /// A jump shorter than this always passes.
    fn least(self) -> Option<i64> {
        self.window.into_iter().chain(self.max_jump).min()
    }
}

#[derive(Debug)]
struct Shared {
    limits: JumpLimits,
    follows_wall_clock: bool,
    /// The greatest time that any source has sent, though it may not be applied yet.
    latest: AtomicI64,
}

/// Checks the times of one source. Each source has a clone; the default lets all pass.
#[derive(Clone, Debug)]
pub(crate) struct JumpGuard {
    shared: Option<Arc<Shared>>,
    /// The greatest time that this clone has passed.
    latest: i64,
    /// Times before this pass without a closer look.
    safe_before: i64,
}

impl Default for JumpGuard {
    fn default() -> Self {
        Self { shared: None, latest: NO_TIME, safe_before: i64::MAX }
    }
}

/// It is no part of the value of the options that carry it.
impl PartialEq for JumpGuard {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl JumpGuard {
    pub(super) fn new(limits: JumpLimits, now: Option<Time>, follows_wall_clock: bool) -> Self {
        if limits.least().is_none() {
            return Self::default();
        }
        let latest = AtomicI64::new(now.map_or(NO_TIME, Time::as_micros));
        Self {
            shared: Some(Arc::new(Shared { limits, follows_wall_clock, latest })),
            latest: NO_TIME,
            safe_before: NO_TIME,
        }
    }

    /// Checks the source's next event.
    #[inline(always)]
    pub(crate) fn admit(&mut self, event: &Event) -> Result<(), EventError> {
        match event {
            Event::Edge(edge) => self.admit_edge(edge.time),
            _ => {
                self.latest = self.latest.max(event.time().map_or(NO_TIME, Time::as_micros));
                Ok(())
            }
        }
    }

    /// As [`Self::admit`], for an edge with this time.
    #[inline(always)]
    pub(crate) fn admit_edge(&mut self, time: Option<Time>) -> Result<(), EventError> {
        let Some(time) = time else { return Ok(()) };
        if time.as_micros() >= self.safe_before {
            self.look_closer(time)?;
        }
        self.latest = self.latest.max(time.as_micros());
        Ok(())
    }

    #[cold]
    fn look_closer(&mut self, time: Time) -> Result<(), EventError> {
        let Some(shared) = &self.shared else { return Ok(()) };
        let seen = Time::from_micros(self.latest.max(shared.latest.load(Ordering::Relaxed)));
        let now = seen.max(shared.follows_wall_clock.then(Time::wall_clock));
        shared.limits.check(now, time)?;
        let now = now.unwrap_or(time).max(time);
        self.safe_before = now.as_micros().saturating_add(shared.limits.least().unwrap_or(i64::MAX));
        Ok(())
    }

    /// Tells the other sources of events that are on their way into the graph.
    pub(crate) fn note_sent(&self, events: &[Event]) {
        if let Some(shared) = &self.shared
            && let Some(latest) = events.iter().filter_map(Event::time).max()
        {
            shared.latest.fetch_max(latest.as_micros(), Ordering::Relaxed);
        }
    }
}
