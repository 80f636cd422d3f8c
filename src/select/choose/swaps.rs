//! Local search: aim a little above psi, and swap labels while that strands less flow.
//!
//! A swap adds the greedy choice and then tries to do without each other label, at one flow apiece.

use foldhash::HashMap;
use rayon::prelude::*;

use super::flow_greedy::Gains;
use crate::select::instance::Instance;
use crate::select::score::{LabelFlow, ScoredLabels, WorkLimit};
use crate::store::NodeId;

/// How many additions may find no label to replace before an aim is given up: flows against psi.
const PATIENCE: usize = 4;
/// How far above psi to aim, in turn. A low aim sees only the bottleneck, and a high one the next sets too.
const AIMS: [f64; 3] = [1.03, 1.000_001, 1.2];

/// Improves `best`, whose psi must be above 0.
pub(crate) fn polish(instance: &Instance, best: &mut ScoredLabels, budget: usize, limit: WorkLimit) {
    let mut routing = LabelFlow::new(instance, &best.labels);
    let (mut losses, mut failures) = (HashMap::default(), 0);
    while let Some(psi) = best.psi.filter(|_| failures < AIMS.len() && !limit.is_reached(&routing)) {
        limit.control.report("swapping labels", routing.flow.work, limit.work);
        routing.set_labels(&best.labels);
        routing.route(instance, psi.times(AIMS[failures]));
        let has_moved = descend(instance, &mut routing, &mut losses, budget, limit);
        let stranded = routing.flow.stranded(&instance.network);
        let has_improved = has_moved && best.improve(routing.score(instance, &stranded));
        failures = if has_improved { 0 } else { failures + 1 };
    }
}

/// Swaps until nothing is stranded or no swap helps. Returns whether the labels changed.
fn descend(instance: &Instance, routing: &mut LabelFlow, losses: &mut Losses, budget: usize, limit: WorkLimit) -> bool {
    let (mut failed, mut has_moved) = (Vec::new(), false);
    while routing.flow.left() > 0 && failed.len() < PATIENCE && !limit.is_reached(routing) {
        let mut gains = Gains::new(instance, routing);
        failed.iter().for_each(|&node| gains.forbid(node));
        let (left, mut trial) = (routing.flow.left(), routing.clone());
        trial.flow.work += instance.network.size();
        let Some(added) = gains.add_best(instance, &mut trial, limit) else { break };
        if trial.labels.len() <= budget || drop_one(instance, &mut trial, losses, left, limit) {
            (*routing, has_moved) = (trial, true);
        } else {
            routing.flow.work = trial.flow.work;
            failed.push(added);
        }
    }
    has_moved
}

/// The importance that was stranded when each label was last taken away: a guide to which to try first.
type Losses = HashMap<NodeId, i128>;

/// Removes a label other than the newest, if less than `to_beat` is then stranded. Each thread tries one, and the
/// trials are then read and charged in order, so their number does not reach the answer.
fn drop_one(
    instance: &Instance,
    routing: &mut LabelFlow,
    losses: &mut Losses,
    to_beat: i128,
    limit: WorkLimit,
) -> bool {
    let left = routing.flow.left();
    let mut labels = routing.labels[..routing.labels.len() - 1].to_vec();
    labels.sort_by_key(|node| (losses.get(node).copied().unwrap_or(0), routing.flow.excess(*node)));
    for labels in labels.chunks(rayon::current_num_threads()) {
        let began = routing.flow.work;
        let without = |&label: &NodeId| {
            let mut flow = routing.flow.clone();
            flow.set_sink(label, false);
            (label, flow.drain(&instance.network), flow)
        };
        for (label, stranded, mut flow) in labels.par_iter().map(without).collect::<Vec<_>>() {
            if limit.is_reached(routing) {
                return false;
            }
            routing.flow.work += flow.work - began + instance.network.size() / 2;
            if stranded < to_beat {
                flow.work = routing.flow.work;
                routing.flow = flow;
                routing.labels.retain(|&node| node != label);
                return true;
            }
            losses.insert(label, (stranded - left) / routing.tau.weight);
        }
    }
    false
}
