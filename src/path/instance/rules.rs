//! The fairness rules, as tests on a vector with a count for each group.

use super::groups::Groups;
use crate::path::options::Options;

/// Keeps `1.1 * 10` from falling short of 11.
const FUZZ: f64 = 1e-9;

/// The greatest count that is at most `value`.
pub(crate) fn round_down(value: f64) -> usize {
    (value + FUZZ).floor() as usize
}

/// The least count that is at least `value`.
pub(crate) fn round_up(value: f64) -> usize {
    (value - FUZZ).ceil() as usize
}

#[derive(Clone, Debug)]
pub(crate) struct Rules {
    pub(crate) spread: Option<usize>,
    pub(crate) ratio: Option<f64>,
    pub(crate) margin: Option<usize>,
    /// Each group's least and greatest share of the grouped nodes on the path.
    pub(crate) shares: Option<Vec<(f64, f64)>>,
    pub(crate) lower: Vec<usize>,
    pub(crate) upper: Vec<usize>,
}

/// What every fair path has, given counts that it has already reached.
#[derive(Debug)]
pub(crate) struct Needs {
    /// The least final count of each group.
    pub(crate) least: Vec<usize>,
    /// How many more grouped nodes it takes than `least` adds up to.
    pub(crate) more: usize,
}

/// The greatest count less the least.
pub(crate) fn spread(counts: &[usize]) -> usize {
    counts.iter().max().unwrap_or(&0) - counts.iter().min().unwrap_or(&0)
}

/// The two greatest counts; a lone group leads a runner-up of 0.
fn leaders(counts: &[usize]) -> (usize, usize) {
    counts.iter().fold((0, 0), |(first, second), &count| (first.max(count), second.max(first.min(count))))
}

impl Rules {
    pub(crate) fn new(options: &Options, groups: &Groups) -> Self {
        let (mut lower, mut upper) = (vec![0; groups.names.len()], vec![usize::MAX; groups.names.len()]);
        for entry in &options.bounds {
            if let Ok(group) = groups.names.binary_search(&entry.group) {
                (lower[group], upper[group]) = (entry.value.lower, entry.value.upper);
            }
        }
        let grouped = groups.sizes.iter().sum::<usize>().max(1) as f64;
        let shares = options.proportional.map(|tolerance| {
            let shares = groups.sizes.iter().map(|&size| size as f64 / grouped);
            shares.map(|share| (share - tolerance, share + tolerance)).collect()
        });
        // Equal counts are the same rule however it is put, and differences make fewer states.
        let is_balance = options.max_ratio == Some(1.0) || (options.max_margin == Some(0) && lower.len() == 2);
        let (spread, ratio) = if is_balance { (Some(0), None) } else { (options.spread(), options.max_ratio) };
        Self { spread, ratio, margin: options.max_margin, shares, lower, upper }
    }

    pub(crate) fn group_count(&self) -> usize {
        self.lower.len()
    }

    /// Whether adding a node to every group never changes the verdict.
    pub(crate) fn sees_only_differences(&self) -> bool {
        let is_unbounded = self.lower.iter().all(|&n| n == 0) && self.upper.iter().all(|&n| n == usize::MAX);
        let compares_with_zero = self.margin.is_some() && self.group_count() == 1;
        is_unbounded && !compares_with_zero && self.ratio.is_none() && self.shares.is_none()
    }

    /// Whether some rule compares one group with others.
    pub(crate) fn compares_groups(&self) -> bool {
        self.spread.is_some() || self.ratio.is_some() || self.margin.is_some() || self.shares.is_some()
    }

    /// Each group's least and greatest count under the proportional rule, among so many grouped nodes.
    pub(crate) fn quotas(&self, total: usize) -> impl Iterator<Item = (usize, usize)> {
        let total = total as f64;
        self.shares.iter().flatten().map(move |&(low, high)| (round_up(low * total), round_down(high * total)))
    }

    pub(crate) fn accept(&self, counts: &[usize]) -> bool {
        let ((first, second), last) = (leaders(counts), counts.iter().copied().min().unwrap_or(0));
        let is_within = |(&count, (low, high))| low <= count && count <= high;
        self.spread.is_none_or(|spread| first - last <= spread)
            && self.ratio.is_none_or(|ratio| first <= round_down(ratio * last as f64))
            && self.margin.is_none_or(|margin| first - second <= margin)
            && counts.iter().zip(self.lower.iter().copied().zip(self.upper.iter().copied())).all(is_within)
            && counts.iter().zip(self.quotas(counts.iter().sum())).all(is_within)
    }

    /// Never asks for too much, but may ask for too little.
    pub(crate) fn needs(&self, counts: &[usize]) -> Needs {
        let sum = |counts: &[usize]| counts.iter().fold(0, |sum: usize, &count| sum.saturating_add(count));
        let mut least: Vec<usize> = counts.iter().zip(&self.lower).map(|(&count, &lower)| count.max(lower)).collect();
        let first = leaders(&least).0;
        let by_spread = self.spread.map_or(0, |spread| first.saturating_sub(spread));
        let by_ratio = self.ratio.map_or(0, |ratio| round_up(first as f64 / ratio).max(first.min(1)));
        least.iter_mut().for_each(|count| *count = by_spread.max(by_ratio).max(*count));

        let shares = least.iter().zip(self.shares.iter().flatten()).filter(|(_, share)| share.1 > 0.0);
        let total = shares.map(|(&count, share)| round_up(count as f64 / share.1)).fold(sum(&least), usize::max);
        least.iter_mut().zip(self.quotas(total)).for_each(|(count, (low, _))| *count = low.max(*count));

        let (first, second) = leaders(&least);
        let by_margin = self.margin.map_or(0, |margin| (first - second).saturating_sub(margin));
        Needs { more: by_margin.max(total.saturating_sub(sum(&least))), least }
    }
}
