//! Joining a loose piece to the rest by a shortest path, found by a search that stays near the piece.

use super::edits::{Editor, STEP};
use super::limits::SearchLimits;
use super::scratch::SearchLabel;
use crate::algo::shortest_paths::NearestFirst;
use crate::schedule::network::tree::LOOSE;
use crate::schedule::network::{Arc, Vertex};

impl Editor<'_> {
    /// Hangs the piece under `top` onto any other piece. Returns whether a path was within the limits.
    pub(crate) fn reconnect(&mut self, top: Vertex, limits: SearchLimits) -> bool {
        if let Some(deadline) = self.network.deadline {
            return self.reconnect_in_time(top, limits, deadline);
        }
        let Some((mut vertex, mut parent, mut weight)) = self.find_exit(top, limits) else { return false };
        while !self.tree.contains(vertex)
            && let Some(SearchLabel { via, step, .. }) = self.scratch.labels.get(vertex)
        {
            self.set(vertex, parent, weight);
            (vertex, parent, weight) = (via, vertex, step);
        }
        self.hang(vertex, parent, weight);
        true
    }

    /// [`Self::reconnect`] for a vertex outside the tree, which stays outside if that fails.
    pub(crate) fn connect(&mut self, vertex: Vertex, cost: f64, links: usize) -> bool {
        let mark = self.mark();
        self.set(vertex, LOOSE, 0.0);
        let connected = self.reconnect(vertex, SearchLimits { sources: 2, cost, links });
        if !connected {
            self.undo(mark);
        }
        connected
    }

    /// The last link of a shortest path to another piece, drawn at random among equals.
    fn find_exit(&mut self, top: Vertex, limits: SearchLimits) -> Option<Arc> {
        let sources = self.tree.below(top, limits.sources);
        let is_whole = sources.len() < limits.sources;
        let mut queue = NearestFirst::default();
        self.scratch.labels.reset(self.network.vertex_bound());
        self.scratch.marks.reset(self.network.vertex_bound());
        self.work += 2 * STEP + sources.len() as u64 * STEP;
        for vertex in sources {
            self.scratch.labels.insert(vertex, SearchLabel { distance: 0.0, via: vertex, step: 0.0 });
            queue.push(0.0, (self.rng().u32(..), vertex));
        }
        let least = self.network.least_step();
        let (mut exit, mut limit, mut equals, mut links) = (None, limits.cost, 0, limits.links);
        while let Some((start, (_, vertex))) = queue.pop() {
            if links == 0 || start + least > limit || (exit.is_some() && start + least >= limit) {
                break;
            } else if start > self.scratch.distance(vertex) {
                continue;
            }
            let read = self.network.degree(vertex).min(links);
            links -= read;
            self.work += STEP + read as u64;
            self.network.links(vertex).take(read).for_each(|(next, step)| {
                let distance = start + step;
                if distance > limit {
                } else if !self.tree.contains(next) {
                    if distance + least <= limit && distance < self.scratch.distance(next) {
                        self.scratch.labels.insert(next, SearchLabel { distance, via: vertex, step });
                        queue.push(distance, (self.scratch.rng.u32(..), next));
                        self.work += STEP / 2;
                    }
                } else if self.scratch.labels.get(next).is_none() && (is_whole || self.top_of(next) != top) {
                    equals = if distance < limit { 1 } else { equals + 1 };
                    limit = distance;
                    if self.rng().u32(..equals) == 0 {
                        exit = Some((vertex, next, step));
                    }
                }
            });
        }
        exit
    }

    /// The top of the vertex's piece, remembered along the way for the rest of the search.
    fn top_of(&mut self, vertex: Vertex) -> Vertex {
        let (mut at, mut climbed) = (vertex, 0);
        let top = loop {
            match (self.scratch.marks.get(at), self.tree.above(at)) {
                (Some(top), _) => break top,
                (None, None) => break at,
                (None, Some(parent)) => (at, climbed) = (parent, climbed + 1),
            }
        };
        at = vertex;
        for _ in 0..climbed {
            self.scratch.marks.insert(at, top);
            at = self.tree.parent(at);
        }
        self.work += 2 * climbed;
        top
    }
}
