//! The best intervals for one node, given the times at which it must be active, in order.

use std::cmp::Reverse;

use crate::timeline::instance::{Interval, IntervalList};
use crate::timeline::options::Objective;

/// At most `most` intervals that are optimal for the objective.
pub(crate) fn best(times: &[i64], most: usize, objective: Objective) -> IntervalList {
    match objective {
        Objective::Total => at_largest_gaps(times, most),
        Objective::Max => evenly(times, most),
    }
}

/// At most `most` intervals of the least total span, in linear time.
pub(crate) fn at_largest_gaps(times: &[i64], most: usize) -> IntervalList {
    let Some(&last) = times.last() else { return IntervalList::new() };
    let gaps = times.windows(2).enumerate().filter(|(_, pair)| pair[0] < pair[1]);
    let mut gaps: Vec<_> = gaps.map(|(at, pair)| (Reverse(pair[1] - pair[0]), at)).collect();
    if gaps.len() >= most {
        gaps.select_nth_unstable(most - 1);
        gaps.truncate(most - 1);
    }
    gaps.sort_unstable_by_key(|&(_, at)| at);
    let starts = std::iter::once(times[0]).chain(gaps.iter().map(|&(_, at)| times[at + 1]));
    let ends = gaps.iter().map(|&(_, at)| times[at]).chain([last]);
    starts.zip(ends).map(|(start, end)| Interval { start, end }).collect()
}

/// The fewest intervals with no span above `limit`.
pub(crate) fn within(mut times: &[i64], limit: i64) -> impl Iterator<Item = Interval> {
    std::iter::from_fn(move || {
        let start = *times.first()?;
        let held = times.split_off(..times.partition_point(|&time| time - start <= limit))?;
        Some(Interval { start, end: *held.last()? })
    })
}

/// The least that the longest of `most` intervals can be.
pub(crate) fn least_longest(times: &[i64], most: usize) -> i64 {
    let (mut lower, mut upper) = (0, times.first().zip(times.last()).map_or(0, |(first, last)| last - first));
    while lower < upper {
        let limit = lower + (upper - lower) / 2;
        let mut intervals = within(times, limit);
        let longest = intervals.by_ref().take(most).map(Interval::span).max().unwrap_or(0);
        if intervals.next().is_none() { upper = longest } else { lower = limit + 1 }
    }
    upper
}

/// At most `most` intervals, the longest as short as can be; cut at the largest gaps if that does as well.
fn evenly(times: &[i64], most: usize) -> IntervalList {
    let (limit, natural) = (least_longest(times, most), at_largest_gaps(times, most));
    if natural.iter().all(|interval| interval.span() <= limit) { natural } else { within(times, limit).collect() }
}
