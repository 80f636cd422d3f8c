//! Wong's dual ascent.
//!
//! A set of nodes that holds a member but not the root must be entered by any tree that holds the member.
//! So each member is charged for such sets, as far as the arcs into them can pay, and a tree costs at
//! least the charges of its members. The ascent may stop at any time.

use super::digraph::Digraph;
use super::rounding::{add_down, add_up};
use crate::algo::shortest_paths::NearestFirst;
use crate::schedule::editor::VertexMap;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::Vertex;

/// The arcs that the ascent may read: time against a tighter bound.
const WORK: u64 = 40_000_000;
/// Members that may be left out rise by turns, by at most this share of their charge. Smaller turns
/// share the arcs more evenly, and take more searches.
const TURN: f64 = 0.25;
/// A cut that has grown by less than this factor is paid without going back in the queue: fewer searches, looser order.
const STALE_CUT: f64 = 1.25;

/// What an ascent leaves.
#[derive(Clone, Debug, Default)]
pub(crate) struct Duals {
    /// By vertex.
    pub(crate) charges: Vec<f64>,
    /// By node of the digraph, the charges for all sets that hold it. No arc into it has paid more.
    pub(crate) loads: Vec<f64>,
}

pub(super) fn ascend(instance: &Instance, digraph: Digraph) -> Duals {
    let mut ascent = DualAscent::new(instance, digraph);
    ascent.raise_required();
    ascent.raise_optional();
    ascent.duals
}

struct DualAscent<'a> {
    instance: &'a Instance<'a>,
    /// With what is left of each arc's cost.
    digraph: Digraph,
    duals: Duals,
    /// The nodes of members that every tree holds, and that are still rising.
    is_rising: Vec<bool>,
    /// The last set, as a list and as a map, and the arcs into it.
    set: Vec<u32>,
    inside: VertexMap<()>,
    cut: Vec<usize>,
    work_left: u64,
}

impl<'a> DualAscent<'a> {
    /// Starts with each member charged for its own lightest arc.
    fn new(instance: &'a Instance<'a>, digraph: Digraph) -> Self {
        let nodes = digraph.node_count();
        let duals = Duals { charges: vec![0.0; instance.network.vertex_bound()], loads: vec![0.0; nodes] };
        let (is_rising, inside, work_left) = (vec![false; nodes], VertexMap::default(), instance.search.work(WORK));
        let mut ascent =
            Self { instance, digraph, duals, is_rising, set: Vec::new(), inside, cut: Vec::new(), work_left };
        for &member in &instance.members {
            let node = ascent.digraph.node_of(member);
            (ascent.set, ascent.cut) = (vec![node], ascent.digraph.arcs_into(node).collect());
            ascent.pay(member, f64::INFINITY);
        }
        ascent
    }

    fn may_go_on(&self) -> bool {
        self.work_left > 0 && !self.instance.control.should_stop()
    }

    /// Finds the set of nodes that reach the member over arcs already paid for, and the arcs into it.
    /// Returns false if that set holds the root or another rising member.
    fn find_cut(&mut self, member: Vertex) -> bool {
        let Self { digraph, inside, set, cut, .. } = self;
        let start = digraph.node_of(member);
        inside.reset(digraph.node_count());
        inside.insert(start, ());
        set.clear();
        cut.clear();
        let mut pending = vec![start];
        while let Some(node) = pending.pop() {
            set.push(node);
            self.work_left = self.work_left.saturating_sub(8 + digraph.arcs_into(node).len() as u64);
            for arc in digraph.arcs_into(node) {
                let tail = digraph.tails[arc];
                if inside.get(tail).is_some() {
                    continue;
                } else if digraph.costs[arc] > 0.0 {
                    cut.push(arc);
                } else if tail == 0 || self.is_rising[tail as usize] {
                    return false;
                } else {
                    inside.insert(tail, ());
                    pending.push(tail);
                }
            }
        }
        cut.retain(|&arc| inside.get(digraph.tails[arc]).is_none());
        !cut.is_empty()
    }

    fn pay(&mut self, member: Vertex, most: f64) {
        let (left, Duals { charges, loads }) = (&mut self.digraph.costs, &mut self.duals);
        let amount = self.cut.iter().map(|&arc| left[arc]).fold(most, f64::min);
        self.cut.iter().for_each(|&arc| left[arc] = add_down(left[arc], -amount));
        self.set.iter().for_each(|&node| loads[node as usize] = add_up(loads[node as usize], amount));
        charges[member as usize] = add_down(charges[member as usize], amount);
    }

    fn is_required(&self, vertex: Vertex) -> bool {
        let Instance { demand, available, .. } = self.instance;
        demand.groups_of(vertex).iter().any(|&group| demand.need[group] == available[group])
    }

    /// Raises the members that every tree holds, always the one with the fewest arcs to pay.
    fn raise_required(&mut self) {
        let mut queue = NearestFirst::default();
        for &member in &self.instance.members {
            if self.is_required(member) {
                self.is_rising[self.digraph.node_of(member) as usize] = true;
                queue.push(0.0, member);
            }
        }
        while self.may_go_on()
            && let Some((expected, member)) = queue.pop()
        {
            if !self.find_cut(member) {
                self.is_rising[self.digraph.node_of(member) as usize] = false;
                continue;
            } else if self.cut.len() as f64 <= STALE_CUT * expected {
                self.pay(member, f64::INFINITY);
            }
            queue.push(self.cut.len() as f64, member);
        }
    }

    /// Raises the other members, lowest charge first, until each group's smallest charges are final.
    fn raise_optional(&mut self) {
        let demand = self.instance.demand;
        let mut open = demand.need.clone();
        let mut queue = NearestFirst::default();
        let optional = self.instance.members.iter().filter(|&&member| !self.is_required(member));
        optional.for_each(|&member| queue.push(self.duals.charges[member as usize], member));
        while self.may_go_on()
            && let Some((charge, member)) = queue.pop()
        {
            let groups = demand.groups_of(member);
            if groups.iter().any(|&group| open[group] > 0) && self.find_cut(member) {
                self.pay(member, if charge > f64::MIN_POSITIVE { TURN * charge } else { f64::INFINITY });
                queue.push(self.duals.charges[member as usize], member);
            } else {
                groups.iter().for_each(|&group| open[group] = open[group].saturating_sub(1));
            }
        }
    }
}
