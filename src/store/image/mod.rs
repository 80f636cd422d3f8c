//! The store as it is saved in a snapshot: a sequence of parts of bounded size.
//!
//! Invariants:
//! - A restored graph equals the saved one in all that can be read or that later events depend on:
//!   slots, free lists, the order of links, the window's queue. Only hash tables and spare room differ.
//! - The stored types are part of the format: variants may be added at the end, and nothing else may change.
//! - No sequence of parts makes [`Restorer`] panic, or allocate for more than it has been given.

mod parts;
mod restore;
mod save;

pub(crate) use parts::Part;
pub(crate) use restore::Restorer;
