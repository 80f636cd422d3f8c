//! From parts to a graph, trusting none of them.

use std::cmp::Reverse;

use super::parts::{LASTING, LIVE, Part, StoredEdge, TIMED, Table, Totals};
use crate::store::adjacency::Adjacency;
use crate::store::attributes::Column;
use crate::store::edges::{Record, Timing};
use crate::store::interner::Interner;
use crate::store::node_window::NodeWindow;
use crate::store::vocabulary::Vocabulary;
use crate::store::window::Window;
use crate::store::{EdgeId, Graph, Link, NO_LABEL, prefetch};
use crate::time::Time;

/// How many edges ahead their lists are asked for: enough for memory to answer, few enough to stay cached.
const LINKED_AHEAD: usize = 16;

fn require(condition: bool) -> Option<()> {
    condition.then_some(())
}

/// Whether `free` lists each of the vacant slots once, and no other.
fn lists_the_vacant(free: &[u32], vacant: impl Iterator<Item = bool>) -> bool {
    let mut sorted = free.to_vec();
    sorted.sort_unstable();
    vacant.zip(0..).filter(|&(is_vacant, _)| is_vacant).map(|(_, id)| id).eq(sorted)
}

/// Builds a graph from its image. `None` means that the parts are not those of a graph.
pub(crate) struct Restorer {
    graph: Graph,
}

impl Restorer {
    pub(crate) fn new() -> Self {
        Self { graph: Graph { labels: Vocabulary::default(), ..Graph::new() } }
    }

    pub(crate) fn absorb(&mut self, part: Part) -> Option<()> {
        match part {
            Part::Totals(totals) => self.set_totals(&totals)?,
            Part::Texts(table, slots) => self.add_texts(table, &slots)?,
            Part::FreeTexts(table, ids) => self.table(table)?.free.extend(ids),
            Part::NodeLabels(labels) => self.graph.node_labels.extend(labels),
            Part::Cells(cells) => cells.into_iter().try_for_each(|cell| self.add_cell(cell))?,
            Part::Edges { slots, labels, weights } => self.add_edges(&slots, &labels, &weights)?,
            Part::FreeEdges(ids) => self.graph.edges.free.extend(ids),
            Part::Times { runs, times } => self.add_times(&runs, &times)?,
            Part::Expiries { in_order, entries } => self.add_expiries(in_order, &entries)?,
            Part::Limits { node_window, max_jump } => {
                require(node_window.into_iter().chain(max_jump).all(|micros| micros >= 0))?;
                (self.graph.node_window, self.graph.max_jump) = (node_window.map(NodeWindow::new), max_jump);
            }
            Part::NamedAt(times) => self.graph.node_window.as_mut()?.named_at.extend(times),
            Part::LastingNodes(nodes) => {
                require(nodes.iter().all(|&node| self.graph.has_node(node)))?;
                self.graph.lasting_nodes.extend(nodes);
            }
        }
        Some(())
    }

    fn set_totals(&mut self, totals: &Totals) -> Option<()> {
        let Totals { seq, late, loops, now, window, directed, dated, has_edge_labels } = *totals;
        let graph = &mut self.graph;
        require(graph.labels.texts.bound() == 0 && late.max(loops) <= seq && window.is_none_or(|micros| micros >= 0))?;
        (graph.seq, graph.late, graph.loops) = (seq, late, loops);
        (graph.edges.directed, graph.dated, graph.has_edge_labels) = (directed, dated, has_edge_labels);
        graph.window = window.map(|micros| Window { micros, ..Window::default() });
        graph.now = now.and_then(Time::from_micros);
        require(graph.now.is_some() == now.is_some())
    }

    fn table(&mut self, table: Table) -> Option<&mut Interner> {
        match table {
            Table::Nodes => Some(&mut self.graph.names),
            Table::Labels => Some(&mut self.graph.labels.texts),
            Table::Attributes => Some(&mut self.graph.attributes.names.texts),
            Table::Values(attr) => Some(&mut self.graph.attributes.columns.get_mut(attr as usize)?.values),
        }
    }

    fn add_texts(&mut self, table: Table, slots: &[Option<&str>]) -> Option<()> {
        let interner = self.table(table)?;
        let first = interner.bound();
        for &slot in slots {
            let id = u32::try_from(interner.bound()).ok()?;
            interner.texts.push(slot.map(Into::into));
            if let Some(text) = slot {
                require(interner.find(text).is_none())?;
                interner.index_slot(id);
            }
        }
        let attributes = &mut self.graph.attributes;
        match table {
            Table::Labels => self.graph.labels.adopt(first),
            Table::Attributes => attributes.names.adopt(first),
            Table::Nodes | Table::Values(_) => {}
        }
        attributes.columns.resize_with(attributes.names.texts.bound(), Column::default);
        Some(())
    }

    fn add_cell(&mut self, [node, attr, value]: [u32; 3]) -> Option<()> {
        let attributes = &mut self.graph.attributes;
        self.graph.names.get(node)?;
        attributes.names.texts.get(attr)?;
        attributes.columns.get(attr as usize)?.values.get(value)?;
        require(attributes.get(node, attr).is_none() && attributes.replace(node, attr, Some(value)))
    }

    fn add_edges(&mut self, slots: &[StoredEdge], labels: &[u32], weights: &[f64]) -> Option<()> {
        let label_bound = if self.graph.has_edge_labels { self.graph.labels.texts.bound() } else { 1 };
        let edges = &mut self.graph.edges;
        require([labels.len(), weights.len()].iter().all(|&length| length == 0 || length == slots.len()))?;
        require(labels.iter().all(|&label| (label as usize) < label_bound))?;
        // A link has 31 bits for its edge.
        require(edges.records.len() + slots.len() <= 1 << 31)?;
        for (index, slot) in slots.iter().enumerate() {
            let id = edges.records.len() as EdgeId;
            let mut record = Record::new([slot.src, slot.dst], labels.get(index).copied().unwrap_or(NO_LABEL));
            (record.positions, record.lasting) = ([slot.src_position, slot.dst_position], slot.flags & LASTING != 0);
            if slot.flags & LIVE == 0 {
                record.timing = Timing::Vacant;
                edges.records.push(record);
                continue;
            }
            edges.records.push(record);
            if slot.flags & TIMED != 0 {
                edges.add_time(id, Time::from_micros(slot.first_time)?);
            }
            if let Some(&weight) = weights.get(index) {
                require(weight.is_finite())?;
                edges.set_weight(id, weight);
            }
        }
        Some(())
    }

    fn add_times(&mut self, runs: &[[u32; 2]], mut times: &[i64]) -> Option<()> {
        for &[edge, count] in runs {
            self.graph.edge(edge)?;
            for &time in times.split_off(..count as usize)? {
                require(self.graph.edges.add_time(edge, Time::from_micros(time)?))?;
            }
        }
        require(times.is_empty())
    }

    fn add_expiries(&mut self, in_order: bool, entries: &[(i64, u32)]) -> Option<()> {
        let window = self.graph.window.as_mut()?;
        for &(time, edge) in entries {
            self.graph.edges.records.get(edge as usize)?;
            let entry = (Time::from_micros(time)?, edge);
            if in_order { window.in_order.push_back(entry) } else { window.stragglers.push(Reverse(entry)) }
        }
        Some(())
    }

    pub(crate) fn finish(mut self) -> Option<Graph> {
        require(self.is_consistent())?;
        self.graph.adjacency = link_up(&self.graph.edges.records, self.graph.node_bound())?;
        require(self.graph.names.free.iter().all(|&node| self.graph.links(node).is_empty()))?;
        self.count_label_users()?;
        self.graph.reindex();
        self.graph.requeue_nodes();
        Some(self.graph)
    }

    fn count_label_users(&mut self) -> Option<()> {
        let Graph { labels, node_labels, edges, has_edge_labels, .. } = &mut self.graph;
        let records = if *has_edge_labels { &edges.records[..] } else { &[] };
        let of_edges = records.iter().filter(|record| record.timing != Timing::Vacant).map(|record| record.label);
        for label in node_labels.iter().copied().chain(of_edges).filter(|&label| label != NO_LABEL).chain([NO_LABEL]) {
            labels.texts.get(label)?;
            labels.add_user(label);
        }
        Some(())
    }

    fn is_consistent(&self) -> bool {
        let Graph { names, labels, node_labels, attributes, edges, node_window, .. } = &self.graph;
        let is_held = |column: &Column, value: u32| column.holders.get(value as usize).is_some_and(|&count| count > 0);
        let mut tables = [names, &labels.texts, &attributes.names.texts]
            .into_iter()
            .chain(attributes.columns.iter().map(|column| &column.values));
        tables.all(|table| lists_the_vacant(&table.free, table.texts.iter().map(Option::is_none)))
            && lists_the_vacant(&edges.free, edges.records.iter().map(|record| record.timing == Timing::Vacant))
            && labels.texts.get(NO_LABEL) == Some("")
            && node_labels.len() == names.bound()
            && names.free.iter().all(|&node| node_labels[node as usize] == NO_LABEL)
            && node_window.as_ref().is_none_or(|window| window.named_at.len() == names.bound())
            && attributes.columns.iter().all(|column| column.values.iter().all(|(value, _)| is_held(column, value)))
    }
}

/// Every node's links, each in the place that its edge names. The loops are kept tight, so that their
/// cache misses overlap.
fn link_up(records: &[Record], nodes: usize) -> Option<Adjacency> {
    let live = || records.iter().enumerate().filter(|(_, record)| record.timing != Timing::Vacant);
    let mut degrees = vec![0; nodes];
    for (_, &Record { ends: [src, dst], .. }) in live() {
        require(src != dst)?;
        *degrees.get_mut(src as usize)? += 1;
        *degrees.get_mut(dst as usize)? += 1;
    }
    let mut adjacency = Adjacency::with_degrees(&degrees);
    let coming =
        |id: usize, ahead| records.get(id.wrapping_sub(ahead)).filter(|record| record.timing != Timing::Vacant);
    for (id, record) in live().rev() {
        if let (Some(far), Some(near)) = (coming(id, 2 * LINKED_AHEAD), coming(id, LINKED_AHEAD)) {
            for side in [0, 1] {
                adjacency.prefetch_block(far.ends[side]);
                prefetch::item(adjacency.links(near.ends[side]), near.positions[side] as usize);
            }
        }
        for side in [0, 1] {
            let place = adjacency.links_mut(record.ends[side]).get_mut(record.positions[side] as usize)?;
            *place = Link::new(record.ends[1 - side], id as EdgeId, side);
        }
    }
    // Two links in one place leave another blank. One link of edge 0 may look blank, and having been
    // written last it is still there.
    let blank = (0..nodes as u32).flat_map(|node| adjacency.links(node)).filter(|&&link| link == Link::default());
    let looks_blank = live().next().is_some_and(|(id, record)| id == 0 && record.ends[1] == 0);
    (blank.count() == usize::from(looks_blank)).then_some(adjacency)
}
