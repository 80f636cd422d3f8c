//! The candidates that the search offers in exchange for one that is in play.

use fastrand::Rng;

use super::goal::Goal;
use super::state::State;
use crate::summarize::mine::{Candidate, Columns, MOST_TERMS, Miner, Scoring, Term};

pub(super) struct Moves<'a, 'g> {
    pub(super) columns: &'a Columns<'a>,
    pub(super) goal: &'a Goal<'a>,
    pub(super) state: State<'a, 'g>,
    pub(super) miner: Miner<'a>,
    pub(super) rng: Rng,
    /// The unselected rows most worth having.
    pub(super) wanted: Vec<u32>,
}

impl Moves<'_, '_> {
    /// A slot and what to put there. Mining is rare because it costs a hundred of the other moves.
    pub(super) fn propose(&mut self) -> Option<(usize, Candidate)> {
        self.miner.work += 40;
        let slot = self.rng.usize(..self.state.candidates().len());
        let dice = self.rng.u8(..100);
        let candidate = match dice {
            0..2 => self.mine_afresh(slot),
            _ if self.state.candidates()[slot].rows.is_empty() => None,
            2..6 => self.mine_around(slot),
            // A rule is easier lost than found again.
            6..8 => (self.state.is_needless(slot) || self.rng.u8(..20) == 0).then(Candidate::default),
            8..20 => self.absorb(slot),
            20..60 => self.shed(slot),
            _ => self.loosen(slot),
        };
        Some((slot, candidate?))
    }

    fn any(&mut self, count: usize) -> Option<usize> {
        (count > 0).then(|| self.rng.usize(..count))
    }

    /// The most appealing of a few wanted rows.
    fn wanted_row(&mut self) -> Option<u32> {
        let drawn = (0..4).filter_map(|_| self.rng.choice(&self.wanted).copied());
        drawn.max_by(|&a, &b| self.state.appeal(a).total_cmp(&self.state.appeal(b)))
    }

    /// Two of the candidate's rows, the less appealing first.
    fn own_rows(&mut self, slot: usize) -> [u32; 2] {
        let rows = &self.state.candidates()[slot].rows;
        let [a, b] = [(); 2].map(|()| rows[self.rng.usize(..rows.len())]);
        if self.state.appeal(a) <= self.state.appeal(b) { [a, b] } else { [b, a] }
    }

    /// The candidate's terms, lowered as far as the row needs.
    fn terms_with(&self, slot: usize, row: u32) -> Vec<Term> {
        let lowered = |term: &Term| Term { level: term.level.min(self.columns.level(term.column, row)), ..*term };
        self.state.candidates()[slot].terms.iter().map(lowered).filter(|term| term.level > 0).collect()
    }

    fn absorb(&mut self, slot: usize) -> Option<Candidate> {
        let row = self.wanted_row()?;
        Some(self.columns.candidate(
            self.columns.labels[row as usize],
            self.terms_with(slot, row),
            &mut self.miner.work,
        ))
    }

    /// Raises a term, or adds one, just far enough to lose a row.
    fn shed(&mut self, slot: usize) -> Option<Candidate> {
        let term = if self.rng.bool() {
            let term = self.any(self.state.candidates()[slot].terms.len())?;
            let candidate = &self.state.candidates()[slot];
            let column = candidate.terms[term].column;
            Term { column, level: self.columns.all[column].least(&candidate.rows) + 1 }
        } else {
            let ([lost, kept], column) = (self.own_rows(slot), self.any(self.columns.all.len())?);
            let level = self.columns.level(column, lost) + 1;
            let is_allowed = self.columns.allows(&self.state.candidates()[slot].terms, column, MOST_TERMS);
            (is_allowed && level <= self.columns.level(column, kept)).then_some(Term { column, level })?
        };
        let mut candidate = self.state.candidates()[slot].clone();
        self.columns.narrow(&mut candidate, term);
        Some(candidate)
    }

    /// Lowers a term until a few more rows pass, and drops it if none are left to.
    fn loosen(&mut self, slot: usize) -> Option<Candidate> {
        let position = self.any(self.state.candidates()[slot].terms.len())?;
        let mut candidate = self.state.candidates()[slot].clone();
        let Term { column, level } = candidate.terms.swap_remove(position);
        let mut to_add = 1 + self.rng.u32(..).trailing_zeros();
        let mut lowered = 0;
        for &row in self.columns.all[column].below(level) {
            self.miner.work += 2;
            if self.columns.level(column, row) < lowered {
                break;
            }
            if self.columns.passes(candidate.label, &candidate.terms, row) {
                candidate.rows.push(row);
                to_add = to_add.saturating_sub(1);
                if to_add == 0 {
                    lowered = self.columns.level(column, row);
                }
            }
        }
        if lowered > 0 {
            candidate.terms.push(Term { column, level: lowered });
        }
        Some(candidate)
    }

    fn mine_afresh(&mut self, slot: usize) -> Option<Candidate> {
        let seed = self.wanted_row()?;
        Some(self.mine(slot, seed, Vec::new()))
    }

    /// Mines from what is left of the candidate once it takes in a wanted row, or loses a term.
    fn mine_around(&mut self, slot: usize) -> Option<Candidate> {
        let seed = if self.rng.bool() { self.wanted_row()? } else { self.own_rows(slot)[1] };
        let mut terms = self.terms_with(slot, seed);
        if let Some(position) = self.any(terms.len()).filter(|_| self.rng.bool()) {
            terms.swap_remove(position);
        }
        Some(self.mine(slot, seed, terms))
    }

    fn mine(&mut self, slot: usize, seed: u32, terms: Vec<Term>) -> Candidate {
        let price = self.goal.price * (0.75 + 0.5 * self.rng.f64());
        let (leeway, caution) = (self.rng.usize(..3), 0.2 + 0.8 * self.rng.f64());
        let term_cost = self.goal.term_cost;
        self.state.without(slot, |state| {
            let (room, fine) = (state.room(seed).saturating_add(leeway), state.overflow_fine());
            self.miner
                .mine(terms, &Scoring { seed, weight: |row| state.weight(row, price), room, fine, caution, term_cost })
        })
    }

    pub(super) fn work(&self) -> u64 {
        self.miner.work + self.state.work()
    }

    pub(super) fn list_wanted(&mut self) {
        let open = (0..self.columns.row_count() as u32).filter(|&row| self.state.is_open(row));
        let mut ranked: Vec<(f64, u32)> = open.map(|row| (self.state.appeal(row), row)).collect();
        let count = self.goal.benchmark.picks.len() + 10;
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        }
        self.wanted = ranked.iter().take(count).map(|&(_, row)| row).collect();
        self.miner.work += 6 * self.columns.row_count() as u64;
    }
}
