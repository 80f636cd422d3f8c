//! The tree that the live view's DP runs on: the plan, and paths to spare members.
//!
//! After each refresh the spare tree holds every link of the plan, and its tables are those of its tree.

use foldhash::HashMap;

use super::repair::{Delta, GLANCE_LINKS, SEARCH_LINKS, cut_lost_links, rejoin};
use crate::problem::Control;
use crate::schedule::choose::chain::with_spares;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::tree::{ABSENT, LOOSE, Tree};
use crate::schedule::network::{Network, ROOT, Vertex};
use crate::schedule::tables::{Grid, Tables};

/// Tables of counts are kept if filling them all takes no more work than this: speed against an exact choice.
const MOST_TABLE_WORK: u64 = 3_000_000;
/// Counts have room for the quotas to rise by one part in so many: larger tables against fewer refills.
const COUNT_ROOM: usize = 8;
/// Prices aim one part in so many above the quotas: more to trim against more to top up.
const PRICE_ROOM: usize = 32;
/// The links of a spare member's path that are added up, before a new edge is set against it.
const DETOUR_LINKS: usize = 16;

pub(super) struct SpareTree {
    pub(super) tree: Tree,
    pub(super) tables: Tables,
    /// The size of the tree when the tables were last filled.
    filled_at: usize,
    /// The tables computed since this was last reset.
    pub(super) recomputed: usize,
}

/// What the spare tree is drawn from.
#[derive(Clone, Copy)]
pub(super) struct Context<'a> {
    pub(super) network: Network<'a>,
    pub(super) demand: &'a Demand,
    /// By group, the members that are connected.
    pub(super) available: &'a [usize],
}

/// Tables with some room for the quotas to rise.
fn fill_tables(tree: &Tree, demand: &Demand) -> Tables {
    let held = demand.tally(tree.vertices().iter().copied());
    let room = |share: usize| -> Vec<usize> {
        let raise = |(&need, &size): (&usize, &usize)| need.min(size.max(1)) + need.min(size).div_ceil(share);
        demand.need.iter().zip(&demand.size).map(raise).collect()
    };
    let targets: Vec<usize> = room(PRICE_ROOM).into_iter().zip(held).map(|(target, held)| target.min(held)).collect();
    Tables::fill(Grid::new(&room(COUNT_ROOM), 0.0), &targets, MOST_TABLE_WORK, tree, demand).0
}

impl SpareTree {
    /// Extends the plan to the nearest spare members, and fills the tables.
    pub(super) fn stock(context: Context, plan: &Tree, scratch: &mut Scratch, control: &Control) -> Self {
        let mut tree = plan.clone();
        let mut editor = Editor::new(context.network, context.demand, &mut tree, scratch);
        editor.aim_for(with_spares(&context.demand.need, context.available));
        editor.grow(Growth { stars: true, noise: 0.0 }, control);
        keep_deadline(&mut tree, plan, context.network);
        tree.journal = Vec::new();
        let vertices = tree.vertices().len();
        Self { tables: fill_tables(&tree, context.demand), tree, filled_at: vertices, recomputed: vertices }
    }

    /// Whether arrivals have made the tree much larger than the plan calls for.
    pub(super) fn is_overgrown(&self, demand: &Demand) -> bool {
        let members = self.tree.vertices().iter().filter(|&&vertex| demand.counts(vertex)).count();
        let wanted: usize = with_spares(&demand.need, &demand.size).iter().sum();
        members > 2 * wanted && self.tree.vertices().len() > 2 * self.filled_at
    }

    /// Follows the graph's changes and the repaired plan.
    pub(super) fn follow(&mut self, context: Context, plan: &Tree, delta: &Delta, scratch: &mut Scratch) {
        let Context { network, demand, .. } = context;
        self.tree.make_room(network.vertex_bound());
        let tops = cut_lost_links(&mut self.tree, network.graph, &delta.pairs);
        take_in(&mut self.tree, plan);
        let stocked = with_spares(&demand.need, &demand.size);
        let keep_all: Vec<usize> =
            stocked.iter().map(|&count| if count > 0 { Vertex::MAX as usize } else { 0 }).collect();
        let mut editor = Editor::new(network, demand, &mut self.tree, scratch);
        editor.aim_for(keep_all.clone());
        rejoin(&mut editor, tops, SEARCH_LINKS);
        for &(a, b, weight) in &delta.offers {
            for (spare, anchor) in [(a, b), (b, a)] {
                let is_spare = editor.tree.contains(spare) && !plan.contains(spare);
                if is_spare && plan.contains(anchor) && weight < detour(editor.tree, plan, spare) {
                    editor.set(spare, anchor, weight);
                }
            }
        }
        // Beyond the usual stock, only a member that is cheaper than the plan's own is of use.
        let bargain = 2.0 * plan.cost() / demand.fewest_nodes().max(1) as f64;
        editor.aim_for(stocked);
        for &vertex in &delta.candidates {
            if !editor.tree.contains(vertex) && demand.counts(vertex) {
                let (cost, links) =
                    if editor.worth(vertex) > 0 { (f64::INFINITY, SEARCH_LINKS) } else { (bargain, GLANCE_LINKS) };
                editor.connect(vertex, cost, links);
            }
        }
        keep_deadline(&mut self.tree, plan, network);
        self.prune(demand, plan, &delta.regrouped);
    }

    /// Every vertex whose own link was edited, with its former and present parent.
    fn edited(&self) -> impl Iterator<Item = Vertex> {
        let around =
            self.tree.journal.iter().flat_map(|&(vertex, former, _)| [vertex, former, self.tree.parent(vertex)]);
        around.filter(|&vertex| vertex < LOOSE)
    }

    /// Removes the dead ends that the edits left.
    fn prune(&mut self, demand: &Demand, plan: &Tree, regrouped: &[Vertex]) {
        for mut vertex in self.edited().chain(regrouped.iter().copied()).collect::<Vec<_>>() {
            while let Some(parent) = self.tree.above(vertex)
                && self.tree.child_count(vertex) == 0
                && !(demand.counts(vertex) || plan.contains(vertex))
            {
                self.tree.set(vertex, ABSENT, 0.0);
                vertex = parent;
            }
        }
    }

    /// Recomputes the tables above the edits and the regrouped vertices, or all if their shape is outgrown.
    pub(super) fn update_tables(&mut self, demand: &Demand, regrouped: &[Vertex]) {
        let is_attainable = demand.need.iter().zip(&demand.size).all(|(need, size)| need <= size);
        if self.tree.vertices().len() > 3 * self.filled_at || (is_attainable && !self.tables.covers(&demand.need)) {
            return self.refill_tables(demand);
        }
        let edited: Vec<Vertex> = self.edited().chain(regrouped.iter().copied()).collect();
        self.recomputed += self.tables.update(&self.tree, demand, edited);
        self.tree.journal.clear();
    }

    pub(super) fn refill_tables(&mut self, demand: &Demand) {
        self.tables = fill_tables(&self.tree, demand);
        self.filled_at = self.tree.vertices().len();
        self.recomputed += self.filled_at;
        self.tree.journal.clear();
    }

    /// Adds spare members to a plan that is short, the nearest first.
    pub(super) fn top_up(&self, plan: &mut Editor) {
        if plan.is_complete() {
            return;
        }
        let mut distances: HashMap<Vertex, f64> = HashMap::default();
        let mut spares = Vec::new();
        for vertex in self.tree.top_down().into_iter().filter(|&vertex| !plan.tree.contains(vertex)) {
            let distance = self.tree.weight(vertex) + distances.get(&self.tree.parent(vertex)).unwrap_or(&0.0);
            distances.insert(vertex, distance);
            spares.push((distance, vertex));
        }
        spares.sort_by(|a, b| a.0.total_cmp(&b.0));
        for (_, mut vertex) in spares {
            let is_needed = plan.worth(vertex) > 0;
            while is_needed && !plan.tree.contains(vertex) {
                plan.set(vertex, self.tree.parent(vertex), self.tree.weight(vertex));
                vertex = self.tree.parent(vertex);
            }
        }
    }
}

/// The cost of the way from a spare vertex up to the plan, as far as a few links tell.
fn detour(spare_tree: &Tree, plan: &Tree, vertex: Vertex) -> f64 {
    let way = std::iter::successors(Some(vertex), |&vertex| spare_tree.above(vertex));
    way.take_while(|&vertex| vertex != ROOT && !plan.contains(vertex))
        .take(DETOUR_LINKS)
        .map(|vertex| spare_tree.weight(vertex))
        .sum()
}

/// Gives each vertex of the plan the plan's link. The others keep theirs, so no cycle can form.
fn take_in(tree: &mut Tree, plan: &Tree) {
    for &vertex in &plan.vertices()[1..] {
        if tree.arc(vertex) != plan.arc(vertex) {
            tree.set(vertex, plan.parent(vertex), plan.weight(vertex));
        }
    }
}

/// Under a deadline, a spare member's path may have moved the plan's vertices. Puts them back, and drops the
/// spares that are then too deep.
fn keep_deadline(tree: &mut Tree, plan: &Tree, network: Network) {
    if network.deadline.is_some() {
        take_in(tree, plan);
        tree.late(network).into_iter().for_each(|vertex| tree.set(vertex, ABSENT, 0.0));
    }
}
