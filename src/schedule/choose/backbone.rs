//! How enough terminals are served from a hub.
//!
//! Under `--reach` above 1, a backbone is a light tree that joins so many terminals. Each of its nodes
//! is a hub: data gathered there can be scattered along the backbone, for the backbone's cost. Under a deadline
//! every node that can get through is a hub, if need be by its own shortest paths.

use foldhash::{HashMap, HashSet};

use crate::problem::Control;
use crate::schedule::Options;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::connectivity::Connectivity;
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::nearest::NearestTerminals;
use crate::schedule::instance::terminals::Terminals;
use crate::schedule::network::forest::spanning_forest;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::network::{Arc, Hubs, Network, ROOT, Vertex};

/// Past this much work, only components without a backbone get one: time against a choice of hubs.
const WORK: u64 = 30_000_000;
/// The annealing that a backbone gets, per node: time against a lighter backbone.
const WORK_PER_VERTEX: u64 = 20_000;
/// Its first temperature, in mean link costs. It is low, as the annealing is short.
const HEAT: f64 = 0.15;

#[derive(Debug, Default)]
pub(crate) struct Backbones {
    pub(crate) hubs: Hubs,
    /// The cost of the backbones that the links to the hubs do not carry.
    pub(crate) prepaid: f64,
    trees: Vec<Vec<Arc>>,
    tree_at: HashMap<Vertex, usize>,
    /// The cost of each link in a backbone, by its ends in ascending order.
    costs: HashMap<(Vertex, Vertex), f64>,
}

impl Backbones {
    /// Grows a backbone from each terminal that is not yet in one, and at least one in each component.
    pub(crate) fn build(
        network: Network,
        terminals: &Terminals,
        connectivity: &Connectivity,
        options: &Options,
        control: &Control,
    ) -> Self {
        if terminals.reach == 1 {
            return Self { hubs: terminals.as_hubs.clone(), ..Self::default() };
        }
        let demand = Demand::any_of(&terminals.vertices, terminals.reach);
        let (mut tree, mut scratch) = (Tree::new(network.vertex_bound()), Scratch::new(options.search.rng()));
        let (mut backbones, mut seed, mut served) = (Self::default(), Hubs::default(), HashSet::default());
        let mut work_left = options.search.work(WORK);
        for &terminal in &terminals.vertices {
            let Some(component) = connectivity.component(terminal) else { continue };
            let is_wanted = work_left > 0 && !backbones.hubs.contains(terminal) && !control.should_stop();
            if !(served.insert(component) || is_wanted) {
                continue;
            }
            seed.clear();
            seed.offer(terminal, 0.0);
            let mut editor = Editor::new(Network { hubs: &seed, ..network }, &demand, &mut tree, &mut scratch);
            // A component without a backbone would pass for one that no plan can serve.
            editor.grow(Growth::default(), &Control::new());
            let work = (WORK_PER_VERTEX * editor.tree.vertices().len() as u64).min(work_left / 2);
            editor.anneal(work, HEAT, 0.0, control);
            editor.trim();
            backbones.add(editor.tree.arcs().split_off(1));
            editor.load(&[]);
            work_left = work_left.saturating_sub(editor.work);
            tree.journal.clear();
        }
        backbones
    }

    fn add(&mut self, arcs: Vec<Arc>) {
        let cost = total_cost(&arcs);
        for &(a, b, weight) in &arcs {
            self.costs.insert((a.min(b), a.max(b)), weight);
            for vertex in [a, b] {
                if self.hubs.offer(vertex, cost) {
                    self.tree_at.insert(vertex, self.trees.len());
                }
            }
        }
        self.trees.push(arcs);
    }

    /// The number and the links of the hub's backbone. A hub has none under `--reach 1`, or if it uses its own paths.
    pub(crate) fn at(&self, hub: Vertex) -> Option<(usize, &[Arc])> {
        self.tree_at.get(&hub).map(|&index| (index, &self.trees[index][..]))
    }

    /// The backbones of these hubs, paid for in advance, with the ends of each one's dearest link as its only hubs.
    /// Data from both sides crosses that link in one activation, which a tree cannot otherwise tell.
    pub(crate) fn around_dearest_links(&self, hubs: impl Iterator<Item = Vertex>) -> Self {
        let (mut kept, mut ends) = (Self::default(), Vec::new());
        for index in hubs.filter_map(|hub| self.tree_at.get(&hub)).collect::<std::collections::BTreeSet<_>>() {
            let arcs = &self.trees[*index];
            let dearest = arcs.iter().max_by(|a, b| a.2.total_cmp(&b.2));
            ends.extend(dearest.into_iter().flat_map(|arc| [arc.0, arc.1]).map(|end| (end, kept.trees.len())));
            kept.prepaid += total_cost(arcs);
            kept.add(arcs.clone());
        }
        kept.hubs = Hubs::free(&ends.iter().map(|end| end.0).collect::<Vec<_>>());
        Self { tree_at: ends.into_iter().collect(), ..kept }
    }

    /// The weight of the dearest link in any backbone.
    pub(crate) fn dearest_link(&self) -> f64 {
        self.trees.iter().flatten().map(|arc| arc.2).fold(0.0, f64::max)
    }

    /// Gives each hub its delay. One whose backbone takes too long, or is no cheaper, uses its own paths.
    pub(crate) fn in_time(mut self, nearest: &NearestTerminals, rounds: u32) -> Self {
        let mut delays: HashMap<Vertex, (u32, f64)> = HashMap::default();
        for (index, arcs) in self.trees.iter().enumerate() {
            let cost = total_cost(arcs);
            let own = eccentricities(arcs).into_iter().filter(|(hub, _)| self.tree_at[hub] == index);
            delays.extend(own.map(|(hub, delay)| (hub, (delay, cost))));
        }
        self.hubs = Hubs::default();
        for (hub, &depth) in (ROOT..).zip(&nearest.depths).filter(|(_, depth)| **depth <= rounds) {
            let own_cost = nearest.cost(hub);
            match delays.get(&hub).filter(|&&(delay, cost)| delay <= rounds && cost < own_cost) {
                Some(&(delay, cost)) => self.hubs.add_delayed(hub, cost, delay),
                None => {
                    self.tree_at.remove(&hub);
                    self.hubs.add_delayed(hub, own_cost, depth);
                }
            }
        }
        self
    }

    /// What the link cost when it became part of a backbone, if it did.
    pub(crate) fn cost_of(&self, a: Vertex, b: Vertex) -> Option<f64> {
        self.costs.get(&(a.min(b), a.max(b))).copied()
    }
}

/// Each vertex of a tree with the most links that it is from another. One end of a longest path is always that far.
fn eccentricities(arcs: &[Arc]) -> HashMap<Vertex, u32> {
    let depths_from = |top: Vertex| {
        let mut depths = HashMap::from_iter([(top, 0)]);
        spanning_forest(arcs, &[top], |_| true).iter().for_each(|arc| _ = depths.insert(arc.0, depths[&arc.1] + 1));
        depths
    };
    let farthest = |depths: &HashMap<Vertex, u32>| {
        depths.iter().map(|(&vertex, &depth)| (depth, vertex)).max().map_or(ROOT, |last| last.1)
    };
    let Some(arc) = arcs.first() else { return HashMap::default() };
    let one_end = depths_from(farthest(&depths_from(arc.0)));
    depths_from(farthest(&one_end)).into_iter().map(|(vertex, depth)| (vertex, depth.max(one_end[&vertex]))).collect()
}
