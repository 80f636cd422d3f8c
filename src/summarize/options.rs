//! What a summary is asked to be.

use std::fmt::{self, Display};
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Deserializer, Serialize};

use super::Utility;
use crate::json;
use crate::problem::{CountRange, Field, Keyed, NameSchema, OneOrSeveral, SolveError, choices, options};

const WIDEST_RADIUS: usize = 5;

options! {
    /// Whom to shortlist, and by how many patterns.
    ///
    /// ```
    /// use equigraph::summarize::Options;
    ///
    /// let options = Options::new("gender").bounds("F", 8..=12).bounds("M", 8..=12).size(20).patterns(10);
    /// assert_eq!(serde_json::to_value(options)?["bounds"]["F"][1], 12);
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    pub struct Options for summarize {
        required {
            /// The node attribute whose values are the groups; with several, their combinations
            #[arg(value_name = "ATTR[,ATTR]")]
            group_by: AttrNames;
        }
        /// How many of a group to select, as in F=40..60; only the groups named take part
        #[arg(value_name = "GROUP=LOW..HIGH")]
        bounds: Vec<Keyed<CountRange>>;
        /// Without --bounds: each group's share, give or take 20% [default: equal]
        fairness: Option<Fairness>;
        /// The most nodes to select
        #[arg(value_name = "N")]
        size: usize = 100;
        /// The most patterns to use; 0 for no limit
        #[arg(value_name = "K")]
        patterns: usize = 20;
        /// How many hops patterns and the neighbourhood reach, from 1 to 5
        #[arg(value_name = "HOPS")]
        radius: usize = 1;
        /// What to maximise: the distinct (in-)neighbours of the selection, or the sum of an attribute
        #[arg(value_name = "coverage|sum:ATTR")]
        utility: Objective = Objective::Coverage => by_hand;
        /// The attributes that patterns may test [default: all but identifiers and free text]
        #[arg(value_name = "A,B", value_delimiter = ',')]
        pattern_attrs: Option<Vec<String>>;
        /// Say which pattern selects this node, or which is nearest and what the node lacks
        #[arg(value_name = "NODE")]
        explain: Option<String>;
        /// Rebuild the neighbourhood from the patterns and corrections, and list its edges
        expand: bool;
        /// How to search
        #[arg(value_enum)]
        method: Method = Method::Auto;
    }
}

choices! {
    /// How the shortlist and its patterns are found.
    pub enum Method {
        /// The same as patterns-first
        #[default]
        Auto,
        /// Picks patterns by the utility of their matches, so that exceptions are rare
        PatternsFirst,
        /// APXFGS: picks nodes greedily, then describes as many of them as it can
        NodesFirst,
        /// Online-APXFGS: one pass over the nodes, with swaps
        Online,
    }
}

choices! {
    /// What a group's share of the shortlist is, where no bounds are given.
    pub enum Fairness {
        /// The same for every group
        #[default]
        Equal,
        /// Its share of the nodes that have a group
        Proportional,
    }
}

/// The utility as a query names it.
#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Objective {
    #[default]
    Coverage,
    Sum(String),
    Custom(Arc<dyn Utility>),
}

impl FromStr for Objective {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.strip_prefix("sum:") {
            Some(attr) if !attr.trim().is_empty() => Ok(Self::Sum(attr.trim().to_owned())),
            _ if text == "coverage" => Ok(Self::Coverage),
            _ if text == "custom" => Err("a custom utility is code, which a saved query cannot hold: \
                                          pass it to Options::utility, or use coverage or sum:ATTR"),
            _ => Err("expected coverage, or sum: and an attribute, as in sum:views"),
        }
    }
}

impl TryFrom<String> for Objective {
    type Error = &'static str;

    fn try_from(text: String) -> Result<Self, Self::Error> {
        text.parse()
    }
}

impl From<Objective> for String {
    fn from(objective: Objective) -> Self {
        format!("{objective:?}")
    }
}

impl fmt::Debug for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coverage => out.write_str("coverage"),
            Self::Sum(attr) => write!(out, "sum:{attr}"),
            Self::Custom(_) => out.write_str("custom"),
        }
    }
}

impl Display for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Debug::fmt(self, out)
    }
}

impl Field for Objective {
    type Json = String;
}

/// Attribute names with commas between them, or in JSON also a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AttrNames(pub(crate) String);

impl From<&str> for AttrNames {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl Field for AttrNames {
    type Json = OneOrSeveral<NameSchema>;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(json::names(deserializer)?.join(",")))
    }
}

impl Options {
    /// Groups nodes by this attribute, or by the combinations of several: `"gender,class"`.
    pub fn new(group_by: impl Display) -> Self {
        Self::with_defaults(AttrNames(group_by.to_string()))
    }

    /// Maximises the sum of a numeric attribute instead of coverage. A node without it counts 0.
    #[must_use]
    pub fn sum(mut self, attr: impl Display) -> Self {
        self.utility = Objective::Sum(attr.to_string());
        self
    }

    /// Maximises a function of your own instead of coverage; see [`Utility`].
    #[must_use]
    pub fn utility(mut self, utility: impl Utility + 'static) -> Self {
        self.utility = Objective::Custom(Arc::new(utility));
        self
    }

    pub(super) fn group_attrs(&self) -> impl Iterator<Item = &str> {
        self.group_by.0.split(',').map(str::trim)
    }

    /// The attributes that patterns may test, if the query says.
    pub(super) fn testable(&self) -> Option<impl Iterator<Item = &str>> {
        Some(self.pattern_attrs.as_ref()?.iter().flat_map(|names| names.split(',')).filter(|name| !name.is_empty()))
    }

    pub(super) fn check(&self) -> Result<(), SolveError> {
        let complaint = if self.group_attrs().any(str::is_empty) {
            format!("--group-by needs attribute names, as in gender or gender,class, not {:?}", self.group_by.0)
        } else if self.size == 0 {
            "--size must be at least 1".to_owned()
        } else if !(1..=WIDEST_RADIUS).contains(&self.radius) {
            format!("--radius must be from 1 to {WIDEST_RADIUS}, not {}", self.radius)
        } else if self.fairness.is_some() && !self.bounds.is_empty() {
            "--fairness derives the bounds that --bounds states: give one or the other".to_owned()
        } else {
            return Keyed::check_bounds(&self.bounds);
        };
        Err(SolveError::Options(complaint))
    }
}
