//! A summary, and how it changed.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::json;

/// A fair shortlist, the patterns that select it, and what they leave out of its neighbourhood.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Why the whole answer may be beside the point, as when hardly any node of the groups has an edge.
    /// It is also the first of `notes`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub warning: Option<String>,
    /// The shortlist, the node that is worth most on its own first.
    pub selected: Vec<String>,
    /// The utility of the shortlist.
    #[serde(serialize_with = "json::number")]
    pub utility: f64,
    /// No fair selection has a greater utility.
    #[serde(serialize_with = "json::number")]
    pub upper_bound: f64,
    /// The utility of a greedy selection that meets the bounds but need not follow patterns.
    #[serde(default, serialize_with = "json::number")]
    pub greedy_utility: f64,
    /// The same without the bounds; the difference is the price of fairness.
    #[serde(default, serialize_with = "json::number")]
    pub unconstrained_utility: f64,
    /// The groups that take part, by name.
    pub groups: BTreeMap<String, Group>,
    /// The nodes of the graph that are in none of these groups, and so are never selected or matched.
    #[serde(default)]
    pub ungrouped: usize,
    /// The nodes of `selected`, in its order, with their groups.
    #[serde(default)]
    pub members: Vec<Member>,
    /// The patterns, that with most matches first.
    pub patterns: Vec<Pattern>,
    /// Among whom the patterns hold, in words, if not all nodes of the groups are eligible.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub among: Option<String>,
    /// Where the shortlist departs from the patterns' matches.
    pub exceptions: Exceptions,
    /// The number of edges with an end within `radius - 1` hops of a selected node.
    pub neighborhood_edges: usize,
    /// Those of them that lie in no match, each as source, destination and, if it has one, label.
    /// A live view lists them only when asked for its full result.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub corrections: Option<Vec<Vec<String>>>,
    /// The number of corrections.
    pub correction_count: usize,
    /// Pattern edges, copies counted, plus corrections, over neighbourhood edges; 0 if there are none.
    #[serde(serialize_with = "json::number")]
    pub compression_ratio: f64,
    /// The paper's cost: for each pattern, the edges around its selected matches that it does not cover, summed.
    /// Only a result that an earlier release saved lacks it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub accumulated_loss: Option<usize>,
    /// For [`Options::curve`](super::Options::curve): the best summary found for each cap on the patterns.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub curve: Vec<CurvePoint>,
    /// The answer to [`Options::explain`](super::Options::explain).
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub explanation: Option<Explanation>,
    /// For [`Options::expand`](super::Options::expand): the edges of the patterns' matches and the
    /// corrections, which together are the neighbourhood. Listed when `corrections` are.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub expansion: Option<Vec<Vec<String>>>,
    /// What the reader should know about this answer.
    #[serde(default)]
    pub notes: Vec<String>,
}

/// A group's size, bounds and share of the shortlist.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Group {
    /// Its nodes in the graph.
    pub size: usize,
    /// The fewest to select.
    pub lower: usize,
    /// The most to select.
    pub upper: usize,
    /// Its nodes on the shortlist.
    pub selected: usize,
    /// Its nodes that the shortlist reaches. Only a result that an earlier release saved lacks it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub reached: Option<usize>,
}

/// What can be had with at most so many patterns. Fewer exceptions come first, then more utility.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct CurvePoint {
    /// The cap on the patterns.
    pub patterns: usize,
    /// The nodes that are selected without a pattern, or matched and left out.
    pub exceptions: usize,
    /// The utility of the shortlist.
    #[serde(serialize_with = "json::number")]
    pub utility: f64,
}

/// A node on the shortlist.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Member {
    /// The node's name.
    pub node: String,
    /// Its group.
    pub group: String,
    /// What it is worth on its own: its (incoming) edges, its summand, its spread, or its custom utility.
    #[serde(serialize_with = "json::number")]
    pub worth: f64,
}

/// A connected graph whose node 0, the focus, selects nodes. A match is injective and need not be induced.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Pattern {
    /// The pattern's nodes, the focus first.
    pub nodes: Vec<PatternNode>,
    /// The pattern's edges.
    pub edges: Vec<PatternEdge>,
    /// Every eligible node of the groups at which the focus matches.
    #[serde(default)]
    pub matches: Vec<String>,
    /// The part of the pattern that tells its matches from all other nodes, as a sentence.
    #[serde(default)]
    pub rule: String,
    /// The whole pattern as a sentence: `rule`, and what was added to absorb corrections.
    #[serde(default)]
    pub text: String,
    /// The whole pattern as a Cypher query that returns its matches.
    #[serde(default)]
    pub cypher: String,
}

/// What a node must be to stand for a node of a pattern.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatternNode {
    /// The label that it must have; empty for none.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
    /// Attributes with the text that each must have: `where` in JSON.
    #[serde(default, rename = "where", skip_serializing_if = "BTreeMap::is_empty")]
    pub equals: BTreeMap<String, String>,
    /// Attributes with the range that each must be a number in.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub between: BTreeMap<String, Interval>,
    /// The range of its number of distinct neighbours, if that matters.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub degree: Option<Interval>,
    /// For a leaf: none of its neighbours may have a greater degree than its parent has.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub parent_is_hub: bool,
    /// How many copies of itself a leaf stands for; 1 at other nodes.
    #[serde(default = "one", skip_serializing_if = "is_one")]
    pub count: usize,
}

fn one() -> usize {
    1
}

fn is_one(count: &usize) -> bool {
    *count == 1
}

/// An inclusive range of numbers; `[30,null]` in JSON.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(from = "Ends", into = "Ends")]
#[non_exhaustive]
pub struct Interval {
    /// The least number allowed, if there is one.
    pub low: Option<f64>,
    /// The greatest.
    pub high: Option<f64>,
}

#[derive(Serialize, Deserialize)]
struct Ends(
    #[serde(serialize_with = "json::optional_number")] Option<f64>,
    #[serde(serialize_with = "json::optional_number")] Option<f64>,
);

impl From<Ends> for Interval {
    fn from(Ends(low, high): Ends) -> Self {
        Self { low, high }
    }
}

impl From<Interval> for Ends {
    fn from(interval: Interval) -> Self {
        Self(interval.low, interval.high)
    }
}

/// An edge of a pattern, between positions in [`Pattern::nodes`].
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct PatternEdge {
    /// Where it starts; the order means nothing in an undirected graph.
    pub src: usize,
    /// Where it ends.
    pub dst: usize,
    /// The label that it must have; empty for none.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub label: String,
}

/// The shortlist is the patterns' matches, plus `added`, less `removed`.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Exceptions {
    /// Selected, though no pattern matches them.
    pub added: Vec<String>,
    /// Not selected, though a pattern matches them.
    pub removed: Vec<String>,
}

/// Why a node is on the shortlist, or is not.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Explanation {
    /// The node's name.
    pub node: String,
    /// Whether it is on the shortlist.
    pub selected: bool,
    /// The patterns that match it, as positions in [`Solution::patterns`].
    pub patterns: Vec<usize>,
    /// If none does, the pattern that comes nearest.
    pub nearest: Option<usize>,
    /// What the node lacks for the nearest pattern.
    pub lacks: Vec<String>,
    /// All this in a sentence, which numbers the patterns from 1.
    pub text: String,
}

/// What a refresh changed.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Changes {
    /// Nodes that joined the shortlist.
    pub entered: Vec<String>,
    /// Nodes that left it.
    pub left: Vec<String>,
    /// The [`Pattern::rule`] of each pattern that is new, or whose thresholds moved.
    pub patterns_entered: Vec<String>,
    /// The rules that no longer stand.
    pub patterns_left: Vec<String>,
}
