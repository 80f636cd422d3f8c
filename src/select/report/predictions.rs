//! The predictions by name, their summary, and what to know about them.

use std::collections::BTreeMap;

use crate::select::instance::Instance;
use crate::select::predict::{Predicted, Predictions};
use crate::select::{ClassCount, Prediction, PredictionSummary, Solution, Value};
use crate::store::{Graph, NodeId};
use crate::text::count;

/// The predictions in a summary: what the page can show against the size of every update.
const SAMPLE: usize = 11;
/// With fewer classes, numbers may well be codes.
const MANY_CLASSES: usize = 10;

impl Solution {
    /// Adds the summary, and the bulk too if it is wanted in `full` or there is none.
    pub(crate) fn add_predictions(
        &mut self,
        graph: &Graph,
        instance: &Instance,
        predictions: &Predictions,
        full: bool,
    ) {
        let Predictions { known, predicted, is_numeric, .. } = predictions;
        let name = |node: NodeId| graph.name(node).to_owned();
        if full || known.is_empty() {
            self.predictions = Some(predicted.iter().map(|row| (name(row.node), row.value.clone())).collect());
            self.confidence = (!is_numeric)
                .then(|| predicted.iter().filter_map(|row| Some((name(row.node), row.confidence?))).collect());
            self.known = Some(known.iter().map(|(node, value)| (name(*node), value.clone())).collect());
        }
        let summary = summary(graph, predictions);
        let answered = known.iter().filter(|(node, _)| instance.is_considered(*node)).count();
        self.notes.extend(notes(&summary, instance.considered_count(graph) - answered - predicted.len()));
        self.prediction_summary = Some(summary);
    }
}

fn summary(graph: &Graph, predictions: &Predictions) -> PredictionSummary {
    let Predictions { known, predicted, predictor, held_out, is_numeric } = predictions;
    let mut classes: BTreeMap<&str, ClassCount> = BTreeMap::new();
    let values = known.iter().map(|(_, value)| (value, 1, 0)).chain(predicted.iter().map(|row| (&row.value, 0, 1)));
    for (value, known, predicted) in values {
        if let Value::Class(name) = value {
            let counts = classes.entry(name).or_default();
            (counts.known, counts.predicted) = (counts.known + known, counts.predicted + predicted);
        }
    }
    let key =
        |row: &Predicted| if let Value::Number(amount) = row.value { amount } else { row.confidence.unwrap_or(0.0) };
    let mut order: Vec<&Predicted> = predicted.iter().collect();
    order.sort_by(|a, b| key(a).total_cmp(&key(b)));
    let shown = order.len().min(SAMPLE);
    let place = |step: usize| if *is_numeric && step > 0 { step * (order.len() - 1) / (shown - 1) } else { step };
    let named = |row: &Predicted| Prediction {
        node: graph.name(row.node).to_owned(),
        value: row.value.clone(),
        confidence: row.confidence,
    };
    PredictionSummary {
        predictor: *predictor,
        known: known.len(),
        predicted: predicted.len(),
        classes: classes.into_iter().map(|(name, counts)| (name.to_owned(), counts)).collect(),
        sample: (0..shown).map(|step| named(order[place(step)])).collect(),
        held_out: *held_out,
    }
}

fn notes(summary: &PredictionSummary, unreached: usize) -> Vec<String> {
    let PredictionSummary { known, predicted, ref classes, .. } = *summary;
    if known == 0 {
        return vec!["no node has a known value yet, so nothing is predicted".to_owned()];
    }
    let mut notes = Vec::new();
    if unreached > 0 {
        notes
            .push(format!("no prediction for {} in components without a known value", count(unreached as u64, "node")));
    }
    if classes.len() == 1 && predicted > 0 {
        notes.push("only one class is known, so every prediction is that class".to_owned());
    }
    let are_numbers = || classes.keys().all(|name| name.trim().parse::<f64>().is_ok());
    if classes.len() >= MANY_CLASSES && 2 * classes.len() > known && are_numbers() {
        notes.push("each number was taken as a class of its own; for amounts use --predict-as number".to_owned());
    }
    notes
}
