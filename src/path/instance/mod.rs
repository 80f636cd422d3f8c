//! The first stage: a query in the graph's own ids, with its groups, rules and plain distances.

mod distances;
mod groups;
mod journey;
mod route;
mod rules;

pub(crate) use distances::{Instance, Precision, check_length};
pub(crate) use groups::{Groups, Membership};
pub(crate) use route::{Direction, Route, links, steps};
pub(crate) use rules::{Rules, round_down, round_up, spread};
