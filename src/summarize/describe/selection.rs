//! The part of a result that follows from the selection alone: members, groups, reach and utility.

use roaring::RoaringBitmap;

use super::{notes, sentence};
use crate::store::{Graph, NodeId};
use crate::summarize::choose::Yardsticks;
use crate::summarize::instance::{Instance, Measure};
use crate::summarize::{Exceptions, Group, Member, Solution};

/// The names of the nodes, that which is worth most on its own first.
pub(super) fn ranked_names(
    instance: Instance,
    yardsticks: &Yardsticks,
    nodes: impl IntoIterator<Item = NodeId>,
) -> Vec<String> {
    ranked(yardsticks, nodes).into_iter().map(|node| instance.graph.name(node).to_owned()).collect()
}

fn ranked(Yardsticks { pool, .. }: &Yardsticks, nodes: impl IntoIterator<Item = NodeId>) -> Vec<NodeId> {
    let mut nodes = Vec::from_iter(nodes);
    nodes.sort_by(|&a, &b| pool.worth(b).total_cmp(&pool.worth(a)));
    nodes
}

pub(super) fn named_edges(graph: &Graph, ids: &RoaringBitmap) -> Vec<Vec<String>> {
    let named = ids.iter().filter_map(|id| graph.edge(id)).map(|edge| {
        let parts = [graph.name(edge.src), graph.name(edge.dst), graph.label_text(edge.label)];
        parts.into_iter().filter(|part| !part.is_empty()).map(str::to_owned).collect()
    });
    named.collect()
}

/// Pattern edges and corrections over the neighbourhood's edges.
pub(super) fn compression_ratio(described: f64, neighborhood: usize) -> f64 {
    if neighborhood == 0 { 0.0 } else { described / neighborhood as f64 }
}

/// A result without patterns, exceptions and neighbourhood. `selected` is ascending, and all in groups.
pub(super) fn outline(instance: Instance, yardsticks: &Yardsticks, selected: &[NodeId]) -> Solution {
    let (Instance { graph, groups, .. }, measure) = (instance, &yardsticks.pool.measure);
    let reach = yardsticks.reach(instance, selected);
    let (listeners, mut reached, mut taken) = (&reach.nodes, reach.by_group.clone(), vec![0; groups.names.len()]);
    selected.iter().filter_map(|&node| groups.of(node)).for_each(|group| taken[group] += 1);
    // An estimate has no use for more digits.
    let rounded = |value: f64| if let Measure::Cascade(_) = measure { (value * 100.0).round() / 100.0 } else { value };
    let utility = rounded(match measure {
        Measure::Coverage(_) => listeners.len() as f64,
        Measure::Cascade(cascade) => {
            let (spread, by_group) = cascade.estimate(instance, selected);
            reached = by_group.into_iter().map(|spread| spread.round() as usize).collect();
            spread
        }
        _ => measure.value(instance, selected),
    });
    let value = |nodes: &[NodeId]| if nodes == selected { utility } else { rounded(yardsticks.value(instance, nodes)) };
    let upper_bound = rounded(yardsticks.upper_bound(instance)).max(utility);
    // A selection that beats the greedy ones shows that as much can be had on their terms too. In a view,
    // a change of groups may have made the greedy selection unfair since it was chosen.
    let greedy_utility = value(&yardsticks.greedy).min(upper_bound).max(utility);
    let is_unhindered = yardsticks.unconstrained == yardsticks.greedy;

    let member = |node: NodeId| {
        let (group, worth) =
            (groups.names[groups.of(node)?].clone(), rounded(yardsticks.pool.worth(node) * measure.scale()));
        Some(Member { node: graph.name(node).to_owned(), group, worth })
    };
    let group = |index: usize| {
        let ([lower, upper], size) = (groups.bounds[index].into(), groups.sizes[index]);
        (
            groups.names[index].clone(),
            Group { size, lower, upper, selected: taken[index], reached: Some(reached[index]) },
        )
    };
    let mut solution = Solution {
        warning: notes::warning(instance),
        selected: ranked_names(instance, yardsticks, selected.iter().copied()),
        utility,
        upper_bound,
        greedy_utility,
        unconstrained_utility: if is_unhindered {
            greedy_utility
        } else {
            value(&yardsticks.unconstrained).max(greedy_utility)
        },
        groups: groups.listed().map(group).collect(),
        ungrouped: instance.node_count() - groups.sizes.iter().sum::<usize>(),
        members: ranked(yardsticks, selected.iter().copied()).into_iter().filter_map(member).collect(),
        patterns: Vec::new(),
        among: sentence::among(instance),
        exceptions: Exceptions::default(),
        neighborhood_edges: 0,
        corrections: None,
        correction_count: 0,
        compression_ratio: 0.0,
        accumulated_loss: None,
        curve: Vec::new(),
        explanation: None,
        expansion: None,
        notes: Vec::new(),
    };
    solution.notes = notes::on_selection(instance, &solution, selected, listeners.ids());
    solution
}
