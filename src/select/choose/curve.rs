//! Psi for each budget up to the one asked for.
//!
//! All budgets share one tree and one sweep of greedy runs. Each takes the best of the tree's labels,
//! the greedy's, and those of the budget before with one more, so psi never falls along the curve.

use super::flow_greedy;
use super::search::LabelSearch;
use super::selection::Selection;
use crate::problem::SolveError;
use crate::select::Method;
use crate::select::instance::units::Ratio;
use crate::select::score::{LabelFlow, ScoredLabels};

/// The greatest product of the graph's size and the number of points: a wait against a refusal.
const MOST_WORK: u64 = 200_000_000;
const MOST_POINTS: usize = 2_000;
/// How closely each point's bound is bracketed. It is wider than in a solve, as there are many points.
const WIDTH: f64 = 1.02;
/// Each greedy run aims at this share of the tau before: more budgets hit against a longer range.
const DESCENT: f64 = 0.94;
const GREEDY_RUNS: usize = 60;

/// The answer, and a finding for each budget from 0 until every node is labelled or the solve is stopped.
pub(crate) fn trace(solve: &mut LabelSearch) -> Result<(Selection, Vec<Selection>), SolveError> {
    let instance = solve.instance;
    let last = instance.budget.min(instance.needy_count());
    let most = MOST_POINTS.min((solve.options.search.work(MOST_WORK) / instance.network.size().max(1)) as usize);
    if last > most {
        let fault = format!("--curve scores every budget, and on this graph it can go up to --budget {most}");
        return Err(SolveError::TooLarge(fault));
    }
    let mut answer = solve.run()?;
    let mut by_greedy = greedy_sweep(solve, &answer, last);
    let mut curve: Vec<Selection> = Vec::new();
    for budget in (0..last).take_while(|_| !solve.control.should_stop()) {
        solve.control.report("tracing the curve", budget as u64, last as u64);
        let mut found = match solve.without_search(budget) {
            Some(found) => found,
            None => next_point(solve, curve.last(), budget)?,
        };
        if let Some(scored) = by_greedy[budget].take() {
            found.best.improve(scored);
        }
        curve.push(found);
    }
    if let Some(before) = curve.last() {
        answer.best.improve(before.best.clone());
    }
    if curve.len() == last {
        curve.push(answer.clone());
    }
    Ok((answer, curve))
}

fn next_point(solve: &mut LabelSearch, before: Option<&Selection>, budget: usize) -> Result<Selection, SolveError> {
    let (instance, control) = (solve.instance, solve.control);
    let before = before.filter(|before| before.best.value() > 0.0);
    let guess = before.and_then(|before| before.bound).unwrap_or(Ratio::near(1.0));
    let (labels, bound) = solve.on_tree(budget, guess, WIDTH)?;
    let start = before.map_or_else(|| solve.score(&solve.components.cover(instance, &[], budget)), |b| b.best.clone());
    let mut best = solve.fill(start, budget);
    if solve.options.method != Method::FlowGreedy && !control.should_stop() {
        best.improve(solve.score(&labels));
    }
    let mut found = Selection { best, bound: Some(bound) };
    solve.close_gap(&mut found, budget, WIDTH)?;
    Ok(found)
}

/// The greedy's best labels for each count that some run ended with.
fn greedy_sweep(solve: &LabelSearch, answer: &Selection, last: usize) -> Vec<Option<ScoredLabels>> {
    let (instance, mut by_count) = (solve.instance, vec![None; last + 1]);
    let (Some(mut limit), Some(mut tau)) = (solve.greedy_limit(), answer.best.psi) else { return by_count };
    for run in 0..GREEDY_RUNS {
        if tau.is_zero() || limit.work == 0 || limit.control.should_stop() {
            break;
        }
        limit.control.report("routing flows", run as u64, GREEDY_RUNS as u64);
        tau = tau.times(DESCENT);
        let mut routing = LabelFlow::new(instance, &[]);
        flow_greedy::reach(instance, &mut routing, tau, last, limit);
        let scored = routing.score(instance, &[]);
        by_count[routing.labels.len()].get_or_insert_with(|| scored.clone()).improve(scored);
        limit.work = limit.work.saturating_sub(routing.flow.work);
        if routing.labels.len() <= solve.components.count() {
            break;
        }
    }
    by_count
}
