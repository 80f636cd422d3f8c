//! The default method: best-first search from either end, with annealing for a good path to beat.
//!
//! Where groups are clustered, a search from one end may drown in paths that it only learns too late
//! to be hopeless, while from the other the same obstacle comes first. So both get a short turn, and
//! then a long one. Paths are found before proofs are tried, since a proof prunes by the best path.

use fastrand::Rng;

use super::annealing;
use super::best_first::{BestFirst, QUICK_PASSES, THOROUGH_PASSES};
use super::budget::{Budget, Limit};
use super::incumbent::Incumbent;
use crate::path::instance::Rules;
use crate::path::reduce::Subgraph;

/// Each stage may spend one of so many parts of the budget. The last proofs get what is left, about
/// half, so a larger share for any stage buys shorter paths with fewer proofs.
const GREEDY_PARTS: u64 = 40;
const SHORT_ANNEALING_PARTS: u64 = 100;
const SHORT_PROOF_PARTS: u64 = 40;
const LONG_ANNEALING_PARTS: u64 = 3;
/// The steps of short and long annealing for each arc, at most, so that a small graph is not kept from its proof.
const ANNEALING_STEPS_PER_ARC: [u64; 2] = [40, 20_000];

pub(crate) fn search(
    subgraph: &Subgraph,
    rules: &Rules,
    mut rng: Rng,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    let (greedy_steps, proof_steps) = (budget.part(GREEDY_PARTS), budget.part(SHORT_PROOF_PARTS));
    let [short, long] = ANNEALING_STEPS_PER_ARC.map(|steps| steps * subgraph.arc_count() as u64);
    let (short, long) = (short.min(budget.part(SHORT_ANNEALING_PARTS)), long.min(budget.part(LONG_ANNEALING_PARTS)));

    let mut forward = BestFirst::new(subgraph, rules, budget)?;
    forward.guess(&QUICK_PASSES, greedy_steps, incumbent, budget)?;
    annealing::improve(subgraph, rules, short, &mut rng, incumbent, budget)?;
    if budget.attempt(proof_steps, |budget| forward.prove(incumbent, budget))?.is_some() {
        return Ok(());
    }

    let (reversed, forward_bound) = (subgraph.reversed(), incumbent.lower_bound);
    let mut backward = BestFirst::new(&reversed, rules, budget)?;
    backward.guess(&QUICK_PASSES, greedy_steps, incumbent, budget)?;
    if budget.attempt(proof_steps, |budget| backward.prove(incumbent, budget))?.is_some() {
        return Ok(());
    }

    annealing::improve(subgraph, rules, long, &mut rng, incumbent, budget)?;
    let [mut better, mut worse] =
        if incumbent.lower_bound > forward_bound { [backward, forward] } else { [forward, backward] };
    better.guess(&THOROUGH_PASSES, greedy_steps, incumbent, budget)?;
    worse.guess(&THOROUGH_PASSES, greedy_steps, incumbent, budget)?;
    match budget.attempt(budget.left() / 3 * 2, |budget| better.prove(incumbent, budget))? {
        Some(()) => Ok(()),
        None => worse.prove(incumbent, budget),
    }
}
