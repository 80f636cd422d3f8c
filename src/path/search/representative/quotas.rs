//! The rules as sets of lower and upper bounds, which is all that the matroid can express.
//!
//! Each rule that compares groups becomes bounds once something is guessed: the least count, the two
//! leading groups with the second's count, or the number of grouped nodes. A path is fair exactly
//! when it meets the bounds of some combination of guesses.

use std::collections::BTreeSet;

use crate::path::instance::{Rules, round_down};
use crate::path::reduce::Subgraph;
use crate::path::search::budget::{Budget, Limit};

/// The least and greatest count of each group, and last of the nodes without one.
pub(super) type Quota = Vec<(usize, usize)>;

/// Quotas that a path of `nodes` nodes might meet, and that together allow just the fair ones.
pub(super) fn enumerate(
    subgraph: &Subgraph,
    rules: &Rules,
    nodes: usize,
    budget: &mut Budget,
) -> Result<BTreeSet<Quota>, Limit> {
    let (groups, ends) = (rules.group_count(), subgraph.forced_counts());
    let ungrouped = subgraph.node_count() - subgraph.available.iter().sum::<usize>();
    let given = (0..groups).map(|i| (rules.lower[i].max(ends[i]), rules.upper[i].min(subgraph.available[i])));
    let mut quotas: BTreeSet<Quota> = tighten(given.chain([(0, ungrouped)]), nodes).into_iter().collect();
    if rules.spread.is_some() || rules.ratio.is_some() {
        let guesses = (0..=nodes / groups).map(|least| by_least_count(rules, least, nodes));
        quotas = narrow(&quotas, guesses, nodes, budget)?;
    }
    if rules.shares.is_some() {
        let guesses = (0..=nodes).map(|total| rules.quotas(total).chain([(nodes - total, nodes - total)]).collect());
        quotas = narrow(&quotas, guesses, nodes, budget)?;
    }
    if let Some(margin) = rules.margin {
        quotas = narrow(&quotas, by_leaders(groups, margin.min(nodes), nodes), nodes, budget)?;
    }
    Ok(quotas)
}

fn by_least_count(rules: &Rules, least: usize, nodes: usize) -> Quota {
    let by_spread = rules.spread.map_or(nodes, |spread| least.saturating_add(spread));
    let by_ratio = rules.ratio.map_or(nodes, |ratio| round_down(ratio * least as f64));
    std::iter::repeat_n((least, by_spread.min(by_ratio)), rules.group_count()).chain([(0, nodes)]).collect()
}

fn by_leaders(groups: usize, margin: usize, nodes: usize) -> impl Iterator<Item = Quota> {
    let lone = (groups == 1).then(|| vec![(0, margin), (0, nodes)]);
    let pairs = (0..groups).flat_map(move |first| (0..groups).map(move |second| (first, second)));
    let guesses = pairs.filter(|(first, second)| first != second).flat_map(move |(first, second)| {
        (0..=nodes / 2).map(move |count| {
            let mut quota = vec![(0, count); groups + 1];
            (quota[first], quota[second], quota[groups]) = ((count, count + margin), (count, count), (0, nodes));
            quota
        })
    });
    guesses.chain(lone)
}

/// Each quota met together with each guess.
fn narrow(
    quotas: &BTreeSet<Quota>,
    guesses: impl Iterator<Item = Quota>,
    nodes: usize,
    budget: &mut Budget,
) -> Result<BTreeSet<Quota>, Limit> {
    let mut narrowed = BTreeSet::new();
    for guess in guesses.take_while(|_| !quotas.is_empty()) {
        for quota in quotas {
            budget.spend(quota.len())?;
            budget.hold(narrowed.len() * size_of_val(quota.as_slice()))?;
            narrowed.extend(tighten(quota.iter().zip(&guess).map(|(a, b)| (a.0.max(b.0), a.1.min(b.1))), nodes));
        }
    }
    Ok(narrowed)
}

/// The bounds as tight as a total of `nodes` makes them, or `None` if they cannot add up to it.
fn tighten(bounds: impl Iterator<Item = (usize, usize)>, nodes: usize) -> Option<Quota> {
    let quota: Quota = bounds.map(|(low, high)| (low <= high).then_some((low, high))).collect::<Option<_>>()?;
    let spare = nodes.checked_sub(quota.iter().map(|bound| bound.0).sum())?;
    let excess = quota.iter().map(|bound| bound.1).sum::<usize>().checked_sub(nodes)?;
    Some(quota.iter().map(|&(low, high)| (low.max(high.saturating_sub(excess)), high.min(low + spare))).collect())
}
