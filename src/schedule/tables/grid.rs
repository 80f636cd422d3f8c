//! The shape of the DP's tables, and what filling them would take.

use foldhash::HashMap;

use super::merge::{merge_in_pairs, sorted_children};
use crate::schedule::instance::demand::{Demand, Group};
use crate::schedule::network::Vertex;
use crate::schedule::network::tree::Tree;

/// One side of every table: the count of one group.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Axis {
    pub(super) group: Group,
    /// Higher counts are stored as this.
    pub(super) cap: u32,
    /// How many members can be left out in all. A label that leaves out more is not kept.
    slack: u32,
    /// By count. Of labels in the same buckets, the cheapest stands for all.
    pub(super) bucket: Vec<u32>,
}

impl Axis {
    /// The least and greatest count worth keeping, for a part of the tree with so many members.
    pub(super) fn span(&self, present: u32) -> (u32, u32) {
        (present.saturating_sub(self.slack).min(self.cap), present.min(self.cap))
    }

    pub(super) fn side(&self, present: u32) -> usize {
        let (least, most) = self.span(present);
        (self.bucket[most as usize] - self.bucket[least as usize]) as usize + 1
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Grid {
    pub(super) axes: Vec<Axis>,
}

/// Upper bounds on what the DP does on one tree.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Estimate {
    /// Counts added, over all pairs of labels.
    pub(crate) work: f64,
    pub(crate) bytes: f64,
    /// The most merges, on a way from a leaf to the root, in which two counts can share a bucket.
    pub(crate) roundings: u32,
}

/// What an estimate knows of one table.
#[derive(Clone)]
struct TableSize {
    present: Vec<u32>,
    labels: f64,
    roundings: u32,
}

/// The work and the memory of a table, however small.
const TABLE_OVERHEAD: f64 = 200.0;

impl Grid {
    /// An axis for each group with a cap above 0. Counts within a factor of `1 + epsilon` share a bucket.
    pub(crate) fn new(caps: &[usize], epsilon: f64) -> Self {
        let axis = |(group, &cap): (Group, &usize)| {
            let (mut first, mut bucket) = (0, vec![0]);
            for count in 1..=cap {
                let opens = count as f64 > first as f64 * (1.0 + epsilon);
                first = if opens { count } else { first };
                bucket.push(bucket[count - 1] + u32::from(opens));
            }
            Axis { group, cap: cap as u32, slack: u32::MAX, bucket }
        };
        Self { axes: caps.iter().enumerate().filter(|(_, cap)| **cap > 0).map(axis).collect() }
    }

    /// Drops the labels that cannot lead to `targets` on this tree. The tables then suit no tree with more members.
    #[must_use]
    pub(crate) fn aimed_at(mut self, targets: &[usize], tree: &Tree, demand: &Demand) -> Self {
        let totals = demand.tally(tree.vertices().iter().copied());
        for axis in &mut self.axes {
            axis.slack = totals[axis.group].saturating_sub(targets[axis.group]) as u32;
        }
        self
    }

    /// Whether the labels that lead to these needs are all kept, on a tree with so many members.
    pub(crate) fn has_slack(&self, need: &[usize], totals: &[usize]) -> bool {
        self.axes.iter().all(|axis| totals[axis.group].saturating_sub(need[axis.group]) <= axis.slack as usize)
    }

    /// Keeps labels that leave out one part in so many more, for a tree that will gain members.
    #[must_use]
    pub(crate) fn loosened(mut self, parts: u32) -> Self {
        self.axes.iter_mut().for_each(|axis| axis.slack = axis.slack.saturating_add(axis.slack.div_ceil(parts)));
        self
    }

    /// Whether counts up to these can be told apart.
    pub(crate) fn covers(&self, need: &[usize]) -> bool {
        let covered = self.axes.iter().filter(|axis| (1..=axis.cap as usize).contains(&need[axis.group]));
        covered.count() == need.iter().filter(|&&need| need > 0).count()
    }

    /// The vertex's own counts.
    pub(super) fn counts_of(&self, demand: &Demand, vertex: Vertex) -> Vec<u32> {
        self.axes.iter().map(|axis| u32::from(demand.groups_of(vertex).contains(&axis.group))).collect()
    }

    /// The number of cells in a table over so many members.
    pub(super) fn cells(&self, present: &[u32]) -> f64 {
        self.axes.iter().zip(present).map(|(axis, &present)| axis.side(present) as f64).product()
    }

    /// Goes through the DP's merges with the sizes of the tables in place of the tables.
    pub(crate) fn estimate(&self, tree: &Tree, demand: &Demand) -> Estimate {
        let floor = (tree.vertices().len() * self.axes.len()) as f64;
        let mut estimate = Estimate { work: floor, bytes: 8.0 * floor, roundings: 0 };
        if floor > 1e8 {
            return Estimate { bytes: 32.0 * floor, ..estimate };
        }
        let mut sizes: HashMap<Vertex, TableSize> = HashMap::default();
        for vertex in tree.top_down().into_iter().rev() {
            let mut items = vec![TableSize { present: self.counts_of(demand, vertex), labels: 1.0, roundings: 0 }];
            for child in sorted_children(tree, vertex) {
                items.extend(sizes.remove(&child).map(|size| TableSize { labels: size.labels + 1.0, ..size }));
            }
            merge_in_pairs(&mut items, |a, b| Some(self.merged_size(a, b, &mut estimate)));
            for item in &items {
                estimate.work += TABLE_OVERHEAD;
                estimate.bytes += TABLE_OVERHEAD + item.labels * (16 + 4 * self.axes.len()) as f64;
                estimate.roundings = estimate.roundings.max(item.roundings);
            }
            sizes.extend(items.pop().map(|size| (vertex, size)));
        }
        estimate
    }

    fn merged_size(&self, a: &TableSize, b: &TableSize, estimate: &mut Estimate) -> TableSize {
        let present: Vec<u32> = a.present.iter().zip(&b.present).map(|(a, b)| a + b).collect();
        let rounds = self.axes.iter().zip(&present).any(|(axis, &present)| {
            let most = present.min(axis.cap);
            axis.bucket[most as usize] < most
        });
        estimate.work += a.labels * b.labels * self.axes.len() as f64;
        let labels = (a.labels * b.labels).min(self.cells(&present));
        TableSize { present, labels, roundings: a.roundings.max(b.roundings) + u32::from(rounds) }
    }
}
