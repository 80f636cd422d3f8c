//! Sharing the graph with readers without letting them stop the writer.
//!
//! A reader holds an `Arc` of the graph. If the writer needs the graph meanwhile, it waits about twice as
//! long as a copy would take, and then makes one. So quick readers cost no copy, and slow ones cost
//! at most three copies' time.

use std::ops::Deref;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::store::Graph;

/// The least and the most that copying a node or edge slot is expected to take. Fresh pages are dear on some machines.
const COPY_NANOS_PER_SLOT: [u64; 2] = [25, 100];
/// The writer waits for so many copies' time, as a copy also slows the reader. More stalls the writer longer.
const PATIENCE: u64 = 2;

#[derive(Debug, Default)]
struct Releases {
    lock: Mutex<()>,
    released: Condvar,
}

/// Wakes the writer when dropped.
#[derive(Debug)]
struct ReleaseGuard(Arc<Releases>);

impl Drop for ReleaseGuard {
    fn drop(&mut self) {
        let _writer_is_waiting_or_yet_to_look = self.0.lock.lock();
        self.0.released.notify_one();
    }
}

/// The graph as it stood at one moment.
#[derive(Debug)]
pub(super) struct Frozen {
    graph: Arc<Graph>,
    // Dropped after the graph, so the writer finds it free.
    _release: ReleaseGuard,
}

impl Deref for Frozen {
    type Target = Graph;

    fn deref(&self) -> &Graph {
        &self.graph
    }
}

/// The writer's side: the graph, copied on write.
#[derive(Debug)]
pub(super) struct SharedGraph {
    graph: Arc<Graph>,
    releases: Arc<Releases>,
    /// Going by the last copy.
    nanos_per_slot: u64,
}

impl SharedGraph {
    pub(super) fn new(graph: Graph) -> Self {
        Self { graph: Arc::new(graph), releases: Arc::default(), nanos_per_slot: COPY_NANOS_PER_SLOT[0] }
    }

    pub(super) fn graph(&self) -> &Arc<Graph> {
        &self.graph
    }

    pub(super) fn freeze(&self) -> Frozen {
        Frozen { graph: Arc::clone(&self.graph), _release: ReleaseGuard(Arc::clone(&self.releases)) }
    }

    /// The graph for writing, and how long readers delayed that.
    pub(super) fn make_mut(&mut self) -> (&mut Graph, Duration) {
        if Arc::strong_count(&self.graph) == 1 {
            return (Arc::make_mut(&mut self.graph), Duration::ZERO);
        }
        let start = Instant::now();
        let slots = (self.graph.edge_bound() + 2 * self.graph.node_bound()) as u64;
        let deadline = start + Duration::from_nanos(PATIENCE * slots * self.nanos_per_slot);
        let mut guard = self.releases.lock.lock();
        while Arc::strong_count(&self.graph) > 1 && !self.releases.released.wait_until(&mut guard, deadline).timed_out()
        {
        }
        drop(guard);
        let (is_shared, waited) = (Arc::strong_count(&self.graph) > 1, Instant::now());
        let graph = Arc::make_mut(&mut self.graph);
        if is_shared {
            let [least, most] = COPY_NANOS_PER_SLOT;
            self.nanos_per_slot = (waited.elapsed().as_nanos() as u64 / slots.max(1)).clamp(least, most);
        }
        (graph, start.elapsed())
    }
}
