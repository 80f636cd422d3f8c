//! The answer in the user's names and units.

mod figures;
mod predictions;

use figures::Figures;

use crate::select::choose::selection::Selection;
use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::{Changes, CurvePoint, Importance, Options, Solution};
use crate::store::{Graph, NodeId};

/// Fewer leaves among the labels are no pattern to warn of.
const FEWEST_LEAVES: usize = 3;

impl Selection {
    pub(crate) fn label_names(&self, graph: &Graph, instance: &Instance) -> Vec<String> {
        let mut labels = self.best.labels.clone();
        labels.sort_by_key(|&node| (-instance.network.degree(node), node));
        names(graph, &labels)
    }
}

impl Solution {
    pub(crate) fn new(
        graph: &Graph,
        options: &Options,
        instance: &Instance,
        found: &Selection,
        curve: &[Selection],
    ) -> Self {
        let Figures { psi, upper_bound, mut bottleneck } = Figures::new(graph, instance, found, instance.budget);
        bottleneck.sort_unstable();
        let mut before = Vec::new();
        let point = |(budget, found): (usize, &Selection)| {
            let labels = found.label_names(graph, instance);
            let Figures { psi, upper_bound, .. } = Figures::new(graph, instance, found, budget);
            let changes = Changes::between(&std::mem::replace(&mut before, labels), &before);
            CurvePoint { budget, psi, upper_bound, changes }
        };
        Self {
            labels: found.label_names(graph, instance),
            kept: names(graph, &instance.kept),
            psi,
            upper_bound,
            bottleneck: names(graph, &bottleneck),
            curve: curve.iter().enumerate().map(point).collect(),
            prediction_summary: None,
            predictions: None,
            confidence: None,
            known: None,
            notes: notes(graph, options, instance, found),
        }
    }
}

fn names(graph: &Graph, nodes: &[NodeId]) -> Vec<String> {
    nodes.iter().map(|&node| graph.name(node).to_owned()).collect()
}

fn notes(graph: &Graph, options: &Options, instance: &Instance, found: &Selection) -> Vec<String> {
    let mut notes = Vec::new();
    let considered = instance.considered_count(graph);
    if found.bound.is_some_and(Ratio::is_zero) {
        notes.push(match instance.budget {
            0 if instance.kept.is_empty() => "psi is 0, as nothing can be predicted without a label".to_owned(),
            _ => "psi is 0 for any labels, as the graph has more components than labels; allow more labels, or \
                  use --largest-component"
                .to_owned(),
        });
    } else if found.best.psi.is_some_and(Ratio::is_zero) {
        notes.push("psi is 0, as the bottleneck is a component without a label".to_owned());
    }
    if instance.given.is_none() && options.importance != Importance::Degree {
        notes.extend(leaves_note(instance, considered, &found.best.labels));
    }
    if considered < graph.node_count() {
        notes.push(format!("the largest component has {considered} of the {} nodes", graph.node_count()));
    }
    if options.importance != Importance::Uniform && instance.important < considered {
        notes.push(format!(
            "{} of the nodes have no importance, and need no prediction",
            considered - instance.important
        ));
    }
    if instance.weight_unit.is_coarse {
        let unit = instance.weight_unit.size;
        notes.push(format!("the weights span a wide range, so the search rounded them up to multiples of {unit:.1e}"));
    }
    notes
}

/// Warns if most labels are leaves, and leaves are at most half as common among all nodes.
fn leaves_note(instance: &Instance, considered: usize, labels: &[NodeId]) -> Option<String> {
    let is_leaf = |&node: &NodeId| instance.network.neighbors(node).take(2).count() == 1;
    let leaves = labels.iter().copied().filter(is_leaf).count();
    let all_leaves = || instance.nodes().filter(|&node| instance.is_considered(node)).filter(is_leaf).count();
    (leaves >= FEWEST_LEAVES && 2 * leaves > labels.len() && 2 * all_leaves() * labels.len() <= leaves * considered).then(|| {
        format!(
            "{leaves} of the {} labels are leaves, with one neighbour each. They raise psi, but can predict the rest \
             worse than random labels do; --importance degree chooses well-connected nodes",
            labels.len()
        )
    })
}
