//! Minimum timeline cover: when was each node active?
//!
//! Each node gets at most one interval, and every contact, which is an edge at one of its times, must
//! lie in the interval of one of its ends. The sum of the spans, or the longest, is to be least.
//!
//! ```
//! use equigraph::{Event, Graph, timeline};
//!
//! let mut graph = Graph::new();
//! for (src, dst, time) in [("ann", "bob", 10), ("ann", "bob", 20), ("ann", "bob", 90), ("bob", "cy", 95)] {
//!     graph.apply(Event::edge(src, dst).time(time))?;
//! }
//! let solution = graph.solve(&timeline::Options::new())?.into_solution()?;
//! assert_eq!((solution.total_span, solution.optimal), (10.0, true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

// The stages, in order. Each uses only those before it.
mod instance;

mod reduce;

mod cover;

mod bound;

mod search;

mod solve;

// What every problem has.
mod live;
mod options;
mod solution;
#[cfg(test)]
mod tests;
mod verify;

pub use options::{Method, Objective, Options};
pub use solution::{Activity, Changes, Solution};
pub use solve::kernel::{Kernel, kernel};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, note_if_stopped};
use crate::store::Graph;
use instance::Instance;
use solve::batch;

impl Solver for Options {
    type Solution = Solution;
    type View = live::View;

    fn search(&self) -> &Search {
        &self.search
    }

    fn validate(&self) -> Result<(), SolveError> {
        if self.objective == Objective::Max && matches!(self.method, Method::LpRounding | Method::Feedback) {
            return Err(SolveError::Options(
                "lp-rounding and feedback only minimise the total span; --method auto solves --objective max exactly"
                    .into(),
            ));
        }
        Ok(())
    }

    fn solve(&self, graph: &Graph, control: &Control) -> Result<Outcome<Solution>, SolveError> {
        if graph.now().is_none() {
            return Err(SolveError::Missing(format!(
                "a timeline needs times, and no edge has one (edges read: {}); name the time column, as in \
                 --columns src,dst,time or --columns src=sender,dst=recipient,time=sent, or give events a \"time\"",
                graph.edge_count()
            )));
        }
        let instance = Instance::of(graph);
        let shares_times = instance.contacts.windows(2).any(|pair| pair[0].time == pair[1].time);
        let mut solution = Solution::new(graph, self.objective, &batch::solve(self, instance, control)?);
        let caveat = match self.method {
            Method::Exact => {
                Some("the exact search ran out of work before it proved this answer; --effort gives it more")
            }
            Method::Feedback if shares_times => {
                Some("some contacts share a time, so the factor 4(T - 1) does not apply")
            }
            _ => None,
        };
        if !solution.optimal {
            solution.notes.extend(note_if_stopped(control).or(caveat.map(str::to_owned)));
        }
        Ok(Outcome::Solved(solution))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        match outcome {
            Outcome::Solved(solution) => verify::check(self, graph, solution),
            Outcome::Infeasible(_) => Err(Flaw("called infeasible, but every graph has a timeline".to_owned())),
            Outcome::Unknown(_) => Ok(()),
        }
    }
}
