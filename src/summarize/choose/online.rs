//! `online`: the paper's Online-APXFGS and Inc-FGS.
//!
//! Online-APXFGS is one pass over the eligible nodes in the order of their ids.
//!
//! A node's weight is its gain on arrival. It is taken if there is room, or in place of the lightest
//! node that makes room if it weighs at least twice that one (UpdateVp), and otherwise joins its group's
//! bucket. This reaches at least a quarter of the best fair utility, in O(m + n × groups). Each node
//! taken has patterns mined around it alone (UpdateP), and PostSelect makes up the lower bounds.
//! Patterns never bear on the selection, so the pass is recorded first and UpdateP follows the record.
//!
//! Inc-FGS resumes the pass at each refresh, with the nodes that the changes affect as its arrivals
//! (IncFairSel). It keeps the patterns that still serve, and mines new ones around the nodes that lack one.
//! As edges may also go, the nodes that it holds are first weighed again, in the order in which they came.

use std::collections::BTreeSet;

use super::describer::Describer;
use super::nodes_first::cover_greedily;
use crate::algo::lazy_greedy::LazyGreedy;
use crate::store::NodeId;
use crate::summarize::instance::{Instance, Measure, Quota, ValuedSet};
use crate::summarize::mine::Candidate;

pub(crate) struct Pass {
    /// The selection less the included nodes, in the order of arrival.
    pub(crate) held: Vec<NodeId>,
    /// Each node that was taken, with the one that it replaced. A resumed pass keeps no record.
    steps: Option<Vec<(NodeId, Option<NodeId>)>>,
}

impl Pass {
    /// Online-APXFGS.
    pub(crate) fn run(instance: Instance, measure: &Measure) -> Self {
        Self::stream(instance, measure, &[], instance.groups.eligible_nodes().map(|(node, _)| node))
    }

    /// IncFairSel.
    pub(crate) fn resume(
        instance: Instance,
        measure: &Measure,
        held: &[NodeId],
        arrivals: impl Iterator<Item = NodeId>,
    ) -> Self {
        Self { steps: None, ..Self::stream(instance, measure, held, arrivals) }
    }

    fn stream(
        instance: Instance,
        measure: &Measure,
        earlier: &[NodeId],
        arrivals: impl Iterator<Item = NodeId>,
    ) -> Self {
        let Instance { groups, control, .. } = instance;
        let (mut chosen, mut quota, mut steps) = (ValuedSet::new(instance, measure), Quota::new(instance), Vec::new());
        // Weights are not negative, so their bits sort as they do.
        let mut weights: Vec<BTreeSet<(u64, NodeId)>> = vec![BTreeSet::new(); groups.names.len()];
        let arrivals = arrivals.take_while(|_| !control.should_stop()).map(|node| (node, false));
        for (node, was_held) in earlier.iter().map(|&node| (node, true)).chain(arrivals) {
            let Some(group) = groups.of_eligible(node).filter(|_| !chosen.nodes.contains(&node)) else { continue };
            let lightest = (!quota.admits(group)).then(|| {
                let yielding = (0..weights.len()).filter(|&other| quota.admits_instead(group, other));
                yielding.filter_map(|other| Some((*weights[other].first()?, other))).min()
            });
            let needed = lightest.map_or(0.0, |lightest| {
                lightest.map_or(f64::INFINITY, |((weight, _), _)| 2.0 * f64::from_bits(weight))
            });
            let may_suffice = measure.worth(instance, node).is_ok_and(|worth| worth >= needed);
            let weight = if may_suffice { chosen.gain(node).max(0.0).abs() } else { 0.0 };
            if weight < needed || (weight == 0.0 && !(was_held && lightest.is_none())) {
                continue;
            }
            let evicted = lightest.flatten().map(|((_, evicted), other)| {
                weights[other].pop_first();
                quota.remove(other);
                chosen.remove(evicted);
                evicted
            });
            weights[group].insert((weight.to_bits(), node));
            quota.add(group);
            chosen.insert(node);
            steps.push((node, evicted));
        }
        steps.extend(post_select(instance, measure, &mut chosen, quota).into_iter().map(|node| (node, None)));
        let mut held: Vec<NodeId> =
            steps.iter().rev().map(|&(node, _)| node).filter(|node| chosen.nodes.remove(node)).collect();
        held.reverse();
        Self { held, steps: Some(steps) }
    }

    /// Every node that the patterns must know of.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = NodeId> {
        self.steps.iter().flatten().map(|&(node, _)| node).chain(self.held.iter().copied())
    }

    /// The patterns. Inc-FGS starts from the `earlier` ones.
    pub(crate) fn describe(
        &self,
        mut describer: Describer,
        earlier: impl Iterator<Item = Candidate>,
    ) -> Vec<Candidate> {
        let pool = describer.pool;
        let Some(steps) = &self.steps else {
            pool.rows_of(self.held.iter().copied()).for_each(|row| describer.targets[row as usize] = true);
            describer.inherit(earlier);
            let open: Vec<u32> =
                pool.rows_of(self.held.iter().copied()).filter(|&row| !describer.is_described(row)).collect();
            cover_greedily(&mut describer, &open, true);
            for row in open {
                if !describer.is_described(row) && !describer.has_room() && describer.has_time(1.0) {
                    update_patterns(&mut describer, row);
                }
            }
            return describer.candidates;
        };
        for &(taken, evicted) in steps {
            if let Some(row) = evicted.and_then(|node| pool.row_of(node)) {
                describer.targets[row] = false;
            }
            if let Some(row) = pool.row_of(taken) {
                describer.targets[row] = true;
                if !describer.is_described(row as u32) && describer.has_time(0.5) {
                    update_patterns(&mut describer, row as u32);
                }
            }
        }
        describer.swap()
    }
}

/// PostSelect: the best nodes of the groups that are short.
fn post_select(instance: Instance, measure: &Measure, chosen: &mut ValuedSet, mut quota: Quota) -> Vec<NodeId> {
    let mut added = Vec::new();
    if quota.shortfall() == 0 {
        return added;
    }
    let buckets =
        instance.groups.eligible_nodes().filter(|(node, group)| quota.is_short(*group) && !chosen.nodes.contains(node));
    let mut queue = LazyGreedy::new(buckets.map(|member| (member, measure.worth(instance, member.0).unwrap_or(0.0))));
    while quota.shortfall() > 0
        && let Some(((node, group), _)) = queue.pop(|(node, group)| quota.is_short(group).then(|| chosen.gain(node)))
    {
        quota.add(group);
        chosen.insert(node);
        added.push(node);
    }
    added
}

/// UpdateP: the node's pattern of best ratio goes in, if need be in place of the one that serves least,
/// unless more nodes would then lack a pattern.
fn update_patterns(describer: &mut Describer, row: u32) {
    let weakest = (0..describer.candidates.len()).min_by_key(|&index| describer.service(&describer.candidates[index]));
    let old = weakest.filter(|_| !describer.has_room()).map(|index| describer.take(index));
    let to_beat = old.as_ref().and_then(|old| describer.benefit(old)).unwrap_or(0).max(1);
    let mut mined = describer.sum_gen(row, 3);
    mined.retain(|candidate| describer.benefit(candidate) >= Some(to_beat));
    let rated = mined.into_iter().map(|candidate| {
        let described = candidate.rows.iter().filter(|&&row| describer.targets[row as usize]).count();
        (describer.coverage(&candidate).ratio(described), candidate)
    });
    if let Some(candidate) = rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, candidate)| candidate).or(old) {
        describer.push(candidate);
    }
}
