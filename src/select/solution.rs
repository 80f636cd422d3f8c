//! The answer, and how it changed.

use std::collections::BTreeMap;
use std::fmt;

use serde::{Deserialize, Serialize};

use super::Predictor;
use crate::json;

/// Labels with their exact score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes to label, the best connected first. Kept nodes are not among them.
    pub labels: Vec<String>,
    /// The nodes that were already labelled: those that were named so, and those with a known value.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub kept: Vec<String>,
    /// The least ratio of boundary weight to importance over sets without a label. `None` if every
    /// node of any importance has a label.
    #[serde(serialize_with = "json::optional_number")]
    pub psi: Option<f64>,
    /// No labels within the budget have a greater psi. `None` if the budget covers every node.
    #[serde(serialize_with = "json::optional_number")]
    pub upper_bound: Option<f64>,
    /// A set without a label whose ratio is psi.
    pub bottleneck: Vec<String>,
    /// The best labels found for each budget from 0 up, if that was asked for.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<CurvePoint>,
    /// What the predictions come to, if any were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub prediction_summary: Option<PredictionSummary>,
    /// The predicted value of each node that lacks one and is connected to one that has. This, `confidence` and
    /// `known` are bulk, which a view's updates leave out unless they are full.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions: Option<BTreeMap<String, Value>>,
    /// From 0 to 1, how sure each predicted class is. It ranks the predictions, and is no probability.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confidence: Option<BTreeMap<String, f64>>,
    /// The values from which the others were predicted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub known: Option<BTreeMap<String, Value>>,
    /// What the user should know about this answer.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// A known or predicted value; text or a number in JSON.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Value {
    /// The name of a class.
    Class(String),
    /// An amount.
    #[serde(serialize_with = "json::number")]
    Number(f64),
}

impl fmt::Display for Value {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Class(name) => name.fmt(out),
            Self::Number(amount) => amount.fmt(out),
        }
    }
}

/// The predictions in brief.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PredictionSummary {
    /// The predictor that was used, which is never [`Predictor::Auto`].
    pub predictor: Predictor,
    /// How many nodes have a known value.
    pub known: usize,
    /// How many have a predicted one.
    pub predicted: usize,
    /// The same counts for each class; empty for numbers.
    pub classes: BTreeMap<String, ClassCount>,
    /// A few predictions: the least sure classes, or numbers at even steps from the least to the greatest.
    pub sample: Vec<Prediction>,
    /// How the predictor did in the trial that chose it, if there was one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub held_out: Option<HeldOut>,
}

/// The nodes of one class.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ClassCount {
    /// Those known to be in it.
    pub known: usize,
    /// Those predicted to be.
    pub predicted: usize,
}

/// One node's predicted value.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Prediction {
    /// The node's name.
    pub node: String,
    /// Its value.
    pub value: Value,
    /// As in [`Solution::confidence`]; a number has none.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub confidence: Option<f64>,
}

/// A trial on known nodes, each predicted as if it were not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct HeldOut {
    /// The nodes that were tried.
    pub tested: usize,
    /// Those whose class came out right.
    pub right: usize,
}

/// What one budget buys.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The number of labels allowed.
    pub budget: usize,
    /// As [`Solution::psi`].
    #[serde(serialize_with = "json::optional_number")]
    pub psi: Option<f64>,
    /// As [`Solution::upper_bound`].
    #[serde(serialize_with = "json::optional_number")]
    pub upper_bound: Option<f64>,
    /// How the labels differ from those of the point before.
    #[serde(flatten)]
    pub changes: Changes,
}

/// The labels that entered and left, and what a refresh of a live view did. A point of a curve has only the former.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changes {
    /// Nodes that are now to be labelled.
    pub entered: Vec<String>,
    /// Nodes that no longer are.
    pub left: Vec<String>,
    /// How many of the DP tables that the view keeps were computed anew.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tables_recomputed: Option<usize>,
    /// How many DP tables the view keeps.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub tables: Option<usize>,
    /// Whether the labels were solved for from scratch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rebuilt: Option<bool>,
    /// How many predictions are new or different, if any were asked for.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub predictions_changed: Option<usize>,
}

impl Changes {
    pub(super) fn between(before: &[String], after: &[String]) -> Self {
        let (entered, left) = crate::problem::turnover(before, after);
        Self { entered, left, ..Self::default() }
    }
}
