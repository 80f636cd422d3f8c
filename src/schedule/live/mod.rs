//! The live view: a plan that is mended where the graph changed, and DP tables that are recomputed
//! only above those places.
//!
//! A refresh reads the changes and what lies near them, and passes a few times over the plan, which
//! it has to report in any case. It solves from scratch when the terminals or their backbones change,
//! and, unless the plan is close to its lower bound, when half the graph has or the cost has drifted.

mod lightest_links;
mod plan;
mod repair;
mod spare_tree;
#[cfg(test)]
mod tests;

use foldhash::HashSet;
use lightest_links::LightestLinks;
use plan::LivePlan;
use repair::Delta;

use crate::problem::{Control, Live, Outcome, SolveError, turnover};
use crate::schedule::bound;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::{Network, checked_weight, link_cost, vertex_of};
use crate::schedule::plan::{Plan, report};
use crate::schedule::{Activation, Changes, Method, Options, Solution};
use crate::store::{ChangeSet, Graph};

/// A view solves from scratch again and again, so it does so with less effort.
const EFFORT: f64 = 0.25;
/// Changes that any view puts up with before it counts as worn, however small its graph.
const LEAST_WEAR: usize = 256;
/// A plan within this factor of its lower bound is kept, however worn...
const PROVEN_GAP: f64 = 1.03;
/// ...until half the graph has changed so many times, which clears out what departed nodes left behind.
const MOST_TURNOVERS: usize = 16;
/// A cost per required node that has risen by this factor calls for a new solve...
const MOST_DRIFT: f64 = 1.08;
/// ...once one part in so many of the graph has changed, which pays for it.
const DRIFT_PATIENCE: usize = 64;

pub(crate) struct View {
    options: Options,
    terminal_names: HashSet<String>,
    state: Option<State>,
    outcome: Outcome<Solution>,
}

struct State {
    setting: Setting,
    lightest_links: LightestLinks,
    /// From the first time that the quotas could be met.
    kept: Option<LivePlan>,
    /// Nodes and edges when the state was built.
    size: usize,
    /// Changes since then.
    wear: usize,
}

impl State {
    fn read(options: &Options, graph: &Graph) -> Result<Self, SolveError> {
        let setting = Setting::read(options, graph)?;
        let network = Network { graph, hubs: &setting.terminals.as_hubs, lightest: setting.lightest };
        let mut lightest_links = LightestLinks::default();
        graph.node_ids().for_each(|node| lightest_links.add(network, &setting.demand, vertex_of(node)));
        Ok(Self { setting, lightest_links, kept: None, size: graph.node_count() + graph.edge_count(), wear: 0 })
    }

    /// Brings the groups, the connectivity and the lightest links up to date. Returns nothing if the backbones no
    /// longer hold.
    fn absorb(&mut self, options: &Options, graph: &Graph, changes: &ChangeSet) -> Result<Option<Delta>, SolveError> {
        let Self { setting: Setting { attr, demand, terminals, connectivity, lightest }, lightest_links, .. } = self;
        let mut delta = Delta::default();
        let network = Network { graph, hubs: &terminals.as_hubs, lightest: *lightest };
        for vertex in (&changes.removed_nodes | &changes.added_nodes | &changes.edited_nodes).into_iter().map(vertex_of)
        {
            let former = demand.groups_of(vertex).to_vec();
            connectivity.count(demand, vertex, -1);
            lightest_links.remove(demand, vertex);
            demand.regroup(options, graph, *attr, vertex);
            connectivity.count(demand, vertex, 1);
            lightest_links.add(network, demand, vertex);
            delta.regrouped.extend((former != demand.groups_of(vertex)).then_some(vertex));
        }
        demand.update_needs(options);
        delta.pairs.extend(changes.removed_edges.iter().map(|edge| (vertex_of(edge.src), vertex_of(edge.dst))));
        for edge in
            changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied()).filter_map(|id| graph.edge(id))
        {
            let (a, b, weight) = (vertex_of(edge.src), vertex_of(edge.dst), checked_weight(graph, edge)?);
            *lightest = lightest.min(weight);
            [a, b].into_iter().for_each(|end| lightest_links.lower(demand, end, weight));
            delta.pairs.push((a, b));
            delta.offers.push((a, b, weight));
        }
        let is_intact = |&(a, b): &(_, _)| {
            let cost = self.kept.as_ref().and_then(|kept| kept.plan.backbones.cost_of(a, b));
            cost.is_none() || cost == link_cost(graph, a, b)
        };
        if !delta.pairs.iter().all(is_intact)
            || !connectivity.follow(graph, demand, &delta.pairs, |vertex| terminals.contains(vertex))
        {
            return Ok(None);
        }
        let touched = delta.offers.iter().flat_map(|&(a, b, _)| [a, b]).chain(delta.regrouped.iter().copied());
        delta.candidates = touched.filter(|&vertex| demand.counts(vertex) && connectivity.is_served(vertex)).collect();
        delta.candidates.sort_unstable();
        delta.candidates.dedup();
        Ok(Some(delta))
    }

    /// Follows the changes. Returns false if it is better, or necessary, to start over.
    fn repair(
        &mut self,
        options: &Options,
        graph: &Graph,
        changes: &ChangeSet,
        control: &Control,
    ) -> Result<bool, SolveError> {
        self.wear += changes.len();
        let turnover = LEAST_WEAR.max(self.size / 2);
        let is_spent = changes.len() > turnover || self.wear > MOST_TURNOVERS * turnover;
        if is_spent || graph.find_attr(&options.group_by) != Some(self.setting.attr) {
            return Ok(false);
        }
        let former_need = self.setting.demand.need.clone();
        let Some(delta) = self.absorb(options, graph, changes)? else { return Ok(false) };
        let Self { setting, kept: Some(kept), .. } = self else { return Ok(true) };
        // Only losses leave the last bound standing.
        if !delta.offers.is_empty() || !delta.regrouped.is_empty() || former_need != setting.demand.need {
            kept.plan.lower_bound = 0.0;
        }
        let is_complete = kept.repair(setting, graph, &delta, control);
        if setting.obstacle().is_some() {
            return Ok(true);
        }
        kept.plan.lower_bound =
            kept.plan.lower_bound.max(self.lightest_links.bound(&setting.demand)).max(bound::by_counting(setting));
        let has_drifted =
            kept.drift(setting) > MOST_DRIFT && self.wear > (self.size / DRIFT_PATIENCE).max(LEAST_WEAR / 8);
        let is_proven = kept.plan.tree.cost() <= PROVEN_GAP * kept.plan.lower_bound;
        Ok(is_complete && (is_proven || !(has_drifted || self.wear > turnover)))
    }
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
        Ok((same_terminals && state.repair(&self.options, graph, changes, control)?).then_some(state))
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
            None => State::read(&self.options, graph)?,
        };
        let (options, setting) = (&self.options, &state.setting);
        let mut report = Changes::default();
        let outcome = match (setting.obstacle(), &state.kept) {
            (Some(reason), _) => Outcome::Infeasible(reason),
            (None, Some(kept)) => Outcome::Solved(report::solution(setting, options, graph, &kept.plan)),
            (None, None) => {
                let plan = Plan::solve(setting, options, graph, control)?;
                let solution = report::solution(setting, options, graph, &plan);
                // The other methods are there for comparison, and a mended plan would not be theirs.
                state.kept =
                    (options.method == Method::Auto).then(|| LivePlan::new(plan, setting, graph, options, control));
                (state.size, state.wear, report.rebuilt) = (graph.node_count() + graph.edge_count(), 0, true);
                Outcome::Solved(solution)
            }
        };
        if let Some(LivePlan { spare_tree, .. }) = &state.kept {
            (report.tables, report.tables_recomputed) = (spare_tree.tree.vertices().len(), spare_tree.recomputed);
        }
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
