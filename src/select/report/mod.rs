//! The answer in the user's names and units.

use crate::select::choose::selection::Selection;
use crate::select::instance::units::Ratio;
use crate::select::instance::{Instance, heaviest_links};
use crate::select::{Changes, CurvePoint, Importance, Options, Solution};
use crate::store::{Graph, NodeId};

impl Selection {
    pub(crate) fn label_names(&self, graph: &Graph, instance: &Instance) -> Vec<String> {
        let mut labels = self.best.labels.clone();
        labels.sort_by_key(|&node| (-instance.network.degree(node), node));
        names(graph, &labels)
    }

    /// Psi and its bound in the user's units.
    fn figures(&self, graph: &Graph, instance: &Instance) -> (Option<f64>, Option<f64>) {
        let psi = self.best.psi.map(|psi| match instance.weight_unit.is_coarse {
            true => unrounded_ratio(graph, instance, &self.best.bottleneck),
            false => instance.in_user_units(psi),
        });
        (psi, self.bound.map(|bound| instance.in_user_units(bound).max(psi.unwrap_or(0.0))))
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
        let (psi, upper_bound) = found.figures(graph, instance);
        let mut bottleneck = found.best.bottleneck.clone();
        bottleneck.sort_unstable();
        let mut before = Vec::new();
        let point = |(budget, found): (usize, &Selection)| {
            let (labels, (psi, upper_bound)) = (found.label_names(graph, instance), found.figures(graph, instance));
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
            notes: notes(graph, options, instance, found),
        }
    }
}

fn names(graph: &Graph, nodes: &[NodeId]) -> Vec<String> {
    nodes.iter().map(|&node| graph.name(node).to_owned()).collect()
}

fn unrounded_ratio(graph: &Graph, instance: &Instance, nodes: &[NodeId]) -> f64 {
    let inside: foldhash::HashSet<NodeId> = nodes.iter().copied().collect();
    let links = nodes.iter().flat_map(|&node| heaviest_links(graph, node));
    let boundary = links.filter(|(other, _)| !inside.contains(other)).fold(0.0, |sum, (_, weight)| sum + weight);
    boundary / (instance.importance_of(nodes) as f64 * instance.importance_unit.size)
}

fn notes(graph: &Graph, options: &Options, instance: &Instance, found: &Selection) -> Vec<String> {
    let mut notes = Vec::new();
    let considered = instance.component.as_ref().map_or(graph.node_count(), |component| component.len() as usize);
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
