//! Simulated annealing on the total span: runs from the best cover so far, whose best parts are merged.
//!
//! Takes an amount of work, counted in incidences looked at. Runs go side by side in pairs, each with random
//! numbers of its own, so the answer does not depend on the threads.

use fastrand::Rng;
use petgraph::unionfind::UnionFind;

use super::cooling::CoolingSchedule;
use super::{ejection, moves};
use crate::problem::Control;
use crate::store::NodeId;
use crate::timeline::cover::{Allowance, Cover, Editable};
use crate::timeline::instance::{Contact, Instance, Interval, IntervalList, Total, TwinRows};

/// Each run ends in a merge, which is not counted as work.
const MOST_PAIRS: u64 = 500;
/// Shorter jobs would only make the progress bar flicker.
const REPORTED_WORK: u64 = 100_000_000;

/// The first run gets one of so many parts of the work: enough for a fair answer, and little lost.
const FIRST_RUN_PARTS: u64 = 32;
/// The first run's temperature, in typical spans. It only polishes, since it has no time to cool from more.
const COOL: f64 = 0.02;

pub(crate) trait Annealed: Editable {
    /// What the runs on one instance share.
    type Layout: Sync;

    /// Starting temperatures, in typical spans. A mild run searches the best cover's basin, and a hot
    /// one leaves it, at the price of a longer way down.
    const MILD: f64;
    const HOT: f64;
    /// The last temperature. Below it nearly all moves are refused, and work is wasted.
    const COLD: f64;
    /// With more work than this for each contact, several runs do better than one slow one.
    const RUN_WORK_PER_CONTACT: u64;

    fn layout(instance: &Instance) -> Self::Layout;

    /// One run from `start`. After each stage, goes on if `proceed` says so.
    fn cool(
        instance: &Instance,
        layout: &Self::Layout,
        start: &Cover<Self>,
        cooling: CoolingSchedule,
        rng: &mut Rng,
        proceed: impl FnMut() -> bool,
    ) -> Vec<Self>;
}

impl Annealed for Interval {
    type Layout = TwinRows;

    const MILD: f64 = 0.3;
    const HOT: f64 = 1.0;
    const COLD: f64 = 0.004;
    const RUN_WORK_PER_CONTACT: u64 = 1500;

    fn layout(instance: &Instance) -> TwinRows {
        TwinRows::new(instance)
    }

    fn cool(
        _: &Instance,
        rows: &TwinRows,
        start: &Cover,
        cooling: CoolingSchedule,
        rng: &mut Rng,
        proceed: impl FnMut() -> bool,
    ) -> Vec<Self> {
        ejection::cool(rows, start.intervals(), cooling, rng, proceed)
    }
}

impl Annealed for IntervalList {
    type Layout = ();

    const MILD: f64 = 0.9;
    const HOT: f64 = 1.2;
    const COLD: f64 = 0.007;
    const RUN_WORK_PER_CONTACT: u64 = 10_000;

    fn layout(_: &Instance) {}

    fn cool(
        instance: &Instance,
        (): &(),
        start: &Cover<Self>,
        cooling: CoolingSchedule,
        rng: &mut Rng,
        mut proceed: impl FnMut() -> bool,
    ) -> Vec<Self> {
        let (mut cover, mut next) = (start.clone(), 0);
        // Nodes are numbered by their first contact, so taking them in turn is kind to the cache.
        let in_turn = |_: &mut Rng| {
            next = if next + 1 < instance.rows.len() as NodeId { next + 1 } else { 0 };
            next
        };
        moves::cool(&instance.rows, &mut cover, cooling, rng, in_turn, |cover| {
            cover.commit();
            proceed()
        });
        cover.into_intervals()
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
/// answer; then one mild run, or as many pairs of a mild and a hot one as the work allows.
pub(crate) fn solve<I: Annealed>(
    instance: &Instance,
    allowance: Allowance,
    work: u64,
    rng: &mut Rng,
    control: &Control,
) -> Cover<I> {
    let mut best = construct(instance, allowance);
    let annealer = Annealer { instance, layout: I::layout(instance), control };
    best = merge(instance, &best, &annealer.run(&best, work / FIRST_RUN_PARTS, COOL, rng, |_, _| {}));
    let pairs = (work / (2 * I::RUN_WORK_PER_CONTACT * instance.contacts.len() as u64)).min(MOST_PAIRS);
    let report = |pair: u64| {
        move |stage, stages| {
            if work >= REPORTED_WORK {
                control.report("annealing", pair * stages + stage, pairs.max(1) * stages);
            }
        }
    };
    if pairs == 0 {
        return merge(instance, &best, &annealer.run(&best, work, I::MILD, rng, report(0)));
    }
    for pair in 0..pairs {
        if best.total() == 0 || control.should_stop() {
            break;
        }
        let (work, mut other_rng) = (work / (2 * pairs), rng.fork());
        let (mild, hot) = rayon::join(
            || annealer.run(&best, work, I::MILD, rng, report(pair)),
            || annealer.run(&best, work, I::HOT, &mut other_rng, |_, _| {}),
        );
        best = merge(instance, &merge(instance, &best, &mild), &hot);
    }
    best
}

/// A cover no worse than `start`, by one mild run from it. The instance need not be connected.
pub(crate) fn improve<I: Annealed>(
    instance: &Instance,
    start: &Cover<I>,
    work: u64,
    rng: &mut Rng,
    control: &Control,
) -> Cover<I> {
    let annealer = Annealer { instance, layout: I::layout(instance), control };
    merge(instance, start, &annealer.run(start, work, I::MILD, rng, |_, _| {}))
}

struct Annealer<'a, I: Annealed> {
    instance: &'a Instance,
    layout: I::Layout,
    control: &'a Control,
}

impl<I: Annealed> Annealer<'_, I> {
    /// Cools from `heat` typical spans. After each stage, tells `report` how many of how many are done.
    fn run(&self, start: &Cover<I>, work: u64, heat: f64, rng: &mut Rng, report: impl Fn(u64, u64)) -> Vec<I> {
        let scale = typical_span(start);
        if scale == 0.0 || self.control.should_stop() {
            return start.intervals().to_vec();
        }
        let (cooling, mut stage) = (CoolingSchedule { work, hot: heat * scale, cold: I::COLD * scale }, 0);
        I::cool(self.instance, &self.layout, start, cooling, rng, || {
            stage += 1;
            report(stage, cooling.stage_count());
            !self.control.should_stop()
        })
    }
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
