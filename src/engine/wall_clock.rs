//! Ticking by the wall clock. A tick is an event, so there is one only where it makes a difference:
//! before other events, which may be late, and when something is due to expire. An idle engine sleeps.

use std::time::{Duration, Instant};

use crate::store::Graph;
use crate::time::{Time, micros};

/// The graph's time may lag by this share of its window, within the bounds below: exact expiry against
/// more events and refreshes.
const TICKS_PER_WINDOW: u32 = 10;
const MIN_GAP: Duration = Duration::from_millis(10);
const MAX_GAP: Duration = Duration::from_secs(1);
/// The wall clock may be set while the engine sleeps, so it is read again after this long.
const MAX_SLEEP: Duration = Duration::from_secs(60);

/// The earliest time of the next tick, in microseconds. Without a window there is none.
fn earliest(graph: &Graph) -> Option<i64> {
    let gap = (graph.shortest_window()? / TICKS_PER_WINDOW).clamp(MIN_GAP, MAX_GAP);
    Some(graph.now().map_or(i64::MIN, |now| now.as_micros() + micros(gap)))
}

/// The time to tick to, if the graph's lags too far behind.
pub(super) fn tick(graph: &Graph) -> Option<Time> {
    let earliest = earliest(graph)?;
    Some(Time::wall_clock()).filter(|now| now.as_micros() >= earliest)
}

/// How long until a tick would let something expire, or it is time to look again.
pub(super) fn next_expiry(graph: &Graph, now: Instant) -> Option<Instant> {
    time_to_expire(graph, graph.next_expiry()?, now)
}

/// The same, given the graph's time at which something goes, in microseconds.
pub(super) fn time_to_expire(graph: &Graph, expiry: i64, now: Instant) -> Option<Instant> {
    let wait = expiry.max(earliest(graph)?).saturating_sub(Time::wall_clock().as_micros());
    Some(now + Duration::from_micros(wait.max(0) as u64).min(MAX_SLEEP))
}
