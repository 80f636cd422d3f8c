//! What a search is after.

use crate::summarize::choose::exceptions::Benchmark;
use crate::summarize::mine::{Candidate, Columns};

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
    /// The rules that the user has seen, and what it costs to show one about other columns.
    pub(crate) shown: &'a [Candidate],
    pub(crate) change_cost: f64,
    pub(crate) work: u64,
}

/// About what a place on the shortlist is worth: the gain of a late greedy pick, but never nothing.
pub(crate) fn place_price(greedy: &[(u32, f64)]) -> f64 {
    let gains = || greedy.iter().map(|&(_, gain)| gain).filter(|&gain| gain > 0.0);
    gains().nth(gains().count() * 9 / 10).unwrap_or(1.0)
}

impl Goal<'_> {
    pub(super) fn cost(&self, columns: &Columns, candidate: &Candidate) -> f64 {
        if candidate.rows.is_empty() {
            return 0.0;
        }
        let is_alike = |old: &Candidate| {
            old.terms.len() == candidate.terms.len()
                && old.terms.iter().all(|term| candidate.terms.iter().any(|own| own.column == term.column))
        };
        let change = if self.shown.is_empty() || self.shown.iter().any(is_alike) { 0.0 } else { self.change_cost };
        self.rule_cost + self.term_cost * columns.length(&candidate.terms) + change
    }
}
