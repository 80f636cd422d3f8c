//! `nodes-first`: the paper's APXFGS and its variant for k patterns.
//!
//! FairSelect picks nodes greedily, which reaches at least half the best fair utility. SumGen mines
//! patterns around each of them. Without a limit on patterns, these are picked by nodes described over
//! edges missed; with one, by edges covered. Swaps then describe as many of the other nodes as they can.
//! FairSelect takes O(n + m) at worst and far less as a rule; the rest is bounded by the work allowed.

use std::collections::BTreeSet;

use roaring::RoaringBitmap;

use super::describer::{Coverage, Describer};
use crate::algo::lazy_greedy::LazyGreedy;
use crate::store::NodeId;
use crate::summarize::instance::{Instance, Measure, Quota, ValuedSet};
use crate::summarize::mine::Candidate;

/// A large graph's selection is first sought among about so many nodes for each place: memory against a second try.
const FIRST_TRIED_PER_PLACE: usize = 100;
/// The worth that they must have is estimated from one node in so many.
const SAMPLED_ONE_IN: usize = 61;

/// FairSelect over all eligible nodes. It adds a node that gains nothing only to meet a lower bound.
pub(crate) fn fair_select(instance: Instance, measure: &Measure, worths: &[f64], quota: Quota) -> Vec<NodeId> {
    let mut sample: Vec<f64> = worths.iter().step_by(SAMPLED_ONE_IN).copied().collect();
    let rank = (FIRST_TRIED_PER_PLACE * instance.places()).div_ceil(SAMPLED_ONE_IN);
    if 4 * rank < sample.len() {
        let floor = *sample.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1;
        if let (chosen, true) = select_above(instance, measure, worths, quota.clone(), floor) {
            return chosen;
        }
    }
    select_above(instance, measure, worths, quota, f64::NEG_INFINITY).0
}

/// The same among the nodes that are worth more than `floor`, and whether no other would have been taken.
fn select_above(
    instance: Instance,
    measure: &Measure,
    worths: &[f64],
    mut quota: Quota,
    floor: f64,
) -> (Vec<NodeId>, bool) {
    let Instance { groups, control, .. } = instance;
    let mut queue = LazyGreedy::new(
        groups
            .eligible_nodes()
            .filter(|&(node, _)| worths[node as usize] > floor && !groups.is_included(node))
            .map(|(node, group)| ((node, group as u32), worths[node as usize])),
    );
    let mut chosen = ValuedSet::new(instance, measure);
    while !quota.is_full()
        && let Some(((node, group), gain)) = queue.pop(|(node, group)| {
            // Once told to stop, it takes nodes at their worth.
            let gain = || if control.should_stop() { worths[node as usize] } else { chosen.gain(node) };
            quota.admits(group as usize).then(gain).filter(|&gain| gain > 0.0 || quota.is_short(group as usize))
        })
        && gain > floor
    {
        chosen.insert(node);
        quota.add(group as usize);
    }
    (chosen.nodes.into_iter().collect(), quota.is_full())
}

/// Patterns for the selected rows.
pub(crate) fn describe(mut describer: Describer, selected: &[u32]) -> Vec<Candidate> {
    selected.iter().for_each(|&row| describer.targets[row as usize] = true);
    let by_ratio = describer.instance.options.patterns == 0;
    cover_greedily(&mut describer, selected, by_ratio);
    describer.swap()
}

/// SumGen around each seed, then the greedy cover: by nodes described over edges missed, or by edges covered.
pub(crate) fn cover_greedily(describer: &mut Describer, seeds: &[u32], by_ratio: bool) {
    let mut candidates: Vec<(Candidate, Coverage)> = Vec::new();
    let mut seen = BTreeSet::new();
    for &seed in seeds {
        if !describer.has_time(0.5) {
            break;
        }
        for candidate in describer.sum_gen(seed, 3) {
            if describer.benefit(&candidate) > Some(0) && seen.insert(candidate.rows.clone()) {
                let coverage = describer.coverage(&candidate);
                candidates.push((candidate, coverage));
            }
        }
    }

    let mut queue = LazyGreedy::new((0..candidates.len()).map(|index| (index, f64::INFINITY)));
    let mut covered = RoaringBitmap::new();
    while describer.has_room()
        && let Some((index, _)) = queue.pop(|index| {
            let (candidate, coverage) = &candidates[index];
            describer.benefit(candidate).filter(|&benefit| benefit > 0)?;
            let is_news = |&&row: &&u32| describer.targets[row as usize] && !describer.is_described(row);
            Some(match by_ratio {
                true => coverage.ratio(candidate.rows.iter().filter(is_news).count()),
                false => coverage.covered.difference_len(&covered) as f64,
            })
        })
    {
        covered |= &candidates[index].1.covered;
        describer.push(candidates[index].0.clone());
    }
}
