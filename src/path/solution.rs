//! The answer, and how it changes in a live view.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::instance::{Instance, Route};
use super::options::Options;
use super::solve::{Answer, Curve, FairRoute};
use crate::json;
use crate::problem::Field;
use crate::store::Graph;
use crate::time::Time;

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
    /// Under `timed`, the time of each hop of `path`. They strictly increase.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<Vec<Time>>,
    /// Under `timed`, the time of each hop of `shortest_path`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub shortest_times: Option<Vec<Time>>,
    /// Whether there are `times`, and the input wrote them as dates.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub dates: bool,
    /// Under `curve`, a point for each spread from 0 to that of `shortest_path`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub curve: Option<Vec<CurvePoint>>,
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

/// The shortest path within one limit on the spread, under the query's other rules.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The most frequent group less the least frequent, at most.
    pub spread: usize,
    /// The length of the shortest such path that was found.
    #[serde(serialize_with = "Field::write")]
    pub length: Option<f64>,
    /// Whether it is proven that none is shorter, or without a length, that there is none.
    pub optimal: bool,
    /// That path's nodes, unless the point before has the same path.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub path: Option<Vec<String>>,
    /// Under `timed`, the time of each hop of `path`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub times: Option<Vec<Time>>,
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
    pub(super) fn new(graph: &Graph, options: &Options, instance: &Instance, answer: &Answer) -> Self {
        let FairRoute { route, lower_bound, caveat } = &answer.fair;
        let groups = &instance.groups;
        let counts = |route: &Route| groups.names.iter().cloned().zip(groups.count(graph, &route.nodes)).collect();
        let shortest = instance.shortest_beside(Some(route)).unwrap_or(route);
        let ignores_times = (!options.timed && graph.contact_count() > 0).then(|| {
            "the edges have times, which this path ignores; --timed keeps its hops in order of time".to_owned()
        });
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
            times: options.timed.then(|| route.times.clone()),
            shortest_times: options.timed.then(|| shortest.times.clone()),
            dates: options.timed && graph.has_dates(),
            curve: options.curve.then(|| curve_points(graph, &answer.curve, options.timed)),
            notes: groups.note_on_empty(graph).into_iter().chain(caveat.clone()).chain(ignores_times).collect(),
        }
    }
}

fn curve_points(graph: &Graph, curve: &Curve, timed: bool) -> Vec<CurvePoint> {
    let (mut previous, mut length) = (None, None);
    let points = curve.points.iter().enumerate().map(|(spread, &point)| {
        let new = curve.route(point).filter(|_| std::mem::replace(&mut previous, point.route) != point.route);
        length = new.map(Route::length).or(length);
        let (path, times) =
            (new.map(|route| route.names(graph)), new.filter(|_| timed).map(|route| route.times.clone()));
        CurvePoint { spread, length, optimal: point.is_proven, path, times }
    });
    points.collect()
}

impl Changes {
    pub(super) fn between(old: &[String], new: &[String]) -> Self {
        let (entered, left) = crate::problem::turnover(old, new);
        Self { entered, left, rerouted: old != new }
    }
}
