//! Peers as threads of one process, against one machine. `tests/cli/cluster.rs` has real processes.

mod rounds;
mod solving;

use std::sync::mpsc::{Sender, channel};

use timely::communication::allocator::ProcessBuilder;
use timely::communication::{Allocator, Hooks};

use super::network::{Mesh, PeerList, Watch};
use super::peer::Peer;
use crate::engine::spread::{Peers, Status};
use crate::event::Event;
use crate::problem::{Control, Outcome, SolveError};
use crate::query::{Changes, Query, Solution};
use crate::store::Graph;
use crate::summarize::kernel::Memory;

/// The first peer, on the test's thread, and a way to have each of the others take part in a round.
struct Threads {
    first: Peer,
    others: Vec<Sender<Vec<Vec<Event>>>>,
}

fn peer(builder: ProcessBuilder, empty: Graph) -> Peer {
    let alone = PeerList::new(vec!["nowhere:1".to_owned()], 0).unwrap();
    let watch = Watch::start(alone, vec![None], Default::default(), |cause| panic!("{cause}")).unwrap();
    Peer::new(empty, Mesh::new(Allocator::Process(builder.build())), watch)
}

impl Threads {
    fn new(count: usize, empty: &Graph) -> Self {
        let mut builders = ProcessBuilder::new_typed_vector(count, Hooks::default().refill, None);
        let start = |builder| {
            let ((rounds, inbox), empty) = (channel(), empty.clone());
            std::thread::spawn(move || {
                let mut peer = peer(builder, empty);
                inbox.into_iter().for_each(|batches| drop(peer.exchange(batches, Status::default())));
            });
            rounds
        };
        let others = builders.drain(1..).map(start).collect();
        Self { first: peer(builders.remove(0), empty.clone()), others }
    }

    /// One round, in which the peers read the events in their order, a run each. Gives the first peer's late ones.
    fn send(&mut self, events: &[Event]) -> Vec<u64> {
        let mut runs = events.chunks(events.len().div_ceil(self.others.len() + 1).max(1));
        let mut batches = || runs.next().unwrap_or_default().chunks(50).map(<[Event]>::to_vec).collect();
        let own = batches();
        self.others.iter().for_each(|other| other.send(batches()).unwrap());
        self.first.exchange(own, Status::default())
    }

    fn call_others(&self) {
        self.others.iter().for_each(|other| other.send(Vec::new()).unwrap());
    }

    fn solve(&mut self, query: &Query) -> Result<Outcome<Solution>, SolveError> {
        self.call_others();
        self.first.solve(query, &Control::new())
    }

    fn refresh(&mut self, view: &mut Memory, query: &Query) -> (Outcome<Solution>, Changes) {
        self.call_others();
        self.first.refresh(view, query, &Control::new()).unwrap()
    }
}
