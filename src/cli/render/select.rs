//! `select` for people and spreadsheets.

use super::words::{count, number, percent};
use super::{Render, Report, Table};
use crate::select::{Changes, CurvePoint, Options, PredictionSummary, Predictor, Solution, Value};

const LISTED_LABELS: usize = 60;
const LISTED_BOTTLENECK: usize = 12;
const CURVE_ROWS: usize = 20;
const CLASS_ROWS: usize = 20;

impl Render for Options {
    const EXAMPLE: &'static str = "equigraph generate social --nodes 300 --edges 600 |\nequigraph select - --budget 8";

    fn headline(&self, solution: &Solution) -> String {
        let mut labels = count(solution.labels.len(), "label");
        if !solution.kept.is_empty() {
            labels += &format!(" beside {} kept", number(solution.kept.len() as f64));
        }
        if let Some(summary) = &solution.prediction_summary {
            let predicted =
                format!("{} predicted from {} known", count(summary.predicted, "value"), number(summary.known as f64));
            if solution.labels.is_empty() {
                return predicted;
            }
            labels = format!("{predicted}; {}", count(solution.labels.len(), "more label"));
        }
        match (solution.psi, solution.upper_bound) {
            (None, _) => format!("{labels}: no node is left to predict"),
            (Some(psi), None) => format!("{labels}: psi {}", number(psi)),
            (Some(psi), Some(bound)) if psi >= bound => format!("{labels}: psi {}, the best possible", number(psi)),
            (Some(psi), Some(bound)) => {
                format!("{labels}: psi {}, at least {} of the best possible", number(psi), share(psi, bound))
            }
        }
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        if !solution.labels.is_empty() {
            report.section(if self.evaluate.is_some() { "Your labels" } else { "Label these" });
            let rest = if solution.curve.is_empty() { "; --csv lists all" } else { "; --json lists all" };
            list(report, "", &solution.labels, LISTED_LABELS, rest);
        }
        if let Some((attr, summary)) = self.predict.as_ref().zip(solution.prediction_summary.as_ref()) {
            predictions(attr, summary, report);
        }
        if let Some(psi) = solution.psi {
            report.section(format!("Hardest to predict: {}", count(solution.bottleneck.len(), "node")));
            list(report, "", &solution.bottleneck, LISTED_BOTTLENECK, "; --json lists all");
            let each = if self.importance == Default::default() { "node" } else { "unit of importance" };
            report.line(format!("An edge weight of {} per {each} ties them to the rest: that is psi.", number(psi)));
            if let Some(bound) = solution.upper_bound.filter(|&bound| bound > psi) {
                report.line(format!("No choice of as many labels can raise it above {}.", number(bound)));
            }
        }
        if !solution.curve.is_empty() {
            report.section("What each budget buys");
            let (last, stride) = (solution.curve.len() - 1, (solution.curve.len() - 1).div_ceil(CURVE_ROWS).max(1));
            let shown = solution.curve.iter().filter(|point| point.budget % stride == 0 || point.budget == last);
            report.table(&curve_table(shown, |value| value.map_or("-".to_owned(), number)));
        }
        if !solution.notes.is_empty() {
            report.section("Notes");
            solution.notes.iter().for_each(|note| report.line(note));
        }
    }

    fn changes(&self, changes: &Changes, report: &mut Report) {
        for (lead, names) in [("+ ", &changes.entered), ("- ", &changes.left)] {
            if !names.is_empty() {
                list(report, lead, names, LISTED_LABELS, "");
            }
        }
        if let Some(changed @ 1..) = changes.predictions_changed {
            report.line(format!("{} changed", count(changed, "prediction")));
        }
        if changes.entered.is_empty() && changes.left.is_empty() {
            return;
        }
        match (changes.rebuilt, changes.tables_recomputed, changes.tables) {
            (Some(true), ..) => report.line("solved from scratch"),
            (_, Some(recomputed), Some(tables @ 1..)) => {
                report.line(format!("{} recomputed, of {}", count(recomputed, "table"), number(tables as f64)));
            }
            _ => {}
        }
    }

    fn table(&self, solution: &Solution) -> Table {
        if self.predict.is_some() && !self.curve {
            return prediction_table(solution);
        }
        if self.curve {
            return curve_table(&solution.curve, |value| value.map(|value| value.to_string()).unwrap_or_default());
        }
        let mut table = Table::new(&["node", "role"]);
        for (role, names) in [("label", &solution.labels), ("kept", &solution.kept)] {
            names.iter().for_each(|name| table.row([name.clone(), role.to_owned()]));
        }
        table
    }
}

fn predictions(attr: &str, summary: &PredictionSummary, report: &mut Report) {
    let PredictionSummary { predictor, predicted, classes, sample, held_out, .. } = summary;
    if *predicted == 0 {
        return;
    }
    let method = match predictor {
        Predictor::Poisson => "Poisson learning",
        Predictor::Harmonic => "harmonic interpolation",
        Predictor::ClassMass | Predictor::Auto => "harmonic interpolation over class mass",
    };
    report.section(format!("Predicted {attr}, by {method}"));
    let mut rows: Vec<_> = classes.iter().collect();
    rows.sort_by_key(|(_, counts)| std::cmp::Reverse(counts.known + counts.predicted));
    let mut table = Table::new(&["class", "known", "predicted"]);
    for (name, counts) in rows.iter().take(CLASS_ROWS) {
        table.row([name.to_string(), number(counts.known as f64), number(counts.predicted as f64)]);
    }
    if !rows.is_empty() {
        report.table(&table);
    }
    if rows.len() > CLASS_ROWS {
        report.line(format!("and {} more; --json lists all", number((rows.len() - CLASS_ROWS) as f64)));
    }
    if let Some(trial) = held_out {
        let right = percent(trial.right as f64, trial.tested as f64);
        report.line(format!("Of {} held out in a trial, {right} came out right.", count(trial.tested, "known node")));
    }
    let shown = sample.iter().map(|row| match (&row.value, row.confidence) {
        (Value::Number(amount), _) => format!("{} {}", row.node, number(*amount)),
        (class, confidence) => format!("{} ({class}, {:.2})", row.node, confidence.unwrap_or(0.0)),
    });
    report.list(if rows.is_empty() { "From least to greatest: " } else { "Least sure: " }, shown);
    if *predicted > sample.len() {
        report.line("--csv lists every prediction");
    }
}

/// The nodes to ask, those that are labelled already, and all others that have a prediction.
fn prediction_table(solution: &Solution) -> Table {
    let Solution { labels, kept, known, predictions, confidence, .. } = solution;
    let listed: std::collections::BTreeSet<&String> = labels.iter().chain(kept).collect();
    let others = predictions.iter().flat_map(|all| all.keys()).filter(|name| !listed.contains(name));
    let roles = labels.iter().map(|name| (name, "label")).chain(kept.iter().map(|name| (name, "kept")));
    let mut table = Table::new(&["node", "role", "value", "confidence"]);
    for (name, role) in roles.chain(others.map(|name| (name, "predicted"))) {
        let value = known.iter().chain(predictions).find_map(|values| values.get(name)).map(Value::to_string);
        let confidence = confidence.as_ref().and_then(|all| all.get(name)).map(f64::to_string);
        table.row([name.clone(), role.to_owned(), value.unwrap_or_default(), confidence.unwrap_or_default()]);
    }
    table
}

/// Rounded down, as it is a guarantee.
fn share(psi: f64, bound: f64) -> String {
    percent((100.0 * psi / bound).floor(), 100.0)
}

fn list(report: &mut Report, lead: &str, names: &[String], most: usize, rest: &str) {
    let more = (names.len() > most).then(|| format!("and {} more{rest}", number((names.len() - most) as f64)));
    report.list(lead, names.iter().take(most).chain(&more));
}

fn curve_table<'a>(points: impl IntoIterator<Item = &'a CurvePoint>, cell: impl Fn(Option<f64>) -> String) -> Table {
    let mut table = Table::new(&["budget", "psi", "upper_bound"]);
    points
        .into_iter()
        .for_each(|point| table.row([point.budget.to_string(), cell(point.psi), cell(point.upper_bound)]));
    table
}
