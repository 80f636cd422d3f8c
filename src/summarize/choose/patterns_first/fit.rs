//! Fitting a rule to a few rows: the quick way to a small rule, where the miner weighs every row at every level.

use fastrand::Rng;

use super::masks::Masks;
use super::row_set::RowSet;
use super::state::Offer;
use crate::summarize::mine::{Columns, MOST_TERMS, Term};

/// A term's stragglers count this much if it only raises one that is there, and otherwise this much more for
/// each unit of its length.
const RAISED: f32 = 0.5;
const PER_LENGTH: f32 = 0.6;
/// How far chance may inflate a term's count, so that repeated fits differ.
const NOISE: f32 = 0.6;

pub(super) struct Fitter<'a> {
    columns: &'a Columns<'a>,
    masks: &'a Masks<'a>,
    /// The rows that the rule must match.
    pub(super) kept: Vec<u32>,
    terms: Vec<Term>,
    unwanted: RowSet,
    pub(super) work: u64,
}

impl<'a> Fitter<'a> {
    pub(super) fn new(columns: &'a Columns<'a>, masks: &'a Masks<'a>) -> Self {
        let unwanted = RowSet::new(columns.row_count(), []);
        Self { columns, masks, kept: Vec::new(), terms: Vec::new(), unwanted, work: 0 }
    }

    /// Adds terms that the kept rows pass, each time one that leaves about the fewest others which are not
    /// `selected`, until none of those is left or no term helps.
    pub(super) fn fit(&mut self, offer: &mut Offer, selected: &RowSet, rng: &mut Rng) {
        let Self { columns, masks, kept, terms, unwanted, work } = self;
        let words = unwanted.0.iter_mut().zip(offer.rows.0.iter().zip(&selected.0));
        words.for_each(|(unwanted, (matched, selected))| *unwanted = matched & !selected);
        kept.iter().for_each(|&row| unwanted.remove(row));
        let mut left = unwanted.len();
        if left == 0 {
            return;
        }
        terms.clear();
        let strictest = columns.all.iter().enumerate().map(|(column, all)| Term { column, level: all.least(kept) });
        terms.extend(strictest.filter(|term| term.level > 0));
        *work += (columns.all.len() * (1 + kept.len()) / 2) as u64;
        while left > 0 {
            *work += (terms.len() * (4 + masks.words / 2)) as u64;
            let mut best = None;
            // A term that is of no use now is of none later.
            terms.retain(|&term| {
                let count = masks.count(term, unwanted);
                if count == left {
                    return false;
                }
                let is_raised = offer.terms.iter().any(|own| own.column == term.column);
                let length = if is_raised { 0.0 } else { columns.term_length(term.column) as f32 };
                let score = (count as f32 + 0.5) * (RAISED + PER_LENGTH * length) * (1.0 + NOISE * rng.f32());
                if best.is_none_or(|(least, _, _)| score < least) {
                    if !columns.allows(&offer.terms, term.column, MOST_TERMS) {
                        return false;
                    }
                    best = Some((score, count, term));
                }
                true
            });
            let Some((_, count, term)) = best else { return };
            term.add_to(&mut offer.terms);
            masks.retain(term, &mut offer.rows);
            masks.retain(term, unwanted);
            left = count;
        }
    }
}
