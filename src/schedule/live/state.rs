//! All that a view keeps between refreshes, and how it takes in a change set.

use super::charges::Charges;
use super::embedding::LiveEmbedding;
use super::plan::LivePlan;
use super::repair::Delta;
use super::review::Review;
use crate::problem::{Control, SolveError};
use crate::schedule::bound::{self, Duals};
use crate::schedule::instance::rooted::Instance;
use crate::schedule::instance::setting::Setting;
use crate::schedule::network::{checked_weight, link_cost, vertex_of};
use crate::schedule::plan::Plan;
use crate::schedule::{Method, Options};
use crate::store::{ChangeSet, Graph};

/// Changes that the view of `auto` follows at once, however small its graph. Beyond half the graph, a solve is quicker.
const LEAST_TURNOVER: usize = 256;
/// It starts over when half the graph has changed so many times, which clears out what departed nodes left behind.
const MOST_TURNOVERS: usize = 16;
/// An embedding is kept until one part in so many of the graph has changed: speed against paths that use new edges.
const EMBEDDING_LIFE: usize = 4;
/// It is kept for so many changes in any case.
const LEAST_EMBEDDING_LIFE: usize = 16;

/// The way in which a plan is kept current.
pub(super) enum Upkeep {
    Repairs(Box<LivePlan>),
    Embedding(Box<LiveEmbedding>),
}

pub(super) struct Current {
    pub(super) plan: Plan,
    pub(super) upkeep: Upkeep,
    /// From the last dual ascent, and from none. The second is the better when many edges have changed.
    charges: [Charges; 2],
    review: Review,
    /// Nodes and edges when the plan was solved, and changes since then.
    size: usize,
    wear: usize,
}

pub(super) struct State {
    pub(super) setting: Setting,
    /// From the first time that the quotas could be met.
    pub(super) current: Option<Current>,
}

impl Current {
    /// Nothing for the methods that are there for comparison, as a mended plan would not be theirs.
    pub(super) fn new(
        mut plan: Plan,
        setting: &Setting,
        options: &Options,
        graph: &Graph,
        control: &Control,
    ) -> Result<Option<Self>, SolveError> {
        let upkeep = match (options.method, plan.embedding.take()) {
            _ if setting.nearest.is_some() => return Ok(None),
            (Method::Auto, _) => Upkeep::Repairs(LivePlan::new(&plan, setting, graph, options, control).into()),
            (Method::TreeDp, Some(embedding)) => {
                Upkeep::Embedding(LiveEmbedding::new(embedding, setting, options, control)?.into())
            }
            _ => return Ok(None),
        };
        let charges =
            [std::mem::take(&mut plan.bound.duals), Duals::default()].map(|duals| Charges::new(duals, setting, graph));
        let (review, size) = (Review::after(&plan), graph.node_count() + graph.edge_count());
        Ok(Some(Self { plan, upkeep, charges, review, size, wear: 0 }))
    }

    /// The tables that are kept, and those of them that the last refresh computed.
    pub(super) fn tables(&self) -> (usize, usize) {
        let (tree, recomputed) = match &self.upkeep {
            Upkeep::Repairs(live) => (&live.spare_tree.tree, live.spare_tree.recomputed),
            Upkeep::Embedding(live) => (&live.tree, live.recomputed),
        };
        (tree.vertices().len(), recomputed)
    }

    fn is_worn_out(&self, changes: usize, reach: usize) -> bool {
        let turnover = LEAST_TURNOVER.max(self.size / 2);
        match &self.upkeep {
            // Only a solve renews the backbones.
            Upkeep::Repairs(_) => {
                changes > turnover || self.wear > turnover * if reach > 1 { 1 } else { MOST_TURNOVERS }
            }
            Upkeep::Embedding(live) => {
                live.is_outgrown() || self.wear > LEAST_EMBEDDING_LIFE.max(self.size / EMBEDDING_LIFE)
            }
        }
    }

    /// Renews the bound, and lets `auto` search for a better plan, if that is due.
    fn review(&mut self, setting: &Setting, options: &Options, graph: &Graph, control: &Control) {
        let Plan { tree, backbones, bound, .. } = &self.plan;
        let network = setting.network(graph, &setting.terminals.as_hubs);
        let Some(share) = self.review.due(&self.plan, network.size()) else { return };
        let mut search = options.search.clone();
        (search.effort, search.seed) = (search.effort * share, search.seed ^ self.wear as u64);
        let mut instance = Instance::new(network, &setting.demand, &options.search, control);
        let fresh = bound::by_search(&instance, setting);
        let (lower_bound, mut tree) = (fresh.value.max(bound.value), tree.clone());
        if let Upkeep::Repairs(live) = &mut self.upkeep {
            if options.reach > 1 {
                instance = Instance::new(setting.network(graph, &backbones.hubs), &setting.demand, &search, control);
            }
            instance.search = &search;
            live.search(&mut tree, &instance, (lower_bound - backbones.prepaid).max(0.0));
        }
        (self.plan.tree, self.plan.bound.value) = (tree, lower_bound);
        (self.charges[0], self.review) = (Charges::new(fresh.duals, setting, graph), Review::after(&self.plan));
    }
}

impl State {
    /// Follows the changes. Returns false if it is better, or necessary, to start over.
    pub(super) fn follow(
        &mut self,
        options: &Options,
        graph: &Graph,
        changes: &ChangeSet,
        control: &Control,
    ) -> Result<bool, SolveError> {
        let is_worn_out = self.current.as_mut().is_some_and(|current| {
            current.wear += changes.len();
            current.is_worn_out(changes.len(), options.reach)
        });
        if is_worn_out
            || self.setting.nearest.is_some()
            || graph.find_attr(&options.group_by) != Some(self.setting.attr)
        {
            return Ok(false);
        }
        let former_need = self.setting.demand.need.clone();
        let Some(delta) = self.absorb(options, graph, changes)? else { return Ok(false) };
        let Self { setting, current: Some(current) } = self else { return Ok(true) };
        let Current { plan, upkeep, charges, review, .. } = current;
        plan.tree.make_room(graph.node_bound() + 1);
        review.note(plan, setting, graph, &delta);
        // Only losses leave the last bound standing.
        if !delta.offers.is_empty() || !delta.regrouped.is_empty() || former_need != setting.demand.need {
            plan.bound.value = 0.0;
        }
        plan.notes.clear();
        let is_complete = match upkeep {
            Upkeep::Repairs(live) => live.repair(plan, setting, graph, &delta, control),
            Upkeep::Embedding(live) => live.repair(plan, setting, options, graph, &delta, control)?,
        };
        if !is_complete || setting.obstacle().is_some() {
            return Ok(setting.obstacle().is_some());
        }
        let charged = charges.iter().map(|charges| charges.bound(&setting.demand)).fold(plan.bound.value, f64::max);
        let is_optimal = matches!(upkeep, Upkeep::Embedding(live) if live.is_exact(setting, graph));
        plan.bound.value = if is_optimal { plan.cost() } else { bound::completed(charged, setting) };
        current.review(setting, options, graph, control);
        Ok(true)
    }

    /// Brings the groups, the connectivity and the charges up to date. Returns nothing if the backbones no
    /// longer hold.
    fn absorb(&mut self, options: &Options, graph: &Graph, changes: &ChangeSet) -> Result<Option<Delta>, SolveError> {
        let Setting { attr, demand, terminals, connectivity, lightest, is_whole, .. } = &mut self.setting;
        let (backbones, charges) = match &mut self.current {
            Some(Current { plan, charges, .. }) => (Some(&plan.backbones), &mut charges[..]),
            None => (None, &mut [][..]),
        };
        let mut delta = Delta::default();
        let nodes = &changes.removed_nodes | &changes.added_nodes | &changes.edited_nodes;
        for vertex in nodes.iter().map(vertex_of) {
            let former = demand.groups_of(vertex).to_vec();
            connectivity.count(demand, vertex, -1);
            charges.iter_mut().for_each(|charges| charges.remove(demand, vertex));
            demand.regroup(options, graph, *attr, vertex);
            connectivity.count(demand, vertex, 1);
            delta.regrouped.extend((former != demand.groups_of(vertex)).then_some(vertex));
        }
        demand.update_needs(options);
        for edge in &changes.removed_edges {
            charges.iter_mut().for_each(|charges| _ = charges.withdraw(edge.id));
            delta.pairs.push((vertex_of(edge.src), vertex_of(edge.dst)));
        }
        let offered = changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied());
        for edge in offered.filter_map(|id| graph.edge(id)) {
            let arc @ (a, b, weight) = (vertex_of(edge.src), vertex_of(edge.dst), checked_weight(graph, edge)?);
            (*lightest, *is_whole) = (lightest.min(weight), *is_whole && weight.fract() == 0.0);
            let former = changes.reweighted_edges.get(&edge.id).copied();
            charges.iter_mut().for_each(|charges| charges.offer(demand, edge.id, arc, former));
            delta.pairs.push((a, b));
            delta.offers.push(arc);
        }
        let is_intact = |&(a, b): &(_, _)| {
            let cost = backbones.and_then(|backbones| backbones.cost_of(a, b));
            cost.is_none() || cost == link_cost(graph, a, b)
        };
        let attached = connectivity.follow(graph, demand, &delta.pairs, |vertex| terminals.contains(vertex));
        let Some(attached) = attached.filter(|_| delta.pairs.iter().all(is_intact)) else { return Ok(None) };
        let touched = delta.offers.iter().flat_map(|&(a, b, _)| [a, b]).chain(delta.regrouped.iter().copied());
        let touched = touched.chain(attached.iter().copied());
        delta.candidates = touched.filter(|&vertex| demand.counts(vertex) && connectivity.is_served(vertex)).collect();
        delta.candidates.sort_unstable();
        delta.candidates.dedup();
        for vertex in nodes.iter().map(vertex_of).chain(attached) {
            charges.iter_mut().for_each(|charges| charges.add(&self.setting, graph, vertex));
        }
        Ok(Some(delta))
    }
}
