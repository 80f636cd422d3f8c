//! A sparse cut by a sweep along the Fiedler vector, the Laplacian's second eigenvector.
//!
//! The vector comes from a fixed number of inverse iterations, each by conjugate gradients, so a cut
//! costs O(m + n log n). An unconverged vector mixes the lowest eigenvectors, which sweeps about as well.
//! So what is left after a lopsided cut goes on from its parent's vector, which holds the next ones already.

use super::laplacian::Laplacian;
use super::subgraph::{Cut, Subgraph};

/// Together these trade time against a vector that sweeps to a sparser cut.
const INVERSE_ITERATIONS: usize = 3;
const GRADIENT_STEPS: usize = 20;
/// So much of a fresh start is added to an inherited vector, which may have lost some waves. More drowns it.
const FRESH_SHARE: f64 = 0.1;

/// Cuts a connected graph. Each side has at least `least` nodes.
pub(super) fn bisect(graph: &Subgraph, least: usize, rng: &mut fastrand::Rng) -> Cut {
    let laplacian = Laplacian::new(graph);
    // Nodes are in breadth-first order. That slope is the long wave which few steps could not build up.
    let start = |&node: &u32| rng.f64() + f64::from(node) / graph.len() as f64;
    let (mut by_row, mut iterations): (Vec<f64>, _) = (laplacian.nodes.iter().map(start).collect(), INVERSE_ITERATIONS);
    if !graph.inherited.is_empty() {
        let mut inherited: Vec<f64> = laplacian.nodes.iter().map(|&node| graph.inherited[node as usize]).collect();
        normalize(&mut inherited);
        normalize(&mut by_row);
        by_row.iter_mut().zip(inherited).for_each(|(fresh, old)| *fresh = old + FRESH_SHARE * *fresh);
        iterations = 1;
    }
    for _ in 0..iterations {
        normalize(&mut by_row);
        by_row = solve(&laplacian, by_row);
    }
    let mut vector = vec![0.0; graph.len()];
    laplacian.nodes.iter().zip(by_row).for_each(|(&node, entry)| vector[node as usize] = entry);
    let mut order: Vec<(f64, usize)> = vector.iter().copied().zip(0..).collect();
    order.sort_by(|a, b| a.0.total_cmp(&b.0));
    let order: Vec<usize> = order.into_iter().map(|(_, node)| node).collect();
    Cut { sides: sweep(graph, &order, least), vector }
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
fn solve(laplacian: &Laplacian, mut residual: Vec<f64>) -> Vec<f64> {
    let degrees = &laplacian.degrees;
    let (mut solution, mut image) = (vec![0.0; degrees.len()], vec![0.0; degrees.len()]);
    let mut scaled: Vec<f64> = residual.iter().zip(degrees).map(|(residual, degree)| residual / degree).collect();
    let mut direction = scaled.clone();
    let mut error = dot(&residual, &scaled);
    let negligible = error * 1e-6;
    for _ in 0..GRADIENT_STEPS {
        if error <= negligible {
            break;
        }
        laplacian.multiply(&direction, &mut image);
        let step = error / dot(&direction, &image);
        if !step.is_finite() {
            break;
        }
        solution.iter_mut().zip(&direction).for_each(|(solution, direction)| *solution += step * direction);
        for ((residual, scaled), (image, degree)) in residual.iter_mut().zip(&mut scaled).zip(image.iter().zip(degrees))
        {
            *residual -= step * image;
            *scaled = *residual / degree;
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

/// In several lanes, since one sum would wait for each addition.
fn dot(a: &[f64], b: &[f64]) -> f64 {
    let [(a, a_rest), (b, b_rest)] = [a, b].map(<[f64]>::as_chunks::<8>);
    let mut lanes = [0.0; 8];
    for (a, b) in a.iter().zip(b) {
        (0..8).for_each(|lane| lanes[lane] += a[lane] * b[lane]);
    }
    a_rest.iter().zip(b_rest).map(|(a, b)| a * b).chain(lanes).sum()
}
