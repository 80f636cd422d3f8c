//! A summary in the user's terms: names, sentences, Cypher, explanations and notes.

mod cypher;
mod evaluate;
mod explain;
mod notes;
mod report;
mod selection;
mod sentence;

pub(crate) use evaluate::evaluate;
pub(crate) use report::solution;
pub(crate) use sentence::rule;
