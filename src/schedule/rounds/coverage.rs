//! Who gets through under a set of calls, and which calls nobody needs.

use super::call::Call;
use super::timetable::Timetable;
use crate::schedule::Direction;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Vertex, link_cost};

/// The calls that may be read in search of those that nobody needs: time against cost.
const PRUNING_WORK: usize = 4_000_000;

impl Timetable<'_> {
    /// The activations that carry out the tree, by round.
    pub(crate) fn calls(&self, tree: &Tree) -> Vec<Call> {
        let mut calls = self.all_calls(tree);
        if self.setting.nearest.is_some() {
            self.drop_needless(tree, &mut calls);
        }
        calls
    }

    /// Hubs that use their own paths can do each other's work. Drops each call, the dearest first, if all quotas stay met.
    fn drop_needless(&self, tree: &Tree, calls: &mut Vec<Call>) {
        let demand = &self.setting.demand;
        let met = |calls: &[Call]| {
            Vec::from_iter(
                demand
                    .tally(self.served(tree, calls))
                    .into_iter()
                    .zip(&demand.need)
                    .map(|(count, &need)| count.min(need)),
            )
        };
        let (goal, mut dearest) = (met(calls), calls.clone());
        let cost = |call: &Call| link_cost(self.graph, call.src, call.dst).unwrap_or(0.0);
        dearest.sort_by(|a, b| cost(b).total_cmp(&cost(a)));
        let pass = (calls.len() + demand.need.len()) * self.setting.terminals.vertices.len().div_ceil(128);
        for call in dearest.into_iter().take(PRUNING_WORK / pass.max(1)) {
            let rest: Vec<Call> = calls.iter().copied().filter(|other| *other != call).collect();
            if met(&rest) == goal {
                *calls = rest;
            }
        }
    }

    /// The members that get through, under the calls made for this tree.
    pub(crate) fn served(&self, tree: &Tree, calls: &[Call]) -> Vec<Vertex> {
        if self.setting.terminals.reach == 1 {
            let idle = self.setting.terminals.vertices.iter().filter(|&&terminal| !tree.contains(terminal));
            return tree.vertices().iter().chain(idle).copied().collect();
        }
        let mut vertices: Vec<Vertex> = calls.iter().flat_map(|call| [call.src, call.dst]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let is_certain = |vertex| {
            self.setting.demand.groups_of(vertex).is_empty()
                || (tree.contains(vertex) && self.setting.demand.counts(vertex))
        };
        if self.setting.max_rounds.is_none() && vertices.iter().all(|&vertex| is_certain(vertex)) {
            return vertices;
        }
        // Others on a backbone may get through by chance, and under a deadline calls were dropped.
        let mut hits = self.terminals_reached(&vertices, calls).into_iter();
        vertices.retain(|_| hits.next() >= Some(self.setting.terminals.reach));
        vertices
    }

    /// For each of the sorted `vertices`, how many terminals it is joined to. Follows 128 of them at a time.
    fn terminals_reached(&self, vertices: &[Vertex], calls: &[Call]) -> Vec<usize> {
        let place = |vertex: Vertex| vertices.partition_point(|&other| other < vertex);
        let rounds = calls.chunk_by(|a, b| a.round == b.round);
        let mut rounds: Vec<Vec<_>> =
            rounds.map(|round| round.iter().map(|call| (place(call.src), place(call.dst))).collect()).collect();
        if self.direction == Direction::To {
            rounds.reverse();
        }
        let terminals: Vec<usize> =
            (0..vertices.len()).filter(|&place| self.setting.terminals.contains(vertices[place])).collect();
        let mut hits = vec![0; vertices.len()];
        for batch in terminals.chunks(128) {
            let mut before = vec![0u128; vertices.len()];
            batch.iter().enumerate().for_each(|(bit, &place)| before[place] = 1 << bit);
            let mut after = before.clone();
            for round in &rounds {
                round.iter().for_each(|&(a, b)| (after[a], after[b]) = (after[a] | before[b], after[b] | before[a]));
                round.iter().for_each(|&(a, b)| (before[a], before[b]) = (after[a], after[b]));
            }
            hits.iter_mut().zip(after).for_each(|(hits, known)| *hits += known.count_ones() as usize);
        }
        hits
    }
}
