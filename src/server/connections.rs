//! The open connections of a listener, and which of them gives way when there are too many.

use std::ops::Deref;
use std::sync::Arc;
use std::time::Duration;

use parking_lot::Mutex;
use tokio::sync::watch;
use tokio::time::Instant;

/// What a connection is doing, in the order in which connections give way.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Phase {
    /// Nothing is asked of the server.
    Idle,
    /// It is in use, and waits for its client or for its turn.
    Waiting,
    /// A thread is at work for it. It never gives way.
    Working,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub(super) enum CloseReason {
    #[error("this connection was silent, and was closed to make room for another")]
    Evicted,
    #[error("the engine is stopping")]
    Stopping,
}

#[derive(Debug)]
pub(super) struct Connection {
    /// The phase, and when the connection was last active.
    state: Mutex<(Phase, Instant)>,
    closing: watch::Sender<Option<CloseReason>>,
}

impl Connection {
    pub(super) fn state(&self) -> (Phase, Instant) {
        *self.state.lock()
    }

    pub(super) fn enter(&self, phase: Phase) {
        *self.state.lock() = (phase, Instant::now());
    }

    pub(super) fn note_activity(&self) {
        self.state.lock().1 = Instant::now();
    }

    /// Resolves when the connection has been told to close.
    pub(super) async fn closing(&self) -> CloseReason {
        let reason = self.closing.subscribe().wait_for(Option::is_some).await.map(|reason| *reason);
        reason.ok().flatten().unwrap_or(CloseReason::Stopping)
    }

    fn is_closing(&self) -> bool {
        self.closing.borrow().is_some()
    }
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Limit {
    pub(super) connections: usize,
    /// How long a connection must have been silent to give way, if it is idle and if it is waiting.
    pub(super) idle_silence: Duration,
    pub(super) waiting_silence: Duration,
}

#[derive(Debug)]
pub(super) struct Connections {
    limit: Limit,
    open: Mutex<Vec<Arc<Connection>>>,
}

/// Counts a connection as open until dropped.
#[derive(Debug)]
pub(super) struct Admitted {
    connection: Arc<Connection>,
    table: Arc<Connections>,
}

impl Connections {
    pub(super) fn new(limit: Limit) -> Arc<Self> {
        Arc::new(Self { limit, open: Mutex::default() })
    }

    /// Registers a new connection, at the limit in place of another. `None` if none can give way.
    pub(super) fn admit(self: &Arc<Self>) -> Option<Admitted> {
        let open = self.open.lock().iter().filter(|connection| !connection.is_closing()).count();
        if open >= self.limit.connections && !self.evict() {
            return None;
        }
        let (state, closing) = (Mutex::new((Phase::Idle, Instant::now())), watch::Sender::new(None));
        let connection = Arc::new(Connection { state, closing });
        self.open.lock().push(Arc::clone(&connection));
        Some(Admitted { connection, table: Arc::clone(self) })
    }

    /// Closes the idle connection that has been silent longest, or else such a waiting one.
    pub(super) fn evict(&self) -> bool {
        let may_give_way = |(phase, active): (Phase, Instant)| match phase {
            Phase::Idle => active.elapsed() >= self.limit.idle_silence,
            Phase::Waiting => active.elapsed() >= self.limit.waiting_silence,
            Phase::Working => false,
        };
        let open = self.open.lock();
        let candidates = open.iter().filter(|connection| !connection.is_closing() && may_give_way(connection.state()));
        let chosen = candidates.min_by_key(|connection| connection.state());
        chosen.map(|connection| connection.closing.send_replace(Some(CloseReason::Evicted))).is_some()
    }

    pub(super) fn close_all(&self) {
        for connection in self.open.lock().iter() {
            connection.closing.send_replace(Some(CloseReason::Stopping));
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.open.lock().is_empty()
    }
}

impl Deref for Admitted {
    type Target = Arc<Connection>;

    fn deref(&self) -> &Arc<Connection> {
        &self.connection
    }
}

impl Drop for Admitted {
    fn drop(&mut self) {
        self.table.open.lock().retain(|other| !Arc::ptr_eq(other, &self.connection));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn idle_connections_give_way_first_and_working_ones_never() {
        let table =
            Connections::new(Limit { connections: 3, idle_silence: Duration::ZERO, waiting_silence: Duration::ZERO });
        let admit = |phase| table.admit().inspect(|connection| connection.enter(phase));
        let first = [Phase::Working, Phase::Waiting, Phase::Idle].map(|phase| admit(phase).unwrap());
        let closing = || first.each_ref().map(|connection| connection.is_closing());
        let _fourth = admit(Phase::Working).unwrap();
        assert_eq!(closing(), [false, false, true]);
        let fifth = admit(Phase::Working).unwrap();
        assert_eq!(closing(), [false, true, true]);
        assert!(table.admit().is_none());
        drop(fifth);
        assert!(table.admit().is_some());
    }

    #[test]
    fn a_connection_that_was_just_active_keeps_its_place() {
        let table =
            Connections::new(Limit { connections: 1, idle_silence: Duration::ZERO, waiting_silence: Duration::MAX });
        let first = table.admit().unwrap();
        first.enter(Phase::Waiting);
        assert!(table.admit().is_none() && !first.is_closing());
    }
}
