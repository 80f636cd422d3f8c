//! Classes within one component: a score for each class at each node, and the highest wins.
//!
//! The harmonic score is the chance that a random walk first meets a known node of the class. With few
//! known nodes it hardly varies, and the best connected class wins everywhere. Dividing each class by its
//! total mass mends that (Zhu, Ghahramani and Lafferty). Poisson learning (Calder, Cook, Thorpe and Slepčev)
//! makes each known node a source of equal strength, however few edges it has.

use rayon::prelude::*;

use super::component::Component;
use super::laplacian::Laplacian;
use crate::select::Predictor;

/// A place in the sorted list of class names.
pub(super) type Class = u32;

/// The precision of the scores: passes against the order of near ties.
const TOLERANCE: f64 = 1e-6;
/// The classes that are solved side by side: threads against memory.
const BATCH: usize = 8;
/// The scores that a node keeps for its confidence: memory against counting distant rivals.
const RIVALS: usize = 4;
/// A lead of the median size counts as odds of e to this power. More makes every node seem sure.
const SHARPNESS: f64 = 2.0;

/// The highest scores at one node, in falling order, and the class of the first.
#[derive(Clone, Copy)]
pub(super) struct Ranking {
    pub(super) class: Class,
    scores: [f64; RIVALS],
}

impl Ranking {
    const EMPTY: Self = Self { class: 0, scores: [f64::NEG_INFINITY; RIVALS] };

    fn offer(&mut self, class: Class, score: f64) {
        let place = self.scores.partition_point(|&other| other >= score);
        if place < RIVALS {
            self.scores.copy_within(place..RIVALS - 1, place + 1);
            self.scores[place] = score;
            self.class = if place == 0 { class } else { self.class };
        }
    }
}

/// The classes that some node has, ascending.
pub(super) fn present(known: &[Option<Class>]) -> Vec<Class> {
    let mut classes: Vec<Class> = known.iter().flatten().copied().collect();
    classes.sort_unstable();
    classes.dedup();
    classes
}

/// Each node's ranking, which means nothing at a known node. Some node must be known.
pub(super) fn rank(graph: &Component, known: &[Option<Class>], predictor: Predictor) -> Vec<Ranking> {
    let (classes, mut rankings) = (present(known), vec![Ranking::EMPTY; graph.len()]);
    if let [only] = classes[..] {
        rankings.iter_mut().for_each(|ranking| ranking.offer(only, 1.0));
        return rankings;
    }
    let is_poisson = predictor == Predictor::Poisson;
    let laplacian = Laplacian::new(graph, |node| if is_poisson { node == 0 } else { known[node].is_some() });
    let scores = |&class: &Class| match predictor {
        Predictor::Poisson => poisson(graph, &laplacian, known, class),
        Predictor::Harmonic => harmonic(graph, &laplacian, known, class),
        Predictor::ClassMass | Predictor::Auto => by_mass(harmonic(graph, &laplacian, known, class)),
    };
    for batch in classes.chunks(BATCH) {
        for (&class, scores) in batch.iter().zip(batch.par_iter().map(scores).collect::<Vec<_>>()) {
            rankings.iter_mut().zip(scores).for_each(|(ranking, score)| ranking.offer(class, score));
        }
    }
    rankings
}

fn harmonic(graph: &Component, laplacian: &Laplacian, known: &[Option<Class>], class: Class) -> Vec<f64> {
    let mut pull = vec![0.0; graph.len()];
    for node in (0..graph.len()).filter(|&node| known[node] == Some(class)) {
        graph.arcs(node).for_each(|(other, weight)| pull[other] += weight);
    }
    laplacian.solve(pull, TOLERANCE)
}

fn by_mass(scores: Vec<f64>) -> Vec<f64> {
    let mass = scores.iter().sum::<f64>().max(f64::MIN_POSITIVE);
    scores.into_iter().map(|score| score / mass).collect()
}

fn poisson(graph: &Component, laplacian: &Laplacian, known: &[Option<Class>], class: Class) -> Vec<f64> {
    let answers = || known.iter().flatten();
    let share = answers().filter(|&&other| other == class).count() as f64 / answers().count() as f64;
    let sources = known.iter().map(|own| own.map_or(0.0, |own| f64::from(own == class) - share));
    let scores = laplacian.solve(sources.collect(), TOLERANCE);
    let degrees = || (0..graph.len()).map(|node| graph.degree(node));
    let mean = degrees().zip(&scores).map(|(degree, score)| degree * score).sum::<f64>() / degrees().sum::<f64>();
    scores.iter().map(|score| score - mean).collect()
}

/// For each node, the geometric mean of two shares: its class's in a softmax of the scores, and that of its
/// edge weight which leads to nodes of the same class. Together they tell right from wrong better than either.
pub(super) fn confidences(graph: &Component, known: &[Option<Class>], rankings: &[Ranking]) -> Vec<f64> {
    let unknown = rankings.iter().zip(known).filter(|(_, known)| known.is_none());
    let mut leads: Vec<f64> = unknown.map(|(ranking, _)| ranking.scores[0] - ranking.scores[1]).collect();
    leads.sort_unstable_by(f64::total_cmp);
    let scale = leads.get(leads.len() / 2).map_or(1.0, |lead| (lead / SHARPNESS).clamp(f64::MIN_POSITIVE, f64::MAX));
    let class = |node: usize| known[node].unwrap_or(rankings[node].class);
    let confidence = |(node, Ranking { scores, .. }): (usize, &Ranking)| {
        let odds: f64 = scores.iter().map(|score| ((score - scores[0]) / scale).exp()).sum();
        let alike = graph.arcs(node).filter(|&(other, _)| class(other) == class(node));
        (alike.fold(0.0, |sum, (_, weight)| sum + weight) / graph.degree(node) / odds).sqrt()
    };
    rankings.iter().enumerate().map(confidence).collect()
}
