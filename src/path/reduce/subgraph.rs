//! The part of the graph that a simple path within the length limit could use.
//!
//! Invariants: nodes are renumbered from 0; the ends differ; no arc enters the source or leaves the
//! target; a node's arcs are sorted by head. Without a timetable, of parallel edges only the lightest is
//! left, and under `--shortest` the subgraph is the shortest-path DAG.

use std::ops::Range;

use super::timetable::{FIRST, LAST, Rank, Timetable};
use super::usable::{Dominators, usable_nodes};
use crate::path::instance::{Direction, Instance, Membership, links};
use crate::store::{Graph, NodeId};

const OUTSIDE: u32 = u32::MAX;

#[derive(Debug, Default)]
pub(crate) struct Subgraph {
    pub(crate) source: u32,
    pub(crate) target: u32,
    /// Whether its paths run from the query's end to its start.
    is_reversed: bool,
    /// Each node's id in the graph.
    ids: Vec<NodeId>,
    pub(crate) membership: Vec<Membership>,
    /// How many nodes of the subgraph each group has.
    pub(crate) available: Vec<usize>,
    /// Distances that ignore times.
    pub(crate) to_target: Vec<f64>,
    pub(crate) from_source: Vec<f64>,
    pub(crate) dominators: Dominators,
    starts: Vec<usize>,
    arcs: Vec<(u32, f64)>,
    timetable: Option<Timetable>,
}

impl Subgraph {
    /// O(m log m). The instance must have found a path of at most `limit` between two different nodes.
    pub(crate) fn new(graph: &Graph, instance: &Instance, limit: f64, timed: bool) -> Self {
        let ids = usable_nodes(graph, instance, limit);
        let mut index = vec![OUTSIDE; graph.node_bound()];
        ids.iter().zip(0..).for_each(|(&id, node)| index[id as usize] = node);
        let (mut starts, mut arcs, mut own, mut edges) = (vec![0], Vec::new(), Vec::new(), Vec::new());
        for &id in &ids {
            for link in links(graph, id, Direction::Forward) {
                let (head, length) = (index[link.node as usize], graph.weight(link.edge()));
                let has_times = || graph.times(link.edge()).next().is_some();
                if head != OUTSIDE && instance.through_step(id, link.node, length) <= limit && (!timed || has_times()) {
                    own.push((head, length, link.edge()));
                }
            }
            own.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(a.1.total_cmp(&b.1)));
            if timed {
                edges.extend(own.iter().map(|arc| arc.2));
            } else {
                own.dedup_by_key(|arc| arc.0);
            }
            arcs.extend(own.drain(..).map(|(head, length, _)| (head, length)));
            starts.push(arcs.len());
        }
        let mut times: Vec<_> = edges.iter().flat_map(|&edge| graph.times(edge)).collect();
        times.sort_unstable();
        times.dedup();
        let rank = |time| times.partition_point(|&other| other <= time) as Rank;
        let ranks = timed.then(|| edges.iter().map(|&edge| graph.times(edge).map(rank).collect()).collect());
        let subgraph = Self {
            source: index[instance.source as usize],
            target: index[instance.target as usize],
            membership: ids.iter().map(|&id| instance.groups.of(graph, id)).collect(),
            available: instance.groups.count(graph, &ids),
            to_target: ids.iter().map(|&id| instance.to_target[id as usize]).collect(),
            from_source: ids.iter().map(|&id| instance.from_source[id as usize]).collect(),
            ids,
            starts,
            arcs,
            ..Self::default()
        };
        subgraph.completed(ranks)
    }

    /// The same paths from the other end: arcs turned round, and time running backwards.
    pub(crate) fn reversed(&self) -> Self {
        let mut order: Vec<(u32, u32, usize)> =
            self.nodes().flat_map(|tail| self.arc_ids(tail).map(move |arc| (self.arcs[arc].0, tail, arc))).collect();
        order.sort_unstable();
        let mirrored = |timetable: &Timetable| {
            order
                .iter()
                .map(|turned| timetable.ranks[turned.2].iter().rev().map(|rank| LAST - rank).collect())
                .collect()
        };
        let reversed = Self {
            source: self.target,
            target: self.source,
            is_reversed: !self.is_reversed,
            ids: self.ids.clone(),
            membership: self.membership.clone(),
            available: self.available.clone(),
            to_target: self.from_source.clone(),
            from_source: self.to_target.clone(),
            starts: (0..=self.nodes().end).map(|node| order.partition_point(|turned| turned.0 < node)).collect(),
            arcs: order.iter().map(|&(_, head, arc)| (head, self.arcs[arc].1)).collect(),
            ..Self::default()
        };
        reversed.completed(self.timetable.as_ref().map(mirrored))
    }

    /// With what follows from the arcs and their times.
    fn completed(mut self, ranks: Option<Vec<Vec<Rank>>>) -> Self {
        let heads = |node| self.arcs(node).iter().map(|arc| arc.0);
        self.dominators = Dominators::new(self.node_count(), [self.source, self.target], heads);
        self.timetable = ranks.map(|ranks| {
            let arcs =
                self.nodes().flat_map(|tail| self.arcs(tail).iter().map(move |&(head, length)| (tail, head, length)));
            Timetable::new(self.node_count(), self.target, &arcs.collect::<Vec<_>>(), ranks)
        });
        self
    }

    pub(crate) fn node_count(&self) -> usize {
        self.ids.len()
    }

    pub(crate) fn arc_count(&self) -> usize {
        self.arcs.len()
    }

    pub(crate) fn nodes(&self) -> Range<u32> {
        0..self.ids.len() as u32
    }

    #[inline]
    pub(crate) fn arc_ids(&self, node: u32) -> Range<usize> {
        self.starts[node as usize]..self.starts[node as usize + 1]
    }

    /// An arc's head and length.
    #[inline]
    pub(crate) fn arc(&self, id: usize) -> (u32, f64) {
        self.arcs[id]
    }

    /// The head and length of each arc that leaves the node.
    #[inline]
    pub(crate) fn arcs(&self, node: u32) -> &[(u32, f64)] {
        &self.arcs[self.arc_ids(node)]
    }

    #[inline]
    pub(crate) fn has_arc(&self, from: u32, to: u32) -> bool {
        self.arcs(from).binary_search_by_key(&to, |arc| arc.0).is_ok()
    }

    /// The arc's first time after `time`. Without a timetable, time stands still at [`FIRST`].
    #[inline]
    pub(crate) fn next_time(&self, arc: usize, time: Rank) -> Option<Rank> {
        let Some(Timetable { ranks, .. }) = &self.timetable else { return Some(FIRST) };
        ranks[arc].get(ranks[arc].partition_point(|&rank| rank <= time)).copied()
    }

    /// The arc's last time before `time`. Without a timetable, time stands still at [`LAST`].
    pub(crate) fn previous_time(&self, arc: usize, time: Rank) -> Option<Rank> {
        let Some(Timetable { ranks, .. }) = &self.timetable else { return Some(LAST) };
        ranks[arc][..ranks[arc].partition_point(|&rank| rank < time)].last().copied()
    }

    /// The length of the shortest way on from a node that is reached at this time, fair or not.
    #[inline]
    pub(crate) fn remaining(&self, node: u32, arrival: Rank) -> f64 {
        self.timetable.as_ref().map_or(self.to_target[node as usize], |timetable| timetable.to_target(node, arrival))
    }

    /// The typical length of an arc.
    pub(crate) fn median_arc(&self) -> f64 {
        let mut lengths: Vec<f64> = self.arcs.iter().map(|arc| arc.1).collect();
        let middle = lengths.len() / 2;
        if lengths.is_empty() { 0.0 } else { *lengths.select_nth_unstable_by(middle, f64::total_cmp).1 }
    }

    /// The counts that every path has, for its dominators.
    pub(crate) fn forced_counts(&self) -> Vec<usize> {
        let mut counts = vec![0; self.available.len()];
        self.dominators
            .nodes
            .iter()
            .filter_map(|&node| self.membership[node as usize])
            .for_each(|group| counts[group] += 1);
        counts
    }

    /// A path by the graph's ids, from the query's start to its end.
    pub(crate) fn in_graph(&self, path: &[u32]) -> Vec<NodeId> {
        let ids = path.iter().map(|&node| self.ids[node as usize]);
        if self.is_reversed { ids.rev().collect() } else { ids.collect() }
    }
}
