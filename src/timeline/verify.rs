//! Checks a timeline from the definition, in time near linear in the contacts.
//!
//! A lower bound cannot in general be re-proved that fast. It is held against the cover itself, against
//! every cover that shortening one interval gives, and under `--present both` against the optimum.

use super::options::{Objective, Options, Present};
use super::solution::Solution;
use crate::problem::{Flaw, require};
use crate::store::{Graph, NodeId};
use crate::time::{MICROS_PER_SECOND, Time};

/// A start and an end in microseconds.
type Interval = (i64, i64);
/// Each node's intervals, by id.
type Intervals = Vec<Vec<Interval>>;

/// How far a time may have moved on its way through a JSON number: not at all before the year 2112.
fn blur(micros: i64) -> i64 {
    (micros.abs() >> 52) * 4
}

fn span((start, end): Interval) -> f64 {
    (end - start) as f64 / MICROS_PER_SECOND as f64
}

pub(super) fn check(options: &Options, graph: &Graph, solution: &Solution) -> Result<(), Flaw> {
    let intervals = read_intervals(graph, solution, options.intervals)?;
    let saving = check_coverage(graph, &intervals, options.present)?;
    let spans = || intervals.iter().flatten().copied();
    let micros: i128 = spans().map(|(start, end)| i128::from(end - start)).sum();
    let (total, max) = (micros as f64 / MICROS_PER_SECOND as f64, spans().map(span).fold(0.0, f64::max));
    let blurred: f64 = spans().map(|(start, end)| span((0, blur(start) + blur(end)))).sum();
    let tolerance = blurred + 1e-7 + 1e-14 * total;
    for (field, claimed, actual) in [("total_span", solution.total_span, total), ("max_span", solution.max_span, max)] {
        require!((claimed - actual).abs() <= tolerance, "{field} is {claimed}, but the intervals give {actual}");
    }
    let reached = if options.objective == Objective::Max { max } else { total };
    let reachable = match (options.present, options.objective) {
        (Present::Both, _) => optimum_with_both_present(options, graph),
        (Present::Either, Objective::Total) => total - saving,
        (Present::Either, Objective::Max) => max,
    };
    let bound = solution.lower_bound;
    require!(bound >= 0.0, "lower_bound is {bound}, but no span is negative");
    require!(bound <= reachable + tolerance, "lower_bound is {bound}, but a cover of span {reachable} exists");
    require!(
        !solution.optimal || bound >= reached - tolerance,
        "called optimal, but the span {reached} is above lower_bound {bound}"
    );
    check_overview(graph, solution, &intervals)
}

fn read_intervals(graph: &Graph, solution: &Solution, most: usize) -> Result<Intervals, Flaw> {
    let Some(named) = &solution.intervals else {
        return Err(Flaw("the result has no intervals to check; a live view gives them with --full".to_owned()));
    };
    let mut intervals = vec![Vec::new(); graph.node_bound()];
    for (name, own) in named {
        let node = graph.find_node(name).ok_or_else(|| Flaw(format!("the graph has no node {name:?}")))?;
        require!(own.len() <= most, "{name:?} has {} intervals, and may have {most}", own.len());
        for [start, end] in own {
            require!(start <= end, "an interval of {name:?} ends at {end}, before its start at {start}");
        }
        for [[_, end], [start, _]] in own.array_windows() {
            let is_after = end.as_micros() < start.as_micros() + blur(start.as_micros());
            require!(is_after, "an interval of {name:?} starts at {start}, but the one before it lasts until {end}");
        }
        intervals[node as usize] = own.iter().map(|times| times.map(Time::as_micros).into()).collect();
    }
    Ok(intervals)
}

/// Gives the most that shortening one interval to the contacts that it alone covers would save.
fn check_coverage(graph: &Graph, intervals: &Intervals, present: Present) -> Result<f64, Flaw> {
    let mut needed: Vec<Vec<Option<Interval>>> = intervals.iter().map(|own| vec![None; own.len()]).collect();
    for contact in graph.contacts() {
        let time = contact.time.as_micros();
        let holder = |node: NodeId| {
            let own = &intervals[node as usize];
            let at = own.partition_point(|&(_, end)| end + blur(end) < time);
            own.get(at).filter(|&&(start, _)| start - blur(start) <= time).map(|_| at)
        };
        let (alone, at, absent) = match [contact.src, contact.dst].map(holder) {
            [Some(_), Some(_)] => continue,
            [Some(at), None] => (contact.src, at, contact.dst),
            [None, Some(at)] => (contact.dst, at, contact.src),
            [None, None] => {
                let (src, dst) = (graph.name(contact.src), graph.name(contact.dst));
                return Err(Flaw(format!(
                    "neither {src:?} nor {dst:?} is active at their contact at {}",
                    contact.time
                )));
            }
        };
        require!(
            present == Present::Either,
            "{:?} is not active at its contact with {:?} at {}",
            graph.name(absent),
            graph.name(alone),
            contact.time
        );
        let (first, last) = needed[alone as usize][at].unwrap_or((time, time));
        needed[alone as usize][at] = Some((first.min(time), last.max(time)));
    }
    let pairs = intervals.iter().flatten().zip(needed.iter().flatten());
    Ok(pairs.map(|(&own, needed)| span(own) - needed.map_or(0.0, span)).fold(0.0, f64::max))
}

fn optimum_with_both_present(options: &Options, graph: &Graph) -> f64 {
    let mut times = vec![Vec::new(); graph.node_bound()];
    for contact in graph.contacts() {
        [contact.src, contact.dst].iter().for_each(|&end| times[end as usize].push(contact.time.as_micros()));
    }
    times.iter_mut().for_each(|own| own.sort_unstable());
    let inner_gaps = |own: &Vec<i64>| {
        let mut gaps: Vec<i64> = own.array_windows().map(|[earlier, later]| later - earlier).collect();
        gaps.sort_unstable();
        i128::from(gaps.iter().rev().skip(options.intervals - 1).sum::<i64>())
    };
    if options.objective == Objective::Total {
        return times.iter().map(inner_gaps).sum::<i128>() as f64 / MICROS_PER_SECOND as f64;
    }
    let fits = |own: &Vec<i64>, limit: i64| {
        let next = |&start: &i64| own.get(own.partition_point(|&time| time - start <= limit)).copied();
        std::iter::successors(own.first().copied(), next).nth(options.intervals).is_none()
    };
    // The greatest limit that some node exceeds, bit by bit.
    let exceeded = (0..i64::BITS - 1).rev().fold(-1, |exceeded, bit| {
        let limit = exceeded + (1 << bit);
        if times.iter().all(|own| fits(own, limit)) { exceeded } else { limit }
    });
    span((0, exceeded + 1))
}

/// The fields that repeat the intervals or the graph may be absent, but not wrong.
fn check_overview(graph: &Graph, solution: &Solution, intervals: &Intervals) -> Result<(), Flaw> {
    let counts = [
        ("contacts", solution.contacts, graph.contact_count()),
        ("active", solution.active, intervals.iter().filter(|own| !own.is_empty()).count()),
    ];
    for (field, claimed, actual) in counts {
        require!(claimed == 0 || claimed == actual, "{field} is {claimed}, but there are {actual}");
    }
    for activity in &solution.longest {
        let listed: Interval = [activity.start, activity.end].map(Time::as_micros).into();
        let own = graph.find_node(&activity.node).map(|node| &intervals[node as usize]);
        let is_own = own.is_some_and(|own| own.binary_search(&listed).is_ok());
        require!(is_own, "longest and intervals disagree about {:?}", activity.node);
    }
    Ok(())
}
