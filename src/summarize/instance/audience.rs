//! Whom a node reaches: its in-neighbours, or its neighbours in an undirected graph.

use super::marks::Marks;
use crate::store::{Graph, LabelId, NodeId};
use crate::summarize::Options;

/// The nodes that count as reached: all, or those of one label.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Audience(Option<LabelId>);

impl Audience {
    pub(crate) const EVERYONE: Self = Self(None);

    pub(crate) fn new(graph: &Graph, options: &Options) -> Self {
        // A view may not have seen the label yet.
        Self(options.audience.as_ref().map(|label| graph.find_label(label).unwrap_or(LabelId::MAX)))
    }

    pub(crate) fn has_label(self, label: LabelId) -> bool {
        self.0.is_none_or(|wanted| wanted == label)
    }

    #[inline]
    pub(crate) fn contains(self, graph: &Graph, node: NodeId) -> bool {
        self.0.is_none_or(|label| graph.node_label(node) == label)
    }

    /// The node's *listeners*: the source of each edge into it that counts.
    pub(crate) fn of(self, graph: &Graph, node: NodeId) -> impl Iterator<Item = NodeId> {
        let directed = graph.is_directed();
        let incoming = graph.links(node).iter().filter(move |link| !(directed && link.is_outgoing()));
        incoming.map(|link| link.node).filter(move |&listener| self.contains(graph, listener))
    }

    pub(crate) fn reached(self, graph: &Graph, nodes: impl IntoIterator<Item = NodeId>) -> Marks {
        let mut reached = Marks::default();
        nodes.into_iter().for_each(|node| reached.extend(self.of(graph, node)));
        reached
    }
}
