//! Finding an edge by its ends and label, in constant time.
//!
//! Invariant: an edge is among the first `NEAR` links of its owner, which is the end with the greater
//! id, or else in the index. A link only ever moves towards the front of its list, so that stays true.
//!
//! The owner is mostly the newer node, and has few links. Adding an edge has to fetch those anyway, so
//! most edges cost no further cache miss and no room in the index.

use super::edges::Timing;
use super::{Change, EdgeId, Graph, Journal, LabelId, Link, NO_LABEL, NodeId, prefetch};

/// Two cache lines of links. More would keep more edges out of the index, and lengthen every search.
const NEAR: usize = 16;
/// How many cache misses overlap while the index is built.
const INDEXED_AHEAD: usize = 16;

/// Which of the ends owns the edge.
#[inline(always)]
fn owner(ends: [NodeId; 2]) -> usize {
    usize::from(ends[1] > ends[0])
}

impl Graph {
    #[inline(always)]
    pub(super) fn look_up(&self, ends: [NodeId; 2], label: LabelId) -> Option<EdgeId> {
        let side = owner(ends);
        let (own, other) = (ends[side], ends[1 - side]);
        if self.adjacency.may_start_with::<NEAR>(own, other) {
            let is_it = |link: &&Link| {
                link.node == other
                    && (link.side() == side || !self.edges.directed)
                    && self.edge_label(link.edge()) == label
            };
            if let Some(link) = self.links(own).iter().take(NEAR).find(is_it) {
                return Some(link.edge());
            }
        }
        if self.links(own).len() > NEAR { self.edges.find_indexed(ends, label) } else { None }
    }

    /// Stores an edge that is not there yet.
    #[inline(always)]
    pub(super) fn insert_edge(&mut self, ends: [NodeId; 2], label: LabelId, journal: &mut Journal) -> EdgeId {
        let edge = self.edges.next_id();
        let positions = [
            self.adjacency.push(ends[0], Link::new(ends[1], edge, 0)),
            self.adjacency.push(ends[1], Link::new(ends[0], edge, 1)),
        ];
        self.edges.insert(ends, label, positions);
        if positions[owner(ends)] as usize >= NEAR {
            self.edges.index(edge);
        }
        if label != NO_LABEL {
            self.has_edge_labels = true;
            self.labels.add_user(label);
        }
        journal.record(Change::EdgeAdded(edge));
        edge
    }

    /// Builds the index from the records.
    pub(super) fn reindex(&mut self) {
        let records = self.edges.records.iter().zip(0..).filter(|(record, _)| record.timing != Timing::Vacant);
        let far: Vec<EdgeId> = records
            .filter(|(record, _)| record.positions[owner(record.ends)] as usize >= NEAR)
            .map(|(_, id)| id)
            .collect();
        self.edges.clear_index(far.len());
        for (at, &edge) in far.iter().enumerate() {
            if let Some(&later) = far.get(at + INDEXED_AHEAD) {
                let record = &self.edges.records[later as usize];
                self.edges.prefetch_index(record.ends, record.label);
            }
            self.edges.index(edge);
        }
    }

    /// Asks for what [`Self::look_up`] will read, once the ends' blocks are in the cache.
    #[inline(always)]
    pub(super) fn prefetch_look_up(&self, ends: [NodeId; 2], label: LabelId) {
        let links = self.links(ends[owner(ends)]);
        [0, NEAR / 2, NEAR - 1].into_iter().for_each(|position| prefetch::item(links, position));
        if links.len() >= NEAR {
            self.edges.prefetch_index(ends, label);
        }
    }

    /// Asks for the edge's record, once [`Self::prefetch_look_up`] has been answered. Searching the near
    /// links twice only pays on a stream that `repeats` its edges.
    #[inline(always)]
    pub(super) fn prefetch_record(&self, ends: [NodeId; 2], label: LabelId, repeats: bool) {
        let side = owner(ends);
        let links = self.links(ends[side]);
        let near = links.iter().take(if repeats { NEAR } else { 0 }).find(|link| link.node == ends[1 - side]);
        let found = match near {
            Some(link) => Some(link.edge()),
            None if links.len() > NEAR => self.edges.guess_indexed(ends, label),
            None => None,
        };
        if let Some(edge) = found {
            prefetch::item(&self.edges.records, edge as usize);
        }
    }
}
