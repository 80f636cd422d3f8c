//! The answer, and how it changes in a live view.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::instance::{Instance, Route};
use super::solve::FairRoute;
use crate::json;
use crate::store::Graph;

/// A fair path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// The nodes in order, both ends included.
    pub path: Vec<String>,
    /// The sum of the path's weights.
    #[serde(serialize_with = "json::number")]
    pub length: f64,
    /// The length of a shortest path, fair or not.
    #[serde(serialize_with = "json::number")]
    pub shortest_length: f64,
    /// How many nodes of each group the path has, zeros too.
    pub counts: BTreeMap<String, usize>,
    /// Whether it is proven that no fair path is shorter.
    pub optimal: bool,
    /// No fair path is shorter than this. It equals `length` when the path is optimal.
    #[serde(default, serialize_with = "json::number")]
    pub lower_bound: f64,
    /// The group and position of each node of `path`, in the same order.
    #[serde(default)]
    pub stops: Vec<Stop>,
    /// One shortest path, fair or not, to compare with.
    #[serde(default)]
    pub shortest_path: Vec<String>,
    /// How many nodes of each group `shortest_path` has.
    #[serde(default)]
    pub shortest_counts: BTreeMap<String, usize>,
    /// What the user should be told.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// What is known of one node of a path.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Stop {
    /// The group that it counts for, if any.
    pub group: Option<String>,
    /// The length of the path up to here.
    #[serde(serialize_with = "json::number")]
    pub distance: f64,
}

/// How a refresh changed the path.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changes {
    /// Nodes that are new to the path, in its order.
    pub entered: Vec<String>,
    /// Nodes that are no longer on it, in their former order.
    pub left: Vec<String>,
    /// Whether the path is another one, if only in the order of its nodes.
    pub rerouted: bool,
}

impl Solution {
    pub(super) fn new(graph: &Graph, instance: &Instance, found: &FairRoute) -> Self {
        let FairRoute { route, lower_bound, caveat } = found;
        let groups = &instance.groups;
        let counts = |route: &Route| groups.names.iter().cloned().zip(groups.count(graph, &route.nodes)).collect();
        let shortest =
            instance.shortest.as_ref().filter(|shortest| shortest.length() < route.length()).unwrap_or(route);
        let stop = |(&node, distance)| Stop {
            group: groups.of(graph, node).map(|group| groups.names[group].clone()),
            distance,
        };
        Self {
            path: route.names(graph),
            length: route.length(),
            shortest_length: shortest.length(),
            counts: counts(route),
            optimal: lower_bound.is_none(),
            lower_bound: lower_bound.unwrap_or_else(|| route.length()),
            stops: route.nodes.iter().zip(route.distances()).map(stop).collect(),
            shortest_path: shortest.names(graph),
            shortest_counts: counts(shortest),
            notes: groups.note_on_empty(graph).into_iter().chain(caveat.clone()).collect(),
        }
    }
}

impl Changes {
    pub(super) fn between(old: &[String], new: &[String]) -> Self {
        let (entered, left) = crate::problem::turnover(old, new);
        Self { entered, left, rerouted: old != new }
    }
}
