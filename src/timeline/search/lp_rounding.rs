//! The randomised rounding of section 3.
//!
//! A 2-approximate vertex cover of the pairs that met three times is active throughout. The other
//! contacts go to the linear program of figure 2, which Algorithm 1 rounds. Takes a connected
//! instance; gives the best of several roundings, each repaired and trimmed. The simplex method
//! takes most of the time.

use fastrand::Rng;
use microlp::{ComparisonOp, OptimizationDirection, Problem, SolveOutcome, Variable};

use crate::problem::{Control, SolveError};
use crate::store::NodeId;
use crate::timeline::cover::Cover;
use crate::timeline::instance::{Contact, Instance, Interval};

/// The most contacts that the linear programs of one solve may have.
pub(crate) const MOST_CONTACTS: usize = 20_000;
/// Constraints that join the linear program at a time: how soon a stop is heard against the cost of each restart.
const CONSTRAINTS_PER_STEP: usize = 250;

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
    let chances = relax(&Instance::new(instance.rows.len(), left), CONSTRAINTS_PER_STEP, control)?;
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
///
/// The solver can only be paused by the clock, which would let timing reach the answer. So each block
/// of `step` constraints has a free slack variable that waives it, and these are fixed at 0 one by one. Each
/// step starts from the last one's basis, a stop is heard between steps, and the last solves the whole program.
fn relax(instance: &Instance, step: usize, control: &Control) -> Result<Vec<(NodeId, i64, f64)>, SolveError> {
    let mut program = Problem::new(OptimizationDirection::Minimize);
    let (mut slacks, mut constraints) = (Vec::new(), 0usize);
    let mut at_least_one = |program: &mut Problem, variables: &[Variable]| {
        if constraints.is_multiple_of(step) {
            slacks.push(program.add_var(0.0, (0.0, 1.0)));
        }
        constraints += 1;
        let terms = variables.iter().chain(slacks.last()).map(|&variable| (variable, 1.0));
        program.add_constraint(terms, ComparisonOp::Ge, 1.0);
    };
    let mut slots: Vec<(NodeId, i64, Variable)> = Vec::new();
    let mut first_end = vec![None; instance.contacts.len()];
    for (node, row) in instance.nodes().filter(|(_, row)| !row.is_empty()) {
        let mut own = Vec::new();
        for together in row.chunk_by(|one, other| one.time == other.time) {
            let active = program.add_var(1.0, (0.0, 1.0));
            slots.push((node, together[0].time, active));
            own.push(active);
            for incidence in together {
                if let Some(theirs) = first_end[incidence.contact as usize].replace(active) {
                    at_least_one(&mut program, &[theirs, active]);
                }
            }
        }
        at_least_one(&mut program, &own);
    }
    if slots.is_empty() || control.should_stop() {
        return Ok(Vec::new());
    }
    let mut optimum = solution(program.solve())?;
    for slack in slacks {
        if control.should_stop() {
            return Ok(Vec::new());
        }
        optimum = solution(optimum.fix_var(slack, 0.0))?;
    }
    Ok(slots.into_iter().map(|(node, time, active)| (node, time, optimum.var_value(active))).collect())
}

fn solution(outcome: Result<SolveOutcome, microlp::Error>) -> Result<microlp::Solution, SolveError> {
    let failed = |cause: &dyn std::fmt::Display| {
        SolveError::TooLarge(format!("the linear program could not be solved ({cause}); --method auto needs none"))
    };
    outcome.map_err(|error| failed(&error))?.into_solution().map_err(|_| failed(&"the solver gave up"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn solving_in_steps_finds_an_optimum_of_the_whole_program() {
        for seed in 0..10 {
            let mut rng = Rng::with_seed(seed);
            let mut contact = || Contact { ends: [rng.u32(..6), rng.u32(6..12)], time: rng.i64(0..5) };
            let instance = Instance::new(12, (0..40).map(|_| contact()).collect());
            let [in_steps, at_once] = [3, usize::MAX].map(|step| relax(&instance, step, &Control::new()).unwrap());
            let cost = |activity: &[(NodeId, i64, f64)]| activity.iter().map(|slot| slot.2).sum::<f64>();
            assert!((cost(&in_steps) - cost(&at_once)).abs() < 1e-6, "seed {seed}");
            for contact in &instance.contacts {
                let ends = in_steps.iter().filter(|slot| contact.ends.contains(&slot.0) && slot.1 == contact.time);
                assert!(ends.map(|slot| slot.2).sum::<f64>() > 1.0 - 1e-6, "seed {seed}");
            }
        }
    }
}
