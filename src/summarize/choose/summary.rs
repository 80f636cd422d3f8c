//! A summary in terms of ids, with all that is needed to keep it current.
//!
//! Invariants: an entry's `matches` are all the eligible nodes that its rule matches, and are rows of the
//! pool, as are the selected nodes and those of the yardsticks. The selection is fair.

use std::borrow::Cow;

use super::bound::{Comparison, best_choice};
use super::chooser::{self, Choice, Request};
use super::even_reach;
use super::gains::Gains;
use super::nodes_first::fair_select;
use super::reach::Reach;
use crate::problem::SolveError;
use crate::store::{ChangeSet, NodeId};
use crate::summarize::CurvePoint;
use crate::summarize::instance::{Instance, Measure, Quota};
use crate::summarize::mine::Pool;
use crate::summarize::pattern::{Condition, Cover, Described, Entry};

/// What a selection is measured against, as of the last search.
pub(crate) struct Yardsticks {
    pub(crate) pool: Pool,
    /// The greedy selections with and without the bounds.
    pub(crate) greedy: Vec<NodeId>,
    pub(crate) unconstrained: Vec<NodeId>,
    /// The part of the upper bound that is not in the rows' ceilings.
    bound_base: f64,
    /// Of the lists that a view reports on. They hold for the graph that the pool does.
    reaches: Vec<Reach>,
}

impl Yardsticks {
    /// From the whole graph. The pool also has the nodes in `wanted`.
    pub(crate) fn new(
        instance: Instance,
        measure: Measure,
        wanted: impl Iterator<Item = NodeId>,
    ) -> Result<Self, SolveError> {
        instance.control.report("finding candidates", 0, 1);
        let worths = measure.worths(instance)?;
        let select = |quota: Quota| fair_select(instance, &measure, &worths, quota);
        let (greedy, unconstrained) =
            rayon::join(|| select(Quota::new(instance)), || select(Quota::unconstrained(instance)));
        let mut wanted: Vec<NodeId> = wanted.chain(greedy.iter().chain(&unconstrained).copied()).collect();
        if instance.options.even_reach {
            wanted.extend(even_reach::champions(instance));
        }
        wanted.sort_unstable();
        wanted.dedup();
        Ok(Self {
            pool: Pool::new(instance, measure, worths, &wanted),
            greedy,
            unconstrained,
            bound_base: 0.0,
            reaches: Vec::new(),
        })
    }

    /// Makes the greedy selections and the bound anew from the pool as it stands.
    pub(crate) fn renew(&mut self, instance: Instance, lasting: bool) {
        self.adopt(Comparison::new(instance, &self.pool, Gains::new(instance, &self.pool), lasting));
    }

    fn adopt(&mut self, Comparison { greedy, unconstrained, bound }: Comparison) {
        (self.greedy, self.unconstrained) = (greedy, unconstrained);
        self.bound_base = bound.base;
        self.pool.rows.iter_mut().zip(bound.ceilings).for_each(|(row, ceiling)| row.ceiling = ceiling);
    }

    /// Brings the reaches of the greedy selections and of `selected` up to the instance.
    pub(crate) fn follow_reaches(&mut self, instance: Instance, changes: &ChangeSet, selected: &[NodeId]) {
        let mut old = std::mem::take(&mut self.reaches);
        let lists = [selected, &self.greedy, &self.unconstrained];
        for list in lists.into_iter().take(if matches!(self.pool.measure, Measure::Coverage(_)) { 3 } else { 1 }) {
            if list.is_sorted() && self.reaches.iter().all(|reach| reach.list != list) {
                let known = old.iter().position(|reach| reach.list == list).map(|at| old.swap_remove(at));
                self.reaches.push(known.map_or_else(|| Reach::new(instance, list), |it| it.follow(instance, changes)));
            }
        }
    }

    pub(crate) fn reach(&self, instance: Instance, list: &[NodeId]) -> Cow<'_, Reach> {
        let known = self.reaches.iter().find(|reach| reach.list == list);
        known.map_or_else(|| Cow::Owned(Reach::new(instance, list)), Cow::Borrowed)
    }

    /// [`Measure::value`], which a view mostly knows already.
    pub(crate) fn value(&self, instance: Instance, list: &[NodeId]) -> f64 {
        match self.reaches.iter().find(|reach| reach.list == list) {
            Some(reach) if matches!(self.pool.measure, Measure::Coverage(_)) => reach.nodes.len() as f64,
            _ => self.pool.measure.value(instance, list),
        }
    }

    pub(crate) fn upper_bound(&self, instance: Instance) -> f64 {
        let bound = self.bound_base + best_choice(instance, &self.pool, self.pool.rows.iter().map(|row| row.ceiling)).0;
        match self.pool.measure {
            // The margin outweighs any rounding in the sums.
            Measure::Coverage(_) => (bound * (1.0 + 1e-9)).floor().min(instance.node_count() as f64),
            Measure::Cascade(_) => (bound * self.pool.measure.scale()).min(instance.node_count() as f64),
            _ => bound,
        }
    }
}

pub(crate) struct Summary {
    pub(crate) yardsticks: Yardsticks,
    pub(crate) choice: Choice,
    pub(crate) cover: Cover,
    pub(crate) curve: Vec<CurvePoint>,
}

impl Summary {
    /// Solves from the graph. The rules of `before` are tried first, in place of the request's.
    pub(crate) fn new(
        instance: Instance,
        measure: Measure,
        mut request: Request,
        before: Option<Self>,
    ) -> Result<Self, SolveError> {
        let wanted = request.members.iter().copied().chain(request.pass.iter().flat_map(|pass| pass.nodes()));
        let yardsticks = Yardsticks::new(instance, measure, wanted)?;
        if let Some(Self { choice, yardsticks: old, .. }) = before {
            let carry = |Entry { mut rule, .. }: Entry| {
                for condition in &mut rule.conditions {
                    if let Condition::Near { kind, .. } = condition {
                        *kind = yardsticks
                            .pool
                            .schema
                            .kinds
                            .iter()
                            .position(|other| *other == old.pool.schema.kinds[*kind])?;
                    }
                }
                Some(rule)
            };
            request.rules = choice.entries.into_iter().filter_map(carry).collect();
        }
        let choice = Choice { entries: Vec::new(), selected: Vec::new() };
        let mut summary = Self { yardsticks, choice, cover: Cover::default(), curve: Vec::new() };
        summary.search(instance, request);
        Ok(summary)
    }

    /// Chooses rules and selection anew from the pool as it stands.
    pub(crate) fn search(&mut self, instance: Instance, mut request: Request) {
        self.yardsticks.pool.count_all(instance);
        request.pass.iter().flat_map(|pass| pass.nodes()).for_each(|node| self.yardsticks.pool.want(instance, node));
        let (choice, comparison) = chooser::choose(instance, &mut self.yardsticks.pool, &mut request);
        self.yardsticks.adopt(comparison);
        self.choice = choice;
        if instance.options.curve {
            self.curve = self.best_points(instance, chooser::curve(instance, self.pool(), &request, &self.choice));
        }
        let (cover, described) = self.cover_and_described();
        cover.rebuild(instance, described);
    }

    /// For each cap, the best of the choices for it and for all lower ones.
    fn best_points(&self, instance: Instance, choices: Vec<Vec<Choice>>) -> Vec<CurvePoint> {
        let mut best = (usize::MAX, 0.0);
        let mut point = |(patterns, choices): (usize, Vec<Choice>)| {
            for choice in choices {
                let own = (choice.exception_count(), self.pool().measure.value(instance, &choice.selected));
                if own.0 < best.0 || (own.0 == best.0 && own.1 > best.1) {
                    best = own;
                }
            }
            CurvePoint { patterns, exceptions: best.0, utility: best.1 }
        };
        (1..).zip(choices).map(&mut point).collect()
    }

    pub(crate) fn pool(&self) -> &Pool {
        &self.yardsticks.pool
    }

    pub(crate) fn described(&self) -> Described<'_> {
        Described { entries: &self.choice.entries, kinds: &self.pool().schema.kinds, selected: &self.choice.selected }
    }

    pub(crate) fn cover_and_described(&mut self) -> (&mut Cover, Described<'_>) {
        let Self { cover, choice, yardsticks, .. } = self;
        (
            cover,
            Described { entries: &choice.entries, kinds: &yardsticks.pool.schema.kinds, selected: &choice.selected },
        )
    }

    pub(crate) fn is_fair(&self, instance: Instance) -> bool {
        let (groups, mut quota) = (instance.groups, Quota::new(instance));
        let free = self.choice.selected.iter().filter(|&&node| !groups.is_included(node));
        free.filter_map(|&node| groups.of(node)).for_each(|group| quota.add(group));
        quota.overflow() + quota.shortfall() == 0
    }
}
