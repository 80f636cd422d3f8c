//! From a graph to its parts.

use std::cmp::Reverse;

use super::parts::{LASTING, LIVE, Part, StoredEdge, TIMED, Table, Totals};
use crate::store::edges::Timing;
use crate::store::interner::Interner;
use crate::store::{EdgeId, Graph, NO_LABEL};
use crate::time::Time;

/// The most items in a part: few enough to stay in the processor's cache.
const PART_ITEMS: usize = 4096;
/// A part of texts ends once it has this many bytes.
const PART_TEXT: usize = 1 << 20;

fn emit_in_parts<'a, T, E>(
    mut items: impl Iterator<Item = T>,
    wrap: impl Fn(Vec<T>) -> Part<'a>,
    emit: &mut impl FnMut(Part<'a>) -> Result<(), E>,
) -> Result<(), E> {
    loop {
        let part: Vec<T> = items.by_ref().take(PART_ITEMS).collect();
        if part.is_empty() {
            return Ok(());
        }
        emit(wrap(part))?;
    }
}

fn emit_table<'a, E>(
    table: Table,
    interner: &'a Interner,
    emit: &mut impl FnMut(Part<'a>) -> Result<(), E>,
) -> Result<(), E> {
    let (mut slots, mut bytes) = (Vec::new(), 0);
    for (id, text) in interner.texts.iter().enumerate() {
        slots.push(text.as_deref());
        bytes += text.as_deref().map_or(0, str::len);
        if slots.len() == PART_ITEMS || bytes >= PART_TEXT || id + 1 == interner.bound() {
            emit(Part::Texts(table, std::mem::take(&mut slots)))?;
            bytes = 0;
        }
    }
    emit_in_parts(interner.free.iter().copied(), |ids| Part::FreeTexts(table, ids), emit)
}

impl Graph {
    /// Hands the graph's image to `emit`, part by part.
    pub(crate) fn save<'a, E>(&'a self, mut emit: impl FnMut(Part<'a>) -> Result<(), E>) -> Result<(), E> {
        let emit = &mut emit;
        let Self { seq, late, loops, dated, has_edge_labels, .. } = *self;
        let (now, window) = (self.now.map(Time::as_micros), self.window.as_ref().map(|window| window.micros));
        let directed = self.is_directed();
        emit(Part::Totals(Totals { seq, late, loops, now, window, directed, dated, has_edge_labels }))?;
        emit_table(Table::Nodes, &self.names, emit)?;
        emit_table(Table::Labels, &self.labels.texts, emit)?;
        emit_table(Table::Attributes, &self.attributes.names.texts, emit)?;
        for (column, attr) in self.attributes.columns.iter().zip(0..) {
            emit_table(Table::Values(attr), &column.values, emit)?;
        }
        emit_in_parts(self.node_labels.iter().copied(), Part::NodeLabels, emit)?;
        let cells = self.node_ids().flat_map(|node| self.attrs_of(node).map(move |(attr, value)| [node, attr, value]));
        emit_in_parts(cells, Part::Cells, emit)?;
        for start in (0..self.edge_bound()).step_by(PART_ITEMS) {
            let ids = start as EdgeId..self.edge_bound().min(start + PART_ITEMS) as EdgeId;
            emit(self.edges_part(ids.clone()))?;
            self.emit_later_times(ids, emit)?;
        }
        emit_in_parts(self.edges.free.iter().copied(), Part::FreeEdges, emit)?;
        let node_window = self.node_window.as_ref();
        emit(Part::Limits { node_window: node_window.map(|window| window.micros), max_jump: self.max_jump })?;
        emit_in_parts(node_window.iter().flat_map(|window| &window.named_at).copied(), Part::NamedAt, emit)?;
        emit_in_parts(self.lasting_nodes.iter(), Part::LastingNodes, emit)?;
        let Some(window) = &self.window else { return Ok(()) };
        let stored = |&(time, edge): &(Time, EdgeId)| (time.as_micros(), edge);
        emit_in_parts(window.in_order.iter().map(stored), |entries| Part::Expiries { in_order: true, entries }, emit)?;
        let stragglers = window.stragglers.iter().map(|Reverse(entry)| stored(entry));
        emit_in_parts(stragglers, |entries| Part::Expiries { in_order: false, entries }, emit)
    }

    fn edges_part(&self, ids: std::ops::Range<EdgeId>) -> Part<'static> {
        let slots = ids.clone().map(|id| {
            let record = &self.edges.records[id as usize];
            let ([src, dst], [src_position, dst_position]) = (record.ends, record.positions);
            let first = self.times(id).next();
            let flags = (u8::from(record.timing != Timing::Vacant) * LIVE)
                | (u8::from(record.lasting) * LASTING)
                | (u8::from(first.is_some()) * TIMED);
            StoredEdge { src, dst, src_position, dst_position, flags, first_time: first.map_or(0, Time::as_micros) }
        });
        let (labels, weights) = (ids.clone().map(|id| self.edge_label(id)), ids.map(|id| self.weight(id)));
        Part::Edges {
            slots: slots.collect(),
            labels: if labels.clone().any(|label| label != NO_LABEL) { labels.collect() } else { Vec::new() },
            weights: if weights.clone().any(|weight| weight != 1.0) { weights.collect() } else { Vec::new() },
        }
    }

    fn emit_later_times<'a, E>(
        &self,
        ids: std::ops::Range<EdgeId>,
        emit: &mut impl FnMut(Part<'a>) -> Result<(), E>,
    ) -> Result<(), E> {
        let several = ids.filter(|&id| self.edges.records[id as usize].timing == Timing::Several);
        let later = several.flat_map(|id| self.times(id).skip(1).map(move |time| (id, time.as_micros())));
        let wrap = |contacts: Vec<(EdgeId, i64)>| Part::Times {
            runs: contacts.chunk_by(|a, b| a.0 == b.0).map(|run| [run[0].0, run.len() as u32]).collect(),
            times: contacts.iter().map(|&(_, time)| time).collect(),
        };
        emit_in_parts(later, wrap, emit)
    }
}
