//! Checks who has a prediction, and what can be told of each without predicting again.
//!
//! A number must be the weighted mean of its neighbours'. A class must be one that is known in its
//! component; that it has the highest score is not checked.

use std::collections::{BTreeMap, BTreeSet};

use super::model::Model;
use crate::problem::{Flaw, require};
use crate::select::{ClassCount, Options, PredictAs, PredictionSummary, Solution, Value};
use crate::store::Graph;

/// As a share of the range of the known numbers.
const TOLERANCE: f64 = 1e-5;

type Values = BTreeMap<String, Value>;

pub(super) fn check(options: &Options, graph: &Graph, model: &Model, solution: &Solution) -> Result<(), Flaw> {
    let Some(attr) = &options.predict else {
        require!(solution.predictions.is_none(), "there are predictions, but the query has no --predict");
        return Ok(());
    };
    let Some(predictions) = &solution.predictions else {
        return Err(Flaw("the result lacks its predictions; a view gives them with --full".into()));
    };
    let attr = graph.find_attr(attr);
    let is_numeric = options.predict_as == Some(PredictAs::Number);
    let read = |text: &str| match is_numeric {
        true => Value::Number(text.trim().parse().unwrap_or(f64::NAN)),
        false => Value::Class(text.to_owned()),
    };
    let known: Values = graph
        .node_ids()
        .filter_map(|node| Some((graph.name(node).to_owned(), read(graph.attr_text(node, attr?)?))))
        .collect();
    require!(solution.known.as_ref().is_none_or(|listed| *listed == known), "the known values are not the graph's");
    let name = |node: usize| graph.name(node as u32);
    let mut values = vec![None; model.arcs.len()];
    let mut expected = 0;
    for nodes in model.components(graph).into_iter().filter(|nodes| model.is_considered[nodes[0]]) {
        let answers: Vec<&Value> = nodes.iter().filter_map(|&node| known.get(name(node))).collect();
        let unknown: Vec<usize> = nodes.iter().copied().filter(|&node| !known.contains_key(name(node))).collect();
        if answers.is_empty() {
            continue;
        }
        for &node in &nodes {
            values[node] = known.get(name(node)).or(predictions.get(name(node)));
            require!(values[node].is_some(), "{:?} is connected to a known value, but has no prediction", name(node));
        }
        expected += unknown.len();
        let wrong = match is_numeric {
            true => first_not_harmonic(model, &values, &answers, &unknown),
            false => {
                let classes: BTreeSet<&str> = answers.iter().filter_map(|value| class(value)).collect();
                unknown.into_iter().find(|&node| !values[node].and_then(class).is_some_and(|own| classes.contains(own)))
            }
        };
        let fault = if is_numeric { "the weighted mean of its neighbours'" } else { "a class known in its component" };
        wrong.map_or(Ok(()), |node| Err(Flaw(format!("the prediction for {:?} is not {fault}", name(node)))))?;
    }
    require!(predictions.len() == expected, "a node that is known, or connected to no known value, has a prediction");
    let is_sure = |sure: &BTreeMap<String, f64>| {
        sure.keys().eq(predictions.keys()) && sure.values().all(|share| (0.0..=1.0).contains(share))
    };
    require!(
        solution.confidence.as_ref().map_or(is_numeric, |sure| !is_numeric && is_sure(sure)),
        "each predicted class, and nothing else, must have a confidence from 0 to 1"
    );
    let is_true = |summary| sums_up(summary, &known, predictions, solution);
    require!(solution.prediction_summary.as_ref().is_none_or(is_true), "the summary does not match the predictions");
    Ok(())
}

fn class(value: &Value) -> Option<&str> {
    if let Value::Class(name) = value { Some(name) } else { None }
}

fn amount(value: Option<&Value>) -> f64 {
    if let Some(&Value::Number(amount)) = value { amount } else { f64::NAN }
}

fn first_not_harmonic(
    model: &Model,
    values: &[Option<&Value>],
    answers: &[&Value],
    unknown: &[usize],
) -> Option<usize> {
    let amounts = || answers.iter().map(|&value| amount(Some(value)));
    let (least, most) = (amounts().fold(f64::INFINITY, f64::min), amounts().fold(f64::NEG_INFINITY, f64::max));
    let tolerance = TOLERANCE * (most - least) + 4.0 * f64::EPSILON * least.abs().max(most.abs());
    let is_harmonic = |node: usize| {
        let (own, arcs) = (amount(values[node]), &model.arcs[node]);
        let pull: f64 = arcs.iter().map(|&(other, arc)| model.weights[arc] * (amount(values[other]) - own)).sum();
        let weight: f64 = arcs.iter().map(|&(_, arc)| model.weights[arc]).sum();
        let rounding = model.rounding * arcs.len() as f64 * (most - least);
        (least..=most).contains(&own) && pull.abs() <= tolerance * weight + rounding
    };
    unknown.iter().copied().find(|&node| !is_harmonic(node))
}

fn sums_up(summary: &PredictionSummary, known: &Values, predictions: &Values, solution: &Solution) -> bool {
    let mut classes: BTreeMap<String, ClassCount> = BTreeMap::new();
    known.values().filter_map(class).for_each(|name| classes.entry(name.to_owned()).or_default().known += 1);
    predictions.values().filter_map(class).for_each(|name| classes.entry(name.to_owned()).or_default().predicted += 1);
    let confidence = |node| solution.confidence.as_ref().and_then(|sure| sure.get(node)).copied();
    (summary.known, summary.predicted, &summary.classes) == (known.len(), predictions.len(), &classes)
        && summary
            .sample
            .iter()
            .all(|row| predictions.get(&row.node) == Some(&row.value) && confidence(&row.node) == row.confidence)
}
