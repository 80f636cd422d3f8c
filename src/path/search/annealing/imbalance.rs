//! How far counts are from fair, in nodes.

use crate::path::instance::Rules;

pub(super) struct Imbalance<'a> {
    rules: &'a Rules,
    /// The least count of each group on any fair path.
    floors: Vec<usize>,
}

impl<'a> Imbalance<'a> {
    pub(super) fn new(rules: &'a Rules, forced_counts: &[usize]) -> Self {
        Self { rules, floors: rules.needs(forced_counts).least }
    }

    /// 0 for fair counts, and else at least 1. It mixes the nodes that would have to be added, with the
    /// weight `growth`, and the fewest that would have to be added or dropped. The first draws a path
    /// up to its most frequent group, and the second to its middle one.
    pub(super) fn of(&self, counts: &[usize], growth: f64) -> f64 {
        if self.rules.accept(counts) {
            return 0.0;
        }
        let needs = self.rules.needs(counts);
        let missing = needs.least.iter().zip(counts).map(|(least, count)| (least - count) as f64).sum::<f64>()
            + needs.more as f64;
        let excess: f64 =
            counts.iter().zip(&self.rules.upper).map(|(count, &upper)| count.saturating_sub(upper) as f64).sum();
        (excess + growth * missing + (1.0 - growth) * self.edits(counts)).max(1.0)
    }

    fn edits(&self, counts: &[usize]) -> f64 {
        let Rules { spread, ratio, margin, shares, .. } = self.rules;
        let mut raised: Vec<f64> =
            counts.iter().zip(&self.floors).map(|(&count, &floor)| count.max(floor) as f64).collect();
        let total: f64 = raised.iter().sum();
        let mut edits = total - counts.iter().sum::<usize>() as f64;
        for (count, (low, high)) in raised.iter().zip(shares.iter().flatten()) {
            edits += (low * total - count).max(count - high * total).max(0.0);
        }
        raised.sort_unstable_by(|one, other| other.total_cmp(one));
        edits += margin.map_or(0.0, |margin| (raised[0] - raised.get(1).unwrap_or(&0.0) - margin as f64).max(0.0));
        // The greatest and the least must come together, then the next two, and so on.
        for (high, low) in raised.iter().zip(raised.iter().rev()) {
            let by_spread = spread.map_or(0.0, |spread| high - low - spread as f64);
            edits += by_spread.max(ratio.map_or(0.0, |ratio| high / ratio - low)).max(0.0);
        }
        edits
    }

    /// The number of groups that every fair path visits and these counts do not.
    pub(super) fn misses(&self, counts: &[usize]) -> usize {
        counts.iter().zip(&self.floors).filter(|&(&count, &floor)| count == 0 && floor > 0).count()
    }

    /// The groups of which a path with these counts needs more.
    pub(super) fn lacking(&self, counts: &[usize]) -> Vec<usize> {
        let least = self.rules.needs(counts).least;
        (0..counts.len()).filter(|&group| least[group] > counts[group]).collect()
    }
}
