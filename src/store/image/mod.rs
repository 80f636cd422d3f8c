//! The store as it is saved in a snapshot: a sequence of parts of bounded size.
//!
//! Invariants:
//! - A restored graph equals the saved one in all that can be read or that later events depend on:
//!   slots, free lists, the order of links, the window's queue. Only hash tables and spare room differ.
//! - The stored types are format 1: the order of their variants and fields must never change.
//! - No sequence of parts makes [`Restorer`] panic, or allocate for more than it has been given.

mod parts;
mod restore;
mod save;

pub(crate) use parts::Part;
pub(crate) use restore::Restorer;
