//! Which nodes the kernel offers to the solver.

use std::collections::BTreeMap;

use super::shards::{Candidate, Limit, Merit, Nominee, Shards};
use crate::store::NodeId;
use crate::summarize::choose::Summary;
use crate::summarize::instance::{Groups, Instance, Quota, ValuedSet};
use crate::summarize::{Objective, Options};

const SPARE_PER_PLACE: usize = 10;

/// How large a kernel gets.
#[derive(Clone, Copy)]
pub(crate) struct Sizing {
    /// Beyond the best of each group, nodes are offered by their worth: so many at least, while their edges last.
    /// More let rules reach further down, and cost the first peer memory and time at every refresh.
    pub(crate) spare_nodes: usize,
    pub(crate) spare_edges: u64,
    /// Nodes that are drawn at random, so that the solver sees what its rules must keep out.
    pub(crate) decoys: usize,
    /// A candidate with more neighbours than this is sampled. Less spares memory, and blurs how such nodes overlap.
    pub(crate) large_degree: f64,
}

impl Default for Sizing {
    fn default() -> Self {
        Self { spare_nodes: 3000, spare_edges: 500_000, decoys: 200, large_degree: 50_000.0 }
    }
}

impl Sizing {
    /// The sample grows with the degree, so that large nodes keep their order.
    fn kept_neighbors(self, degree: u32) -> f64 {
        let (degree, large) = (f64::from(degree), self.large_degree);
        if degree <= large { degree } else { large * (1.0 + (degree / large).ln()) }
    }
}

/// Enough of each group for rules to have a choice.
fn enough(groups: &Groups, options: &Options) -> Limit {
    let needed = |(group, name): (usize, &String)| (name.clone(), 2 * groups.room(group, options.size) + 8);
    Limit::ByGroup(groups.names.iter().enumerate().map(needed).collect())
}

pub(super) struct Candidates {
    degrees: BTreeMap<String, u32>,
    sizing: Sizing,
    /// Whether large nodes may be sampled.
    pub(super) samples: bool,
}

impl Candidates {
    /// `members` is the selection that the user has seen.
    pub(super) fn nominate(
        shards: &mut dyn Shards,
        groups: &Groups,
        options: &Options,
        sizing: Sizing,
        members: &[String],
    ) -> Self {
        let mut candidates = Self { degrees: BTreeMap::new(), sizing, samples: !options.expand };
        let named = options.include.iter().chain(&options.explain).chain(members).cloned().collect();
        candidates.add(shards.nominate(Merit::Named(named), Limit::InAll(usize::MAX)));
        candidates.add(shards.nominate(Merit::Worth, enough(groups, options)));
        if matches!(options.utility, Objective::Coverage) {
            candidates.add(shards.nominate(Merit::Hub, enough(groups, options)));
        }
        let spare = sizing.spare_nodes.max(SPARE_PER_PLACE * groups.capacity(options.size));
        let mut edges_left = sizing.spare_edges.max(options.search.work(sizing.spare_edges)) as f64;
        for (merit, count) in [(Merit::Chance, sizing.decoys), (Merit::Worth, spare)] {
            let mut nominees = shards.nominate(merit, Limit::InAll(count));
            nominees.retain(|nominee| !candidates.degrees.contains_key(&nominee.name));
            candidates.add(nominees.into_iter().take_while(|nominee| {
                edges_left -= sizing.kept_neighbors(nominee.degree);
                edges_left >= 0.0
            }));
        }
        candidates
    }

    pub(super) fn add(&mut self, nominees: impl IntoIterator<Item = Nominee>) {
        self.degrees.extend(nominees.into_iter().map(|Nominee { name, degree }| (name, degree)));
    }

    pub(super) fn list(&self, options: &Options) -> Vec<Candidate> {
        let candidate = |(name, &degree): (&String, &u32)| {
            // An explanation counts the node's neighbours.
            let is_whole = !self.samples || degree == 0 || options.explain.as_ref() == Some(name);
            let share = if is_whole { 1.0 } else { self.sizing.kept_neighbors(degree) / f64::from(degree) };
            Candidate { name: name.clone(), share }
        };
        self.degrees.iter().map(candidate).collect()
    }
}

/// Nodes outside the kernel that would add more to the greedy selection than a member whose place they could take.
pub(super) fn challengers(shards: &mut dyn Shards, instance: Instance, summary: &Summary) -> Vec<Nominee> {
    let (Instance { graph, groups, options, .. }, greedy) = (instance, &summary.yardsticks.greedy);
    // By a sum, the best nodes of each group are the best choice.
    let Some(unseen) = groups.unseen.as_ref().filter(|_| summary.pool().measure.is_coverage()) else {
        return Vec::new();
    };
    let free = greedy.iter().filter(|&&node| !groups.is_included(node));
    let free: Vec<(NodeId, usize)> = free.filter_map(|&node| Some((node, groups.of(node)?))).collect();
    let (mut chosen, mut quota) = (ValuedSet::new(instance, &summary.pool().measure), Quota::new(instance));
    for &(node, group) in &free {
        chosen.insert(node);
        quota.add(group);
    }
    let mut least_margins = vec![f64::INFINITY; groups.names.len()];
    for &(node, group) in &free {
        chosen.remove(node);
        least_margins[group] = least_margins[group].min(chosen.gain(node));
        chosen.insert(node);
    }
    let price = |group: usize| {
        let yielding = (0..least_margins.len()).filter(|&other| quota.admits_instead(group, other));
        if quota.admits(group) { 0.0 } else { yielding.map(|other| least_margins[other]).fold(f64::INFINITY, f64::min) }
    };
    let prices =
        groups.names.iter().enumerate().map(|(group, name)| (name.clone(), price(group), unseen.worths[group]));
    let prices: BTreeMap<String, f64> =
        prices.filter(|(_, price, worth)| worth > price).map(|(name, price, _)| (name, price)).collect();
    if prices.is_empty() {
        return Vec::new();
    }
    let selection = greedy.iter().map(|&node| graph.name(node).to_owned()).collect();
    shards.nominate(Merit::Gain { selection, prices }, enough(groups, options))
}
