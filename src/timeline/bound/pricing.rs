//! The subproblem of the Lagrangian dual: the intervals of one node that earn the most, less their spans.

use crate::timeline::instance::{Interval, IntervalList, Intervals, Row};

/// What a branch has settled about a node: its interval holds `must` and lies within `may`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub(crate) must: Interval,
    pub(crate) may: Interval,
}

impl Domain {
    pub(crate) const FREE: Self = Self { must: Interval::EMPTY, may: Interval::ALWAYS };
}

/// What one node can earn.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    /// For covering each contact of the instance.
    pub(super) prices: &'a [f64],
    /// For starting by a time, and for lasting until a time. Each list is in order of time.
    pub(super) rewards: [&'a [(i64, f64)]; 2],
}

pub(crate) trait Priced: Intervals {
    /// The most profitable intervals and their profit, in linear time. Domains and rewards bind only a
    /// lone interval, and `most` only a list.
    fn most_profitable(row: &Row, offer: Offer, domain: Domain, most: usize) -> (f64, Self);
}

impl Priced for Interval {
    /// Kadane's scan.
    fn most_profitable(row: &Row, offer: Offer, domain: Domain, _: usize) -> (f64, Self) {
        let allowed = if domain.may == Self::ALWAYS { row } else { row.during(domain.may) };
        let Some(first) = allowed.first() else { return (0.0, Self::EMPTY) };
        let [mut early, mut late] = offer.rewards;
        let (mut for_start, mut for_end) = (early.iter().map(|reward| reward.1).sum::<f64>(), 0.0);
        let mut best = (f64::NEG_INFINITY, Self::EMPTY);
        let (mut profit, mut start, mut previous) = (for_start, first.time, first.time);
        for incidence in allowed {
            let time = incidence.time;
            while let [(until, reward), rest @ ..] = early
                && *until < time
            {
                (for_start, early) = (for_start - reward, rest);
            }
            while let [(from, reward), rest @ ..] = late
                && *from <= time
            {
                (for_end, late) = (for_end + reward, rest);
            }
            profit -= (time - previous) as f64;
            previous = time;
            if profit < for_start && time <= domain.must.start {
                (profit, start) = (for_start, time);
            }
            profit += offer.prices[incidence.contact as usize];
            if profit + for_end > best.0 && time >= domain.must.end {
                best = (profit + for_end, Self { start, end: time });
            }
        }
        best
    }
}

/// The running sum of prices less gaps, just before a time's contacts or just after them.
#[derive(Clone, Copy)]
struct Level {
    sum: f64,
    time: i64,
}

impl Priced for IntervalList {
    /// An interval earns the rise of the running sum from its start to its end. Rises that overlap are
    /// paired up anew, as their whole and the dip within it, after which the best are the greatest pairs.
    fn most_profitable(row: &Row, offer: Offer, _: Domain, most: usize) -> (f64, Self) {
        let (mut open, mut pairs) = (Vec::<[Level; 2]>::new(), Vec::new());
        let (mut sum, mut previous) = (0.0, row.range().start);
        for together in row.chunk_by(|one, other| one.time == other.time) {
            let time = together[0].time;
            sum -= (time - previous) as f64;
            previous = time;
            let mut low = Level { sum, time };
            sum += together.iter().map(|incidence| offer.prices[incidence.contact as usize]).sum::<f64>();
            if sum <= low.sum {
                continue;
            }
            while let Some(rise) = open.pop_if(|rise| low.sum < rise[0].sum) {
                pairs.push(rise);
            }
            while let Some([earlier, high]) = open.pop_if(|rise| sum >= rise[1].sum) {
                pairs.push([std::mem::replace(&mut low, earlier), high]);
            }
            open.push([low, Level { sum, time }]);
        }
        pairs.append(&mut open);
        let profit = |pair: &[Level; 2]| pair[1].sum - pair[0].sum;
        if pairs.len() > most {
            pairs.select_nth_unstable_by(most, |one, other| profit(other).total_cmp(&profit(one)));
            pairs.truncate(most);
        }
        let [starts, ends] = [0, 1].map(|side| {
            let mut times: Vec<i64> = pairs.iter().map(|pair| pair[side].time).collect();
            times.sort_unstable();
            times
        });
        // Ties can pair ends badly, which misleads one step and leaves the profit right.
        let intervals = starts.into_iter().zip(ends).map(|(start, end)| Interval::between(start, end));
        (pairs.iter().map(profit).sum(), intervals.filter(|interval| !interval.is_empty()).collect())
    }
}
