//! Edits to one node's intervals.

use super::cut;
use crate::timeline::instance::{Incidence, Interval, IntervalList, Intervals, Row};

/// A row look-up costs about as much as passing so many incidences.
pub(crate) const LOOKUP_WORK: u64 = 24;
/// Cutting a node's intervals anew costs about so much for each incidence that they hold.
const RECUT_WORK: u64 = 3;

/// What each node is allowed. A lone [`Interval`] always has [`Self::ONE`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Allowance {
    pub(crate) intervals: usize,
    /// An interval costs only what it spans beyond this. So a cost of 0 means that none is longer.
    pub(crate) free_span: i64,
}

impl Allowance {
    pub(crate) const ONE: Self = Self::of(1);

    pub(crate) const fn of(intervals: usize) -> Self {
        Self { intervals, free_span: 0 }
    }

    #[inline]
    fn cost(self, interval: Interval) -> i64 {
        (interval.end - interval.start - self.free_span).max(0)
    }

    /// Closes the cheapest gaps until there are few enough intervals, but not a gap at the time `kept`.
    pub(crate) fn enforce(self, list: &mut IntervalList, kept: Option<i64>) {
        while list.len() > self.intervals {
            let price = |pair: &[Interval]| {
                let is_kept = kept.is_some_and(|time| pair[0].end < time && time < pair[1].start);
                let rise = self.cost(pair[0].with(pair[1].end)) - self.cost(pair[0]) - self.cost(pair[1]);
                (is_kept, rise, pair[1].start - pair[0].end)
            };
            let Some((_, at)) = list.windows(2).map(price).zip(0..).min() else { return };
            list[at].end = list.remove(at + 1).end;
        }
    }

    /// Intervals for the incidences of `list` that are `needed`: the best, unless some span is free.
    pub(crate) fn recut(
        self,
        list: &IntervalList,
        row: &Row,
        needed: impl Fn(&Incidence) -> bool,
        work: &mut u64,
    ) -> IntervalList {
        let mut times = Vec::new();
        for held in list.iter().map(|&interval| row.during(interval)) {
            *work += LOOKUP_WORK + RECUT_WORK * held.len() as u64;
            times.extend(held.iter().filter(|incidence| needed(incidence)).map(|incidence| incidence.time));
        }
        let natural = cut::at_largest_gaps(&times, self.intervals);
        if self.free_span == 0 || natural.cost(self) == 0 {
            return natural;
        }
        let mut even: IntervalList = cut::within(&times, self.free_span).collect();
        *work += (even.len() * even.len().saturating_sub(self.intervals)) as u64;
        self.enforce(&mut even, None);
        std::cmp::min_by_key(natural, even, |list| list.cost(self))
    }
}

pub(crate) trait Editable: Intervals {
    fn cost(&self, allowance: Allowance) -> i64;

    /// Covers `time` too, at the least cost.
    fn reach(&mut self, time: i64, allowance: Allowance);

    /// With the intervals that meet `near` shrunk to the incidences that are `needed`.
    fn trimmed(
        &self,
        row: &Row,
        near: Interval,
        allowance: Allowance,
        needed: impl Fn(&Incidence) -> bool,
        work: &mut u64,
    ) -> Self;

    /// The stretches of the row that these intervals hold and the `other` ones do not.
    fn without<'a>(&self, other: &Self, row: &'a Row) -> impl IntoIterator<Item = &'a [Incidence]> + use<'a, Self>;

    fn has_end_at(&self, time: i64) -> bool;

    /// What copying and comparing them costs, beyond the work that is counted for a lone interval.
    fn handling_work(&self) -> u64;
}

impl Editable for Interval {
    #[inline]
    fn cost(&self, _: Allowance) -> i64 {
        self.span()
    }

    #[inline]
    fn reach(&mut self, time: i64, _: Allowance) {
        *self = self.with(time);
    }

    #[inline]
    fn trimmed(
        &self,
        row: &Row,
        _: Interval,
        _: Allowance,
        needed: impl Fn(&Incidence) -> bool,
        work: &mut u64,
    ) -> Self {
        let held = row.during(*self);
        let (trimmed, kept) = match held.iter().position(&needed) {
            None => (Self::EMPTY, 0),
            Some(first) => {
                let last = held.iter().rposition(needed).unwrap_or(first);
                (Self { start: held[first].time, end: held[last].time }, last - first)
            }
        };
        *work += LOOKUP_WORK + (held.len() - kept) as u64;
        trimmed
    }

    #[inline]
    fn without<'a>(&self, other: &Self, row: &'a Row) -> impl IntoIterator<Item = &'a [Incidence]> + use<'a> {
        row.around(*self, *other)
    }

    #[inline]
    fn has_end_at(&self, time: i64) -> bool {
        time == self.start || time == self.end
    }

    #[inline]
    fn handling_work(&self) -> u64 {
        0
    }
}

impl Editable for IntervalList {
    #[inline]
    fn cost(&self, allowance: Allowance) -> i64 {
        self.iter().map(|&interval| allowance.cost(interval)).sum()
    }

    #[inline]
    fn reach(&mut self, time: i64, allowance: Allowance) {
        let at = self.partition_point(|interval| interval.end < time);
        if self.get(at).is_none_or(|next| time < next.start) {
            self.insert(at, Interval::instant(time));
            allowance.enforce(self, None);
        }
    }

    /// An interval that is no longer needed goes where it saves the most.
    fn trimmed(
        &self,
        row: &Row,
        near: Interval,
        allowance: Allowance,
        needed: impl Fn(&Incidence) -> bool,
        work: &mut u64,
    ) -> Self {
        let mut list = self.clone();
        for interval in list.iter_mut().filter(|interval| interval.start <= near.end && near.start <= interval.end) {
            *interval = interval.trimmed(row, near, allowance, &needed, work);
        }
        list.retain(|interval| !interval.is_empty());
        if list.len() < allowance.intervals && list.cost(allowance) > 0 {
            let recut = allowance.recut(&list, row, needed, work);
            return std::cmp::min_by_key(recut, list, |list| list.cost(allowance));
        }
        list
    }

    fn without<'a>(&self, other: &Self, row: &'a Row) -> impl IntoIterator<Item = &'a [Incidence]> + use<'a> {
        let (mut stretches, mut holes) = (Vec::new(), other.as_slice());
        for &Interval { mut start, end } in self {
            holes = &holes[holes.iter().take_while(|hole| hole.end < start).count()..];
            for hole in holes.iter().take_while(|hole| hole.start <= end) {
                if start < hole.start {
                    stretches.push(row.during(Interval { start, end: hole.start - 1 }));
                }
                start = hole.end + 1;
            }
            if start <= end {
                stretches.push(row.during(Interval { start, end }));
            }
        }
        stretches
    }

    #[inline]
    fn has_end_at(&self, time: i64) -> bool {
        self.iter().any(|interval| interval.has_end_at(time))
    }

    #[inline]
    fn handling_work(&self) -> u64 {
        2 * self.len() as u64
    }
}
