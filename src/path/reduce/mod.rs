//! What can be ruled out without a search.

pub(crate) mod counting;
mod subgraph;
mod timetable;
mod usable;

pub(crate) use subgraph::Subgraph;
pub(crate) use timetable::{FIRST, LAST, Rank};
