//! The methods, each of which chooses a tree that holds the root and the quotas.

pub(crate) mod auto;
pub(crate) mod backbone;
mod baselines;
pub(crate) mod candidate;
mod embedding;
mod tree_dp;

use candidate::Candidate;
use tree_dp::Buckets;

use crate::problem::SolveError;
use crate::schedule::instance::rooted::Instance;
use crate::schedule::{Method, Options};

pub(crate) fn run_method(options: &Options, instance: &Instance, lower_bound: f64) -> Result<Candidate, SolveError> {
    let buckets = match options.method {
        Method::Auto => return Ok(auto::solve(instance, lower_bound)),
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
