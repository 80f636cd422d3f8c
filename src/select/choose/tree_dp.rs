//! The paper's dynamic program: which leaves to make sinks, so that all others can send tau through the tree.
//!
//! A cluster's table gives, for each number of labels inside it, the most flow that it can take in from
//! above; a negative entry is flow that it must send out. Tables hold only the counts between the first
//! that works and the first that fills the cluster's boundary, so a pass costs O(nk) at worst.

use crate::problem::SolveError;
use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::select::tree::{ClusterId, Content, Tree};
use crate::store::NodeId;

/// The most that one pass may compute and keep: a long wait against a refusal.
const MOST_STEPS: usize = 2_000_000_000;
const MOST_ENTRIES: usize = 40_000_000;

/// No entries means that the budget is too small.
#[derive(Clone, Debug, Default, PartialEq)]
struct Table {
    fewest: usize,
    intake: Box<[i128]>,
}

/// Every cluster's table at one tau.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Tables {
    pub(crate) tau: Ratio,
    budget: usize,
    tables: Vec<Table>,
}

impl Tables {
    pub(crate) fn new(instance: &Instance, tree: &Tree, tau: Ratio, budget: usize) -> Result<Self, SolveError> {
        let mut tables = Self { tau, budget, tables: Vec::new() };
        tables.recompute(instance, tree, &tree.bottom_up())?;
        Ok(tables)
    }

    /// Recomputes these clusters, which must come children first.
    pub(super) fn recompute(
        &mut self,
        instance: &Instance,
        tree: &Tree,
        clusters: &[ClusterId],
    ) -> Result<(), SolveError> {
        self.tables.resize(tree.clusters.len(), Table::default());
        let mut pass = Pass::new(self.tau, self.budget, clusters.len());
        for &id in clusters {
            let cluster = &tree.clusters[id as usize];
            let (fewest, intake) = match cluster.content {
                Content::Leaf(node) => pass.leaf(supply(instance, node), cluster.boundary),
                Content::Split(children) => {
                    let tables = children.map(|child| &self.tables[child as usize]);
                    pass.split(tables.map(|table| (table.fewest, &*table.intake)), cluster.boundary)?
                }
            };
            self.tables[id as usize] = Table { fewest, intake: intake.into() };
        }
        Ok(())
    }

    /// Whether some labels within the budget reach tau on the tree.
    pub(crate) fn is_feasible(&self, tree: &Tree) -> bool {
        !self.tables[tree.root as usize].intake.is_empty()
    }

    /// The fewest labels that reach tau on the tree, which must be feasible.
    pub(crate) fn labels(&self, tree: &Tree) -> Vec<NodeId> {
        let (mut labels, mut stack) = (Vec::new(), vec![(tree.root, self.tables[tree.root as usize].fewest)]);
        while let Some((id, count)) = stack.pop() {
            match tree.clusters[id as usize].content {
                _ if count == 0 => {}
                Content::Leaf(node) => labels.push(node),
                Content::Split(children) => {
                    let [a, b] = children.map(|child| &self.tables[child as usize]);
                    let extra = count - a.fewest - b.fewest;
                    let shares = extra.saturating_sub(b.intake.len() - 1)..=extra.min(a.intake.len() - 1);
                    let share = shares.max_by_key(|&share| a.intake[share] + b.intake[extra - share]).unwrap_or(0);
                    stack.extend([(children[0], a.fewest + share), (children[1], b.fewest + extra - share)]);
                }
            }
        }
        labels
    }
}

/// Tells whether a tau is feasible without keeping the tables, which is several times faster than making them.
pub(crate) struct Feasibility {
    budget: usize,
    /// Each cluster and its boundary, right after the clusters within it.
    clusters: Vec<(Shape, i64)>,
}

enum Shape {
    Leaf(Option<i64>),
    Split,
}

impl Feasibility {
    pub(crate) fn new(instance: &Instance, tree: &Tree, budget: usize) -> Self {
        let clusters = tree.bottom_up().into_iter().map(|id| &tree.clusters[id as usize]).map(|cluster| {
            let shape = if let Content::Leaf(node) = cluster.content {
                Shape::Leaf(supply(instance, node))
            } else {
                Shape::Split
            };
            (shape, cluster.boundary)
        });
        Self { budget, clusters: clusters.collect() }
    }

    /// [`Tables::is_feasible`] for the tables at `tau`.
    pub(crate) fn at(&self, tau: Ratio) -> Result<bool, SolveError> {
        let mut pass = Pass::new(tau, self.budget, self.clusters.len());
        // For each table that waits for its parent: its fewest labels, and where its entries begin.
        let (mut waiting, mut entries) = (Vec::<(usize, usize)>::new(), Vec::new());
        for (shape, boundary) in &self.clusters {
            let (fewest, intake) = match (shape, &waiting[..]) {
                (Shape::Leaf(importance), _) => pass.leaf(*importance, *boundary),
                (Shape::Split, &[.., a, b]) => {
                    let table = pass.split([(a.0, &entries[a.1..b.1]), (b.0, &entries[b.1..])], *boundary)?;
                    waiting.truncate(waiting.len() - 2);
                    entries.truncate(a.1);
                    table
                }
                (Shape::Split, _) => unreachable!("a cluster comes after its two children"),
            };
            if intake.is_empty() {
                return Ok(false);
            }
            waiting.push((fewest, entries.len()));
            entries.extend_from_slice(intake);
        }
        Ok(true)
    }
}

/// The importance whose flow a node must send, unless it is kept and so a sink already.
fn supply(instance: &Instance, node: NodeId) -> Option<i64> {
    (!instance.is_kept(node)).then(|| instance.importance[node as usize])
}

/// A table that lies elsewhere: the fewest labels, and the intake from that number on.
type TableRef<'a> = (usize, &'a [i128]);

/// Computes the tables of one pass, and refuses one that costs too much.
struct Pass {
    tau: Ratio,
    budget: usize,
    steps: usize,
    entries: usize,
    most_entries: usize,
    sums: Vec<i128>,
}

impl Pass {
    fn new(tau: Ratio, budget: usize, clusters: usize) -> Self {
        Self { tau, budget, steps: 0, entries: 0, most_entries: MOST_ENTRIES + 4 * clusters, sums: Vec::new() }
    }

    fn leaf(&mut self, supply: Option<i64>, boundary: i64) -> TableRef<'_> {
        self.sums.clear();
        self.sums.extend(supply.map(|importance| -self.tau.weight * i128::from(importance)));
        self.sums.push(i128::from(boundary) * self.tau.importance);
        self.clip(0, boundary)
    }

    fn split(&mut self, [a, b]: [TableRef; 2], boundary: i64) -> Result<TableRef<'_>, SolveError> {
        self.steps += a.1.len() * b.1.len();
        if self.steps > MOST_STEPS || self.entries > self.most_entries {
            return Err(SolveError::TooLarge(format!(
                "the tables for {} labels on this graph would take too long; use a smaller --budget",
                self.budget
            )));
        }
        self.sums.clear();
        combine(a.1, b.1, (self.budget + 1).saturating_sub(a.0 + b.0), &mut self.sums);
        Ok(self.clip(a.0 + b.0, boundary))
    }

    /// The part of the sums that the budget and the boundary allow.
    fn clip(&mut self, fewest: usize, boundary: i64) -> TableRef<'_> {
        let (sums, capacity) = (&mut self.sums, i128::from(boundary) * self.tau.importance);
        sums.truncate((self.budget + 1).saturating_sub(fewest));
        sums.truncate(sums.partition_point(|&sum| sum < capacity) + 1);
        if let Some(last) = sums.last_mut() {
            *last = capacity.min(*last);
        }
        let too_few = sums.partition_point(|&sum| sum < -capacity);
        self.entries += sums.len() - too_few;
        (fewest + too_few, &sums[too_few..])
    }
}

/// The first `most` entries of the (max, +) convolution.
fn combine(a: &[i128], b: &[i128], most: usize, sums: &mut Vec<i128>) {
    if a.is_empty() || b.is_empty() {
        return;
    }
    sums.resize(most.min(a.len() + b.len() - 1), i128::MIN);
    let (a, b) = if a.len() <= b.len() { (a, b) } else { (b, a) };
    for (start, &from_a) in a.iter().enumerate().take(most) {
        sums[start..].iter_mut().zip(b).for_each(|(sum, &from_b)| *sum = (*sum).max(from_a + from_b));
    }
}
