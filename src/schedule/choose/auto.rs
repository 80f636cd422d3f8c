//! The default method: several starts, the tree DP on each one's own spanning tree, and annealing.
//!
//! Two annealing chains search on their own from fixed seeds, so the answer does not depend on the threads. The
//! work is a few passes over the network plus a budget that grows with the plan, up to a limit.

use super::baselines;
use super::candidate::Candidate;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::Arc;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::tables::{Counted, Grid, Tables};

/// The budget of a chain is this times the square of the plan's size, up to [`MOST_WORK`]: time against cost.
const WORK_PER_PAIR: u64 = 12_000;
const MOST_WORK: u64 = 120_000_000;
/// A plan within this share of the lower bound earns less than the whole budget.
const WIDE_GAP: f64 = 0.1;
/// The first temperature of each round in turn, in mean link costs. Hot rounds roam, and cool ones refine.
const HEATS: [f64; 4] = [0.2, 0.1, 0.3, 0.15];
/// The work that solving a tree exactly may take: time against a proof of optimality.
const EXACT_WORK: f64 = 2e8;
/// In a restart each link seems dearer by up to this share: variety against a good start.
const NOISE: f64 = 0.4;
/// A plan of fewer links settles quickly, so its budget goes on many short rounds instead of few long ones.
const SMALL_PLAN: usize = 200;
/// Tables of counts that take no more work are always filled, as they are exact where prices are not.
const CHEAP_TABLES: u64 = 100_000;

/// The best tree found; the search ends early on one that costs `lower_bound`.
pub(crate) fn solve(instance: &Instance, lower_bound: f64) -> Candidate {
    if let Some(arcs) = instance.as_tree().and_then(|tree| solve_tree(instance, &tree)) {
        return Candidate { is_optimal: true, ..arcs.into() };
    }
    let start = baselines::closest(instance);
    let chain = |chain| run_chain(instance, &start, lower_bound, chain);
    let (first, second) = rayon::join(|| chain(0), || chain(1));
    if total_cost(&second) < total_cost(&first) { second } else { first }.into()
}

/// The optimum on a network that is a tree, if it is cheap to find.
fn solve_tree(instance: &Instance, tree: &Tree) -> Option<Vec<Arc>> {
    let (demand, need) = (instance.demand, &instance.demand.need);
    if !instance.has_choice() {
        return Some(tree.arcs());
    }
    let grid = Grid::new(need, 0.0).aimed_at(need, tree, demand);
    let is_cheap =
        tree.vertices().len() as f64 <= EXACT_WORK / 1000.0 && grid.estimate(tree, demand).work <= EXACT_WORK;
    is_cheap.then(|| Counted::fill(grid, tree, demand, instance.control)?.select(tree, need))?
}

/// How many members of each group a spanning tree holds for the DP to choose from.
pub(crate) fn with_spares(need: &[usize], available: &[usize]) -> Vec<usize> {
    let widen = |need: usize| if need == 0 { 0 } else { need.saturating_mul(2).saturating_add(8) };
    need.iter().zip(available).map(|(&need, &available)| widen(need).min(available)).collect()
}

fn run_chain(instance: &Instance, start: &[Arc], lower_bound: f64, chain: u64) -> Vec<Arc> {
    let mut tree = Tree::of(instance.network.vertex_bound(), start);
    let mut scratch = Scratch::new(fastrand::Rng::with_seed(instance.search.rng().u64(..) ^ chain));
    let mut editor = Editor::new(instance.network, instance.demand, &mut tree, &mut scratch);
    editor.trim();
    let mut search = Chain { instance, best: editor.tree.arcs(), editor, lower_bound };
    if !search.is_done() {
        search.restart(Growth { stars: chain == 0, noise: 0.0 });
    }
    let gap = 1.0 - lower_bound / total_cost(&search.best).max(f64::MIN_POSITIVE);
    let full = (search.best.len() as u64).saturating_pow(2).saturating_mul(WORK_PER_PAIR).min(MOST_WORK);
    let usual = (full as f64 * (gap / WIDE_GAP).clamp(0.1, 1.0)) as u64;
    let budget = instance.search.work(usual);
    // More effort buys more rounds, as the journal of a longer one would grow without bound.
    let share = budget.min(usual) / if search.best.len() < SMALL_PLAN { 8 } else { 2 };
    let spent_before = search.editor.work;
    for (round, &heat) in HEATS.iter().cycle().enumerate() {
        let spent = search.editor.work - spent_before;
        if search.is_done() || (round > 0 && spent >= budget) {
            break;
        } else if chain == 0 {
            instance.control.report("improving the plan", spent, budget);
        }
        if round % 2 == 1 {
            search.editor.load(&search.best);
        } else if round > 0 {
            let stars = search.editor.rng().bool();
            search.restart(Growth { stars, noise: NOISE });
        }
        search.editor.anneal(share, heat, lower_bound, instance.control);
        search.reselect(share / 4);
    }
    search.best
}

struct Chain<'a> {
    instance: &'a Instance<'a>,
    editor: Editor<'a>,
    best: Vec<Arc>,
    lower_bound: f64,
}

impl Chain<'_> {
    fn is_done(&self) -> bool {
        total_cost(&self.best) <= self.lower_bound || self.instance.control.should_stop()
    }

    /// Trims the tree, and remembers it if it is the best so far.
    fn record(&mut self) {
        self.editor.trim();
        if self.editor.is_complete() && self.editor.tree.cost() < total_cost(&self.best) {
            self.best = self.editor.tree.arcs();
        }
        self.editor.tree.journal.clear();
    }

    /// Grows a new tree. With noise it may set out for a random member, as a far cluster can be cheapest.
    fn restart(&mut self, growth: Growth) {
        self.editor.load(&[]);
        if growth.noise > 0.0
            && self.editor.rng().bool()
            && let Some(mut vertex) = self.editor.rng().choice(&self.instance.members).copied()
        {
            while !self.editor.tree.contains(vertex) {
                let (_, parent, weight) = self.instance.step_from(vertex);
                self.editor.set(vertex, parent, weight);
                vertex = parent;
            }
        }
        self.editor.grow(growth, self.instance.control);
        self.record();
    }

    /// Extends the tree to more members than it needs, and lets the DP choose among them.
    fn reselect(&mut self, limit: u64) {
        self.record();
        if !self.instance.has_choice() || self.is_done() {
            return;
        }
        let (demand, need) = (self.instance.demand, &self.instance.demand.need);
        self.editor.aim_for(with_spares(need, &self.instance.available));
        let stars = self.editor.rng().bool();
        self.editor.grow(Growth { stars, noise: 0.0 }, self.instance.control);
        self.editor.aim_for(need.clone());
        let tree = &*self.editor.tree;
        let grid = Grid::new(need, 0.0).aimed_at(need, tree, demand);
        let (tables, work) = Tables::fill(grid, need, limit.max(CHEAP_TABLES), tree, demand);
        self.editor.work += work;
        if let Some(chosen) = tables.select(tree, need) {
            self.editor.load(&chosen);
        }
        self.record();
    }
}
