//! Finding a detour: Dijkstra's algorithm out to a waypoint and back to the path, on disturbed lengths.

use fastrand::Rng;

use super::path::{Detour, OFF, Path};
use crate::algo::shortest_paths::NearestFirst;
use crate::path::reduce::{FIRST, Rank};

/// The steps that queueing a node and taking it up cost.
const STEPS_PER_NODE: usize = 3;
/// However much a group is wanted, an arc keeps this share of its length, or the search would not spread.
const LEAST_SHARE: f64 = 0.1;

/// A node that a detour must pass: the nearest but for so many, among the group if one is given.
#[derive(Clone, Copy)]
pub(super) struct Waypoint {
    pub(super) group: Option<usize>,
    pub(super) skipped: usize,
}

/// What detour to look for.
pub(super) struct Request<'a> {
    /// It leaves the path at the first position, and joins it at the second or later.
    pub(super) between: [usize; 2],
    pub(super) waypoint: Option<Waypoint>,
    /// Added to the length of an arc into each group.
    pub(super) tolls: &'a [f64],
    /// Lengths are stretched at random by up to this share.
    pub(super) noise: f64,
    /// The most nodes that each leg may take up.
    pub(super) reach: usize,
}

#[derive(Clone, Copy, Default)]
struct Visit {
    /// The leg that made it.
    leg: u64,
    cost: f64,
    time: Rank,
    parent: u32,
    arc: usize,
}

pub(super) struct Router {
    visits: Vec<Visit>,
    legs: u64,
    pub(super) detour: Detour,
    /// Not yet charged to the budget.
    pub(super) steps: usize,
}

impl Router {
    pub(super) fn new(nodes: usize) -> Self {
        Self { visits: vec![Visit::default(); nodes], legs: 0, detour: Detour::default(), steps: 0 }
    }

    /// Leaves in `detour` one that keeps the path simple and in order of time, if it finds one.
    pub(super) fn route(&mut self, path: &Path, request: &Request, rng: &mut Rng) -> Option<()> {
        let from = request.between[0];
        self.detour.arcs.clear();
        let mut start = (path.nodes[from], path.arrivals[from]);
        if request.waypoint.is_some() {
            start = self.leg(path, request, start, request.waypoint, rng)?;
        }
        let (end, _) = self.leg(path, request, start, None, rng)?;
        (self.detour.from, self.detour.to) = (from, path.positions[end as usize] as usize);
        Some(())
    }

    /// Adds the arcs to the waypoint, or without one those back to the path. Gives where and when they end.
    fn leg(
        &mut self,
        path: &Path,
        request: &Request,
        (start, time): (u32, Rank),
        waypoint: Option<Waypoint>,
        rng: &mut Rng,
    ) -> Option<(u32, Rank)> {
        let (subgraph, [from, to]) = (path.subgraph, request.between);
        self.legs += 1;
        let barred = Visit { leg: self.legs, cost: 0.0, time: FIRST, parent: start, arc: 0 };
        self.detour.arcs.iter().for_each(|&arc| self.visits[subgraph.arc(arc).0 as usize] = barred);
        self.visits[start as usize] = Visit { time, ..barred };
        let mut queue = NearestFirst::default();
        queue.push(0.0, start);
        let mut passed = 0;
        for _ in 0..request.reach {
            let (cost, node) = queue.pop()?;
            let (visit, position) = (self.visits[node as usize], path.positions[node as usize]);
            if cost > visit.cost {
                continue;
            }
            let has_arrived = match waypoint {
                Some(Waypoint { group, skipped }) => {
                    passed +=
                        usize::from(node != start && (group.is_none() || subgraph.membership[node as usize] == group));
                    passed > skipped
                }
                None => position != OFF && position as usize >= to,
            };
            if has_arrived {
                self.trace(start, node);
                return Some((node, visit.time));
            }
            self.steps += subgraph.arcs(node).len();
            for arc in subgraph.arc_ids(node) {
                let (head, length) = subgraph.arc(arc);
                let Some(time) = subgraph.next_time(arc, visit.time) else { continue };
                let is_open = match path.positions[head as usize] {
                    OFF => subgraph.remaining(head, time).is_finite(),
                    at if (at as usize) < to => at as usize > from,
                    at => waypoint.is_none() && time < path.departures[at as usize],
                };
                let known = &mut self.visits[head as usize];
                if !is_open || (known.leg == self.legs && known.cost <= cost) {
                    continue;
                }
                let toll = subgraph.membership[head as usize].map_or(0.0, |group| request.tolls[group]);
                let cost = cost + (length + toll).max(LEAST_SHARE * length) * (1.0 + request.noise * rng.f64());
                if known.leg != self.legs || cost < known.cost {
                    *known = Visit { leg: self.legs, cost, time, parent: node, arc };
                    queue.push(cost, head);
                    self.steps += STEPS_PER_NODE;
                }
            }
        }
        None
    }

    fn trace(&mut self, start: u32, mut node: u32) {
        let earlier = self.detour.arcs.len();
        while node != start {
            self.detour.arcs.push(self.visits[node as usize].arc);
            node = self.visits[node as usize].parent;
        }
        self.detour.arcs[earlier..].reverse();
    }
}
