//! Checks the utility, the reach of each group, and the upper bound against a greedy selection.

use std::cmp::Reverse;
use std::collections::{BTreeSet, BinaryHeap};

use super::is_close;
use super::membership::Membership;
use crate::problem::{Flaw, require};
use crate::store::{Graph, NodeId};
use crate::summarize::options::Objective;
use crate::summarize::{Options, Solution};

/// A cascade's figures may be off by this share, beyond what chance explains.
const CASCADE_TOLERANCE: f64 = 0.05;
const STANDARD_ERRORS: f64 = 5.0;
/// The simulation ends with so many runs, or so many edges tried.
const RUNS: u32 = 4000;
const TRIALS: usize = 100_000_000;

/// The distinct nodes with an edge to this one.
fn in_neighbors(graph: &Graph, node: NodeId) -> Vec<NodeId> {
    let incoming = graph.links(node).iter().filter(|link| !graph.is_directed() || !link.is_outgoing());
    let mut others: Vec<NodeId> = incoming.map(|link| link.node).collect();
    others.sort_unstable();
    others.dedup();
    others
}

fn counts(options: &Options, graph: &Graph, node: NodeId) -> bool {
    options.audience.as_ref().is_none_or(|label| graph.node_ref(node).label() == label)
}

/// A growing set of nodes and its utility.
struct Valuation<'a> {
    options: &'a Options,
    graph: &'a Graph,
    nodes: Vec<NodeId>,
    reached: Vec<bool>,
    value: f64,
}

impl<'a> Valuation<'a> {
    fn new(options: &'a Options, graph: &'a Graph, nodes: &BTreeSet<NodeId>) -> Self {
        let value = if let Objective::Custom(utility) = &options.utility { utility.value(&[]) } else { 0.0 };
        let mut valuation = Self { options, graph, nodes: Vec::new(), reached: vec![false; graph.node_bound()], value };
        nodes.iter().for_each(|&node| valuation.add(node));
        valuation
    }

    fn newly_reached(&self, node: NodeId) -> Vec<NodeId> {
        let mut others = in_neighbors(self.graph, node);
        others.retain(|&other| !self.reached[other as usize] && counts(self.options, self.graph, other));
        others
    }

    fn gain(&self, node: NodeId) -> f64 {
        match &self.options.utility {
            Objective::Coverage | Objective::Cascade(_) => self.newly_reached(node).len() as f64,
            Objective::Sum(name) => {
                let text = self.graph.find_attr(name).and_then(|attr| self.graph.attr_text(node, attr));
                text.and_then(|text| text.trim().parse().ok()).unwrap_or(0.0)
            }
            Objective::Custom(utility) => {
                let nodes: Vec<_> = self.nodes.iter().chain([&node]).map(|&node| self.graph.node_ref(node)).collect();
                utility.value(&nodes) - self.value
            }
        }
    }

    fn add(&mut self, node: NodeId) {
        self.value += self.gain(node);
        self.newly_reached(node).into_iter().for_each(|other| self.reached[other as usize] = true);
        self.nodes.push(node);
    }
}

pub(super) fn check(
    options: &Options,
    graph: &Graph,
    membership: &Membership,
    solution: &Solution,
    selected: &BTreeSet<NodeId>,
) -> Result<(), Flaw> {
    if let Objective::Cascade(probability) = options.utility {
        return check_cascade(options, graph, membership, solution, selected, probability);
    }
    let valuation = Valuation::new(options, graph, selected);
    require!(
        is_close(solution.utility, valuation.value),
        "the utility is {}, not {}",
        valuation.value,
        solution.utility
    );
    let reached = membership.count(graph.node_ids().filter(|&node| valuation.reached[node as usize]));
    for ((name, group), actual) in solution.groups.iter().zip(reached) {
        require!(group.reached.is_none_or(|claimed| claimed == actual), "the list reaches {actual} of group {name:?}");
    }
    let witness = if membership.is_feasible(options) { greedy_utility(options, graph, membership) } else { 0.0 };
    let reachable = witness.max(valuation.value);
    require!(
        solution.upper_bound >= reachable || is_close(solution.upper_bound, reachable),
        "the upper bound is {}, but a fair selection reaches {reachable}",
        solution.upper_bound
    );
    Ok(())
}

/// Simulates anew, with a coin for every pair of nodes.
fn check_cascade(
    options: &Options,
    graph: &Graph,
    membership: &Membership,
    solution: &Solution,
    selected: &BTreeSet<NodeId>,
    probability: f64,
) -> Result<(), Flaw> {
    let next: Vec<Vec<NodeId>> = (0..graph.node_bound() as NodeId).map(|node| in_neighbors(graph, node)).collect();
    let (mut rng, mut last_run) = (fastrand::Rng::with_seed(!options.search.seed), vec![0; graph.node_bound()]);
    // The sums of the spreads and of their squares, in each group and then in all.
    let (mut moments, mut runs, mut trials) = (vec![[0.0; 2]; membership.groups.len() + 1], 0, 0);
    while runs < RUNS && trials < TRIALS {
        runs += 1;
        let (mut active, mut done) = (Vec::from_iter(selected.iter().copied()), 0);
        active.iter().for_each(|&node| last_run[node as usize] = runs);
        while let Some(others) = active.get(done).map(|&node| &next[node as usize]) {
            (done, trials) = (done + 1, trials + others.len());
            let hit = others.iter().filter(|_| rng.f64() < probability);
            active.extend(hit.filter(|&&other| std::mem::replace(&mut last_run[other as usize], runs) != runs));
        }
        active.retain(|&node| counts(options, graph, node));
        let spreads = membership.count(active.iter().copied()).into_iter().chain([active.len()]);
        for ([sum, squares], spread) in moments.iter_mut().zip(spreads) {
            (*sum, *squares) = (*sum + spread as f64, *squares + (spread as f64).powi(2));
        }
    }
    let reached = solution
        .groups
        .iter()
        .map(|(name, group)| (format!("in group {name:?}"), group.reached.map(|count| count as f64), 0.5));
    let claims = reached.chain([("in all".to_owned(), Some(solution.utility), 0.01)]);
    for ((place, claimed, rounding), [sum, squares]) in claims.zip(moments) {
        let runs = f64::from(runs);
        let (mean, error) = (sum / runs, (squares - sum * sum / runs).max(0.0).sqrt() / runs);
        let allowed = (CASCADE_TOLERANCE * mean).max(STANDARD_ERRORS * error) + rounding;
        require!(
            claimed.is_none_or(|claimed| (claimed - mean).abs() <= allowed),
            "the cascade reaches about {mean:.1} {place}"
        );
    }
    require!(solution.upper_bound >= solution.utility, "the upper bound is below the utility");
    Ok(())
}

/// What one good fair selection is worth, as a witness against a bound that is too low.
fn greedy_utility(options: &Options, graph: &Graph, membership: &Membership) -> f64 {
    let mut valuation = Valuation::new(options, graph, &membership.included);
    let key = |gain: f64| gain.max(0.0).abs().to_bits();
    let first_key = |node: NodeId| match options.utility {
        Objective::Coverage => key(graph.links(node).len() as f64),
        _ => key(valuation.gain(node)),
    };
    let free = membership.eligible().filter(|(node, _)| !membership.included.contains(node));
    let mut queue: BinaryHeap<_> = free.map(|(node, group)| (first_key(node), Reverse(node), group)).collect();
    let mut taken = membership.count(membership.included.iter().copied());
    let mut spare = options.size
        - membership.groups.iter().zip(&taken).map(|((_, group), &taken)| group.lower.max(taken)).sum::<usize>();
    while let Some((stale, Reverse(node), group)) =
        queue.pop().filter(|top| top.0 > 0 && valuation.nodes.len() < options.size)
    {
        let bounds = membership.groups[group].1;
        if taken[group] == bounds.upper || (taken[group] >= bounds.lower && spare == 0) {
            continue;
        }
        let fresh = key(valuation.gain(node));
        if fresh < stale {
            queue.push((fresh, Reverse(node), group));
        } else {
            spare -= usize::from(taken[group] >= bounds.lower);
            taken[group] += 1;
            valuation.add(node);
        }
    }
    valuation.value
}
