//! What a search returns.

use crate::select::instance::units::Ratio;
use crate::select::score::ScoredLabels;

/// Labels for one budget, in the solver's terms.
#[derive(Clone, Debug, Default)]
pub(crate) struct Selection {
    pub(crate) best: ScoredLabels,
    pub(crate) bound: Option<Ratio>,
}
