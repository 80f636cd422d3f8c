//! The moves of the local search: key-path exchange, node removal, node insertion, and the exchange
//! of a few members for others.
//!
//! A key path is one whose inner nodes are spare and have no other links in the tree. A move returns
//! whether it left a whole tree; [`Editor::attempt`] undoes it if not, or if it cost too much.

use super::edits::{Editor, STEP};
use super::limits::SearchLimits;
use crate::schedule::network::tree::{ABSENT, LOOSE};
use crate::schedule::network::{Arc, ROOT, Vertex};

/// A node with more children is not worth trying to remove.
const MOST_ORPHANS: usize = 12;
/// How many links of an inserted node are tried: each walks a cycle, and may save a key path.
const MOST_RAYS: usize = 16;
/// A larger branch is not given up for other members.
const MOST_DROPPED: usize = 12;
/// The links that one search may read: longer detours against more moves.
const SEARCH_LINKS: usize = 4000;
/// How many members are drawn for each one to be replaced: fewer failed exchanges against dearer ones.
const DRAWS: usize = 6;

impl Editor<'_> {
    /// Keeps the move if it keeps to the deadline and adds at most `allowance` to the cost, and returns what it added.
    pub(crate) fn attempt(&mut self, allowance: f64, edit: impl FnOnce(&mut Self) -> bool) -> Option<f64> {
        let (mark, missing) = (self.mark(), self.missing);
        self.spent = 0.0;
        self.work += STEP;
        if edit(self) && self.spent <= allowance && self.missing <= missing && self.is_in_time(mark) {
            return Some(self.spent);
        }
        self.undo(mark);
        None
    }

    /// Takes out the key path above the vertex, and the vertex with its other key paths if it is spare.
    /// Then joins the pieces again; with `replace`, small ones give way to other members instead.
    pub(crate) fn rewire(&mut self, vertex: Vertex, allowance: f64, replace: bool) -> bool {
        let Some(parent) = self.tree.above(vertex) else { return false };
        self.set(vertex, LOOSE, 0.0);
        self.prune(parent);
        let mut tops = vec![vertex];
        if self.is_spare(vertex) && self.tree.child_count(vertex) <= MOST_ORPHANS && self.rng().u8(..4) > 0 {
            tops = self.tree.children(vertex).collect();
            tops.iter().for_each(|&top| self.set(top, LOOSE, 0.0));
            self.set(vertex, ABSENT, 0.0);
        } else if self.network.deadline.is_some() && self.tree.child_count(vertex) <= MOST_ORPHANS && self.rng().bool()
        {
            // Without its children, the vertex may take a deeper and cheaper place.
            tops.extend(self.tree.children(vertex));
            tops.iter().for_each(|&top| self.set(top, LOOSE, 0.0));
        }
        tops = tops.into_iter().filter_map(|top| self.prune_top(top)).collect();
        self.scratch.rng.shuffle(&mut tops);
        if replace {
            tops.retain(|&top| {
                let stays = self.tree.below(top, MOST_DROPPED).len() == MOST_DROPPED || self.rng().u8(..4) == 0;
                if !stays {
                    self.remove_branch(top);
                }
                stays
            });
        }
        // Mostly near the cut, and now and then from a whole large piece.
        let sources = 12 << self.rng().u32(..).trailing_zeros().min(7);
        while let Some(top) = tops.pop() {
            let cost = allowance - self.spent - (tops.len() + self.missing) as f64 * self.network.least_step();
            if !self.reconnect(top, SearchLimits { sources, cost, links: SEARCH_LINKS }) {
                return false;
            }
        }
        !replace || self.refill(allowance)
    }

    /// Meets the quotas again with members drawn at random, or found beside the path to the last one.
    fn refill(&mut self, allowance: f64) -> bool {
        let mut beside = Vec::new();
        for _ in 0..DRAWS * self.missing.min(MOST_DROPPED) {
            let Some(group) = (0..self.need.len()).find(|&group| self.held[group] < self.need[group]) else { break };
            let drawn = beside.pop().or_else(|| self.scratch.rng.choice(&self.demand.members[group]).copied());
            self.work += STEP + group as u64;
            let Some(vertex) = drawn.filter(|&vertex| !self.tree.contains(vertex) && self.worth(vertex) > 0) else {
                continue;
            };
            let cost = allowance - self.spent - (self.missing - self.worth(vertex)) as f64 * self.network.least_step();
            let known = self.tree.vertices().len();
            if self.connect(vertex, cost, SEARCH_LINKS / 8) {
                for &new in &self.tree.vertices()[known..] {
                    let near = self.network.links(new).take(SEARCH_LINKS / 8).map(|link| link.0);
                    beside.extend(near.filter(|&next| !self.tree.contains(next) && self.worth(next) > 0));
                    self.work += self.network.degree(new).min(SEARCH_LINKS / 8) as u64;
                }
            }
        }
        self.is_complete()
    }

    /// The vertex's lightest links into the tree, lightest first.
    pub(crate) fn rays(&mut self, vertex: Vertex, links: usize) -> Vec<(Vertex, f64)> {
        let mut rays = Vec::new();
        self.network.links(vertex).take(links).filter(|link| self.tree.contains(link.0)).for_each(|ray| rays.push(ray));
        self.work += (self.network.degree(vertex).min(links) + 2 * rays.len()) as u64;
        self.scratch.rng.shuffle(&mut rays);
        rays.sort_by(|a, b| a.1.total_cmp(&b.1));
        rays.truncate(MOST_RAYS);
        rays
    }

    /// Adds a vertex from outside, and lets each of its links into the tree replace a dearer key path.
    pub(crate) fn insert(&mut self, vertex: Vertex) -> bool {
        let rays = self.rays(vertex, SEARCH_LINKS);
        let [(parent, weight), _, ..] = rays[..] else { return false };
        self.set(vertex, parent, weight);
        for &(other, weight) in &rays[1..] {
            if self.tree.contains(other) && self.tree.contains(vertex) {
                self.shortcut((vertex, other, weight));
            }
        }
        self.prune(vertex);
        true
    }

    /// For a deadline: hangs the vertex by any of its lighter links, which may make it shallower at a cost, and
    /// then moves under it each neighbour that fits there and saves something.
    pub(super) fn adopt(&mut self, vertex: Vertex) -> bool {
        let rays = self.rays(vertex, SEARCH_LINKS);
        let Some(&(parent, weight)) = self.scratch.rng.choice(&rays) else { return false };
        let line: Vec<Vertex> = std::iter::successors(Some(parent), |&above| self.tree.above(above)).collect();
        if vertex == ROOT || line.contains(&vertex) {
            return false;
        }
        let mut forsaken = self.tree.parent(vertex);
        self.set(vertex, parent, weight);
        self.prune(forsaken);
        self.forget_depths();
        let Some(depth) = self.depth_of(vertex) else { return false };
        for &(other, weight) in rays.iter().filter(|ray| !line.contains(&ray.0)) {
            if self.tree.contains(other) && self.tree.parent(other) != vertex {
                let (mark, spent) = (self.mark(), self.spent);
                forsaken = self.tree.parent(other);
                self.set(other, vertex, weight);
                self.prune(forsaken);
                if self.spent > spent || !self.fits(other, depth + 1) {
                    self.undo(mark);
                }
            }
        }
        self.prune(vertex);
        true
    }

    /// Lets a link between two vertices of the tree replace the dearest key path on the cycle that it
    /// closes, unless that is cheaper.
    pub(crate) fn shortcut(&mut self, (a, b, weight): Arc) -> bool {
        let (path, summit) = self.path_between(a, b);
        let lower_end = |index: usize| if index < summit { path[index] } else { path[index + 1] };
        let (mut dearest, mut cut, mut equals, mut run) = (weight, None, 0, 0.0);
        for index in 0..path.len() - 1 {
            run += self.tree.weight(lower_end(index));
            let next = path[index + 1];
            if next != b && self.tree.child_count(next) == 1 && self.is_spare(next) {
                continue;
            }
            if run >= dearest {
                equals = if run > dearest { 1 } else { equals + 1 };
                dearest = run;
                if self.rng().u32(..equals) == 0 {
                    cut = Some(index);
                }
            }
            run = 0.0;
        }
        let Some(cut) = cut else { return false };
        let (lower, upper) = (lower_end(cut), self.tree.parent(lower_end(cut)));
        self.set(lower, LOOSE, 0.0);
        let (inner, outer) = if cut < summit { (a, b) } else { (b, a) };
        self.hang(inner, outer, weight);
        self.prune(lower);
        self.prune(upper);
        true
    }

    /// The tree's path from `a` to `b`, and the index of its highest vertex. Both ends climb in turn,
    /// so that the cost is the length of the path and not the depth.
    fn path_between(&mut self, a: Vertex, b: Vertex) -> (Vec<Vertex>, usize) {
        let marks = &mut self.scratch.marks;
        marks.reset(self.network.vertex_bound());
        let mut climbs = [a, b].map(|end| {
            marks.insert(end, 0);
            let mut climb = Vec::with_capacity(32);
            climb.push(end);
            climb
        });
        for side in [0, 1].into_iter().cycle() {
            let highest = climbs[side][climbs[side].len() - 1];
            if highest == ROOT {
                continue;
            }
            let parent = self.tree.parent(highest);
            climbs[side].push(parent);
            self.work += 3;
            if let Some(height) = marks.get(parent) {
                climbs[1 - side].truncate(height as usize + 1);
                break;
            }
            marks.insert(parent, climbs[side].len() as u32 - 1);
        }
        let [mut path, descent] = climbs;
        let summit = path.len() - 1;
        path.extend(descent.into_iter().rev().skip(1));
        (path, summit)
    }
}
