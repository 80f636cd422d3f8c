//! The kernel: a small graph, and what it must know of the whole.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use crate::event::Event;
use crate::problem::SolveError;
use crate::store::{Graph, Journal};
use crate::summarize::Options;
use crate::summarize::instance::{Degrees, Groups};

/// The attribute names and labels of the whole graph.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Vocabulary {
    pub(crate) attrs: BTreeSet<String>,
    pub(crate) node_labels: BTreeSet<String>,
    pub(crate) edge_labels: BTreeSet<String>,
}

impl Vocabulary {
    pub(crate) fn merge(&mut self, other: Self) {
        self.attrs.extend(other.attrs);
        self.node_labels.extend(other.node_labels);
        self.edge_labels.extend(other.edge_labels);
    }

    /// A graph of two nodes that uses every word, so that the words' ids follow from the vocabulary alone.
    pub(super) fn sample_graph(&self, directed: bool) -> Graph {
        let mut graph = if directed { Graph::directed() } else { Graph::new() }.in_one_id_epoch();
        let attrs = self.attrs.iter().fold(Event::node("a"), |node, name| node.attr(name, ""));
        let labels = self.node_labels.iter().map(|label| Event::node("a").label(label).into());
        let edges = self.edge_labels.iter().map(|label| Event::edge("a", "b").label(label).into());
        let events: Vec<Event> = [attrs.into()].into_iter().chain(labels).chain(edges).collect();
        graph.apply_all(&events, &mut Journal::default());
        graph
    }

    /// A graph without nodes, in which the same words always have the same ids.
    pub(crate) fn empty_graph(&self, directed: bool) -> Graph {
        let mut graph = self.sample_graph(directed);
        graph.apply_all(&["b", "a"].map(|name| Event::remove_node(name).into()), &mut Journal::default());
        graph
    }
}

#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct GroupCount {
    pub(super) size: usize,
    pub(super) eligible: usize,
    /// The most that an eligible node is worth which is no candidate.
    pub(super) unseen_worth: Option<f64>,
}

/// The counts of a shard's own nodes, or of all.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Census {
    pub(super) nodes: usize,
    /// The members of the groups that have an edge.
    pub(super) linked: usize,
    pub(super) groups: BTreeMap<String, GroupCount>,
    /// The complaint of a shard that has too many groups.
    pub(super) refusal: Option<String>,
}

impl GroupCount {
    pub(super) fn add(&mut self, other: Self) {
        self.size += other.size;
        self.eligible += other.eligible;
        self.unseen_worth = self.unseen_worth.into_iter().chain(other.unseen_worth).reduce(f64::max);
    }
}

impl Census {
    pub(crate) fn merge(&mut self, other: Self) {
        self.nodes += other.nodes;
        self.linked += other.linked;
        other.groups.into_iter().for_each(|(name, count)| self.groups.entry(name).or_default().add(count));
        self.refusal = self.refusal.take().or(other.refusal);
    }
}

pub(crate) struct Kernel {
    /// It began as the vocabulary's empty graph, and has a member of every group.
    pub(crate) graph: Graph,
    pub(crate) vocabulary: Vocabulary,
    pub(crate) census: Census,
    /// For each node slot, in the whole graph: its degree, and the greatest among its neighbours.
    pub(crate) degrees: Vec<[u32; 2]>,
}

impl Kernel {
    /// The groups with their true sizes and bounds, of which only the candidates can be chosen.
    pub(super) fn groups<'a>(
        &self,
        options: &Options,
        candidates: impl Iterator<Item = &'a str>,
    ) -> Result<Groups, SolveError> {
        let Self { graph, census, .. } = self;
        if let Some(refusal) = &census.refusal {
            return Err(SolveError::TooLarge(refusal.clone()));
        }
        let mut groups = Groups::new(graph, options)?;
        let counts = groups.names.iter().map(|name| census.groups.get(name).copied().unwrap_or_default());
        (groups.sizes, groups.eligible) = counts.clone().map(|count| (count.size, count.eligible)).unzip();
        groups.linked = census.linked;
        let worths = counts.map(|count| count.unseen_worth.unwrap_or(f64::NEG_INFINITY)).collect();
        let mut is_candidate = vec![false; graph.node_bound()];
        candidates.filter_map(|name| graph.find_node(name)).for_each(|node| is_candidate[node as usize] = true);
        groups.restrict(options, &is_candidate, census.nodes - graph.node_count(), worths);
        Ok(groups)
    }

    pub(super) fn true_degrees(&self) -> Degrees {
        let (own, best_neighbor) = self.degrees.iter().map(|&[own, best]| (own, best)).unzip();
        Degrees::known(own, best_neighbor)
    }
}
