//! The simple path that annealing works on, fair or not.

use crate::path::reduce::{FIRST, LAST, Rank, Subgraph};

/// The position of a node that is not on the path.
pub(super) const OFF: u32 = u32::MAX;

/// Other arcs between two positions of a path.
#[derive(Default)]
pub(super) struct Detour {
    pub(super) from: usize,
    pub(super) to: usize,
    pub(super) arcs: Vec<usize>,
}

pub(super) struct Path<'a> {
    pub(super) subgraph: &'a Subgraph,
    arcs: Vec<usize>,
    pub(super) nodes: Vec<u32>,
    /// By node.
    pub(super) positions: Vec<u32>,
    /// By position: the length so far, the earliest arrival, and the latest time to go on.
    distances: Vec<f64>,
    pub(super) arrivals: Vec<Rank>,
    pub(super) departures: Vec<Rank>,
    pub(super) counts: Vec<usize>,
}

impl<'a> Path<'a> {
    /// A shortest path. `None` if edges too short to register lead it astray.
    pub(super) fn shortest(subgraph: &'a Subgraph) -> Option<Self> {
        let mut positions = vec![OFF; subgraph.node_count()];
        let (mut arcs, mut node, mut time) = (Vec::new(), subgraph.source, FIRST);
        while node != subgraph.target {
            positions[node as usize] = arcs.len() as u32;
            let onward = subgraph.arc_ids(node).filter_map(|arc| {
                let ((head, length), time) = (subgraph.arc(arc), subgraph.next_time(arc, time)?);
                (positions[head as usize] == OFF).then(|| (length + subgraph.remaining(head, time), arc, head, time))
            });
            let (_, arc, head, arrival) = onward.min_by(|one, other| one.0.total_cmp(&other.0))?;
            arcs.push(arc);
            (node, time) = (head, arrival);
        }
        let (nodes, distances, arrivals, departures, counts) = Default::default();
        let mut path = Self { subgraph, arcs, nodes, positions, distances, arrivals, departures, counts };
        path.renew();
        Some(path)
    }

    pub(super) fn length(&self) -> f64 {
        self.distances[self.arcs.len()]
    }

    /// The length with the detour. Its counts are left in `counts`.
    pub(super) fn measure(&self, detour: &Detour, counts: &mut Vec<usize>) -> f64 {
        let group = |&arc: &usize| self.subgraph.membership[self.subgraph.arc(arc).0 as usize];
        counts.clone_from(&self.counts);
        self.arcs[detour.from..detour.to].iter().filter_map(group).for_each(|group| counts[group] -= 1);
        detour.arcs.iter().filter_map(group).for_each(|group| counts[group] += 1);
        let added: f64 = detour.arcs.iter().map(|&arc| self.subgraph.arc(arc).1).sum();
        self.distances[detour.from] + added + (self.length() - self.distances[detour.to])
    }

    pub(super) fn take(&mut self, detour: &Detour) {
        if self.arcs[detour.from..detour.to] != detour.arcs {
            self.arcs.splice(detour.from..detour.to, detour.arcs.iter().copied());
            self.renew();
        }
    }

    /// Works out all else from the arcs.
    fn renew(&mut self) {
        let Self { subgraph, arcs, nodes, positions, distances, arrivals, departures, counts } = self;
        nodes.drain(..).for_each(|node| positions[node as usize] = OFF);
        nodes.extend(std::iter::once(subgraph.source).chain(arcs.iter().map(|&arc| subgraph.arc(arc).0)));
        counts.clear();
        counts.resize(subgraph.available.len(), 0);
        for (&node, position) in nodes.iter().zip(0..) {
            positions[node as usize] = position;
            subgraph.membership[node as usize].inspect(|&group| counts[group] += 1);
        }
        distances.resize(nodes.len(), 0.0);
        arrivals.resize(nodes.len(), FIRST);
        departures.resize(nodes.len(), LAST);
        departures[arcs.len()] = LAST;
        for (at, back) in (0..arcs.len()).zip((0..arcs.len()).rev()) {
            distances[at + 1] = distances[at] + subgraph.arc(arcs[at]).1;
            arrivals[at + 1] = subgraph.next_time(arcs[at], arrivals[at]).unwrap_or(LAST);
            departures[back] = subgraph.previous_time(arcs[back], departures[back + 1]).unwrap_or(FIRST);
        }
    }
}
