//! How much of the server its HTTP clients may take, and for how long.
//!
//! Each kind of work has a limit of its own, so that one kind cannot crowd out another. Together
//! they admit fewer requests than there may be connections.

use std::time::Duration;

use crate::server::connections::Limit;

/// With those of the event sockets, these stay under the usual 1,024 open files.
pub(in crate::server) const CONNECTIONS: Limit = Limit {
    connections: 512,
    // Time for a new client to send its request, against how fast a flood is worked off.
    idle_silence: Duration::from_millis(250),
    waiting_silence: Duration::from_millis(250),
};
/// Longer than the minute for which proxies keep a connection, so that they close it first.
pub(super) const IDLE_TIMEOUT: Duration = Duration::from_secs(75);
/// How long a client may stall a transfer, and how long `min_seq` waits for events yet to come.
pub(super) const CLIENT_TIMEOUT: Duration = Duration::from_secs(30);

pub(super) const MAX_BODY: usize = 64 << 20;
/// Room for lists of some 100,000 names. A view repeats its query in every update.
pub(super) const MAX_QUERY_BODY: usize = 4 << 20;
/// The bytes a second below which a body counts as stalled: slow links against clients that trickle.
pub(super) const MIN_BODY_RATE: f64 = 4096.0;
/// So much of each body counts against no limit, so that small requests never wait for large ones.
pub(super) const FREE_BODY_BYTES: usize = 64 << 10;
/// The memory that bodies share beyond that.
pub(super) const SHARED_BODY_BYTES: usize = 256 << 20;
/// Bodies that may grow on once that is used up. Without them, each would wait for the others' end.
pub(super) const OVERFLOW_BODIES: usize = 4;

/// Bodies that are being applied or wait for the disk: how many share an `fsync`, against threads.
pub(super) const MAX_APPLYING: usize = 128;
/// Of those, how many are being parsed, which takes a core and may unpack them.
pub(super) const MAX_PARSING: usize = 8;
/// Views being defined or dropped at a time. More would only queue at the writer.
pub(super) const MAX_VIEW_EDITS: usize = 16;
/// Short looks at the graph, each of which may keep a copy of it: their waiting time against memory.
pub(super) const MAX_GRAPH_READS: usize = 2;
/// Exports that wait or are being sent, each from a temporary file: readers against disk space.
pub(super) const MAX_EXPORTS: usize = 16;

/// Solves at a time: their waiting time against memory, and the cores left for views.
pub(super) const MAX_RUNNING_SOLVES: usize = 2;
/// Past this, being refused serves a client better than waiting.
pub(super) const MAX_WAITING_SOLVES: usize = 14;
/// A solve that has to wait is first tried for so long: which solves pass the long ones, against work done twice.
pub(super) const TRIAL_TIME: Duration = Duration::from_secs(2);
