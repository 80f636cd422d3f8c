//! A summary in the user's terms: names, sentences, Cypher, explanations and notes.

mod cypher;
mod evaluate;
mod explain;
mod notes;
#[cfg(feature = "cluster")]
mod omitted;
mod report;
mod selection;
mod sentence;

pub(crate) use evaluate::evaluate;
#[cfg(feature = "cluster")]
pub(crate) use omitted::{Omitted, Selection};
pub(crate) use report::solution;
pub(crate) use sentence::rule;
