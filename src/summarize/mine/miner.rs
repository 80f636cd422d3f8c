//! The miner that all methods share: a short rule that matches a seed row and scores well.
//!
//! Arguments: a candidate to start from, the seed, and a weight for each row. It adds the best term, one
//! at a time, and then tries to replace each. A step takes O(rows matched × columns).

use super::columns::{Candidate, Columns, Term};

/// Rules longer than this are hard to read, and say more about one node than about a kind of node.
pub(crate) const MOST_TERMS: usize = 5;

/// A rule scores the weights of its rows, less `fine` for each row with a weight beyond `room` of them.
pub(crate) struct Scoring<W> {
    pub(crate) seed: u32,
    /// `None` for a row that is matched anyway.
    pub(crate) weight: W,
    pub(crate) room: usize,
    pub(crate) fine: f64,
    /// From 0 to 1: how much unwanted rows count while there are terms to come that may shed them.
    pub(crate) caution: f64,
    /// What a further term must gain, for each unit of its length.
    pub(crate) term_cost: f64,
}

pub(crate) struct Miner<'a> {
    columns: &'a Columns<'a>,
    /// Weight and number of the rows at each level.
    bins: Vec<(f64, u32)>,
    pub(crate) work: u64,
}

impl<'a> Miner<'a> {
    pub(crate) fn new(columns: &'a Columns<'a>) -> Self {
        Self { columns, bins: Vec::new(), work: 0 }
    }

    /// Improves on `terms`, which the seed must pass.
    pub(crate) fn mine(&mut self, terms: Vec<Term>, scoring: &Scoring<impl Fn(u32) -> Option<f64>>) -> Candidate {
        let label = self.columns.labels[scoring.seed as usize];
        let mut candidate = self.columns.candidate(label, terms, &mut self.work);
        for to_come in (0..MOST_TERMS.saturating_sub(candidate.terms.len()).max(1)).rev() {
            self.sharpen(&mut candidate, scoring, scoring.caution.powi(to_come as i32));
        }
        for _ in 0..candidate.terms.len() {
            if !candidate.terms.is_empty() {
                candidate = self.columns.candidate(label, candidate.terms[1..].to_vec(), &mut self.work);
                self.sharpen(&mut candidate, scoring, 1.0);
            }
        }
        candidate
    }

    /// Adds the term that raises the score most, if any does.
    fn sharpen(&mut self, candidate: &mut Candidate, scoring: &Scoring<impl Fn(u32) -> Option<f64>>, caution: f64) {
        let discounted = |weight: f64| if weight < 0.0 { weight * caution } else { weight };
        let weighed: Vec<(u32, f64)> =
            candidate.rows.iter().filter_map(|&row| Some((row, discounted((scoring.weight)(row)?)))).collect();
        let score =
            |weight: f64, rows: usize| weight - caution * scoring.fine * rows.saturating_sub(scoring.room) as f64;
        let unchanged = score(weighed.iter().map(|(_, weight)| weight).sum(), weighed.len());
        // Sums in another order differ by rounding, which must not pass for a gain.
        let (mut best, mut best_score) = (None, unchanged + 1e-9 * unchanged.abs());
        self.work += (2 * candidate.rows.len() + self.columns.all.len()) as u64;
        for (index, column) in self.columns.all.iter().enumerate() {
            let top = column.levels[scoring.seed as usize];
            if top == 0 || !self.columns.allows(&candidate.terms, index, MOST_TERMS) {
                continue;
            }
            let is_new = candidate.terms.iter().all(|term| term.column != index);
            let cost = if is_new { scoring.term_cost * self.columns.term_length(index) } else { 0.0 };
            self.bins.clear();
            self.bins.resize(top as usize + 1, (0.0, 0));
            for &(row, weight) in &weighed {
                let bin = &mut self.bins[column.levels[row as usize].min(top) as usize];
                *bin = (bin.0 + weight, bin.1 + 1);
            }
            self.work += (weighed.len() + self.bins.len()) as u64;
            let (mut weight, mut rows) = (0.0, 0);
            for (level, bin) in self.bins.iter().enumerate().skip(1).rev().filter(|(_, bin)| bin.1 > 0) {
                (weight, rows) = (weight + bin.0, rows + bin.1 as usize);
                if rows < weighed.len() && score(weight, rows) - cost > best_score {
                    (best, best_score) =
                        (Some(Term { column: index, level: level as u32 }), score(weight, rows) - cost);
                }
            }
        }
        if let Some(term) = best {
            self.columns.narrow(candidate, term);
        }
    }
}
