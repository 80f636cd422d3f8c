//! The timely dataflow that moves all data: an exchange in which each peer may send something to every other.
//!
//! Each exchange is an epoch. All peers make the same calls in the same order, and a call returns once timely's
//! progress tracking shows that the epoch is complete. So no peer is more than one exchange ahead, which bounds
//! what waits in queues.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use serde::de::{DeserializeOwned, Visitor};
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use timely::WorkerConfig;
use timely::communication::Allocator;
use timely::dataflow::operators::{Exchange, Input, Inspect, Probe};
use timely::dataflow::{InputHandleVec, ProbeHandle};
use timely::worker::Worker;

use crate::log::COMPACT;

/// The peer that solves, prints and serves.
pub(in crate::cluster) const FIRST: usize = 0;

pub(in crate::cluster) fn encode(out: &mut Vec<u8>, value: &impl Serialize) {
    COMPACT.put(out, value).expect("peers exchange plain data");
}

/// Takes one value off the front of `bytes`.
pub(in crate::cluster) fn decode<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> T {
    COMPACT.take(bytes).expect("peers of one version make the same exchanges")
}

fn encoded(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode(&mut bytes, value);
    bytes
}

/// Bytes that serde copies whole, where it would take a `Vec<u8>` apart.
#[derive(Clone)]
struct Payload(Vec<u8>);

impl Serialize for Payload {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0)
    }
}

impl<'de> Deserialize<'de> for Payload {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct Bytes;
        impl Visitor<'_> for Bytes {
            type Value = Payload;

            fn expecting(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str("bytes")
            }

            fn visit_bytes<E>(self, bytes: &[u8]) -> Result<Payload, E> {
                Ok(Payload(bytes.to_vec()))
            }
        }
        deserializer.deserialize_bytes(Bytes)
    }
}

#[derive(Clone, Serialize, Deserialize)]
struct Packet {
    epoch: u64,
    from: usize,
    to: usize,
    payload: Payload,
}

pub(in crate::cluster) struct Mesh {
    input: InputHandleVec<u64, Packet>,
    probe: ProbeHandle<u64>,
    arrived: Rc<RefCell<Vec<Packet>>>,
    worker: Worker,
}

impl Mesh {
    /// On the thread that the allocator was built on.
    pub(in crate::cluster) fn new(allocator: Allocator) -> Self {
        let mut worker = Worker::new(WorkerConfig::default(), allocator, Some(Instant::now()));
        let (mut input, probe) = (InputHandleVec::new(), ProbeHandle::new());
        let arrived = Rc::new(RefCell::new(Vec::new()));
        let sink = Rc::clone(&arrived);
        worker.dataflow::<u64, _, _>(|scope| {
            scope
                .input_from(&mut input)
                .exchange(|packet: &Packet| packet.to as u64)
                .inspect(move |packet: &Packet| sink.borrow_mut().push(packet.clone()))
                .probe_with(&probe);
        });
        Self { input, probe, arrived, worker }
    }

    pub(in crate::cluster) fn own(&self) -> usize {
        self.worker.index()
    }

    pub(in crate::cluster) fn count(&self) -> usize {
        self.worker.peers()
    }

    /// Says whether another peer has begun an exchange. Waits for that at most so long, or until the thread is
    /// unparked, and may return sooner.
    pub(in crate::cluster) fn wait(&mut self, timeout: Option<Duration>) -> bool {
        if self.arrived.borrow().is_empty() {
            self.worker.step_or_park(timeout);
        }
        !self.arrived.borrow().is_empty()
    }

    /// Sends each of the first peers its bytes, and gives what each peer has sent to this one.
    pub(in crate::cluster) fn exchange_bytes(&mut self, outgoing: impl IntoIterator<Item = Vec<u8>>) -> Vec<Vec<u8>> {
        let (epoch, from) = (*self.input.time(), self.own());
        for (to, bytes) in outgoing.into_iter().enumerate().filter(|(_, bytes)| !bytes.is_empty()) {
            self.input.send(Packet { epoch, from, to, payload: Payload(bytes) });
        }
        self.input.advance_to(epoch + 1);
        while self.probe.less_equal(&epoch) {
            self.worker.step_or_park(None);
        }
        let mut incoming = vec![Vec::new(); self.count()];
        for packet in self.arrived.borrow_mut().extract_if(.., |packet| packet.epoch == epoch) {
            incoming[packet.from] = packet.payload.0;
        }
        incoming
    }

    fn exchange_encoded<T: DeserializeOwned>(&mut self, outgoing: impl IntoIterator<Item = Vec<u8>>) -> Vec<T> {
        let incoming = self.exchange_bytes(outgoing).into_iter().filter(|bytes| !bytes.is_empty());
        incoming.map(|bytes| decode(&mut &bytes[..])).collect()
    }

    /// A value for each peer, against one from each.
    pub(in crate::cluster) fn exchange<T: Serialize + DeserializeOwned>(
        &mut self,
        outgoing: impl IntoIterator<Item = T>,
    ) -> Vec<T> {
        self.exchange_encoded(outgoing.into_iter().map(|value| encoded(&value)))
    }

    /// Every peer's value, for all.
    pub(in crate::cluster) fn share<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Vec<T> {
        self.exchange_encoded(vec![encoded(value); self.count()])
    }

    /// Every peer's value, for the first. The others get none.
    pub(in crate::cluster) fn collect<T: Serialize + DeserializeOwned>(&mut self, value: &T) -> Vec<T> {
        self.exchange_encoded([encoded(value)])
    }

    /// The other peers' side of a [`Self::share`] in which only the first has a value.
    pub(in crate::cluster) fn listen<T: DeserializeOwned>(&mut self) -> T {
        decode(&mut &self.exchange_bytes([])[FIRST][..])
    }
}
