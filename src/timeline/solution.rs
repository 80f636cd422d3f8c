//! The answer, and what a refresh changed in it.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::instance::{Interval, Intervals, Timeline, Total, total_span};
use super::options::Objective;
use crate::json;
use crate::store::{Graph, NodeId};
use crate::time::{MICROS_PER_SECOND, Time};

/// How many nodes' intervals a solution lists even without its bulk.
pub(super) const LONGEST_LISTED: usize = 20;

/// When each node was active. Spans are in seconds.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// What was minimised, and what `lower_bound` and `optimal` speak of.
    #[serde(default)]
    pub objective: Objective,
    /// The sum of the spans.
    #[serde(serialize_with = "json::number")]
    pub total_span: f64,
    /// The longest span.
    #[serde(serialize_with = "json::number")]
    pub max_span: f64,
    /// No cover does better than this on the objective.
    #[serde(serialize_with = "json::number")]
    pub lower_bound: f64,
    /// Whether the objective meets the lower bound.
    pub optimal: bool,
    /// The number of contacts covered.
    #[serde(default)]
    pub contacts: usize,
    /// The number of nodes that have an interval.
    #[serde(default)]
    pub active: usize,
    /// Whether the input wrote its times as dates.
    #[serde(default)]
    pub dates: bool,
    /// The intervals of the 20 nodes that have the longest, node by node from the longest down.
    #[serde(default)]
    pub longest: Vec<Activity>,
    /// Each active node's intervals in order, as start and end. A live view gives them only on request.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub intervals: Option<BTreeMap<String, Vec<[Time; 2]>>>,
    /// What the user should be told.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// A node and one of its intervals.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Activity {
    /// The node's name.
    pub node: String,
    /// When it becomes active.
    pub start: Time,
    /// When it is last active.
    pub end: Time,
}

/// How a refresh changed a live timeline.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changes {
    /// The nodes that had no interval and have one now.
    pub entered: Vec<String>,
    /// The nodes that had an interval and have none now.
    pub left: Vec<String>,
    /// The number of other nodes whose intervals changed.
    pub adjusted: usize,
}

/// What a solution says without its bulk, in ids and microseconds.
pub(super) struct Overview<'a> {
    pub(super) total: Total,
    pub(super) bound: Total,
    pub(super) active: usize,
    /// The node with the longest interval comes first.
    pub(super) longest: Vec<(NodeId, &'a [Interval])>,
    pub(super) untimed_edges: usize,
}

fn seconds(micros: Total) -> f64 {
    let second = Total::from(MICROS_PER_SECOND);
    // Whole seconds stay exact long after their microseconds have outgrown a float.
    if micros % second == 0 { (micros / second) as f64 } else { micros as f64 / second as f64 }
}

fn times(interval: Interval) -> [Time; 2] {
    [interval.start, interval.end].map(|micros| Time::from_micros(micros).unwrap_or_default())
}

fn active(intervals: &[impl Intervals]) -> impl Iterator<Item = (NodeId, &[Interval])> {
    (0..).zip(intervals.iter().map(Intervals::list)).filter(|(_, own)| !own.is_empty())
}

impl Solution {
    pub(super) fn new(graph: &Graph, objective: Objective, timeline: &Timeline<impl Intervals>) -> Self {
        let mut longest: Vec<_> = active(&timeline.intervals).collect();
        let active = longest.len();
        longest.sort_unstable_by_key(|&(node, _)| (Reverse(timeline.intervals[node as usize].longest()), node));
        longest.truncate(LONGEST_LISTED);
        let untimed_edges = graph.edge_list().filter(|edge| graph.times(edge.id).next().is_none()).count();
        let overview =
            Overview { total: total_span(&timeline.intervals), bound: timeline.bound, active, longest, untimed_edges };
        Self::without_intervals(graph, objective, &overview).with_intervals(graph, &timeline.intervals)
    }

    pub(super) fn without_intervals(graph: &Graph, objective: Objective, overview: &Overview) -> Self {
        let listed =
            || overview.longest.iter().flat_map(|&(node, own)| own.iter().map(move |&interval| (node, interval)));
        let max = listed().map(|(_, interval)| Total::from(interval.span())).max().unwrap_or(0);
        let reached = if objective == Objective::Max { max } else { overview.total };
        let activity = |(node, interval)| {
            let [start, end] = times(interval);
            Activity { node: graph.name(node).to_owned(), start, end }
        };
        let notes = match overview.untimed_edges {
            0 => Vec::new(),
            1 => vec!["1 edge has no time and is ignored".to_owned()],
            count => vec![format!("{count} edges have no time and are ignored")],
        };
        Self {
            objective,
            total_span: seconds(overview.total),
            max_span: seconds(max),
            lower_bound: seconds(overview.bound),
            optimal: overview.bound == reached,
            contacts: graph.contact_count(),
            active: overview.active,
            dates: graph.has_dates(),
            longest: listed().map(activity).collect(),
            intervals: None,
            notes,
        }
    }

    pub(super) fn with_intervals(self, graph: &Graph, intervals: &[impl Intervals]) -> Self {
        let named = active(intervals)
            .map(|(node, own)| (graph.name(node).to_owned(), own.iter().copied().map(times).collect()));
        Self { intervals: Some(named.collect()), ..self }
    }
}
