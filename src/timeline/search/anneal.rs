//! Simulated annealing on the total span.
//!
//! Takes an amount of work, counted in incidences looked at, and gives the best cover that it saw.

use fastrand::Rng;
use petgraph::unionfind::UnionFind;

use super::moves::{Movable, try_move};
use crate::problem::Control;
use crate::store::NodeId;
use crate::timeline::cover::{Allowance, Cover, Editable};
use crate::timeline::instance::{Contact, Instance, Row, Total};

/// The work between two looks at the temperature and the stop signal, at most.
const STAGE_WORK: u64 = 1 << 20;
/// Fewer would cool a short run in jumps; more only cost bookkeeping.
const FEWEST_STAGES: u64 = 32;
/// With more work than this, several runs do better than one slow one.
const RUN_WORK_PER_CONTACT: u64 = 10_000;
/// Each run ends in a merge, which is not counted as work.
const MOST_RUNS: u64 = 1000;
/// Shorter jobs would only make the progress bar flicker.
const REPORTED_WORK: u64 = 100_000_000;

/// The first run gets one of so many parts of the work: enough for a fair answer, and little lost.
const FIRST_RUN_PARTS: u64 = 32;
/// The first run's temperature, in typical spans. It only polishes, since it has no time to cool from more.
const COOL: f64 = 0.02;

/// How long to anneal, and from which temperature to which, in microseconds of span.
#[derive(Clone, Copy)]
pub(crate) struct CoolingSchedule {
    pub(crate) work: u64,
    pub(crate) hot: f64,
    pub(crate) cold: f64,
}

impl CoolingSchedule {
    fn stages(self) -> u64 {
        (self.work / STAGE_WORK).max(FEWEST_STAGES)
    }

    /// Makes moves at the nodes that `pick` gives. After each stage, goes on if `proceed` says so.
    pub(crate) fn run<I: Movable>(
        self,
        rows: &[Row],
        cover: &mut Cover<I>,
        rng: &mut Rng,
        mut pick: impl FnMut(&mut Rng) -> NodeId,
        mut proceed: impl FnMut(&mut Cover<I>, u64) -> bool,
    ) {
        let (stages, began) = (self.stages(), cover.work);
        for stage in 1..=stages {
            let temperature = self.hot * (self.cold / self.hot).powf(stage as f64 / stages as f64);
            while cover.work - began < self.work / stages * stage {
                let node = pick(rng);
                try_move(rows, cover, node, temperature, rng);
            }
            if !proceed(cover, stage) {
                return;
            }
        }
    }
}

/// The better of two constructions: growing from nothing in order of time, and trimming from everything.
fn construct<I: Editable>(instance: &Instance, allowance: Allowance) -> Cover<I> {
    let starts =
        [vec![I::default(); instance.rows.len()], instance.rows.iter().map(|row| I::only(row.range())).collect()];
    let [grown, trimmed] = starts.map(|start| Cover::new(start, allowance).complete(instance));
    std::cmp::min_by_key(grown, trimmed, Cover::total)
}

/// The mean of the spans above 0, which is the scale of a move's cost.
fn typical_span<I: Editable>(cover: &Cover<I>) -> f64 {
    let spans = cover.intervals().iter().flat_map(I::list).filter(|interval| interval.span() > 0);
    cover.total() as f64 / spans.count().max(1) as f64
}

/// Anneals a connected instance. A short, cool run comes first, so that an early stop has a fair
/// answer; then as many hot runs as the work allows, each merged with the best so far.
pub(crate) fn solve<I: Movable>(
    instance: &Instance,
    allowance: Allowance,
    work: u64,
    rng: &mut Rng,
    control: &Control,
) -> Cover<I> {
    let mut best = construct(instance, allowance);
    let nodes = instance.rows.len() as NodeId;
    let runs = (work / (RUN_WORK_PER_CONTACT * instance.contacts.len() as u64)).clamp(1, MOST_RUNS);
    let reports = work >= REPORTED_WORK;
    for run in 0..=runs {
        let scale = typical_span(&best);
        if scale == 0.0 || control.should_stop() {
            break;
        }
        let (work, heat) = match run {
            0 => (work / FIRST_RUN_PARTS, COOL),
            _ if run % 2 == 1 => (work / runs, I::MILD),
            _ => (work / runs, I::HOT),
        };
        let cooling = CoolingSchedule { work, hot: heat * scale, cold: I::COLD * scale };
        let (mut cover, mut next) = (best.clone(), 0);
        // Nodes are numbered by their first contact, so taking them in turn is kind to the cache.
        let in_turn = |_: &mut Rng| {
            next = if next + 1 < nodes { next + 1 } else { 0 };
            next
        };
        cooling.run(&instance.rows, &mut cover, rng, in_turn, |cover, stage| {
            cover.commit();
            if reports && run > 0 {
                control.report("annealing", (run - 1) * cooling.stages() + stage, runs * cooling.stages());
            }
            !control.should_stop()
        });
        best = merge(instance, &best, cover.intervals());
    }
    best
}

/// A cover no worse than either. Nodes are grouped where mixing the two would uncover a contact, and
/// each group takes the intervals that are shorter for it.
pub(crate) fn merge<I: Editable>(instance: &Instance, one: &Cover<I>, other: &[I]) -> Cover<I> {
    let (allowance, one) = (one.allowance(), one.intervals());
    let mut groups = UnionFind::new(one.len());
    for &Contact { time, ends } in &instance.contacts {
        let [first, second] = ends.map(|end| one[end as usize].covers(time) && other[end as usize].covers(time));
        if !first && !second {
            groups.union(ends[0], ends[1]);
        }
    }
    let groups = groups.into_labeling();
    let choices = || groups.iter().map(|&group| group as usize).zip(one.iter().zip(other));
    let mut savings: Vec<Total> = vec![0; one.len()];
    choices()
        .for_each(|(group, (one, other))| savings[group] += Total::from(one.cost(allowance) - other.cost(allowance)));
    let chosen = choices().map(|(group, (one, other))| if savings[group] > 0 { other } else { one });
    Cover::new(chosen.cloned().collect(), allowance).complete(instance)
}
