//! Minimum timeline cover: when was each node active?
//!
//! Each node gets one interval, or a few, and every contact, which is an edge at one of its times, must
//! lie in an interval of one of its ends, or of both. The sum of the spans, or the longest, is to be least.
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

pub use options::{Method, Objective, Options, Present};
pub use solution::{Activity, Changes, Solution};
pub use solve::kernel::{Kernel, kernel};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, note_if_stopped};
use crate::store::Graph;
use instance::Instance;
use solve::{both, several, single};

impl Solver for Options {
    type Solution = Solution;
    type View = live::View;

    fn search(&self) -> &Search {
        &self.search
    }

    fn validate(&self) -> Result<(), SolveError> {
        let is_for_comparison = matches!(self.method, Method::LpRounding | Method::Feedback);
        let fault = match (self.present, self.intervals) {
            (_, 0) => "--intervals must be at least 1",
            (Present::Both, _) if is_for_comparison => {
                "lp-rounding and feedback cover a contact by one end; --method auto solves --present both exactly"
            }
            (Present::Either, 2..) if self.method != Method::Auto => {
                "exact, lp-rounding and feedback give a node one interval; --intervals above 1 needs --method auto"
            }
            _ if is_for_comparison && self.objective == Objective::Max => {
                "lp-rounding and feedback only minimise the total span; --method auto solves --objective max exactly"
            }
            _ => return Ok(()),
        };
        Err(SolveError::Options(fault.into()))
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
        let mut solution = match (self.present, self.intervals) {
            (Present::Both, _) => Solution::new(graph, self.objective, &both::solve(self, &instance)),
            (Present::Either, 1) => Solution::new(graph, self.objective, &single::solve(self, instance, control)?),
            (Present::Either, _) => Solution::new(graph, self.objective, &several::solve(self, instance, control)),
        };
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
