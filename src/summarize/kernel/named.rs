//! Rules in terms of names, so that a shard can match them.

use serde::{Deserialize, Serialize};

use crate::event::Text;
use crate::store::{AttrId, Graph, LabelId, NodeId};
use crate::summarize::pattern::{AttrTest, Filter, Kind, Rule, Test};

#[derive(Serialize, Deserialize)]
#[serde(remote = "Test")]
enum PortableTest {
    Is(Text),
    AtLeast(f64),
    AtMost(f64),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
struct NamedTest {
    attr: String,
    #[serde(with = "PortableTest")]
    test: Test,
}

/// What a node must be in itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NodeTest {
    label: String,
    attrs: Vec<NamedTest>,
    degrees: std::ops::RangeInclusive<u32>,
}

/// A [`Kind`] of neighbour. A kernel's rules have no triangles.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct NamedKind {
    pub(crate) outgoing: bool,
    pub(crate) edge_label: String,
    pub(crate) node: NodeTest,
    pub(crate) parent_is_hub: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct NamedRule {
    pub(crate) focus: NodeTest,
    /// The least number of neighbours of each kind.
    pub(crate) counts: Vec<(NamedKind, u32)>,
}

/// A shard that lacks an attribute must not take one for it that differs in case.
pub(super) fn exact_attr(graph: &Graph, name: &str) -> Option<AttrId> {
    graph.find_attr(name).filter(|&attr| graph.attr_name(attr) == name)
}

impl NodeTest {
    fn new<'a>(graph: &Graph, label: LabelId, tests: impl Iterator<Item = &'a AttrTest>) -> Self {
        let named = |own: &AttrTest| NamedTest { attr: graph.attr_name(own.attr).to_owned(), test: own.test.clone() };
        Self { label: graph.label_text(label).to_owned(), attrs: tests.map(named).collect(), degrees: 0..=u32::MAX }
    }

    /// Tells whether a node of this graph passes, given its degree in the whole.
    pub(crate) fn on<'a>(&'a self, graph: &'a Graph) -> impl Fn(NodeId, u32) -> bool + 'a {
        let local = |own: &NamedTest| Some(AttrTest { attr: exact_attr(graph, &own.attr)?, test: own.test.clone() });
        let (label, tests) = (graph.find_label(&self.label), self.attrs.iter().map(local).collect::<Option<Vec<_>>>());
        move |node, degree| {
            self.degrees.contains(&degree)
                && Some(graph.node_label(node)) == label
                && tests.as_ref().is_some_and(|tests| tests.iter().all(|test| test.passes(graph, node)))
        }
    }
}

impl NamedKind {
    pub(super) fn new(graph: &Graph, Kind { tie, filter }: &Kind) -> Self {
        let (test, degrees) = match *filter {
            Filter::Attr(ref test) => (Some(test), 0..=u32::MAX),
            Filter::DegreeAtMost(most) => (None, 0..=most),
            Filter::DegreeAtLeast(least) => (None, least..=u32::MAX),
            Filter::Any | Filter::Hub => (None, 0..=u32::MAX),
            Filter::Triangle { .. } => unreachable!("no triangles are mined in a kernel"),
        };
        Self {
            outgoing: tie.outgoing,
            edge_label: graph.label_text(tie.edge).to_owned(),
            node: NodeTest { degrees, ..NodeTest::new(graph, tie.label, test.into_iter()) },
            parent_is_hub: *filter == Filter::Hub,
        }
    }
}

impl NamedRule {
    pub(super) fn new(graph: &Graph, kinds: &[Kind], rule: &Rule) -> Self {
        let least_degree = rule.counts(kinds).map(|(_, count)| count).max().unwrap_or(0);
        Self {
            focus: NodeTest { degrees: least_degree..=u32::MAX, ..NodeTest::new(graph, rule.label, rule.probes()) },
            counts: rule.counts(kinds).map(|(kind, count)| (NamedKind::new(graph, kind), count)).collect(),
        }
    }
}
