//! Candidates with so many neighbours that the kernel holds only a sample of them.
//!
//! That loses nothing if the list reaches the other neighbours anyway, as it does when it has those candidates.

use super::named::NamedKind;
use super::shards::{SampledNode, Shards};
use crate::store::{Link, NodeId};
use crate::summarize::choose::Summary;
use crate::summarize::describe::{Omitted, Selection};
use crate::summarize::instance::Instance;
use crate::summarize::pattern::{Foci, Grower, Shape};

/// The share of its utility that a list may leave unreached among the neighbours that the solver did not see.
const MOST_MISSED: f64 = 0.002;

/// What the answer must add for the edges that the kernel lacks, or `None` if the solver needs to see them.
pub(super) fn count_omitted(
    shards: &mut dyn Shards,
    instance: Instance,
    summary: &Summary,
    sampled: &[NodeId],
) -> Option<Omitted> {
    let (graph, Summary { choice, yardsticks, cover, .. }) = (instance.graph, summary);
    let mut nodes = Vec::new();
    for &node in sampled {
        let selecting = choice.entries.iter().zip(&cover.shapes).filter(|(entry, _)| entry.matches.contains(&node));
        let shapes: Vec<&Shape> =
            selecting.map(|(_, shape)| shape).filter(|_| choice.selected.contains(&node)).collect();
        if !shapes.iter().all(|shape| covers_all_that_fit(instance, shape, node)) {
            return None;
        }
        let kinds = |shape: &Shape| shape.branches.iter().map(|branch| NamedKind::new(graph, &branch.kind)).collect();
        let lists = [
            (Selection::Chosen, &choice.selected[..]),
            (Selection::Greedy, &yardsticks.greedy),
            (Selection::Unconstrained, &yardsticks.unconstrained),
            (Selection::AllSampled, sampled),
        ];
        nodes.push(SampledNode {
            name: graph.name(node).to_owned(),
            selections: lists
                .iter()
                .filter(|(_, list)| list.contains(&node))
                .map(|(selection, _)| selection.bit())
                .sum(),
            patterns: shapes.into_iter().map(kinds).collect(),
        });
    }
    let omitted = shards.count_omitted(nodes);
    let measure = &summary.pool().measure;
    let [chosen, all] = [Selection::Chosen, Selection::AllSampled].map(|selection| omitted.reached_by(selection));
    let is_enough =
        !measure.is_coverage() || all - chosen <= MOST_MISSED * (measure.value(instance, &choice.selected) + chosen);
    is_enough.then_some(omitted)
}

/// If so, further neighbours change nothing for those in the kernel, and each is covered exactly if it fits a branch.
fn covers_all_that_fit(instance: Instance, shape: &Shape, focus: NodeId) -> bool {
    let mut grower = Grower::unlimited();
    let fits = |link: &&Link| shape.branches.iter().any(|branch| branch.kind.fits(instance, focus, **link));
    grower.cover(instance, shape, &Foci { selected: vec![focus], others: Vec::new() }).is_ok()
        && instance.graph.links(focus).iter().filter(fits).all(|link| grower.found.contains(link.edge()))
}
