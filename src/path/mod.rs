//! A short path on which the groups are fairly represented.
//!
//! The answer is the shortest simple path between two nodes that meets every rule given, both ends
//! counted. Weights are lengths. The problem is NP-hard, so work and memory are bounded: a search
//! that runs out gives its best path with [`Solution::optimal`] unset, or `Unknown`.
//!
//! ```
//! use equigraph::{Event, Graph, path};
//!
//! let mut graph = Graph::new();
//! for (name, kind) in [("bay", "beach"), ("cove", "beach"), ("peak", "hike"), ("ridge", "hike")] {
//!     graph.apply(Event::node(name).attr("kind", kind))?;
//! }
//! for (src, dst) in [("bay", "cove"), ("bay", "peak"), ("peak", "ridge"), ("ridge", "cove")] {
//!     graph.apply(Event::edge(src, dst))?;
//! }
//! let tour = graph.solve(&path::Options::new("bay", "cove", "kind"))?.into_solution()?;
//! assert_eq!(tour.path, ["bay", "peak", "ridge", "cove"]);
//! assert_eq!((tour.length, tour.shortest_length, tour.optimal), (3.0, 1.0, true));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! [`balanced_independent_set`] applies the same idea of fairness to any matroid.

// The stages, in order. Each uses only those before it.
mod instance;

mod reduce;

mod search;

mod solve;

mod matroid;

// What every problem has.
mod live;
mod options;
mod solution;
#[cfg(test)]
mod tests;
mod verify;

pub use matroid::balanced_independent_set;
pub use options::{Method, Options};
pub use solution::{Changes, CurvePoint, Solution, Stop};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver};
use crate::store::Graph;

impl Solver for Options {
    type Solution = Solution;
    type View = live::View;

    fn search(&self) -> &Search {
        &self.search
    }

    fn validate(&self) -> Result<(), SolveError> {
        self.check()
    }

    fn solve(&self, graph: &Graph, control: &Control) -> Result<Outcome<Solution>, SolveError> {
        let instance = instance::Instance::new(graph, self)?;
        let outcome = solve::answer(graph, self, &instance, None, control)?;
        Ok(outcome.map(|found| Solution::new(graph, self, &instance, &found)))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        verify::verify(graph, self, outcome)
    }
}
