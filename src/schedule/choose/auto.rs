//! The default method: several starts, the tree DP on each one's own spanning tree, and annealing.
//!
//! Two annealing chains search on their own from fixed seeds, so the answer does not depend on the threads. The
//! work is a few passes over the network plus a budget that grows with the plan, up to a limit.

use super::baselines;
use super::candidate::Candidate;
use super::chain::Chain;
use super::regions::regions;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::Arc;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::tables::{Counted, Grid};

/// The budget of a chain is this times the square of the plan's size, up to [`MOST_WORK`]: time against cost.
const WORK_PER_PAIR: u64 = 12_000;
const MOST_WORK: u64 = 120_000_000;
/// A plan within this share of the lower bound earns less than the whole budget, and no tour of the regions.
const WIDE_GAP: f64 = 0.1;
/// The first temperature of each round in turn, in mean link costs. Hot rounds roam, and cool ones refine.
const HEATS: [f64; 4] = [0.2, 0.1, 0.3, 0.15];
/// The work that solving a tree exactly may take: time against a proof of optimality.
const EXACT_WORK: f64 = 2e8;
/// In a restart each link seems dearer by up to this share: variety against a good start.
const NOISE: f64 = 0.4;
/// A plan of fewer links settles quickly, so its budget goes on many short rounds instead of few long ones.
const SMALL_PLAN: usize = 200;
/// The work on regions, as a share of that on annealing, and on top of it: time against the right region.
const REGION_SHARE: f64 = 0.5;

/// The best tree found; the search ends early on one that costs `lower_bound`. The first chain also tries
/// `start`, which need not meet the quotas or the deadline.
pub(crate) fn solve(instance: &Instance, lower_bound: f64, start: &[Arc]) -> Candidate {
    if let Some(arcs) = instance.as_tree().and_then(|tree| solve_tree(instance, &tree)) {
        return Candidate { is_optimal: true, ..arcs.into() };
    }
    let closest = baselines::closest(instance);
    let chain = |number, start| run_chain(instance, &closest, start, lower_bound, number);
    let (first, second) = rayon::join(|| chain(0, start), || chain(1, &[]));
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

fn run_chain(instance: &Instance, closest: &[Arc], start: &[Arc], lower_bound: f64, number: u64) -> Vec<Arc> {
    let mut tree = Tree::of(instance.network.vertex_bound(), closest);
    let mut scratch = Scratch::new(fastrand::Rng::with_seed(instance.search.rng().u64(..) ^ number));
    let editor = Editor::new(instance.network, instance.demand, &mut tree, &mut scratch);
    let mut chain = Chain::new(instance, editor, lower_bound);
    if !chain.is_done() {
        chain.restart(Growth { stars: number == 0, noise: 0.0 });
    }
    if !start.is_empty() {
        chain.complete(start);
        chain.resume();
    }
    let gap = 1.0 - lower_bound / total_cost(&chain.best).max(f64::MIN_POSITIVE);
    let full = (chain.best.len() as u64).saturating_pow(2).saturating_mul(WORK_PER_PAIR).min(MOST_WORK);
    let usual = (full as f64 * (gap / WIDE_GAP).clamp(0.1, 1.0)) as u64;
    let budget = instance.search.work(usual);
    if gap > WIDE_GAP && 2 * instance.demand.fewest_nodes() <= instance.members.len() && !chain.is_done() {
        let rate = total_cost(&chain.best) / instance.demand.fewest_nodes() as f64;
        let work = (budget as f64 * REGION_SHARE) as u64;
        let regions = regions(instance, rate, work, chain.editor.rng());
        chain.tour(&regions, work);
    }
    // More effort buys more rounds, as the journal of a longer one would grow without bound.
    let share = budget.min(usual) / if chain.best.len() < SMALL_PLAN { 8 } else { 2 };
    let spent_before = chain.editor.work;
    for (round, &heat) in HEATS.iter().cycle().enumerate() {
        let spent = chain.editor.work - spent_before;
        if chain.is_done() || (round > 0 && spent >= budget) {
            break;
        } else if number == 0 {
            instance.control.report("improving the plan", spent, budget);
        }
        if round % 2 == 1 {
            chain.resume();
        } else if round > 0 {
            let stars = chain.editor.rng().bool();
            chain.restart(Growth { stars, noise: NOISE });
        }
        chain.editor.anneal(share, heat, lower_bound, instance.control);
        chain.reselect(share / 4);
    }
    chain.best
}
