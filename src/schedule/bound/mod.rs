//! Lower bounds on the cost of any plan.
//!
//! The main one is Wong's dual ascent. A set of vertices that holds a member but not the root must be
//! entered by any tree that holds the member. So each member is charged for such sets, as far as the
//! links into them can pay, and a tree costs at least the charges of its members. With quotas, that
//! is at least the smallest charges of each group. The ascent may stop at any time.

use crate::algo::shortest_paths::NearestFirst;
use crate::schedule::editor::VertexMap;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::instance::terminals::Terminals;
use crate::schedule::network::{Hubs, Network, ROOT, Vertex};
use crate::schedule::tables::Priced;

/// The links that the ascent may read: time against a tighter bound.
const WORK: u64 = 40_000_000;
/// Members that may be left out rise by turns, by at most this share of their charge. Smaller turns
/// share the links more evenly, and take more searches.
const TURN: f64 = 0.25;
/// A cut that has grown by less than this factor is paid without going back in the queue: fewer searches, looser order.
const STALE_CUT: f64 = 1.25;

/// The best of the bounds that search the network, whose hubs must be the terminals.
pub(crate) fn by_search(instance: &Instance, terminals: &Terminals) -> f64 {
    let Instance { network, demand, search, control, .. } = *instance;
    let mut bound = by_ascent(instance);
    if let Some(tree) = instance.as_tree() {
        bound = bound.max(Priced::lower_bound(&tree, demand));
    }
    if terminals.reach > 1 && demand.fewest_nodes() > 0 {
        // Whoever reaches r terminals still reaches one if r - 1 are left out. If that leaves one, the
        // plan joins all the others to it too.
        let kept = &terminals.vertices[terminals.reach - 1..];
        let with_terminals = (kept.len() == 1).then(|| demand.requiring(&terminals.vertices));
        let network = Network { hubs: &Hubs::free(kept), ..network };
        bound =
            bound.max(by_ascent(&Instance::new(network, with_terminals.as_ref().unwrap_or(demand), search, control)));
    }
    let is_whole = network.graph.edge_list().all(|edge| edge.weight.fract() == 0.0);
    if is_whole { (bound * (1.0 - 1e-10)).ceil().max(bound.floor()) } else { bound }
}

fn by_ascent(instance: &Instance) -> f64 {
    let mut ascent = DualAscent::new(instance);
    ascent.raise_required();
    ascent.raise_optional();
    let (demand, mut farthest) = (instance.demand, 0.0f64);
    let mut charges = vec![Vec::new(); demand.need.len()];
    for &vertex in &instance.members {
        let sharers = demand.groups_of(vertex).iter().filter(|&&group| demand.need[group] > 0);
        for &group in sharers.clone() {
            charges[group].push((ascent.charge[vertex as usize], sharers.clone().count() as f64));
            if charges[group].len() == demand.need[group] {
                farthest = farthest.max(instance.paths.distance[vertex as usize]);
            }
        }
    }
    let smallest = |group: usize, part: fn(&(f64, f64)) -> f64| {
        let mut parts: Vec<f64> = charges[group].iter().map(part).collect();
        parts.sort_unstable_by(f64::total_cmp);
        parts.iter().take(demand.need[group]).sum::<f64>()
    };
    let together = (0..charges.len()).map(|group| smallest(group, |(charge, sharers)| charge / sharers)).sum();
    let alone = (0..charges.len()).map(|group| smallest(group, |(charge, _)| *charge)).fold(together, f64::max);
    alone.max(farthest)
}

/// A bound from the number of activations that any plan needs.
pub(crate) fn by_counting(setting: &Setting) -> f64 {
    let (terminals, reach, lightest) = (setting.terminals.vertices.len(), setting.terminals.reach, setting.lightest);
    let senders = setting.demand.fewest_nodes();
    // Each connected part of the plan holds `reach` terminals.
    let spanning = senders.saturating_sub(terminals / reach).max(reach - 1);
    // Telling all of r nodes what s nodes know takes s + r - 4 calls, as in gossiping.
    let gossip = if reach == terminals { senders.saturating_add(reach).saturating_sub(4) } else { 0 };
    if senders == 0 || lightest.is_infinite() { 0.0 } else { spanning.max(gossip) as f64 * lightest }
}

struct DualAscent<'a> {
    instance: &'a Instance<'a>,
    network: Network<'a>,
    /// What is left of each link's cost, in the direction into the vertex whose list holds it.
    residual: Vec<f64>,
    first_link: Vec<usize>,
    charge: Vec<f64>,
    /// Members that every tree holds, and that are still rising.
    is_rising: Vec<bool>,
    inside: VertexMap<()>,
    /// The links into the last set, as the outer vertex and an index into `residual`.
    cut: Vec<(Vertex, usize)>,
    work_left: u64,
}

impl<'a> DualAscent<'a> {
    /// Starts with each member charged for its own lightest link.
    fn new(instance: &'a Instance<'a>) -> Self {
        let network = instance.network;
        let (mut residual, mut first_link) = (Vec::with_capacity(network.size() as usize), Vec::new());
        for vertex in 0..network.vertex_bound() as Vertex {
            first_link.push(residual.len());
            residual.extend(network.links(vertex).map(|link| link.1));
        }
        let mut charge = vec![0.0; network.vertex_bound()];
        for &vertex in &instance.members {
            let own = &mut residual[first_link[vertex as usize]..][..network.degree(vertex)];
            charge[vertex as usize] = own.iter().copied().fold(f64::INFINITY, f64::min);
            own.iter_mut().for_each(|left| *left -= charge[vertex as usize]);
        }
        let (is_rising, inside) = (vec![false; network.vertex_bound()], VertexMap::default());
        let work_left = instance.search.work(WORK);
        Self { instance, network, residual, first_link, charge, is_rising, inside, cut: Vec::new(), work_left }
    }

    fn may_go_on(&self) -> bool {
        self.work_left > 0 && !self.instance.control.should_stop()
    }

    /// Finds the links into the set of vertices that reach the member over links already paid for.
    /// Returns false if that set holds the root or another rising member.
    fn find_cut(&mut self, member: Vertex) -> bool {
        self.inside.reset(self.network.vertex_bound());
        self.inside.insert(member, ());
        self.cut.clear();
        let mut pending = vec![member];
        while let Some(vertex) = pending.pop() {
            self.work_left = self.work_left.saturating_sub(8 + self.network.degree(vertex) as u64);
            for ((next, _), link) in self.network.links(vertex).zip(self.first_link[vertex as usize]..) {
                if self.inside.get(next).is_some() {
                    continue;
                } else if self.residual[link] > 0.0 {
                    self.cut.push((next, link));
                } else if next == ROOT || self.is_rising[next as usize] {
                    return false;
                } else {
                    self.inside.insert(next, ());
                    pending.push(next);
                }
            }
        }
        self.cut.retain(|&(outer, _)| self.inside.get(outer).is_none());
        !self.cut.is_empty()
    }

    fn pay(&mut self, member: Vertex, most: f64) {
        let amount = self.cut.iter().map(|&(_, link)| self.residual[link]).fold(most, f64::min);
        self.cut.iter().for_each(|&(_, link)| self.residual[link] -= amount);
        self.charge[member as usize] += amount;
    }

    fn is_required(&self, vertex: Vertex) -> bool {
        let Instance { demand, available, .. } = self.instance;
        demand.groups_of(vertex).iter().any(|&group| demand.need[group] == available[group])
    }

    /// Raises the members that every tree holds, always the one with the fewest links to pay.
    fn raise_required(&mut self) {
        let mut queue = NearestFirst::default();
        for &vertex in &self.instance.members {
            if self.is_required(vertex) {
                self.is_rising[vertex as usize] = true;
                queue.push(0.0, vertex);
            }
        }
        while self.may_go_on()
            && let Some((expected, member)) = queue.pop()
        {
            self.is_rising[member as usize] = self.find_cut(member);
            if self.is_rising[member as usize] {
                if self.cut.len() as f64 <= STALE_CUT * expected {
                    self.pay(member, f64::INFINITY);
                }
                queue.push(self.cut.len() as f64, member);
            }
        }
    }

    /// Raises the other members, lowest charge first, until each group's smallest charges are final.
    fn raise_optional(&mut self) {
        let demand = self.instance.demand;
        let mut open = demand.need.clone();
        let mut queue = NearestFirst::default();
        let optional = self.instance.members.iter().filter(|&&vertex| !self.is_required(vertex));
        optional.for_each(|&vertex| queue.push(self.charge[vertex as usize], vertex));
        while self.may_go_on()
            && let Some((charge, member)) = queue.pop()
        {
            let groups = demand.groups_of(member);
            if groups.iter().any(|&group| open[group] > 0) && self.find_cut(member) {
                self.pay(member, if charge > f64::MIN_POSITIVE { TURN * charge } else { f64::INFINITY });
                queue.push(self.charge[member as usize], member);
            } else {
                groups.iter().for_each(|&group| open[group] = open[group].saturating_sub(1));
            }
        }
    }
}
