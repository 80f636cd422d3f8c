//! A lower bound that follows the graph: the smallest charges of each group, less what the edges no longer pay.
//!
//! The sets that the last dual ascent charged for stay valid while the edges change. An edge that now costs less
//! than it paid has a deficit, which comes off the bound. A member is also charged for itself alone, with what its
//! lightest link has left. Without an ascent, that is all: each member pays for a link of its own.

use std::collections::{BTreeMap, BTreeSet};

use foldhash::HashMap;

use crate::schedule::bound::Duals;
use crate::schedule::bound::rounding::{add_down, add_up, sum_down};
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::{Arc, Vertex, vertex_of};
use crate::store::{EdgeId, Graph};

#[derive(Debug, Default)]
pub(super) struct Charges {
    duals: Duals,
    /// For each member that is or was served, a cost that none of its links is below. Losing a link leaves that true.
    lightest: HashMap<Vertex, f64>,
    /// By group. Charges are not negative, so their bits sort as they do.
    sorted: Vec<BTreeSet<(u64, Vertex)>>,
    deficits: BTreeMap<EdgeId, f64>,
    /// No less than the sum of those.
    deficit: f64,
}

impl Charges {
    pub(super) fn new(duals: Duals, setting: &Setting, graph: &Graph) -> Self {
        let mut charges = Self { duals, ..Self::default() };
        graph.node_ids().for_each(|node| charges.add(setting, graph, vertex_of(node)));
        charges
    }

    pub(super) fn remove(&mut self, demand: &Demand, vertex: Vertex) {
        if let Some(lightest) = self.lightest.remove(&vertex) {
            let entry = (self.charge(vertex, lightest), vertex);
            demand.groups_of(vertex).iter().for_each(|&group| _ = self.sorted[group].remove(&entry));
        }
    }

    /// Adds a vertex, if it is a served member that is not there yet.
    pub(super) fn add(&mut self, setting: &Setting, graph: &Graph, vertex: Vertex) {
        let Setting { demand, connectivity, terminals, .. } = setting;
        if !demand.groups_of(vertex).is_empty()
            && connectivity.is_served(vertex)
            && !self.lightest.contains_key(&vertex)
        {
            let network = setting.network(graph, &terminals.as_hubs);
            self.put(demand, vertex, network.links(vertex).map(|link| link.1).fold(f64::INFINITY, f64::min));
        }
    }

    /// Takes note of an edge that is new, or had the `former` weight.
    pub(super) fn offer(&mut self, demand: &Demand, edge: EdgeId, (a, b, weight): Arc, former: Option<f64>) {
        for end in [a, b] {
            if self.lightest.get(&end).is_some_and(|&lightest| weight < lightest) {
                self.remove(demand, end);
                self.put(demand, end, weight);
            }
        }
        let paid = add_up(former.unwrap_or(f64::INFINITY), self.withdraw(edge)).min(self.load(a).max(self.load(b)));
        if paid > weight {
            self.deficits.insert(edge, add_up(paid, -weight));
            self.deficit = add_up(self.deficit, add_up(paid, -weight));
        }
    }

    /// Forgets the deficit of an edge, and returns it.
    pub(super) fn withdraw(&mut self, edge: EdgeId) -> f64 {
        let deficit = self.deficits.remove(&edge).unwrap_or(0.0);
        self.deficit = add_up(self.deficit, -deficit);
        deficit
    }

    fn load(&self, vertex: Vertex) -> f64 {
        self.duals.loads.get(vertex as usize).copied().unwrap_or(0.0)
    }

    /// As bits.
    fn charge(&self, vertex: Vertex, lightest: f64) -> u64 {
        let alone = add_down(lightest, -self.load(vertex)).max(0.0);
        add_down(self.duals.charges.get(vertex as usize).copied().unwrap_or(0.0), alone).abs().to_bits()
    }

    fn put(&mut self, demand: &Demand, vertex: Vertex, lightest: f64) {
        self.sorted.resize_with(demand.names.len(), BTreeSet::new);
        self.lightest.insert(vertex, lightest);
        let entry = (self.charge(vertex, lightest), vertex);
        demand.groups_of(vertex).iter().for_each(|&group| _ = self.sorted[group].insert(entry));
    }

    pub(super) fn bound(&self, demand: &Demand) -> f64 {
        let smallest = |(charges, &need): (&BTreeSet<(u64, Vertex)>, &usize)| {
            sum_down(charges.iter().take(need).map(|&(bits, _)| f64::from_bits(bits)))
        };
        let by_group = self.sorted.iter().zip(&demand.need).map(smallest);
        add_down(if demand.overlaps() { by_group.fold(0.0, f64::max) } else { sum_down(by_group) }, -self.deficit)
    }
}
