//! Psi and its bound in the user's units, with the search's rounding undone.

use crate::select::choose::selection::Selection;
use crate::select::instance::units::Ratio;
use crate::select::instance::{Instance, heaviest_links};
use crate::select::score::LabelFlow;
use crate::store::{Graph, NodeId};

/// Rounding by a smaller share is not worth undoing.
const NEGLIGIBLE: f64 = 1e-9;

pub(super) struct Figures {
    pub(super) psi: Option<f64>,
    pub(super) upper_bound: Option<f64>,
    pub(super) bottleneck: Vec<NodeId>,
}

impl Figures {
    pub(super) fn new(
        graph: &Graph,
        instance: &Instance,
        Selection { best, bound }: &Selection,
        budget: usize,
    ) -> Self {
        let is_rough = instance.is_importance_rough();
        let mut bottleneck = best.bottleneck.clone();
        if is_rough && best.psi.is_some() && !is_true_bottleneck(instance, &best.labels, &bottleneck) {
            let finer = instance.for_labels(&best.labels);
            bottleneck = LabelFlow::new(&finer, &best.labels).score(&finer, &[]).bottleneck;
        }
        let psi = best.psi.map(|psi| match is_rough || instance.weight_unit.is_coarse {
            true => true_ratio(graph, instance, &bottleneck),
            false => instance.in_user_units(psi),
        });
        let upper_bound = bound.map(|bound| {
            let (psi, plain) = (psi.unwrap_or(0.0), instance.in_user_units(bound));
            let bound = if is_rough && !bound.is_zero() { true_bound(instance, bound, budget) } else { plain };
            if bound <= psi * (1.0 + if is_rough { NEGLIGIBLE } else { 0.0 }) { psi } else { bound }
        });
        Self { psi, upper_bound, bottleneck }
    }
}

fn true_importance(instance: &Instance, nodes: &[NodeId]) -> f64 {
    nodes.iter().map(|&node| instance.true_importance[node as usize]).sum()
}

fn true_ratio(graph: &Graph, instance: &Instance, nodes: &[NodeId]) -> f64 {
    let inside: foldhash::HashSet<NodeId> = nodes.iter().copied().collect();
    let links = nodes.iter().flat_map(|&node| heaviest_links(graph, node));
    let boundary = links.filter(|(other, _)| !inside.contains(other)).fold(0.0, |sum, (_, weight)| sum + weight);
    boundary / true_importance(instance, nodes)
}

/// Rounding up only lowers ratios, so the lowest is the true lowest if it was itself not rounded.
fn is_true_bottleneck(instance: &Instance, labels: &[NodeId], bottleneck: &[NodeId]) -> bool {
    let counted = instance.importance_of(bottleneck) as f64 * instance.importance_unit.size;
    let capped = instance.needy().filter(|&node| instance.is_capped(node)).count();
    capped == labels.iter().filter(|&&node| instance.is_capped(node)).count()
        && counted <= true_importance(instance, bottleneck) * (1.0 + NEGLIGIBLE)
}

/// The bound says that any labels leave a set whose counted ratio is no higher. That set has at least one edge's
/// weight on its boundary, and so an importance of which rounding, at a unit a node, can be only so much.
fn true_bound(instance: &Instance, bound: Ratio, budget: usize) -> f64 {
    let weights =
        || instance.nodes().flat_map(|node| instance.network.neighbors(node)).map(|(_, weight)| weight as f64);
    let rounded = instance.important as f64 * bound.value() / weights().fold(f64::INFINITY, f64::min);
    let of_everything = weights().sum::<f64>() / 2.0 * instance.weight_unit.size / instance.least_unlabelled(budget);
    (instance.in_user_units(bound) / (1.0 - rounded).max(0.0)).min(of_everything)
}
