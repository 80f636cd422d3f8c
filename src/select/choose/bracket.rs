//! The search for the best tau on the tree.

use super::tree_dp::{Feasibility, Tables};
use crate::problem::{Control, SolveError};
use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::tree::Tree;

/// Tables on either side of the best tau on the tree. Those below give labels; the tau above is a bound.
///
/// Both exist if the budget covers every component but not every node.
#[derive(Debug)]
pub(crate) struct Bracket {
    pub(crate) below: Tables,
    pub(crate) above: Tables,
    /// How many of the tables on both sides were computed by the last call.
    pub(crate) recomputed: usize,
}

impl Bracket {
    /// The tables at the two ends of [`around`].
    pub(crate) fn new(
        instance: &Instance,
        tree: &Tree,
        guess: Ratio,
        width: f64,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let [below, above] = around(instance, tree, guess, instance.budget, width, control)?;
        let tables = |tau| Tables::new(instance, tree, tau, instance.budget);
        let (below, above) = rayon::join(|| tables(below), || tables(above));
        Ok(Self { below: below?, above: above?, recomputed: 2 * tree.clusters.len() })
    }

    /// Recomputes the tables above the tree's edits, and moves only if the best tau has left the bracket.
    pub(crate) fn follow(
        mut self,
        instance: &Instance,
        tree: &mut Tree,
        width: f64,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let stale = tree.take_stale();
        self.below.recompute(instance, tree, &stale)?;
        self.above.recompute(instance, tree, &stale)?;
        let (near, goes_up) = match (self.below.is_feasible(tree), self.above.is_feasible(tree)) {
            (true, false) => return Ok(Self { recomputed: 2 * stale.len(), ..self }),
            (false, _) => (self.below, false),
            (true, true) => (self.above, true),
        };
        // Most moves are by one step, which keeps the tables of one side.
        let tau = near.tau.times(if goes_up { width } else { 1.0 / width });
        let (far, recomputed) = (Tables::new(instance, tree, tau, instance.budget)?, 2 * tree.clusters.len());
        match (goes_up, far.is_feasible(tree)) {
            (true, false) => Ok(Self { below: near, above: far, recomputed }),
            (false, true) => Ok(Self { below: far, above: near, recomputed }),
            _ => Self::new(instance, tree, near.tau, width, control),
        }
    }
}

/// A tau that the budget reaches on the tree, and one that it does not. Gallops away from `guess`, then
/// bisects until the two are within the factor `width`.
pub(crate) fn around(
    instance: &Instance,
    tree: &Tree,
    guess: Ratio,
    budget: usize,
    width: f64,
    control: &Control,
) -> Result<[Ratio; 2], SolveError> {
    let feasibility = Feasibility::new(instance, tree, budget);
    let (goes_up, mut near, mut factor) = (feasibility.at(guess)?, guess, width);
    let [mut below, mut above] = loop {
        let far = near.times(if goes_up { factor } else { 1.0 / factor });
        match (goes_up, feasibility.at(far)?) {
            (true, false) => break [near, far],
            (false, true) => break [far, near],
            _ => (near, factor) = (far, factor.powi(4)),
        }
    };
    let steps = (factor.min(1e40).ln() / width.ln()).log2().round() as u64;
    for step in (0..steps).take_while(|_| !control.should_stop()) {
        control.report("choosing on the tree", step, steps);
        let middle = Ratio::near((below.value() * above.value()).sqrt());
        *(if feasibility.at(middle)? { &mut below } else { &mut above }) = middle;
    }
    Ok([below, above])
}
