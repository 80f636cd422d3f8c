//! Applying a batch of events with its cache misses overlapped.
//!
//! In a large graph nearly every step of applying an event is a cache miss that depends on the one
//! before. So events pass through stages, a few events apart, and each stage asks for the memory that
//! the next will read. The graph ends as if the events had been applied one by one.

use super::interner::Probe;
use super::{Graph, Journal, LabelId, NO_LABEL, NodeId, prefetch};
use crate::event::{EdgeEvent, Event};

/// How many events each stage is behind the first: enough for memory to answer, and few enough for
/// the first-level cache.
const TEXTS: usize = 8;
const ENDS: usize = 16;
const TAILS: usize = 28;
const RECORDS: usize = 40;
const APPLY: usize = 52;
const IN_FLIGHT: usize = (APPLY + 1).next_power_of_two();
/// How far ahead of the first stage the events themselves are asked for, as another core wrote them.
const EVENTS_AHEAD: usize = 8;
/// The timestamps between two stages of expiry.
const EXPIRY_LAG: usize = 4;

/// What the stages so far have found out about an edge event.
#[derive(Clone, Copy, Default)]
struct Resolved {
    names: [Probe; 2],
    ends: [NodeId; 2],
    /// A label that is new stands as none, which only misleads a prefetch.
    label: LabelId,
}

impl Graph {
    /// Applies checked events in order.
    pub(crate) fn apply_all(&mut self, mut events: &[Event], journal: &mut Journal) {
        while let Some(first) = events.first() {
            // Under a node window, any event may remove a node.
            let applied = if matches!(first, Event::RemoveNode(_)) || self.node_window.is_some() {
                self.apply_one(first, journal);
                1
            } else {
                self.apply_run(events, journal)
            };
            events = &events[applied..];
        }
    }

    /// Applies the events before the first removal of a node, which ids found ahead would not survive.
    /// Returns their number.
    fn apply_run(&mut self, mut events: &[Event], journal: &mut Journal) -> usize {
        let table = self.names.locate();
        let mut in_flight = [Resolved::default(); IN_FLIGHT];
        let (mut step, mut recent_repeats) = (0, 0_u8);
        while step < events.len() + APPLY {
            let at = |stage: usize| step.wrapping_sub(stage);
            let slot = |stage: usize| at(stage) % IN_FLIGHT;
            prefetch::wide_item(events, step + EVENTS_AHEAD);

            match events.get(step) {
                Some(Event::Edge(edge)) => {
                    let names = [self.names.probe(&edge.src), self.names.probe(&edge.dst)];
                    names.iter().for_each(|name| table.probe(name.hash));
                    in_flight[slot(0)].names = names;
                }
                Some(Event::Node(node)) => table.probe(self.names.probe(&node.id).hash),
                Some(Event::RemoveNode(_)) => events = &events[..step],
                _ => {}
            }
            if let Some(Event::Edge(_)) = events.get(at(TEXTS)) {
                in_flight[slot(TEXTS)].names.iter().for_each(|&name| self.names.prefetch_text(name));
            }
            // Nodes are created here, in the order of the events, so that every edge knows its ends early.
            match events.get(at(ENDS)) {
                Some(Event::Edge(edge)) => self.find_ends(edge, &mut in_flight[slot(ENDS)], journal),
                Some(Event::Node(node)) => drop(self.touch(&node.id, journal)),
                _ => {}
            }
            if let Some(Event::Edge(_)) = events.get(at(TAILS)) {
                let found = &in_flight[slot(TAILS)];
                self.prefetch_look_up(found.ends, found.label);
                found.ends.iter().for_each(|&end| self.adjacency.prefetch_tail(end));
            }
            if let Some(Event::Edge(_)) = events.get(at(RECORDS)) {
                let Resolved { ends, label, .. } = in_flight[slot(RECORDS)];
                self.prefetch_record(ends, label, recent_repeats.count_ones() > 1);
            }
            match events.get(at(APPLY)) {
                Some(Event::Edge(edge)) => {
                    let is_repeat = self.add_edge(edge, in_flight[slot(APPLY)].ends, journal);
                    recent_repeats = recent_repeats << 1 | u8::from(is_repeat);
                }
                Some(other) => self.apply_one(other, journal),
                None => {}
            }
            step += 1;
        }
        events.len()
    }

    /// The same staging for the edges that will leave the window next, called as each one does.
    #[inline]
    pub(super) fn prefetch_expiry(&self) {
        let Some(window) = &self.window else { return };
        let due = |ahead: usize| window.in_order.get(ahead).map(|&(_, edge)| edge);
        let record = |ahead: usize| self.edges.records.get(due(ahead)? as usize);
        if let Some(edge) = due(EXPIRY_LAG * 4) {
            prefetch::item(&self.edges.records, edge as usize);
        }
        if let Some(record) = record(EXPIRY_LAG * 3) {
            if record.is_indexed {
                self.edges.prefetch_index(record.ends, record.label);
            }
            record.ends.iter().for_each(|&end| self.adjacency.prefetch_block(end));
        }
        if let Some(record) = record(EXPIRY_LAG * 2) {
            for (end, position) in record.ends.into_iter().zip(record.positions) {
                let links = self.adjacency.links(end);
                prefetch::item(links, position as usize);
                prefetch::item(links, links.len().saturating_sub(1));
            }
        }
        // The last link of each list takes the place of the one removed, and its record learns of that.
        for end in record(EXPIRY_LAG).into_iter().flat_map(|record| record.ends) {
            if let Some(last) = self.adjacency.links(end).last() {
                prefetch::item(&self.edges.records, last.edge() as usize);
            }
        }
    }

    #[inline(always)]
    fn find_ends(&mut self, edge: &EdgeEvent, found: &mut Resolved, journal: &mut Journal) {
        let src = self.touch_probed(&edge.src, found.names[0], journal);
        let dst = self.touch_probed(&edge.dst, found.names[1], journal);
        let label = if edge.label.is_empty() { None } else { self.labels.texts.find(&edge.label) };
        (found.ends, found.label) = ([src, dst], label.unwrap_or(NO_LABEL));
        found.ends.iter().for_each(|&end| self.adjacency.prefetch_block(end));
    }
}
