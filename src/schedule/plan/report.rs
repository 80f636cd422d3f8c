//! A plan in the user's names.

use std::collections::BTreeMap;

use super::Plan;
use crate::problem::lookup;
use crate::schedule::bound::EXACT_SUMS;
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::{Vertex, link_cost, node_of, vertex_of};
use crate::schedule::rounds::call::Call;
use crate::schedule::{Activation, Group, Options, Solution};
use crate::store::Graph;

/// Activations keep their `earlier` rounds where they can.
pub(crate) fn solution(
    setting: &Setting,
    options: &Options,
    graph: &Graph,
    plan: &Plan,
    earlier: &[Activation],
) -> Solution {
    let Setting { demand, terminals, .. } = setting;
    let timetable = plan.timetable(setting, graph, options.direction);
    let vertex = |name: &str| graph.find_node(name).map(vertex_of);
    let call = |step: &Activation| Some(Call { round: step.round, src: vertex(&step.src)?, dst: vertex(&step.dst)? });
    let calls = timetable.steady_calls(&plan.tree, &earlier.iter().filter_map(call).collect::<Vec<_>>());
    let name = |vertex: Vertex| graph.name(node_of(vertex)).to_owned();
    let costs: Vec<f64> = calls.iter().filter_map(|call| link_cost(graph, call.src, call.dst)).collect();
    let cost = costs.iter().fold(0.0, |sum, cost| sum + cost);
    let groups = coverage(demand, options, timetable.served(&plan.tree, &calls));
    let mut notes = plan.notes.clone();
    notes.extend(shortfall_note(&groups));
    if terminals.vertices.len() < options.terminal.len() {
        notes.extend(unseen_note(options, graph));
    }
    if graph.is_directed() {
        notes.push("the graph is directed, but an active link carries data both ways".to_owned());
    }
    // Sums in another order may differ in their last digits, unless they are exact.
    let rounding = if setting.is_whole && cost < EXACT_SUMS { 0.0 } else { (costs.len() + 2) as f64 * f64::EPSILON };
    let lower_bound = if plan.bound.value >= cost * (1.0 - rounding) { cost } else { plan.bound.value };
    Solution {
        cost,
        lower_bound,
        rounds: calls.last().map_or(0, |call| call.round),
        activations: calls
            .iter()
            .map(|call| Activation { src: name(call.src), dst: name(call.dst), round: call.round })
            .collect(),
        costs,
        groups,
        participants: members(demand, calls.iter().flat_map(|call| [call.src, call.dst]).collect(), name),
        factor: plan.factor,
        notes,
    }
}

fn coverage(demand: &Demand, options: &Options, served: Vec<Vertex>) -> BTreeMap<String, Group> {
    let Demand { names, size, need, .. } = demand;
    let reached = demand.tally(served);
    let listed = (0..names.len()).filter(|&group| size[group] > 0 || group < options.quota.len());
    let row = |group: usize| Group { size: size[group], required: need[group], reached: reached[group] };
    listed.map(|group| (names[group].clone(), row(group))).collect()
}

fn members(
    demand: &Demand,
    mut vertices: Vec<Vertex>,
    name: impl Fn(Vertex) -> String,
) -> BTreeMap<String, Vec<String>> {
    vertices.sort_unstable();
    vertices.dedup();
    let mut members = vec![Vec::new(); demand.names.len()];
    for vertex in vertices {
        demand.groups_of(vertex).iter().for_each(|&group| members[group].push(name(vertex)));
    }
    let named = demand.names.iter().zip(members).filter(|(_, members)| !members.is_empty());
    named.map(|(group, members)| (group.clone(), members)).collect()
}

fn shortfall_note(groups: &BTreeMap<String, Group>) -> Option<String> {
    let short = || groups.iter().filter(|(_, group)| group.reached < group.required).map(|(name, _)| name.as_str());
    let count = short().count();
    (count > 0)
        .then(|| format!("this plan misses the quota of {}; --method auto meets all", lookup::listing(short(), count)))
}

fn unseen_note(options: &Options, graph: &Graph) -> Option<String> {
    let unseen = || options.terminal.iter().map(String::as_str).filter(|name| graph.find_node(name).is_none());
    let count = unseen().count();
    (count > 0)
        .then(|| format!("terminals that are not in the graph reach nobody: {}", lookup::listing(unseen(), count)))
}
