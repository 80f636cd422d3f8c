//! Editing a tree with the quotas in view. Batch solves and the live view share these operations.
//!
//! Every edit goes through [`Editor::set`], which keeps the counts per group. All effort is counted
//! in `work`, roughly in links read, so that budgets do not depend on the clock. Under a deadline, a tree
//! that keeps to it still does after any growth, reconnection or attempted move.

mod anneal;
mod depth;
mod edits;
mod grow;
mod limits;
mod moves;
mod reconnect;
mod scratch;
mod timed;
mod trim;

pub(crate) use edits::Editor;
pub(crate) use grow::Growth;
pub(crate) use limits::SearchLimits;
pub(crate) use scratch::{Scratch, VertexMap};
