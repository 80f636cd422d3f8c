//! Growth and reconnection under a deadline, where a path has a depth as well as a cost.

use super::edits::{Editor, STEP};
use super::limits::SearchLimits;
use crate::algo::shortest_paths::NearestFirst;
use crate::problem::Control;
use crate::schedule::network::timed_paths::TimedPaths;
use crate::schedule::network::{Deadline, ROOT, Vertex};

/// The last step of a path that leads away from a loose piece.
#[derive(Clone, Copy)]
struct Step {
    vertex: Vertex,
    /// The rounds that the path and the piece take below the vertex.
    height: u32,
    weight: f64,
    previous: Option<u32>,
}

impl<'a> Editor<'a> {
    /// Joins the nearest needed vertex that can be joined in time, again and again.
    pub(super) fn grow_in_time(&mut self, deadline: Deadline<'a>, control: &Control) {
        let mut paths = TimedPaths::new(self.network, deadline);
        paths.note_depths(self.tree, ROOT).into_iter().for_each(|vertex| paths.start_from(vertex));
        let (mut forsaken, mut steps) = (Vec::new(), 0u32);
        while !self.is_complete()
            && let Some((path, end)) = paths.advance()
        {
            steps = steps.wrapping_add(1);
            self.work += 2 * STEP;
            if steps.is_multiple_of(1024) && control.should_stop() {
                break;
            } else if self.tree.contains(end) || self.worth(end) == 0 {
                continue;
            }
            let arcs = paths.arcs(path);
            for &(vertex, parent, weight) in &arcs {
                forsaken.push(self.tree.parent(vertex));
                self.set(vertex, parent, weight);
            }
            paths.note_depths(self.tree, arcs[0].0).into_iter().for_each(|vertex| paths.start_from(vertex));
        }
        self.work += paths.work + self.network.vertex_bound() as u64 / STEP;
        forsaken.into_iter().for_each(|vertex| self.prune(vertex));
    }

    /// Hangs the piece under `top` onto the root's by the cheapest path that keeps to the deadline. A vertex on
    /// the way that is too deep moves onto the path.
    pub(super) fn reconnect_in_time(&mut self, top: Vertex, limits: SearchLimits, deadline: Deadline) -> bool {
        let Some((steps, mut step)) = self.find_timely_exit(top, limits, deadline) else { return false };
        let mut forsaken = Vec::new();
        while let Some(previous) = step.previous.map(|index| steps[index as usize]) {
            if previous.previous.is_none() {
                self.hang(previous.vertex, step.vertex, step.weight);
            } else {
                forsaken.push(self.tree.parent(previous.vertex));
                self.set(previous.vertex, step.vertex, step.weight);
            }
            step = previous;
        }
        forsaken.into_iter().for_each(|vertex| self.prune(vertex));
        true
    }

    fn find_timely_exit(&mut self, top: Vertex, limits: SearchLimits, deadline: Deadline) -> Option<(Vec<Step>, Step)> {
        let (network, mut queue, mut steps) = (self.network, NearestFirst::default(), Vec::new());
        for (vertex, height) in self.heights_as_top(top).into_iter().take(limits.sources) {
            if deadline.allows(vertex, height) {
                queue.push(0.0, (self.rng().u32(..), steps.len() as u32));
                steps.push(Step { vertex, height, weight: 0.0, previous: None });
            }
        }
        self.forget_depths();
        self.scratch.heights.reset(network.vertex_bound());
        let (mut exit, mut limit, mut links, mut equals) = (None, limits.cost, limits.links, 0);
        while let Some((start, (_, index))) = queue.pop() {
            let Step { vertex, height, .. } = steps[index as usize];
            if links == 0
                || start + network.least_step() > limit
                || (exit.is_some() && start + network.least_step() >= limit)
            {
                break;
            } else if self.scratch.heights.get(vertex).is_some_and(|least| least <= height) {
                continue;
            }
            self.scratch.heights.insert(vertex, height);
            let read = network.degree(vertex).min(links);
            links -= read;
            self.work += STEP + 2 * read as u64;
            for (next, weight) in network.links(vertex).take(read) {
                let (distance, height) = (start + weight, height + network.rounds(vertex, next));
                if distance > limit || !deadline.allows(next, height) {
                    continue;
                }
                let step = Step { vertex: next, height, weight, previous: Some(index) };
                match self.tree.contains(next).then(|| self.depth_of(next)) {
                    Some(None) => {}
                    Some(Some(depth)) if depth + height <= deadline.rounds => {
                        equals = if distance < limit { 1 } else { equals + 1 };
                        limit = distance;
                        exit = if self.rng().u32(..equals) == 0 { Some(step) } else { exit };
                    }
                    _ if self.scratch.heights.get(next).is_some_and(|least| least <= height) => {}
                    _ if distance + network.least_step() > limit => {}
                    _ => {
                        queue.push(distance, (self.rng().u32(..), steps.len() as u32));
                        steps.push(step);
                        self.work += STEP / 2;
                    }
                }
            }
        }
        exit.map(|exit| (steps, exit))
    }

    /// Each vertex of the piece, from the top down, with the height that the piece would have under it.
    fn heights_as_top(&mut self, top: Vertex) -> Vec<(Vertex, u32)> {
        let mut order = vec![(top, 0)];
        for index in 0.. {
            let Some(&(vertex, _)) = order.get(index) else { break };
            order.extend(self.tree.children(vertex).map(|child| (child, index)));
        }
        self.work += STEP * order.len() as u64;
        // The two longest ways from each vertex that start on different links.
        let mut longest = vec![[0u32; 2]; order.len()];
        let note = |[first, second]: [u32; 2], way: u32| [first.max(way), second.max(way.min(first))];
        for (index, &(_, parent)) in order.iter().enumerate().skip(1).rev() {
            longest[parent] = note(longest[parent], longest[index][0] + 1);
        }
        for (index, &(_, parent)) in order.iter().enumerate().skip(1) {
            let leads_here = longest[parent][0] == longest[index][0] + 1;
            longest[index] = note(longest[index], longest[parent][usize::from(leads_here)] + 1);
        }
        order.iter().zip(longest).map(|(&(vertex, _), [height, _])| (vertex, height)).collect()
    }
}
