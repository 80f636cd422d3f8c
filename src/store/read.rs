//! Reading the store by id, as solvers do.

use std::time::Duration;

use super::node_window::NodeWindow;
use super::{AttrId, Contact, Edge, EdgeId, Graph, LabelId, Link, NO_LABEL, NodeId, ValueId};
use crate::time::Time;

impl Graph {
    /// One past the greatest node id: the length for a vector indexed by node. Never shrinks.
    #[inline]
    pub(crate) fn node_bound(&self) -> usize {
        self.names.bound()
    }

    /// One past the greatest edge id. Never shrinks.
    #[inline]
    pub(crate) fn edge_bound(&self) -> usize {
        self.edges.records.len()
    }

    /// The ids in use, ascending.
    pub(crate) fn node_ids(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.names.iter().map(|(id, _)| id)
    }

    #[inline]
    pub(crate) fn has_node(&self, node: NodeId) -> bool {
        self.names.get(node).is_some()
    }

    pub(crate) fn find_node(&self, name: &str) -> Option<NodeId> {
        self.names.find(name)
    }

    /// Empty for a free slot.
    #[inline]
    pub(crate) fn name(&self, node: NodeId) -> &str {
        self.names.get(node).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn node_label(&self, node: NodeId) -> LabelId {
        self.node_labels[node as usize]
    }

    pub(crate) fn find_label(&self, text: &str) -> Option<LabelId> {
        self.labels.texts.find(text)
    }

    pub(crate) fn label_text(&self, label: LabelId) -> &str {
        self.labels.texts.get(label).unwrap_or_default()
    }

    /// One link for each edge at the node, in either direction. A neighbour repeats where edges
    /// differ in label or direction. Empty for a free slot.
    #[inline]
    pub(crate) fn links(&self, node: NodeId) -> &[Link] {
        self.adjacency.links(node)
    }

    /// `None` for a free slot.
    #[inline]
    pub(crate) fn edge(&self, edge: EdgeId) -> Option<Edge> {
        self.edges.get(edge)
    }

    /// Cheaper than [`Self::edge`]: an unweighted graph is not even read.
    #[inline]
    pub(crate) fn weight(&self, edge: EdgeId) -> f64 {
        self.edges.weight(edge)
    }

    /// Cheaper than [`Self::edge`]: a graph without edge labels is not even read.
    #[inline]
    pub(crate) fn edge_label(&self, edge: EdgeId) -> LabelId {
        if self.has_edge_labels { self.edges.records[edge as usize].label } else { NO_LABEL }
    }

    /// Whether any edge ever had a label. If not, an undirected graph has no parallel edges.
    pub(crate) fn has_edge_labels(&self) -> bool {
        self.has_edge_labels
    }

    /// False only if no node has a label.
    #[inline]
    pub(crate) fn has_node_labels(&self) -> bool {
        self.labels.is_used()
    }

    /// Every edge, by ascending id.
    pub(crate) fn edge_list(&self) -> impl Iterator<Item = Edge> + Clone {
        (0..self.edge_bound() as EdgeId).filter_map(|id| self.edge(id))
    }

    /// Constant time. The order of the ends matters only in a directed graph.
    #[inline]
    pub(crate) fn find_edge(&self, src: NodeId, dst: NodeId, label: LabelId) -> Option<EdgeId> {
        self.look_up([src, dst], label)
    }

    /// Oldest first.
    pub(crate) fn times(&self, edge: EdgeId) -> impl DoubleEndedIterator<Item = Time> {
        self.edges.times(edge)
    }

    pub(crate) fn time_count(&self, edge: EdgeId) -> usize {
        self.edges.time_count(edge)
    }

    /// Whether the edge was ever given without a time.
    pub(crate) fn is_lasting(&self, edge: EdgeId) -> bool {
        self.edges.records[edge as usize].lasting
    }

    /// Every edge at each of its times, by edge and then by time.
    pub(crate) fn contacts(&self) -> impl Iterator<Item = Contact> {
        self.edge_list().flat_map(|edge| self.contacts_of(edge))
    }

    pub(crate) fn contacts_of(&self, edge: Edge) -> impl Iterator<Item = Contact> {
        self.times(edge.id).map(move |time| Contact { time, src: edge.src, dst: edge.dst, edge: edge.id })
    }

    pub(crate) fn contact_count(&self) -> usize {
        self.edges.contact_count
    }

    /// The attributes that some node has, with their names.
    pub(crate) fn attr_names(&self) -> impl Iterator<Item = (AttrId, &str)> {
        self.attributes.names.texts.iter().filter(|&(attr, _)| self.value_count(attr) > 0)
    }

    /// An attribute that some node has: by its exact name if there is one, else in any case.
    pub(crate) fn find_attr(&self, name: &str) -> Option<AttrId> {
        let exact = self.attributes.names.texts.find(name).filter(|&attr| self.value_count(attr) > 0);
        exact.or_else(|| {
            let wanted = name.trim().to_lowercase();
            self.attr_names().find(|(_, other)| other.trim().to_lowercase() == wanted).map(|(attr, _)| attr)
        })
    }

    pub(crate) fn attr_name(&self, attr: AttrId) -> &str {
        self.attributes.names.texts.get(attr).unwrap_or_default()
    }

    #[inline]
    pub(crate) fn attr_value(&self, node: NodeId, attr: AttrId) -> Option<ValueId> {
        self.attributes.get(node, attr)
    }

    pub(crate) fn attr_text(&self, node: NodeId, attr: AttrId) -> Option<&str> {
        Some(self.value_text(attr, self.attr_value(node, attr)?))
    }

    pub(crate) fn attrs_of(&self, node: NodeId) -> impl Iterator<Item = (AttrId, ValueId)> {
        self.attributes.of_node(node)
    }

    pub(crate) fn value_text(&self, attr: AttrId, value: ValueId) -> &str {
        self.attributes.columns[attr as usize].values.get(value).unwrap_or_default()
    }

    #[cfg(test)]
    pub(crate) fn find_value(&self, attr: AttrId, text: &str) -> Option<ValueId> {
        self.attributes.columns[attr as usize].values.find(text)
    }

    /// The number of distinct values that the attribute has now.
    pub(crate) fn value_count(&self, attr: AttrId) -> usize {
        self.attributes.columns[attr as usize].values.len()
    }

    /// Each value of the attribute, with its text and the number of nodes that have it.
    pub(crate) fn values(&self, attr: AttrId) -> impl Iterator<Item = (ValueId, &str, usize)> {
        let column = &self.attributes.columns[attr as usize];
        column.values.iter().map(|(value, text)| (value, text, column.holders[value as usize] as usize))
    }

    pub(crate) fn window(&self) -> Option<Duration> {
        self.window.as_ref().map(|window| Duration::from_micros(window.micros as u64))
    }

    pub(crate) fn node_window(&self) -> Option<Duration> {
        self.node_window.as_ref().map(NodeWindow::span)
    }

    /// Of the window and the node window.
    pub(crate) fn shortest_window(&self) -> Option<Duration> {
        self.window().into_iter().chain(self.node_window()).min()
    }

    pub(crate) fn max_jump(&self) -> Option<Duration> {
        self.max_jump.map(|micros| Duration::from_micros(micros as u64))
    }

    /// Changes when ids of labels or attribute names are freed, after which no kept one can be trusted.
    pub(crate) fn id_epoch(&self) -> u64 {
        self.labels.epoch + self.attributes.names.epoch
    }

    /// Edge events that were already outside the window.
    pub(crate) fn late_count(&self) -> u64 {
        self.late
    }

    /// Edge events whose ends were the same node.
    pub(crate) fn loop_count(&self) -> u64 {
        self.loops
    }

    /// Whether any time was written as a date.
    pub(crate) fn has_dates(&self) -> bool {
        self.dated
    }
}
