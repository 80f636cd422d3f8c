//! What to solve, and by which method.

use std::collections::BTreeSet;
use std::fmt::Display;

use crate::problem::{Keyed, SolveError, choices, options};

const DEFAULT_ALPHA: f64 = 0.5;
const DEFAULT_EPSILON: f64 = 0.01;
/// Counting the terminals that each node reaches takes a pass over the plan for every 64 of them.
const MOST_COUNTED_TERMINALS: usize = 65_536;

choices! {
    /// How to search for a plan.
    pub enum Method {
        /// Several starts, the tree DP on each one's spanning tree, and local search
        #[default]
        Auto,
        /// The paper's algorithm: a random tree embedding, the exact DP, and projection
        TreeDp,
        /// The same with counts in geometric buckets, which may miss a quota by a known factor
        Bicriteria,
        /// Baseline: shortest paths to the nearest members, whatever their group; may miss quotas
        Greedy,
        /// Baseline: shortest paths to the nearest members of the groups that are still short
        Closest,
        /// Baseline: shortest paths to the nearest member of each group in turn
        Alternating,
    }
}

choices! {
    /// Which way the data travels.
    pub enum Direction {
        /// Collect at the terminals
        #[default]
        To,
        /// Spread from the terminals
        From,
    }
}

options! {
    /// Who must get through, and to where.
    ///
    /// ```
    /// use equigraph::schedule::{Direction, Options};
    ///
    /// // Two servers must both reach 80% of every area, and all 12 nodes of the coast.
    /// let options = Options::new("area", ["east", "west"]).reach(2).direction(Direction::From);
    /// let options = options.alpha(0.8).quota("coast", 12);
    /// # assert_eq!(serde_json::to_value(options).unwrap()["quota"]["coast"], 12);
    /// ```
    #[derive(PartialEq)]
    pub struct Options for schedule {
        required {
            /// The node attribute whose values are the groups
            #[arg(value_name = "ATTR")]
            group_by: String;
            /// A node that collects or spreads the data; may repeat
            #[arg(value_name = "NODE")]
            terminal: Vec<String>;
        }
        /// Split the attribute at this text, so that a node can be in several groups
        #[arg(value_name = "TEXT")]
        group_separator: Option<String>;
        /// The share of each group that must get through, rounded up [default: 0.5 without --quota]
        #[arg(value_name = "SHARE")]
        alpha: Option<f64>;
        /// How many of one group must get through, in place of --alpha; may repeat. Groups without a quota then
        /// need none, unless --alpha is given too
        #[arg(value_name = "GROUP=COUNT")]
        quota: Vec<Keyed<usize>>;
        /// How many terminals a node must reach to count; a terminal reaches itself
        #[arg(value_name = "N")]
        reach: usize = 1;
        /// A deadline: no activation comes after this round
        #[arg(value_name = "R")]
        max_rounds: Option<usize>;
        /// Which way the data travels
        #[arg(value_enum)]
        direction: Direction = Direction::To;
        /// How to search for a plan
        #[arg(value_enum)]
        method: Method = Method::Auto;
        /// For bicriteria: counts within a factor of 1 + this share a bucket [default: 0.01]
        #[arg(value_name = "NUMBER")]
        epsilon: Option<f64>;
        /// For bicriteria: leave a quota short, within the reported factor, instead of topping it up
        allow_shortfall: bool;
    }
}

impl Options {
    /// Half of each group, by the values of the attribute `group_by`, must reach one of `terminals`.
    pub fn new(group_by: impl Display, terminals: impl IntoIterator<Item = impl Display>) -> Self {
        Self::with_defaults(group_by.to_string(), terminals.into_iter().map(|name| name.to_string()).collect())
    }

    /// The nodes required of a group of this size that has no quota.
    pub(super) fn share_of(&self, size: usize) -> usize {
        let alpha = self.alpha.unwrap_or(if self.quota.is_empty() { DEFAULT_ALPHA } else { 0.0 });
        // In binary, 0.07 times 100 is a little over 7.
        (alpha * size as f64 * (1.0 - 4.0 * f64::EPSILON)).ceil() as usize
    }

    /// The groups that an attribute's value names, each once.
    pub(super) fn groups_in<'a>(&self, value: &'a str) -> BTreeSet<&'a str> {
        match &self.group_separator {
            Some(separator) => value.split(separator).map(str::trim).filter(|part| !part.is_empty()).collect(),
            None => BTreeSet::from([value]),
        }
    }

    pub(super) fn bucket_width(&self) -> f64 {
        self.epsilon.unwrap_or(DEFAULT_EPSILON)
    }

    pub(super) fn check(&self) -> Result<(), SolveError> {
        let terminals = self.terminal.iter().collect::<BTreeSet<_>>().len();
        let fault = if terminals == 0 {
            "name at least one --terminal".to_owned()
        } else if let Some(alpha) = self.alpha.filter(|alpha| !(0.0..=1.0).contains(alpha)) {
            format!("--alpha is a share from 0 to 1, such as 0.5, not {alpha}; --quota GROUP=COUNT takes a count")
        } else if !(1..=terminals).contains(&self.reach) {
            format!("--reach must be from 1 to the number of terminals, which is {terminals}, not {}", self.reach)
        } else if self.reach > 1 && terminals > MOST_COUNTED_TERMINALS {
            format!("--reach above 1 takes at most {MOST_COUNTED_TERMINALS} terminals, not {terminals}")
        } else if self.max_rounds == Some(0) {
            "--max-rounds must be at least 1, as rounds start at 1".to_owned()
        } else if self.group_separator.as_deref() == Some("") {
            "--group-separator must not be empty".to_owned()
        } else if let Some(epsilon) = self.epsilon.filter(|epsilon| !(epsilon.is_finite() && *epsilon > 0.0)) {
            format!("--epsilon must be a number above 0, such as 0.01, not {epsilon}")
        } else if self.allow_shortfall && self.method != Method::Bicriteria {
            "--allow-shortfall needs --method bicriteria".to_owned()
        } else if self.epsilon.is_some() && self.method != Method::Bicriteria {
            "--epsilon needs --method bicriteria".to_owned()
        } else {
            return Keyed::check_distinct(&self.quota, "--quota");
        };
        Err(SolveError::Options(fault))
    }
}
