//! Theorem 4: dynamic programming over the count vectors that shortest paths reach.
//!
//! Takes the shortest-path DAG, and offers the incumbent a fair path if there is one. For each node the
//! table holds the vectors of its paths to the target. A vector is one integer with a digit for each
//! dimension, so adding a node adds a constant, and a set of vectors is a sorted list of runs of
//! consecutive integers. With c groups that is O(m n^(c-1)) for rules on differences and O(m n^c)
//! otherwise, but with two groups a node seldom has more than a few runs.

use std::ops::Range;

use super::budget::{Budget, Limit};
use super::incumbent::Incumbent;
use crate::path::instance::{Membership, Rules, spread};
use crate::path::reduce::Subgraph;

/// The first and last of some consecutive keys.
type Run = (i64, i64);

/// [`Limit::Memory`] also stands for a table that cannot be laid out at all.
pub(crate) fn search(
    subgraph: &Subgraph,
    rules: &Rules,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    let order = target_first(subgraph).ok_or(Limit::Memory)?;
    let layout = Layout::new(subgraph, rules, &order).ok_or(Limit::Memory)?;
    let table = Table::fill(subgraph, &layout, &order, budget)?;
    let mut most_even = None;
    for key in table.runs(subgraph.source).iter().flat_map(|&(first, last)| first..=last) {
        budget.spend(rules.group_count())?;
        let counts = layout.counts(key);
        if rules.accept(&counts) {
            let spread = spread(&counts);
            most_even = Some(most_even.map_or((spread, key), |best: (usize, i64)| best.min((spread, key))));
        }
    }
    if let Some((_, key)) = most_even {
        incumbent.offer_from(
            subgraph,
            &table.trace(subgraph, &layout, key),
            subgraph.to_target[subgraph.source as usize],
        );
    }
    Ok(())
}

/// The nodes, each after all that it has arcs to. `None` if edges too short to register form a cycle.
fn target_first(subgraph: &Subgraph) -> Option<Vec<u32>> {
    let mut waiting = vec![0u32; subgraph.node_count()];
    subgraph.nodes().flat_map(|node| subgraph.arcs(node)).for_each(|&(next, _)| waiting[next as usize] += 1);
    let mut order: Vec<u32> = subgraph.nodes().filter(|&node| waiting[node as usize] == 0).collect();
    for done in 0..subgraph.node_count() {
        for &(next, _) in subgraph.arcs(*order.get(done)?) {
            waiting[next as usize] -= 1;
            if waiting[next as usize] == 0 {
                order.push(next);
            }
        }
    }
    order.reverse();
    Some(order)
}

/// How vectors become keys. There is a digit for each group but the last.
///
/// With `differences`, a digit is that group's count less the last group's, counted from the middle
/// of its range. Otherwise it is the count, and above all digits stands the total.
struct Layout {
    differences: bool,
    radices: Vec<i64>,
    /// The key of the empty path.
    origin: i64,
    /// What a node of each group adds to a key.
    shifts: Vec<i64>,
}

impl Layout {
    /// `None` if keys would overflow.
    fn new(subgraph: &Subgraph, rules: &Rules, order: &[u32]) -> Option<Self> {
        let (fewest, most) = grouped_node_range(subgraph, order);
        // With a fixed total, counts tell as much as differences, and leave no gaps between keys.
        let differences = rules.sees_only_differences() && fewest < most;
        let (&last, others) = subgraph.available.split_last()?;
        let below_zero = if differences { last.min(most) as i64 } else { 0 };
        let radices: Vec<i64> = others.iter().map(|&size| below_zero + size.min(most) as i64 + 1).collect();
        let (mut shifts, mut place) = (Vec::new(), 1i64);
        for &radix in &radices {
            shifts.push(place);
            place = place.checked_mul(radix)?;
        }
        place.checked_mul(most as i64 + 2)?;
        let every_digit: i64 = shifts.iter().sum();
        if differences {
            shifts.push(-every_digit);
        } else {
            shifts.push(0);
            shifts.iter_mut().for_each(|shift| *shift += place);
        }
        Some(Self { differences, radices, origin: below_zero * every_digit, shifts })
    }

    fn shift(&self, membership: Membership) -> i64 {
        membership.map_or(0, |group| self.shifts[group])
    }

    /// The counts of a key; with `differences`, all raised by the same amount.
    fn counts(&self, mut key: i64) -> Vec<usize> {
        let mut counts = Vec::with_capacity(self.shifts.len());
        for radix in &self.radices {
            counts.push((key % radix) as usize);
            key /= radix;
        }
        let middle = self.radices.first().map_or(0, |radix| self.origin % radix);
        counts.push(if self.differences { middle as usize } else { key as usize - counts.iter().sum::<usize>() });
        counts
    }
}

/// The fewest and the most grouped nodes on a path from the source.
fn grouped_node_range(subgraph: &Subgraph, order: &[u32]) -> (usize, usize) {
    let mut ranges = vec![(0, 0); subgraph.node_count()];
    for &node in order {
        let onward = subgraph.arcs(node).iter().map(|&(next, _)| ranges[next as usize]);
        let (fewest, most) = onward.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or_default();
        let own = usize::from(subgraph.membership[node as usize].is_some());
        ranges[node as usize] = (fewest + own, most + own);
    }
    ranges[subgraph.source as usize]
}

struct Table {
    runs: Vec<Run>,
    of_node: Vec<Range<usize>>,
}

impl Table {
    fn fill(subgraph: &Subgraph, layout: &Layout, order: &[u32], budget: &mut Budget) -> Result<Self, Limit> {
        let mut table = Self { runs: Vec::new(), of_node: vec![0..0; subgraph.node_count()] };
        let mut onward: Vec<Run> = Vec::new();
        for &node in order {
            onward.clear();
            onward.extend((node == subgraph.target).then_some((layout.origin, layout.origin)));
            for &(next, _) in subgraph.arcs(node) {
                onward.extend_from_slice(table.runs(next));
            }
            budget.spend(onward.len())?;
            budget.hold((table.runs.len() + onward.len()) * size_of::<Run>())?;
            // The stable sort merges the sorted lists that it is given.
            onward.sort();
            onward.dedup_by(|later, run| {
                let touches = later.0 <= run.1 + 1;
                if touches {
                    run.1 = run.1.max(later.1);
                }
                touches
            });
            let (start, shift) = (table.runs.len(), layout.shift(subgraph.membership[node as usize]));
            table.runs.extend(onward.iter().map(|&(first, last)| (first + shift, last + shift)));
            table.of_node[node as usize] = start..table.runs.len();
        }
        Ok(table)
    }

    fn runs(&self, node: u32) -> &[Run] {
        &self.runs[self.of_node[node as usize].clone()]
    }

    fn contains(&self, node: u32, key: i64) -> bool {
        let runs = self.runs(node);
        runs.get(runs.partition_point(|run| run.1 < key)).is_some_and(|run| run.0 <= key)
    }

    /// A path with one of the source's keys.
    fn trace(&self, subgraph: &Subgraph, layout: &Layout, mut key: i64) -> Vec<u32> {
        let onward = |&node: &u32| {
            key -= layout.shift(subgraph.membership[node as usize]);
            subgraph.arcs(node).iter().map(|&(next, _)| next).find(|&next| self.contains(next, key))
        };
        std::iter::successors(Some(subgraph.source), onward).collect()
    }
}
