//! What to ask for: the ends, the groups and the rules.

use std::collections::BTreeSet;
use std::fmt::Display;

use crate::problem::{CountRange, Keyed, SolveError, choices, options};

choices! {
    /// How to look for the path. All methods are exact when they finish.
    pub enum Method {
        /// Among shortest paths, dynamic programming over group counts; otherwise best-first search
        #[default]
        Auto,
        /// Best-first search, also among shortest paths
        BestFirst,
        /// Representative families: randomized, for paths of up to 20 nodes
        Representative,
    }
}

options! {
    /// The path to find. Rules combine; with none, all groups must be equally frequent.
    ///
    /// ```
    /// let options = equigraph::path::Options::new("ann", "zoe", "gender").max_spread(1).bounds("F", 2..=4);
    /// assert_eq!(serde_json::to_value(&options)?["bounds"]["F"][1], 4);
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub struct Options for path {
        required {
            /// The node where the path starts
            #[arg(value_name = "NODE")]
            from: String;
            /// The node where the path ends
            #[arg(value_name = "NODE")]
            to: String;
            /// The node attribute whose values are the groups
            #[arg(value_name = "ATTR")]
            group_by: String;
        }
        /// Only these values are groups; other nodes count for none
        #[arg(value_name = "A,B", value_delimiter = ',')]
        groups: Vec<String>;
        /// Most frequent group less the least frequent, at most [default: 0 if no other rule is given]
        #[arg(value_name = "D")]
        max_spread: Option<usize>;
        /// Most frequent group at most Q times the least frequent
        #[arg(value_name = "Q")]
        max_ratio: Option<f64>;
        /// Most frequent group less the second most frequent, at most
        #[arg(value_name = "D")]
        max_margin: Option<usize>;
        /// Each group's share of the path within this of its share of the graph; 0.1 is ten points
        #[arg(value_name = "TOLERANCE")]
        proportional: Option<f64>;
        /// How many nodes of a group the path has, as in F=1..3; may repeat
        #[arg(value_name = "GROUP=LOW..HIGH")]
        bounds: Vec<Keyed<CountRange>>;
        /// Take only contacts whose times rise from hop to hop, so that news could travel the path
        timed: bool;
        /// Also give the least length for each spread, which shows what fairness costs
        curve: bool;
        /// Allow no detour: choose among the shortest paths
        shortest: bool;
        /// Allow no path longer than this [default: any length]
        #[arg(value_name = "L")]
        max_length: Option<f64>;
        /// How to look for the path
        #[arg(value_enum)]
        method: Method = Method::Auto;
    }
}

impl Options {
    /// A path between two nodes, on which the values of the attribute `group_by` are the groups.
    pub fn new(from: impl Display, to: impl Display, group_by: impl Display) -> Self {
        Self::with_defaults(from.to_string(), to.to_string(), group_by.to_string())
    }

    /// The limit on the spread: the one given, or 0 if there is no rule at all.
    pub(super) fn spread(&self) -> Option<usize> {
        let has_other_rule = self.max_ratio.is_some()
            || self.max_margin.is_some()
            || self.proportional.is_some()
            || !self.bounds.is_empty();
        self.max_spread.or((!has_other_rule).then_some(0))
    }

    /// The query for one point of the curve: the same, with this limit on the spread.
    pub(super) fn at_spread(&self, spread: usize) -> Self {
        Self { max_spread: Some(spread), curve: false, ..self.clone() }
    }

    /// The rules in force, as they would be typed.
    pub(crate) fn rules_text(&self) -> String {
        let relative = [
            self.spread().map(|spread| format!("--max-spread {spread}")),
            self.max_ratio.map(|ratio| format!("--max-ratio {ratio}")),
            self.max_margin.map(|margin| format!("--max-margin {margin}")),
            self.proportional.map(|tolerance| format!("--proportional {tolerance}")),
        ];
        let bounds = self
            .bounds
            .iter()
            .map(|Keyed { group, value }| format!("--bounds {group}={}..{}", value.lower, value.upper));
        relative.into_iter().flatten().chain(bounds).collect::<Vec<_>>().join(" ")
    }

    pub(super) fn check(&self) -> Result<(), SolveError> {
        let numbers = [
            ("--max-ratio", self.max_ratio, 1.0..=f64::MAX, "a number of at least 1"),
            ("--proportional", self.proportional, 0.0..=1.0, "from 0 to 1 (0.1 allows ten percentage points)"),
            ("--max-length", self.max_length, 0.0..=f64::MAX, "a number of at least 0"),
        ];
        for (option, value, range, expected) in numbers {
            if let Some(value) = value.filter(|value| !range.contains(value)) {
                return Err(SolveError::Options(format!("{option} must be {expected}, not {value}")));
            }
        }
        if self.shortest && self.max_length.is_some() {
            return Err(SolveError::Options("--shortest and --max-length both limit the length: give one".into()));
        }
        if self.timed && self.method == Method::Representative {
            return Err(SolveError::Options(
                "--method representative ignores times: --timed needs --method auto".into(),
            ));
        }
        Keyed::check_bounds(&self.bounds)?;
        self.check_groups()
    }

    fn check_groups(&self) -> Result<(), SolveError> {
        let mut listed = BTreeSet::new();
        if let Some(group) = self.groups.iter().find(|&group| !listed.insert(group)) {
            return Err(SolveError::Options(format!("--groups names the group {group:?} twice")));
        }
        match self.bounds.iter().find(|entry| !listed.is_empty() && !listed.contains(&entry.group)) {
            Some(Keyed { group, .. }) => {
                Err(SolveError::Options(format!("--bounds names the group {group:?}: add it to --groups")))
            }
            None => Ok(()),
        }
    }
}
