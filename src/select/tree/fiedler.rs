//! A sparse cut by a sweep along the Fiedler vector, the Laplacian's second eigenvector.
//!
//! The vector comes from a fixed number of inverse iterations, each by conjugate gradients, so a cut
//! costs O(m + n log n). An unconverged vector mixes the lowest eigenvectors, which sweeps about as well.

use super::subgraph::Subgraph;

/// Together these trade time against a vector that sweeps to a sparser cut.
const INVERSE_ITERATIONS: usize = 3;
const GRADIENT_STEPS: usize = 20;

/// The side of each node of a connected graph. Each side has at least `least` nodes.
pub(super) fn bisect(graph: &Subgraph, least: usize, rng: &mut fastrand::Rng) -> Vec<bool> {
    let degrees: Vec<f64> =
        (0..graph.len()).map(|node| graph.arcs_of(node).iter().map(|arc| f64::from(arc.1)).sum()).collect();
    // Nodes are in breadth-first order. That slope is the long wave which few steps could not build up.
    let mut vector: Vec<f64> = (0..graph.len()).map(|node| rng.f64() + node as f64 / graph.len() as f64).collect();
    for _ in 0..INVERSE_ITERATIONS {
        normalize(&mut vector);
        vector = solve(graph, &degrees, vector);
    }
    let mut order: Vec<usize> = (0..graph.len()).collect();
    order.sort_by(|&a, &b| vector[a].total_cmp(&vector[b]));
    sweep(graph, &order, least)
}

/// The sparsest cut between a prefix of `order` and the rest.
fn sweep(graph: &Subgraph, order: &[usize], least: usize) -> Vec<bool> {
    let mut sides = vec![false; graph.len()];
    let (mut cut, mut best) = (0.0, (f64::INFINITY, least));
    for (count, &node) in (1..=graph.len() - least).zip(order) {
        sides[node] = true;
        let signed = |&(other, weight): &(u32, f32)| f64::from(if sides[other as usize] { -weight } else { weight });
        cut += graph.arcs_of(node).iter().map(signed).sum::<f64>();
        let sparsity = cut / count.min(graph.len() - count) as f64;
        if count >= least && sparsity < best.0 {
            best = (sparsity, count);
        }
    }
    order[best.1..].iter().for_each(|&node| sides[node] = false);
    sides
}

/// Approaches the `x` with `Lx = residual`, preconditioned by the degrees.
fn solve(graph: &Subgraph, degrees: &[f64], mut residual: Vec<f64>) -> Vec<f64> {
    let (mut solution, mut image) = (vec![0.0; graph.len()], vec![0.0; graph.len()]);
    let mut scaled: Vec<f64> = residual.iter().zip(degrees).map(|(residual, degree)| residual / degree).collect();
    let mut direction = scaled.clone();
    let mut error = dot(&residual, &scaled);
    let negligible = error * 1e-6;
    for _ in 0..GRADIENT_STEPS {
        for (node, image) in image.iter_mut().enumerate() {
            let around =
                graph.arcs_of(node).iter().map(|&(other, weight)| f64::from(weight) * direction[other as usize]);
            *image = degrees[node] * direction[node] - around.sum::<f64>();
        }
        let step = error / dot(&direction, &image);
        if error <= negligible || !step.is_finite() {
            break;
        }
        for node in 0..graph.len() {
            solution[node] += step * direction[node];
            residual[node] -= step * image[node];
            scaled[node] = residual[node] / degrees[node];
        }
        let before = std::mem::replace(&mut error, dot(&residual, &scaled));
        let momentum = error / before;
        direction.iter_mut().zip(&scaled).for_each(|(direction, scaled)| *direction = scaled + momentum * *direction);
    }
    solution
}

/// Removes the constant part, which is the first eigenvector, and scales to length 1.
fn normalize(vector: &mut [f64]) {
    let mean = vector.iter().sum::<f64>() / vector.len() as f64;
    vector.iter_mut().for_each(|entry| *entry -= mean);
    let length = dot(vector, vector).sqrt().max(f64::MIN_POSITIVE);
    vector.iter_mut().for_each(|entry| *entry /= length);
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
