//! The methods. Each takes a subgraph and a budget, and improves the incumbent and its bound.

pub(crate) mod annealing;
mod best_first;
pub(crate) mod bidirectional;
mod budget;
pub(crate) mod count_vectors;
mod incumbent;
pub(crate) mod representative;

pub(crate) use budget::{Budget, DEFAULT_STEPS, Limit};
pub(crate) use incumbent::Incumbent;
