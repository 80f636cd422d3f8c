//! Simulated annealing for a short fair path, which proves nothing.
//!
//! A run starts from a shortest path and routes it through the groups that it lacks. Each move then
//! replaces a stretch by a detour, judged by length plus a penalty for imbalance. The penalty rises while
//! the path is unfair and falls while it is fair, so the run keeps to the edge of fairness.

mod imbalance;
mod path;
mod router;

use fastrand::Rng;

use super::budget::{Budget, Limit};
use super::incumbent::Incumbent;
use crate::path::instance::Rules;
use crate::path::reduce::Subgraph;
use imbalance::Imbalance;
use path::Path;
use router::{Request, Router, Waypoint};

/// The steps of a run for each arc, and the most runs. Longer runs polish more, and more of them try more routes.
const RUN_STEPS_PER_ARC: u64 = 400;
const MOST_RUNS: u64 = 8;
/// Runs take these weights for [`Imbalance::of`] in turn, since each suits some graphs.
const GROWTHS: [f64; 3] = [1.0, 0.5, 0.8];
/// The first and last temperature, in typical arcs: freedom to change the route against time to settle.
const HEAT: (f64, f64) = (6.0, 0.1);
/// The least, first and greatest penalty for a node of imbalance, in typical arcs.
const PENALTIES: (f64, f64, f64) = (0.05, 2.0, 1e4);
/// The penalty changes by this factor in each epoch. A greater one finds fairness sooner, by worse detours.
const PENALTY_FACTOR: f64 = 1.06;
/// The temperature is at least this share of the penalty, or a high penalty would freeze an unfair path.
const LEAST_HEAT: f64 = 0.1;
/// The temperature and the penalty are set so many times in a run.
const EPOCHS: u64 = 300;
/// A leg may take up so many nodes for each that it replaces. Each doubling of that is a quarter as likely, so
/// far detours are tried and do not eat the budget.
const REACH_PER_NODE: usize = 12;
/// The steps that a move costs before it has looked at any arc or group.
const STEPS_PER_MOVE: usize = 16;
/// Passing so many nodes of the path takes as long as one step.
const NODES_PER_STEP: usize = 4;
/// A way out to a group can block the way back. More tries mend that, at a search of the whole graph each.
const TRIES_PER_GROUP: usize = 6;

/// Spends about `steps`, and offers the incumbent the fair paths that it meets.
pub(crate) fn improve(
    subgraph: &Subgraph,
    rules: &Rules,
    steps: u64,
    rng: &mut Rng,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    if incumbent.is_settled() {
        return Ok(());
    }
    let (imbalance, typical_arc) = (Imbalance::new(rules, &subgraph.forced_counts()), subgraph.median_arc());
    let mut router = Router::new(subgraph.node_count());
    let runs = (steps / (RUN_STEPS_PER_ARC * subgraph.arc_count() as u64 + 1)).clamp(1, MOST_RUNS);
    for run in 0..runs {
        let Some(path) = Path::shortest(subgraph).filter(|_| !incumbent.is_settled()) else { break };
        let (growth, penalty) = (GROWTHS[run as usize % GROWTHS.len()], PENALTIES.1 * typical_arc);
        let (counts, tolls, lacking) = (Vec::new(), vec![0.0; path.counts.len()], imbalance.lacking(&path.counts));
        let unfairness = imbalance.of(&path.counts, growth);
        let mut run = Run {
            imbalance: &imbalance,
            router: &mut router,
            rng,
            path,
            growth,
            unfairness,
            lacking,
            penalty,
            counts,
            tolls,
        };
        budget.attempt(steps / runs, |budget| run.anneal(steps / runs, typical_arc, incumbent, budget))?;
    }
    Ok(())
}

struct Run<'a> {
    imbalance: &'a Imbalance<'a>,
    router: &'a mut Router,
    rng: &'a mut Rng,
    path: Path<'a>,
    /// See [`Imbalance::of`].
    growth: f64,
    /// The path's imbalance, and the groups that it lacks.
    unfairness: f64,
    lacking: Vec<usize>,
    penalty: f64,
    /// Room for the move being tried.
    counts: Vec<usize>,
    tolls: Vec<f64>,
}

impl Run<'_> {
    fn anneal(
        &mut self,
        steps: u64,
        typical_arc: f64,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        let end = budget.spent() + steps;
        self.visit_missing_groups(incumbent, budget)?;
        let began = budget.spent();
        for epoch in 1..=EPOCHS {
            let (hot, cold) = HEAT;
            let scheduled = typical_arc * hot * (cold / hot).powf(epoch as f64 / EPOCHS as f64);
            let temperature = scheduled.max(LEAST_HEAT * self.penalty);
            let (mut was_fair, deadline) = (false, began + end.saturating_sub(began) / EPOCHS * epoch);
            while budget.spent() < deadline && !incumbent.is_settled() {
                self.try_move(temperature, incumbent);
                was_fair |= self.unfairness == 0.0;
                budget.spend(std::mem::take(&mut self.router.steps))?;
            }
            let penalty = if was_fair || self.unfairness == 0.0 {
                self.penalty / PENALTY_FACTOR
            } else {
                self.penalty * PENALTY_FACTOR
            };
            self.penalty = penalty.clamp(PENALTIES.0 * typical_arc, PENALTIES.2 * typical_arc);
        }
        Ok(())
    }

    /// Routes the path through each group that it needs and has no node of, however far that is. The
    /// nearest member may lie in a pocket with no room for more, so a random one is taken.
    fn visit_missing_groups(&mut self, incumbent: &mut Incumbent, budget: &mut Budget) -> Result<(), Limit> {
        for _ in 0..TRIES_PER_GROUP * self.lacking.len() {
            let missing: Vec<usize> =
                self.lacking.iter().copied().filter(|&group| self.path.counts[group] == 0).collect();
            let Some(group) = self.rng.choice(missing) else { break };
            let hops = self.path.nodes.len() - 1;
            let replaced = log_uniform(hops, self.rng);
            let (from, skipped) =
                (self.rng.usize(..=hops - replaced), log_uniform(self.path.subgraph.available[group], self.rng) - 1);
            let waypoint = Some(Waypoint { group: Some(group), skipped });
            self.set_tolls(self.penalty);
            let request = Request {
                between: [from, from + replaced],
                waypoint,
                tolls: &self.tolls,
                noise: 1.0,
                reach: usize::MAX,
            };
            if self.router.route(&self.path, &request, self.rng).is_some() {
                self.take_detour(incumbent);
            }
            budget.spend(std::mem::take(&mut self.router.steps))?;
        }
        Ok(())
    }

    /// Draws detours to the groups that the path lacks, and away from the others, by up to `most` a node.
    fn set_tolls(&mut self, most: f64) {
        let toll = most * self.rng.f64();
        self.tolls.fill(if self.lacking.is_empty() { 0.0 } else { toll });
        self.lacking.iter().for_each(|&group| self.tolls[group] = -toll);
        self.router.steps += self.tolls.len();
    }

    fn try_move(&mut self, temperature: f64, incumbent: &mut Incumbent) {
        self.set_tolls(self.penalty);
        let (rng, path, hops) = (&mut *self.rng, &self.path, self.path.nodes.len() - 1);
        // Most moves are short, since a long one costs as much as hundreds of them.
        let replaced = 1 + log_uniform(log_uniform(hops, rng), rng);
        let replaced = replaced.min(hops);
        let group = rng.choice(&self.lacking).copied().filter(|_| rng.bool());
        // More of a group are most easily had where the path is among them already.
        let member = group.filter(|&group| path.counts[group] > 0 && rng.u8(..4) > 0).and_then(|group| {
            let mut members = (0..=hops).filter(|&at| path.subgraph.membership[path.nodes[at] as usize] == Some(group));
            members.nth(rng.usize(..path.counts[group]))
        });
        let from = match member {
            Some(at) => at.saturating_sub(rng.usize(..=replaced)).min(hops - replaced),
            None => rng.usize(..=hops - replaced),
        };
        let reach = (REACH_PER_NODE * replaced) << (rng.u32(1..).leading_zeros() / 2);
        let waypoint = (rng.u8(..4) > 0).then(|| Waypoint { group, skipped: log_uniform(reach / 2, rng) - 1 });
        let request =
            Request { between: [from, from + replaced], waypoint, tolls: &self.tolls, noise: rng.f64(), reach };
        self.router.steps += STEPS_PER_MOVE + member.unwrap_or(0) / NODES_PER_STEP;
        if self.router.route(path, &request, rng).is_none() {
            return;
        }
        let length = path.measure(&self.router.detour, &mut self.counts);
        // A short path that misses far groups looks nearly fair, and no small move leads on from it.
        if self.imbalance.misses(&self.counts) > self.imbalance.misses(&path.counts) {
            return;
        }
        let unfairness = self.imbalance.of(&self.counts, self.growth);
        self.router.steps += self.router.detour.to - from + 2 * self.counts.len();
        let rise = length - path.length() + self.penalty * (unfairness - self.unfairness);
        if rise <= -temperature * rng.f64().ln() || (unfairness == 0.0 && incumbent.wants(length)) {
            self.take_detour(incumbent);
        }
    }

    fn take_detour(&mut self, incumbent: &mut Incumbent) {
        self.path.take(&self.router.detour);
        self.router.steps += self.path.nodes.len() / NODES_PER_STEP;
        self.unfairness = self.imbalance.of(&self.path.counts, self.growth);
        self.lacking = self.imbalance.lacking(&self.path.counts);
        if self.unfairness == 0.0 && incumbent.wants(self.path.length()) {
            incumbent.offer_from(self.path.subgraph, &self.path.nodes, self.path.length());
        }
    }
}

/// A number from 1 to `most`, with each power of two about as likely.
fn log_uniform(most: usize, rng: &mut Rng) -> usize {
    (((most + 1) as f64).powf(rng.f64()) as usize).clamp(1, most.max(1))
}
