//! What a search is after.

use crate::summarize::choose::exceptions::Benchmark;
use crate::summarize::mine::{Columns, Term};

/// What to search for, and for how long. Costs are in utility.
pub(crate) struct Goal<'a> {
    pub(crate) benchmark: &'a Benchmark,
    /// By [`place_price`].
    pub(crate) price: f64,
    /// What each row earns for being selected, beyond its utility.
    pub(crate) bonuses: &'a [f64],
    pub(crate) most_rules: usize,
    pub(crate) rule_cost: f64,
    pub(crate) term_cost: f64,
    /// The [`signature`]s of the rules that the user has seen, and what it costs to show one about other columns.
    pub(crate) shown: &'a [u64],
    pub(crate) change_cost: f64,
    pub(crate) work: u64,
}

/// About what a place on the shortlist is worth: the gain of a late greedy pick, but never nothing.
pub(crate) fn place_price(greedy: &[(u32, f64)]) -> f64 {
    let gains = || greedy.iter().map(|&(_, gain)| gain).filter(|&gain| gain > 0.0);
    gains().nth(gains().count() * 9 / 10).unwrap_or(1.0)
}

/// The same for rules about the same columns, and seldom for others.
#[inline]
pub(crate) fn signature(terms: &[Term]) -> u64 {
    let mixed = |term: &Term| (term.column as u64 + 1).wrapping_mul(0x9E37_79B9_7F4A_7C15);
    terms.iter().map(mixed).fold(0, |sum, mixed| sum.wrapping_add(mixed ^ mixed >> 29))
}

impl Goal<'_> {
    #[inline]
    pub(super) fn cost(&self, columns: &Columns, terms: &[Term]) -> f64 {
        let change =
            if self.shown.is_empty() || self.shown.contains(&signature(terms)) { 0.0 } else { self.change_cost };
        self.rule_cost + self.term_cost * columns.length(terms) + change
    }
}
