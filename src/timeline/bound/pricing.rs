//! The subproblem of the Lagrangian dual: the intervals of each node that earn the most, less their spans.

use std::hint::select_unpredictable;

use super::cliques::{Clique, Side};
use crate::timeline::instance::{Instance, Interval, IntervalList, Intervals, Row};

/// What a branch has settled about a node: its interval holds `must` and lies within `may`.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Domain {
    pub(crate) must: Interval,
    pub(crate) may: Interval,
}

impl Domain {
    pub(crate) const FREE: Self = Self { must: Interval::EMPTY, may: Interval::ALWAYS };
}

/// What the nodes can earn.
#[derive(Clone, Copy)]
pub(crate) struct Offer<'a> {
    /// For covering each contact of the instance.
    pub(super) prices: &'a [f64],
    /// Each pays its members for not missing its time. They are in order of [`Clique::takes_effect`].
    pub(super) cliques: &'a [Clique],
}

pub(crate) trait Priced: Intervals {
    /// Picks each node's most profitable intervals and gives the sum of the profits, in linear time. Domains and
    /// cliques bind only a lone interval, and `most` only a list.
    fn pick(instance: &Instance, offer: Offer, domains: Option<&[Domain]>, most: usize, picks: &mut [Self]) -> f64;
}

/// One node's state in Kadane's scan, which fills a cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Scan {
    /// The interval that earns the most of those that end at the last incidence, and what it earns.
    open: Interval,
    profit: f64,
    best: Interval,
    best_profit: f64,
    /// What the cliques pay for starting now, and for ending now.
    for_start: f64,
    for_end: f64,
}

impl Scan {
    const NEW: Self = Self {
        open: Interval { start: 0, end: 0 },
        profit: f64::NEG_INFINITY,
        best: Interval::EMPTY,
        best_profit: f64::NEG_INFINITY,
        for_start: 0.0,
        for_end: 0.0,
    };

    /// Most of the bound's time goes here, and the choices cannot be predicted, so it makes them without branches.
    #[inline(always)]
    fn pass(&mut self, time: i64, price: f64, Domain { must, may }: Domain) {
        if !may.contains(time) {
            return;
        }
        let going_on = self.profit - (time - self.open.end) as f64;
        let afresh = if time <= must.start { self.for_start } else { f64::NEG_INFINITY };
        self.open = Interval { start: select_unpredictable(going_on < afresh, time, self.open.start), end: time };
        self.profit = price + if going_on > afresh { going_on } else { afresh };
        let ending = if time >= must.end { self.profit + self.for_end } else { f64::NEG_INFINITY };
        self.best.start = select_unpredictable(ending > self.best_profit, self.open.start, self.best.start);
        self.best.end = select_unpredictable(ending > self.best_profit, time, self.best.end);
        self.best_profit = if self.best_profit > ending { self.best_profit } else { ending };
    }
}

impl Priced for Interval {
    fn pick(instance: &Instance, offer: Offer, domains: Option<&[Domain]>, _: usize, picks: &mut [Self]) -> f64 {
        let scans = match domains {
            Some(domains) => scan_all(instance, offer, |node| domains[node]),
            None => scan_all(instance, offer, |_| Domain::FREE),
        };
        picks.iter_mut().zip(&scans).for_each(|(pick, scan)| *pick = scan.best);
        scans.iter().filter(|scan| !scan.best.is_empty()).map(|scan| scan.best_profit).sum()
    }
}

/// Scans all nodes at once in order of time, so that contacts and prices are read in the order that they lie in.
fn scan_all(instance: &Instance, offer: Offer, domain: impl Fn(usize) -> Domain) -> Vec<Scan> {
    let mut scans = vec![Scan::NEW; instance.rows.len()];
    for clique in offer.cliques.iter().filter(|clique| clique.side == Side::Start) {
        clique.members.iter().for_each(|&node| scans[node as usize].for_start += clique.price);
    }
    let mut contacts = instance.contacts.iter().zip(offer.prices).peekable();
    for due in offer.cliques.chunk_by(|one, other| one.takes_effect() == other.takes_effect()).chain([&[][..]]) {
        let until = due.first().map_or(i64::MAX, Clique::takes_effect);
        while let Some((contact, &price)) = contacts.next_if(|(contact, _)| contact.time < until) {
            for end in contact.ends {
                scans[end as usize].pass(contact.time, price, domain(end as usize));
            }
        }
        for clique in due {
            let (lost, gained) = if clique.side == Side::Start { (clique.price, 0.0) } else { (0.0, clique.price) };
            for &node in clique.members.iter() {
                scans[node as usize].for_start -= lost;
                scans[node as usize].for_end += gained;
            }
        }
    }
    scans
}

/// The running sum of prices less gaps, just before a time's contacts or just after them.
#[derive(Clone, Copy)]
struct Level {
    sum: f64,
    time: i64,
}

impl Priced for IntervalList {
    fn pick(instance: &Instance, offer: Offer, _: Option<&[Domain]>, most: usize, picks: &mut [Self]) -> f64 {
        let mut total = 0.0;
        for (row, pick) in instance.rows.iter().zip(picks) {
            let profit;
            (profit, *pick) = most_profitable(row, offer.prices, most);
            total += profit;
        }
        total
    }
}

/// An interval earns the rise of the running sum from its start to its end. Rises that overlap are
/// paired up anew, as their whole and the dip within it, after which the best are the greatest pairs.
fn most_profitable(row: &Row, prices: &[f64], most: usize) -> (f64, IntervalList) {
    let (mut open, mut pairs) = (Vec::<[Level; 2]>::new(), Vec::new());
    let (mut sum, mut previous) = (0.0, row.range().start);
    for together in row.chunk_by(|one, other| one.time == other.time) {
        let time = together[0].time;
        sum -= (time - previous) as f64;
        previous = time;
        let mut low = Level { sum, time };
        sum += together.iter().map(|incidence| prices[incidence.contact as usize]).sum::<f64>();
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
