//! The view under `--present either`.
//!
//! A refresh trims where contacts went and extends where they came. Then, for the total span, it anneals
//! around the change; for the longest span, it shortens intervals. It rebuilds when it has drifted.
//! Methods other than `auto` solve anew at each change.

use fastrand::Rng;

use super::bound::Bound;
use super::contacts::Contacts;
use super::drift::Drift;
use super::repair::{Longest, Repairable};
use super::state::State;
use crate::problem::{Control, SolveError};
use crate::store::{ChangeSet, Graph, NodeId};
use crate::timeline::instance::{Contact, Instance, Timeline, Total};
use crate::timeline::options::{Method, Objective, Options};
use crate::timeline::search::anneal::{self, merge};
use crate::timeline::search::{CoolingSchedule, moves};
use crate::timeline::solve::work::annealing_work;

/// The work of annealing around a change, and the most for one refresh.
const WORK_PER_CHANGE: u64 = 5000;
const MOST_WORK: u64 = 10_000_000;
/// Annealing around a change comes in bursts of this much work, each kept only if it gains.
const BURST_WORK: u64 = 20_000;
/// A burst's first temperature, in mean spans. A hotter one seldom finds its way back in so short a run.
const BURST_HEAT: f64 = 0.05;
/// A burst's walk from its centre ends at each step with a chance of one in so many: reach against focus.
const WALK_END_ODDS: u8 = 3;
/// The work of a rebuild for each contact, which trades its quality against the pause that it makes.
const REBUILD_WORK_PER_CONTACT: u64 = 5000;
/// A small graph gets this much for each contact instead, up to the second figure in all.
const SMALL_REBUILD_WORK: (u64, u64) = (40_000, 25_000_000);

/// The work of a rebuild, unless a one-off solve would do less. A small graph gets several runs of
/// annealing, since one unlucky interval weighs much in it.
fn rebuild_work(contacts: usize) -> u64 {
    let contacts = contacts as u64;
    (REBUILD_WORK_PER_CONTACT * contacts).max((SMALL_REBUILD_WORK.0 * contacts).min(SMALL_REBUILD_WORK.1))
}

pub(super) struct Either<I> {
    options: Options,
    pub(super) state: State<I>,
    drift: Drift,
    rng: Rng,
}

impl<I: Repairable> Either<I> {
    pub(super) fn new(options: Options) -> Self {
        Self { state: State::new(options.intervals), drift: Drift::default(), rng: options.search.rng(), options }
    }

    pub(super) fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<(), SolveError> {
        let changed = changes.map_or(0, |changes| changes.added_contacts.len() + changes.removed_contacts.len());
        let repairable = changed == 0 || (self.options.method == Method::Auto && 2 * changed <= graph.contact_count());
        let Some(changes) = changes.filter(|_| repairable) else { return self.rebuild(graph, control) };
        let longest = self.state.longest();
        let (touched, moved) = self.repair(graph, changes);
        match self.options.objective {
            _ if changed == 0 => self.state.publish(graph),
            Objective::Total => {
                self.drift.add(changed, moved);
                self.improve(graph, &touched, changed, control)?;
            }
            Objective::Max => {
                let known = I::shorten_longest(&mut self.state, graph, control);
                self.state.publish(graph);
                self.drift.add(changed, Total::from(self.state.longest() - longest).abs());
                let rebuilds = match known {
                    Longest::NearOptimal => false,
                    Longest::Unproved => self.drift.calls_for_rebuild(graph.contact_count(), Total::from(longest)),
                    Longest::GivenUp => true,
                };
                if rebuilds && !control.should_stop() {
                    self.rebuild(graph, control)?;
                }
            }
        }
        Ok(())
    }

    /// Lowers the total span of a repaired cover, and raises its bound.
    fn improve(
        &mut self,
        graph: &Graph,
        touched: &[NodeId],
        changed: usize,
        control: &Control,
    ) -> Result<(), SolveError> {
        let (contacts, nodes, search) = (graph.contact_count(), graph.node_bound(), &self.options.search);
        let renews =
            self.state.bound.earn(search.work(Bound::earnings(changed)), contacts, nodes, self.options.intervals);
        let local_work = (WORK_PER_CHANGE * changed as u64).min(MOST_WORK);
        let whole_work = I::whole_graph_work(contacts, nodes);
        if control.should_stop() {
            self.state.publish(graph);
        } else if let Some(work) = whole_work.filter(|&work| work <= local_work) {
            self.anneal_all(graph, search.work(work), control);
        } else {
            let local_work = search.work(local_work);
            if renews {
                let State { contacts, bound, .. } = &mut self.state;
                let instance = bound.relist(&contacts.rows);
                bound.renew(&instance, self.options.intervals, &mut self.rng, control);
                contacts.rows = instance.rows;
            }
            self.improve_around(touched, local_work, control);
            self.state.publish(graph);
            if self.drift.calls_for_rebuild(contacts, self.state.cover.total()) && !control.should_stop() {
                self.merge_with_a_fresh_cover(graph, control)?;
            }
        }
        Ok(())
    }

    /// Anneals the whole graph from the present cover, while the bound is renewed. What that saves measures the drift.
    fn anneal_all(&mut self, graph: &Graph, work: u64, control: &Control) {
        let State { contacts, cover, bound, .. } = &mut self.state;
        let (instance, repaired, mut bound_rng) = (bound.relist(&contacts.rows), cover.total(), self.rng.fork());
        let (annealed, ()) = rayon::join(
            || anneal::improve(&instance, cover, work, &mut self.rng, control),
            || bound.renew(&instance, self.options.intervals, &mut bound_rng, control),
        );
        contacts.rows = instance.rows;
        self.state.adopt(graph, annealed.into_intervals());
        self.drift.rebuilt(Some(repaired), self.state.cover.total());
    }

    /// Solves from scratch, with the work that a view can afford.
    fn solve(&self, graph: &Graph, control: &Control) -> Result<Timeline<I>, SolveError> {
        let (mut options, contacts) = (self.options.clone(), graph.contact_count());
        if options.method == Method::Auto {
            options.search.effort *= (rebuild_work(contacts) as f64 / annealing_work(contacts).max(1) as f64).min(1.0);
        }
        I::solve(&options, Instance::of(graph), control)
    }

    /// Starts over, trusting nothing that was kept.
    fn rebuild(&mut self, graph: &Graph, control: &Control) -> Result<(), SolveError> {
        let Timeline { intervals, bound } = self.solve(graph, control)?;
        let instance = Instance::new(graph.node_bound(), graph.contacts().map(Contact::from).collect());
        self.state.bound = Bound::default();
        self.state.bound.proved = bound;
        if (self.options.objective, self.options.method) == (Objective::Total, Method::Auto) {
            self.state.bound.price(&instance, self.options.intervals, control);
        }
        self.state.contacts = Contacts::new(graph, instance.rows);
        self.state.adopt(graph, intervals);
        self.drift.rebuilt(None, self.state.cover.total());
        Ok(())
    }

    /// Keeps the better parts of the present cover and of a fresh one. What that saves measures the drift.
    fn merge_with_a_fresh_cover(&mut self, graph: &Graph, control: &Control) -> Result<(), SolveError> {
        let (Timeline { intervals, bound }, repaired) = (self.solve(graph, control)?, self.state.cover.total());
        let merged = merge(&Instance::of(graph), &self.state.cover, &intervals);
        self.state.adopt(graph, merged.into_intervals());
        self.state.bound.proved = self.state.bound.proved.max(bound);
        self.drift.rebuilt(Some(repaired), self.state.cover.total());
        Ok(())
    }

    /// Makes the cover valid for the new contacts. Gives the nodes whose contacts changed, and the span
    /// that was trimmed or added.
    fn repair(&mut self, graph: &Graph, changes: &ChangeSet) -> (Vec<NodeId>, Total) {
        let State { contacts, cover, bound, reported } = &mut self.state;
        changes.removed_nodes.iter().for_each(|node| reported.erase(node));
        let before = cover.total();
        let mut touched = contacts.remove(changes, |contact| bound.lose(contact));
        touched.iter().for_each(|&node| cover.trim(&contacts.rows, node));
        let trimmed = cover.total();
        touched.extend(contacts.add(graph, changes));
        cover.grow_to(graph.node_bound());
        for contact in changes.added_contacts.iter().copied().map(Contact::from) {
            match self.options.objective {
                Objective::Total => I::cover_cheaply(cover, &contacts.rows, contact),
                Objective::Max => cover.extend_by(contact, |_, _, new| new.longest()),
            }
        }
        (touched, before - trimmed + (cover.total() - trimmed).abs())
    }

    /// Anneals in bursts, each on short walks from one touched node.
    fn improve_around(&mut self, touched: &[NodeId], work: u64, control: &Control) {
        let (rows, cover) = (&self.state.contacts.rows, &mut self.state.cover);
        let mean_span =
            cover.total() as f64 / self.state.reported.active().max(1) as f64 / self.options.intervals as f64;
        let cooling =
            CoolingSchedule { work: work.min(BURST_WORK), hot: BURST_HEAT * mean_span, cold: I::COLD * mean_span };
        let began = cover.work;
        while cover.work - began < work && cover.total() > self.state.bound.value() && !control.should_stop() {
            let centre = touched[self.rng.usize(..touched.len())];
            let nearby = |rng: &mut Rng| {
                let mut node = centre;
                while rng.u8(..WALK_END_ODDS) > 0
                    && let Some(incidence) = rng.choice(rows[node as usize].iter())
                {
                    node = incidence.other;
                }
                node
            };
            let mut best = (cover.total(), cover.checkpoint());
            moves::cool(rows, cover, cooling, &mut self.rng, nearby, |cover| {
                if cover.total() <= best.0 {
                    best = (cover.total(), cover.checkpoint());
                }
                true
            });
            cover.undo(best.1);
        }
    }
}
