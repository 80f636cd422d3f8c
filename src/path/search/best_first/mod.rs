//! Exact best-first search for the shortest fair simple path.
//!
//! Takes a subgraph, and leaves in the incumbent the best path and a bound on the optimum. A state is a
//! node with the group counts that matter; states with different counts never stand in for each
//! other, since with lower bounds fewer is not better.
//!
//! Greedy passes find some fair path early. Each exact round finds the shortest fair *walk* that
//! makes none of the cycles seen in earlier rounds. Its length bounds the optimum from below, and if it
//! is a path, it is the optimum. A round is polynomial for a fixed number of groups until cycles are
//! forbidden; the worst case is exponential.

mod counts;
mod cycles;
mod greedy;
mod heuristic;
mod labels;
mod pass;

use super::budget::{Budget, Limit};
use super::incumbent::Incumbent;
use crate::path::instance::Rules;
use crate::path::reduce::Subgraph;
use cycles::ForbiddenCycles;
use greedy::{Greediness, Greedy};
use heuristic::Heuristic;
use pass::{Mode, Pass};

/// Greedy passes that take about linear time.
const QUICK_PASSES: [Greediness; 2] = [Greediness { greed: 8.0, breadth: 4 }, Greediness { greed: 1.0, breadth: 16 }];
/// Greedy passes for when the first exact rounds prove nothing.
const THOROUGH_PASSES: [Greediness; 4] = [
    Greediness { greed: 4.0, breadth: 512 },
    Greediness { greed: 0.5, breadth: 256 },
    Greediness { greed: 0.1, breadth: 1024 },
    Greediness { greed: 0.0, breadth: u32::MAX },
];
/// A greedy pass may spend one of so many parts of the budget.
const GREEDY_PARTS: u64 = 12;
/// The first exact rounds may spend one of so many parts.
const FIRST_ROUNDS_PARTS: u64 = 20;

pub(crate) fn search(
    subgraph: &Subgraph,
    rules: &Rules,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    let heuristic = Heuristic::new(subgraph, rules, budget)?;
    let mut cycles = ForbiddenCycles::new(subgraph.node_count());
    greedy_passes(&heuristic, &QUICK_PASSES, incumbent, budget)?;
    if budget.attempt(FIRST_ROUNDS_PARTS, |budget| exact_rounds(&heuristic, &mut cycles, incumbent, budget))?.is_some()
    {
        return Ok(());
    }
    greedy_passes(&heuristic, &THOROUGH_PASSES, incumbent, budget)?;
    exact_rounds(&heuristic, &mut cycles, incumbent, budget)
}

fn greedy_passes(
    heuristic: &Heuristic,
    settings: &[Greediness],
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    for &greediness in settings {
        let pass = Pass::new(heuristic, Mode::Greedy(Greedy::new(greediness, heuristic.subgraph.node_count())));
        budget.attempt(GREEDY_PARTS, |budget| pass.run(incumbent, budget))?;
    }
    Ok(())
}

fn exact_rounds(
    heuristic: &Heuristic,
    cycles: &mut ForbiddenCycles,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    while !incumbent.is_settled() {
        let walks = Pass::new(heuristic, Mode::Exact(cycles)).run(incumbent, budget)?;
        if walks.is_empty() {
            break;
        }
        for walk in walks {
            cycles.forbid_those_of(&walk, budget)?;
        }
    }
    Ok(())
}
