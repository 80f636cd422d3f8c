//! From a tree to rounds.
//!
//! Each hub's data is gathered along one forest, leaves first, and scattered along another. Between
//! the two, the nodes of a core share all they have. A core of one node costs nothing. A core that is
//! a link lets the last activation in be the first out, and a 4-cycle saves one more.

use foldhash::{HashMap, HashSet};

use crate::schedule::Direction;
use crate::schedule::choose::backbone::Backbones;
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::terminals::Terminals;
use crate::schedule::network::forest::spanning_forest;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::network::{Arc, ROOT, Vertex, link_cost, neighbors};
use crate::store::Graph;

/// How many cores of each kind are tried at a hub, at most. Each costs two spanning forests, and may save a link.
const MOST_CORES: usize = 8;
/// The links that those forests may hold in all, so that a large plan tries fewer cores.
const CORE_LINKS: usize = 100_000;
/// The links that the search for 4-cycles may read, per node that could be on one: time against one activation.
const LINKS_PER_VERTEX: usize = 400;

/// An activation by vertex: a call, as in gossiping.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Call {
    pub(crate) round: u32,
    pub(crate) src: Vertex,
    pub(crate) dst: Vertex,
}

/// One hub's plan.
struct Gossip {
    /// Parents first, as is `to_terminals`.
    to_members: Vec<Arc>,
    to_terminals: Vec<Arc>,
    /// One node, the ends of a link, or a 4-cycle in order.
    core: Vec<Vertex>,
}

pub(crate) struct Timetable<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) demand: &'a Demand,
    pub(crate) terminals: &'a Terminals,
    pub(crate) backbones: &'a Backbones,
    pub(crate) direction: Direction,
}

impl Timetable<'_> {
    /// The activations that carry out the tree, by round.
    pub(crate) fn calls(&self, tree: &Tree) -> Vec<Call> {
        let mut calls = Vec::new();
        for hub in tree.children(ROOT) {
            let to_members = tree.below(hub, usize::MAX)[1..].iter().map(|&vertex| tree.arc(vertex)).collect();
            let Gossip { to_members, to_terminals, core } = self.cheapest_exchange(hub, to_members);
            let (inward, outward) = match self.direction {
                Direction::To => (to_members, to_terminals),
                Direction::From => (to_terminals, to_members),
            };
            let gathered = gather(&inward, &mut calls);
            let shared = core_calls(&core).map(|call| Call { round: gathered + call.round, ..call });
            calls.extend(shared);
            scatter(&outward, gathered + core.len() as u32 / 2, &mut calls);
        }
        // Hubs may share a backbone.
        calls.sort_unstable_by_key(|call| (call.round, call.src.min(call.dst), call.src.max(call.dst), call.src));
        calls.dedup_by_key(|call| (call.round, call.src.min(call.dst), call.src.max(call.dst)));
        calls.sort_unstable_by_key(|call| (call.round, call.dst, call.src));
        calls
    }

    fn cheapest_exchange(&self, hub: Vertex, to_members: Vec<Arc>) -> Gossip {
        let backbone = self.backbones.at(hub);
        let around = |core: Vec<Vertex>| Gossip {
            to_members: spanning_forest(&to_members, &core, |vertex| self.demand.counts(vertex)),
            to_terminals: spanning_forest(backbone, &core, |vertex| self.terminals.contains(vertex)),
            core,
        };
        let cost = |exchange: &Gossip| {
            let core = core_calls(&exchange.core).filter_map(|call| link_cost(self.graph, call.src, call.dst));
            total_cost(&exchange.to_members) + total_cost(&exchange.to_terminals) + core.sum::<f64>()
        };
        let cores = if backbone.is_empty() { Vec::new() } else { self.cores(hub, &to_members, backbone) };
        let cheapest = cores.into_iter().map(around).min_by(|a, b| cost(a).total_cmp(&cost(b)));
        cheapest.unwrap_or(Gossip { to_members, to_terminals: Vec::new(), core: vec![hub] })
    }

    /// The hub, the dearest links, and some 4-cycles, among the nodes that are in both trees.
    fn cores(&self, hub: Vertex, to_members: &[Arc], backbone: &[Arc]) -> Vec<Vec<Vertex>> {
        let on_backbone: HashSet<Vertex> = backbone.iter().flat_map(|arc| [arc.0, arc.1]).collect();
        let vertices = std::iter::once(hub).chain(to_members.iter().map(|arc| arc.0));
        let shared: Vec<Vertex> = vertices.filter(|vertex| on_backbone.contains(vertex)).collect();
        let is_shared: HashSet<Vertex> = shared.iter().copied().collect();
        let most = (CORE_LINKS / (to_members.len() + backbone.len())).clamp(1, MOST_CORES);
        let mut links: Vec<&Arc> = to_members.iter().chain(backbone).collect();
        links.retain(|arc| is_shared.contains(&arc.0) && is_shared.contains(&arc.1));
        links.sort_by(|a, b| b.2.total_cmp(&a.2));
        let links = links.into_iter().take(most).map(|arc| vec![arc.0, arc.1]);
        std::iter::once(vec![hub]).chain(links).chain(self.four_cycles(&shared, &is_shared).take(most)).collect()
    }

    /// For each vertex in turn, two paths of two links to the same other vertex.
    fn four_cycles(&self, vertices: &[Vertex], allowed: &HashSet<Vertex>) -> impl Iterator<Item = Vec<Vertex>> {
        let mut links_left = LINKS_PER_VERTEX * vertices.len();
        vertices.iter().filter_map(move |&a| {
            let mut middles: HashMap<Vertex, Vertex> = HashMap::default();
            for b in neighbors(self.graph, a).take(links_left).filter(|b| allowed.contains(b)) {
                for c in neighbors(self.graph, b) {
                    links_left = links_left.checked_sub(1)?;
                    if c != a && allowed.contains(&c) && *middles.entry(c).or_insert(b) != b {
                        return Some(vec![a, b, c, middles[&c]]);
                    }
                }
            }
            None
        })
    }

    /// The members that get through, under the calls made for this tree.
    pub(crate) fn served(&self, tree: &Tree, calls: &[Call]) -> Vec<Vertex> {
        if self.terminals.reach == 1 {
            let idle = self.terminals.vertices.iter().filter(|&&terminal| !tree.contains(terminal));
            return tree.vertices().iter().chain(idle).copied().collect();
        }
        let mut vertices: Vec<Vertex> = calls.iter().flat_map(|call| [call.src, call.dst]).collect();
        vertices.sort_unstable();
        vertices.dedup();
        let is_certain =
            |vertex| self.demand.groups_of(vertex).is_empty() || (tree.contains(vertex) && self.demand.counts(vertex));
        if vertices.iter().all(|&vertex| is_certain(vertex)) {
            return vertices;
        }
        // Others on a backbone may get through by chance.
        let mut hits = self.terminals_reached(&vertices, calls).into_iter();
        vertices.retain(|_| hits.next() >= Some(self.terminals.reach));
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
            (0..vertices.len()).filter(|&place| self.terminals.contains(vertices[place])).collect();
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

/// The calls, from round 1, after which all of the core know all.
fn core_calls(core: &[Vertex]) -> impl Iterator<Item = Call> {
    let pattern: &[(usize, usize, u32)] = match core.len() {
        2 => &[(0, 1, 1)],
        4 => &[(0, 1, 1), (2, 3, 1), (1, 2, 2), (3, 0, 2)],
        _ => &[],
    };
    pattern.iter().map(|&(src, dst, round)| Call { round, src: core[src], dst: core[dst] })
}

/// Each vertex sends to its parent as soon as all its children have. Returns the last round.
fn gather(forest: &[Arc], calls: &mut Vec<Call>) -> u32 {
    let mut heard: HashMap<Vertex, u32> = HashMap::default();
    let mut last = 0;
    for &(src, dst, _) in forest.iter().rev() {
        let round = heard.remove(&src).unwrap_or(0) + 1;
        heard.entry(dst).and_modify(|latest| *latest = round.max(*latest)).or_insert(round);
        calls.push(Call { round, src, dst });
        last = last.max(round);
    }
    last
}

/// Each vertex hears from its parent in the round after the parent did, and the roots did by `start`.
fn scatter(forest: &[Arc], start: u32, calls: &mut Vec<Call>) {
    let mut heard: HashMap<Vertex, u32> = HashMap::default();
    for &(dst, src, _) in forest {
        let round = heard.get(&src).unwrap_or(&start) + 1;
        heard.insert(dst, round);
        calls.push(Call { round, src, dst });
    }
}
