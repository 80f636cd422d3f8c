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

// A solve goes down this list: groups, a pool of candidates, its columns, a method that picks drafts
// through the miner, rules that are confined to the pool, shapes grown from the rules, the report.
mod bound;
mod choose;
mod columns;
mod confine;
mod cover;
mod cypher;
mod describe;
mod explain;
mod gains;
mod groups;
mod grow;
mod live;
mod marks;
mod matcher;
mod miner;
mod nodes_first;
mod online;
mod options;
mod patterns_first;
mod pool;
mod quota;
mod repair;
mod report;
mod rule;
mod schema;
mod sentence;
mod solution;
mod summary;
#[cfg(test)]
mod tests;
mod utility;
mod verify;

pub use options::{Fairness, Method, Options};
pub use solution::{
    Changes, Exceptions, Explanation, Group, Interval, Member, Pattern, PatternEdge, PatternNode, Solution,
};
pub use utility::Utility;

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, lookup};
use crate::store::Graph;
use groups::Groups;
use summary::{Pace, Summary};

/// What every stage of a solve or refresh works from.
#[derive(Clone, Copy)]
struct Scene<'a> {
    graph: &'a Graph,
    groups: &'a Groups,
    options: &'a Options,
    control: &'a Control,
}

impl Scene<'_> {
    /// The most rules that may be used, and that can be of use.
    fn rule_limit(&self) -> usize {
        let places = self.groups.capacity(self.options.size);
        if self.options.patterns == 0 { places } else { places.min(self.options.patterns) }
    }
}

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
        for name in self.testable().into_iter().flatten() {
            lookup::attribute(graph, name, "--pattern-attrs")?;
        }
        if let Some(name) = &self.explain {
            lookup::node(graph, name, "--explain")?;
        }
        if let Some(reason) = groups.obstacle(graph, self) {
            return Ok(Outcome::Infeasible(reason));
        }
        let scene = Scene { graph, groups: &groups, options: self, control };
        Ok(Outcome::Solved(report::solution(scene, &Summary::new(scene, Pace::ONCE, None, &[])?, true)))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        verify::check(self, graph, outcome)
    }
}
