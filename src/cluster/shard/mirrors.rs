//! Passing a value for each node between its mirrors and its owner. All that spans shards is computed this way.

use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::cluster::network::Mesh;
use crate::store::{Graph, NodeId};

/// A node's owner, and its slot there.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Home {
    pub(super) peer: u32,
    pub(super) slot: NodeId,
}

impl Home {
    pub(super) const NONE: Self = Self { peer: u32::MAX, slot: 0 };
}

/// The mirrors that have edges, until the next round. Both sides list them in one order, so only values travel.
pub(in crate::cluster) struct Mirrors {
    /// For each peer, the mirrors here of its nodes.
    here: Vec<Vec<NodeId>>,
    /// For each peer, this one's nodes that it mirrors.
    elsewhere: Vec<Vec<NodeId>>,
}

impl Mirrors {
    pub(super) fn new(graph: &Graph, homes: &[Home], mesh: &mut Mesh) -> Self {
        let (mut here, own) = (vec![Vec::new(); mesh.count()], mesh.own());
        for (node, home) in (0..).zip(homes) {
            if home.peer as usize != own && !graph.links(node).is_empty() {
                here[home.peer as usize].push(node);
            }
        }
        let slots = here.iter().map(|nodes| Vec::from_iter(nodes.iter().map(|&node| homes[node as usize].slot)));
        Self { elsewhere: mesh.exchange(slots), here }
    }

    /// Combines each mirror's value into its owner's. `values` is by node slot.
    pub(in crate::cluster) fn gather<T: Value>(&self, mesh: &mut Mesh, values: &mut [T], combine: impl Fn(T, T) -> T) {
        pass(mesh, [&self.here, &self.elsewhere], values, combine);
    }

    /// Gives each mirror its owner's value.
    pub(in crate::cluster) fn scatter<T: Value>(&self, mesh: &mut Mesh, values: &mut [T]) {
        pass(mesh, [&self.elsewhere, &self.here], values, |_, owners| owners);
    }

    /// Both, so that all have the combined value.
    pub(in crate::cluster) fn reduce<T: Value>(&self, mesh: &mut Mesh, values: &mut [T], combine: impl Fn(T, T) -> T) {
        self.gather(mesh, values, combine);
        self.scatter(mesh, values);
    }
}

pub(in crate::cluster) trait Value: Copy + Serialize + DeserializeOwned {}

impl<T: Copy + Serialize + DeserializeOwned> Value for T {}

fn pass<T: Value>(mesh: &mut Mesh, [from, to]: [&[Vec<NodeId>]; 2], values: &mut [T], combine: impl Fn(T, T) -> T) {
    let incoming =
        mesh.exchange(from.iter().map(|nodes| Vec::from_iter(nodes.iter().map(|&node| values[node as usize]))));
    for (&node, value) in to.iter().flatten().zip(incoming.into_iter().flatten()) {
        values[node as usize] = combine(values[node as usize], value);
    }
}
