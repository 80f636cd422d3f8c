//! The neighbourhood of the selection, the patterns' shapes, and the corrections that they leave.
//!
//! A change outside the neighbourhood costs nothing. One within it has the neighbourhood recounted.

use roaring::RoaringBitmap;

use super::grow::{Foci, Grower};
use super::kind::Kind;
use super::rule::Rule;
use super::shape::Shape;
use crate::store::{EdgeId, NodeId};
use crate::summarize::instance::{Instance, Marks};

/// A rule with all the eligible nodes that it matches, ascending.
#[derive(Clone)]
pub(crate) struct Entry {
    pub(crate) rule: Rule,
    pub(crate) matches: Vec<NodeId>,
}

/// A selection, ascending, with its rules.
#[derive(Clone, Copy)]
pub(crate) struct Described<'a> {
    pub(crate) entries: &'a [Entry],
    pub(crate) kinds: &'a [Kind],
    pub(crate) selected: &'a [NodeId],
}

impl Described<'_> {
    fn foci(&self, entry: &Entry) -> Foci {
        let (selected, others) = entry.matches.iter().partition(|node| self.selected.binary_search(node).is_ok());
        Foci { selected, others }
    }
}

#[derive(Default)]
pub(crate) struct Cover {
    /// One for each entry.
    pub(crate) shapes: Vec<Shape>,
    pub(crate) edge_count: usize,
    pub(crate) corrections: RoaringBitmap,
    /// For each pattern, the edges around its own selected matches that it does not cover, summed.
    pub(crate) loss: usize,
    /// The nodes within `radius - 1` hops of the selection.
    ball: Marks,
    covered: Marks,
    grower: Grower,
}

/// Makes `ball` the nodes within `radius - 1` hops of `centres`, and gives each edge with an end in it once.
pub(crate) fn neighborhood<'a>(
    instance: Instance<'a>,
    centres: impl IntoIterator<Item = NodeId>,
    ball: &'a mut Marks,
) -> impl Iterator<Item = EdgeId> + Clone {
    let graph = instance.graph;
    ball.clear();
    ball.extend(centres);
    let mut expanded = 0;
    for _ in 1..instance.options.radius {
        for position in std::mem::replace(&mut expanded, ball.len())..ball.len() {
            ball.extend(graph.links(ball.ids()[position]).iter().map(|link| link.node));
        }
    }
    let ball = &*ball;
    let links = ball.ids().iter().flat_map(|&node| graph.links(node));
    links.filter(|link| link.is_outgoing() || !ball.contains(link.node)).map(|link| link.edge())
}

pub(crate) fn bitmap(edges: impl Iterator<Item = EdgeId>) -> RoaringBitmap {
    let mut edges: Vec<EdgeId> = edges.collect();
    edges.sort_unstable();
    edges.into_iter().collect()
}

impl Cover {
    /// Grows every shape anew.
    pub(crate) fn rebuild(&mut self, instance: Instance, described: Described) {
        self.shapes.clear();
        self.recount(instance, described);
    }

    /// Follows changes that left the rules, their matches and the selection as they were. `affected` are
    /// the nodes that gained or lost a neighbour of any kind.
    pub(crate) fn follow(&mut self, instance: Instance, described: Described, affected: &[NodeId]) {
        // A match that is not selected lies outside the ball, and may have lost what was grown.
        let mut shapes = described.entries.iter().zip(&self.shapes).filter(|(_, shape)| shape.is_grown());
        let is_current = !affected.iter().any(|&node| self.ball.contains(node))
            && shapes.all(|(entry, shape)| {
                let foci = Foci { selected: Vec::new(), ..described.foci(entry) };
                self.grower.cover(instance, shape, &foci).is_ok()
            });
        if !is_current {
            self.recount(instance, described);
        }
    }

    /// The edges of all matches at selected foci, read from the graph anew, and the corrections.
    pub(crate) fn expand(&self, instance: Instance, described: Described) -> RoaringBitmap {
        let (mut grower, mut edges) = (Grower::unlimited(), Marks::default());
        for (entry, shape) in described.entries.iter().zip(&self.shapes) {
            if grower.cover(instance, shape, &described.foci(entry)).is_ok() {
                edges.extend(grower.found.ids().iter().copied());
            }
        }
        // The far edge of a triangle can lie outside the neighbourhood.
        let is_near = |edge: &EdgeId| {
            instance.graph.edge(*edge).is_some_and(|edge| self.ball.contains(edge.src) || self.ball.contains(edge.dst))
        };
        bitmap(edges.ids().iter().copied().filter(is_near)) | &self.corrections
    }

    /// Keeps the shapes that still match, and grows the others.
    fn recount(&mut self, instance: Instance, described: Described) {
        let edges = neighborhood(instance, described.selected.iter().copied(), &mut self.ball);
        self.edge_count = edges.clone().count();
        self.grower.allow(instance, self.edge_count);
        self.loss = 0;
        let (mut old, mut own_ball) = (std::mem::take(&mut self.shapes).into_iter(), Marks::default());
        for (index, entry) in described.entries.iter().enumerate() {
            instance.control.report("growing patterns", index as u64, described.entries.len() as u64);
            let foci = described.foci(entry);
            let kept = old.next().filter(|shape| self.grower.cover(instance, shape, &foci).is_ok());
            let bare = || Shape::of(&entry.rule, described.kinds);
            self.shapes.push(kept.unwrap_or_else(|| self.grower.grow(instance, bare(), &foci)));
            let found = &self.grower.found;
            self.loss +=
                neighborhood(instance, foci.selected, &mut own_ball).filter(|&edge| !found.contains(edge)).count();
            self.covered.extend(found.ids().iter().copied());
        }
        self.corrections = bitmap(edges.filter(|&edge| !self.covered.contains(edge)));
        self.covered.clear();
    }
}
