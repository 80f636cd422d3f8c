//! Covers, and the edits that every method makes to them.

pub(crate) mod cut;
mod edit;
mod state;
mod watched;

pub(crate) use edit::{Allowance, Editable, LOOKUP_WORK};
pub(crate) use state::Cover;
pub(crate) use watched::{End, WatchedCover};
