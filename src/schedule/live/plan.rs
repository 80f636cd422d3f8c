//! How the view of `auto` keeps its plan: local repairs, and the DP on a tree of spare members.

use super::repair::{Delta, cut_lost_links, mend, take_offers};
use super::spare_tree::{Context, SpareTree};
use crate::problem::Control;
use crate::schedule::Options;
use crate::schedule::choose::auto;
use crate::schedule::editor::{Editor, Growth, Scratch};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::Hubs;
use crate::schedule::network::tree::{Tree, total_cost};
use crate::schedule::plan::Plan;
use crate::store::Graph;

/// The local search that each new edge pays for, and the most that one refresh does: speed against drift.
const WORK_PER_OFFER: u64 = 300;
const MOST_WORK: u64 = 1_000_000;
/// Prices are set anew when their choice lacks one required node in so many: passes against a useful choice.
const FAR_SHORT: usize = 16;
/// The share of the cost that a new search must save, and that on top if it replaces every link: steadiness against cost.
const LEAST_GAIN: f64 = 0.002;
const GAIN_PER_MOVE: f64 = 0.02;

pub(super) struct LivePlan {
    pub(super) spare_tree: SpareTree,
    scratch: Scratch,
    /// What the groups needed at the last refresh.
    need: Vec<usize>,
}

fn context<'a>(setting: &'a Setting, graph: &'a Graph, hubs: &'a Hubs) -> Context<'a> {
    Context {
        network: setting.network(graph, hubs),
        demand: &setting.demand,
        available: &setting.connectivity.available,
    }
}

impl LivePlan {
    pub(super) fn new(plan: &Plan, setting: &Setting, graph: &Graph, options: &Options, control: &Control) -> Self {
        let mut scratch = Scratch::new(options.search.rng());
        let spare_tree =
            SpareTree::stock(context(setting, graph, &plan.backbones.hubs), &plan.tree, &mut scratch, control);
        Self { spare_tree, scratch, need: setting.demand.need.clone() }
    }

    /// Searches as a solve does, from the plan and from elsewhere, and takes what it finds if that is worth the moves.
    pub(super) fn search(&mut self, tree: &mut Tree, instance: &Instance, enough: f64) {
        let found = auto::solve(instance, enough, &tree.arcs()).arcs;
        let moved = found.iter().filter(|arc| tree.arc(arc.0) != **arc).count() as f64 / found.len().max(1) as f64;
        if total_cost(&found) < tree.cost() * (1.0 - LEAST_GAIN - GAIN_PER_MOVE * moved) {
            *tree = Tree::of(instance.network.vertex_bound(), &found);
            let context =
                Context { network: instance.network, demand: instance.demand, available: &instance.available };
            self.spare_tree = SpareTree::stock(context, tree, &mut self.scratch, instance.control);
        }
    }

    /// Brings the plan and the tables up to date. Returns whether every quota is met.
    ///
    /// While the quotas cannot be met the plan is still mended, ready for when they can.
    pub(super) fn repair(
        &mut self,
        plan: &mut Plan,
        setting: &Setting,
        graph: &Graph,
        delta: &Delta,
        control: &Control,
    ) -> bool {
        let (Plan { tree, backbones, .. }, Self { spare_tree, scratch, need }) = (plan, self);
        let context @ Context { network, demand, available } = context(setting, graph, &backbones.hubs);
        let is_feasible = demand.need.iter().zip(available).all(|(need, available)| need <= available);
        tree.make_room(network.vertex_bound());
        let cuts = cut_lost_links(tree, graph, &delta.pairs);
        let mut editor = Editor::new(network, demand, tree, scratch);
        mend(&mut editor, &cuts);
        take_offers(&mut editor, &delta.offers);
        editor.descend((WORK_PER_OFFER * delta.offers.len() as u64).min(MOST_WORK));

        spare_tree.recomputed = 0;
        spare_tree.follow(context, tree, delta, scratch);
        spare_tree.update_tables(demand, &delta.regrouped);

        let mut editor = Editor::new(network, demand, tree, scratch);
        if is_feasible && (spare_tree.recomputed > 0 || !editor.is_complete() || *need != demand.need) {
            spare_tree.top_up(&mut editor);
            let ran_out = !editor.is_complete();
            editor.grow(Growth::default(), control);
            editor.trim();
            if ran_out || spare_tree.is_overgrown(demand) {
                *spare_tree = SpareTree::stock(context, tree, scratch, control);
            } else {
                adopt_selection(&mut editor, spare_tree, context);
            }
        }
        tree.journal.clear();
        need.clone_from(&demand.need);
        demand.tally(tree.vertices().iter().copied()).iter().zip(&demand.need).all(|(held, need)| held >= need)
    }
}

/// Replaces the plan by the DP's choice if that is cheaper. Prices that have become too low are set anew.
fn adopt_selection(plan: &mut Editor, spare_tree: &mut SpareTree, context: Context) {
    let Some(chosen) = spare_tree.tables.select(&spare_tree.tree, &context.demand.need) else { return };
    let (mark, to_beat) = (plan.mark(), plan.tree.cost() + plan.least_saving());
    plan.load(&chosen);
    let is_far_short = plan.missing() > context.demand.fewest_nodes() / FAR_SHORT;
    spare_tree.top_up(plan);
    plan.trim();
    if !plan.is_complete() || plan.tree.cost() > to_beat {
        plan.undo(mark);
    }
    if is_far_short {
        spare_tree.refill_tables(context.demand);
    }
}
