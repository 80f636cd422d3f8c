//! The neighbourhood of the selection, the patterns' shapes, and the corrections that they leave.
//!
//! A change outside the neighbourhood costs nothing. One within it costs the edges of the selected nodes that it
//! affects if the shapes are stars, and otherwise has the neighbourhood recounted.

use roaring::RoaringBitmap;

use super::grow::{Foci, Grower};
use super::kind::Kind;
use super::rule::Rule;
use super::shape::Shape;
use crate::store::{ChangeSet, Edge, EdgeId, NodeId};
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
    /// For each pattern, the edges around its own selected matches that it does not cover.
    missed: Vec<RoaringBitmap>,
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

    /// The paper's accumulated loss.
    pub(crate) fn loss(&self) -> usize {
        self.missed.iter().map(|edges| edges.len() as usize).sum()
    }

    /// Follows changes that left the rules, their matches and the selection as they were. `affected` are
    /// the nodes that gained or lost a neighbour of a kind that a shape has.
    pub(crate) fn follow(&mut self, instance: Instance, described: Described, changes: &ChangeSet, affected: &Marks) {
        let is_star = |shape: &Shape| shape.closing.is_none() && shape.branches.iter().all(|it| it.parent.is_none());
        let is_current = if instance.options.radius == 1 && self.shapes.iter().all(is_star) {
            self.follow_stars(instance, described, changes, affected).is_some()
        } else {
            // A match that is not selected lies outside the ball, and may have lost what was grown.
            let mut shapes = described.entries.iter().zip(&self.shapes).filter(|(_, shape)| shape.is_grown());
            !affected.ids().iter().any(|&node| self.ball.contains(node))
                && shapes.all(|(entry, shape)| {
                    let foci = Foci { selected: Vec::new(), ..described.foci(entry) };
                    self.grower.cover(instance, shape, &foci).is_ok()
                })
        };
        if !is_current {
            self.recount(instance, described);
        }
    }

    /// A star covers only edges of its focus, so the affected foci are matched alone. Fails if a shape no longer
    /// matches, or if they miss an edge that a focus at its other end may cover.
    fn follow_stars(
        &mut self,
        instance: Instance,
        described: Described,
        changes: &ChangeSet,
        affected: &Marks,
    ) -> Option<()> {
        let (graph, ball) = (instance.graph, &self.ball);
        let is_near = |edge: &Edge| ball.contains(edge.src) || ball.contains(edge.dst);
        for edge in changes.removed_edges.iter().filter(|edge| is_near(edge)) {
            self.edge_count -= 1;
            self.missed.iter_mut().chain([&mut self.corrections]).for_each(|edges| _ = edges.remove(edge.id));
        }
        self.edge_count += changes.added_edges.iter().filter_map(|edge| graph.edge(edge)).filter(is_near).count();
        let renew = |missed: &mut RoaringBitmap, foci: &[NodeId], covered: &Marks| {
            let mut links = foci.iter().filter(|&&node| affected.contains(node)).flat_map(|&node| graph.links(node));
            links.try_for_each(|link| {
                let is_missed = !covered.contains(link.edge());
                _ = if is_missed { missed.insert(link.edge()) } else { missed.remove(link.edge()) };
                (!is_missed || affected.contains(link.node) || foci.binary_search(&link.node).is_err()).then_some(())
            })
        };
        self.covered.clear();
        for ((entry, shape), missed) in described.entries.iter().zip(&self.shapes).zip(&mut self.missed) {
            let Foci { selected, others } = described.foci(entry);
            let changed = selected.iter().copied().filter(|&node| affected.contains(node)).collect();
            self.grower.cover(instance, shape, &Foci { selected: changed, others }).ok()?;
            renew(missed, &selected, &self.grower.found)?;
            self.covered.extend(self.grower.found.ids().iter().copied());
        }
        renew(&mut self.corrections, described.selected, &self.covered)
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
        self.missed.clear();
        self.covered.clear();
        let (mut old, mut own_ball) = (std::mem::take(&mut self.shapes).into_iter(), Marks::default());
        for (index, entry) in described.entries.iter().enumerate() {
            instance.control.report("growing patterns", index as u64, described.entries.len() as u64);
            let foci = described.foci(entry);
            let kept = old.next().filter(|shape| self.grower.cover(instance, shape, &foci).is_ok());
            let bare = || Shape::of(&entry.rule, described.kinds);
            self.shapes.push(kept.unwrap_or_else(|| self.grower.grow(instance, bare(), &foci)));
            let found = &self.grower.found;
            let around = neighborhood(instance, foci.selected, &mut own_ball);
            self.missed.push(bitmap(around.filter(|&edge| !found.contains(edge))));
            self.covered.extend(found.ids().iter().copied());
        }
        self.corrections = bitmap(edges.filter(|&edge| !self.covered.contains(edge)));
    }
}
