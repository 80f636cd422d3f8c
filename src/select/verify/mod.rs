//! Checks a result from the definition, in floating point and with a flow of its own.
//!
//! The bottleneck shows that psi is no more than claimed. That it is no less is shown by routing psi
//! times each node's importance to the labels. The bound is checked against every psi in the result;
//! that no other labels beat it cannot be checked without a search.

mod model;
mod predictions;

use model::{Model, Nodes, TOLERANCE, nodes};

use super::{Options, Solution};
use crate::problem::{Flaw, Outcome, require};
use crate::store::Graph;

pub(super) fn verify(options: &Options, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
    let (solution, model) = match (outcome, Model::new(options, graph)) {
        (Outcome::Solved(solution), model) => (solution, model?),
        (Outcome::Infeasible(_), Ok(_)) => {
            return Err(Flaw("the result says infeasible, but labels always exist".into()));
        }
        _ => return Ok(()),
    };
    let labels = distinct_nodes(graph, &solution.labels, "label")?;
    match &model.given {
        Some(given) => {
            require!(labels == given - &model.kept, "the labels are not those that --evaluate names");
        }
        None => {
            let inside = labels.iter().all(|&node| model.is_considered[node]);
            require!(inside, "a label is outside the largest component");
        }
    }
    require!(labels.is_disjoint(&model.kept), "a kept node is listed as a new label");
    require!(
        distinct_nodes(graph, &solution.kept, "kept node")? == model.kept,
        "the kept nodes are not those of --keep and --predict"
    );
    let budget = if model.given.is_some() { labels.len() } else { options.budget.unwrap_or(0) };
    model.check_claim(&labels, budget, solution.psi, solution.upper_bound)?;
    let bottleneck = distinct_nodes(graph, &solution.bottleneck, "bottleneck node")?;
    require!(bottleneck.is_disjoint(&labels) && bottleneck.is_disjoint(&model.kept), "the bottleneck holds a label");
    let (boundary, importance) = model.measure(&bottleneck);
    match solution.psi {
        Some(psi) => {
            require!(importance > 0.0, "the bottleneck is empty or has no importance");
            let ratio = boundary / importance;
            require!(
                (ratio - psi).abs() <= TOLERANCE * ratio,
                "psi is given as {psi}, but the bottleneck's is {ratio}"
            );
        }
        None => {
            require!(bottleneck.is_empty(), "there is a bottleneck but no psi");
        }
    }
    predictions::check(options, graph, &model, solution)?;
    check_curve(graph, &model, solution, budget)
}

fn check_curve(graph: &Graph, model: &Model, solution: &Solution, budget: usize) -> Result<(), Flaw> {
    let mut labels = Nodes::new();
    for (index, point) in solution.curve.iter().enumerate() {
        require!(
            point.budget == index && index <= budget,
            "the curve's budgets do not count up from 0 to at most {budget}"
        );
        labels = &labels - &distinct_nodes(graph, &point.changes.left, "label")?;
        labels.extend(distinct_nodes(graph, &point.changes.entered, "label")?);
        let on_curve = |Flaw(flaw)| Flaw(format!("at budget {index} of the curve, {flaw}"));
        model.check_claim(&labels, index, point.psi, point.upper_bound).map_err(on_curve)?;
        if let Some(psi) = point.psi {
            let higher = psi * (1.0 + 1e-4) + model.rounding / model.total_importance * 1e4;
            let (boundary, importance) = model.measure(&model.cut_off(&labels, higher));
            let is_attained = importance > 0.0 && boundary <= higher * importance;
            require!(is_attained, "at budget {index} of the curve, psi is higher than the {psi} given");
            let is_bounded = solution.upper_bound.is_none_or(|bound| psi <= bound * (1.0 + TOLERANCE));
            require!(is_bounded, "the curve rises above upper_bound");
        }
    }
    Ok(())
}

fn distinct_nodes(graph: &Graph, names: &[String], role: &str) -> Result<Nodes, Flaw> {
    let nodes = nodes(graph, names, role)?;
    require!(nodes.len() == names.len(), "a {role} is listed twice");
    Ok(nodes)
}
