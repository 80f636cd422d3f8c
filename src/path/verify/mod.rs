//! Checks a result from the definition.
//!
//! Each path, its times, its counts and both lengths are checked in full. That no fair path is shorter,
//! or that none exists, is NP-hard to confirm: a bounded enumeration of simple paths tries to refute it,
//! which on small graphs is a complete check.

mod checker;

use std::collections::BTreeMap;

use super::options::Options;
use super::solution::{CurvePoint, Solution};
use crate::problem::{Flaw, Outcome, require};
use crate::store::Graph;
use checker::{Checker, Counts};

/// The share of a length by which two sums may differ, for each edge in them.
const ROUNDING: f64 = 2e-12;
/// The enumeration tries so many of a curve's claims, the fairest first. More would slow every check.
const REFUTED_POINTS: usize = 16;

pub(super) fn verify(graph: &Graph, options: &Options, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
    match (outcome, Checker::new(graph, options)) {
        (Outcome::Solved(solution), checker) => {
            let mut checker = checker?;
            check(&checker, solution)?;
            if options.curve { check_curve(&mut checker, solution) } else { Ok(()) }
        }
        (Outcome::Infeasible(_), Ok(checker)) => {
            checker.refute(checker.longest(), "the result says that no fair path exists")
        }
        _ => Ok(()),
    }
}

fn slack(solution: &Solution, nodes: usize, length: f64) -> f64 {
    ROUNDING * nodes.max(solution.shortest_path.len()) as f64 * length
}

fn check(checker: &Checker, solution: &Solution) -> Result<(), Flaw> {
    let (nodes, distances) = checker.follow(&solution.path, solution.times.as_deref(), "the path")?;
    let (length, shortest, longest) = (distances[distances.len() - 1], checker.shortest, checker.longest());
    let slack = slack(solution, nodes.len(), length);
    let is_near = |a: f64, b: f64| (a - b).abs() <= slack;
    require!(is_near(solution.length, length), "the path has length {length}, not {}", solution.length);
    let claimed = solution.shortest_length;
    require!(is_near(claimed, shortest), "the shortest path has length {shortest}, not {claimed}");
    require!(length <= longest + slack, "the path has length {length}, but may have {longest} at most");
    let counts = checker.counts(nodes.iter().copied());
    require!(agree(&solution.counts, &counts), "the path's counts are {counts:?}, not {:?}", solution.counts);
    if let Some(rule) = checker.broken_rule(&counts) {
        return Err(Flaw(format!("the counts {counts:?} break {rule}")));
    }
    let stops = solution.stops.iter().zip(nodes.iter().zip(distances));
    let true_stops = stops
        .filter(|(stop, (node, far))| stop.group.as_deref() == checker.group(**node) && is_near(stop.distance, *far));
    require!(
        solution.stops.is_empty() || (solution.stops.len() == nodes.len() && true_stops.count() == nodes.len()),
        "the stops' groups or distances are not those of the path"
    );
    if !solution.shortest_path.is_empty() {
        let (nodes, distances) =
            checker.follow(&solution.shortest_path, solution.shortest_times.as_deref(), "the shortest path")?;
        require!(is_near(distances[nodes.len() - 1], shortest), "the path given as shortest is not");
        let is_counted =
            solution.shortest_counts.is_empty() || agree(&solution.shortest_counts, &checker.counts(nodes));
        require!(is_counted, "the shortest path's counts are wrong");
    }
    require!(solution.lower_bound <= length + slack, "the lower bound is above the path's own length");
    let bound = if solution.optimal { length } else { solution.lower_bound };
    checker.refute((bound - 2.0 * slack).next_down(), &format!("the result says that no fair path is below {bound}"))
}

fn check_curve(checker: &mut Checker, solution: &Solution) -> Result<(), Flaw> {
    let (curve, counts) = (solution.curve.as_deref().unwrap_or_default(), || solution.shortest_counts.values());
    let loosest = counts().max().unwrap_or(&0) - counts().min().unwrap_or(&0);
    require!(
        curve.iter().map(|point| point.spread).eq(0..=loosest),
        "the curve does not have the spreads from 0 to {loosest}"
    );
    let (mut shown, mut slack_there, mut refuted) = (None, 0.0, 0);
    for CurvePoint { spread, length, optimal, path, times } in curve {
        checker.options.max_spread = Some(*spread);
        if let Some(path) = path {
            let what = format!("the curve's path at spread {spread}");
            let (nodes, distances) = checker.follow(path, times.as_deref(), &what)?;
            let own = distances[nodes.len() - 1];
            (shown, slack_there) = (Some(own), slack(solution, nodes.len(), own));
            require!(own <= checker.longest() + slack_there, "{what} is longer than the query allows");
            checker
                .broken_rule(&checker.counts(nodes))
                .map_or(Ok(()), |rule| Err(Flaw(format!("{what} breaks {rule}"))))?;
        }
        let is_shown =
            length.zip(shown).map_or(*length == shown, |(claimed, own)| (claimed - own).abs() <= slack_there);
        require!(is_shown, "the curve's length at spread {spread} is not that of its path");
        // The same claim at a looser spread includes this one.
        let is_repeated = curve.get(spread + 1).is_some_and(|next| next.optimal && next.length == *length);
        if *optimal && !is_repeated && refuted < REFUTED_POINTS {
            let longest = shown.map_or(checker.longest(), |length| (length - 2.0 * slack_there).next_down());
            checker.refute(longest, &format!("the curve says that no path within spread {spread} does better"))?;
            refuted += 1;
        }
    }
    Ok(())
}

fn agree(claimed: &BTreeMap<String, usize>, counts: &Counts) -> bool {
    claimed.iter().map(|(name, count)| (name.as_str(), count)).eq(counts.iter().map(|(&name, count)| (name, count)))
}
