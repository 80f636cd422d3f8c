//! From a tree to rounds.

pub(crate) mod call;
pub(crate) mod coverage;
pub(crate) mod steady;
pub(crate) mod timetable;
