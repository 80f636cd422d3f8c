//! Labels kept current.
//!
//! After every refresh psi is exact and the bound holds. Labels cost their users money, so they change
//! only if a node is gone or psi gains by [`REAL_GAIN`]. The view watches psi as a share of the bound:
//! when that slips it tries swaps and the tree's labels, and when it stays low it solves anew.
//! Under `--predict`, a label that gets its answer leaves, and the greedy names the next node to ask.

mod instance;

use self::instance::LiveInstance;
use crate::problem::{Control, Live, Outcome, SolveError};
use crate::select::choose::bracket::Bracket;
use crate::select::choose::search::{FILL_WORK, LabelSearch};
use crate::select::choose::selection::Selection;
use crate::select::choose::{flow_greedy, labels_and_curve, swaps};
use crate::select::instance::Instance;
use crate::select::instance::components::Components;
use crate::select::instance::units::Ratio;
use crate::select::predict::Predictions;
use crate::select::score::{LabelFlow, ScoredLabels, WorkLimit};
use crate::select::tree::Tree;
use crate::select::{Changes, Method, Options, Solution};
use crate::store::{ChangeSet, Graph, NodeId};

/// The factor by which psi must rise for labels to change: steady labels against psi.
pub(super) const REAL_GAIN: f64 = 1.02;
/// Wider than in a solve, so that the best tau on the tree stays inside for longer.
const WIDTH: f64 = 1.03;
/// The shares of its earlier quality at which an answer is repaired, and at which it is solved anew: speed against psi.
const SLIPPED: f64 = 0.95;
const WORN: f64 = 0.88;
/// The flow work of a repair, in passes over the graph: a slow refresh against a solve anew.
const REPAIR_PASSES: u64 = 300;
/// The tree is trusted until one part in so many of the graph has changed: solves against a tight bound.
const TREE_LIFE: usize = 4;

pub(crate) struct View {
    options: Options,
    /// The labels by name, which outlast a rebuild.
    labels: Vec<String>,
    pub(super) state: Option<State>,
    predictions: Option<Predictions>,
}

pub(super) struct State {
    pub(super) live: LiveInstance,
    pub(super) bracket: Option<Bracket>,
    found: Selection,
    curve: Vec<Selection>,
    /// How many more changes the tree is trusted for.
    life: usize,
    /// There are at least this many more components than labels. A change takes away at most one.
    surplus: usize,
    /// Psi as a share of the bound after the last solve, and the best since the last repair.
    solved_quality: f64,
    recent_quality: f64,
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;

    fn new(options: Options) -> Self {
        Self { options, labels: Vec::new(), state: None, predictions: None }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        let mut state = self.state.take();
        if let Some(bracket) = state.as_mut().and_then(|state| state.bracket.as_mut()) {
            bracket.recomputed = 0;
        }
        let is_current = match (&mut state, changes) {
            (Some(state), Some(changes)) => {
                changes.is_empty() || state.follow(graph, &self.options, changes, control)?
            }
            _ => false,
        };
        let state = match state.filter(|_| is_current) {
            Some(state) => state,
            None => State::new(graph, &self.options, &self.labels, control)?,
        };
        let predictions_changed = match is_current && changes.is_some_and(ChangeSet::is_empty) {
            true => self.predictions.as_ref().map(|_| 0),
            false => self.predict(graph, &state.live.instance, control)?,
        };
        let before = std::mem::replace(&mut self.labels, state.found.label_names(graph, &state.live.instance));
        let tables =
            state.bracket.as_ref().zip(state.live.tree.as_ref()).map_or(0, |(_, tree)| 2 * tree.clusters.len());
        let tables_recomputed = Some(state.bracket.as_ref().map_or(0, |bracket| bracket.recomputed));
        self.state = Some(state);
        Ok(Changes {
            tables_recomputed,
            tables: Some(tables),
            rebuilt: Some(!is_current),
            predictions_changed,
            ..Changes::between(&before, &self.labels)
        })
    }

    fn withdraw(&mut self) -> Changes {
        Changes::between(&std::mem::take(&mut self.labels), &[])
    }

    fn outcome(&self, graph: &Graph, full: bool) -> Outcome<Solution> {
        match &self.state {
            Some(State { live, found, curve, .. }) => {
                let mut solution = Solution::new(graph, &self.options, &live.instance, found, curve);
                if let Some(predictions) = &self.predictions {
                    solution.add_predictions(graph, &live.instance, predictions, full);
                }
                Outcome::Solved(solution)
            }
            None => Outcome::Unknown("the view has not seen the graph yet".to_owned()),
        }
    }
}

impl View {
    /// Predicts anew, as any change can reach any node. Returns how many predictions changed.
    fn predict(&mut self, graph: &Graph, instance: &Instance, control: &Control) -> Result<Option<usize>, SolveError> {
        let fresh = Predictions::new(graph, &self.options, instance, control)?;
        let before = std::mem::replace(&mut self.predictions, fresh).map(|before| before.predicted).unwrap_or_default();
        Ok(self.predictions.as_ref().map(|now| now.changed_since(&before)))
    }
}

impl State {
    /// Solves from scratch, but stays with the `earlier` labels unless the new ones are really better.
    fn new(graph: &Graph, options: &Options, earlier: &[String], control: &Control) -> Result<Self, SolveError> {
        let instance = Instance::new(graph, options)?;
        let mut solve = LabelSearch::new(&instance, options, control);
        let (mut found, curve) = labels_and_curve(&mut solve)?;
        let solved_quality = quality(&found);
        if instance.given.is_none() && !options.curve {
            let earlier = earlier.iter().filter_map(|name| graph.find_node(name));
            let earlier: Vec<NodeId> =
                earlier.filter(|&node| instance.is_considered(node) && !instance.is_kept(node)).collect();
            let mut old = solve.score(&earlier);
            if options.predict.is_some() && old.value() > 0.0 {
                old = solve.fill(old, instance.budget);
            }
            let covered = |scored: &ScoredLabels| solve.components.covered(&instance, &scored.labels) as f64;
            if !is_real_gain(&old, &found.best) && covered(&found.best) <= covered(&old) * REAL_GAIN {
                found.best = old;
            }
        }
        let (surplus, tree) = (solve.components.count().saturating_sub(instance.budget), solve.tree);
        let bracket = match (&tree, found.bound) {
            (Some(tree), Some(bound)) if !options.curve && !bound.is_zero() => {
                Some(Bracket::new(&instance, tree, bound, WIDTH, control)?)
            }
            _ => None,
        };
        Ok(Self {
            life: (graph.node_count() + graph.edge_count()) / TREE_LIFE,
            live: LiveInstance { routing: LabelFlow::new(&instance, &found.best.labels), instance, tree },
            bracket,
            recent_quality: quality(&found),
            found,
            curve,
            surplus,
            solved_quality,
        })
    }

    /// Repairs the answer. Returns false if it is better to start over.
    fn follow(
        &mut self,
        graph: &Graph,
        options: &Options,
        changes: &ChangeSet,
        control: &Control,
    ) -> Result<bool, SolveError> {
        let kept_before = self.live.instance.kept.clone();
        if options.curve || changes.len() > self.life || !self.live.follow(graph, options, changes)? {
            return Ok(false);
        }
        self.life -= changes.len();
        self.surplus = self.surplus.saturating_sub(changes.len());
        self.rescore();
        let instance = &self.live.instance;
        let may_choose = instance.given.is_none();
        let has_answers = may_choose && instance.kept != kept_before;
        if instance.budget >= instance.needy_count() {
            if may_choose && self.found.best.psi.is_some() {
                self.relabel(&instance.needy().collect::<Vec<_>>());
            }
            (self.found.bound, self.bracket) = (None, None);
            return Ok(true);
        }
        if instance.budget == 0 {
            self.found.bound = self.found.best.psi;
            return Ok(true);
        }
        if self.found.best.value() == 0.0 && !self.cover_components(has_answers) {
            (self.found.bound, self.bracket) = (Some(Ratio::ZERO), None);
            return Ok(true);
        }
        if has_answers {
            self.spend_budget(options, control);
        }
        self.follow_bracket(options, control)?;
        self.recent_quality = self.recent_quality.max(quality(&self.found));
        if may_choose && quality(&self.found) < SLIPPED * self.recent_quality {
            self.repair(options, control);
            self.recent_quality = quality(&self.found);
            return Ok(self.recent_quality >= WORN * self.solved_quality);
        }
        Ok(true)
    }

    fn rescore(&mut self) {
        self.found.best = self.live.routing.score(&self.live.instance, &self.found.best.bottleneck);
    }

    fn relabel(&mut self, labels: &[NodeId]) {
        self.live.routing.set_labels(labels);
        self.rescore();
    }

    /// Moves labels to components that lack one, if there are enough for all, which it reports. When answers
    /// have freed labels, they go to the largest such components in any case.
    fn cover_components(&mut self, has_answers: bool) -> bool {
        if self.surplus == 0 || has_answers {
            let instance = &self.live.instance;
            let components = Components::new(instance);
            self.surplus = components.count().saturating_sub(instance.budget);
            if (self.surplus == 0 || has_answers) && instance.given.is_none() {
                self.relabel(&components.cover(instance, &self.found.best.labels, instance.budget));
            }
        }
        self.surplus == 0
    }

    /// Adds the next nodes to ask, and leaves the questions that are still open.
    fn spend_budget(&mut self, options: &Options, control: &Control) {
        let instance = &self.live.instance;
        let limit = WorkLimit { work: options.search.work(FILL_WORK), control };
        self.found.best = flow_greedy::fill(instance, self.found.best.clone(), instance.budget, limit);
        self.live.routing.set_labels(&self.found.best.labels);
    }

    fn follow_bracket(&mut self, options: &Options, control: &Control) -> Result<(), SolveError> {
        let LiveInstance { instance, tree, .. } = &mut self.live;
        let tree = tree.get_or_insert_with(|| Tree::new(&instance.network, options, control));
        let bracket = match self.bracket.take() {
            Some(bracket) => bracket.follow(instance, tree, WIDTH, control)?,
            None => {
                let guess = self.found.bound.filter(|bound| !bound.is_zero()).unwrap_or(Ratio::near(1.0));
                Bracket::new(instance, tree, guess, WIDTH, control)?
            }
        };
        self.found.bound = Some(bracket.above.tau);
        self.bracket = Some(bracket);
        Ok(())
    }

    /// Tries swaps, which move few labels, and then the tree's labels, which may move many.
    fn repair(&mut self, options: &Options, control: &Control) {
        let instance = &self.live.instance;
        let mut best = self.found.best.clone();
        let work = options.search.work(REPAIR_PASSES * instance.network.size());
        swaps::polish(instance, &mut best, instance.budget, WorkLimit { work, control });
        if let (Some(bracket), Some(tree), false) =
            (&self.bracket, &self.live.tree, options.method == Method::FlowGreedy)
        {
            let from_tree = LabelFlow::new(instance, &bracket.below.labels(tree)).score(instance, &best.bottleneck);
            if is_real_gain(&best, &from_tree) {
                best = from_tree;
            }
        }
        if is_real_gain(&self.found.best, &best) {
            self.live.routing.set_labels(&best.labels);
            self.found.best = best;
        }
    }
}

fn is_real_gain(old: &ScoredLabels, new: &ScoredLabels) -> bool {
    new.value() > old.value() * REAL_GAIN
}

/// Psi as a share of its bound; 1 where there is nothing to gain.
fn quality(found: &Selection) -> f64 {
    found.bound.filter(|bound| !bound.is_zero()).map_or(1.0, |bound| found.best.value() / bound.value())
}
