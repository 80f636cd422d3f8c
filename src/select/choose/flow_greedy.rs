//! The flow greedy of Cohen-Addad, Lattanzi and Meierhans: at a given tau, label the node that lets the
//! most stranded flow drain, until none is left.
//!
//! The drained flow is submodular in the labels, so a gain once measured stays an upper bound. One flow
//! is kept throughout, and the stranded nodes only get fewer, so a step costs a local flow for each node tried.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::score::{LabelFlow, ScoredLabels, WorkLimit};
use crate::store::NodeId;

/// The search on tau ends when its range is this narrow: greedy runs against psi.
const PRECISION: f64 = 1.004;
/// After so many misses in a row, the best psi is likely a plateau, which one run just above it can confirm.
const MISSES: u32 = 2;
/// A leftover budget first aims this share above psi, and then ever higher: flows against well-placed labels.
const FIRST_AIM: f64 = 0.02;

/// The stranded nodes, with upper bounds on what each would drain. They hold while tau stays and only
/// [`Gains::add_best`] changes the flow.
pub(crate) struct Gains {
    bounds: Vec<i128>,
    is_stranded: Vec<bool>,
    /// Each stranded node's connected piece at the start, and the excess that is left in each piece.
    pieces: Vec<u32>,
    excess: Vec<i128>,
    /// By a bound that may be stale, and then by degree.
    candidates: BinaryHeap<(i128, i64, Reverse<NodeId>)>,
}

impl Gains {
    pub(crate) fn new(instance: &Instance, routing: &mut LabelFlow) -> Self {
        let (network, tau, count) = (&instance.network, routing.tau, instance.network.node_count());
        let (mut bounds, mut is_stranded, mut pieces) = (vec![0; count], vec![false; count], vec![0; count]);
        let (mut excess, mut candidates) = (Vec::new(), Vec::new());
        for piece in network.pieces(&routing.flow.stranded(network)) {
            let own_excess: i128 = piece.iter().map(|&node| routing.flow.excess(node)).sum();
            for node in piece {
                let (at, degree) = (node as usize, network.degree(node));
                let most = i128::from(degree) * tau.importance + i128::from(instance.importance[at]) * tau.weight;
                (bounds[at], is_stranded[at], pieces[at]) = (most.min(own_excess), true, excess.len() as u32);
                candidates.push((bounds[at], degree, Reverse(node)));
            }
            excess.push(own_excess);
        }
        Self { bounds, is_stranded, pieces, excess, candidates: candidates.into() }
    }

    pub(crate) fn forbid(&mut self, node: NodeId) {
        self.bounds[node as usize] = 0;
    }

    /// Labels the node that drains the most, or the best one tried within the limit.
    pub(crate) fn add_best(
        &mut self,
        instance: &Instance,
        routing: &mut LabelFlow,
        limit: WorkLimit,
    ) -> Option<NodeId> {
        let (network, mut best, mut most) = (&instance.network, None, 0);
        while let Some(mut leader) = self.candidates.peek_mut() {
            let (bound, _, Reverse(node)) = *leader;
            if bound <= most || (best.is_some() && limit.is_reached(routing)) {
                break;
            }
            leader.0 = self.bounds[node as usize].min(self.excess[self.pieces[node as usize] as usize]);
            if leader.0 == bound {
                let (gain, outdone) = routing.flow.try_sink(network, node, &self.is_stranded);
                outdone.iter().for_each(|&other| self.bounds[other as usize] = self.bounds[other as usize].min(gain));
                leader.0 = gain;
                if gain > most {
                    (best, most) = (Some(node), gain);
                }
            }
        }
        for &drained in routing.flow.open_sink(network, best?, &self.is_stranded) {
            (self.bounds[drained as usize], self.is_stranded[drained as usize]) = (0, false);
        }
        self.excess[self.pieces[best? as usize] as usize] -= most;
        routing.labels.extend(best);
        best
    }
}

/// Adds labels until `tau` is reached, which it reports, or the budget is spent.
pub(crate) fn reach(instance: &Instance, routing: &mut LabelFlow, tau: Ratio, budget: usize, limit: WorkLimit) -> bool {
    routing.route(instance, tau);
    let mut gains = Gains::new(instance, routing);
    while routing.labels.len() < budget && !limit.is_reached(routing) {
        // A step may use a few times its share, so that short work makes choices rougher and not fewer.
        let (done, steps) = (routing.flow.work, (budget - routing.labels.len()) as u64);
        let work = done + (limit.work - done) / (steps / 4 + 2);
        if gains.add_best(instance, routing, WorkLimit { work, ..limit }).is_none() {
            break;
        }
    }
    routing.flow.left() == 0
}

/// Spends what is left of the budget, aiming ever higher. Psi must be above 0.
pub(crate) fn fill(instance: &Instance, mut scored: ScoredLabels, budget: usize, limit: WorkLimit) -> ScoredLabels {
    let (mut routing, mut step) = (LabelFlow::new(instance, &scored.labels), FIRST_AIM);
    while let Some(psi) = scored.psi.filter(|_| scored.labels.len() < budget && !limit.is_reached(&routing)) {
        reach(instance, &mut routing, psi.times(1.0 + step), budget, limit);
        let stranded = routing.flow.stranded(&instance.network);
        scored = routing.score(instance, &stranded);
        step = (2.0 * step).min(1.0);
    }
    scored
}

/// Bisects tau between the psi of `best`, which must be above 0, and `bound`.
pub(crate) fn search(instance: &Instance, best: &mut ScoredLabels, bound: Ratio, budget: usize, mut limit: WorkLimit) {
    let (mut low, mut high, mut misses) = (best.value(), bound.value(), 0);
    let steps = ((high / low).ln() / PRECISION.ln()).log2().ceil() as u64;
    for step in 0..=steps {
        if high <= low * PRECISION || limit.work == 0 || limit.control.should_stop() {
            break;
        }
        limit.control.report("routing flows", step, steps + 1);
        let tau = if misses == MISSES { low * PRECISION } else { (low * high).sqrt() };
        let mut routing = LabelFlow::new(instance, &[]);
        let share = WorkLimit { work: limit.work / (steps - step).clamp(1, 4), ..limit };
        if reach(instance, &mut routing, Ratio::near(tau), budget, share) {
            misses = 0;
        } else {
            (high, misses) = (tau, misses + 1);
        }
        let stranded = routing.flow.stranded(&instance.network);
        best.improve(routing.score(instance, &stranded));
        low = low.max(best.value());
        limit.work = limit.work.saturating_sub(routing.flow.work);
    }
}
