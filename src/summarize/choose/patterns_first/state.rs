//! The rules in play, the selection that they make, and its score.
//!
//! Between calls, `gains` and `quota` hold exactly the rows that are included or that some rule matches.

use super::goal::Goal;
use super::row_set::{RowSet, rows_in};
use crate::store::LabelId;
use crate::summarize::choose::gains::Gains;
use crate::summarize::instance::{Instance, Quota};
use crate::summarize::mine::{Candidate, Columns, Term};

/// A matched decoy stands for matches outside the pool, so it counts as this many exceptions.
const DECOY_EXCEPTIONS: usize = 1 << 24;
/// A selection that is not good enough will be given exceptions: at least one node in, and one out.
const POOR_EXCEPTIONS: usize = 2;

#[derive(Clone, Copy)]
pub(super) struct Rank {
    exceptions: usize,
    score: f64,
}

impl Rank {
    pub(super) fn has_exceptions(&self) -> bool {
        self.exceptions > 0
    }

    pub(super) fn beats(&self, other: &Self) -> bool {
        self.exceptions < other.exceptions
            || (self.exceptions == other.exceptions && self.score > other.score + 1e-12 * other.score.abs())
    }
}

/// A rule that is offered for a slot. One without rows empties it.
pub(super) struct Offer {
    pub(super) label: LabelId,
    pub(super) terms: Vec<Term>,
    pub(super) rows: RowSet,
}

/// A rule in play, with its rows also as bits.
pub(super) struct Slot {
    pub(super) candidate: Candidate,
    pub(super) rows: RowSet,
    cost: f64,
}

pub(super) struct State<'a, 'g> {
    columns: &'a Columns<'a>,
    gains: &'a mut Gains<'g>,
    goal: &'a Goal<'a>,
    pub(super) slots: Vec<Slot>,
    /// How many rules match each row, and the rows where that is at least 1, and at least 2.
    times: Vec<u32>,
    pub(super) selected: RowSet,
    repeated: RowSet,
    quota: Quota,
    decoys: usize,
    utility: f64,
    /// Bonuses less the rules' costs.
    extras: f64,
    /// For each node too many, and each node too few.
    fines: [f64; 2],
    /// The rows that the swap in hand brings in or takes out.
    flipped: Vec<u32>,
    work: u64,
}

impl<'a, 'g> State<'a, 'g> {
    pub(super) fn new(
        instance: Instance,
        columns: &'a Columns<'a>,
        gains: &'a mut Gains<'g>,
        goal: &'a Goal<'a>,
        candidates: Vec<Candidate>,
    ) -> Self {
        gains.assign(candidates.iter().flat_map(|candidate| candidate.rows.iter().copied()));
        let mut state = Self {
            utility: gains.value(),
            quota: Quota::new(instance),
            slots: Vec::new(),
            times: vec![0; columns.row_count()],
            selected: RowSet::new(columns.row_count(), []),
            repeated: RowSet::new(columns.row_count(), []),
            decoys: 0,
            extras: 0.0,
            fines: [goal.price; 2],
            flipped: Vec::new(),
            work: 0,
            columns,
            gains,
            goal,
        };
        columns.included.iter().for_each(|&row| state.count(row, 1));
        for candidate in candidates.into_iter().filter(|candidate| !candidate.rows.is_empty()) {
            for &row in &candidate.rows {
                if !state.selected.contains(row) {
                    state.book(row, true);
                    state.extras += goal.bonuses[row as usize];
                }
                state.count(row, 1);
            }
            let cost = goal.cost(columns, &candidate.terms);
            state.extras -= cost;
            state.slots.push(Slot { rows: RowSet::new(columns.row_count(), candidate.rows.clone()), candidate, cost });
        }
        state.open_slot();
        state
    }

    /// Leaves one slot empty, if there may be another rule. More would only waste moves.
    pub(super) fn open_slot(&mut self) {
        self.slots.retain(|slot| !slot.candidate.rows.is_empty());
        if self.slots.len() < self.goal.most_rules {
            let rows = RowSet::new(self.columns.row_count(), []);
            self.slots.push(Slot { candidate: Candidate::default(), rows, cost: 0.0 });
        }
    }

    pub(super) fn candidates(&self) -> impl Iterator<Item = &Candidate> {
        self.slots.iter().map(|slot| &slot.candidate).filter(|candidate| !candidate.rows.is_empty())
    }

    pub(super) fn work(&self) -> u64 {
        self.work + self.gains.work
    }

    pub(super) fn rank(&self) -> Rank {
        let poor = if self.goal.benchmark.is_met(self.gains, self.utility) { 0 } else { POOR_EXCEPTIONS };
        let exceptions = self.quota.overflow() + self.quota.shortfall() + poor + DECOY_EXCEPTIONS * self.decoys;
        Rank { exceptions, score: self.utility + self.extras }
    }

    pub(super) fn refresh_margins(&mut self) {
        self.gains.refresh();
    }

    /// Fines rise while their bound is broken and fall while it holds, so the search stays near the bounds.
    pub(super) fn adjust_fines(&mut self, rate: f64) {
        let (broken, price) = ([self.quota.overflow() > 0, self.quota.shortfall() > 0], self.goal.price);
        for (fine, broken) in self.fines.iter_mut().zip(broken) {
            *fine = (*fine * if broken { 1.0 + rate } else { 1.0 - 0.7 * rate }).clamp(0.1 * price, 1e6 * price);
        }
    }

    pub(super) fn overflow_fine(&self) -> f64 {
        self.fines[0]
    }

    /// The slot's rows that no other rule matches.
    pub(super) fn own_rows(&self, slot: usize) -> impl Iterator<Item = u32> {
        self.slots[slot].candidate.rows.iter().copied().filter(|&row| !self.repeated.contains(row))
    }

    /// Whether a rule could gain by matching the row.
    pub(super) fn is_open(&self, row: u32) -> bool {
        !self.selected.contains(row) && !self.columns.decoys[row as usize]
    }

    /// About what it is worth to have the row selected.
    #[inline]
    pub(super) fn appeal(&self, row: u32) -> f64 {
        let is_needed = self.quota.is_short(self.columns.groups[row as usize]);
        let relief = if is_needed { self.fines[1] + self.goal.price } else { 0.0 };
        self.gains.margin(row) + self.goal.bonuses[row as usize] + relief
    }

    /// The row's appeal less the price of its place; `None` if it is matched already.
    pub(super) fn weight(&self, row: u32, price: f64) -> Option<f64> {
        let is_decoy = self.columns.decoys[row as usize];
        (self.times[row as usize] == 0).then(|| if is_decoy { -self.decoy_fine() } else { self.appeal(row) - price })
    }

    pub(super) fn room(&self, row: u32) -> usize {
        self.quota.room(self.columns.groups[row as usize])
    }

    /// Looks at the weights and the room as they would be without one rule, but with the margins of now.
    pub(super) fn without<T>(&mut self, slot: usize, look: impl FnOnce(&Self) -> T) -> T {
        let own: Vec<u32> = self.own_rows(slot).collect();
        let set = |state: &mut Self, enters: bool| {
            for &row in &own {
                state.times[row as usize] = u32::from(enters);
                state.book(row, enters);
            }
        };
        set(self, false);
        let seen = look(self);
        set(self, true);
        self.work += 4 * own.len() as u64;
        seen
    }

    /// Puts the offer in the slot unless that lowers the fined score by more than `tolerance`.
    pub(super) fn try_swap(&mut self, slot: usize, offer: &Offer, tolerance: f64) -> bool {
        let fined_before = self.fined();
        let (estimate, bonuses) = self.flip(slot, &offer.rows);
        let cost = if offer.rows.is_empty() { 0.0 } else { self.goal.cost(self.columns, &offer.terms) };
        let extras = bonuses + self.slots[slot].cost - cost;
        let least_gain = self.fined() - fined_before - extras - tolerance;
        // Margins are near enough to turn most swaps down without the cost of making them.
        if estimate >= least_gain || self.gains.group_reach().is_some() {
            self.flipped.iter().for_each(|&row| self.gains.toggle(row));
            let utility = if self.flipped.is_empty() { self.utility } else { self.gains.value() };
            if utility - self.utility >= least_gain {
                (self.utility, self.extras) = (utility, self.extras + extras);
                self.place(slot, offer, cost);
                return true;
            }
            self.flipped.iter().for_each(|&row| self.gains.toggle(row));
        }
        while let Some(row) = self.flipped.pop() {
            self.book(row, self.selected.contains(row));
        }
        false
    }

    /// Lists and books the rows that come or go if the slot has these. Gives the sums of their margins and bonuses.
    #[inline]
    fn flip(&mut self, slot: usize, rows: &RowSet) -> (f64, f64) {
        let (mut margins, mut bonuses) = (0.0, 0.0);
        self.flipped.clear();
        for (position, &new) in rows.0.iter().enumerate() {
            let coming = new & !self.selected.0[position];
            let going = self.slots[slot].rows.0[position] & !new & !self.repeated.0[position];
            for row in rows_in(position, coming | going) {
                let enters = coming >> (row % 64) & 1 == 1;
                let sign = if enters { 1.0 } else { -1.0 };
                margins += sign * self.gains.margin(row);
                bonuses += sign * self.goal.bonuses[row as usize];
                self.book(row, enters);
                self.flipped.push(row);
            }
        }
        self.work += (15 + rows.0.len() / 2 + 4 * self.flipped.len()) as u64;
        (margins, bonuses)
    }

    fn place(&mut self, slot: usize, offer: &Offer, cost: f64) {
        if self.slots[slot].rows != offer.rows {
            for (position, &new) in offer.rows.0.iter().enumerate() {
                let old = std::mem::replace(&mut self.slots[slot].rows.0[position], new);
                rows_in(position, new & !old).for_each(|row| self.count(row, 1));
                rows_in(position, old & !new).for_each(|row| self.count(row, -1));
            }
            let rows = &mut self.slots[slot].candidate.rows;
            rows.clear();
            offer.rows.rows().for_each(|row| rows.push(row));
            self.work += (10 + offer.rows.0.len() + rows.len()) as u64;
        }
        let Slot { candidate, cost: own_cost, .. } = &mut self.slots[slot];
        candidate.terms.clone_from(&offer.terms);
        (candidate.label, *own_cost) = (offer.label, cost);
    }

    fn decoy_fine(&self) -> f64 {
        10.0 * (self.fines[0] + self.fines[1]) + 1e3 * self.goal.price
    }

    #[inline]
    fn fined(&self) -> f64 {
        self.fines[0] * self.quota.overflow() as f64
            + self.fines[1] * self.quota.shortfall() as f64
            + self.decoy_fine() * self.decoys as f64
    }

    /// Counts a row that comes or goes against the bounds and among the decoys.
    #[inline]
    fn book(&mut self, row: u32, enters: bool) {
        let (group, is_decoy) = (self.columns.groups[row as usize], usize::from(self.columns.decoys[row as usize]));
        if enters {
            self.quota.add(group);
            self.decoys += is_decoy;
        } else {
            self.quota.remove(group);
            self.decoys -= is_decoy;
        }
    }

    fn count(&mut self, row: u32, step: i32) {
        let times = &mut self.times[row as usize];
        *times = times.wrapping_add_signed(step);
        self.selected.set(row, *times > 0);
        self.repeated.set(row, *times > 1);
    }
}
