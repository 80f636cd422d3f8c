//! What a greedy pass keeps track of: it makes only simple paths, and does not linger at any node.

use super::labels::{Label, Labels, NONE};

/// How a greedy pass trades quality for speed.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Greediness {
    /// The weight of the guess at the rest of the way, beside the lower bound.
    pub(super) greed: f64,
    /// How many paths may go on from one node. Without a limit, a node that only seems close to a
    /// fair end can be tried with ever new counts.
    pub(super) breadth: u32,
}

#[derive(Clone, Copy)]
struct Visits {
    /// The length of the shortest label here.
    earliest: f64,
    departures: u32,
    /// The last label that was found to have this node on its path.
    seen_from: u32,
}

pub(super) struct Greedy {
    pub(super) greediness: Greediness,
    nodes: Vec<Visits>,
    /// The nearest ancestor of the label being extended that is not yet marked as seen from it.
    unmarked: u32,
}

impl Greedy {
    pub(super) fn new(greediness: Greediness, nodes: usize) -> Self {
        let unvisited = Visits { earliest: f64::INFINITY, departures: 0, seen_from: NONE };
        Self { greediness, nodes: vec![unvisited; nodes], unmarked: NONE }
    }

    pub(super) fn is_spent(&self, node: u32) -> bool {
        self.nodes[node as usize].departures >= self.greediness.breadth
    }

    pub(super) fn arrive(&mut self, label: Label) {
        let visits = &mut self.nodes[label.node as usize];
        visits.earliest = visits.earliest.min(label.length);
    }

    /// Starts to extend the label `id`, which ends at `node`.
    pub(super) fn depart(&mut self, id: u32, node: u32) {
        self.nodes[node as usize].departures += 1;
        self.unmarked = id;
    }

    /// Whether the label being extended, `id`, has the node on its path. Ancestors shorter than the
    /// node's shortest label cannot be at it, so a long path is seldom followed far back.
    pub(super) fn has_passed(&mut self, labels: &Labels, id: u32, node: u32, steps: &mut usize) -> bool {
        while self.unmarked != NONE && labels.get(self.unmarked).length >= self.nodes[node as usize].earliest {
            let ancestor = labels.get(self.unmarked);
            self.nodes[ancestor.node as usize].seen_from = id;
            self.unmarked = ancestor.parent;
            *steps += 1;
        }
        self.nodes[node as usize].seen_from == id
    }
}
