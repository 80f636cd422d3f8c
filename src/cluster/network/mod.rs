//! The connections between peers: making them, moving data over them, and noticing when one fails.
//!
//! Each peer dials every other, so a pair has two connections. That of the later peer carries timely's data. The
//! other carries heartbeats, as timely waits for ever on a peer that hangs.

mod data_stream;
mod handshake;
mod join;
mod list;
mod mesh;
mod message;

mod watch;

pub(super) use data_stream::start_timely;
pub(crate) use handshake::Terms;
pub(crate) use join::JoinError;
pub(super) use join::join;
pub(crate) use list::PeerList;
pub(super) use mesh::{FIRST, Mesh, decode, encode};
pub(super) use watch::Watch;
