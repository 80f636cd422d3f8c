//! The rules that the search offers in exchange for one that is in play.

use fastrand::Rng;

use super::fit::Fitter;
use super::goal::Goal;
use super::masks::Masks;
use super::row_set::RowSet;
use super::state::{Offer, State};
use crate::summarize::mine::{Columns, MOST_TERMS, Miner, Scoring, Term};

/// Rules of more rows are left to the miner, as few terms hold for all of them.
const MOST_FITTED: usize = 8;

pub(super) struct Moves<'a, 'g> {
    columns: &'a Columns<'a>,
    masks: &'a Masks<'a>,
    goal: &'a Goal<'a>,
    pub(super) state: State<'a, 'g>,
    miner: Miner<'a>,
    fitter: Fitter<'a>,
    rng: Rng,
    /// The unselected rows most worth having.
    wanted: Vec<u32>,
    offer: Offer,
    /// The share of the work that the miner may take.
    mining: f64,
    /// The work of the run's own state when it began does not count.
    begun: u64,
    own_work: u64,
}

impl<'a, 'g> Moves<'a, 'g> {
    pub(super) fn new(
        columns: &'a Columns<'a>,
        masks: &'a Masks<'a>,
        goal: &'a Goal<'a>,
        state: State<'a, 'g>,
        mining: f64,
        rng: Rng,
    ) -> Self {
        let offer = Offer { label: 0, terms: Vec::new(), rows: RowSet::new(columns.row_count(), []) };
        let (miner, fitter, begun) = (Miner::new(columns), Fitter::new(columns, masks), state.work());
        Self { columns, masks, goal, state, miner, fitter, rng, wanted: Vec::new(), offer, mining, begun, own_work: 0 }
    }

    /// Offers a rule for some slot, and says whether it was taken.
    #[inline]
    pub(super) fn step(&mut self, temperature: f64) -> bool {
        self.own_work += 12 + self.masks.words as u64;
        let slot = self.rng.usize(..self.state.slots.len());
        self.propose(slot).is_some() && {
            let tolerance = -temperature * f64::from((1.0 - self.rng.f32()).ln());
            self.state.try_swap(slot, &self.offer, tolerance)
        }
    }

    fn propose(&mut self, slot: usize) -> Option<()> {
        let dice = self.rng.u8(..100);
        let is_empty = self.state.slots[slot].candidate.rows.is_empty();
        match dice {
            // Mining costs some hundreds of the other moves.
            0..4 if self.miner.work as f64 > self.mining * self.work() as f64 => None,
            0 => self.mine_afresh(slot),
            1..4 if !is_empty => self.mine_around(slot),
            _ if is_empty => (dice < 30).then(|| self.fit_afresh())?,
            // A rule is easier lost than found again.
            4..7 => {
                let may_go = self.state.own_rows(slot).next().is_none() || self.rng.u8(..20) == 0;
                may_go.then(|| self.offer.rows.0.fill(0))
            }
            7..9 => self.fit_afresh(),
            9..13 => self.reword(slot),
            13..30 => self.absorb(slot),
            30..65 => self.shed(slot),
            _ => self.loosen(slot),
        }
    }

    fn any(&mut self, count: usize) -> Option<usize> {
        (count > 0).then(|| self.rng.usize(..count))
    }

    /// The most appealing of a few wanted rows.
    fn wanted_row(&mut self) -> Option<u32> {
        let drawn = (0..4).filter_map(|_| self.rng.choice(&self.wanted).copied());
        let rated = drawn.filter(|&row| self.state.is_open(row)).map(|row| (self.state.appeal(row), row));
        rated.max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, row)| row)
    }

    /// Two of the rule's rows, the less appealing first.
    fn two_rows(&mut self, slot: usize) -> [u32; 2] {
        let rows = &self.state.slots[slot].candidate.rows;
        let [a, b] = [(); 2].map(|()| rows[self.rng.usize(..rows.len())]);
        if self.state.appeal(a) <= self.state.appeal(b) { [a, b] } else { [b, a] }
    }

    /// Starts the offer with the slot's label and terms.
    #[inline]
    fn copy_terms(&mut self, slot: usize) {
        let candidate = &self.state.slots[slot].candidate;
        self.offer.label = candidate.label;
        self.offer.terms.clone_from(&candidate.terms);
    }

    /// Lowers the offer's terms as far as the row needs.
    fn admit(&mut self, row: u32) {
        self.offer.label = self.columns.labels[row as usize];
        self.offer.terms.retain_mut(|term| {
            term.level = term.level.min(self.columns.level(term.column, row));
            term.level > 0
        });
    }

    #[inline]
    fn match_offer(&mut self) {
        self.masks.select(self.offer.label, &self.offer.terms, &mut self.offer.rows);
    }

    /// Has the fitter keep the rows that depend on the slot, unless they are too many.
    fn keep_own(&mut self, slot: usize) -> bool {
        self.fitter.kept.clear();
        self.fitter.kept.extend(self.state.own_rows(slot).take(MOST_FITTED + 1));
        self.fitter.kept.len() <= MOST_FITTED
    }

    fn fit(&mut self) {
        self.fitter.fit(&mut self.offer, &self.state.selected, &mut self.rng);
    }

    /// A rule for one wanted row.
    fn fit_afresh(&mut self) -> Option<()> {
        let row = self.wanted_row()?;
        self.offer.terms.clear();
        self.admit(row);
        self.match_offer();
        self.fitter.kept.clear();
        self.fitter.kept.push(row);
        self.fit();
        Some(())
    }

    /// Other terms for the same rows.
    fn reword(&mut self, slot: usize) -> Option<()> {
        (self.keep_own(slot) && !self.fitter.kept.is_empty()).then_some(())?;
        self.copy_terms(slot);
        self.offer.terms.retain(|_| self.rng.u8(..3) == 0);
        self.match_offer();
        self.fit();
        Some(())
    }

    /// Takes in a wanted row, or now and then one of another rule, which may make that needless.
    fn absorb(&mut self, slot: usize) -> Option<()> {
        let row = if self.rng.u8(..4) == 0 {
            let other = self.rng.usize(..self.state.slots.len());
            self.state.own_rows(other).next().filter(|_| other != slot)?
        } else {
            self.wanted_row()?
        };
        self.copy_terms(slot);
        self.admit(row);
        self.match_offer();
        if self.keep_own(slot) {
            if let Some(position) = self.any(self.fitter.kept.len()).filter(|_| self.rng.u8(..3) == 0) {
                self.fitter.kept.swap_remove(position);
            }
            self.fitter.kept.push(row);
            self.fit();
        }
        Some(())
    }

    /// Raises a term, or adds one, just far enough to lose a row.
    fn shed(&mut self, slot: usize) -> Option<()> {
        let term = if self.rng.bool() {
            let term = self.any(self.state.slots[slot].candidate.terms.len())?;
            let candidate = &self.state.slots[slot].candidate;
            let column = candidate.terms[term].column;
            self.own_work += candidate.rows.len() as u64 / 3;
            Term { column, level: self.columns.all[column].least(&candidate.rows) + 1 }
        } else {
            let ([lost, kept], column) = (self.two_rows(slot), self.any(self.columns.all.len())?);
            let level = self.columns.level(column, lost) + 1;
            (level <= self.columns.level(column, kept)
                && self.columns.allows(&self.state.slots[slot].candidate.terms, column, MOST_TERMS))
            .then_some(Term { column, level })?
        };
        self.copy_terms(slot);
        term.add_to(&mut self.offer.terms);
        self.offer.rows.0.copy_from_slice(&self.state.slots[slot].rows.0);
        self.masks.retain(term, &mut self.offer.rows);
        Some(())
    }

    /// Lowers a term until a few more rows pass, and drops it if none are left to.
    fn loosen(&mut self, slot: usize) -> Option<()> {
        let position = self.any(self.state.slots[slot].candidate.terms.len())?;
        self.copy_terms(slot);
        let Term { column, level } = self.offer.terms.swap_remove(position);
        self.match_offer();
        let to_add = self.rng.u32(..).trailing_zeros() as usize;
        if self.offer.rows != self.state.slots[slot].rows {
            let below = self.columns.all[column].below(level).iter().inspect(|_| self.own_work += 1);
            let last = below.filter(|&&row| self.offer.rows.contains(row)).nth(to_add);
            if let Some(level) = last.map(|&row| self.columns.level(column, row)).filter(|&level| level > 0) {
                self.offer.terms.push(Term { column, level });
                self.masks.retain(Term { column, level }, &mut self.offer.rows);
            }
        }
        Some(())
    }

    fn mine_afresh(&mut self, slot: usize) -> Option<()> {
        let seed = self.wanted_row()?;
        self.mine(slot, seed, Vec::new());
        Some(())
    }

    /// Mines from what is left of the rule once it takes in a wanted row, or loses a term.
    fn mine_around(&mut self, slot: usize) -> Option<()> {
        let seed = if self.rng.bool() { self.wanted_row()? } else { self.two_rows(slot)[1] };
        self.copy_terms(slot);
        self.admit(seed);
        if let Some(position) = self.any(self.offer.terms.len()).filter(|_| self.rng.bool()) {
            self.offer.terms.swap_remove(position);
        }
        self.mine(slot, seed, self.offer.terms.clone());
        Some(())
    }

    fn mine(&mut self, slot: usize, seed: u32, terms: Vec<Term>) {
        let price = self.goal.price * (0.75 + 0.5 * self.rng.f64());
        let (leeway, caution) = (self.rng.usize(..3), 0.2 + 0.8 * self.rng.f64());
        let term_cost = self.goal.term_cost;
        let mined = self.state.without(slot, |state| {
            let (room, fine) = (state.room(seed).saturating_add(leeway), state.overflow_fine());
            self.miner
                .mine(terms, &Scoring { seed, weight: |row| state.weight(row, price), room, fine, caution, term_cost })
        });
        (self.offer.label, self.offer.terms) = (mined.label, mined.terms);
        self.match_offer();
    }

    pub(super) fn work(&self) -> u64 {
        self.own_work + self.miner.work + self.fitter.work + self.state.work() - self.begun
    }

    pub(super) fn charge(&mut self, work: u64) {
        self.own_work += work;
    }

    pub(super) fn list_wanted(&mut self) {
        let open = (0..self.columns.row_count() as u32).filter(|&row| self.state.is_open(row));
        let mut ranked: Vec<(f64, u32)> = open.map(|row| (self.state.appeal(row), row)).collect();
        let count = self.goal.benchmark.picks.len() + 10;
        if count < ranked.len() {
            ranked.select_nth_unstable_by(count, |a, b| b.0.total_cmp(&a.0).then(a.1.cmp(&b.1)));
        }
        self.wanted = ranked.iter().take(count).map(|&(_, row)| row).collect();
        self.own_work += 5 * self.columns.row_count() as u64;
    }
}
