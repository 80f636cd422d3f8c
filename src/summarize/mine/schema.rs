//! What rules may speak of: the attributes worth testing and the kinds of neighbour worth counting.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use foldhash::HashMap;

use super::attributes;
use crate::store::{AttrId, Graph, NodeId};
use crate::summarize::instance::{Instance, Measure};
use crate::summarize::options::Scale;
use crate::summarize::pattern::{AttrTest, Filter, Kind, Tie};

/// Every kind is a counter in every row and a column for the miner, so each sort of kind has a limit.
const MOST_TIES: usize = 24;
/// Under the leading ties, neighbours are also counted by their degrees and attributes.
const FILTERED_TIES: usize = 4;
/// They are bits of one word, of which the pool needs one for itself.
const MOST_NEIGHBOR_TESTS: usize = u32::BITS as usize - 1;
const MOST_TRIANGLES: usize = 4;
/// Listing a node's triangles takes the square of its degree, so they are left alone where a row has more.
const TRIANGLE_DEGREE: usize = 300;
/// The steps spent on finding which sorts of triangle there are.
const TRIANGLE_SURVEY: usize = 200_000;

pub(crate) struct Schema {
    pub(crate) attrs: Vec<(AttrId, Scale)>,
    /// What the limits left out: attributes, and the number of ties.
    pub(crate) untested_attrs: Vec<AttrId>,
    pub(crate) uncounted_ties: usize,
    /// For each tie its plain and its hub kind and, if it leads, one for each of `degree_filters` and of
    /// `neighbor_tests`. Then the triangles.
    pub(crate) kinds: Vec<Kind>,
    /// With the index of the plain kind.
    ties: Vec<(Tie, usize)>,
    degree_filters: Vec<Filter>,
    neighbor_tests: Vec<AttrTest>,
    first_triangle: usize,
}

impl Schema {
    /// For rules about `rows`, of which `wanted` are the likeliest to be chosen.
    pub(super) fn new(instance: Instance, measure: &Measure, rows: &[NodeId], wanted: &[NodeId]) -> Self {
        let (attrs, untested_attrs) = attributes::testable(instance, measure, wanted, rows);
        let (neighbor_tests, degree_filters) =
            (neighbor_tests(instance.graph, &attrs), degree_filters(instance, wanted));
        let (ranked, mut kinds, mut ties) = (ranked_ties(instance.graph, rows, wanted), Vec::new(), Vec::new());
        for &tie in ranked.iter().take(MOST_TIES) {
            ties.push((tie, kinds.len()));
            kinds.extend([Filter::Any, Filter::Hub].map(|filter| Kind { tie, filter }));
            if ties.len() <= FILTERED_TIES {
                let filters = degree_filters.iter().cloned().chain(neighbor_tests.iter().cloned().map(Filter::Attr));
                kinds.extend(filters.map(|filter| Kind { tie, filter }));
            }
        }
        let (first_triangle, uncounted_ties) = (kinds.len(), ranked.len() - ties.len());
        kinds.extend(triangles(instance, rows, wanted));
        Self { attrs, untested_attrs, uncounted_ties, kinds, ties, degree_filters, neighbor_tests, first_triangle }
    }

    /// A bit for each test of attributes that the node passes.
    pub(super) fn attr_bits(&self, graph: &Graph, node: NodeId) -> u32 {
        self.neighbor_tests.iter().rev().fold(0, |bits, test| bits << 1 | u32::from(test.passes(graph, node)))
    }

    /// A bit for each filter that this degree passes.
    #[inline]
    fn degree_bits(&self, degree: u32) -> u32 {
        self.degree_filters.iter().rev().fold(0, |bits, filter| bits << 1 | u32::from(filter.admits_degree(degree)))
    }

    /// The node's number of neighbours of each kind. `attr_bits` may remember [`Self::attr_bits`].
    pub(super) fn count(&self, instance: Instance, node: NodeId, mut attr_bits: impl FnMut(NodeId) -> u32) -> Vec<u32> {
        let Instance { graph, degrees, .. } = instance;
        let mut counters = vec![0; self.kinds.len()];
        for &link in graph.links(node) {
            let tie = Tie::of(graph, link);
            let Some(rank) = self.ties.iter().position(|&(known, _)| known == tie) else { continue };
            let mut kinds = 1 | u64::from(degrees.is_hub(node, link.node)) << 1;
            if rank < FILTERED_TIES {
                let by_attr = u64::from(attr_bits(link.node)) << self.degree_filters.len();
                kinds |= (by_attr | u64::from(self.degree_bits(degrees.of(link.node)))) << 2;
            }
            while kinds != 0 {
                counters[self.ties[rank].1 + kinds.trailing_zeros() as usize] += 1;
                kinds &= kinds - 1;
            }
        }
        for (counter, kind) in counters.iter_mut().zip(&self.kinds).skip(self.first_triangle) {
            *counter = kind.count(instance, node);
        }
        counters
    }
}

/// Every tie that a row has, for a rule can count no other. Those of the wanted nodes lead, however rare
/// they are in the graph.
fn ranked_ties(graph: &Graph, rows: &[NodeId], wanted: &[NodeId]) -> Vec<Tie> {
    let mut uses: HashMap<Tie, [usize; 2]> = HashMap::default();
    for (place, nodes) in [wanted, rows].into_iter().enumerate() {
        for &link in nodes.iter().flat_map(|&node| graph.links(node)) {
            uses.entry(Tie::of(graph, link)).or_default()[place] += 1;
        }
    }
    let mut ranked: Vec<(Tie, [usize; 2])> = uses.into_iter().collect();
    ranked.sort_unstable_by_key(|&(tie, uses)| (uses[0] == 0, tie.outgoing, Reverse(uses), tie));
    ranked.into_iter().map(|(tie, _)| tie).collect()
}

/// Each attribute's first test, then each one's second, and so on, so that none goes without.
fn neighbor_tests(graph: &Graph, attrs: &[(AttrId, Scale)]) -> Vec<AttrTest> {
    let of_attr = |&(attr, scale): &(AttrId, Scale)| {
        attributes::neighbor_tests(graph, attr, scale).into_iter().map(move |test| AttrTest { attr, test }).enumerate()
    };
    let mut tests: Vec<(usize, AttrTest)> = attrs.iter().flat_map(of_attr).collect();
    tests.sort_by_key(|&(round, _)| round);
    tests.into_iter().take(MOST_NEIGHBOR_TESTS).map(|(_, test)| test).collect()
}

/// Neighbours that have no other, those of the lower quarter and half by degree, and of the upper quarter.
fn degree_filters(Instance { graph, degrees, .. }: Instance, wanted: &[NodeId]) -> Vec<Filter> {
    let mut around: Vec<u32> =
        wanted.iter().flat_map(|&node| graph.links(node)).map(|link| degrees.of(link.node)).collect();
    if around.is_empty() {
        return Vec::new();
    }
    let [low, middle, high] = [1, 2, 3].map(|quarter| {
        let rank = quarter * around.len() / 4;
        *around.select_nth_unstable(rank).1
    });
    let mut filters = [1, low, middle].map(Filter::DegreeAtMost).to_vec();
    filters.dedup();
    filters.push(Filter::DegreeAtLeast(high.max(middle + 1)));
    filters
}

/// The commonest sorts of triangle at the rows, unless all of them lie in one.
fn triangles(instance: Instance, rows: &[NodeId], wanted: &[NodeId]) -> Vec<Kind> {
    let graph = instance.graph;
    // A kernel lacks the edges among its candidates' neighbours.
    if instance.groups.unseen.is_some() || rows.iter().any(|&node| graph.links(node).len() > TRIANGLE_DEGREE) {
        return Vec::new();
    }
    let (mut uses, mut steps) = (BTreeMap::new(), 0);
    for &node in wanted.iter().chain(rows) {
        let ties: HashMap<NodeId, Tie> =
            graph.links(node).iter().map(|&link| (link.node, Tie::of(graph, link))).collect();
        for &first in graph.links(node) {
            let onward = graph.links(first.node).iter().take(TRIANGLE_DEGREE).inspect(|_| steps += 1);
            for link in onward.filter(|link| link.is_outgoing()) {
                let Some(&third) = ties.get(&link.node) else { continue };
                let mut corners = [Tie::of(graph, first), third];
                if !graph.is_directed() {
                    corners.sort_unstable();
                }
                *uses.entry((corners, graph.edge_label(link.edge()))).or_insert(0) += 1;
            }
        }
        if steps > TRIANGLE_SURVEY {
            break;
        }
    }
    let mut ranked = Vec::from_iter(uses);
    ranked.sort_by_key(|&(_, uses)| Reverse(uses));
    let kinds =
        ranked.into_iter().map(|(([tie, third], edge), _)| Kind { tie, filter: Filter::Triangle { third, edge } });
    let tells_apart = |kind: &Kind| rows.iter().any(|&node| kind.neighbors(instance, node).next().is_none());
    kinds.take(MOST_TRIANGLES).filter(tells_apart).collect()
}
