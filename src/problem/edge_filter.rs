//! What a query sees of the graph: `--edge-label`, `--min-contacts` and `--weigh`.
//!
//! Solvers, views and verifiers know nothing of these options. They are handed a [`Projection`]: a graph
//! of its own, with every node of the source and the edges that count.

use roaring::RoaringBitmap;

use super::{SolveError, choices, lookup};
use crate::event::{EdgeEvent, Event, Tick};
use crate::store::{ChangeSet, Edge, Graph, Journal, NodeId};

choices! {
    /// What an edge weighs, in place of the weight that it was given.
    pub enum Weigh {
        /// Its number of live timestamps, or 1 without any
        #[default]
        Contacts,
    }
}

#[derive(Clone, Debug)]
pub(crate) struct EdgeFilter {
    /// Empty for all.
    labels: Vec<String>,
    min_contacts: usize,
    weigh: Option<Weigh>,
}

fn contact_count(graph: &Graph, edge: &Edge) -> usize {
    graph.time_count(edge.id).max(1)
}

impl EdgeFilter {
    pub(crate) fn new(labels: &[String], min_contacts: Option<usize>, weigh: Option<Weigh>) -> Self {
        Self { labels: labels.to_vec(), min_contacts: min_contacts.unwrap_or(1), weigh }
    }

    /// Whether the query sees another graph than the source.
    pub(crate) fn is_active(&self) -> bool {
        !self.labels.is_empty() || self.min_contacts > 1 || self.weigh.is_some()
    }

    /// Refuses a filter that can only be a mistake on this graph. A view does not ask, as it may be early.
    pub(crate) fn check(&self, graph: &Graph) -> Result<(), SolveError> {
        let ids: RoaringBitmap = graph.edge_list().map(|edge| edge.label).collect();
        let found = || ids.iter().map(|label| graph.label_text(label));
        if let Some(label) = self.labels.iter().find(|wanted| found().all(|label| label != *wanted)) {
            let found = match found().any(|label| !label.is_empty()) {
                true => format!("found {}", lookup::listing(found(), ids.len() as usize)),
                false => "the edges have no labels; --columns names a label column".to_owned(),
            };
            return Err(SolveError::Missing(format!(
                "no edge has the label {label:?} that --edge-label names: {found}"
            )));
        }
        if (self.min_contacts > 1 || self.weigh.is_some()) && graph.now().is_none() {
            let option = if self.min_contacts > 1 { "--min-contacts" } else { "--weigh contacts" };
            return Err(SolveError::Missing(format!(
                "{option} counts an edge's timestamps, and no edge has one: name the time column, as in \
                 --columns src,dst,time"
            )));
        }
        let labelled = graph.edge_list().filter(|edge| self.has_label(graph, edge));
        match labelled.map(|edge| contact_count(graph, &edge)).max() {
            Some(most) if most < self.min_contacts => Err(SolveError::Missing(format!(
                "--min-contacts {} leaves no edge: the most that one has is {most}",
                self.min_contacts
            ))),
            _ => Ok(()),
        }
    }

    fn has_label(&self, graph: &Graph, edge: &Edge) -> bool {
        self.labels.is_empty() || self.labels.iter().any(|label| label == graph.label_text(edge.label))
    }

    /// The edge's weight, if it counts.
    pub(crate) fn weight(&self, graph: &Graph, edge: &Edge) -> Option<f64> {
        let contacts = contact_count(graph, edge);
        (contacts >= self.min_contacts && self.has_label(graph, edge)).then_some(match self.weigh {
            Some(Weigh::Contacts) => contacts as f64,
            None => edge.weight,
        })
    }
}

/// The graph that a filter lets through. It has the source's window, so timestamps leave both alike.
pub(crate) struct Projection {
    filter: EdgeFilter,
    graph: Graph,
    /// For each node slot of the source, the slot here. The source forgets the names of removed nodes.
    slots: Vec<NodeId>,
    journal: Journal,
}

impl Projection {
    pub(crate) fn new(filter: EdgeFilter, source: &Graph) -> Self {
        let graph = if source.is_directed() { Graph::directed() } else { Graph::new() };
        let graph = source.window().into_iter().fold(graph, Graph::with_window).in_one_id_epoch();
        let mut projection = Self { filter, graph, slots: Vec::new(), journal: Journal::default() };
        source.node_ids().for_each(|node| projection.copy_node(source, node));
        projection.advance(source);
        source.edge_list().for_each(|edge| projection.settle(source, &edge));
        projection
    }

    pub(crate) fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Follows the source's changes, which must list contacts, and gives its own, at the cost of both.
    pub(crate) fn follow(&mut self, source: &Graph, changes: &ChangeSet, with_contacts: bool) -> ChangeSet {
        self.journal = Journal { records_structure: true, records_contacts: with_contacts, ..Journal::default() };
        for edge in &changes.removed_edges {
            self.remove_edge(edge, source.label_text(edge.label));
        }
        for node in &changes.removed_nodes {
            self.apply(Event::remove_node(self.name(node)).into());
        }
        changes.added_nodes.iter().chain(&changes.edited_nodes).for_each(|node| self.copy_node(source, node));

        // New contacts come before the clock moves on, or an edge that they renew would go and come again.
        let mut touched: RoaringBitmap = changes.removed_contacts.iter().map(|contact| contact.edge).collect();
        for contact in &changes.added_contacts {
            touched.insert(contact.edge);
            if let Some(edge) = source.edge(contact.edge).filter(|edge| self.find_edge(source, edge).is_some()) {
                self.apply(edge_event(source, &edge).time(contact.time).into());
            }
        }
        self.advance(source);
        touched.extend(changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied()));
        touched.iter().filter_map(|edge| source.edge(edge)).for_each(|edge| self.settle(source, &edge));
        ChangeSet::from_journal(&std::mem::take(&mut self.journal).changes, with_contacts)
    }

    fn apply(&mut self, event: Event) {
        self.graph.apply_all(&[event], &mut self.journal);
    }

    fn name(&self, source_slot: NodeId) -> &str {
        self.graph.name(self.slots[source_slot as usize])
    }

    fn copy_node(&mut self, source: &Graph, node: NodeId) {
        let node_ref = source.node_ref(node);
        let own = self.graph.node(node_ref.name());
        let lost = own.iter().flat_map(|own| own.attrs()).filter(|(name, _)| node_ref.attr(name).is_none());
        let event = lost.fold(Event::node(node_ref.name()), |event, (name, _)| event.without_attr(name));
        let event = node_ref.attrs().fold(event, |event, (name, value)| event.attr(name, value));
        self.apply(event.label(node_ref.label()).into());
        self.slots.resize(source.node_bound(), 0);
        self.slots[node as usize] = self.graph.find_node(node_ref.name()).unwrap_or_default();
    }

    /// Moves the clock to the source's.
    fn advance(&mut self, source: &Graph) {
        if let Some(time) = source.now() {
            self.apply(Tick { time, dated: source.has_dates() }.into());
        }
    }

    fn find_edge(&self, source: &Graph, edge: &Edge) -> Option<Edge> {
        let label = self.graph.find_label(source.label_text(edge.label))?;
        self.graph.edge(self.graph.find_edge(self.slots[edge.src as usize], self.slots[edge.dst as usize], label)?)
    }

    fn remove_edge(&mut self, edge: &Edge, label: &str) {
        self.apply(Event::remove_edge(self.name(edge.src), self.name(edge.dst)).label(label).into());
    }

    /// Adds, reweighs or removes the edge as the filter says.
    fn settle(&mut self, source: &Graph, edge: &Edge) {
        let own = self.find_edge(source, edge);
        let Some(weight) = self.filter.weight(source, edge) else {
            return own.map_or((), |_| self.remove_edge(edge, source.label_text(edge.label)));
        };
        let event = edge_event(source, edge).weight(weight);
        if source.is_lasting(edge.id) {
            self.apply(event.clone().into());
        }
        // A known timestamp is not added again, so it can carry the weight.
        let copies = if own.is_some() { 1 } else { usize::MAX };
        source.times(edge.id).take(copies).for_each(|time| self.apply(event.clone().time(time).into()));
    }
}

fn edge_event(source: &Graph, edge: &Edge) -> EdgeEvent {
    Event::edge(source.name(edge.src), source.name(edge.dst)).label(source.label_text(edge.label))
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;
    use crate::testing::{churn, windowed};

    /// Every node and edge in words, with `weight` saying which edges count.
    fn contents(graph: &Graph, weight: impl Fn(&str, usize, f64) -> Option<f64>) -> BTreeSet<String> {
        let nodes =
            graph.nodes().map(|node| format!("{node:?} {:?} {:?}", node.label(), BTreeSet::from_iter(node.attrs())));
        let edges = graph.edges().filter_map(|edge| {
            let times = Vec::from_iter(edge.times());
            Some(format!("{edge:?} {times:?} {}", weight(edge.label(), times.len().max(1), edge.weight())?))
        });
        nodes.chain(edges).collect()
    }

    #[test]
    fn a_followed_projection_is_the_filtered_graph() {
        for seed in 0..24 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut events = churn(seed, 7, 400);
            for event in &mut events {
                if let Event::Edge(edge) = event {
                    edge.label = ["", "calls"][rng.usize(..2)].into();
                    edge.time = edge.time.filter(|_| rng.u8(..20) > 0);
                }
            }
            let (labels, least) = (Vec::from_iter(rng.bool().then(|| "calls".to_owned())), rng.usize(1..4));
            let weigh = rng.bool().then_some(Weigh::Contacts);
            let expected = |label: &str, contacts: usize, weight: f64| {
                (contacts >= least && (labels.is_empty() || label == "calls")).then_some(if weigh.is_some() {
                    contacts as f64
                } else {
                    weight
                })
            };
            let mut source = windowed(120);
            let mut projection = Projection::new(EdgeFilter::new(&labels, Some(least), weigh), &source);
            for batch in events.chunks(1 + seed as usize) {
                let mut journal = Journal { records_structure: true, records_contacts: true, ..Journal::default() };
                source.apply_all(batch, &mut journal);
                let edges = projection.graph.edge_count();
                let own = projection.follow(&source, &ChangeSet::from_journal(&journal.changes, true), true);
                let as_they_are = |_: &str, _, weight| Some(weight);
                assert_eq!(contents(&projection.graph, as_they_are), contents(&source, expected), "seed {seed}");
                let afresh = Projection::new(projection.filter.clone(), &source);
                assert_eq!(contents(&afresh.graph, as_they_are), contents(&source, expected), "seed {seed}");
                assert_eq!(
                    edges + own.added_edges.len() as usize - own.removed_edges.len(),
                    projection.graph.edge_count()
                );
            }
        }
    }
}
