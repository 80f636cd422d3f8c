//! Tests of attributes, and the kinds of neighbour that a rule can count.

use crate::event::Text;
use crate::store::{AttrId, EdgeId, Graph, LabelId, Link, NO_LABEL, NodeId};
use crate::summarize::instance::{Instance, number};

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Test {
    Is(Text),
    AtLeast(f64),
    AtMost(f64),
}

/// A test of one attribute.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct AttrTest {
    pub(crate) attr: AttrId,
    pub(crate) test: Test,
}

impl AttrTest {
    pub(crate) fn passes(&self, graph: &Graph, node: NodeId) -> bool {
        graph.attr_text(node, self.attr).is_some_and(|text| match &self.test {
            Test::Is(wanted) => text == wanted,
            Test::AtLeast(least) => number(text).is_some_and(|value| value >= *least),
            Test::AtMost(most) => number(text).is_some_and(|value| value <= *most),
        })
    }
}

/// How a neighbour is attached, and its label. A node has each neighbour once under a tie.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Tie {
    /// Never so in an undirected graph.
    pub(crate) outgoing: bool,
    pub(crate) edge: LabelId,
    pub(crate) label: LabelId,
}

impl Tie {
    #[inline]
    pub(crate) fn of(graph: &Graph, link: Link) -> Self {
        let outgoing = graph.is_directed() && link.is_outgoing();
        let label = if graph.has_node_labels() { graph.node_label(link.node) } else { NO_LABEL };
        Self { outgoing, edge: graph.edge_label(link.edge()), label }
    }

    pub(crate) fn neighbors(self, graph: &Graph, node: NodeId) -> impl Iterator<Item = NodeId> {
        graph.links(node).iter().filter(move |&&link| Self::of(graph, link) == self).map(|link| link.node)
    }

    /// The edge that ties `other` to `node` in this way.
    fn find(self, graph: &Graph, node: NodeId, other: NodeId) -> Option<EdgeId> {
        let (src, dst) = if self.outgoing { (node, other) } else { (other, node) };
        graph.find_edge(src, dst, self.edge).filter(|_| graph.node_label(other) == self.label)
    }
}

/// What a neighbour must be, beyond its tie.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Filter {
    Any,
    Attr(AttrTest),
    DegreeAtMost(u32),
    DegreeAtLeast(u32),
    /// It has no better-connected neighbour than the node that counts it.
    Hub,
    /// It has an edge of this label to another neighbour, of the tie `third`. One such is all that counts.
    Triangle {
        third: Tie,
        edge: LabelId,
    },
}

impl Filter {
    /// False if the filter keeps out the neighbours of this degree.
    #[inline]
    pub(crate) fn admits_degree(&self, degree: u32) -> bool {
        match *self {
            Self::DegreeAtMost(most) => degree <= most,
            Self::DegreeAtLeast(least) => degree >= least,
            _ => true,
        }
    }
}

/// A kind of neighbour. The kinds in use never overlap in part: those of one attribute test either values
/// or lower limits, and every upper limit on the degree is below every lower one.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Kind {
    pub(crate) tie: Tie,
    pub(crate) filter: Filter,
}

impl Kind {
    pub(crate) fn plain(tie: Tie) -> Self {
        Self { tie, filter: Filter::Any }
    }

    /// Whether the link of `from` leads to a neighbour of this kind.
    #[inline]
    pub(crate) fn fits(&self, instance: Instance, from: NodeId, link: Link) -> bool {
        Tie::of(instance.graph, link) == self.tie && self.passes(instance, from, link.node)
    }

    /// The same for a neighbour that has the tie.
    #[inline]
    pub(crate) fn passes(&self, Instance { graph, degrees, .. }: Instance, from: NodeId, node: NodeId) -> bool {
        match self.filter {
            Filter::Any => true,
            Filter::Attr(ref test) => test.passes(graph, node),
            Filter::DegreeAtMost(most) => degrees.of(node) <= most,
            Filter::DegreeAtLeast(least) => degrees.of(node) >= least,
            Filter::Hub => degrees.is_hub(from, node),
            Filter::Triangle { third, edge } if graph.links(node).len() < graph.links(from).len() => {
                let onward = Tie { outgoing: graph.is_directed(), edge, label: third.label };
                onward.neighbors(graph, node).any(|other| third.find(graph, from, other).is_some())
            }
            Filter::Triangle { third, edge } => {
                third.neighbors(graph, from).any(|other| graph.find_edge(node, other, edge).is_some())
            }
        }
    }

    pub(crate) fn neighbors(&self, instance: Instance, node: NodeId) -> impl Iterator<Item = NodeId> {
        let links = instance.graph.links(node).iter();
        links.filter(move |&&link| self.fits(instance, node, link)).map(|link| link.node)
    }

    /// What a row's counter holds for this kind.
    pub(crate) fn count(&self, instance: Instance, node: NodeId) -> u32 {
        let graph = instance.graph;
        let has_one_tie = !(graph.is_directed() || graph.has_node_labels() || graph.has_edge_labels());
        match self.filter {
            Filter::Any if has_one_tie && [self.tie.edge, self.tie.label] == [NO_LABEL; 2] && !self.tie.outgoing => {
                graph.links(node).len() as u32
            }
            Filter::Triangle { .. } => self.neighbors(instance, node).next().is_some().into(),
            _ => self.neighbors(instance, node).count() as u32,
        }
    }

    pub(crate) fn is_triangle(&self) -> bool {
        matches!(self.filter, Filter::Triangle { .. })
    }

    /// Whether the two may overlap with neither inside the other.
    pub(crate) fn crosses(&self, other: &Self) -> bool {
        use Filter::{Any, Attr, DegreeAtLeast, DegreeAtMost, Hub, Triangle};
        let is_nested = match (&self.filter, &other.filter) {
            (Triangle { .. }, Triangle { .. }) => return self != other,
            (_, Triangle { .. }) => return other.crosses(self),
            (Triangle { third, .. }, filter) => {
                let is_apart = self.tie.label != other.tie.label && third.label != other.tie.label;
                return !(is_apart || (*filter == Any && self.tie == other.tie && *third == other.tie));
            }
            (Any, _) | (_, Any) | (Hub, Hub) => true,
            (DegreeAtMost(_) | DegreeAtLeast(_), DegreeAtMost(_) | DegreeAtLeast(_)) => true,
            (Attr(a), Attr(b)) => a.attr == b.attr,
            _ => false,
        };
        self.tie.label == other.tie.label && (self.tie != other.tie || !is_nested)
    }

    /// Whether every neighbour of the other kind is one of this kind.
    pub(crate) fn includes(&self, other: &Self) -> bool {
        self.tie == other.tie
            && match (&self.filter, &other.filter) {
                (Filter::Any, _) => true,
                (Filter::DegreeAtMost(high), Filter::DegreeAtMost(low))
                | (Filter::DegreeAtLeast(low), Filter::DegreeAtLeast(high)) => low <= high,
                (
                    Filter::Attr(AttrTest { attr: a, test: Test::AtLeast(low) }),
                    Filter::Attr(AttrTest { attr: b, test: Test::AtLeast(high) }),
                ) => a == b && low <= high,
                (own, others) => own == others,
            }
    }
}
