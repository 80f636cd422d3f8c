//! Solving from scratch: the cases that need no search, then the chosen method.

use super::selection::Selection;
use super::tree_dp::Tables;
use super::{bracket, flow_greedy, swaps};
use crate::problem::{Control, SolveError};
use crate::select::instance::Instance;
use crate::select::instance::components::Components;
use crate::select::instance::units::Ratio;
use crate::select::score::{LabelFlow, ScoredLabels, WorkLimit};
use crate::select::tree::Tree;
use crate::select::{Method, Options};
use crate::store::NodeId;

/// How closely the best tau on the tree is bracketed: passes of the DP against a tighter bound.
const WIDTH: f64 = 1.005;
/// A bound within this factor of psi proves it optimal.
const TIGHT: f64 = 1.0 + 1e-11;
/// `auto` runs the flow greedy up to this product of the graph's size and the budget: time against psi.
const FLOW_SIZE: u64 = 200_000_000;
/// The cuts are heuristic, and one tree may miss a sparse set. As many are tried as fit in this size.
const TREES_SIZE: u64 = 1_000_000;
const MOST_TREES: u64 = 8;
/// The flow work of the greedy, of spending a leftover budget, and of the swaps: time against psi.
const GREEDY_WORK: u64 = 600_000_000;
pub(crate) const FILL_WORK: u64 = 200_000_000;
const SWAP_WORK: u64 = 30_000_000;

/// What the searches for one graph share.
pub(crate) struct LabelSearch<'a> {
    pub(crate) instance: &'a Instance,
    pub(crate) options: &'a Options,
    pub(crate) control: &'a Control,
    pub(crate) components: Components,
    /// Built when first needed.
    pub(crate) tree: Option<Tree>,
}

impl<'a> LabelSearch<'a> {
    pub(crate) fn new(instance: &'a Instance, options: &'a Options, control: &'a Control) -> Self {
        Self { instance, options, control, components: Components::new(instance), tree: None }
    }

    pub(crate) fn run(&mut self) -> Result<Selection, SolveError> {
        let (instance, budget) = (self.instance, self.instance.budget);
        let given = instance.given.as_ref().map(|labels| self.score(labels));
        if let Some(found) = self.without_search(budget) {
            return Ok(Selection { best: given.unwrap_or(found.best), ..found });
        }
        let (labels, bound) = self.on_tree(budget, Ratio::near(1.0), WIDTH)?;
        let mut found = Selection { best: given.unwrap_or_else(|| self.first_labels(&labels)), bound: Some(bound) };
        self.close_gap(&mut found, budget, WIDTH)?;
        if instance.given.is_none() && !self.control.should_stop() {
            self.search(&mut found)?;
            found.best = self.fill(found.best, budget);
            self.close_gap(&mut found, budget, WIDTH)?;
        }
        Ok(found)
    }

    /// The answer if the budget covers every node, or not even every component, or is 0.
    pub(crate) fn without_search(&self, budget: usize) -> Option<Selection> {
        if budget >= self.instance.needy_count() {
            return Some(Selection { best: self.score(&self.instance.needy().collect::<Vec<_>>()), bound: None });
        }
        if budget == 0 {
            let best = self.score(&[]);
            return Some(Selection { bound: best.psi, best });
        }
        (budget < self.components.count()).then(|| Selection {
            best: self.score(&self.components.cover(self.instance, &[], budget)),
            bound: Some(Ratio::ZERO),
        })
    }

    /// The best labels on the tree, and a bound. The search on tau begins at `guess`.
    pub(crate) fn on_tree(
        &mut self,
        budget: usize,
        guess: Ratio,
        width: f64,
    ) -> Result<(Vec<NodeId>, Ratio), SolveError> {
        let tree = self.tree.get_or_insert_with(|| Tree::new(&self.instance.network, self.options, self.control));
        let [below, above] = bracket::around(self.instance, tree, guess, budget, width, self.control)?;
        Ok((Tables::new(self.instance, tree, below, budget)?.labels(tree), above))
    }

    pub(crate) fn score(&self, labels: &[NodeId]) -> ScoredLabels {
        LabelFlow::new(self.instance, labels).score(self.instance, &[])
    }

    pub(crate) fn fill(&self, scored: ScoredLabels, budget: usize) -> ScoredLabels {
        flow_greedy::fill(self.instance, scored, budget, self.limit(FILL_WORK))
    }

    pub(crate) fn greedy_limit(&self) -> Option<WorkLimit<'a>> {
        let size = self.instance.network.size().saturating_mul(self.instance.budget as u64);
        match self.options.method {
            Method::Auto => (size <= self.options.search.work(FLOW_SIZE)).then(|| self.limit(GREEDY_WORK)),
            Method::FlowGreedy => Some(self.limit(u64::MAX)),
            Method::TreeDp => None,
        }
    }

    fn limit(&self, work: u64) -> WorkLimit<'a> {
        WorkLimit { work: self.options.search.work(work), control: self.control }
    }

    fn first_labels(&self, from_tree: &[NodeId]) -> ScoredLabels {
        self.control.report("scoring the labels", 0, 1);
        match self.options.method {
            Method::FlowGreedy => self.score(&self.components.cover(self.instance, &[], self.instance.budget)),
            Method::Auto | Method::TreeDp => self.score(from_tree),
        }
    }

    /// Tries other trees and the greedy side by side, and polishes the better labels.
    fn search(&mut self, found: &mut Selection) -> Result<(), SolveError> {
        let (instance, budget) = (self.instance, self.instance.budget);
        let Some(bound) = found.bound.filter(|_| found.best.psi != found.bound) else { return Ok(()) };
        let (limit, mut by_greedy) = (self.greedy_limit(), found.best.clone());
        let control = if limit.is_some() { self.control.unreported() } else { self.control.clone() };
        let (tree, _) = rayon::join(
            || self.try_other_trees(found, &control),
            || limit.map(|limit| flow_greedy::search(instance, &mut by_greedy, bound, budget, limit)),
        );
        self.tree = tree?.or(self.tree.take());
        found.best.improve(by_greedy);
        if limit.is_some() && self.options.method == Method::Auto && found.best.psi != found.bound {
            swaps::polish(instance, &mut found.best, budget, self.limit(SWAP_WORK));
        }
        Ok(())
    }

    /// Takes the best labels of any tree, and gives the tree with the lowest bound if that is a new one.
    /// A small bottleneck is a sparse set that its tree missed, so later trees make a cluster of it.
    fn try_other_trees(&self, found: &mut Selection, control: &Control) -> Result<Option<Tree>, SolveError> {
        let (instance, search) = (self.instance, &self.options.search);
        let trees = (search.work(TREES_SIZE) / instance.network.size()).min(search.work(MOST_TREES).min(1000));
        let (mut options, mut rng, mut tightest) = (self.options.clone(), search.rng(), None);
        let (mut missed, mut bottleneck) = (Vec::new(), found.best.bottleneck.clone());
        for _ in 1..trees {
            let Some(bound) = found.bound.filter(|_| found.best.psi != found.bound) else { break };
            if options.method == Method::FlowGreedy || control.should_stop() {
                break;
            }
            options.search.seed = rng.u64(..);
            if bottleneck.len() <= instance.important / instance.budget.max(2) {
                missed.extend(bottleneck);
            }
            let tree = Tree::setting_apart(&missed, &instance.network, &options, control);
            let [below, above] = bracket::around(instance, &tree, bound, instance.budget, WIDTH, control)?;
            let scored = self.score(&Tables::new(instance, &tree, below, instance.budget)?.labels(&tree));
            bottleneck = scored.bottleneck.clone();
            found.best.improve(scored);
            if above < bound {
                (found.bound, tightest) = (Some(above), Some(tree));
            }
        }
        Ok(tightest)
    }

    /// Asks the tree for labels just better than the best, while they are better on the graph too.
    /// If the tree has none, the best is optimal; on a graph that is a tree, that is how this ends.
    pub(crate) fn close_gap(&self, found: &mut Selection, budget: usize, width: f64) -> Result<(), SolveError> {
        let (instance, Some(tree)) = (self.instance, &self.tree) else { return Ok(()) };
        let may_choose = instance.given.is_none() && self.options.method != Method::FlowGreedy;
        while let (Some(psi), Some(bound)) = (found.best.psi, found.bound) {
            if psi == bound || psi.times(width * width) < bound || self.control.should_stop() {
                break;
            }
            let tables = Tables::new(instance, tree, psi.times(TIGHT), budget)?;
            if !tables.is_feasible(tree) {
                let is_tight = tables.tau.value() < psi.value() * (1.0 + 1e-9);
                found.bound = Some(if is_tight { psi } else { tables.tau.min(bound) });
                break;
            }
            if !(may_choose && found.best.improve(self.score(&tables.labels(tree)))) {
                break;
            }
            // Bisecting what is left keeps a run of small steps short.
            let middle = Ratio::near((found.best.value() * bound.value()).sqrt());
            let tables = Tables::new(instance, tree, middle, budget)?;
            if tables.is_feasible(tree) {
                found.best.improve(self.score(&tables.labels(tree)));
            } else {
                found.bound = Some(middle);
            }
        }
        Ok(())
    }
}
