//! A cluster's Laplacian, laid out for many products with it.
//!
//! Rows are in order of length, and a few at a time are interleaved and padded to the longest. So a product
//! has several sums in flight, and loops whose lengths the processor can predict.

use std::cmp::Reverse;

use rayon::prelude::*;

use super::subgraph::Subgraph;

/// So many rows are interleaved.
const LANES: usize = 4;
/// A thread takes so many groups of rows at a time: enough to be worth waking it.
const GROUPS_PER_TASK: usize = 2048;

/// One entry of each row of a group.
#[derive(Clone, Copy, Default)]
struct Entries {
    columns: [u32; LANES],
    weights: [f32; LANES],
}

/// Its vectors go by row, not by node.
pub(super) struct Laplacian {
    /// The node of each row.
    pub(super) nodes: Vec<u32>,
    pub(super) degrees: Vec<f64>,
    /// Where each group's entries begin, and where the last one's end.
    starts: Vec<usize>,
    entries: Vec<Entries>,
}

impl Laplacian {
    pub(super) fn new(graph: &Subgraph) -> Self {
        let arcs_of = |node: u32| graph.arcs_of(node as usize);
        let mut nodes: Vec<u32> = (0..graph.len() as u32).collect();
        nodes.sort_by_key(|&node| Reverse(arcs_of(node).len()));
        let mut rows = vec![0; nodes.len()];
        (0..).zip(&nodes).for_each(|(row, &node)| rows[node as usize] = row);
        let mut starts = Vec::with_capacity(nodes.len() / LANES + 2);
        let mut entries = Vec::with_capacity(graph.arcs.len() / LANES + arcs_of(nodes[0]).len());
        for group in nodes.chunks(LANES) {
            let start = entries.len();
            starts.push(start);
            entries.resize(start + arcs_of(group[0]).len(), Entries::default());
            for (lane, &node) in group.iter().enumerate() {
                for (entry, &(other, weight)) in entries[start..].iter_mut().zip(arcs_of(node)) {
                    (entry.columns[lane], entry.weights[lane]) = (rows[other as usize], weight);
                }
            }
        }
        starts.push(entries.len());
        let degrees = nodes.iter().map(|&node| arcs_of(node).iter().map(|arc| f64::from(arc.1)).sum()).collect();
        Self { nodes, degrees, starts, entries }
    }

    pub(super) fn multiply(&self, vector: &[f64], image: &mut [f64]) {
        if image.len() <= GROUPS_PER_TASK * LANES {
            return self.multiply_from(0, vector, image);
        }
        let tasks = image.par_chunks_mut(GROUPS_PER_TASK * LANES).enumerate();
        tasks.for_each(|(task, image)| self.multiply_from(task * GROUPS_PER_TASK, vector, image));
    }

    /// Fills `image` with the part of the product that begins at a group.
    fn multiply_from(&self, group: usize, vector: &[f64], image: &mut [f64]) {
        let around = |bounds: &[usize]| -> [f64; LANES] {
            self.entries[bounds[0]..bounds[1]].iter().fold([0.0; LANES], |mut sums, Entries { columns, weights }| {
                for lane in 0..LANES {
                    sums[lane] += f64::from(weights[lane]) * vector[columns[lane] as usize];
                }
                sums
            })
        };
        let (whole, rest) = image.as_chunks_mut::<LANES>();
        let mut groups = self.starts[group..].windows(2).map(around);
        whole.iter_mut().zip(groups.by_ref()).for_each(|(image, sums)| *image = sums);
        if !rest.is_empty() {
            rest.iter_mut().zip(groups.flatten()).for_each(|(image, sum)| *image = sum);
        }
        let own = self.degrees[group * LANES..].iter().zip(&vector[group * LANES..]);
        image.iter_mut().zip(own).for_each(|(image, (degree, entry))| *image = degree * entry - *image);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::algo::flow::Network;

    #[test]
    fn the_product_is_that_of_the_definition() {
        let mut rng = fastrand::Rng::with_seed(1);
        for nodes in [2, 3, 4, 5, 50, GROUPS_PER_TASK * LANES + 7] {
            let mut network = Network::default();
            network.grow(nodes);
            for node in (1..nodes as u32).flat_map(|node| [node; 2]) {
                network.set_weight(node, rng.u32(..node), 1 << rng.u8(..4));
            }
            let graph = Subgraph::whole(&network);
            let laplacian = Laplacian::new(&graph);
            let value = |node: u32| f64::from(node * node % 17);
            let vector: Vec<f64> = laplacian.nodes.iter().copied().map(value).collect();
            let mut image = vec![f64::NAN; nodes];
            laplacian.multiply(&vector, &mut image);
            for (&node, found) in laplacian.nodes.iter().zip(image) {
                let flows = graph.arcs_of(node as usize).iter();
                let sum: f64 = flows.map(|&(other, weight)| f64::from(weight) * (value(node) - value(other))).sum();
                assert_eq!(found, sum);
            }
        }
    }
}
