//! The live timeline.
//!
//! After each refresh every contact is covered and the bound holds. A refresh trims where contacts
//! went and extends where they came. Then, for the total span, it anneals around the change, and
//! rebuilds when it has drifted; for the longest span, it shortens intervals until it has a proof of being
//! within a tenth of the optimum. Methods other than `auto` solve anew at each change.

mod contacts;
mod drift;
mod propagation;
mod reported;

use fastrand::Rng;

use super::bound::Dual;
use super::cover::Cover;
use super::instance::{Contact, Instance, Timeline, Total};
use super::options::{Method, Objective, Options};
use super::search::anneal::{COLD, CoolingSchedule, merge};
use super::solution::{Changes, LONGEST_LISTED, Overview, Solution};
use super::solve::batch;
use crate::problem::{Control, Live, Outcome, SolveError};
use crate::store::{ChangeSet, Graph, NodeId};
use contacts::Contacts;
use drift::Drift;
use propagation::{Failure, Limit, Propagation};
use reported::Reported;

/// The work of looking for a way to cover a new contact that costs no span.
const PROPAGATION_WORK: u64 = 500;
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
/// The work of a rebuild's dual for each contact: a tighter bound against the pause.
const DUAL_WORK_PER_CONTACT: u64 = 300;
/// The longest span may pass its bound by one of so many parts. Less slack means more failed cuts.
const LONGEST_SLACK_PARTS: i64 = 10;
/// The work of shortening, for each contact and at least, past which solving anew is cheaper.
const SHORTENING_WORK: (u64, u64) = (200, 10_000);

/// The work of a rebuild, unless a one-off solve would do less. A small graph gets several runs of
/// annealing, since one unlucky interval weighs much in it.
fn rebuild_work(contacts: usize) -> u64 {
    let contacts = contacts as u64;
    (REBUILD_WORK_PER_CONTACT * contacts).max((SMALL_REBUILD_WORK.0 * contacts).min(SMALL_REBUILD_WORK.1))
}

pub(crate) struct View {
    options: Options,
    contacts: Contacts,
    cover: Cover,
    reported: Reported,
    drift: Drift,
    rng: Rng,
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;
    const WANTS_CONTACTS: bool = true;

    fn new(options: Options) -> Self {
        let (contacts, cover, reported, drift) = Default::default();
        Self { rng: options.search.rng(), options, contacts, cover, reported, drift }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        let changed = changes.map_or(0, |changes| changes.added_contacts.len() + changes.removed_contacts.len());
        let repairable = changed == 0 || (self.options.method == Method::Auto && 2 * changed <= graph.contact_count());
        match changes.filter(|_| repairable) {
            None => self.rebuild(graph, false, control)?,
            Some(changes) => {
                let touched = self.repair(graph, changes);
                let is_sound = match self.options.objective {
                    _ if changed == 0 => true,
                    Objective::Total => {
                        self.improve_around(&touched, changed, control);
                        !self.drift.calls_for_rebuild(graph.contact_count(), self.cover.total())
                    }
                    Objective::Max => self.shorten_longest(graph, control),
                };
                self.publish(graph);
                if !is_sound && !control.should_stop() {
                    self.rebuild(graph, self.options.objective == Objective::Total, control)?;
                }
            }
        }
        Ok(self.reported.report())
    }

    fn outcome(&self, graph: &Graph, full: bool) -> Outcome<Solution> {
        let overview = Overview {
            total: self.cover.total(),
            bound: self.contacts.bound(),
            active: self.reported.active(),
            longest: self
                .reported
                .longest_first()
                .take(LONGEST_LISTED)
                .map(|node| (node, self.cover.of(node)))
                .collect(),
            untimed_edges: self.contacts.untimed_edges(graph),
        };
        let solution = Solution::without_intervals(graph, self.options.objective, &overview);
        Outcome::Solved(if full { solution.with_intervals(graph, self.cover.intervals()) } else { solution })
    }
}

impl View {
    /// Solves from scratch. With `merges`, the present cover is valid, and its better parts stay.
    fn rebuild(&mut self, graph: &Graph, merges: bool, control: &Control) -> Result<(), SolveError> {
        let (mut options, contacts) = (self.options.clone(), graph.contact_count());
        if options.method == Method::Auto {
            let affordable = rebuild_work(contacts) as f64;
            options.search.effort *= (affordable / batch::annealing_work(contacts).max(1) as f64).min(1.0);
        }
        let Timeline { mut intervals, bound } = batch::solve(&options, Instance::of(graph), control)?;
        let instance = Instance::new(graph.node_bound(), graph.contacts().map(Contact::from).collect());
        if merges {
            intervals = merge(&instance, self.cover.intervals(), &intervals).into_intervals();
        }
        let dual = match (options.objective, options.method) {
            (Objective::Total, Method::Auto) => Dual::of(&instance, DUAL_WORK_PER_CONTACT * contacts as u64, control),
            _ => Dual::default(),
        };
        self.contacts = Contacts::new(graph, instance.rows, dual, bound);
        self.reported.erase_all();
        (0..).zip(&intervals).for_each(|(node, &interval)| self.reported.write(graph, node, interval));
        let repaired = std::mem::replace(&mut self.cover, Cover::new(intervals));
        self.drift.rebuilt(merges.then(|| repaired.total()), self.cover.total());
        Ok(())
    }

    /// Makes the cover valid for the new contacts, and gives the nodes whose contacts changed.
    fn repair(&mut self, graph: &Graph, changes: &ChangeSet) -> Vec<NodeId> {
        changes.removed_nodes.iter().for_each(|node| self.reported.erase(node));
        let before = self.cover.total();
        let mut touched = self.contacts.remove(changes);
        touched.iter().for_each(|&node| self.cover.trim(&self.contacts.rows, node));
        let trimmed = self.cover.total();
        touched.extend(self.contacts.add(graph, changes));
        self.cover.grow_to(graph.node_bound());
        let rows = &self.contacts.rows;
        for contact in changes.added_contacts.iter().copied().map(Contact::from) {
            if self.options.objective == Objective::Max {
                self.cover.extend_by(contact, |_, _, new| new.span());
                continue;
            }
            let propagation = Propagation { rows, limit: Limit::OwnSpan, deadline: self.cover.work + PROPAGATION_WORK };
            if propagation.cover(&mut self.cover, contact).is_err() {
                self.cover.extend_cheaper(rows, contact);
            }
        }
        let changed = changes.added_contacts.len() + changes.removed_contacts.len();
        self.drift.add(changed, before - trimmed + (self.cover.total() - trimmed).abs());
        touched
    }

    /// Anneals in bursts, each on short walks from one touched node.
    fn improve_around(&mut self, touched: &[NodeId], changed: usize, control: &Control) {
        let (rows, cover) = (&self.contacts.rows, &mut self.cover);
        let mean_span = cover.total() as f64 / self.reported.active().max(1) as f64;
        let work = self.options.search.work((WORK_PER_CHANGE * changed as u64).min(MOST_WORK));
        let cooling =
            CoolingSchedule { work: work.min(BURST_WORK), hot: BURST_HEAT * mean_span, cold: COLD * mean_span };
        let began = cover.work;
        while cover.work - began < work && cover.total() > self.contacts.bound() && !control.should_stop() {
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
            cooling.run(rows, cover, &mut self.rng, nearby, |cover, _| {
                if cover.total() <= best.0 {
                    best = (cover.total(), cover.checkpoint());
                }
                true
            });
            cover.undo(best.1);
        }
    }

    /// Cuts a twentieth off the longest interval until that is proved impossible, or the bound is
    /// within a tenth. Gives up, with `false`, where solving anew would be cheaper.
    fn shorten_longest(&mut self, graph: &Graph, control: &Control) -> bool {
        let deadline = self.cover.work + SHORTENING_WORK.0 * graph.contact_count() as u64 + SHORTENING_WORK.1;
        while !control.should_stop() {
            self.publish(graph);
            let Some(node) = self.reported.longest_first().next() else { return true };
            let span = self.cover.of(node).span();
            if (Total::from(span) - self.contacts.bound()) * Total::from(LONGEST_SLACK_PARTS) <= self.contacts.bound() {
                return true;
            }
            let limit = span - 1 - span / (2 * LONGEST_SLACK_PARTS);
            let propagation = Propagation { rows: &self.contacts.rows, limit: Limit::Micros(limit), deadline };
            match propagation.shorten(&mut self.cover, node, limit) {
                Ok(()) => {}
                Err(Failure::Impossible) => self.contacts.proved = Total::from(limit) + 1,
                Err(Failure::OutOfWork) => return false,
            }
        }
        false
    }

    /// Trims the intervals that were edited, which may end between contacts, and records them for the next report.
    fn publish(&mut self, graph: &Graph) {
        let mut edited: Vec<NodeId> = self.cover.trail().iter().map(|&(node, _)| node).collect();
        edited.sort_unstable();
        edited.dedup();
        for node in edited {
            self.cover.trim(&self.contacts.rows, node);
            self.reported.write(graph, node, self.cover.of(node));
        }
        self.cover.commit();
    }
}
