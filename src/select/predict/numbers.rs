//! Numbers by harmonic interpolation: each unknown one is the weighted mean of its neighbours'.

use super::component::Component;
use super::laplacian::Laplacian;

/// The digits of the known values' range that are kept: passes against precision.
const DIGITS: i32 = 7;

/// A number for every node, given those of some.
pub(super) fn interpolate(graph: &Component, known: &[Option<f64>]) -> Vec<f64> {
    let least = known.iter().flatten().copied().fold(f64::INFINITY, f64::min);
    let most = known.iter().flatten().copied().fold(least, f64::max);
    if least == most {
        return vec![least; graph.len()];
    }
    let scaled = |node: usize| known[node].map_or(0.0, |value| (value - least) / (most - least));
    let pull = |node| graph.arcs(node).map(|(other, weight)| weight * scaled(other)).sum();
    let laplacian = Laplacian::new(graph, |node| known[node].is_some());
    let solution = laplacian.solve((0..graph.len()).map(pull).collect(), 0.1f64.powi(DIGITS + 2));
    let per_unit = 10f64.powi(DIGITS - (most - least).log10().floor() as i32);
    let rounded = |value: f64| Some((value * per_unit).round() / per_unit).filter(|value| value.is_finite());
    let unscaled = solution.into_iter().map(|share| least + share * (most - least));
    unscaled.map(|value| rounded(value).unwrap_or(value).clamp(least, most)).collect()
}
