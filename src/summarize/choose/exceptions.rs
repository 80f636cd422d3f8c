//! From the rules' matches to a selection that is fair and good enough, by the fewest exceptions.

use super::gains::Gains;
use crate::summarize::instance::Instance;

/// Below this share of the greedy utility, exceptions serve the user better than exact rules.
const LEAST_SHARE: f64 = 0.6;
/// The same for the least share reached of a group, which `--even-reach` puts before all else.
const LEAST_EVENNESS: f64 = 0.95;

/// What the best selection without rules comes to.
pub(crate) struct Benchmark {
    /// In the order in which they were picked, with the gain of each.
    pub(crate) picks: Vec<(u32, f64)>,
    /// By the measure of the search, and as plain utility.
    pub(crate) value: f64,
    pub(crate) utility: f64,
}

impl Benchmark {
    /// Whether the set in `gains`, which has this value, is good enough.
    pub(crate) fn is_met(&self, gains: &Gains, value: f64) -> bool {
        match gains.group_reach() {
            Some(reach) => {
                reach.least_share() >= LEAST_EVENNESS * reach.aim && reach.total as f64 >= LEAST_SHARE * self.utility
            }
            None => value >= LEAST_SHARE * self.value,
        }
    }
}

/// Drops the rows that overflow, weakest first, and adds those that the lower bounds need. With no rule to
/// stay true to, `to_the_brim` fills the other places too.
pub(crate) fn make_fair(instance: Instance, gains: &mut Gains, bonuses: &[f64], to_the_brim: bool) {
    let mut quota = gains.quota(instance);
    if quota.overflow() > 0 {
        gains.refresh();
        let mut rows: Vec<(f64, u32)> =
            gains.free_rows().map(|row| (gains.margin(row) + bonuses[row as usize], row)).collect();
        rows.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, row) in rows {
            if quota.has_surplus(gains.group(row)) {
                quota.remove(gains.group(row));
                gains.toggle(row);
            }
        }
    }
    gains.fill(&mut quota, |row| bonuses[row as usize], to_the_brim);
}

/// Exchanges rows of a fair selection for the benchmark's until it is good enough. That ends at the latest
/// with all of those, as the selections within the bounds form a matroid.
pub(crate) fn make_good(instance: Instance, gains: &mut Gains, benchmark: &Benchmark) {
    let mut quota = gains.quota(instance);
    loop {
        let value = gains.value();
        if benchmark.is_met(gains, value) {
            return;
        }
        let (mut missing, mut spare): (Vec<u32>, Vec<u32>) = (Vec::new(), gains.free_rows().collect());
        for &(row, _) in &benchmark.picks {
            if gains.contains(row) { spare.retain(|&other| other != row) } else { missing.push(row) }
        }
        let rated: Vec<(f64, u32)> = missing.into_iter().rev().map(|row| (gains.measure(row), row)).collect();
        let Some((_, new)) = rated.into_iter().max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        gains.toggle(new);
        quota.add(gains.group(new));
        spare.retain(|&row| quota.has_surplus(gains.group(row)));
        let rated: Vec<(f64, u32)> = spare.into_iter().map(|row| (gains.measure(row), row)).collect();
        if let Some((_, old)) = rated.into_iter().min_by(|a, b| a.0.total_cmp(&b.0)) {
            gains.toggle(old);
            quota.remove(gains.group(old));
        }
    }
}
