//! The answer, and how it changed.

use serde::{Deserialize, Serialize};

use crate::json;

/// Labels with their exact score.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes to label, the best connected first. Kept nodes are not among them.
    pub labels: Vec<String>,
    /// The nodes that were already labelled.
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
    /// What the user should know about this answer.
    #[serde(default)]
    pub notes: Vec<String>,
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

/// The labels that entered and left.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changes {
    /// Nodes that are now to be labelled.
    pub entered: Vec<String>,
    /// Nodes that no longer are.
    pub left: Vec<String>,
}

impl Changes {
    pub(super) fn between(before: &[String], after: &[String]) -> Self {
        let (entered, left) = crate::problem::turnover(before, after);
        Self { entered, left }
    }
}
