//! What a pattern is, and matching it.
//!
//! A [`Rule`] selects nodes by counting kinds of neighbour. It grows into a [`Shape`] with the same matches,
//! which covers more of their neighbourhood. A [`template`] is any pattern that a result can hold.

mod cover;
mod grow;
mod kind;
mod matcher;
mod rule;
mod shape;
pub(crate) mod template;

pub(crate) use cover::{Cover, Described, Entry, bitmap, neighborhood};
pub(crate) use grow::{Foci, Grower};
pub(crate) use kind::{AttrTest, Filter, Kind, Test, Tie};
pub(crate) use rule::{Condition, Rule};
pub(crate) use shape::{Branch, Origin, Shape};
