//! Fair group summaries: a shortlist that gives every group its share, and patterns that say who is on it.
//!
//! ```
//! use equigraph::generate::{Family, Generator};
//! use equigraph::summarize::Options;
//!
//! let school = Generator::new(Family::Contacts).nodes(60).edges(400).graph();
//! let options = Options::new("gender").bounds("F", 4..=6).bounds("M", 4..=6).size(10).patterns(5);
//! let summary = school.solve(&options)?.into_solution()?;
//! assert!((4..=6).contains(&summary.groups["F"].selected));
//! for pattern in &summary.patterns {
//!     println!("{}: {:?}", pattern.text, pattern.matches);
//! }
//! # Ok::<(), equigraph::SolveError>(())
//! ```

// The stages, in order. Each uses only earlier ones.
mod instance;

mod pattern;

mod mine;

mod choose;

mod describe;

#[cfg(feature = "cluster")]
pub(crate) mod kernel;

mod live;
mod options;
mod solution;
#[cfg(test)]
mod tests;
mod verify;

pub(crate) use options::Objective;
pub use options::{Fairness, Method, Options, Utility};
pub use solution::{
    Changes, CurvePoint, Exceptions, Explanation, Group, Interval, Member, Pattern, PatternEdge, PatternNode, Solution,
};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, lookup};
use crate::store::Graph;
use choose::{Budget, Pass, Request, Summary};
use instance::{Degrees, Groups, Instance, Measure};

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
        let groups = Groups::new(graph, self)?;
        check_names(self, graph)?;
        if let Some(reason) = groups.obstacle(graph, self).filter(|_| self.evaluate.is_none()) {
            return Ok(Outcome::Infeasible(reason));
        }
        let instance = Instance { graph, groups: &groups, degrees: &Degrees::new(graph), options: self, control };
        if let Some(saved) = &self.evaluate {
            return describe::evaluate(instance, saved).map(Outcome::Solved);
        }
        let measure = Measure::new(instance)?;
        let pass = (self.method == Method::Online).then(|| Pass::run(instance, &measure));
        let request = Request { budget: Budget::ONCE, rules: Vec::new(), members: &[], pass: pass.as_ref() };
        Ok(Outcome::Solved(describe::solution(instance, &Summary::new(instance, measure, request, None)?, true)))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        verify::check(self, graph, outcome)
    }
}

/// Refuses names that the graph lacks, where a view would do without them until they come.
fn check_names(options: &Options, graph: &Graph) -> Result<(), SolveError> {
    for (name, _) in options.testable().into_iter().flatten() {
        lookup::attribute(graph, name, "--pattern-attrs")?;
    }
    options.explain.iter().try_for_each(|name| lookup::node(graph, name, "--explain").map(drop))?;
    options.exclude.iter().try_for_each(|name| lookup::node(graph, name, "--exclude").map(drop))?;
    options.audience.iter().try_for_each(|label| lookup::node_label(graph, label, "--audience"))
}
