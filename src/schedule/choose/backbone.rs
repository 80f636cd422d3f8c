//! How enough terminals are served from a hub.
//!
//! Under `--reach` above 1, a backbone is a light tree that joins so many terminals. Each of its nodes
//! is a hub: data gathered there can be scattered along the backbone, for the backbone's cost.

use foldhash::{HashMap, HashSet};

use crate::problem::Control;
use crate::schedule::Options;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::connectivity::Connectivity;
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::terminals::Terminals;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::network::{Arc, Hubs, Network, Vertex};

/// Past this much work, only components without a backbone get one: time against a choice of hubs.
const WORK: u64 = 30_000_000;
/// The annealing that a backbone gets, per node: time against a lighter backbone.
const WORK_PER_VERTEX: u64 = 20_000;
/// Its first temperature, in mean link costs. It is low, as the annealing is short.
const HEAT: f64 = 0.15;

#[derive(Debug, Default)]
pub(crate) struct Backbones {
    pub(crate) hubs: Hubs,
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

    /// The links of the hub's backbone; none under `--reach 1`.
    pub(crate) fn at(&self, hub: Vertex) -> &[Arc] {
        self.tree_at.get(&hub).map_or(&[], |&index| &self.trees[index])
    }

    /// What the link cost when it became part of a backbone, if it did.
    pub(crate) fn cost_of(&self, a: Vertex, b: Vertex) -> Option<f64> {
        self.costs.get(&(a.min(b), a.max(b))).copied()
    }
}
