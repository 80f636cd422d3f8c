//! The instance, its tree and its flow, edited together to follow the graph.

use std::collections::BTreeSet;

use roaring::RoaringBitmap;

use crate::problem::SolveError;
use crate::select::Options;
use crate::select::instance::{ImportanceSource, Instance, checked_weight, largest_component, named_nodes};
use crate::select::score::LabelFlow;
use crate::select::tree::Tree;
use crate::store::{ChangeSet, Graph, NO_LABEL, NodeId};

/// Edits may climb the tree this many times the graph's size before a new tree is the cheaper way.
const MOST_CLIMBING: u64 = 100;

#[derive(Debug)]
pub(crate) struct LiveInstance {
    pub(crate) instance: Instance,
    /// Absent until some answer has needed it.
    pub(crate) tree: Option<Tree>,
    pub(crate) routing: LabelFlow,
}

impl LiveInstance {
    /// Applies the changes, and drops labels that are gone. After `false` it must be built anew.
    pub(crate) fn follow(&mut self, graph: &Graph, options: &Options, changes: &ChangeSet) -> Result<bool, SolveError> {
        let (kept, given) = named_nodes(graph, options)?;
        if given != self.instance.given {
            return Ok(false);
        }
        self.grow(graph.node_bound());
        let (weight_unit, importance_unit) = (self.instance.weight_unit, self.instance.importance_unit);
        let pairs = touched_pairs(graph, changes)?;
        let mut has_lost_edges = !changes.removed_nodes.is_empty();
        // Emptied first, so that a reused slot is placed in the tree by its new edges.
        for edge in changes.removed_edges.iter() {
            if changes.removed_nodes.contains(edge.src) || changes.removed_nodes.contains(edge.dst) {
                self.set_weight(edge.src, edge.dst, 0.0);
            }
        }
        for &[b, a] in &pairs {
            let weight = heaviest_between(graph, a, b);
            has_lost_edges |= weight == 0.0;
            self.set_weight(b, a, weight);
            let is_deep =
                self.tree.as_ref().is_some_and(|tree| tree.steps > MOST_CLIMBING * self.instance.network.size());
            if is_deep || !self.instance.weight_unit.still_suits(&weight_unit) {
                return Ok(false);
            }
        }
        let mut nodes = &changes.removed_nodes | &changes.added_nodes | &changes.edited_nodes;
        nodes.extend(pairs.iter().flatten());
        nodes |= self.follow_component(graph, &pairs, has_lost_edges);
        let measure = ImportanceSource::new(graph, options)?;
        for node in nodes {
            self.set_importance(node, measure.of(graph, &self.instance, node)?);
            if !self.instance.importance_unit.still_suits(&importance_unit) {
                return Ok(false);
            }
        }
        if given.is_none() {
            let stays = |node: &NodeId| !changes.removed_nodes.contains(*node) && self.instance.is_considered(*node);
            self.routing.set_labels(&self.routing.labels.iter().copied().filter(stays).collect::<Vec<_>>());
        }
        self.keep(kept);
        Ok(self.instance.weight_unit.still_suits(&weight_unit))
    }

    /// Makes these the kept nodes. A label that is now kept has had its answer, and leaves.
    fn keep(&mut self, kept: Vec<NodeId>) {
        if kept == self.instance.kept {
            return;
        }
        let before = std::mem::replace(&mut self.instance.kept, kept);
        let open = self.routing.labels.iter().copied().filter(|&node| !self.instance.is_kept(node));
        self.routing.set_labels(&open.collect::<Vec<_>>());
        for node in RoaringBitmap::from_iter(before) ^ RoaringBitmap::from_iter(&self.instance.kept) {
            self.routing.flow.set_sink(node, self.instance.is_kept(node));
            self.tree.iter_mut().for_each(|tree| tree.touch(node));
        }
    }

    fn grow(&mut self, nodes: usize) {
        self.instance.network.grow(nodes);
        self.instance.importance.resize(nodes, 0);
        self.instance.true_importance.resize(nodes, 0.0);
        self.routing.flow.grow(nodes);
        self.tree.iter_mut().for_each(|tree| tree.grow(nodes));
    }

    fn set_weight(&mut self, a: NodeId, b: NodeId, weight: f64) {
        let old = self.instance.network.weight(a, b);
        let new = self.instance.weight_unit.replace(old, weight);
        if new != old {
            let edge = self.instance.network.set_weight(a, b, new);
            self.routing.flow.reweigh(&self.instance.network, edge);
            self.tree.iter_mut().for_each(|tree| tree.add_weight(a, b, new - old));
        }
    }

    fn set_importance(&mut self, node: NodeId, value: f64) {
        let added = self.instance.set_importance(node, value);
        if added != 0 {
            self.routing.flow.add_supply(node, self.routing.tau.weight * i128::from(added));
            self.tree.iter_mut().for_each(|tree| tree.touch(node));
        }
    }

    /// Returns the nodes that entered or left the largest component. One that only grows, and holds most
    /// of the nodes, is extended; otherwise all are measured again.
    fn follow_component(&mut self, graph: &Graph, pairs: &BTreeSet<[NodeId; 2]>, may_split: bool) -> RoaringBitmap {
        let Instance { component: Some(component), network, .. } = &mut self.instance else {
            return RoaringBitmap::new();
        };
        if may_split || 2 * component.len() as usize <= graph.node_count() {
            return std::mem::replace(component, largest_component(graph, network)) ^ &*component;
        }
        let joining = pairs.iter().filter(|pair| pair.iter().any(|&end| component.contains(end)));
        let (mut stack, mut entered): (Vec<NodeId>, _) = (joining.flatten().copied().collect(), RoaringBitmap::new());
        while let Some(node) = stack.pop() {
            if component.insert(node) {
                entered.insert(node);
                stack.extend(network.neighbors(node).map(|(other, _)| other));
            }
        }
        entered
    }
}

/// The ends of every changed edge, the greater id first: usually the newer node, which is the one to move.
fn touched_pairs(graph: &Graph, changes: &ChangeSet) -> Result<BTreeSet<[NodeId; 2]>, SolveError> {
    let present = changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied());
    let present: Vec<_> = present.filter_map(|id| graph.edge(id)).collect();
    present.iter().try_for_each(|&edge| checked_weight(graph, edge).map(drop))?;
    Ok(present
        .iter()
        .chain(&changes.removed_edges)
        .map(|edge| [edge.src.max(edge.dst), edge.src.min(edge.dst)])
        .collect())
}

fn heaviest_between(graph: &Graph, a: NodeId, b: NodeId) -> f64 {
    if !graph.has_edge_labels() {
        let edges = [graph.find_edge(a, b, NO_LABEL), graph.find_edge(b, a, NO_LABEL)];
        return edges.into_iter().flatten().map(|edge| graph.weight(edge)).fold(0.0, f64::max);
    }
    let (from, to) = if graph.links(a).len() <= graph.links(b).len() { (a, b) } else { (b, a) };
    graph.links(from).iter().filter(|link| link.node == to).map(|link| graph.weight(link.edge())).fold(0.0, f64::max)
}
