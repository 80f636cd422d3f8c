//! The independent cascade. It goes where reach goes, from a node to its listeners, and has one chance at each.
//!
//! The search sees reverse-reachable sets (Borgs, Brautbar, Chayes and Lucier): each holds the nodes from
//! which one random cascade would have come to one root, so spread becomes coverage of the sets. Figures
//! that are reported come from forward runs of their own, which choosing the list cannot have biased.

use fastrand::Rng;

use super::Instance;
use super::audience::Audience;
use super::lists::Lists;
use super::marks::Marks;
use crate::store::NodeId;

/// More sets tell close rivals apart better, and make every step of the search dearer.
const SETS: u64 = 200_000;
/// The nodes that all sets together may hold, and that the runs of one estimate may visit.
const SET_VISITS: u64 = 4_000_000;
const RUN_VISITS: u64 = 20_000_000;
/// An estimate stops within these runs once its standard error is this share of it.
const RUNS: std::ops::Range<u32> = 400..40_000;
const PRECISION: f64 = 0.005;

pub(crate) struct Cascade {
    probability: f64,
    audience: Audience,
    /// For each node, the distinct nodes that it may pass the cascade to.
    listeners: Lists,
    /// For each node, the sets that hold it.
    pub(crate) sets: Lists,
    /// The spread that one set stands for.
    pub(crate) scale: f64,
}

/// Lets the cascade run from the nodes in `active`. It skips from one success to the next.
fn spread(next: &Lists, probability: f64, rng: &mut Rng, active: &mut Marks) {
    let log_failure = (-probability).ln_1p();
    let mut done = 0;
    while let Some(&node) = active.ids().get(done).filter(|_| probability > 0.0) {
        done += 1;
        let mut rest = next.get(node as usize);
        while let Some([hit, later @ ..]) = rest.get(((1.0 - rng.f64()).ln() / log_failure) as usize..) {
            active.insert(*hit);
            rest = later;
        }
    }
}

impl Cascade {
    pub(super) fn new(instance: Instance, probability: f64) -> Self {
        let Instance { graph, options, control, .. } = instance;
        let (audience, mut rng, mut active) = (Audience::new(graph, options), options.search.rng(), Marks::default());
        let mut listeners = Lists::default();
        for node in 0..graph.node_bound() as NodeId {
            active.clear();
            active.extend(Audience::EVERYONE.of(graph, node));
            listeners.push(active.ids().iter().copied());
        }
        let speakers = listeners.transposed(graph.node_bound());
        let mut roots: Vec<NodeId> = graph.node_ids().filter(|&node| audience.contains(graph, node)).collect();
        rng.shuffle(&mut roots);
        let (mut sets, mut visits) = (Lists::default(), 0);
        // A small graph is sampled well with fewer sets, a large one needs a set for every node.
        let wanted = options.search.work(SETS.min(500 * roots.len() as u64).max(roots.len() as u64));
        for &root in roots.iter().cycle().take(wanted as usize) {
            active.clear();
            active.insert(root);
            spread(&speakers, probability, &mut rng, &mut active);
            sets.push(active.ids().iter().copied());
            visits += active.len() as u64;
            if visits > options.search.work(SET_VISITS) || control.should_stop() {
                break;
            }
        }
        let scale = roots.len() as f64 / sets.len().max(1) as f64;
        Self { probability, audience, listeners, sets: sets.transposed(graph.node_bound()), scale }
    }

    /// The expected spread from the seeds, in all and within each group.
    pub(crate) fn estimate(&self, instance: Instance, seeds: &[NodeId]) -> (f64, Vec<f64>) {
        let Instance { graph, groups, options, .. } = instance;
        let (mut rng, mut active) = (options.search.rng().fork(), Marks::default());
        let (mut by_group, mut sum, mut squares, mut runs, mut visits) =
            (vec![0.0; groups.names.len()], 0.0, 0.0, 0, 0);
        loop {
            active.clear();
            active.extend(seeds.iter().copied());
            spread(&self.listeners, self.probability, &mut rng, &mut active);
            let counted = active.ids().iter().filter(|&&node| self.audience.contains(graph, node));
            let size = counted.inspect(|&&node| groups.of(node).into_iter().for_each(|group| by_group[group] += 1.0));
            let size = size.count() as f64;
            (sum, squares, runs, visits) = (sum + size, squares + size * size, runs + 1, visits + active.len() as u64);
            let is_precise = squares - sum * sum / f64::from(runs) <= (PRECISION * sum).powi(2);
            if (runs >= RUNS.start && is_precise) || runs == RUNS.end || visits > RUN_VISITS {
                let mean = |sum: f64| sum / f64::from(runs);
                return (mean(sum), by_group.into_iter().map(mean).collect());
            }
        }
    }
}
