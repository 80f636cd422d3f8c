//! Which predictor suits the known classes.
//!
//! With few of them, the class mass does, or Poisson learning if they are mostly leaves. With many, the mass
//! wrongly makes all classes equally large, so the predictors are tried on known nodes that are held out.

use super::classes::{Class, rank};
use super::component::Component;
use crate::problem::Control;
use crate::select::{HeldOut, Predictor};

/// A component, and the class of each of its nodes that is known.
pub(super) type Labelled<'a> = (&'a Component, Vec<Option<Class>>);

/// With fewer known nodes a trial is mostly noise.
const FEWEST_KNOWN: usize = 40;
/// One known node in so many is held out at a time: trials that are like the real thing against their number.
const FOLDS: usize = 4;
/// Further folds are skipped after so many nodes: time against a sure choice.
const ENOUGH_TESTED: usize = 200;
/// The standard deviations by which a predictor must beat the usual one: steadiness against following the data.
const SIGNIFICANT: f64 = 2.0;
/// The factor within which their mean number of neighbours is typical: more trials against misleading ones.
const TYPICAL: f64 = 2.0;
const CANDIDATES: [Predictor; 3] = [Predictor::ClassMass, Predictor::Poisson, Predictor::Harmonic];

fn known_nodes<'a>((_, known): &'a Labelled) -> impl Iterator<Item = usize> + 'a {
    (0..known.len()).filter(|&node| known[node].is_some())
}

/// The predictor for these components before any trial.
pub(super) fn usual(components: &[Labelled]) -> Predictor {
    let neighbors = components.iter().flat_map(|part| known_nodes(part).map(|node| part.0.arcs(node).len()));
    let (leaves, all) = neighbors.fold((0, 0), |(leaves, all), count| (leaves + usize::from(count == 1), all + 1));
    if 2 * leaves > all { Predictor::Poisson } else { Predictor::ClassMass }
}

/// Whether the known nodes are about as well connected as all are. What suits hubs or leaves says little of the rest.
fn are_typical(components: &[Labelled]) -> bool {
    let mean = |counts: Vec<usize>| counts.iter().sum::<usize>() as f64 / counts.len() as f64;
    let known = components.iter().flat_map(|part| known_nodes(part).map(|node| part.0.arcs(node).len()));
    let all = components.iter().flat_map(|(graph, _)| (0..graph.len()).map(|node| graph.arcs(node).len()));
    (1.0 / TYPICAL..=TYPICAL).contains(&(mean(known.collect()) / mean(all.collect())))
}

/// The predictor that does best on held-out nodes, and how it did; nothing if the known nodes are too few
/// or untypical, or if stopped.
pub(super) fn by_trial(components: &[Labelled], control: &Control) -> Option<(Predictor, HeldOut)> {
    if components.iter().flat_map(known_nodes).count() < FEWEST_KNOWN || !are_typical(components) {
        return None;
    }
    // For each tested node, whether each candidate was right.
    let mut trials: Vec<[bool; 3]> = Vec::new();
    for fold in 0..FOLDS {
        if control.should_stop() {
            return None;
        } else if trials.len() < ENOUGH_TESTED {
            components.iter().for_each(|component| hold_out(component, fold, &mut trials));
        }
    }
    let usual = CANDIDATES.iter().position(|&candidate| candidate == usual(components))?;
    let count = |holds: &dyn Fn(&[bool; 3]) -> bool| trials.iter().filter(|trial| holds(trial)).count();
    // McNemar's test, on the nodes that just one of the two got right.
    let beats_usual = |&other: &usize| {
        let only = |a: usize, b: usize| count(&|trial| trial[a] && !trial[b]) as f64;
        only(other, usual) - only(usual, other) > SIGNIFICANT * (only(other, usual) + only(usual, other)).sqrt()
    };
    let right = |candidate: usize| count(&|trial| trial[candidate]);
    let best = (0..CANDIDATES.len()).filter(beats_usual).max_by_key(|&other| right(other)).unwrap_or(usual);
    (!trials.is_empty()).then(|| (CANDIDATES[best], HeldOut { tested: trials.len(), right: right(best) }))
}

/// Folds are dealt out class by class, so that each leaves some of every class that has several nodes.
fn hold_out(component @ (graph, known): &Labelled, fold: usize, trials: &mut Vec<[bool; 3]>) {
    let mut nodes: Vec<usize> = known_nodes(component).collect();
    nodes.sort_by_key(|&node| known[node]);
    let held: Vec<usize> = nodes.iter().copied().skip(fold).step_by(FOLDS).collect();
    if held.is_empty() || held.len() == nodes.len() {
        return;
    }
    let mut rest = known.clone();
    held.iter().for_each(|&node| rest[node] = None);
    let rankings = CANDIDATES.map(|predictor| rank(graph, &rest, predictor));
    trials.extend(held.iter().map(|&node| rankings.each_ref().map(|all| Some(all[node].class) == known[node])));
}
