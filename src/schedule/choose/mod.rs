//! The methods, each of which chooses a tree that holds the root and the quotas.

pub(crate) mod auto;
pub(crate) mod backbone;
mod baselines;
pub(crate) mod candidate;
pub(crate) mod chain;
pub(crate) mod embedding;
mod regions;
pub(crate) mod tree_dp;

use candidate::Candidate;
use tree_dp::Buckets;

use crate::problem::SolveError;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::network::Arc;
use crate::schedule::{Method, Options};

/// `auto` also tries the tree `start`, which need not meet the quotas or the deadline.
pub(crate) fn run_method(
    options: &Options,
    instance: &Instance,
    lower_bound: f64,
    start: &[Arc],
) -> Result<Candidate, SolveError> {
    let buckets = match options.method {
        Method::Auto => return Ok(auto::solve(instance, lower_bound, start)),
        Method::Greedy => return Ok(baselines::greedy(instance).into()),
        Method::Closest => return Ok(baselines::closest(instance).into()),
        Method::Alternating => return Ok(baselines::alternating(instance).into()),
        Method::TreeDp => None,
        Method::Bicriteria => {
            Some(Buckets { epsilon: options.bucket_width(), allow_shortfall: options.allow_shortfall })
        }
    };
    Ok(tree_dp::solve(instance, buckets)?.unwrap_or_else(|| Candidate {
        notes: vec!["stopped before the tables were filled, so this is the plan of --method closest".to_owned()],
        ..baselines::closest(instance).into()
    }))
}
