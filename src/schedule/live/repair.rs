//! Mending a tree after edges came and went, near the places where they did.

use crate::schedule::editor::{Editor, SearchLimits};
use crate::schedule::network::tree::{LOOSE, Tree};
use crate::schedule::network::{Arc, Vertex, link_cost};
use crate::store::Graph;

/// The links that a search for a spare member's path may read: speed against spares from afar.
pub(super) const SEARCH_LINKS: usize = 2000;
/// The links read to see whether a node touches the plan: speed against savings found at hubs.
pub(super) const GLANCE_LINKS: usize = 64;

/// A change set, by vertex. A slot that was freed and used again counts as one vertex that changed.
#[derive(Debug, Default)]
pub(super) struct Delta {
    /// The ends of every edge that came, went or was reweighted.
    pub(super) pairs: Vec<(Vertex, Vertex)>,
    /// The edges that came or were reweighted.
    pub(super) offers: Vec<Arc>,
    /// The vertices whose groups changed.
    pub(super) regrouped: Vec<Vertex>,
    /// The connected vertices that were regrouped, got a new edge or were connected anew.
    pub(super) candidates: Vec<Vertex>,
}

/// Cuts the tree's links that are gone, and reweighs those that changed. Returns the vertices that
/// thereby lost their parent, each with that parent.
pub(super) fn cut_lost_links(tree: &mut Tree, graph: &Graph, pairs: &[(Vertex, Vertex)]) -> Vec<(Vertex, Vertex)> {
    let mut cuts = Vec::new();
    for (vertex, parent) in pairs.iter().flat_map(|&(a, b)| [(a, b), (b, a)]) {
        if tree.parent(vertex) != parent {
            continue;
        }
        match link_cost(graph, vertex, parent) {
            Some(weight) if weight == tree.weight(vertex) => {}
            Some(weight) => tree.set(vertex, parent, weight),
            None => {
                tree.set(vertex, LOOSE, 0.0);
                cuts.push((vertex, parent));
            }
        }
    }
    cuts
}

/// Joins the pieces that were cut off to the rest again, and drops those that find no way.
pub(super) fn rejoin(editor: &mut Editor, cuts: Vec<(Vertex, Vertex)>, links: usize) {
    for (top, _) in cuts {
        if editor.tree.parent(top) == LOOSE
            && !editor.reconnect(top, SearchLimits { sources: links / 8, cost: f64::INFINITY, links })
        {
            editor.remove_branch(top);
        }
    }
}

/// Mends the plan after [`cut_lost_links`]. It may be left short of members.
pub(super) fn mend(plan: &mut Editor, cuts: &[(Vertex, Vertex)]) {
    cuts.iter().for_each(|&(_, parent)| plan.prune(parent));
    let mut pieces = Vec::new();
    for &(top, parent) in cuts {
        if plan.tree.parent(top) == LOOSE {
            pieces.extend(plan.prune_top(top).map(|top| (top, parent)));
        }
    }
    let links = 8 * (SEARCH_LINKS + plan.tree.vertices().len());
    rejoin(plan, pieces, links);
}

/// Takes up each new edge that saves something: between two nodes of the plan, or by way of one or
/// two nodes beside it. A link of the plan that was reweighted is set against its alternatives.
pub(super) fn take_offers(plan: &mut Editor, offers: &[Arc]) {
    let saving = plan.least_saving();
    for &(a, b, weight) in offers {
        if let Some(lower) = [(a, b), (b, a)].into_iter().find(|&(vertex, parent)| plan.tree.parent(vertex) == parent) {
            plan.attempt(saving, |plan| plan.rewire(lower.0, saving, false));
            continue;
        }
        plan.attempt(saving, |plan| match (plan.tree.contains(a), plan.tree.contains(b)) {
            (true, true) => plan.shortcut((a, b, weight)),
            (true, false) => plan.insert(b),
            (false, true) => plan.insert(a),
            (false, false) => {
                let attached = [a, b].into_iter().all(|end| {
                    let ray = plan.rays(end, GLANCE_LINKS).into_iter().find(|ray| ray.0 != a);
                    ray.map(|(parent, weight)| plan.set(end, parent, weight)).is_some()
                });
                attached && plan.shortcut((a, b, weight))
            }
        });
    }
}
