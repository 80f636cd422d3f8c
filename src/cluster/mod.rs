//! `summarize` on several machines, over timely dataflow. `docs/cluster.md` is the user's side of it.
//!
//! Every peer runs an engine whose graph is a shard. In each *round* the peers send the events that they have read
//! to the shards that keep them. Between rounds the first peer may solve, on a kernel that the shards gather for it.
//!
//! Invariants:
//! - All peers make the same exchanges in the same order.
//! - The graph does not change during a solve.
//! - No exchange fails: when a peer does, the process ends.

mod network;
mod peer;
mod shard;
mod survey;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use timely::communication::Allocator;

use self::network::{FIRST, Mesh, Watch};
pub(crate) use self::network::{JoinError, PeerList, Terms};
use self::peer::Peer;
pub(crate) use self::peer::check;
use crate::engine::{Engine, EngineBuilder, EngineError};

/// What a process needs to become a peer.
#[derive(Debug)]
pub(crate) struct ClusterOptions {
    pub(crate) list: PeerList,
    pub(crate) token: Option<String>,
    /// Listening beyond loopback without a token is meant.
    pub(crate) no_auth: bool,
    pub(crate) terms: Terms,
    /// How long another peer may take to come, or be silent.
    pub(crate) timeout: Duration,
    /// Ends the process with a message.
    pub(crate) exit: fn(&str) -> !,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ClusterError {
    #[error(transparent)]
    Join(#[from] JoinError),
    #[error(transparent)]
    Engine(#[from] EngineError),
}

/// This process's hold on the other peers.
#[derive(Clone)]
pub(crate) struct Cluster {
    watch: Arc<Watch>,
    sent_bytes: Arc<AtomicU64>,
}

impl ClusterOptions {
    /// Whether this is the peer that solves, prints and serves.
    pub(crate) fn is_first(&self) -> bool {
        self.list.own() == FIRST
    }

    /// Waits for all other peers, and starts an engine on this one's shard.
    pub(crate) fn start(self, mut builder: EngineBuilder) -> Result<(Engine, Cluster), ClusterError> {
        if !self.is_first() {
            builder.views.clear();
        }
        let Self { list, token, no_auth, terms, timeout, exit } = self;
        let connections = network::join(&list, (token, no_auth), terms, timeout)?;
        let watch = Watch::start(list, connections.heartbeats, timeout, exit).map_err(JoinError::Start)?;
        let cluster = Cluster { watch, sent_bytes: Arc::default() };
        let timely =
            network::start_timely(connections.data, &cluster.watch, &cluster.sent_bytes).map_err(JoinError::Start)?;
        let (watch, failing) = (Arc::clone(&cluster.watch), cluster.clone());
        let engine = builder.start_spread(
            move |graph| Peer::new(graph, Mesh::new(Allocator::Tcp(timely.build())), watch),
            move || failing.abort("it met a bug in equigraph"),
        )?;
        Ok((engine, cluster))
    }
}

impl Cluster {
    /// Ends every peer for an error of this one's, as the graph would lack its part.
    pub(crate) fn abort(&self, error: &str) -> ! {
        self.watch.abort(error)
    }

    /// All that this peer has sent to others.
    pub(crate) fn sent_bytes(&self) -> u64 {
        self.sent_bytes.load(Ordering::Relaxed)
    }
}
