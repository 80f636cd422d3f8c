//! Annealing by ejection chains, for one interval a node.
//!
//! A chain hands the contact at one end of an interval over to the other node, and does so again and again.
//! Now and then it goes on from the far end of the node that took the last one, which thereby slides along.
//! Every state on the way is a cover, so one chain tries as many moves as it has steps.

use fastrand::Rng;

use super::cooling::CoolingSchedule;
use crate::store::NodeId;
use crate::timeline::cover::{End, WatchedCover};
use crate::timeline::instance::{Interval, Total, TwinRows};

/// Starting a chain costs about as much as passing so many incidences.
const CHAIN_WORK: u64 = 8;
/// The steps that a chain may take beyond its log-uniform length, so that nodes with few contacts can slide too.
const EXTRA_STEPS: u32 = 4;
/// Half of the chains stay at one node, which is how it leaves a whole day. The others move on after a step with
/// a chance of one in so many.
const MOVING_ON_ODDS: u8 = 3;

/// The cover that annealing from `start` ends with. After each stage, goes on if `proceed` says so.
pub(super) fn cool(
    rows: &TwinRows,
    start: &[Interval],
    cooling: CoolingSchedule,
    rng: &mut Rng,
    mut proceed: impl FnMut() -> bool,
) -> Vec<Interval> {
    let mut cover = WatchedCover::new(rows, start);
    // Taking the nodes in turn is kind to the cache.
    let nodes: Vec<NodeId> = (0..start.len() as NodeId).filter(|&node| rows.len_of(node) > 0).collect();
    let (mut in_turn, began) = (nodes.iter().cycle(), cover.work);
    for (temperature, work) in cooling.stages() {
        while cover.work - began < work
            && let Some(&node) = in_turn.next()
        {
            try_chain(&mut cover, node, temperature, rng);
        }
        if !proceed() {
            break;
        }
    }
    // The last chains only go down, to the bottom of the basin that the heat left them in.
    nodes.iter().for_each(|&node| try_chain(&mut cover, node, 0.0, rng));
    cover.intervals()
}

/// Keeps the best state of a chain from the node if one gains, or else the last that the Metropolis rule accepts.
fn try_chain(cover: &mut WatchedCover, node: NodeId, temperature: f64, rng: &mut Rng) {
    cover.work += CHAIN_WORK;
    if cover.of(node).is_empty() {
        return;
    }
    let before = cover.checkpoint();
    let allowed_rise = (-temperature * f64::from(rng.f32().ln())) as i64;
    let (mut kept, mut limit) = (before, before.total + Total::from(allowed_rise));
    let scale = 1 << rng.u32(..=cover.rows.len_of(node).ilog2());
    let (mut end, may_move_on) = (End::new(node, rng.bool()), rng.bool());
    for _ in 0..rng.u32(scale..2 * scale) + EXTRA_STEPS {
        let moved = cover.hand_over(end);
        let now = cover.checkpoint();
        if now.total <= limit {
            kept = now;
            if now.total < before.total {
                limit = now.total;
            }
        }
        if cover.of(end.node()).is_empty() || (may_move_on & (rng.u8(..MOVING_ON_ODDS) == 0)) {
            end = moved.opposite();
        }
        // A chain that is further up than its node has span left seldom comes down again.
        let own = cover.of(end.node());
        if own.is_empty() || now.total - limit > Total::from(own.span()) {
            break;
        }
    }
    cover.undo(kept);
    cover.commit();
}
