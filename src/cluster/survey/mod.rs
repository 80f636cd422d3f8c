//! The shards' side of a solve: what one query makes of the graph, and the answers to the solver's requests.
//!
//! All peers run the same code on their shards, exchange by exchange. Only the first ends up with the results.

mod counted_edges;
mod kernel;
mod nominate;
mod omitted;
mod requests;
mod state;

pub(super) use counted_edges::check_filter;
pub(super) use requests::serve;
pub(super) use state::Survey;
