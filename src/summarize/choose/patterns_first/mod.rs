//! `patterns-first`: chooses rules by the utility of their matches, less a cost for each rule and term.
//!
//! Arguments: the pool's columns and gains, a goal, and candidates to start from.
//! Result: at most k candidates that need the fewest exceptions found and, of those, score best.
//! It starts from plain thresholds and from rules mined around the greedy selection, and anneals each start:
//! one rule at a time is swapped for a variation or a freshly mined one. Breaking a bound is fined rather
//! than forbidden, so that one rule can grow before another shrinks. The time is set by `Goal::work`.
//! Runs side by side have their own gains and seeds, so the number of threads does not reach the result.

mod fit;
mod goal;
mod masks;
mod moves;
mod row_set;
mod starts;
mod state;

use fastrand::Rng;
use rayon::prelude::*;

pub(crate) use self::goal::{Goal, place_price, signature};
use self::masks::Masks;
use self::moves::Moves;
use self::state::{Rank, State};
use super::gains::Gains;
use crate::summarize::instance::Instance;
use crate::summarize::mine::{Candidate, Columns};

/// Moves between adjustments of the fines and the temperature.
const EPOCH: usize = 100;
/// The last temperature as a multiple of the first.
const COOLING: f64 = 0.1;
/// The first large rules decide much and seldom change, so a search with this much work tries several starts.
const LONG_SEARCH: u64 = 15_000_000;
const THRESHOLD_STARTS: usize = 3;
const MINED_STARTS: usize = 3;
/// The best start is annealed again so many times, side by side.
const FINAL_RUNS: usize = 2;
/// The margins and the list of wanted rows are renewed once the moves have done this multiple of that work.
const MOVES_PER_RENEWAL: u64 = 12;

#[derive(Clone, Copy)]
struct Schedule {
    /// The first temperature, as a multiple of a place's price.
    heat: f64,
    /// By how much the fines move in an epoch.
    fine_rate: f64,
    /// The share of the work that goes to the miner.
    mining: f64,
}

/// A short search must find its way back within the bounds soon; a long one gains from steady fines.
const BRISK: Schedule = Schedule { heat: 0.07, fine_rate: 0.1, mining: 0.15 };
const SLOW: Schedule = Schedule { heat: 0.06, fine_rate: 0.025, mining: 0.5 };

type Ranked = (Vec<Candidate>, Rank);

fn better(a: Ranked, b: Ranked) -> Ranked {
    if b.1.beats(&a.1) { b } else { a }
}

enum Start {
    From(Vec<Candidate>),
    /// From rules that are mined with this much work.
    Mined(u64),
    /// From the best plain threshold.
    Plain,
}

struct Run {
    start: Start,
    schedule: Schedule,
    work: u64,
}

struct Search<'a, 'g> {
    instance: Instance<'a>,
    columns: &'a Columns<'a>,
    masks: Masks<'a>,
    gains: &'a Gains<'g>,
    goal: &'a Goal<'a>,
}

pub(crate) fn search(
    instance: Instance,
    columns: &Columns,
    gains: &Gains,
    goal: &Goal,
    start: Vec<Candidate>,
) -> Vec<Candidate> {
    if goal.most_rules == 0 {
        return Vec::new();
    }
    let search = Search { instance, columns, masks: Masks::new(columns), gains, goal };
    let rng = &mut instance.options.search.rng();
    if goal.work < LONG_SEARCH && !start.is_empty() { search.revise(start, rng) } else { search.explore(start, rng) }.0
}

impl Search<'_, '_> {
    /// A short search is best spent on the rules that are there. A plain threshold is the way out of a rut.
    fn revise(&self, start: Vec<Candidate>, rng: &mut Rng) -> Ranked {
        let work = self.goal.work;
        let run = |start: Start, work: u64| Run { start, schedule: BRISK, work };
        let runs = vec![
            run(Start::From(start.clone()), work / 2),
            run(Start::From(start), work * 35 / 100),
            run(Start::Plain, work * 8 / 100),
        ];
        let mut best = self.best_of(runs, rng);
        if best.1.has_exceptions() {
            best = self.best_of(vec![run(Start::From(best.0), work), run(Start::Mined(work / 2), work / 2)], rng);
        }
        self.prune(best, work * 4 / 100, rng)
    }

    fn explore(&self, start: Vec<Candidate>, rng: &mut Rng) -> Ranked {
        let (work, is_long) = (self.goal.work, self.goal.work >= LONG_SEARCH);
        let (plain, mined, schedule) = if is_long { (THRESHOLD_STARTS, MINED_STARTS, SLOW) } else { (1, 1, BRISK) };
        let mut given = Vec::from_iter((!start.is_empty()).then_some(start));
        given.extend(self.best_thresholds(&mut self.gains.clone(), plain));
        let trial_work = work / 2 / (given.len() + mined) as u64;
        let starts = (0..mined).map(|_| Start::Mined(trial_work)).chain(given.into_iter().map(Start::From));
        let (best, _) = self.best_of(starts.map(|start| Run { start, schedule, work: trial_work }).collect(), rng);
        let finals = (0..FINAL_RUNS).map(|_| Run { start: Start::From(best.clone()), schedule, work: work / 5 });
        self.prune(self.best_of(finals.collect(), rng), work / 24, rng)
    }

    fn best_thresholds(&self, gains: &mut Gains, count: usize) -> Vec<Vec<Candidate>> {
        let (mut ranked, before): (Vec<Ranked>, u64) = (Vec::new(), gains.work);
        for &column in &self.columns.of_strength {
            for start in starts::thresholds(self.instance, self.columns, self.goal, column) {
                let rank = State::new(self.instance, self.columns, gains, self.goal, start.clone()).rank();
                ranked.insert(ranked.partition_point(|other| !rank.beats(&other.1)), (start, rank));
            }
            if gains.work - before > self.goal.work / 6 {
                break;
            }
        }
        ranked.into_iter().take(count).map(|(start, _)| start).collect()
    }

    /// Losing a rule costs too much for one move, as the others have yet to take its places. So the
    /// smallest is taken away by force, for as long as that ends better.
    fn prune(&self, mut best: Ranked, work: u64, rng: &mut Rng) -> Ranked {
        while let Some(smallest) =
            (0..best.0.len()).filter(|_| best.0.len() > 1).min_by_key(|&rule| best.0[rule].rows.len())
        {
            let mut fewer = best.0.clone();
            fewer.swap_remove(smallest);
            let runs = (0..FINAL_RUNS).map(|_| Run { start: Start::From(fewer.clone()), schedule: BRISK, work });
            let pruned = self.best_of(runs.collect(), rng);
            let goes_on = pruned.1.beats(&best.1) && pruned.0.len() < best.0.len();
            best = better(best, pruned);
            if !goes_on {
                break;
            }
        }
        best
    }

    /// There must be a run.
    fn best_of(&self, runs: Vec<Run>, rng: &mut Rng) -> Ranked {
        let seeded: Vec<(Run, Rng)> = runs.into_iter().map(|run| (run, rng.fork())).collect();
        // A caller's function may hold a lock, as one in Python does.
        let together = if self.gains.is_custom() { seeded.len() } else { 1 };
        let results = seeded.into_par_iter().with_min_len(together).map(|(run, rng)| self.anneal(run, rng));
        results.collect::<Vec<_>>().into_iter().reduce(better).expect("a run")
    }

    fn anneal(&self, Run { start, schedule, work }: Run, mut rng: Rng) -> Ranked {
        let Self { instance, columns, goal, .. } = *self;
        let mut gains = self.gains.clone();
        let start = match start {
            Start::From(candidates) => candidates,
            Start::Mined(work) => starts::mined(instance, columns, &mut gains, goal, work, &mut rng),
            Start::Plain => self.best_thresholds(&mut gains, 1).pop().unwrap_or_default(),
        };
        let state = State::new(instance, columns, &mut gains, goal, start);
        let mut best = (Vec::from_iter(state.candidates().cloned()), state.rank());
        let mut moves = Moves::new(columns, &self.masks, goal, state, schedule.mining, rng);
        let mut next_renewal = 0;
        while moves.work() < work && !instance.control.should_stop() {
            let done = moves.work();
            if done >= next_renewal {
                instance.control.report("choosing patterns", done, work);
                moves.state.refresh_margins();
                moves.list_wanted();
                let multiple = if self.gains.has_exact_margins() { MOVES_PER_RENEWAL } else { 4 };
                next_renewal = done + multiple * (moves.work() - done);
            }
            moves.state.adjust_fines(schedule.fine_rate);
            moves.state.open_slot();
            let temperature = schedule.heat * goal.price * (1.0 - (1.0 - COOLING) * done as f64 / work as f64);
            for _ in 0..EPOCH {
                if moves.step(temperature) && moves.state.rank().beats(&best.1) {
                    best = (moves.state.candidates().cloned().collect(), moves.state.rank());
                    moves.charge(20 * best.0.len() as u64);
                }
            }
        }
        best
    }
}
