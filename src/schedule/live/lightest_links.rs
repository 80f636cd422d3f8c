//! A lower bound that is cheap to keep: each member that is no terminal pays for a link of its own.

use std::collections::BTreeSet;

use foldhash::HashMap;

use crate::schedule::instance::demand::Demand;
use crate::schedule::network::{Network, Vertex};

/// For each member, a cost that none of its links is below. Losing a link leaves that true.
#[derive(Debug, Default)]
pub(super) struct LightestLinks {
    of_vertex: HashMap<Vertex, f64>,
    /// By group. Costs are not negative, so their bits sort as they do.
    sorted: Vec<BTreeSet<(u64, Vertex)>>,
}

impl LightestLinks {
    pub(super) fn remove(&mut self, demand: &Demand, vertex: Vertex) {
        if let Some(floor) = self.of_vertex.remove(&vertex) {
            demand
                .groups_of(vertex)
                .iter()
                .for_each(|&group| _ = self.sorted[group].remove(&(floor.to_bits(), vertex)));
        }
    }

    /// Adds a vertex, if it is a member. The network's hubs must be the terminals.
    pub(super) fn add(&mut self, network: Network, demand: &Demand, vertex: Vertex) {
        if !demand.groups_of(vertex).is_empty() {
            self.put(demand, vertex, network.links(vertex).map(|link| link.1).fold(f64::INFINITY, f64::min));
        }
    }

    /// Takes note of a new or reweighted link at the vertex.
    pub(super) fn lower(&mut self, demand: &Demand, vertex: Vertex, weight: f64) {
        if self.of_vertex.get(&vertex).is_some_and(|&floor| weight < floor) {
            self.remove(demand, vertex);
            self.put(demand, vertex, weight);
        }
    }

    fn put(&mut self, demand: &Demand, vertex: Vertex, floor: f64) {
        self.sorted.resize_with(demand.names.len(), BTreeSet::new);
        self.of_vertex.insert(vertex, floor.abs());
        demand
            .groups_of(vertex)
            .iter()
            .for_each(|&group| _ = self.sorted[group].insert((floor.abs().to_bits(), vertex)));
    }

    pub(super) fn bound(&self, demand: &Demand) -> f64 {
        let cheapest = |(costs, &need): (&BTreeSet<(u64, Vertex)>, &usize)| {
            costs.iter().take(need).map(|&(bits, _)| f64::from_bits(bits)).sum::<f64>()
        };
        let by_group = self.sorted.iter().zip(&demand.need).map(cheapest);
        if demand.overlaps() { by_group.fold(0.0, f64::max) } else { by_group.sum() }
    }
}
