//! Choosing the shortlist and its rules, by one of the methods.

mod bound;
mod budget;
mod chooser;
mod describer;
mod even_reach;
mod exceptions;
mod gains;
mod group_reach;
mod nodes_first;
mod online;
mod patterns_first;
mod reach;
mod steady;
mod summary;

pub(crate) use budget::Budget;
pub(crate) use chooser::Request;
pub(crate) use online::Pass;
pub(crate) use summary::{Summary, Yardsticks};
