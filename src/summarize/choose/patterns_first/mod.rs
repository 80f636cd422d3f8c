//! `patterns-first`: chooses rules by the utility of their matches, less a cost for each rule and term.
//!
//! Arguments: the pool's columns and gains, a goal, and candidates to start from.
//! Result: at most k candidates that need the fewest exceptions found and, of those, score best.
//! It starts from plain thresholds and from rules mined around the greedy selection, and anneals each start:
//! one rule at a time is swapped for a variation or a freshly mined one. Breaking a bound is fined rather
//! than forbidden, so that one rule can grow before another shrinks. The time is set by `Goal::work`.

mod goal;
mod moves;
mod starts;
mod state;

use fastrand::Rng;

pub(crate) use self::goal::{Goal, place_price};
use self::moves::Moves;
use self::state::{Rank, State};
use super::gains::Gains;
use crate::summarize::instance::Instance;
use crate::summarize::mine::{Candidate, Columns, Miner};

/// Moves between adjustments of the fines and the temperature.
const EPOCH: usize = 100;
/// The last temperature as a multiple of the first.
const COOLING: f64 = 0.1;
/// The first large rules decide much and seldom change, so a search with this much work tries several starts.
const LONG_SEARCH: u64 = 30_000_000;
const THRESHOLD_STARTS: usize = 3;
const MINED_STARTS: usize = 3;
/// A short search must find its way back within the bounds soon; a long one gains from steady fines.
const BRISK: Schedule = Schedule { heat: 0.13, fine_rate: 0.1 };
const SLOW: Schedule = Schedule { heat: 0.06, fine_rate: 0.025 };

#[derive(Clone, Copy)]
struct Schedule {
    /// The first temperature, as a multiple of a place's price.
    heat: f64,
    /// By how much the fines move in an epoch.
    fine_rate: f64,
}

type Ranked = (Vec<Candidate>, Rank);

fn better(a: Ranked, b: Ranked) -> Ranked {
    if b.1.beats(&a.1) { b } else { a }
}

struct Search<'a, 'g> {
    instance: Instance<'a>,
    columns: &'a Columns<'a>,
    gains: &'a mut Gains<'g>,
    goal: &'a Goal<'a>,
    rng: Rng,
}

pub(crate) fn search(
    instance: Instance,
    columns: &Columns,
    gains: &mut Gains,
    goal: &Goal,
    start: Vec<Candidate>,
) -> Vec<Candidate> {
    if goal.most_rules == 0 {
        return Vec::new();
    }
    let mut search = Search { instance, columns, gains, goal, rng: instance.options.search.rng() };
    let is_long = goal.work >= LONG_SEARCH;
    let mut starts = search.best_thresholds(if is_long { THRESHOLD_STARTS } else { 1 });
    if !is_long && !start.is_empty() {
        // A short search is best spent on the rules that are there. A plain threshold is the way out of a rut.
        let plain = starts.into_iter().map(|plain| search.anneal(plain, BRISK, goal.work / 8)).next();
        let kept = search.anneal(start, BRISK, goal.work * 3 / 4);
        let mut best = plain.into_iter().fold(kept, better);
        if best.1.has_exceptions() {
            let mined = starts::mined(instance, columns, search.gains, goal, goal.work / 4, &mut search.rng);
            best = better(best, search.anneal(mined, BRISK, goal.work / 2));
        }
        return search.prune(best, goal.work / 16).0;
    }
    let mined = if is_long { MINED_STARTS } else { 1 };
    let trial_work = goal.work / 2 / (starts.len() + mined + usize::from(!start.is_empty())) as u64;
    starts
        .extend((0..mined).map(|_| starts::mined(instance, columns, search.gains, goal, trial_work, &mut search.rng)));
    starts.extend((!start.is_empty()).then_some(start));

    let schedule = if is_long { SLOW } else { BRISK };
    let trials = starts.into_iter().rev().map(|start| search.anneal(start, schedule, trial_work));
    let Some((best, _)) = trials.reduce(better) else { return Vec::new() };
    let best = search.anneal(best, schedule, goal.work / 3);
    search.prune(best, goal.work / 12).0
}

impl Search<'_, '_> {
    fn best_thresholds(&mut self, count: usize) -> Vec<Vec<Candidate>> {
        let (mut ranked, before): (Vec<Ranked>, u64) = (Vec::new(), self.gains.work);
        for &column in &self.columns.of_strength {
            for start in starts::thresholds(self.instance, self.columns, self.goal, column) {
                let rank = State::new(self.instance, self.columns, self.gains, self.goal, start.clone()).rank();
                ranked.insert(ranked.partition_point(|other| !rank.beats(&other.1)), (start, rank));
            }
            if self.gains.work - before > self.goal.work / 6 {
                break;
            }
        }
        ranked.into_iter().take(count).map(|(start, _)| start).collect()
    }

    /// Losing a rule costs too much for one move, as the others have yet to take its places. So the
    /// smallest is taken away by force, for as long as that ends better.
    fn prune(&mut self, mut best: Ranked, work: u64) -> Ranked {
        while let Some(smallest) =
            (0..best.0.len()).filter(|_| best.0.len() > 1).min_by_key(|&rule| best.0[rule].rows.len())
        {
            let mut fewer = best.0.clone();
            fewer.swap_remove(smallest);
            let pruned = self.anneal(fewer, BRISK, work);
            let goes_on = pruned.1.beats(&best.1) && pruned.0.len() < best.0.len();
            best = better(best, pruned);
            if !goes_on {
                break;
            }
        }
        best
    }

    fn anneal(&mut self, start: Vec<Candidate>, schedule: Schedule, work: u64) -> Ranked {
        let Self { instance, columns, goal, .. } = *self;
        let state = State::new(instance, columns, self.gains, goal, start);
        let mut moves =
            Moves { columns, goal, state, miner: Miner::new(columns), rng: self.rng.fork(), wanted: Vec::new() };
        let (begun, heat, mut next_refresh) = (moves.work(), schedule.heat * goal.price, 0);
        let mut best = (moves.state.candidates().to_vec(), moves.state.rank());
        while moves.work() - begun < work && !instance.control.should_stop() {
            let done = moves.work() - begun;
            instance.control.report("choosing patterns", done, work);
            if done >= next_refresh {
                moves.state.refresh_margins();
                next_refresh = done + 4 * (moves.work() - begun - done);
            }
            moves.state.adjust_fines(schedule.fine_rate);
            moves.state.open_slot();
            moves.list_wanted();
            let temperature = heat * (1.0 - (1.0 - COOLING) * done as f64 / work as f64);
            for _ in 0..EPOCH {
                let tolerance = -temperature * (1.0 - moves.rng.f64()).ln();
                if let Some((slot, candidate)) = moves.propose()
                    && moves.state.try_swap(slot, candidate, tolerance)
                    && moves.state.rank().beats(&best.1)
                {
                    best = (moves.state.candidates().to_vec(), moves.state.rank());
                    moves.miner.work += 10 * best.0.len() as u64;
                }
            }
        }
        best.0.retain(|candidate| !candidate.rows.is_empty());
        best
    }
}
