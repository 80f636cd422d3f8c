//! Summarizing a graph that is spread over several machines, by solving on a kernel of it.
//!
//! The kernel holds the *candidates*, which are the best nodes of each group, with their edges, and their
//! neighbours with true attributes and degrees. The ordinary solver runs on it. The shards then match its rules
//! against all other nodes, and look for nodes that would add more than those chosen. What they find joins the
//! kernel, and the solver runs again.
//!
//! Invariants:
//! - The kernel depends on the graph and the query alone, not on how the graph is spread.
//! - No rule is reported that the shards have not confirmed, so every attempt's answer is true of the whole graph.

mod candidates;
mod confirm;
mod graph;
mod named;
mod roster;
mod sampled;
mod shards;
mod solve;

pub(crate) use candidates::Sizing;
pub(crate) use graph::{Census, Kernel, Vocabulary};
pub(crate) use named::{NamedKind, NamedRule};
pub(crate) use roster::{Roster, Witnesses};
pub(crate) use shards::{Candidate, Limit, Merit, Nominee, SampledNode, Shards};
pub(crate) use solve::{Memory, solve};

pub(crate) use super::describe::{Omitted, Selection};
use super::{Method, Objective, Options};
use crate::problem::SolveError;

/// Refuses the options that need more of the graph than a kernel holds.
pub(crate) fn check_options(options: &Options) -> Result<(), SolveError> {
    let refusals = [
        (options.radius > 1, "--radius above 1"),
        (matches!(options.utility, Objective::Cascade(_)), "--utility cascade"),
        (matches!(options.utility, Objective::Custom(_)), "a custom --utility"),
        (options.method == Method::Online, "--method online"),
        (options.even_reach, "--even-reach"),
        (options.curve, "--curve"),
        (options.evaluate.is_some(), "--evaluate"),
        (!options.bands.is_empty() && options.group_attrs().count() > 1, "--bands with several --group-by attributes"),
    ];
    match refusals.into_iter().find(|(holds, _)| *holds) {
        Some((_, option)) => Err(SolveError::Options(format!("{option} does not work with --peers"))),
        None => Ok(()),
    }
}
