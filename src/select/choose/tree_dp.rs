//! The paper's dynamic program: which leaves to make sinks, so that all others can send tau through the tree.
//!
//! A cluster's table gives, for each number of labels inside it, the most flow that it can take in from
//! above; a negative entry is flow that it must send out. Tables hold only the counts between the first
//! that works and the first that fills the cluster's boundary, so a pass costs O(nk) at worst.

use crate::problem::{Control, SolveError};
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
    fn recompute(&mut self, instance: &Instance, tree: &Tree, clusters: &[ClusterId]) -> Result<(), SolveError> {
        self.tables.resize(tree.clusters.len(), Table::default());
        let (mut steps, mut entries, mut sums) = (0, 0, Vec::new());
        for &id in clusters {
            let cluster = &tree.clusters[id as usize];
            let capacity = i128::from(cluster.boundary) * self.tau.importance;
            sums.clear();
            let mut fewest = 0;
            match cluster.content {
                Content::Leaf(node) if instance.is_kept(node) => sums.push(capacity),
                Content::Leaf(node) => {
                    sums.extend([-self.tau.weight * i128::from(instance.importance[node as usize]), capacity]);
                }
                Content::Split(children) => {
                    let [a, b] = children.map(|child| &self.tables[child as usize]);
                    fewest = a.fewest + b.fewest;
                    steps += a.intake.len() * b.intake.len();
                    if steps > MOST_STEPS || entries > MOST_ENTRIES + 4 * clusters.len() {
                        return Err(SolveError::TooLarge(format!(
                            "the tables for {} labels on this graph would take too long; use a smaller --budget",
                            self.budget
                        )));
                    }
                    combine(&a.intake, &b.intake, (self.budget + 1).saturating_sub(fewest), &mut sums);
                }
            }
            sums.truncate((self.budget + 1).saturating_sub(fewest));
            sums.truncate(sums.partition_point(|&sum| sum < capacity) + 1);
            let too_few = sums.partition_point(|&sum| sum < -capacity);
            let intake: Box<[i128]> = sums[too_few..].iter().map(|&sum| sum.min(capacity)).collect();
            entries += intake.len();
            self.tables[id as usize] = Table { fewest: fewest + too_few, intake };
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

/// The first `most` entries of the (max, +) convolution.
fn combine(a: &[i128], b: &[i128], most: usize, sums: &mut Vec<i128>) {
    if a.is_empty() || b.is_empty() {
        return;
    }
    sums.resize(most.min(a.len() + b.len() - 1), i128::MIN);
    for (start, &from_a) in a.iter().enumerate().take(most) {
        sums[start..].iter_mut().zip(b).for_each(|(sum, &from_b)| *sum = (*sum).max(from_a + from_b));
    }
}

/// Tables on either side of the best tau on the tree. Those below give labels; the tau above is a bound.
///
/// Both exist if the budget covers every component but not every node.
#[derive(Debug)]
pub(crate) struct Bracket {
    pub(crate) below: Tables,
    pub(crate) above: Tables,
    /// How many of the tables on both sides were computed by the last call.
    pub(crate) recomputed: usize,
}

impl Bracket {
    /// Gallops away from `start`, then bisects until the two are within the factor `width`.
    pub(crate) fn around(
        instance: &Instance,
        tree: &Tree,
        start: Tables,
        width: f64,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let (budget, goes_up) = (start.budget, start.is_feasible(tree));
        let (mut near, mut factor, recomputed) = (start, width, 2 * tree.clusters.len());
        let mut bracket = loop {
            let tau = near.tau.times(if goes_up { factor } else { 1.0 / factor });
            let far = Tables::new(instance, tree, tau, budget)?;
            match (goes_up, far.is_feasible(tree)) {
                (true, false) => break Self { below: near, above: far, recomputed },
                (false, true) => break Self { below: far, above: near, recomputed },
                _ => (near, factor) = (far, factor.powi(4)),
            }
        };
        let steps = (factor.min(1e40).ln() / width.ln()).log2().round() as u64;
        for step in (0..steps).take_while(|_| !control.should_stop()) {
            control.report("choosing on the tree", step, steps);
            let tau = Ratio::near((bracket.below.tau.value() * bracket.above.tau.value()).sqrt());
            let middle = Tables::new(instance, tree, tau, budget)?;
            let side = if middle.is_feasible(tree) { &mut bracket.below } else { &mut bracket.above };
            *side = middle;
        }
        Ok(bracket)
    }

    /// Recomputes the tables above the tree's edits, and moves only if the best tau has left the bracket.
    pub(crate) fn follow(
        mut self,
        instance: &Instance,
        tree: &mut Tree,
        width: f64,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let stale = tree.take_stale();
        self.below.recompute(instance, tree, &stale)?;
        self.above.recompute(instance, tree, &stale)?;
        match (self.below.is_feasible(tree), self.above.is_feasible(tree)) {
            (true, false) => Ok(Self { recomputed: 2 * stale.len(), ..self }),
            (false, _) => Self::around(instance, tree, self.below, width, control),
            (true, true) => Self::around(instance, tree, self.above, width, control),
        }
    }
}
