//! One chain of `auto`'s search: the tree that it edits, the best that it has seen, and its ways to start.

use crate::problem::Control;
use crate::schedule::editor::{Editor, Growth};
use crate::schedule::instance::demand::Demand;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::tree::total_cost;
use crate::schedule::network::{Arc, Vertex};
use crate::schedule::tables::{Counted, Grid, Tables};

/// Tables of counts that take no more work are always filled, as they are exact where prices are not.
const CHEAP_TABLES: u64 = 100_000;
/// The most work of the DP on one region's tree: time against a better part of the region.
const POOLED_WORK: f64 = 5e6;
/// A region's tree that is within this factor of the best gets a short descent: time against a fair comparison.
const PROMISING: f64 = 1.15;
/// The work of that descent, per vertex.
const DESCENT_WORK: u64 = 500;

/// How many members of each group a spanning tree holds for the DP to choose from.
pub(crate) fn with_spares(need: &[usize], available: &[usize]) -> Vec<usize> {
    let widen = |need: usize| if need == 0 { 0 } else { need.saturating_mul(2).saturating_add(8) };
    need.iter().zip(available).map(|(&need, &available)| widen(need).min(available)).collect()
}

pub(super) struct Chain<'a> {
    instance: &'a Instance<'a>,
    pub(super) editor: Editor<'a>,
    pub(super) best: Vec<Arc>,
    lower_bound: f64,
}

impl<'a> Chain<'a> {
    /// Starts on the editor's tree, which meets the quotas.
    pub(super) fn new(instance: &'a Instance<'a>, mut editor: Editor<'a>, lower_bound: f64) -> Self {
        editor.trim();
        Self { instance, best: editor.tree.arcs(), editor, lower_bound }
    }

    pub(super) fn is_done(&self) -> bool {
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

    /// Goes back to the best tree.
    pub(super) fn resume(&mut self) {
        self.editor.load(&self.best);
    }

    /// Goes to this tree, fitted to the deadline and the quotas.
    pub(super) fn complete(&mut self, arcs: &[Arc]) {
        self.editor.load(arcs);
        self.grow(Growth::default());
    }

    fn grow(&mut self, growth: Growth) {
        self.editor.cut_late();
        self.editor.grow(growth, self.instance.control);
        self.record();
    }

    /// Grows a new tree. With noise it may set out for a random member, as a far cluster can be cheapest.
    pub(super) fn restart(&mut self, growth: Growth) {
        self.editor.load(&[]);
        if growth.noise > 0.0
            && self.editor.rng().bool()
            && let Some(&member) = self.editor.rng().choice(&self.instance.members)
        {
            let path = self.instance.path_to(member, self.editor.tree);
            self.editor.load(&path);
        }
        self.grow(growth);
    }

    /// Extends the tree to more members than it needs, and lets the DP choose among them.
    pub(super) fn reselect(&mut self, limit: u64) {
        self.record();
        if !self.instance.has_choice() || self.is_done() {
            return;
        }
        let (demand, need) = (self.instance.demand, &self.instance.demand.need);
        self.extend(with_spares(need, &self.instance.available));
        let tree = &*self.editor.tree;
        let grid = Grid::new(need, 0.0).aimed_at(need, tree, demand);
        let (tables, work) = Tables::fill(grid, need, limit.max(CHEAP_TABLES), tree, demand);
        self.editor.work += work;
        if let Some(chosen) = tables.select(tree, need) {
            self.editor.load(&chosen);
        }
        self.record();
    }

    fn extend(&mut self, counts: Vec<usize>) {
        self.editor.aim_for(counts);
        let stars = self.editor.rng().bool();
        self.editor.grow(Growth { stars, noise: 0.0 }, self.instance.control);
        self.editor.aim_for(self.instance.demand.need.clone());
    }

    /// Tries each region by itself and then joined to the best tree, while the work lasts. Ends on the best tree.
    pub(super) fn tour(&mut self, regions: &[Vec<Vertex>], work: u64) {
        let (start, pooled) = (self.editor.work, Demand::any_of(&self.instance.members, 1));
        for is_joined in [false, true] {
            for region in regions {
                if self.editor.work - start > if is_joined { work } else { work / 2 } || self.is_done() {
                    break;
                }
                self.editor.load(if is_joined { &self.best } else { &[] });
                self.editor.reach(region, self.instance.control);
                self.choose_within(&pooled);
            }
        }
        self.resume();
    }

    /// Grows the tree to the quotas, and keeps its best part. With all groups as one the tables are small, and
    /// unlike prices they can take half a region.
    fn choose_within(&mut self, pooled: &Demand) {
        let Instance { demand, available, .. } = self.instance;
        let beyond = |(&need, &available): (&usize, &usize)| (need + need.div_ceil(4)).min(available);
        self.extend(demand.need.iter().zip(available).map(beyond).collect());
        let (tree, count) = (&*self.editor.tree, [demand.fewest_nodes()]);
        let grid = Grid::new(&count, 0.0).aimed_at(&count, tree, pooled);
        let work = grid.estimate(tree, pooled).work;
        let tables = (work <= POOLED_WORK).then(|| Counted::fill(grid, tree, pooled, &Control::new())).flatten();
        let chosen = tables.and_then(|tables| tables.select(tree, &count));
        self.record();
        if let Some(chosen) = chosen {
            self.editor.work += work as u64;
            self.complete(&chosen);
        }
        if self.editor.is_complete() && self.editor.tree.cost() < PROMISING * total_cost(&self.best) {
            self.editor.descend(DESCENT_WORK * self.editor.tree.vertices().len() as u64);
            self.record();
        }
    }
}
