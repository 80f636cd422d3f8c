//! One peer's share of the graph, in the ordinary store.
//!
//! Invariants, between rounds:
//! - All shards have applied the same events in the same order: by round, then by the peer that read them.
//! - Every node that a shard knows exists on its owner too, and the shard knows its slot there. Elsewhere it is a
//!   *mirror*, which has edges but no label or attributes.

mod mirrors;
mod placement;
mod routing;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use self::mirrors::Home;
pub(super) use self::mirrors::Mirrors;
use self::placement::Placement;
pub(super) use self::placement::{chance, hash};
use super::network::{Mesh, decode, encode};
use crate::event::Event;
use crate::log::take_event;
use crate::store::{Change, Graph, Journal, NodeId};

/// What one shard counts, or all do.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Counts {
    pub(super) nodes: usize,
    pub(super) edges: usize,
    pub(super) late: u64,
    pub(super) loops: u64,
    pub(super) next_expiry: Option<i64>,
}

impl Counts {
    fn plus(self, other: Self) -> Self {
        Self {
            nodes: self.nodes + other.nodes,
            edges: self.edges + other.edges,
            late: self.late + other.late,
            loops: self.loops + other.loops,
            next_expiry: self.next_expiry.into_iter().chain(other.next_expiry).min(),
        }
    }
}

/// What a round came to.
pub(super) struct Round<H> {
    /// By peer.
    pub(super) headers: Vec<H>,
    /// For each of this peer's batches, the events that came too late.
    pub(super) late: Vec<u64>,
    /// Those of the whole graph, unless no peer had events.
    pub(super) counts: Option<Counts>,
}

pub(super) struct Shard {
    pub(super) graph: Graph,
    placement: Placement,
    own: usize,
    /// By node slot.
    homes: Vec<Home>,
    own_nodes: usize,
    /// The slots that were filled in this round, and have no home yet.
    newcomers: Vec<NodeId>,
}

impl Shard {
    /// `graph` is empty, and has the direction and the window.
    pub(super) fn new(graph: Graph, mesh: &Mesh) -> Self {
        let placement = Placement::new(mesh.count());
        Self { graph, placement, own: mesh.own(), homes: Vec::new(), own_nodes: 0, newcomers: Vec::new() }
    }

    pub(super) fn own_nodes(&self) -> impl Iterator<Item = NodeId> + Clone {
        (0..).zip(&self.homes).filter(|(_, home)| home.peer as usize == self.own).map(|(node, _)| node)
    }

    pub(super) fn mirrors(&self, mesh: &mut Mesh) -> Mirrors {
        Mirrors::new(&self.graph, &self.homes, mesh)
    }

    /// Sends this peer's batches to their shards, with a header for all, and applies what the peers have sent here.
    pub(super) fn round<H: Serialize + DeserializeOwned>(
        &mut self,
        mesh: &mut Mesh,
        header: &H,
        batches: Vec<Vec<Event>>,
    ) -> Round<H> {
        let parcels = routing::route(&self.placement, batches, self.graph.now()).into_iter().map(|parcel| {
            let mut bytes = Vec::new();
            encode(&mut bytes, &(header, &parcel.counts));
            bytes.extend_from_slice(&parcel.bytes);
            bytes
        });
        let (mut headers, mut late) = (Vec::new(), Vec::new());
        for parcel in mesh.exchange_bytes(parcels) {
            let mut rest = &parcel[..];
            let (header, counts): (H, Vec<u32>) = decode(&mut rest);
            headers.push(header);
            late.push(self.apply_parcel(&counts, rest));
        }
        if late.iter().all(Vec::is_empty) {
            return Round { headers, late: Vec::new(), counts: None };
        }
        let (late, counts) = self.settle(mesh, late);
        Round { headers, late, counts: Some(counts) }
    }

    /// Gives the number of late events in each batch.
    fn apply_parcel(&mut self, counts: &[u32], mut bytes: &[u8]) -> Vec<u64> {
        let (mut events, mut clock) = (Vec::new(), 0);
        let apply_batch = |&count: &u32| {
            events.clear();
            events.extend((0..count).map(|_| take_event(&mut bytes, &mut clock).expect("peers send checked events")));
            let late_before = self.graph.late_count();
            self.apply(&events);
            self.graph.late_count() - late_before
        };
        counts.iter().map(apply_batch).collect()
    }

    fn apply(&mut self, events: &[Event]) {
        let mut journal = Journal { records_structure: true, ..Journal::default() };
        self.graph.apply_all(events, &mut journal);
        self.homes.resize(self.graph.node_bound(), Home::NONE);
        for change in journal.changes {
            match change {
                Change::NodeAdded(node) => self.newcomers.push(node),
                Change::NodeRemoved(node) => {
                    let home = std::mem::replace(&mut self.homes[node as usize], Home::NONE);
                    self.own_nodes -= usize::from(home.peer as usize == self.own);
                }
                _ => {}
            }
        }
    }

    /// Makes the new mirrors known to their owners, tells each peer how many of its events were `late`, and counts.
    fn settle(&mut self, mesh: &mut Mesh, late: Vec<Vec<u64>>) -> (Vec<u64>, Counts) {
        let new_mirrors = self.place_newcomers();
        let introductions = new_mirrors.iter().zip(late).map(|(nodes, late)| {
            let mut bytes = Vec::new();
            encode(&mut bytes, &(late, Vec::from_iter(nodes.iter().map(|&node| self.graph.name(node)))));
            bytes
        });
        let (mut own_late, mut slots) = (Vec::new(), Vec::new());
        for introduction in mesh.exchange_bytes(introductions) {
            let (late, names): (Vec<u64>, Vec<&str>) = decode(&mut &introduction[..]);
            own_late.resize(late.len(), 0);
            own_late.iter_mut().zip(late).for_each(|(sum, late)| *sum += late);
            slots.push(Vec::from_iter(names.into_iter().map(|name| self.find_or_add(name))));
        }
        self.place_newcomers();

        let (own_counts, mut counts) = (self.counts(), Counts::default());
        let replies = mesh.exchange(slots.into_iter().map(|slots| (slots, own_counts)));
        for (nodes, (slots, more)) in new_mirrors.into_iter().zip(replies) {
            nodes.into_iter().zip(slots).for_each(|(node, slot)| self.homes[node as usize].slot = slot);
            counts = counts.plus(more);
        }
        (own_late, counts)
    }

    /// Gives the mirrors among them, by owner.
    fn place_newcomers(&mut self) -> Vec<Vec<NodeId>> {
        let mut mirrors = vec![Vec::new(); self.placement.peers];
        for node in self.newcomers.drain(..) {
            // A slot may have been emptied since, or filled twice.
            if self.graph.has_node(node) && self.homes[node as usize] == Home::NONE {
                let owner = self.placement.owner(self.graph.name(node));
                self.homes[node as usize] = Home { peer: owner as u32, slot: node };
                if owner == self.own { self.own_nodes += 1 } else { mirrors[owner].push(node) }
            }
        }
        mirrors
    }

    fn find_or_add(&mut self, name: &str) -> NodeId {
        self.graph.find_node(name).unwrap_or_else(|| {
            self.apply(&[Event::node(name).into()]);
            self.graph.find_node(name).expect("the node was just added")
        })
    }

    fn counts(&self) -> Counts {
        let graph = &self.graph;
        let (late, loops, next_expiry) = (graph.late_count(), graph.loop_count(), graph.next_expiry());
        Counts { nodes: self.own_nodes, edges: graph.edge_count(), late, loops, next_expiry }
    }
}
