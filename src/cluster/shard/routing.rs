//! Sorting one peer's events by the peers that must apply them.

use super::placement::Placement;
use crate::event::Event;
use crate::log::put_event;
use crate::time::Time;

/// The events for one peer, written as in the log.
#[derive(Clone, Default)]
pub(super) struct Parcel {
    /// How many there are of each batch.
    pub(super) counts: Vec<u32>,
    pub(super) bytes: Vec<u8>,
    /// What the next time is written relative to.
    clock: i64,
    /// The greatest time that the peer will have seen.
    now: Option<Time>,
}

impl Parcel {
    fn push(&mut self, event: &Event) {
        put_event(&mut self.bytes, event, &mut self.clock).expect("an event is plain data");
        self.now = self.now.max(event.time());
        self.counts.last_mut().into_iter().for_each(|count| *count += 1);
    }

    fn advance_to(&mut self, now: Option<Time>) {
        if let Some(now) = now.filter(|_| self.now < now) {
            self.push(&Event::tick(now).into());
        }
    }
}

/// A parcel for each peer. Ticks stand in for the times that went elsewhere, so that an event is late on its peer
/// exactly if it would be on one machine, and all peers end with the same time.
pub(super) fn route(placement: &Placement, batches: Vec<Vec<Event>>, mut now: Option<Time>) -> Vec<Parcel> {
    let mut parcels = vec![Parcel { now, ..Parcel::default() }; placement.peers];
    for mut batch in batches {
        parcels.iter_mut().for_each(|parcel| parcel.counts.push(0));
        for event in &mut batch {
            now = now.max(event.time());
            match event {
                Event::Edge(edge) => {
                    let parcel = &mut parcels[placement.of_edge(&edge.src, &edge.dst)];
                    if edge.time.is_some() && edge.time < now {
                        parcel.advance_to(now);
                    }
                    // No summary reads it.
                    edge.weight = None;
                    parcel.push(event);
                }
                Event::RemoveEdge(edge) => parcels[placement.of_edge(&edge.src, &edge.dst)].push(event),
                Event::Node(node) => parcels[placement.owner(&node.id)].push(event),
                Event::RemoveNode(node) => {
                    let id = node.id.clone();
                    placement.holders(&id).for_each(|peer| parcels[peer].push(event));
                }
                Event::Tick(_) => {}
            }
        }
        parcels.iter_mut().for_each(|parcel| parcel.advance_to(now));
    }
    parcels
}
