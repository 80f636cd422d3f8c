//! What every shard knows throughout a solve: true degrees, groups and worths, and what is in the kernel.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Add;

use super::counted_edges::CountedEdges;
use crate::cluster::network::Mesh;
use crate::cluster::shard::{Mirrors, Shard};
use crate::store::{Graph, LabelId, Link, NodeId};
use crate::summarize::kernel::{NamedKind, Roster, Vocabulary, Witnesses};
use crate::summarize::{Objective, Options};

/// The vectors are by node slot. They hold for owners and for mirrors with edges, unless they say otherwise.
pub(in crate::cluster) struct Survey<'a> {
    pub(super) shard: &'a Shard,
    pub(super) graph: &'a Graph,
    pub(super) mesh: &'a mut Mesh,
    pub(super) mirrors: Mirrors,
    pub(super) edges: CountedEdges<'a>,
    pub(super) vocabulary: Vocabulary,
    pub(super) roster: Roster<'a>,
    pub(super) degrees: Vec<u32>,
    /// The greatest degree among the neighbours.
    pub(super) best_neighbors: Vec<u32>,
    /// Unless all nodes count as reached.
    is_audience: Option<Vec<bool>>,
    /// Only for owners.
    pub(super) worths: Vec<f64>,
    /// The nodes that every kernel must have.
    pub(super) witnesses: Vec<String>,
    /// The last kernel's nodes, and its candidates with their shares.
    pub(super) is_in_kernel: Vec<bool>,
    pub(super) candidates: BTreeMap<NodeId, f64>,
}

impl<'a> Survey<'a> {
    /// Takes two passes over the shard's edges.
    pub(in crate::cluster) fn new(shard: &'a Shard, mesh: &'a mut Mesh, options: &Options) -> Self {
        let (graph, mirrors) = (&shard.graph, shard.mirrors(mesh));
        let edges = CountedEdges::new(graph, &options.edge_filter());
        let mut vocabulary = Vocabulary::default();
        mesh.share(&own_vocabulary(shard, &edges)).into_iter().for_each(|more| vocabulary.merge(more));
        let mut survey = Self {
            roster: Roster::new(graph, options, &vocabulary),
            degrees: Vec::new(),
            best_neighbors: Vec::new(),
            is_audience: None,
            worths: Vec::new(),
            witnesses: Vec::new(),
            is_in_kernel: Vec::new(),
            candidates: BTreeMap::new(),
            shard,
            graph,
            mesh,
            mirrors,
            edges,
            vocabulary,
        };
        survey.count_degrees();
        survey.count_worths(options);
        let own = survey.roster.witnesses(shard.own_nodes().map(|node| (node, survey.worths[node as usize])));
        let mut witnesses = Witnesses::default();
        survey.mesh.share(&own).into_iter().for_each(|more| witnesses.merge(more));
        survey.witnesses = witnesses.into_names(options);
        survey
    }

    fn count_degrees(&mut self) {
        let mut degrees = self.by_node(|node| self.count_distinct(self.edges.of(node).map(|link| link.node)));
        self.mirrors.reduce(self.mesh, &mut degrees, u32::add);
        self.best_neighbors =
            self.by_node(|node| self.edges.of(node).map(|link| degrees[link.node as usize]).max().unwrap_or(0));
        self.mirrors.reduce(self.mesh, &mut self.best_neighbors, u32::max);
        self.degrees = degrees;
    }

    fn count_worths(&mut self, options: &Options) {
        let graph = self.graph;
        if let Some(label) = &options.audience {
            self.is_audience = Some(self.ask_owners(|_, node| graph.label_text(graph.node_label(node)) == label));
        }
        self.worths = if matches!(options.utility, Objective::Coverage) {
            let mut listeners = self.by_node(|node| self.listeners(node).count() as u32);
            self.mirrors.gather(self.mesh, &mut listeners, u32::add);
            listeners.into_iter().map(f64::from).collect()
        } else {
            self.roster.summands()
        };
    }

    pub(super) fn by_node<T>(&self, value: impl FnMut(NodeId) -> T) -> Vec<T> {
        (0..self.graph.node_bound() as NodeId).map(value).collect()
    }

    /// For each node, whether it passes a test that only its owner can make.
    pub(super) fn ask_owners(&mut self, test: impl Fn(&Self, NodeId) -> bool) -> Vec<bool> {
        let mut passes = vec![false; self.graph.node_bound()];
        self.shard.own_nodes().for_each(|node| passes[node as usize] = test(self, node));
        self.mirrors.scatter(self.mesh, &mut passes);
        passes
    }

    /// All edges between two nodes are on one shard, so such counts of a node's neighbours add up.
    pub(super) fn count_distinct(&self, neighbors: impl Iterator<Item = NodeId>) -> u32 {
        if !self.graph.is_directed() && !self.graph.has_edge_labels() {
            return neighbors.count() as u32;
        }
        let mut neighbors: Vec<NodeId> = neighbors.collect();
        neighbors.sort_unstable();
        neighbors.dedup();
        neighbors.len() as u32
    }

    #[inline]
    pub(super) fn leads_to_listener(&self, link: Link) -> bool {
        !(self.graph.is_directed() && link.is_outgoing())
            && self.is_audience.as_ref().is_none_or(|is_audience| is_audience[link.node as usize])
    }

    /// Those on this shard, once for each edge.
    pub(super) fn listeners(&self, node: NodeId) -> impl Iterator<Item = NodeId> {
        self.edges.of(node).filter(|&link| self.leads_to_listener(link)).map(|link| link.node)
    }

    pub(super) fn is_hub(&self, hub: NodeId, node: NodeId) -> bool {
        self.degrees[hub as usize] >= self.best_neighbors[node as usize]
    }

    pub(super) fn kind_test(&mut self, kind: &NamedKind) -> KindTest {
        let test = kind.node.on(self.graph);
        KindTest {
            passes: self.ask_owners(|survey, node| test(node, survey.degrees[node as usize])),
            edge_label: self.graph.find_label(&kind.edge_label),
            outgoing: kind.outgoing,
            parent_is_hub: kind.parent_is_hub,
        }
    }
}

/// A kind of neighbour, in this shard's ids.
pub(super) struct KindTest {
    passes: Vec<bool>,
    edge_label: Option<LabelId>,
    outgoing: bool,
    parent_is_hub: bool,
}

impl KindTest {
    /// Whether the link of `from` leads to a neighbour of this kind.
    pub(super) fn fits(&self, survey: &Survey, from: NodeId, link: Link) -> bool {
        self.passes[link.node as usize]
            && (survey.graph.is_directed() && link.is_outgoing()) == self.outgoing
            && Some(survey.graph.edge_label(link.edge())) == self.edge_label
            && (!self.parent_is_hub || survey.is_hub(from, link.node))
    }
}

fn own_vocabulary(shard: &Shard, edges: &CountedEdges) -> Vocabulary {
    let graph = &shard.graph;
    let named = |labels: &mut dyn Iterator<Item = LabelId>| {
        // One by one, as `collect` would first list them all.
        let mut distinct = BTreeSet::new();
        labels.for_each(|label| _ = distinct.insert(label));
        distinct
            .into_iter()
            .map(|label| graph.label_text(label))
            .filter(|text| !text.is_empty())
            .map(str::to_owned)
            .collect()
    };
    let labelled = graph.node_ids().take_while(|_| graph.has_edge_labels());
    let links = labelled.flat_map(|node| edges.of(node)).filter(|link| link.is_outgoing());
    Vocabulary {
        attrs: graph.attr_names().map(|(_, name)| name.to_owned()).collect(),
        node_labels: named(&mut shard.own_nodes().map(|node| graph.node_label(node))),
        edge_labels: named(&mut links.map(|link| graph.edge_label(link.edge()))),
    }
}
