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
pub(super) const QUICK_PASSES: [Greediness; 2] =
    [Greediness { greed: 8.0, breadth: 4 }, Greediness { greed: 1.0, breadth: 16 }];
/// Greedy passes for when the first exact rounds prove nothing. Each finds shorter paths than the last, if any.
pub(super) const THOROUGH_PASSES: [Greediness; 3] = [
    Greediness { greed: 4.0, breadth: 512 },
    Greediness { greed: 0.5, breadth: 256 },
    Greediness { greed: 0.1, breadth: 1024 },
];

/// The search from one end, which keeps the cycles that it has forbidden from call to call.
pub(super) struct BestFirst<'a> {
    heuristic: Heuristic<'a>,
    cycles: ForbiddenCycles,
}

impl<'a> BestFirst<'a> {
    pub(super) fn new(subgraph: &'a Subgraph, rules: &'a Rules, budget: &mut Budget) -> Result<Self, Limit> {
        Ok(Self {
            heuristic: Heuristic::new(subgraph, rules, budget)?,
            cycles: ForbiddenCycles::new(subgraph.node_count()),
        })
    }

    /// Makes a greedy pass of at most so many steps with each of the settings.
    pub(super) fn guess(
        &self,
        settings: &[Greediness],
        steps: u64,
        incumbent: &mut Incumbent,
        budget: &mut Budget,
    ) -> Result<(), Limit> {
        for &greediness in settings {
            let mode = Mode::Greedy(Greedy::new(greediness, self.heuristic.subgraph.node_count()));
            budget.attempt(steps, |budget| Pass::new(&self.heuristic, mode).run(incumbent, budget))?;
        }
        Ok(())
    }

    /// Makes exact rounds until the incumbent is proven shortest, or it is proven that there is none.
    pub(super) fn prove(&mut self, incumbent: &mut Incumbent, budget: &mut Budget) -> Result<(), Limit> {
        while !incumbent.is_settled() {
            let walks = Pass::new(&self.heuristic, Mode::Exact(&self.cycles)).run(incumbent, budget)?;
            if walks.is_empty() {
                break;
            }
            for walk in walks {
                self.cycles.forbid_those_of(&walk, budget)?;
            }
        }
        Ok(())
    }
}
