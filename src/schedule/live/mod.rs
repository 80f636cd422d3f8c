//! The live view: a plan that is mended where the graph changed, and DP tables that are recomputed
//! only above those places.
//!
//! A refresh reads the changes and what lies near them, and passes a few times over the plan, which
//! it has to report in any case. Now and then a review searches the whole graph, with an effort in
//! proportion to what has changed. The view solves from scratch when the terminals or their backbones change.

mod charges;
mod embedding;
mod plan;
mod repair;
mod review;
mod spare_tree;
mod state;
#[cfg(test)]
mod tests;

use foldhash::HashSet;
use state::{Current, State};

use crate::problem::{Control, Live, Outcome, SolveError, turnover};
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::vertex_of;
use crate::schedule::plan::{Plan, report};
use crate::schedule::{Activation, Changes, Method, Options, Solution};
use crate::store::{ChangeSet, Graph};

/// A view searches again and again, so it does so with this share of the effort: speed against cost.
const EFFORT: f64 = 0.25;

pub(crate) struct View {
    options: Options,
    terminal_names: HashSet<String>,
    state: Option<State>,
    outcome: Outcome<Solution>,
}

impl View {
    /// The kept state, brought up to `graph`, if that can be done.
    fn repaired(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Option<State>, SolveError> {
        let Some((mut state, changes)) = self.state.take().zip(changes) else { return Ok(None) };
        let same_terminals =
            !changes.removed_nodes.iter().any(|node| state.setting.terminals.contains(vertex_of(node)))
                && !changes.added_nodes.iter().any(|node| self.terminal_names.contains(graph.name(node)));
        Ok((same_terminals && state.follow(&self.options, graph, changes, control)?).then_some(state))
    }

    fn activations(outcome: &Outcome<Solution>) -> &[Activation] {
        outcome.solution().map_or(&[], |solution| &solution.activations)
    }
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;

    fn new(mut options: Options) -> Self {
        if options.method == Method::Auto {
            options.search.effort *= EFFORT;
        }
        let terminal_names = options.terminal.iter().cloned().collect();
        Self { options, terminal_names, state: None, outcome: Outcome::Unknown("not refreshed yet".to_owned()) }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        let mut state = match self.repaired(graph, changes, control)? {
            Some(state) => state,
            None => State { setting: Setting::read(&self.options, graph)?, current: None },
        };
        let (options, setting, earlier) = (&self.options, &state.setting, Self::activations(&self.outcome));
        let mut report = Changes::default();
        let outcome = match (setting.obstacle(), &state.current) {
            (Some(reason), _) => Outcome::Infeasible(reason),
            (None, Some(current)) => Outcome::Solved(report::solution(setting, options, graph, &current.plan, earlier)),
            (None, None) => {
                let plan = Plan::solve(setting, options, graph, control)?;
                let solution = report::solution(setting, options, graph, &plan, earlier);
                (state.current, report.rebuilt) = (Current::new(plan, setting, options, graph, control)?, true);
                Outcome::Solved(solution)
            }
        };
        (report.tables, report.tables_recomputed) = state.current.as_ref().map_or((0, 0), Current::tables);
        (report.entered, report.left) = turnover(Self::activations(&self.outcome), Self::activations(&outcome));
        (self.state, self.outcome) = (Some(state), outcome);
        Ok(report)
    }

    fn withdraw(&mut self) -> Changes {
        let former = std::mem::replace(&mut self.outcome, Outcome::Unknown("withdrawn".to_owned()));
        Changes { left: Self::activations(&former).to_vec(), ..Changes::default() }
    }

    fn outcome(&self, _: &Graph, _: bool) -> Outcome<Solution> {
        self.outcome.clone()
    }
}
