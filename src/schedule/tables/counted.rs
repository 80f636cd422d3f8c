//! The paper's DP: at each vertex, the least cost of a subtree for each vector of counts.
//!
//! A vertex's own counts and its children's tables are merged as a balanced tree, so that a label is
//! rounded O(log d) times at a vertex with d children. A merge of tables with p and q labels takes
//! O(pq) steps for each group.

use foldhash::HashMap;

use super::grid::Grid;
use super::merge::{merge_in_pairs, sorted_children};
use crate::problem::Control;
use crate::schedule::instance::demand::Demand;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{Arc, ROOT, Vertex};

/// Marks an empty cell, and the label that leaves a child out.
const NONE: u32 = u32::MAX;
/// Tables with more cells find their labels by hashing, which is slower but needs no array of all cells.
const MOST_CELLS: f64 = 1.6e7;

#[derive(Clone, Debug, Default, PartialEq)]
struct Table {
    /// The members, by axis, in the part of the tree that the table covers.
    present: Vec<u32>,
    /// For each label, a count per axis.
    counts: Vec<u32>,
    costs: Vec<f64>,
    /// For each label, the two that were merged into it. For a child, the first is its own label.
    sources: Vec<[u32; 2]>,
}

impl Table {
    fn push(&mut self, counts: &[u32], cost: f64, sources: [u32; 2]) {
        self.counts.extend_from_slice(counts);
        self.costs.push(cost);
        self.sources.push(sources);
    }

    #[inline]
    fn counts(&self, label: usize) -> &[u32] {
        &self.counts[label * self.present.len()..][..self.present.len()]
    }

    /// The table as its parent sees it: over a link of this cost, or not at all.
    fn seen_over(&self, weight: f64) -> Self {
        let mut seen = Self { present: self.present.clone(), ..Self::default() };
        seen.push(&vec![0; self.present.len()], 0.0, [NONE; 2]);
        for (label, cost) in self.costs.iter().enumerate() {
            seen.push(self.counts(label), cost + weight, [label as u32, NONE]);
        }
        seen
    }
}

/// A vertex's tables: its own, one for each child, and then their merges, the last being the result.
#[derive(Clone, Debug, PartialEq)]
struct VertexTables {
    children: Vec<Vertex>,
    tables: Vec<Table>,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Counted {
    pub(super) grid: Grid,
    by_vertex: HashMap<Vertex, VertexTables>,
}

impl Counted {
    /// The tables of the whole tree, unless `control` says stop.
    pub(crate) fn fill(grid: Grid, tree: &Tree, demand: &Demand, control: &Control) -> Option<Self> {
        let mut counted = Self { grid, by_vertex: HashMap::default() };
        let order = tree.top_down();
        for (done, &vertex) in order.iter().rev().enumerate() {
            if done % 256 == 0 {
                control.report("filling tables", done as u64, order.len() as u64);
            }
            counted.recompute(tree, demand, vertex, control)?;
        }
        Some(counted)
    }

    pub(super) fn forget(&mut self, vertex: Vertex) {
        self.by_vertex.remove(&vertex);
    }

    /// Computes the vertex's tables from its children's, unless `control` says stop.
    pub(super) fn recompute(&mut self, tree: &Tree, demand: &Demand, vertex: Vertex, control: &Control) -> Option<()> {
        let counts = self.grid.counts_of(demand, vertex);
        let mut tables = vec![Table { present: counts.clone(), counts, costs: vec![0.0], sources: vec![[NONE; 2]] }];
        let children = sorted_children(tree, vertex);
        for &child in &children {
            tables.push(self.by_vertex.get(&child)?.tables.last()?.seen_over(tree.weight(child)));
        }
        merge_in_pairs(&mut tables, |a, b| self.merge(a, b, control))?;
        self.by_vertex.insert(vertex, VertexTables { children, tables });
        Some(())
    }

    fn merge(&self, a: &Table, b: &Table, control: &Control) -> Option<Table> {
        let present: Vec<u32> = a.present.iter().zip(&b.present).map(|(a, b)| a + b).collect();
        let axes = self.grid.axes.iter().zip(&present);
        let frames: Vec<_> = axes.map(|(axis, &present)| (axis, axis.span(present).0, axis.side(present))).collect();
        let cells = self.grid.cells(&present);
        let is_dense = cells <= MOST_CELLS.min(16.0 * (a.costs.len() * b.costs.len()) as f64);
        let mut by_cell = vec![NONE; if is_dense { cells as usize } else { 0 }];
        let mut by_buckets: HashMap<Vec<u32>, u32> = HashMap::default();
        let mut sum = vec![0; present.len()];
        let mut merged = Table { present, ..Table::default() };
        for (left, left_cost) in a.costs.iter().enumerate() {
            if left % 64 == 0 && control.should_stop() {
                return None;
            }
            'pairs: for (right, right_cost) in b.costs.iter().enumerate() {
                let mut cell = 0usize;
                let parts = a.counts(left).iter().zip(b.counts(right));
                for ((count, (x, y)), &(axis, least, side)) in sum.iter_mut().zip(parts).zip(&frames) {
                    *count = (x + y).min(axis.cap);
                    if *count < least {
                        continue 'pairs;
                    }
                    let offset = axis.bucket[*count as usize] - axis.bucket[least as usize];
                    cell = cell.wrapping_mul(side).wrapping_add(offset as usize);
                }
                let label = if is_dense {
                    &mut by_cell[cell]
                } else {
                    let buckets = sum.iter().zip(&frames).map(|(&count, frame)| frame.0.bucket[count as usize]);
                    by_buckets.entry(buckets.collect()).or_insert(NONE)
                };
                let (cost, sources) = (left_cost + right_cost, [left as u32, right as u32]);
                if *label == NONE {
                    *label = merged.costs.len() as u32;
                    merged.push(&sum, cost, sources);
                } else if cost < merged.costs[*label as usize] {
                    let label = *label as usize;
                    merged.counts[label * sum.len()..][..sum.len()].copy_from_slice(&sum);
                    (merged.costs[label], merged.sources[label]) = (cost, sources);
                }
            }
        }
        Some(merged)
    }

    /// The links of the cheapest subtree in the tables that has these counts, parents first.
    pub(crate) fn select(&self, tree: &Tree, targets: &[usize]) -> Option<Vec<Arc>> {
        self.select_within(tree, targets, 0.0)
    }

    /// [`Self::select`], but spending up to `budget` on the group that is farthest from its cap.
    pub(crate) fn select_within(&self, tree: &Tree, targets: &[usize], budget: f64) -> Option<Vec<Arc>> {
        let table = self.by_vertex.get(&ROOT)?.tables.last()?;
        let counts = |label: usize| self.grid.axes.iter().zip(table.counts(label));
        let suffices = |&label: &usize| counts(label).all(|(axis, &count)| count as usize >= targets[axis.group]);
        let rank = |label: usize| {
            let share = counts(label).map(|(axis, &count)| f64::from(count) / f64::from(axis.cap)).fold(1.0, f64::min);
            (table.costs[label].max(budget), -share, table.costs[label])
        };
        let best = (0..table.costs.len()).filter(suffices).reduce(|a, b| if rank(b) < rank(a) { b } else { a })?;
        let (mut arcs, mut pending) = (Vec::new(), vec![(ROOT, best as u32)]);
        while let Some((vertex, label)) = pending.pop() {
            let VertexTables { children, tables } = self.by_vertex.get(&vertex)?;
            let mut labels = vec![label; tables.len()];
            for step in (0..children.len()).rev() {
                let merged = children.len() + 1 + step;
                [labels[2 * step], labels[2 * step + 1]] = tables[merged].sources[labels[merged] as usize];
            }
            for (index, &child) in children.iter().enumerate() {
                let [label, _] = tables[index + 1].sources[labels[index + 1] as usize];
                if label != NONE {
                    arcs.push(tree.arc(child));
                    pending.push((child, label));
                }
            }
        }
        Some(arcs)
    }
}
