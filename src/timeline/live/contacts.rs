//! The view's own copy of the contacts.

use crate::store::{self, ChangeSet, Graph, NodeId};
use crate::timeline::instance::{Incidence, Row};

#[derive(Default)]
pub(super) struct Contacts {
    /// Parallel edges at one time have an incidence each, since they are removed one by one.
    pub(super) rows: Vec<Row>,
    /// The number of contacts on each edge.
    counts: Vec<u32>,
    timed_edges: usize,
}

impl Contacts {
    /// The rows hold the graph's contacts.
    pub(super) fn new(graph: &Graph, rows: Vec<Row>) -> Self {
        let mut counts = vec![0; graph.edge_bound()];
        graph.contacts().for_each(|contact| counts[contact.edge as usize] += 1);
        let timed_edges = counts.iter().filter(|&&count| count > 0).count();
        Self { rows, counts, timed_edges }
    }

    pub(super) fn untimed_edges(&self, graph: &Graph) -> usize {
        graph.edge_count() - self.timed_edges
    }

    /// Applies the removals, tells `lost` each one's [`Incidence::contact`], and gives the nodes that lost one.
    pub(super) fn remove(&mut self, changes: &ChangeSet, mut lost: impl FnMut(u32)) -> Vec<NodeId> {
        for contact in &changes.removed_contacts {
            self.counts[contact.edge as usize] -= 1;
            self.timed_edges -= usize::from(self.counts[contact.edge as usize] == 0);
        }
        by_node(&changes.removed_contacts, |node, incidences| {
            self.rows[node as usize].remove(incidences, |taken| {
                if node < taken.other {
                    lost(taken.contact);
                }
            });
        })
    }

    /// Applies the additions, and gives the nodes that gained a contact.
    pub(super) fn add(&mut self, graph: &Graph, changes: &ChangeSet) -> Vec<NodeId> {
        self.rows.resize_with(graph.node_bound(), Row::default);
        self.counts.resize(graph.edge_bound(), 0);
        for contact in &changes.added_contacts {
            self.timed_edges += usize::from(self.counts[contact.edge as usize] == 0);
            self.counts[contact.edge as usize] += 1;
        }
        by_node(&changes.added_contacts, |node, incidences| self.rows[node as usize].insert(incidences))
    }
}

/// Calls `edit` with each end of the contacts and its incidences in order. Gives those ends.
fn by_node<'a>(
    contacts: impl IntoIterator<Item = &'a store::Contact>,
    mut edit: impl FnMut(NodeId, &mut dyn Iterator<Item = Incidence>),
) -> Vec<NodeId> {
    let sides = |contact: &store::Contact| {
        let incidence = |other| Incidence { time: contact.time.as_micros(), other, contact: Incidence::UNLISTED };
        [(contact.src, incidence(contact.dst)), (contact.dst, incidence(contact.src))]
    };
    let mut incidences: Vec<(NodeId, Incidence)> = contacts.into_iter().flat_map(sides).collect();
    incidences.sort_unstable();
    let edited = incidences.chunk_by(|one, other| one.0 == other.0).map(|own| {
        edit(own[0].0, &mut own.iter().map(|&(_, incidence)| incidence));
        own[0].0
    });
    edited.collect()
}
