//! The candidates that the search works on, each a row of neighbour counters.
//!
//! An eligible node is a row if its worth exceeds its group's floor, or if it is wanted for what it would add.
//! The other rows are *decoys*: they stand for the many nodes outside, and the search keeps rules off them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::atomic::{AtomicU32, Ordering};

use rayon::prelude::*;

use super::schema::Schema;
use crate::problem::SolveError;
use crate::store::{ChangeSet, Graph, NodeId};
use crate::summarize::instance::{Audience, DegreeChanges, Instance, Marks, Measure};
use crate::summarize::pattern::{Condition, Filter, Rule, Test};

const NO_ROW: u32 = u32::MAX;
/// A larger pool lets rules reach further down, and slows the search in proportion.
const LEAST_ROWS: usize = 1000;
const ROWS_PER_PLACE: usize = 10;
const MOST_SPARE_ROWS: usize = 4000;
/// The decoys that are drawn evenly from the rest of the graph, so that a rule pays for keeping it out.
const SAMPLED_DECOYS: usize = 100;
/// Marks a node's attribute bits as worked out.
const KNOWN: u32 = 1 << 31;
/// Fewer rows are not worth another thread.
const ROWS_PER_TASK: usize = 256;

/// What the present patterns look at. Between searches, nothing else is kept current.
pub(crate) struct Watched<'a> {
    /// The kinds that rules count.
    pub(crate) kinds: Vec<usize>,
    /// Those of every branch of the shapes.
    pub(crate) filters: Vec<&'a Filter>,
}

pub(crate) struct Row {
    pub(crate) node: NodeId,
    pub(crate) group: usize,
    /// One for each of the schema's kinds.
    pub(crate) counters: Vec<u32>,
    /// The row's term in the upper bound.
    pub(crate) ceiling: f64,
    pub(crate) is_wanted: bool,
}

pub(crate) struct Pool {
    pub(crate) measure: Measure,
    pub(crate) schema: Schema,
    pub(crate) rows: Vec<Row>,
    worths: Vec<f64>,
    floors: Vec<f64>,
    row_of: Vec<u32>,
    /// For each node that was counted as a neighbour, the tests that it passes.
    attr_bits: Vec<AtomicU32>,
    /// Whether all counters are current, and not only the watched ones.
    is_counted: bool,
}

impl Pool {
    /// The nodes that are worth most, the best hubs, and `wanted` whatever their worth.
    pub(crate) fn new(instance: Instance, measure: Measure, worths: Vec<f64>, wanted: &[NodeId]) -> Self {
        let floors = floors(instance, &worths);
        let is_above = |&(node, group): &(NodeId, usize)| worths[node as usize] > floors[group];
        let eligible = || instance.groups.eligible_nodes();
        let mut nodes: Vec<NodeId> = eligible().filter(is_above).map(|(node, _)| node).collect();
        let below = eligible().count() - nodes.len();
        let hubs = if measure.is_coverage() && below > 0 { best_hubs(instance) } else { Vec::new() };
        let sample = eligible().filter(|one| !is_above(one)).step_by(below.div_ceil(SAMPLED_DECOYS).max(1));
        nodes.extend(sample.map(|(node, _)| node));
        nodes.extend(wanted.iter().chain(&hubs));
        nodes.sort_unstable();
        nodes.dedup();
        let schema = Schema::new(instance, &measure, &nodes, wanted);
        let (row_of, attr_bits) = (vec![NO_ROW; worths.len()], worths.iter().map(|_| AtomicU32::new(0)).collect());
        let mut pool = Self { measure, schema, rows: Vec::new(), worths, floors, row_of, attr_bits, is_counted: false };
        nodes.into_iter().for_each(|node| _ = pool.add_row(instance, node));
        pool.count_all(instance);
        wanted.iter().chain(&hubs).for_each(|&node| pool.want(instance, node));
        pool
    }

    #[inline]
    pub(crate) fn row_of(&self, node: NodeId) -> Option<usize> {
        Some(self.row_of[node as usize]).filter(|&row| row != NO_ROW).map(|row| row as usize)
    }

    pub(crate) fn worth(&self, node: NodeId) -> f64 {
        self.worths[node as usize]
    }

    /// Negative if all of the group's eligible nodes are rows.
    pub(crate) fn floor(&self, group: usize) -> f64 {
        self.floors[group]
    }

    pub(crate) fn is_decoy(&self, row: &Row) -> bool {
        !row.is_wanted && self.worth(row.node) <= self.floors[row.group]
    }

    /// Makes an eligible node a row, unless it is one.
    pub(crate) fn admit(&mut self, instance: Instance, node: NodeId) {
        if let Some(row) = self.add_row(instance, node) {
            self.rows[row].counters = self.count(instance, node);
        }
    }

    /// The new row, which has no counters yet.
    fn add_row(&mut self, instance: Instance, node: NodeId) -> Option<usize> {
        let group = instance.groups.of_eligible(node).filter(|_| self.row_of(node).is_none())?;
        self.row_of[node as usize] = self.rows.len() as u32;
        self.rows.push(Row { node, group, counters: Vec::new(), ceiling: self.worth(node), is_wanted: false });
        Some(self.rows.len() - 1)
    }

    /// Makes every counter current, as a search needs.
    pub(crate) fn count_all(&mut self, instance: Instance) {
        if !std::mem::replace(&mut self.is_counted, true) {
            let rows = self.rows.par_iter().with_min_len(ROWS_PER_TASK);
            let counted: Vec<Vec<u32>> = rows.map(|row| self.count(instance, row.node)).collect();
            self.rows.iter_mut().zip(counted).for_each(|(row, counters)| row.counters = counters);
        }
    }

    /// Makes an eligible node a row that is no decoy.
    pub(crate) fn want(&mut self, instance: Instance, node: NodeId) {
        self.admit(instance, node);
        if let Some(row) = self.row_of(node) {
            self.rows[row].is_wanted = true;
        }
    }

    /// The nodes of these rows, ascending.
    pub(crate) fn nodes(&self, rows: impl IntoIterator<Item = u32>) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> = rows.into_iter().map(|row| self.rows[row as usize].node).collect();
        nodes.sort_unstable();
        nodes
    }

    /// The rows of those nodes that have one.
    pub(crate) fn rows_of(&self, nodes: impl IntoIterator<Item = NodeId>) -> impl Iterator<Item = u32> {
        nodes.into_iter().filter_map(|node| Some(self.row_of(node)? as u32))
    }

    fn dismiss(&mut self, node: NodeId) {
        let Some(row) = self.row_of(node) else { return };
        self.rows.swap_remove(row);
        self.row_of[node as usize] = NO_ROW;
        if let Some(moved) = self.rows.get(row) {
            self.row_of[moved.node as usize] = row as u32;
        }
    }

    pub(crate) fn holds(&self, graph: &Graph, rule: &Rule, row: &Row) -> bool {
        let is_counted = |condition: &Condition| match *condition {
            Condition::Near { kind, count } => row.counters[kind] >= count,
            Condition::Has(_) => true,
        };
        rule.conditions.iter().all(is_counted)
            && graph.node_label(row.node) == rule.label
            && rule.probes().all(|probe| probe.passes(graph, row.node))
    }

    /// The rows that the rule matches, as ascending nodes.
    pub(crate) fn matches(&self, graph: &Graph, rule: &Rule) -> Vec<NodeId> {
        let mut nodes: Vec<NodeId> =
            self.rows.iter().filter(|row| self.holds(graph, rule, row)).map(|row| row.node).collect();
        nodes.sort_unstable();
        nodes
    }

    /// Whether the rule demands more worth than any node outside has, and so matches rows only.
    pub(crate) fn seals(&self, instance: Instance, rule: &Rule) -> bool {
        let demanded = match self.measure {
            Measure::Coverage(audience) => {
                let counts = rule.leaves(&self.schema.kinds).into_iter().filter(|(kind, _)| !kind.is_triangle());
                let listeners = counts.filter(|(kind, _)| !kind.tie.outgoing && audience.has_label(kind.tie.label));
                listeners.map(|(_, count)| f64::from(count)).sum()
            }
            Measure::Sum(attr) => rule.probes().fold(0.0, |least, probe| match probe.test {
                Test::AtLeast(limit) if probe.attr == attr => limit.max(least),
                _ => least,
            }),
            Measure::Cascade(_) | Measure::Custom(_) => 0.0,
        };
        let only_group = rule.probes().find_map(|probe| match &probe.test {
            Test::Is(name) if instance.groups.attrs == [probe.attr] && instance.groups.banded.is_none() => Some(name),
            _ => None,
        });
        let mut floors = self.floors.iter().zip(&instance.groups.names);
        floors.all(|(&floor, name)| demanded > floor || only_group.is_some_and(|only| only != name))
    }

    /// Those of `nodes` that the rule matches, and that are eligible but not rows.
    pub(crate) fn strays(
        &self,
        instance: Instance,
        rule: &Rule,
        nodes: impl Iterator<Item = NodeId>,
    ) -> impl Iterator<Item = NodeId> {
        let least_degree = rule.least_degree(&self.schema.kinds);
        nodes.filter(move |&node| {
            instance.graph.links(node).len() >= least_degree
                && instance.groups.of_eligible(node).is_some()
                && self.row_of(node).is_none()
                && rule.holds(instance, &self.schema.kinds, node)
        })
    }

    /// Brings worths, rows and the watched counters up to date. Gives the nodes that may have gained or lost a neighbour
    /// of a watched kind, or were edited. The caller admits those of them that now exceed their floor.
    pub(crate) fn follow(
        &mut self,
        instance: Instance,
        (changes, moved): (&ChangeSet, &DegreeChanges),
        watched: &Watched,
    ) -> Result<Marks, SolveError> {
        let Instance { graph, groups, .. } = instance;
        self.worths.resize(graph.node_bound(), 0.0);
        self.row_of.resize(graph.node_bound(), NO_ROW);
        self.attr_bits.resize_with(graph.node_bound(), AtomicU32::default);
        self.is_counted = false;
        self.floors.resize(groups.names.len(), f64::NEG_INFINITY);
        for node in changes.removed_nodes.iter().chain(&changes.edited_nodes) {
            self.attr_bits[node as usize] = AtomicU32::default();
            if changes.removed_nodes.contains(node) || groups.of_eligible(node).is_none() {
                self.dismiss(node);
            }
        }
        let affected = self.affected(instance, changes, moved, watched);
        for &node in affected.ids() {
            self.worths[node as usize] = self.measure.worth(instance, node)?;
            let Some((row, group)) = self.row_of(node).zip(groups.of(node)) else { continue };
            self.rows[row].group = group;
            for &kind in &watched.kinds {
                self.rows[row].counters[kind] = self.schema.kinds[kind].count(instance, node);
            }
            if self.measure.summed().is_some() {
                self.rows[row].ceiling = self.worth(node);
            }
        }
        if let Measure::Coverage(audience) = self.measure {
            // A new edge adds at most one listener to a row, and so does a neighbour's new label.
            let added = changes.added_edges.iter().filter_map(|edge| graph.edge(edge));
            let ends =
                added.flat_map(|edge| [edge.dst, edge.src].into_iter().take(if graph.is_directed() { 1 } else { 2 }));
            let relabelled = changes.edited_nodes.iter().filter(|_| audience != Audience::EVERYONE);
            for node in ends.chain(relabelled.flat_map(|node| graph.links(node)).map(|link| link.node)) {
                if let Some(row) = self.row_of(node) {
                    self.rows[row].ceiling += 1.0;
                }
            }
        }
        Ok(affected)
    }

    /// Whether the node should be a row for its worth, and is none.
    pub(crate) fn has_risen(&self, instance: Instance, node: NodeId) -> bool {
        let exceeds = |group: usize| self.worth(node) > self.floors[group];
        self.row_of(node).is_none() && instance.groups.of_eligible(node).is_some_and(exceeds)
    }

    fn affected(&self, instance: Instance, changes: &ChangeSet, moved: &DegreeChanges, watched: &Watched) -> Marks {
        let Instance { graph, degrees, .. } = instance;
        let around = |node: NodeId| graph.links(node).iter().map(|link| link.node);
        let mut affected = Marks::default();
        affected.extend(moved.ends.ids().iter().copied().chain(&changes.removed_nodes).chain(&changes.added_nodes));
        affected.extend(changes.edited_nodes.iter().flat_map(|node| around(node).chain([node])));
        let filters =
            || watched.kinds.iter().map(|&kind| &self.schema.kinds[kind].filter).chain(watched.filters.iter().copied());
        for &(node, old) in &moved.own {
            if filters().any(|filter| filter.admits_degree(old) != filter.admits_degree(degrees.of(node))) {
                affected.extend(around(node));
            }
        }
        let steady_rows = self.rows.iter().filter(|row| !moved.ends.contains(row.node));
        let mut row_degrees: Vec<u32> = steady_rows.map(|row| degrees.of(row.node)).collect();
        row_degrees.sort_unstable();
        let watches_hubs = filters().any(|filter| *filter == Filter::Hub);
        for &(node, [old, new]) in moved.best_neighbor.iter().take_while(|_| watches_hubs) {
            // A neighbour with a degree in between became this node's hub, or ceased to. Only rows care if it ceased.
            let between = old.min(new)..old.max(new);
            let first_row = row_degrees.get(row_degrees.partition_point(|&degree| degree < between.start));
            if new < old || first_row.is_some_and(|degree| between.contains(degree)) {
                affected.extend(around(node).filter(|&other| between.contains(&degrees.of(other))));
            }
        }
        if filters().any(|filter| matches!(filter, Filter::Triangle { .. })) {
            let added = changes.added_edges.iter().filter_map(|edge| graph.edge(edge));
            for edge in added.chain(changes.removed_edges.iter().copied()) {
                affected.extend(around(std::cmp::min_by_key(edge.src, edge.dst, |&end| graph.links(end).len())));
            }
        }
        affected
    }

    fn count(&self, instance: Instance, node: NodeId) -> Vec<u32> {
        self.schema.count(instance, node, |other| {
            // Threads that meet here store the same value.
            let cached = &self.attr_bits[other as usize];
            if cached.load(Ordering::Relaxed) == 0 {
                cached.store(KNOWN | self.schema.attr_bits(instance.graph, other), Ordering::Relaxed);
            }
            cached.load(Ordering::Relaxed) & !KNOWN
        })
    }
}

/// The rows that a group needs for rules to have a choice.
fn rows_needed(instance: Instance, group: usize) -> usize {
    2 * instance.groups.room(group, instance.options.size) + 8
}

/// Of each group, the nodes that are the best-connected neighbour of most listeners.
fn best_hubs(instance: Instance) -> Vec<NodeId> {
    let Instance { graph, groups, degrees, options, .. } = instance;
    let audience = Audience::new(graph, options);
    let mut best: Vec<BinaryHeap<Reverse<(usize, NodeId)>>> = vec![BinaryHeap::new(); groups.names.len()];
    for (node, group) in groups.eligible_nodes() {
        let is_full = best[group].len() == rows_needed(instance, group);
        let to_beat = best[group].peek().filter(|_| is_full).map_or(0, |least| least.0.0);
        if graph.links(node).len() > to_beat {
            let count = audience.of(graph, node).filter(|&listener| degrees.is_hub(node, listener)).count();
            if count > to_beat {
                best[group].push(Reverse((count, node)));
                is_full.then(|| best[group].pop());
            }
        }
    }
    best.into_iter().flatten().map(|Reverse((_, node))| node).collect()
}

/// The value that `rank` others precede in descending order, or minus infinity.
fn ranked(values: &mut [f64], rank: usize) -> f64 {
    if rank < values.len() { *values.select_nth_unstable_by(rank, |a, b| b.total_cmp(a)).1 } else { f64::NEG_INFINITY }
}

/// One floor for all, lowered where it would leave a group too few rows or part equal nodes needlessly.
fn floors(instance: Instance, worths: &[f64]) -> Vec<f64> {
    let (groups, places) = (instance.groups, instance.places());
    let rows = (ROWS_PER_PLACE * places).min(2 * places + MOST_SPARE_ROWS).max(LEAST_ROWS);
    let mut by_group = vec![Vec::new(); groups.names.len()];
    groups.eligible_nodes().for_each(|(node, group)| by_group[group].push(worths[node as usize]));
    let mut best = Vec::new();
    for values in &mut by_group {
        ranked(values, rows);
        best.extend(values.iter().take(rows + 1));
    }
    let common = ranked(&mut best, rows);
    let floor = |(group, values): (usize, &mut Vec<f64>)| {
        let needed = rows_needed(instance, group);
        let floor = ranked(values, needed).min(common);
        let tied = values.iter().filter(|&&value| value == floor).count();
        if tied > needed + 3 * rows / groups.names.len() {
            return floor;
        }
        values.iter().copied().filter(|&value| value < floor).fold(f64::NEG_INFINITY, f64::max)
    };
    let unseen = |group: usize| groups.unseen.as_ref().map_or(f64::NEG_INFINITY, |unseen| unseen.worths[group]);
    by_group.iter_mut().enumerate().map(|(group, values)| floor((group, values)).max(unseen(group))).collect()
}
