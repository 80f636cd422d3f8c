//! A node's intervals, and those of all nodes.

use super::interval::{Interval, Total};
use crate::timeline::options::Objective;

/// Up to so many intervals, a scan without branches is faster than a binary search.
const SCANNED_INTERVALS: usize = 6;

/// Disjoint intervals in order, none of them empty.
pub(crate) type IntervalList = Vec<Interval>;

/// When one node is active; by default, never. The solvers are compiled once for an [`IntervalList`],
/// and once for a lone [`Interval`], which is several times faster.
pub(crate) trait Intervals: Clone + Default + PartialEq + Send + Sync + 'static {
    fn only(interval: Interval) -> Self;

    /// Disjoint, in order, and none of them empty.
    fn list(&self) -> &[Interval];

    fn covers(&self, time: i64) -> bool;

    fn total(&self) -> i64 {
        self.list().iter().map(|interval| interval.span()).sum()
    }

    fn longest(&self) -> i64 {
        self.list().iter().map(|interval| interval.span()).max().unwrap_or(0)
    }
}

impl Intervals for Interval {
    fn only(interval: Interval) -> Self {
        interval
    }

    fn list(&self) -> &[Interval] {
        if self.is_empty() { &[] } else { std::slice::from_ref(self) }
    }

    #[inline]
    fn covers(&self, time: i64) -> bool {
        self.contains(time)
    }
}

impl Intervals for IntervalList {
    fn only(interval: Interval) -> Self {
        interval.list().to_vec()
    }

    fn list(&self) -> &[Interval] {
        self
    }

    #[inline]
    fn covers(&self, time: i64) -> bool {
        if self.len() <= SCANNED_INTERVALS {
            return self.iter().fold(false, |covers, interval| covers | interval.contains(time));
        }
        self.get(self.partition_point(|interval| interval.end < time)).is_some_and(|interval| interval.start <= time)
    }
}

pub(crate) fn total_span(intervals: &[impl Intervals]) -> Total {
    intervals.iter().map(|own| Total::from(own.total())).sum()
}

pub(crate) fn max_span(intervals: &[impl Intervals]) -> i64 {
    intervals.iter().map(Intervals::longest).max().unwrap_or(0)
}

/// The intervals of a solved instance, by node, and what is proved about its optimum.
#[derive(Clone, Debug)]
pub(crate) struct Timeline<I = Interval> {
    pub(crate) intervals: Vec<I>,
    /// For the objective that was solved.
    pub(crate) bound: Total,
}

impl Objective {
    /// What the intervals score.
    pub(crate) fn of(self, intervals: &[impl Intervals]) -> Total {
        if self == Self::Max { Total::from(max_span(intervals)) } else { total_span(intervals) }
    }

    /// The score of two parts together.
    pub(crate) fn join(self, one: Total, other: Total) -> Total {
        if self == Self::Max { one.max(other) } else { one + other }
    }
}
