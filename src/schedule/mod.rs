//! Fair minimum labeling: which links to activate, and when, so that every group gets through.
//!
//! An activation wakes one link for one round, at the cost of its weight. A node gets through if a
//! path of strictly increasing rounds joins it to the terminals. A plan gets each group's quota
//! through as cheaply as it can, and comes with a lower bound on what any plan costs.
//!
//! ```
//! use equigraph::{Event, Graph, schedule};
//!
//! let mut graph = Graph::new();
//! for (sensor, area) in [("a", "near"), ("b", "near"), ("c", "far")] {
//!     graph.apply(Event::node(sensor).attr("area", area))?;
//! }
//! for (src, dst) in [("a", "server"), ("b", "server"), ("c", "b")] {
//!     graph.apply(Event::edge(src, dst))?;
//! }
//! let plan = graph.solve(&schedule::Options::new("area", ["server"]).alpha(0.5))?.into_solution()?;
//! let steps: Vec<_> = plan.activations.iter().map(|step| (step.round, &*step.src, &*step.dst)).collect();
//! assert_eq!(steps, [(1, "c", "b"), (2, "b", "server")]);
//! assert_eq!((plan.cost, plan.lower_bound), (2.0, 2.0));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod options;
mod solution;

// The stages, each of which uses only those before it.
mod network;

mod instance;

mod tables;

mod editor;

mod bound;

mod choose;

mod rounds;

mod plan;

mod live;
#[cfg(test)]
mod tests;
mod verify;

use instance::setting::Setting;
pub use options::{Direction, Method, Options};
use plan::{Plan, report};
pub use solution::{Activation, Changes, Group, Solution};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, lookup, note_if_stopped};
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
        for name in &self.terminal {
            lookup::node(graph, name, "--terminal")?;
        }
        let setting = Setting::read(self, graph)?;
        if let Some(reason) = setting.obstacle() {
            return Ok(Outcome::Infeasible(reason));
        }
        let plan = Plan::solve(&setting, self, graph, control)?;
        let mut solution = report::solution(&setting, self, graph, &plan, &[]);
        solution.notes.extend(note_if_stopped(control));
        Ok(Outcome::Solved(solution))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        verify::verify(self, graph, outcome)
    }
}
