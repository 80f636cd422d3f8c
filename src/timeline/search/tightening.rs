//! A short longest span with several intervals a node, which is NP-hard.
//!
//! Each round sets a limit below the longest span so far, and anneals what the intervals span beyond
//! it. A round that fails asks for less the next time.

use fastrand::Rng;

use super::cooling::CoolingSchedule;
use super::{anneal, moves};
use crate::problem::Control;
use crate::store::NodeId;
use crate::timeline::cover::{Allowance, Cover};
use crate::timeline::instance::{Instance, IntervalList, max_span};

/// The start, a cover of short total span, gets one of so many parts of the work.
const START_PARTS: u64 = 16;
/// The work is spread over so many rounds that fail. More try finer limits, each less thoroughly.
const ROUNDS: u64 = 10;
/// The share that the first round cuts off, and the least that any does: few rounds against a near miss.
const CUTS: (f64, f64) = (0.2, 0.01);
/// A round's first and last temperature, as shares of its limit: freedom against time to settle.
const HEAT: (f64, f64) = (0.2, 0.005);

/// A cover of a connected instance. Ends early on reaching `bound`.
pub(crate) fn solve(
    instance: &Instance,
    most: usize,
    bound: i64,
    work: u64,
    rng: &mut Rng,
    control: &Control,
) -> Vec<IntervalList> {
    let mut best: Vec<IntervalList> =
        anneal::solve(instance, Allowance::of(most), work / START_PARTS, rng, control).into_intervals();
    let (mut spent, mut cut) = (0, CUTS.0);
    while spent < work && max_span(&best) > bound && !control.should_stop() {
        control.report("shortening the longest span", spent, work);
        let longest = max_span(&best);
        let limit = (longest - 1 - (longest as f64 * cut) as i64).max(bound);
        let mut cover = Cover::new(best.clone(), Allowance { intervals: most, free_span: limit });
        let scale = longest as f64 * (1.0 - cut);
        let cooling = CoolingSchedule { work: work / ROUNDS, hot: HEAT.0 * scale, cold: HEAT.1 * scale };
        let any_node = |rng: &mut Rng| rng.u32(..instance.rows.len() as NodeId);
        moves::cool(&instance.rows, &mut cover, cooling, rng, any_node, |cover| {
            cover.commit();
            if max_span(cover.intervals()) < max_span(&best) {
                best = cover.intervals().to_vec();
            }
            cover.total() > 0 && !control.should_stop()
        });
        if cover.total() > 0 {
            cut = (cut / 2.0).max(CUTS.1);
        }
        spent += cover.work + instance.rows.len() as u64;
    }
    Cover::new(best, Allowance { intervals: most, free_span: i64::MAX }).complete(instance).into_intervals()
}
