//! The methods that choose labels, and the search that combines them.

pub(crate) mod bracket;
mod curve;
pub(crate) mod flow_greedy;
pub(crate) mod search;
pub(crate) mod selection;
pub(crate) mod swaps;
pub(crate) mod tree_dp;

use search::LabelSearch;
use selection::Selection;

use crate::problem::SolveError;

/// The labels, and the curve if it was asked for.
pub(crate) fn labels_and_curve(solve: &mut LabelSearch) -> Result<(Selection, Vec<Selection>), SolveError> {
    if solve.options.curve { curve::trace(solve) } else { Ok((solve.run()?, Vec::new())) }
}
