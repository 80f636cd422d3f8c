//! Lower bounds on the cost of any plan.
//!
//! The main one is a dual ascent, which charges the members so that a tree costs at least the charges of
//! those that it holds. With quotas, that is at least the smallest charges of each group.

mod ascent;
mod digraph;
pub(crate) mod rounding;

pub(crate) use ascent::Duals;
use ascent::ascend;
use digraph::Digraph;
use rounding::{divide_down, sum_down};

use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::{Hubs, Network};
use crate::schedule::tables::Priced;

/// A copy of the network for each round is made up to this size in all: memory against a bound that sees the deadline.
const MOST_LAYERED: u64 = 8_000_000;
/// Whole numbers below this are added exactly.
pub(crate) const EXACT_SUMS: f64 = (1u64 << 53) as f64;

#[derive(Clone, Debug, Default)]
pub(crate) struct Bound {
    pub(crate) value: f64,
    /// Those on the network itself, which give a part of `value` that a live view can keep current.
    pub(crate) duals: Duals,
}

/// The best of all bounds. The instance's hubs must be the terminals.
pub(crate) fn by_search(instance: &Instance, setting: &Setting) -> Bound {
    let (Instance { network, demand, search, control, .. }, terminals) = (instance, &setting.terminals);
    let duals = ascend(instance, Digraph::flat(*network));
    let mut bound = by_charges(instance, &duals).max(by_distance(instance, setting.is_whole));
    if let Some(tree) = instance.as_tree() {
        bound = bound.max(Priced::lower_bound(&tree, demand));
    }
    if let Some(rounds) = setting.max_rounds.filter(|&rounds| u64::from(rounds + 1) * network.size() <= MOST_LAYERED) {
        bound = bound.max(by_charges(instance, &ascend(instance, Digraph::layered(*network, rounds))));
    }
    if terminals.reach > 1 && demand.fewest_nodes() > 0 {
        // Whoever reaches r terminals still reaches one if r - 1 are left out. If that leaves one, the
        // plan joins all the others to it too.
        let kept = &terminals.vertices[terminals.reach - 1..];
        let with_terminals = (kept.len() == 1).then(|| demand.requiring(&terminals.vertices));
        let network = Network { hubs: &Hubs::free(kept), deadline: None, ..*network };
        let joined = Instance::new(network, with_terminals.as_ref().unwrap_or(demand), search, control);
        let charged = by_charges(&joined, &ascend(&joined, Digraph::flat(network)));
        bound = bound.max(charged).max(by_distance(&joined, setting.is_whole));
    }
    Bound { value: completed(bound, setting), duals }
}

/// The bound or that by counting, rounded up if every cost is whole.
pub(crate) fn completed(bound: f64, setting: &Setting) -> f64 {
    let bound = bound.max(by_counting(setting));
    if setting.is_whole { bound.ceil() } else { bound }
}

fn by_charges(instance: &Instance, duals: &Duals) -> f64 {
    let demand = instance.demand;
    let mut charges = vec![Vec::new(); demand.need.len()];
    for &member in &instance.members {
        let sharers = demand.groups_of(member).iter().filter(|&&group| demand.need[group] > 0);
        let charge = (duals.charges[member as usize], sharers.clone().count() as f64);
        sharers.for_each(|&group| charges[group].push(charge));
    }
    let smallest = |group: usize, part: fn(&(f64, f64)) -> f64| {
        let mut parts: Vec<f64> = charges[group].iter().map(part).collect();
        parts.sort_unstable_by(f64::total_cmp);
        sum_down(parts.into_iter().take(demand.need[group]))
    };
    let together = (0..charges.len()).map(|group| smallest(group, |&(charge, sharers)| divide_down(charge, sharers)));
    (0..charges.len()).map(|group| smallest(group, |(charge, _)| *charge)).fold(sum_down(together), f64::max)
}

/// The distance to the farthest member that some group needs.
fn by_distance(instance: &Instance, is_whole: bool) -> f64 {
    let (demand, mut open) = (instance.demand, instance.demand.need.clone());
    let mut last = None;
    for &member in &instance.members {
        for &group in demand.groups_of(member) {
            last = if open[group] == 1 { Some(member) } else { last };
            open[group] = open[group].saturating_sub(1);
        }
    }
    let distance = last.map_or(0.0, |member| instance.paths.distance[member as usize]);
    let links = std::iter::successors(last, |&vertex| instance.paths.parent.get(vertex as usize).copied()).count();
    if is_whole && distance < EXACT_SUMS { distance } else { distance * (1.0 - links as f64 * f64::EPSILON / 2.0) }
}

/// A bound from the number of activations that any plan needs.
fn by_counting(Setting { demand, terminals, lightest, .. }: &Setting) -> f64 {
    let (senders, reach, terminals) = (demand.fewest_nodes(), terminals.reach, terminals.vertices.len());
    // Each connected part of the plan holds `reach` terminals.
    let spanning = senders.saturating_sub(terminals / reach).max(reach - 1);
    // Telling all of r nodes what s nodes know takes s + r - 4 calls, as in gossiping.
    let gossip = if reach == terminals { senders.saturating_add(reach).saturating_sub(4) } else { 0 };
    if senders == 0 || lightest.is_infinite() { 0.0 } else { spanning.max(gossip) as f64 * lightest }
}
