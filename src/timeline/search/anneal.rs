//! Simulated annealing on the total span.
//!
//! A move resizes or shifts one interval among its node's own incidences, extends the neighbours over
//! what it dropped, and trims the ends that became redundant, so every state is a cover. Takes an
//! amount of work, counted in incidences looked at, and gives the best cover that it saw.

use fastrand::Rng;
use petgraph::unionfind::UnionFind;

use crate::problem::Control;
use crate::store::NodeId;
use crate::timeline::cover::{Cover, LOOKUP_WORK};
use crate::timeline::instance::{Contact, Instance, Interval, Row, Total};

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
/// Starting temperatures, in typical spans. A cool run only polishes, a mild one searches the best
/// cover's basin, and a hot one leaves it, at the price of a longer way down.
const COOL: f64 = 0.02;
const MILD: f64 = 0.5;
const HOT: f64 = 2.0;
/// The last temperature, in typical spans. Below it moves are nearly all refused, and work is wasted.
pub(crate) const COLD: f64 = 0.002;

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
    pub(crate) fn run(
        self,
        rows: &[Row],
        cover: &mut Cover,
        rng: &mut Rng,
        mut pick: impl FnMut(&mut Rng) -> NodeId,
        mut proceed: impl FnMut(&mut Cover, u64) -> bool,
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
fn construct(instance: &Instance) -> Cover {
    let grown = Cover::completed(instance, vec![Interval::EMPTY; instance.rows.len()]);
    let trimmed = Cover::completed(instance, instance.rows.iter().map(Row::range).collect());
    std::cmp::min_by_key(grown, trimmed, Cover::total)
}

/// The mean of the spans above 0, which is the scale of a move's cost.
fn typical_span(cover: &Cover) -> f64 {
    cover.total() as f64 / cover.intervals().iter().filter(|interval| interval.span() > 0).count().max(1) as f64
}

/// Anneals a connected instance. A short, cool run comes first, so that an early stop has a fair
/// answer; then as many hot runs as the work allows, each merged with the best so far.
pub(crate) fn solve(instance: &Instance, work: u64, rng: &mut Rng, control: &Control) -> Cover {
    let mut best = construct(instance);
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
            _ if run % 2 == 1 => (work / runs, MILD),
            _ => (work / runs, HOT),
        };
        let cooling = CoolingSchedule { work, hot: heat * scale, cold: COLD * scale };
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
        best = merge(instance, best.intervals(), cover.intervals());
    }
    best
}

/// A cover no worse than either. Nodes are grouped where mixing the two would uncover a contact, and
/// each group takes the intervals that are shorter for it.
pub(crate) fn merge(instance: &Instance, one: &[Interval], other: &[Interval]) -> Cover {
    let mut groups = UnionFind::new(one.len());
    for &Contact { time, ends } in &instance.contacts {
        let [first, second] = ends.map(|end| one[end as usize].contains(time) && other[end as usize].contains(time));
        if !first && !second {
            groups.union(ends[0], ends[1]);
        }
    }
    let groups = groups.into_labeling();
    let choices = || groups.iter().map(|&group| group as usize).zip(one.iter().zip(other));
    let mut savings: Vec<Total> = vec![0; one.len()];
    choices().for_each(|(group, (one, other))| savings[group] += Total::from(one.span() - other.span()));
    Cover::completed(
        instance,
        choices().map(|(group, (&one, &other))| if savings[group] > 0 { other } else { one }).collect(),
    )
}

fn try_move(rows: &[Row], cover: &mut Cover, node: NodeId, temperature: f64, rng: &mut Rng) {
    let (row, old) = (&rows[node as usize], cover.of(node));
    cover.work += 2 * LOOKUP_WORK;
    let new = propose(row, old, rng);
    if new == old {
        return;
    }
    let (checkpoint, before) = (cover.checkpoint(), cover.total());
    cover.set(node, new);
    for dropped in row.around(old, new) {
        cover.work += dropped.len() as u64;
        for incidence in dropped {
            if cover.is_left(incidence) {
                cover.set(incidence.other, cover.of(incidence.other).with(incidence.time));
            }
        }
    }
    for at in checkpoint..cover.trail().len() {
        let (grown, was) = cover.trail()[at];
        relieve_neighbours(rows, cover, grown, was);
    }
    cover.trim(rows, node);
    let rise = cover.total() - before;
    if rise > 0 && rise as f64 > -temperature * rng.f64().ln() {
        cover.undo(checkpoint);
    }
}

/// Trims each neighbour whose interval ends on a contact that `node` covers now and did not before.
fn relieve_neighbours(rows: &[Row], cover: &mut Cover, node: NodeId, was: Interval) {
    cover.work += LOOKUP_WORK;
    for gained in rows[node as usize].around(cover.of(node), was) {
        cover.work += gained.len() as u64;
        for incidence in gained {
            let theirs = cover.of(incidence.other);
            if incidence.time == theirs.start || incidence.time == theirs.end {
                cover.trim(rows, incidence.other);
            }
        }
    }
}

/// Moves one end or both by a log-uniform number of incidences, or now and then jumps to an instant.
fn propose(row: &Row, old: Interval, rng: &mut Rng) -> Interval {
    let Some(scales) = row.len().checked_ilog2() else { return Interval::EMPTY };
    let held = row.positions(old);
    let kind = rng.u8(..16);
    if held.is_empty() || kind == 0 {
        return Interval::instant(row[rng.usize(..row.len())].time);
    }
    let scale = 1 << rng.u32(..=scales);
    let steps = rng.isize(scale..2 * scale) * if rng.bool() { 1 } else { -1 };
    let moved = |at: usize| row[at.saturating_add_signed(steps).min(row.len() - 1)].time;
    match kind {
        1..7 => Interval { start: moved(held.start).min(old.end), ..old },
        7..13 => Interval { end: moved(held.end - 1).max(old.start), ..old },
        _ => Interval { start: moved(held.start), end: moved(held.end - 1) },
    }
}
