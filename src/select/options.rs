//! What to select.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::json;
use crate::problem::{Field, NameSchema, OneOrSeveral, SolveError, choices, options};

choices! {
    /// How to choose the labels.
    pub enum Method {
        /// The better of the other two, polished by swaps; tree-dp alone on large graphs
        #[default]
        Auto,
        /// Dynamic programming over a tree of sparse cuts; optimal if the graph is a tree
        TreeDp,
        /// Add the node that lets the most flow drain, again and again
        FlowGreedy,
    }
}

choices! {
    /// How to find the sparse cuts of the tree. METIS seeds and draws from the C library's `rand`.
    pub enum Bisect {
        /// Sweep along the Laplacian's second eigenvector
        #[default]
        Fiedler,
        /// The sparsest of several METIS cuts of different sizes
        Metis,
    }
}

choices! {
    /// What kind of value is predicted.
    pub enum PredictAs {
        /// One of the known values, even if they are numbers
        #[default]
        Class,
        /// An amount between the known ones
        Number,
    }
}

choices! {
    /// How classes are predicted.
    pub enum Predictor {
        /// class-mass; poisson if the known nodes are mostly leaves; with many known, the best in a trial
        #[default]
        Auto,
        /// Harmonic interpolation, with each class divided by its total mass
        ClassMass,
        /// Poisson learning: each known node is a source of equal strength
        Poisson,
        /// Plain harmonic interpolation, which needs many known nodes
        Harmonic,
    }
}

/// How much it matters to predict each node. As text: `uniform`, `degree` or `attr:NAME`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
#[non_exhaustive]
pub enum Importance {
    /// Every node counts 1.
    #[default]
    Uniform,
    /// A node counts the weight of its edges.
    Degree,
    /// A node counts the number in this attribute, or 0 without it.
    Attr(String),
}

impl Field for Importance {
    type Json = String;
}

impl FromStr for Importance {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match (text, text.strip_prefix("attr:")) {
            ("uniform", _) => Ok(Self::Uniform),
            ("degree", _) => Ok(Self::Degree),
            (_, Some(name)) if !name.is_empty() => Ok(Self::Attr(name.to_owned())),
            _ => Err(format!("expected uniform, degree or attr:NAME, not {text:?}")),
        }
    }
}

impl fmt::Display for Importance {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Uniform => out.write_str("uniform"),
            Self::Degree => out.write_str("degree"),
            Self::Attr(name) => write!(out, "attr:{name}"),
        }
    }
}

impl TryFrom<String> for Importance {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Importance> for String {
    fn from(importance: Importance) -> Self {
        importance.to_string()
    }
}

/// Node names: a file on the command line, a list elsewhere.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Names(#[serde(deserialize_with = "json::names")] pub(crate) Vec<String>);

impl Field for Names {
    type Json = OneOrSeveral<NameSchema>;
}

impl Names {
    fn new(names: impl IntoIterator<Item = impl fmt::Display>) -> Self {
        Self(names.into_iter().map(|name| name.to_string()).collect())
    }

    /// Reads a name from each line, or the labels and kept nodes of the table that `--csv` wrote.
    #[cfg(feature = "cli")]
    fn read(path: &str) -> Result<Self, String> {
        let text = std::fs::read_to_string(path).map_err(|error| format!("cannot read the file of names: {error}"))?;
        let text = text.trim_start_matches('\u{feff}');
        if !matches!(text.lines().next(), Some("node,role" | "node,role,value,confidence")) {
            return Ok(Self::new(text.lines().map(str::trim).filter(|name| !name.is_empty())));
        }
        // The table guards names that look like formulas with an apostrophe.
        let name = |row: csv::StringRecord| {
            row[0]
                .strip_prefix('\'')
                .filter(|rest| rest.starts_with(['=', '+', '-', '@']))
                .unwrap_or(&row[0])
                .to_owned()
        };
        let rows = csv::Reader::from_reader(text.as_bytes()).into_records();
        let rows = rows.filter(|row| !row.as_ref().is_ok_and(|row| &row[1] == "predicted"));
        rows.map(|row| row.map(name).map_err(|error| error.to_string())).collect::<Result<_, _>>().map(Self)
    }
}

options! {
    /// Which labels to look for, or to score.
    ///
    /// ```
    /// use equigraph::select::Options;
    ///
    /// // Five labels beside the two that are there, and what each of the five buys.
    /// let options = Options::new(5).keep(["ann", "bob"]).curve();
    /// assert_eq!(serde_json::to_value(options)?["keep"][1], "bob");
    /// # Ok::<(), serde_json::Error>(())
    /// ```
    #[derive(PartialEq)]
    pub struct Options for select {
        required {}
        /// Label at most this many nodes
        #[arg(value_name = "K", required_unless_present_any = ["evaluate", "predict"])]
        budget: Option<usize> => by_hand;
        /// How much each node counts: uniform, degree or attr:NAME
        #[arg(value_name = "KIND")]
        importance: Importance = Importance::Uniform;
        /// Nodes that are already labelled, one on each line; they cost no budget
        #[arg(value_name = "FILE", value_parser = Names::read)]
        keep: Option<Names> => by_hand;
        /// Score these labels, one on each line, instead of choosing any
        #[arg(value_name = "FILE", value_parser = Names::read)]
        evaluate: Option<Names> => by_hand;
        /// Predict this node attribute: nodes that have it count as labelled, and the others get a value
        #[arg(value_name = "ATTR")]
        predict: Option<String>;
        /// What kind of value --predict is for [default: class]
        #[arg(value_enum, value_name = "KIND")]
        predict_as: Option<PredictAs>;
        /// How classes are predicted [default: auto]
        #[arg(value_enum)]
        predictor: Option<Predictor>;
        /// Also give psi for each budget up to K
        curve: bool;
        /// Ignore all but the largest connected component
        largest_component: bool;
        /// How to choose the labels
        #[arg(value_enum)]
        method: Method = Method::Auto;
        /// How to find the sparse cuts of the tree
        #[arg(value_enum)]
        bisect: Bisect = Bisect::Fiedler;
        /// The least share of nodes on the smaller side of a cut, up to 0.5; more is faster
        #[arg(value_name = "SHARE")]
        balance: Option<f64>;
    }
}

impl Options {
    /// Chooses at most `budget` labels.
    pub fn new(budget: usize) -> Self {
        Self { budget: Some(budget), ..Self::with_defaults() }
    }

    /// Scores these labels instead of choosing any. The bound is for as many labels.
    pub fn evaluate(labels: impl IntoIterator<Item = impl fmt::Display>) -> Self {
        Self { budget: None, evaluate: Some(Names::new(labels)), ..Self::new(0) }
    }

    /// Names nodes that are already labelled. They cost no budget.
    #[must_use]
    pub fn keep(mut self, labels: impl IntoIterator<Item = impl fmt::Display>) -> Self {
        self.keep = Some(Names::new(labels));
        self
    }

    pub(super) fn check(&self) -> Result<(), SolveError> {
        let fault = match (self.budget, &self.evaluate, self.balance) {
            (None, None, _) if self.predict.is_none() => {
                "give --budget K to choose labels, --evaluate FILE to score your own, or --predict ATTR".to_owned()
            }
            (Some(_), Some(_), _) => {
                "--evaluate scores labels and takes no --budget; to add labels to yours, use --keep".to_owned()
            }
            (_, Some(_), _) if self.curve => "--curve goes with --budget, not with --evaluate".to_owned(),
            (_, _, Some(share)) if !(0.0..=0.5).contains(&share) => {
                format!("--balance must be between 0 and 0.5, not {share}")
            }
            _ if self.predict.is_none() && self.predict_as.is_some() => "--predict-as needs --predict ATTR".to_owned(),
            _ if self.predict.is_none() && self.predictor.is_some() => "--predictor needs --predict ATTR".to_owned(),
            _ if self.predict_as == Some(PredictAs::Number)
                && matches!(self.predictor, Some(Predictor::ClassMass | Predictor::Poisson)) =>
            {
                "that --predictor is for classes; numbers are predicted by harmonic interpolation".to_owned()
            }
            _ => return Ok(()),
        };
        Err(SolveError::Options(fault))
    }
}
