//! A sparse cut as the best of several METIS bisections, whose target sizes are spaced geometrically.

mod ffi;

use self::ffi::{CsrGraph, Idx};
use super::subgraph::Subgraph;

/// METIS adds weights in 32 bits.
const TOTAL_WEIGHT: f64 = 5e8;
/// A side may be this many thousandths larger than its target: sparser cuts against the size asked for.
const IMBALANCE: Idx = 200;

/// The side of each node of a connected graph, if some cut had at least `least` nodes on each.
pub(super) fn bisect(graph: &Subgraph, least: usize, samples: usize, rng: &mut fastrand::Rng) -> Option<Vec<bool>> {
    let starts: Vec<Idx> = graph.starts.iter().map(|&start| Idx::try_from(start).ok()).collect::<Option<_>>()?;
    let ends: Vec<Idx> = graph.arcs.iter().map(|arc| arc.0 as Idx).collect();
    let scale = TOTAL_WEIGHT / graph.arcs.iter().map(|arc| f64::from(arc.1)).sum::<f64>();
    let weights: Vec<Idx> = graph.arcs.iter().map(|arc| ((f64::from(arc.1) * scale) as Idx).max(1)).collect();
    let csr = CsrGraph::new(starts, ends, weights)?;
    let smallest = least.max(2) as f64 / graph.len() as f64;
    let cuts = (0..samples).filter_map(|sample| {
        let share = (0.5 * (2.0 * smallest).powf(sample as f64 / samples as f64)) as f32;
        let (cut, sides) = csr.bisect(share, IMBALANCE, rng.i32(0..))?;
        let size = sides.iter().filter(|&&side| side).count();
        let smaller = size.min(graph.len() - size);
        (smaller >= least).then(|| (f64::from(cut) / smaller as f64, sides))
    });
    cuts.min_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, sides)| sides)
}
