//! The methods against brute force, and the checker against tampered results.

pub(super) mod brute;
mod deadline;
mod inputs;
mod methods;
mod tampering;

use super::{Options, Solution};
use crate::store::Graph;

/// The answer, which must exist and pass the checker.
fn solved(graph: &Graph, options: &Options) -> Solution {
    let outcome = graph.solve(options).unwrap();
    assert_eq!(graph.verify(options, &outcome), Ok(()));
    outcome.into_solution().unwrap()
}
