//! What can be ruled out without a search.

pub(crate) mod counting;
mod subgraph;

pub(crate) use subgraph::Subgraph;
