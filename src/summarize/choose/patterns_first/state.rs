//! The candidates in play, the selection that they make, and its score.
//!
//! Between calls, `gains` and `quota` hold exactly the rows that are included or that some candidate matches.

use super::goal::Goal;
use crate::summarize::choose::gains::Gains;
use crate::summarize::instance::{Instance, Quota};
use crate::summarize::mine::{Candidate, Columns};

/// A matched decoy stands for matches outside the pool, so it counts as this many exceptions.
const DECOY_EXCEPTIONS: usize = 1 << 24;
/// A selection that is not good enough will be given exceptions: at least one node in, and one out.
const POOR_EXCEPTIONS: usize = 2;

#[derive(Clone, Copy)]
pub(crate) struct Rank {
    exceptions: usize,
    score: f64,
}

impl Rank {
    pub(crate) fn has_exceptions(&self) -> bool {
        self.exceptions > 0
    }

    pub(crate) fn beats(&self, other: &Self) -> bool {
        self.exceptions < other.exceptions
            || (self.exceptions == other.exceptions && self.score > other.score + 1e-12 * other.score.abs())
    }
}

pub(crate) struct State<'a, 'g> {
    columns: &'a Columns<'a>,
    gains: &'a mut Gains<'g>,
    goal: &'a Goal<'a>,
    candidates: Vec<Candidate>,
    /// How many candidates match each row.
    times: Vec<u32>,
    quota: Quota,
    decoys: usize,
    utility: f64,
    /// Bonuses less the candidates' costs.
    extras: f64,
    price: f64,
    /// For each node too many, and each node too few.
    fines: [f64; 2],
    /// The rows that the last call of `shift` brought in or took out.
    flipped: Vec<u32>,
    work: u64,
}

impl<'a, 'g> State<'a, 'g> {
    pub(crate) fn new(
        instance: Instance,
        columns: &'a Columns<'a>,
        gains: &'a mut Gains<'g>,
        goal: &'a Goal<'a>,
        mut candidates: Vec<Candidate>,
    ) -> Self {
        gains.assign(candidates.iter().flat_map(|candidate| candidate.rows.iter().copied()));
        let (price, mut times) = (goal.price, vec![0; columns.row_count()]);
        columns.included.iter().for_each(|&row| times[row as usize] = 1);
        let mut state = Self {
            utility: gains.value(),
            quota: Quota::new(instance),
            candidates: Vec::new(),
            decoys: 0,
            extras: 0.0,
            fines: [price; 2],
            flipped: Vec::new(),
            work: 0,
            times,
            columns,
            gains,
            goal,
            price,
        };
        for candidate in &candidates {
            state.shift(&[], &candidate.rows);
            state.extras += state.flipped.iter().map(|&row| goal.bonuses[row as usize]).sum::<f64>();
            state.extras -= goal.cost(columns, candidate);
        }
        candidates.retain(|candidate| !candidate.rows.is_empty());
        state.candidates = candidates;
        state.open_slot();
        state
    }

    /// Leaves one slot empty, if there may be another rule. More would only waste moves.
    pub(crate) fn open_slot(&mut self) {
        self.candidates.retain(|candidate| !candidate.rows.is_empty());
        if self.candidates.len() < self.goal.most_rules {
            self.candidates.push(Candidate::default());
        }
    }

    pub(crate) fn candidates(&self) -> &[Candidate] {
        &self.candidates
    }

    pub(crate) fn work(&self) -> u64 {
        self.work + self.gains.work
    }

    pub(crate) fn rank(&self) -> Rank {
        let poor = if self.goal.benchmark.is_met(self.gains, self.utility) { 0 } else { POOR_EXCEPTIONS };
        let exceptions = self.quota.overflow() + self.quota.shortfall() + poor + DECOY_EXCEPTIONS * self.decoys;
        Rank { exceptions, score: self.utility + self.extras }
    }

    pub(crate) fn refresh_margins(&mut self) {
        self.gains.refresh();
    }

    /// Fines rise while their bound is broken and fall while it holds, so the search stays near the bounds.
    pub(crate) fn adjust_fines(&mut self, rate: f64) {
        let broken = [self.quota.overflow() > 0, self.quota.shortfall() > 0];
        for (fine, broken) in self.fines.iter_mut().zip(broken) {
            *fine =
                (*fine * if broken { 1.0 + rate } else { 1.0 - 0.7 * rate }).clamp(0.1 * self.price, 1e6 * self.price);
        }
    }

    pub(crate) fn overflow_fine(&self) -> f64 {
        self.fines[0]
    }

    /// Whether other candidates match all the rows of this one.
    pub(crate) fn is_needless(&self, slot: usize) -> bool {
        self.candidates[slot].rows.iter().all(|&row| self.times[row as usize] > 1)
    }

    /// Whether a rule could gain by matching the row.
    pub(crate) fn is_open(&self, row: u32) -> bool {
        self.times[row as usize] == 0 && !self.columns.decoys[row as usize]
    }

    /// About what it is worth to have the row selected.
    pub(crate) fn appeal(&self, row: u32) -> f64 {
        let is_needed = self.quota.is_short(self.columns.groups[row as usize]);
        let relief = if is_needed { self.fines[1] + self.price } else { 0.0 };
        self.gains.margin(row) + self.goal.bonuses[row as usize] + relief
    }

    /// The row's appeal less the price of its place; `None` if it is matched already.
    pub(crate) fn weight(&self, row: u32, price: f64) -> Option<f64> {
        let is_decoy = self.columns.decoys[row as usize];
        (self.times[row as usize] == 0).then(|| if is_decoy { -self.decoy_fine() } else { self.appeal(row) - price })
    }

    pub(crate) fn room(&self, row: u32) -> usize {
        self.quota.room(self.columns.groups[row as usize])
    }

    /// Looks at the state as it would be without one candidate, but with the margins that it has now.
    pub(crate) fn without<T>(&mut self, slot: usize, look: impl FnOnce(&Self) -> T) -> T {
        let rows = std::mem::take(&mut self.candidates[slot].rows);
        self.shift(&rows, &[]);
        let seen = look(self);
        self.shift(&[], &rows);
        self.candidates[slot].rows = rows;
        seen
    }

    /// Puts the candidate in the slot unless that lowers the fined score by more than `tolerance`.
    pub(crate) fn try_swap(&mut self, slot: usize, candidate: Candidate, tolerance: f64) -> bool {
        let fined_before = self.fined();
        let old = std::mem::take(&mut self.candidates[slot]);
        self.shift(&old.rows, &candidate.rows);
        let (mut estimate, mut extras) =
            (0.0, self.goal.cost(self.columns, &old) - self.goal.cost(self.columns, &candidate));
        for &row in &self.flipped {
            let sign = if self.times[row as usize] > 0 { 1.0 } else { -1.0 };
            estimate += sign * self.gains.margin(row);
            extras += sign * self.goal.bonuses[row as usize];
        }
        let least_gain = self.fined() - fined_before - extras - tolerance;
        // Margins are near enough to turn most swaps down without the cost of making them.
        if estimate >= least_gain || self.gains.group_reach().is_some() {
            self.flipped.iter().for_each(|&row| self.gains.toggle(row));
            let utility = if self.flipped.is_empty() { self.utility } else { self.gains.value() };
            if utility - self.utility >= least_gain {
                (self.utility, self.extras) = (utility, self.extras + extras);
                self.candidates[slot] = if candidate.rows.is_empty() { Candidate::default() } else { candidate };
                return true;
            }
            self.flipped.iter().for_each(|&row| self.gains.toggle(row));
        }
        self.shift(&candidate.rows, &old.rows);
        self.candidates[slot] = old;
        false
    }

    fn decoy_fine(&self) -> f64 {
        10.0 * (self.fines[0] + self.fines[1]) + 1e3 * self.price
    }

    fn fined(&self) -> f64 {
        self.fines[0] * self.quota.overflow() as f64
            + self.fines[1] * self.quota.shortfall() as f64
            + self.decoy_fine() * self.decoys as f64
    }

    /// Exchanges one candidate's rows for another's everywhere but in `gains`.
    fn shift(&mut self, old: &[u32], new: &[u32]) {
        self.flipped.clear();
        for &row in new {
            self.times[row as usize] += 1;
            if self.times[row as usize] == 1 {
                self.quota.add(self.columns.groups[row as usize]);
                self.decoys += usize::from(self.columns.decoys[row as usize]);
                self.flipped.push(row);
            }
        }
        for &row in old {
            self.times[row as usize] -= 1;
            if self.times[row as usize] == 0 {
                self.quota.remove(self.columns.groups[row as usize]);
                self.decoys -= usize::from(self.columns.decoys[row as usize]);
                self.flipped.push(row);
            }
        }
        self.work += (20 + old.len() + new.len() + 3 * self.flipped.len()) as u64;
    }
}
