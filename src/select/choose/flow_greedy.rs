//! The flow greedy of Cohen-Addad, Lattanzi and Meierhans: at a given tau, label the node that lets the
//! most stranded flow drain, until none is left.
//!
//! The drained flow is submodular in the labels, so a gain once measured stays an upper bound. One flow
//! is kept throughout. A step costs a pass over the stranded nodes, and a local flow for each node tried.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::score::{LabelFlow, ScoredLabels, WorkLimit};
use crate::store::NodeId;

/// The search on tau ends when its range is this narrow: greedy runs against psi.
const PRECISION: f64 = 1.004;
/// A leftover budget first aims this share above psi, and then ever higher: flows against well-placed labels.
const FIRST_AIM: f64 = 0.02;

/// Upper bounds on what each node would drain. They hold while tau stays and labels are only added.
pub(crate) struct Gains(Vec<i128>);

impl Gains {
    pub(crate) fn new(instance: &Instance, tau: Ratio) -> Self {
        let most = |node| {
            i128::from(instance.network.degree(node)) * tau.importance
                + i128::from(instance.importance[node as usize]) * tau.weight
        };
        Self(instance.nodes().map(most).collect())
    }

    pub(crate) fn forbid(&mut self, node: NodeId) {
        self.0[node as usize] = 0;
    }

    /// Labels the node that drains the most, or the best one tried within the limit.
    pub(crate) fn add_best(
        &mut self,
        instance: &Instance,
        routing: &mut LabelFlow,
        limit: WorkLimit,
    ) -> Option<NodeId> {
        let network = &instance.network;
        let stranded = routing.flow.stranded(network);
        let mut zone = vec![false; network.node_count()];
        let mut candidates = Vec::with_capacity(stranded.len());
        for piece in network.pieces(&stranded) {
            let excess: i128 = piece.iter().map(|&node| routing.flow.excess(node)).sum();
            for node in piece {
                zone[node as usize] = true;
                candidates.push((self.0[node as usize].min(excess), network.degree(node), Reverse(node)));
            }
        }
        let (mut candidates, mut best, mut most) = (BinaryHeap::from(candidates), None, 0);
        while let Some((bound, degree, Reverse(node))) = candidates.pop() {
            if bound <= most || (best.is_some() && limit.is_reached(routing)) {
                break;
            }
            if self.0[node as usize] < bound {
                candidates.push((self.0[node as usize], degree, Reverse(node)));
                continue;
            }
            let (gain, outdone) = routing.flow.try_sink(network, node, &zone);
            outdone.iter().for_each(|&other| self.0[other as usize] = self.0[other as usize].min(gain));
            if gain > most {
                (best, most) = (Some(node), gain);
            }
        }
        routing.flow.open_sink(network, best?, &zone);
        routing.labels.extend(best);
        best
    }
}

/// Adds labels until `tau` is reached, which it reports, or the budget is spent.
pub(crate) fn reach(instance: &Instance, routing: &mut LabelFlow, tau: Ratio, budget: usize, limit: WorkLimit) -> bool {
    routing.route(instance, tau);
    let mut gains = Gains::new(instance, tau);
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
    let (mut low, mut high) = (best.value(), bound.value());
    let steps = ((high / low).ln() / PRECISION.ln()).log2().ceil() as u64;
    for step in 0..steps {
        if high <= low * PRECISION || limit.work == 0 || limit.control.should_stop() {
            break;
        }
        limit.control.report("routing flows", step, steps);
        let (mut routing, tau) = (LabelFlow::new(instance, &[]), (low * high).sqrt());
        let share = WorkLimit { work: limit.work / (steps - step).min(4), ..limit };
        if !reach(instance, &mut routing, Ratio::near(tau), budget, share) {
            high = tau;
        }
        let stranded = routing.flow.stranded(&instance.network);
        best.improve(routing.score(instance, &stranded));
        low = low.max(best.value());
        limit.work = limit.work.saturating_sub(routing.flow.work);
    }
}
