//! The calls that carry out a tree.
//!
//! Each backbone's data is gathered along one forest, leaves first, and scattered along another. Between
//! the two, the nodes of a core share all they have. A core of one node costs nothing. A core that is
//! a link lets the last activation in be the first out, and a 4-cycle saves one more.

use std::collections::BTreeMap;

use foldhash::{HashMap, HashSet};

use super::call::{Call, core_calls, gather, last_round, scatter, scatter_by, sort};
use crate::schedule::Direction;
use crate::schedule::choose::backbone::Backbones;
use crate::schedule::instance::setting::Setting;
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

/// The plan of one backbone.
struct Gossip {
    /// Parents first, as is `to_terminals`.
    to_members: Vec<Arc>,
    to_terminals: Vec<Arc>,
    /// One node, the ends of a link, or a 4-cycle in order.
    core: Vec<Vertex>,
}

pub(crate) struct Timetable<'a> {
    pub(crate) graph: &'a Graph,
    pub(crate) setting: &'a Setting,
    pub(crate) backbones: &'a Backbones,
    pub(crate) direction: Direction,
}

impl Timetable<'_> {
    /// The calls that get every member of the tree through, by round.
    pub(super) fn all_calls(&self, tree: &Tree) -> Vec<Call> {
        let gossips = self.gossips(tree);
        // Under a deadline there may be many hubs. If all end at once, they share their last links.
        let is_aligned = self.setting.nearest.is_some() && self.direction == Direction::To;
        let end = is_aligned.then(|| gossips.iter().map(|gossip| self.rounds_of(gossip)).max()).flatten();
        let mut calls = Vec::new();
        gossips.iter().for_each(|gossip| self.add_calls(gossip, end, &mut calls));
        calls.sort_unstable_by_key(|call| (call.round, call.src.min(call.dst), call.src.max(call.dst), call.src));
        calls.dedup_by_key(|call| (call.round, call.src.min(call.dst), call.src.max(call.dst)));
        sort(&mut calls);
        calls
    }

    fn add_calls(&self, Gossip { to_members, to_terminals, core }: &Gossip, end: Option<u32>, calls: &mut Vec<Call>) {
        let (inward, outward) = match self.direction {
            Direction::To => (to_members, to_terminals),
            Direction::From => (to_terminals, to_members),
        };
        let gathered = gather(inward, calls);
        calls.extend(core_calls(core).map(|call| Call { round: gathered + call.round, ..call }));
        match end {
            Some(end) => scatter_by(outward, end, calls),
            None => scatter(outward, gathered + core.len() as u32 / 2, calls),
        }
    }

    fn rounds_of(&self, gossip: &Gossip) -> u32 {
        let mut calls = Vec::new();
        self.add_calls(gossip, None, &mut calls);
        last_round(&calls)
    }

    /// Hubs on one backbone gather at one core, so that it is paid once, unless the deadline is too near for that.
    fn gossips(&self, tree: &Tree) -> Vec<Gossip> {
        let (mut gossips, mut by_backbone) = (Vec::new(), BTreeMap::<usize, (&[Arc], Vec<Vertex>)>::new());
        for hub in tree.children(ROOT) {
            match (self.backbones.at(hub), &self.setting.nearest) {
                (Some((index, arcs)), _) => by_backbone.entry(index).or_insert((arcs, Vec::new())).1.push(hub),
                (None, Some(nearest)) => gossips.extend(self.cheapest_gossip(tree, &[hub], &nearest.paths(hub))),
                (None, None) => {
                    gossips.push(Gossip { to_members: below(tree, hub), to_terminals: Vec::new(), core: vec![hub] })
                }
            }
        }
        for (backbone, hubs) in by_backbone.into_values() {
            match self.cheapest_gossip(tree, &hubs, backbone) {
                Some(gossip) => gossips.push(gossip),
                None => gossips.extend(hubs.iter().filter_map(|&hub| self.cheapest_gossip(tree, &[hub], backbone))),
            }
        }
        gossips
    }

    /// Of those that keep to the deadline, as that around a sole hub always does.
    fn cheapest_gossip(&self, tree: &Tree, hubs: &[Vertex], backbone: &[Arc]) -> Option<Gossip> {
        let Setting { demand, terminals, max_rounds, .. } = self.setting;
        let is_hub: HashSet<&Vertex> = hubs.iter().collect();
        let mut to_members = spanning_forest(backbone, &hubs[..1], |vertex| is_hub.contains(&vertex));
        let own: Vec<Arc> = hubs.iter().flat_map(|&hub| below(tree, hub)).collect();
        let is_own: HashSet<Vertex> = own.iter().map(|arc| arc.0).chain(hubs.iter().copied()).collect();
        to_members.extend(own);
        let around = |core: Vec<Vertex>| Gossip {
            to_members: spanning_forest(&to_members, &core, |vertex| demand.counts(vertex) && is_own.contains(&vertex)),
            to_terminals: spanning_forest(backbone, &core, |vertex| terminals.contains(vertex)),
            core,
        };
        let cost = |gossip: &Gossip| {
            let core = core_calls(&gossip.core).filter_map(|call| link_cost(self.graph, call.src, call.dst));
            total_cost(&gossip.to_members) + total_cost(&gossip.to_terminals) + core.sum::<f64>()
        };
        let is_in_time = |gossip: &Gossip| max_rounds.is_none_or(|most| self.rounds_of(gossip) <= most);
        let gossips = self.cores(hubs[0], &to_members, backbone).into_iter().map(around).filter(is_in_time);
        gossips.min_by(|a, b| cost(a).total_cmp(&cost(b)))
    }

    /// The hub, the dearest links, and some 4-cycles, among the nodes that are in both trees.
    fn cores(&self, hub: Vertex, to_members: &[Arc], backbone: &[Arc]) -> Vec<Vec<Vertex>> {
        let on_backbone: HashSet<Vertex> = backbone.iter().flat_map(|arc| [arc.0, arc.1]).collect();
        let vertices = std::iter::once(hub).chain(to_members.iter().map(|arc| arc.0));
        let shared: Vec<Vertex> = vertices.filter(|vertex| on_backbone.contains(vertex)).collect();
        let is_shared: HashSet<Vertex> = shared.iter().copied().collect();
        let most = (CORE_LINKS / (to_members.len() + backbone.len()).max(1)).clamp(1, MOST_CORES);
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
}

/// The links under the hub, parents first.
fn below(tree: &Tree, hub: Vertex) -> Vec<Arc> {
    tree.below(hub, usize::MAX)[1..].iter().map(|&vertex| tree.arc(vertex)).collect()
}
