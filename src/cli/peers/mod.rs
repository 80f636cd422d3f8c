//! `summarize` and `run` as one of several processes.

#[cfg(not(feature = "cluster"))]
mod absent;
mod args;
#[cfg(feature = "cluster")]
mod place;
#[cfg(feature = "cluster")]
mod terms;

pub(super) use self::args::{OneOffPeerArgs, PeerArgs, hidden};
