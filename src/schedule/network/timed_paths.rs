//! Cheapest paths outward from a tree that keep to a deadline.
//!
//! A vertex keeps each path that no other beats in both cost and depth. A path may run through a vertex of
//! the tree, if it reaches it at a lesser depth: that vertex then moves, with all below it.

use super::tree::Tree;
use super::{Arc, Deadline, Network, ROOT, Vertex};
use crate::algo::shortest_paths::NearestFirst;

/// A vertex with so many paths takes only a cheapest or a shallowest: time against the best path for each depth.
const MOST_PATHS: usize = 12;
const NONE: u32 = u32::MAX;

/// The last step of a path.
#[derive(Clone, Copy)]
struct Label {
    vertex: Vertex,
    depth: u32,
    distance: f64,
    weight: f64,
    previous: u32,
    /// The vertex's next label that is not beaten.
    sibling: u32,
    is_beaten: bool,
}

pub(crate) struct TimedPaths<'a> {
    network: Network<'a>,
    deadline: Deadline<'a>,
    labels: Vec<Label>,
    /// By vertex, the first of its labels.
    first: Vec<u32>,
    /// By vertex, its depth in the tree.
    depths: Vec<u32>,
    queue: NearestFirst,
    /// Links and labels read.
    pub(crate) work: u64,
}

impl<'a> TimedPaths<'a> {
    /// No paths yet. They start where [`Self::note_depths`] and [`Self::start_from`] say.
    pub(crate) fn new(network: Network<'a>, deadline: Deadline<'a>) -> Self {
        let (first, mut depths) = (vec![NONE; network.vertex_bound()], vec![NONE; network.vertex_bound()]);
        depths[ROOT as usize] = 0;
        Self { network, deadline, labels: Vec::new(), first, depths, queue: NearestFirst::default(), work: 0 }
    }

    /// Takes note of the depths from `top` down, after it was hung in the tree. Returns those vertices.
    pub(crate) fn note_depths(&mut self, tree: &Tree, top: Vertex) -> Vec<Vertex> {
        let depth = tree.above(top).map_or(0, |parent| self.depths[parent as usize] + self.network.rounds(top, parent));
        let below = tree.depths_below(self.network, top, depth);
        below.iter().for_each(|&(vertex, depth)| self.depths[vertex as usize] = depth);
        below.into_iter().map(|(vertex, _)| vertex).collect()
    }

    /// Lets paths start at a vertex of the tree.
    pub(crate) fn start_from(&mut self, vertex: Vertex) {
        self.offer(vertex, self.depths[vertex as usize], 0.0, 0.0, NONE);
    }

    /// Extends the cheapest path that is not yet, and returns it with its end.
    pub(crate) fn advance(&mut self) -> Option<(u32, Vertex)> {
        let labels = &self.labels;
        let (_, path) = std::iter::from_fn(|| self.queue.pop()).find(|&(_, path)| !labels[path as usize].is_beaten)?;
        let (Label { vertex, depth, distance, .. }, network) = (self.labels[path as usize], self.network);
        for (next, weight) in network.links(vertex).filter(|link| link.0 != ROOT) {
            self.offer(next, depth + network.rounds(next, vertex), distance + weight, weight, path);
        }
        Some((path, vertex))
    }

    /// The links that put the path's end in the tree, parents first.
    pub(crate) fn arcs(&self, path: u32) -> Vec<Arc> {
        let (mut arcs, mut label) = (Vec::new(), self.labels[path as usize]);
        while self.depths[label.vertex as usize] > label.depth {
            let previous = self.labels[label.previous as usize];
            arcs.push((label.vertex, previous.vertex, label.weight));
            label = previous;
        }
        arcs.reverse();
        arcs
    }

    fn offer(&mut self, vertex: Vertex, depth: u32, distance: f64, weight: f64, previous: u32) {
        self.work += 1;
        if depth > self.deadline.rounds {
            return;
        }
        let (mut at, mut count, mut is_cheapest) = (self.first[vertex as usize], 0, true);
        while let Some(other) = self.labels.get(at as usize) {
            if other.distance <= distance && other.depth <= depth {
                return;
            }
            (at, count, is_cheapest) = (other.sibling, count + 1, is_cheapest && distance < other.distance);
            self.work += 1;
        }
        if count >= MOST_PATHS && !is_cheapest && depth > self.deadline.least_depths[vertex as usize] {
            return;
        }
        let (mut at, mut sibling) = (self.first[vertex as usize], NONE);
        while let Some(other) = self.labels.get_mut(at as usize) {
            let next = other.sibling;
            other.is_beaten = distance <= other.distance && depth <= other.depth;
            if !other.is_beaten {
                other.sibling = std::mem::replace(&mut sibling, at);
            }
            at = next;
        }
        self.first[vertex as usize] = self.labels.len() as u32;
        self.queue.push(distance, self.labels.len() as u32);
        self.labels.push(Label { vertex, depth, distance, weight, previous, sibling, is_beaten: false });
    }
}
