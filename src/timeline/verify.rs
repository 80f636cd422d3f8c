//! Checks a timeline from the definition, in time linear in the contacts.
//!
//! A lower bound cannot be re-proved that fast. It is held against the cover itself, and against
//! every cover that shortening one interval gives.

use super::options::{Objective, Options};
use super::solution::Solution;
use crate::problem::{Flaw, require};
use crate::store::Graph;
use crate::time::{MICROS_PER_SECOND, Time};

/// Each node's start and end in microseconds, by id.
type Intervals = Vec<Option<(i64, i64)>>;

/// How far a time may have moved on its way through a JSON number: not at all before the year 2112.
fn blur(micros: i64) -> i64 {
    (micros.abs() >> 52) * 4
}

fn span((start, end): (i64, i64)) -> f64 {
    (end - start) as f64 / MICROS_PER_SECOND as f64
}

pub(super) fn check(options: &Options, graph: &Graph, solution: &Solution) -> Result<(), Flaw> {
    let intervals = read_intervals(graph, solution)?;
    let needed = check_coverage(graph, &intervals)?;
    let spans = || intervals.iter().flatten().copied();
    let micros: i128 = spans().map(|(start, end)| i128::from(end - start)).sum();
    let (total, max) = (micros as f64 / MICROS_PER_SECOND as f64, spans().map(span).fold(0.0, f64::max));
    let blurred: f64 = spans().map(|(start, end)| span((0, blur(start) + blur(end)))).sum();
    let tolerance = blurred + 1e-7 + 1e-14 * total;
    for (field, claimed, actual) in [("total_span", solution.total_span, total), ("max_span", solution.max_span, max)] {
        require!((claimed - actual).abs() <= tolerance, "{field} is {claimed}, but the intervals give {actual}");
    }
    let savings = intervals.iter().zip(needed).map(|(own, needed)| own.map_or(0.0, span) - needed.map_or(0.0, span));
    let (reached, reachable) = match options.objective {
        Objective::Total => (total, total - savings.fold(0.0, f64::max)),
        Objective::Max => (max, max),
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

fn read_intervals(graph: &Graph, solution: &Solution) -> Result<Intervals, Flaw> {
    let Some(named) = &solution.intervals else {
        return Err(Flaw("the result has no intervals to check; a live view gives them with --full".to_owned()));
    };
    let mut intervals = vec![None; graph.node_bound()];
    for (name, own) in named {
        let node = graph.find_node(name).ok_or_else(|| Flaw(format!("the graph has no node {name:?}")))?;
        require!(own.len() <= 1, "{name:?} has {} intervals, and may have one", own.len());
        if let Some([start, end]) = own.first() {
            require!(start <= end, "the interval of {name:?} ends at {end}, before its start at {start}");
            intervals[node as usize] = Some((start.as_micros(), end.as_micros()));
        }
    }
    Ok(intervals)
}

/// Gives, for each node, the first and last contact that it alone covers.
fn check_coverage(graph: &Graph, intervals: &Intervals) -> Result<Intervals, Flaw> {
    let mut needed: Intervals = vec![None; intervals.len()];
    for contact in graph.contacts() {
        let time = contact.time.as_micros();
        let holds = |(start, end): (i64, i64)| start - blur(start) <= time && time <= end + blur(end);
        let alone = match [contact.src, contact.dst].map(|end| intervals[end as usize].is_some_and(holds)) {
            [true, true] => continue,
            [true, false] => contact.src,
            [false, true] => contact.dst,
            [false, false] => {
                let (src, dst) = (graph.name(contact.src), graph.name(contact.dst));
                return Err(Flaw(format!(
                    "neither {src:?} nor {dst:?} is active at their contact at {}",
                    contact.time
                )));
            }
        };
        let (first, last) = needed[alone as usize].unwrap_or((time, time));
        needed[alone as usize] = Some((first.min(time), last.max(time)));
    }
    Ok(needed)
}

/// The fields that repeat the intervals or the graph may be absent, but not wrong.
fn check_overview(graph: &Graph, solution: &Solution, intervals: &Intervals) -> Result<(), Flaw> {
    let counts = [
        ("contacts", solution.contacts, graph.contact_count()),
        ("active", solution.active, intervals.iter().flatten().count()),
    ];
    for (field, claimed, actual) in counts {
        require!(claimed == 0 || claimed == actual, "{field} is {claimed}, but there are {actual}");
    }
    for activity in &solution.longest {
        let own = graph.find_node(&activity.node).and_then(|node| intervals[node as usize]);
        let listed = [activity.start, activity.end].map(Time::as_micros);
        require!(own == Some(listed.into()), "longest and intervals disagree about {:?}", activity.node);
    }
    Ok(())
}
