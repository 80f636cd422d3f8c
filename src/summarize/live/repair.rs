//! Following a change set without searching: counters, matches, thresholds and corrections.

use crate::problem::SolveError;
use crate::store::{ChangeSet, NodeId};
use crate::summarize::choose::Summary;
use crate::summarize::instance::{DegreeChanges, Instance};
use crate::summarize::mine::{Confiner, Watched};
use crate::summarize::pattern::{Condition, Entry, Shape};

/// The state that a repair leaves a summary in.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Repair {
    /// It is valid, with the same selection. So many changes reached the pool.
    Sound(usize),
    /// The pool is current, but the rules or the selection must be searched for again.
    Unsettled(usize),
    /// Only its rules and its selection are of any use, as hints for a new one.
    Spent,
}

/// `most_rows` is as large as the pool may grow.
pub(super) fn repair(
    instance: Instance,
    summary: &mut Summary,
    (changes, moved): (&ChangeSet, &DegreeChanges),
    most_rows: usize,
) -> Result<Repair, SolveError> {
    let Instance { graph, groups, .. } = instance;
    let watched = watched(&summary.choice.entries, &summary.cover.shapes);
    let affected = summary.yardsticks.pool.follow(instance, (changes, moved), &watched)?;
    let is_kept = |node: &NodeId| !changes.removed_nodes.contains(*node) && groups.of_eligible(*node).is_some();
    let mut in_use = summary.choice.entries.iter().flat_map(|entry| &entry.matches).chain(&summary.choice.selected);
    let has_all_nodes = in_use.all(is_kept);
    summary.yardsticks.greedy.retain(is_kept);
    summary.yardsticks.unconstrained.retain(is_kept);
    summary.yardsticks.follow_reaches(instance, changes, &summary.choice.selected);

    let entrants = entrants(instance, summary, affected.ids(), most_rows);
    let pool = &mut summary.yardsticks.pool;
    if pool.rows.len() + entrants.len() > most_rows {
        return Ok(Repair::Spent);
    }
    entrants.iter().for_each(|&node| pool.admit(instance, node));
    groups.included().for_each(|node| pool.want(instance, node));

    let added = changes.added_edges.iter().filter_map(|edge| graph.edge(edge));
    let ends = added.chain(changes.removed_edges.iter().copied()).flat_map(|edge| [edge.src, edge.dst]);
    let edited =
        changes.edited_nodes.iter().flat_map(|node| graph.links(node).iter().map(|link| link.node).chain([node]));
    let wear = pool.rows_of(ends.chain(edited)).count() + entrants.len();
    let (all_hold, any_moved) = refit_rules(instance, summary, affected.ids());
    if !has_all_nodes || !all_hold || !summary.is_fair(instance) {
        let mut rows = vec![0; groups.names.len()];
        summary.pool().rows.iter().for_each(|row| rows[row.group] += 1);
        let has_enough = rows.iter().zip(&groups.bounds).all(|(&rows, bounds)| rows >= bounds.lower);
        return Ok(if has_enough { Repair::Unsettled(wear) } else { Repair::Spent });
    }
    let (cover, described) = summary.cover_and_described();
    if any_moved {
        cover.rebuild(instance, described);
    } else {
        cover.follow(instance, described, changes, &affected);
    }
    Ok(Repair::Sound(wear))
}

fn watched<'a>(entries: &[Entry], shapes: &'a [Shape]) -> Watched<'a> {
    let conditions = entries.iter().flat_map(|entry| &entry.rule.conditions);
    let mut kinds: Vec<usize> =
        conditions.filter_map(|it| if let Condition::Near { kind, .. } = *it { Some(kind) } else { None }).collect();
    kinds.sort_unstable();
    kinds.dedup();
    Watched {
        kinds,
        filters: shapes.iter().flat_map(|shape| &shape.branches).map(|branch| &branch.kind.filter).collect(),
    }
}

/// The nodes that must become rows: they rose above their floor, or a rule that is not sealed matches them.
fn entrants(instance: Instance, summary: &Summary, affected: &[NodeId], most_rows: usize) -> Vec<NodeId> {
    let pool = summary.pool();
    let mut entrants: Vec<NodeId> = affected.iter().copied().filter(|&node| pool.has_risen(instance, node)).collect();
    for entry in summary.choice.entries.iter().filter(|entry| !pool.seals(instance, &entry.rule)) {
        entrants.extend(pool.strays(instance, &entry.rule, affected.iter().copied()).take(most_rows + 1));
    }
    entrants.sort_unstable();
    entrants.dedup();
    entrants
}

/// Moves the thresholds of rules whose matches the affected nodes would change.
/// Says whether every rule has its old matches again, and whether any rule was moved.
fn refit_rules(instance: Instance, summary: &mut Summary, affected: &[NodeId]) -> (bool, bool) {
    let pool = &summary.yardsticks.pool;
    let confiner = Confiner { instance, pool, lasting: true };
    let (mut all_hold, mut any_moved) = (true, false);
    for entry in &mut summary.choice.entries {
        let holds =
            |node| pool.row_of(node).is_some_and(|row| pool.holds(instance.graph, &entry.rule, &pool.rows[row]));
        if affected.iter().any(|node| holds(*node) != entry.matches.binary_search(node).is_ok()) {
            match confiner.refit(&entry.rule, &entry.matches) {
                Some(rule) => (entry.rule, any_moved) = (rule, true),
                None => all_hold = false,
            }
        }
    }
    (all_hold, any_moved)
}
