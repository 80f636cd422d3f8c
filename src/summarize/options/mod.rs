//! What a summary is asked to be.

mod utility;
mod values;

use std::fmt::Display;
use std::sync::Arc;

pub(crate) use utility::Objective;
pub use utility::Utility;
pub(crate) use values::{Among, AttrNames, Saved};

use super::Solution;
use crate::problem::{CountRange, Keyed, SolveError, choices, options};

/// Each point of a curve is a search of its own.
pub(crate) const LONGEST_CURVE: usize = 200;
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
        /// Group a numeric attribute into bands at these values: under-1000, 1000-2000 and 2000+
        #[arg(value_name = "1000,2000", value_delimiter = ',')]
        bands: Vec<f64> => by_hand;
        /// The most nodes to select
        #[arg(value_name = "N")]
        size: usize = 100;
        /// The most patterns to use, 0 for no limit; a further one is used only if it earns its place
        #[arg(value_name = "K")]
        patterns: usize = 20;
        /// How many hops patterns and the neighbourhood reach, from 1 to 5
        #[arg(value_name = "HOPS")]
        radius: usize = 1;
        /// Also show the best summary with 1, 2, 3, ... patterns: what each further rule buys
        curve: bool;
        /// What to maximise: the distinct (in-)neighbours of the list, the sum of an attribute, or the spread of
        /// a cascade that crosses each edge with probability P
        #[arg(value_name = "coverage|sum:ATTR|cascade:P")]
        utility: Objective = Objective::Coverage => by_hand;
        /// Count only nodes of this label as reached
        #[arg(value_name = "LABEL")]
        audience: Option<String>;
        /// First raise the least share that is reached of any group, then the total
        even_reach: bool;
        /// A node that must be on the list, even if --among leaves it out; may repeat
        #[arg(value_name = "NODE")]
        include: Vec<String>;
        /// A node that must not be on the list; may repeat
        #[arg(value_name = "NODE")]
        exclude: Vec<String>;
        /// Who is eligible; may repeat, for any of one attribute's values and all of the attributes
        #[arg(value_name = "ATTR=VALUE")]
        among: Vec<Among> => by_hand;
        /// Score the shortlist and rules of a result saved with --json on this graph, instead of choosing any
        #[arg(value_name = "RESULT", value_parser = Saved::read_file)]
        evaluate: Option<Saved> => by_hand;
        /// For a view: keep the members while they serve, at the price of exceptions
        steady: bool;
        /// The attributes that patterns may test; A:category or A:number says how [default: all but identifiers
        /// and free text]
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
        /// Online-APXFGS: one pass over the nodes, with swaps. As a view, Inc-FGS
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

    /// Maximises the expected spread, seeds included, of a cascade that crosses each edge with this probability.
    #[must_use]
    pub fn cascade(mut self, probability: f64) -> Self {
        self.utility = Objective::Cascade(probability);
        self
    }

    /// Groups a numeric attribute into bands at these ascending values. A band holds its lower end.
    #[must_use]
    pub fn bands(mut self, edges: impl IntoIterator<Item = impl Into<f64>>) -> Self {
        self.bands = edges.into_iter().map(Into::into).collect();
        self
    }

    /// Makes only nodes with this value eligible. Several values of one attribute are alternatives, and
    /// several attributes must all hold.
    #[must_use]
    pub fn among(mut self, attr: impl Display, value: impl Display) -> Self {
        self.among.push(Among { attr: attr.to_string(), value: value.to_string() });
        self
    }

    /// Scores the shortlist and the rules of an earlier summary, instead of choosing any.
    #[must_use]
    pub fn evaluate(mut self, saved: &Solution) -> Self {
        self.evaluate = Some(Saved::new(saved.selected.clone(), saved.patterns.clone()));
        self
    }

    pub(crate) fn group_attrs(&self) -> impl Iterator<Item = &str> {
        self.group_by.0.split(',').map(str::trim)
    }

    /// The attributes that patterns may test, if the query says, each with its scale if it says that too.
    pub(crate) fn testable(&self) -> Option<impl Iterator<Item = (&str, Option<Scale>)>> {
        let names = self.pattern_attrs.as_ref()?.iter().flat_map(|names| names.split(','));
        Some(names.filter(|name| !name.is_empty()).map(|name| match name.rsplit_once(':') {
            Some((name, "category")) => (name, Some(Scale::Category)),
            Some((name, "number")) => (name, Some(Scale::Number)),
            _ => (name, None),
        }))
    }

    /// The name of a band, from 0 for the lowest.
    pub(crate) fn band_name(&self, band: usize) -> String {
        let edge = |band: usize| self.bands.get(band).map(|edge| edge + 0.0);
        match (band.checked_sub(1).and_then(edge), edge(band)) {
            (Some(low), Some(high)) => format!("{low}-{high}"),
            (Some(low), None) => format!("{low}+"),
            (None, high) => format!("under-{}", high.unwrap_or_default()),
        }
    }

    pub(crate) fn check(&self) -> Result<(), SolveError> {
        let complaint = if self.group_attrs().any(str::is_empty) {
            format!("--group-by needs attribute names, as in gender or gender,class, not {:?}", self.group_by.0)
        } else if self.size == 0 {
            "--size must be at least 1".to_owned()
        } else if !(1..=WIDEST_RADIUS).contains(&self.radius) {
            format!("--radius must be from 1 to {WIDEST_RADIUS}, not {}", self.radius)
        } else if let Some(name) = self.include.iter().find(|name| self.exclude.contains(name)) {
            format!("both --include and --exclude name {name:?}")
        } else if self.curve && self.patterns > LONGEST_CURVE {
            format!("--curve takes at most --patterns {LONGEST_CURVE}, not {}", self.patterns)
        } else if let Some(complaint) = self.conflict() {
            complaint.to_owned()
        } else {
            self.utility.check()?;
            return Keyed::check_bounds(&self.bounds);
        };
        Err(SolveError::Options(complaint))
    }

    fn conflict(&self) -> Option<&'static str> {
        let is_online = self.method == Method::Online;
        let conflicts = [
            (
                self.fairness.is_some() && !self.bounds.is_empty(),
                "--fairness derives the bounds that --bounds states: give one or the other",
            ),
            (
                !self.bands.iter().all(|edge| edge.is_finite()) || !self.bands.is_sorted_by(|a, b| a < b),
                "--bands needs ascending numbers, as in 1000,2000",
            ),
            (
                self.even_reach && !matches!(self.utility, Objective::Coverage),
                "--even-reach evens out who is next to the list, so it needs --utility coverage",
            ),
            (self.even_reach && is_online, "--method online cannot look ahead as --even-reach must: use another"),
            (self.steady && is_online, "--method online has its own rule for swaps: leave out --steady"),
            (self.curve && self.evaluate.is_some(), "--evaluate chooses no rules, so it has no --curve"),
        ];
        conflicts.into_iter().find_map(|(holds, complaint)| holds.then_some(complaint))
    }
}

/// Whether an attribute is tested by its values or by ranges.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Scale {
    Category,
    Number,
}
