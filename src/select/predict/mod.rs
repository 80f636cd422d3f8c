//! `--predict`: a value for every node that is connected to a known one.
//!
//! Each component is predicted on its own, by one linear system for each of its classes, or one for numbers.

mod choice;
mod classes;
mod component;
mod laplacian;
mod numbers;

use std::collections::BTreeSet;

use choice::Labelled;
use classes::Class;
use component::Component;

use crate::problem::{Control, SolveError};
use crate::select::instance::Instance;
use crate::select::instance::units::GREATEST;
use crate::select::{HeldOut, Options, PredictAs, Predictor, Value};
use crate::store::{Graph, NodeId};

/// The greatest sum, over the components, of size times classes: a wait of some minutes against a refusal.
const MOST_WORK: u64 = 1_000_000_000;
/// Up to this, the predictors are tried on held-out nodes, which takes some ten times as long as predicting.
const TRIAL_WORK: u64 = 20_000_000;

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Predicted {
    pub(crate) node: NodeId,
    pub(crate) value: Value,
    pub(crate) confidence: Option<f64>,
}

#[derive(Clone, Debug)]
pub(crate) struct Predictions {
    /// Ascending, as is `predicted`.
    pub(crate) known: Vec<(NodeId, Value)>,
    pub(crate) predicted: Vec<Predicted>,
    pub(crate) predictor: Predictor,
    pub(crate) held_out: Option<HeldOut>,
    pub(crate) is_numeric: bool,
}

impl Predictions {
    /// Nothing without `--predict`.
    pub(crate) fn new(
        graph: &Graph,
        options: &Options,
        instance: &Instance,
        control: &Control,
    ) -> Result<Option<Self>, SolveError> {
        let Some(name) = &options.predict else { return Ok(None) };
        control.report("predicting", 0, 1);
        let attr = graph.find_attr(name);
        let text = |node: NodeId| attr.filter(|_| graph.has_node(node)).and_then(|attr| graph.attr_text(node, attr));
        let components =
            Component::all_with(&instance.network, |node| text(node).is_some() && instance.is_considered(node));
        let known = instance.kept.iter().filter_map(|&node| Some((node, text(node)?))).collect::<Vec<_>>();
        let mut predictions = match options.predict_as.unwrap_or_default() {
            PredictAs::Class => Self::of_classes(&components, &known, options, control)?,
            PredictAs::Number => Self::of_numbers(&components, &numbers_in(graph, name, &known)?),
        };
        predictions.predicted.sort_unstable_by_key(|predicted| predicted.node);
        Ok(Some(predictions))
    }

    fn of_numbers(components: &[Component], known: &[(NodeId, f64)]) -> Self {
        let mut predicted = Vec::new();
        for component in components {
            let own = within(component, known);
            let values = numbers::interpolate(component, &own);
            let row =
                |at: usize| Predicted { node: component.nodes[at], value: Value::Number(values[at]), confidence: None };
            predicted.extend((0..own.len()).filter(|&at| own[at].is_none()).map(row));
        }
        let known = known.iter().map(|&(node, value)| (node, Value::Number(value))).collect();
        Self { known, predicted, predictor: Predictor::Harmonic, held_out: None, is_numeric: true }
    }

    fn of_classes(
        components: &[Component],
        known: &[(NodeId, &str)],
        options: &Options,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let names = Vec::from_iter(known.iter().map(|answer| answer.1).collect::<BTreeSet<_>>());
        let class = |name| names.partition_point(|&other| other < name) as Class;
        let numbered: Vec<(NodeId, Class)> = known.iter().map(|&(node, name)| (node, class(name))).collect();
        let mut labelled: Vec<Labelled> = components.iter().map(|part| (part, within(part, &numbered))).collect();
        labelled.retain(|(_, known)| known.contains(&None));
        let work: u64 = labelled.iter().map(|(part, known)| part.size() * classes::present(known).len() as u64).sum();
        if work > MOST_WORK.max(options.search.work(MOST_WORK)) {
            return Err(SolveError::TooLarge(format!(
                "predicting {} classes on this graph would take too long; merge rare classes, raise --effort, or for \
                 amounts use --predict-as number",
                names.len()
            )));
        }
        let asked = options.predictor.filter(|&predictor| predictor != Predictor::Auto);
        let is_tried = asked.is_none() && work <= options.search.work(TRIAL_WORK);
        let (tried, held_out) = is_tried.then(|| choice::by_trial(&labelled, control)).flatten().unzip();
        let predictor = asked.or(tried).unwrap_or_else(|| choice::usual(&labelled));
        let mut predicted = Vec::new();
        for (component, own) in &labelled {
            let rankings = classes::rank(component, own, predictor);
            let confidences = classes::confidences(component, own, &rankings);
            predicted.extend((0..own.len()).filter(|&at| own[at].is_none()).map(|at| Predicted {
                node: component.nodes[at],
                value: Value::Class(names[rankings[at].class as usize].to_owned()),
                confidence: Some((confidences[at] * 1000.0).round() / 1000.0),
            }));
        }
        let known = known.iter().map(|&(node, name)| (node, Value::Class(name.to_owned()))).collect();
        Ok(Self { known, predicted, predictor, held_out, is_numeric: false })
    }

    /// How many nodes have a prediction that they did not have `before`.
    pub(crate) fn changed_since(&self, before: &[Predicted]) -> usize {
        let value = |node| before.binary_search_by_key(&node, |old| old.node).ok().map(|at| &before[at].value);
        self.predicted.iter().filter(|new| value(new.node) != Some(&new.value)).count()
    }
}

/// The value of each of the component's nodes that has one in the ascending list.
fn within<T: Copy>(component: &Component, known: &[(NodeId, T)]) -> Vec<Option<T>> {
    let value = |node| known.binary_search_by_key(node, |answer| answer.0).ok().map(|at| known[at].1);
    component.nodes.iter().map(value).collect()
}

fn numbers_in(graph: &Graph, attr: &str, known: &[(NodeId, &str)]) -> Result<Vec<(NodeId, f64)>, SolveError> {
    let parse = |&(node, text): &(NodeId, &str)| match text.trim().parse::<f64>() {
        Ok(value) if value.abs() <= GREATEST => Ok((node, value)),
        _ => Err(SolveError::Graph(format!(
            "{:?} has {text:?} for {attr:?}, but --predict-as number needs a number of a size up to {GREATEST:e}; \
             leave an unknown value empty",
            graph.name(node)
        ))),
    };
    known.iter().map(parse).collect()
}
