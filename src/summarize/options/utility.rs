//! What a shortlist is to be worth, as a query names it.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::problem::{Field, SolveError};
use crate::store::NodeRef;

/// A utility of your own. Any `Fn(&[NodeRef]) -> f64` is one.
///
/// It must be finite and monotone (a further node never lowers it), and submodular (a node adds no
/// more to a set than to any of its subsets); otherwise `upper_bound` means nothing. A query that
/// holds one is written with the utility `custom` and cannot be read back, so it cannot be stored.
///
/// ```
/// use std::collections::BTreeSet;
/// use equigraph::NodeRef;
/// use equigraph::generate::{Family, Generator};
/// use equigraph::summarize::Options;
///
/// let classes = |pupils: &[NodeRef]| {
///     pupils.iter().filter_map(|pupil| pupil.attr("class")).collect::<BTreeSet<_>>().len() as f64
/// };
/// let school = Generator::new(Family::Contacts).nodes(36).edges(200).graph();
/// let summary = school.solve(&Options::new("gender").size(6).utility(classes))?.into_solution()?;
/// assert_eq!(summary.utility, 6.0);
/// # Ok::<(), equigraph::SolveError>(())
/// ```
pub trait Utility: Send + Sync {
    /// The worth of these distinct nodes, whatever their order.
    fn value(&self, nodes: &[NodeRef<'_>]) -> f64;
}

impl<F: Fn(&[NodeRef<'_>]) -> f64 + Send + Sync> Utility for F {
    fn value(&self, nodes: &[NodeRef<'_>]) -> f64 {
        self(nodes)
    }
}

#[derive(Clone, Default, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) enum Objective {
    #[default]
    Coverage,
    Sum(String),
    /// With the probability that it crosses an edge.
    Cascade(f64),
    Custom(Arc<dyn Utility>),
}

impl Objective {
    pub(super) fn check(&self) -> Result<(), SolveError> {
        match *self {
            Self::Cascade(probability) if !(0.0..=1.0).contains(&probability) => Err(SolveError::Options(format!(
                "--utility cascade:P needs a probability from 0 to 1, such as 0.02, not {probability}"
            ))),
            _ => Ok(()),
        }
    }
}

impl Field for Objective {
    type Json = String;
}

impl FromStr for Objective {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once(':').map(|(kind, rest)| (kind, rest.trim())) {
            Some(("sum", attr)) if !attr.is_empty() => Ok(Self::Sum(attr.to_owned())),
            Some(("cascade", chance)) => {
                chance.parse().map(Self::Cascade).map_err(|_| "expected a probability, as in cascade:0.02")
            }
            _ if text == "coverage" => Ok(Self::Coverage),
            _ if text == "custom" => Err("a custom utility is code, which a saved query cannot hold: \
                                          pass it to Options::utility, or use coverage or sum:ATTR"),
            _ => Err("expected coverage, sum:ATTR as in sum:views, or cascade:P as in cascade:0.02"),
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
        objective.to_string()
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Coverage => out.write_str("coverage"),
            Self::Sum(attr) => write!(out, "sum:{attr}"),
            Self::Cascade(probability) => write!(out, "cascade:{probability}"),
            Self::Custom(_) => out.write_str("custom"),
        }
    }
}

impl fmt::Debug for Objective {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, out)
    }
}
