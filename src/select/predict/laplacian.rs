//! Solving `Lx = b` for a component's Laplacian, with some nodes held at 0.
//!
//! Conjugate gradients, preconditioned by the approximate Gaussian elimination of Kyng and Sachdeva: a
//! node's neighbours are joined by a random tree in place of a clique. That is exact on paths and trees,
//! and elsewhere leaves a few dozen passes, whatever the diameter or the range of the weights.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::component::Component;

/// A guard against rounding that stalls the iteration.
const MOST_PASSES: usize = 500;

/// An eliminated node: its total weight at that time, and where its neighbours end in `shares`.
struct Pivot {
    node: u32,
    weight: f64,
    end: usize,
}

pub(super) struct Laplacian<'a> {
    graph: &'a Component,
    pivots: Vec<Pivot>,
    /// Each pivot's neighbours that are not held, with their share of its weight.
    shares: Vec<(u32, f64)>,
}

impl<'a> Laplacian<'a> {
    /// Eliminates the nodes that are not held, the one with the fewest edges first. Some node must be held.
    pub(super) fn new(graph: &'a Component, is_held: impl Fn(usize) -> bool) -> Self {
        // All held nodes are one, which has no list and is never eliminated.
        let ground = graph.len() as u32;
        let end = |node: usize| if is_held(node) { ground } else { node as u32 };
        let free = || (0..graph.len()).filter(|&node| !is_held(node));
        let mut lists: Vec<Vec<(u32, f64)>> = vec![Vec::new(); graph.len()];
        free().for_each(|node| lists[node] = graph.arcs(node).map(|(other, weight)| (end(other), weight)).collect());
        let mut degrees: Vec<usize> = lists.iter().map(Vec::len).chain([0]).collect();
        let mut queue: BinaryHeap<_> = free().map(|node| Reverse((degrees[node], node as u32))).collect();
        let (mut is_gone, mut rng) = (vec![false; graph.len() + 1], fastrand::Rng::with_seed(1));
        let mut laplacian = Self { graph, pivots: Vec::new(), shares: Vec::new() };
        while let Some(Reverse((degree, node))) = queue.pop() {
            if degree != degrees[node as usize] || std::mem::replace(&mut is_gone[node as usize], true) {
                continue;
            }
            let mut star = std::mem::take(&mut lists[node as usize]);
            star.retain(|&(other, _)| !is_gone[other as usize]);
            for &(other, _) in star.iter().filter(|arc| arc.0 != ground) {
                degrees[other as usize] -= 1;
            }
            merge_parallel(&mut star);
            let weight = sample_clique(&star, &mut rng, |a, b, weight| {
                for (from, to) in [(a, b), (b, a)].into_iter().filter(|ends| ends.0 != ground) {
                    lists[from as usize].push((to, weight));
                    degrees[from as usize] += 1;
                }
            });
            for &(other, own) in star.iter().filter(|arc| arc.0 != ground) {
                laplacian.shares.push((other, own / weight));
                queue.push(Reverse((degrees[other as usize], other)));
            }
            laplacian.pivots.push(Pivot { node, weight, end: laplacian.shares.len() });
        }
        laplacian
    }

    /// The `x` that is 0 at the held nodes and has `Lx = residual` at the others, to about `tolerance`
    /// times its greatest entry.
    pub(super) fn solve(&self, mut residual: Vec<f64>, tolerance: f64) -> Vec<f64> {
        let (mut solution, mut image) = (vec![0.0; residual.len()], vec![0.0; residual.len()]);
        let mut error = self.precondition(&residual);
        let (mut direction, mut energy) = (error.clone(), dot(&residual, &error));
        for _ in 0..MOST_PASSES {
            for (node, image) in image.iter_mut().enumerate() {
                *image =
                    self.graph.arcs(node).map(|(other, weight)| weight * (direction[node] - direction[other])).sum();
            }
            let step = energy / dot(&direction, &image);
            if !step.is_finite() {
                break;
            }
            solution.iter_mut().zip(&direction).for_each(|(entry, direction)| *entry += step * direction);
            residual.iter_mut().zip(&image).for_each(|(entry, image)| *entry -= step * image);
            error = self.precondition(&residual);
            if greatest(&error) <= tolerance * greatest(&solution) {
                break;
            }
            let before = std::mem::replace(&mut energy, dot(&residual, &error));
            direction.iter_mut().zip(&error).for_each(|(entry, error)| *entry = error + energy / before * *entry);
        }
        solution
    }

    fn precondition(&self, residual: &[f64]) -> Vec<f64> {
        let shares = |index: usize| {
            let start = index.checked_sub(1).map_or(0, |before| self.pivots[before].end);
            self.shares[start..self.pivots[index].end].iter().map(|&(other, share)| (other as usize, share))
        };
        let (mut loads, mut solution) = (residual.to_vec(), vec![0.0; residual.len()]);
        for (index, pivot) in self.pivots.iter().enumerate() {
            let load = loads[pivot.node as usize];
            shares(index).for_each(|(other, share)| loads[other] += share * load);
        }
        for (index, &Pivot { node, weight, .. }) in self.pivots.iter().enumerate().rev() {
            let around: f64 = shares(index).map(|(other, share)| share * solution[other]).sum();
            solution[node as usize] = loads[node as usize] / weight + around;
        }
        solution
    }
}

/// Leaves each neighbour once, the heaviest first.
fn merge_parallel(star: &mut Vec<(u32, f64)>) {
    star.sort_by_key(|arc| arc.0);
    star.dedup_by(|next, first| {
        first.1 += if next.0 == first.0 { next.1 } else { 0.0 };
        next.0 == first.0
    });
    star.sort_by(|a, b| b.1.total_cmp(&a.1));
}

/// Joins each neighbour to a heavier one, so that the tree's expectation is the clique. Returns the star's weight.
fn sample_clique(star: &[(u32, f64)], rng: &mut fastrand::Rng, mut join: impl FnMut(u32, u32, f64)) -> f64 {
    let mut total = 0.0;
    let sums = Vec::from_iter(star.iter().map(|arc| {
        total += arc.1;
        total
    }));
    for (index, &(node, weight)) in star.iter().enumerate().skip(1) {
        let drawn = rng.f64() * sums[index - 1];
        let heavier = sums[..index - 1].partition_point(|&sum| sum <= drawn);
        join(node, star[heavier].0, weight * (sums[index - 1] / total));
    }
    total
}

fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}

fn greatest(vector: &[f64]) -> f64 {
    vector.iter().fold(0.0, |most, entry| entry.abs().max(most))
}
