//! The randomised rounding of section 3.
//!
//! A 2-approximate vertex cover of the pairs that met three times is active throughout. The other
//! contacts go to the linear program of figure 2, which Algorithm 1 rounds. Takes a connected
//! instance; gives the best of several roundings, each repaired and trimmed. The simplex method
//! takes most of the time.

use std::time::Duration;

use crossbeam_channel::RecvTimeoutError;
use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection, Problem, Variable};

use crate::problem::{Control, SolveError};
use crate::store::NodeId;
use crate::timeline::cover::Cover;
use crate::timeline::instance::{Contact, Instance, Interval};

/// The most contacts that the linear programs of one solve may have.
pub(crate) const MOST_CONTACTS: usize = 20_000;

/// The number of contacts that the linear program would have.
pub(crate) fn size(instance: &Instance) -> usize {
    frequent_pairs(instance).1.len()
}

/// Section 3.1: both ends of a maximal matching are active throughout. Also gives the contacts left.
fn frequent_pairs(instance: &Instance) -> (Vec<Interval>, Vec<Contact>) {
    let mut pairs: Vec<[NodeId; 2]> = instance.contacts.iter().map(|contact| contact.ends).collect();
    pairs.sort_unstable();
    let mut intervals = vec![Interval::EMPTY; instance.rows.len()];
    for met in pairs.chunk_by(PartialEq::eq).filter(|met| met.len() >= 3) {
        if met[0].iter().all(|&end| intervals[end as usize].is_empty()) {
            met[0].iter().for_each(|&end| intervals[end as usize] = instance.rows[end as usize].range());
        }
    }
    let left = instance.contacts.iter().copied().filter(|contact| !contact.is_covered(&intervals)).collect();
    (intervals, left)
}

pub(crate) fn solve(instance: &Instance, tries: u64, rng: &mut Rng, control: &Control) -> Result<Cover, SolveError> {
    let (fixed, left) = frequent_pairs(instance);
    let chances = relax(&Instance::new(instance.rows.len(), left), control)?;
    let rounds = (4.0 * (instance.rows.len() as f64).powi(2)).log(4.0).ceil() as u32;
    let mut round = || {
        let mut intervals = fixed.clone();
        for &(node, time, chance) in &chances {
            if (0..rounds).any(|_| rng.f64() < chance) {
                intervals[node as usize] = intervals[node as usize].with(time);
            }
        }
        Cover::completed(instance, intervals)
    };
    let first = round();
    let others = (1..tries).take_while(|_| !control.should_stop()).map(|_| round());
    Ok(others.fold(first, |best, cover| std::cmp::min_by_key(best, cover, Cover::total)))
}

/// How active each node is at each of its own times, in an optimum of the relaxation. Nothing if stopped.
fn relax(instance: &Instance, control: &Control) -> Result<Vec<(NodeId, i64, f64)>, SolveError> {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let mut slots: Vec<(NodeId, i64, Variable)> = Vec::new();
    let mut first_end = vec![None; instance.contacts.len()];
    for (node, row) in instance.nodes().filter(|(_, row)| !row.is_empty()) {
        let mut own = Vec::new();
        for together in row.chunk_by(|one, other| one.time == other.time) {
            let active = program.add_var(1.0, (0.0, 1.0));
            slots.push((node, together[0].time, active));
            own.push((active, 1.0));
            for incidence in together {
                if let Some(theirs) = first_end[incidence.contact as usize].replace(active) {
                    program.add_constraint([(theirs, 1.0), (active, 1.0)], ComparisonOp::Ge, 1.0);
                }
            }
        }
        program.add_constraint(own, ComparisonOp::Ge, 1.0);
    }
    if slots.is_empty() || control.should_stop() {
        return Ok(Vec::new());
    }
    let Some(optimum) = solve_unless_stopped(program, control)? else { return Ok(Vec::new()) };
    Ok(slots.into_iter().map(|(node, time, active)| (node, time, optimum.var_value(active))).collect())
}

/// The solver can only be paused by the clock, which would let timing reach the answer. So it runs
/// on a thread of its own, which a stop leaves to finish; [`MOST_CONTACTS`] bounds that waste.
fn solve_unless_stopped(program: Problem, control: &Control) -> Result<Option<microlp::Solution>, SolveError> {
    let failed = |cause: &dyn std::fmt::Display| {
        SolveError::TooLarge(format!("the linear program could not be solved ({cause}); --method auto needs none"))
    };
    let (sender, receiver) = crossbeam_channel::bounded(1);
    std::thread::Builder::new().spawn(move || drop(sender.send(program.solve()))).map_err(|error| failed(&error))?;
    while !control.should_stop() {
        match receiver.recv_timeout(Duration::from_millis(20)) {
            Ok(outcome) => return Ok(outcome.map_err(|error| failed(&error))?.into_solution().ok()),
            Err(RecvTimeoutError::Timeout) => {}
            Err(error) => return Err(failed(&error)),
        }
    }
    Ok(None)
}
