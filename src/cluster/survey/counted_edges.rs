//! `--edge-label` and `--min-contacts`. An edge is on one shard with all its timestamps, so each decides alone.

use std::collections::BTreeMap;

use foldhash::HashMap;

use crate::cluster::network::{FIRST, Mesh};
use crate::event::Event;
use crate::problem::{EdgeFilter, SolveError};
use crate::store::{Graph, Journal, LabelId, Link, NodeId};
use crate::summarize::Options;

/// A shard's edges that count for a query.
pub(super) struct CountedEdges<'a> {
    graph: &'a Graph,
    /// By edge slot, unless all do.
    counts: Option<Vec<bool>>,
}

impl<'a> CountedEdges<'a> {
    pub(super) fn new(graph: &'a Graph, filter: &EdgeFilter) -> Self {
        let counts = |edge| graph.edge(edge).is_some_and(|edge| filter.weight(graph, &edge).is_some());
        Self { graph, counts: filter.is_active().then(|| (0..graph.edge_bound() as u32).map(counts).collect()) }
    }

    #[inline]
    pub(super) fn of(&self, node: NodeId) -> impl Iterator<Item = Link> {
        let links = self.graph.links(node).iter().copied();
        links.filter(|link| self.counts.as_ref().is_none_or(|counts| counts[link.edge() as usize]))
    }
}

/// Has the first peer refuse a filter as one machine would, on a graph with one edge for each label.
pub(in crate::cluster) fn check_filter(graph: &Graph, mesh: &mut Mesh, options: &Options) -> Result<(), SolveError> {
    let filter = options.edge_filter();
    if !filter.is_active() {
        return Ok(());
    }
    let mut most_contacts: HashMap<LabelId, usize> = HashMap::default();
    for edge in graph.edge_list() {
        let most = most_contacts.entry(edge.label).or_default();
        *most = graph.time_count(edge.id).max(*most);
    }
    let named = most_contacts.into_iter().map(|(label, most)| (graph.label_text(label).to_owned(), most));
    let mut all: Vec<(String, usize)> = mesh.collect(&BTreeMap::from_iter(named)).into_iter().flatten().collect();
    all.sort_unstable();
    let mut events = Vec::from_iter(graph.now().map(|now| Event::tick(now).into()));
    for (label, most) in all {
        let edge = Event::edge("a", "b").label(label);
        let times = 0..most.min(options.min_contacts.unwrap_or(1)) as u32;
        events.extend(times.map(|time| edge.clone().time(time).into()).chain([Event::from(edge.clone())]));
    }
    let mut sample = Graph::new();
    sample.apply_all(&events, &mut Journal::default());
    if mesh.own() == FIRST { filter.check(&sample) } else { Ok(()) }
}
