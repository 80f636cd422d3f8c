//! The live view.
//!
//! A refresh does the least that keeps the summary fair, truthful and good:
//! 1. It recounts what the rules count, in the rows that the changes affect. If no rule's matches change, that is all.
//! 2. It moves thresholds so that each rule keeps its matches.
//! 3. If that fails, or the utility has slipped against the upper bound, it searches the pool from the
//!    present rules, with a bonus for the present members. Under `--method online`, Inc-FGS takes this step
//!    instead, whenever its swaps change the list or a rule fails.
//! 4. If the pool no longer reflects the graph, it builds a new one, which takes time linear in the nodes.

mod drift;
mod repair;

use self::drift::Drift;
use self::repair::{Repair, repair};
use super::choose::{Budget, Pass, Request, Summary};
use super::instance::{DegreeChanges, Degrees, Groups, Instance, Measure};
use super::{Changes, Method, Options, Solution, describe};
use crate::problem::{Control, Live, Outcome, SolveError, turnover};
use crate::store::{ChangeSet, Graph, NodeId};

pub(crate) struct View {
    options: Options,
    population: Option<(Groups, Degrees)>,
    /// Absent while no selection is fair, and for `--evaluate`.
    summary: Option<Summary>,
    evaluated: Option<Solution>,
    memory: Memory,
}

/// What outlives a summary. It goes by name, as ids do not outlive a fresh start.
#[derive(Default)]
struct Memory {
    drift: Drift,
    /// The selection and the rules as last reported.
    members: Vec<String>,
    rules: Vec<String>,
    /// The nodes that Inc-FGS holds, in the order in which they came.
    held: Option<Vec<String>>,
}

fn names(graph: &Graph, nodes: &[NodeId]) -> Vec<String> {
    nodes.iter().map(|&node| graph.name(node).to_owned()).collect()
}

fn find_all(graph: &Graph, names: &[String]) -> Vec<NodeId> {
    names.iter().filter_map(|name| graph.find_node(name)).collect()
}

impl Memory {
    /// Brings a summary up to the instance, or makes one.
    fn update(
        &mut self,
        instance: Instance,
        mut summary: Option<Summary>,
        changes: Option<(&ChangeSet, &DegreeChanges)>,
    ) -> Result<Summary, SolveError> {
        let graph = instance.graph;
        if let Some(summary) = summary.take_if(|_| changes.is_some_and(|(changes, _)| changes.is_empty())) {
            return Ok(summary);
        }
        let (measure, size) = (Measure::new(instance)?, graph.node_count() + graph.edge_count());
        let count = changes.map_or(size, |(changes, _)| changes.len());
        let repaired = match (&mut summary, changes) {
            (Some(summary), Some(changes)) if 2 * count <= size && measure.continues(&summary.pool().measure) => {
                repair(instance, summary, changes, self.drift.most_rows())?
            }
            _ => Repair::Spent,
        };
        let wear = if let Repair::Sound(wear) | Repair::Unsettled(wear) = repaired { Some(wear) } else { None };
        self.drift.note_changes(count, wear);
        let pass = (instance.options.method == Method::Online)
            .then(|| self.stream(instance, &measure, summary.as_ref(), changes));
        let (members, mut budget) = (find_all(graph, &self.members), self.drift.budget(count));

        if let Some(mut current) = summary.take_if(|_| repaired != Repair::Spent) {
            let is_held = |pass: &Pass| {
                let selected = &current.choice.selected;
                pass.held.len() + instance.groups.included().count() == selected.len()
                    && pass.held.iter().all(|node| selected.binary_search(node).is_ok())
            };
            if matches!(repaired, Repair::Sound(_))
                && pass.as_ref().is_none_or(is_held)
                && !self.drift.has_slipped(instance, &current)
            {
                return Ok(current);
            }
            if instance.options.method != Method::NodesFirst && !self.drift.wants_new_pool(graph) {
                let rules = current.choice.entries.iter().map(|entry| entry.rule.clone()).collect();
                current.search(instance, Request { budget, rules, members: &members, pass: pass.as_ref() });
                // Where exceptions are not the method's price, new ones may mean that the pool has gone stale.
                if pass.is_some()
                    || instance.options.steady
                    || current.choice.exception_count() <= self.drift.exceptions
                {
                    self.drift.note_search(instance, &current);
                    return Ok(current);
                }
            }
            summary = Some(current);
        }
        if summary.is_none() {
            budget.work = budget.work.max(Budget::ONCE.work / 3);
        }
        let request = Request { budget, rules: Vec::new(), members: &members, pass: pass.as_ref() };
        let summary = Summary::new(instance, measure, request, summary.filter(|_| changes.is_some()))?;
        self.drift.note_build(graph, &summary);
        self.drift.note_search(instance, &summary);
        Ok(summary)
    }

    /// The online method's pass: over all nodes at first, and then over those that the changes affect.
    fn stream(
        &mut self,
        instance: Instance,
        measure: &Measure,
        summary: Option<&Summary>,
        changes: Option<(&ChangeSet, &DegreeChanges)>,
    ) -> Pass {
        let graph = instance.graph;
        let pass = match (self.held.as_deref().map(|held| find_all(graph, held)), summary.zip(changes)) {
            (None, _) => Pass::run(instance, measure),
            (Some(held), None) => Pass::resume(instance, measure, &held, graph.node_ids()),
            (Some(held), Some((summary, (changes, moved)))) => {
                let affected =
                    moved.ends.ids().iter().copied().chain(&changes.added_nodes).chain(&changes.edited_nodes);
                // A loss may open a place to a node that was turned down before. The pool serves as the buckets.
                let has_losses = !changes.removed_edges.is_empty()
                    || !changes.removed_nodes.is_empty()
                    || !changes.edited_nodes.is_empty();
                let buckets = summary.pool().rows.iter().filter(|_| has_losses).map(|row| row.node);
                Pass::resume(instance, measure, &held, affected.chain(buckets))
            }
        };
        self.held = Some(names(graph, &pass.held));
        pass
    }

    /// Reports another selection and other rules than the last.
    fn show(&mut self, members: Vec<String>, rules: Vec<String>) -> Changes {
        let ((entered, left), (patterns_entered, patterns_left)) =
            (turnover(&self.members, &members), turnover(&self.rules, &rules));
        (self.members, self.rules) = (members, rules);
        Changes { entered, left, patterns_entered, patterns_left }
    }
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;

    fn new(options: Options) -> Self {
        Self { options, population: None, summary: None, evaluated: None, memory: Memory::default() }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        let options = &self.options;
        let (mut population, summary) = (self.population.take(), self.summary.take());
        let moved = population.as_mut().zip(changes).and_then(|((groups, degrees), changes)| {
            groups.follow(graph, options, changes).then(|| degrees.follow(graph, changes))
        });
        let (groups, degrees) = self.population.insert(match population.filter(|_| moved.is_some()) {
            Some(followed) => followed,
            None => (Groups::new(graph, options)?, Degrees::new(graph)),
        });
        let instance = Instance { graph, groups, degrees, options, control };
        let (mut members, mut rules) = (Vec::new(), Vec::new());
        if let Some(saved) = &options.evaluate {
            let solution = self.evaluated.insert(describe::evaluate(instance, saved)?);
            members.clone_from(&solution.selected);
            rules.extend(solution.patterns.iter().map(|pattern| pattern.rule.clone()));
        } else if groups.obstacle(graph, options).is_none() {
            let summary = self.summary.insert(self.memory.update(instance, summary, changes.zip(moved.as_ref()))?);
            members = names(graph, &summary.choice.selected);
            let kinds = &summary.pool().schema.kinds;
            rules.extend(summary.choice.entries.iter().map(|entry| describe::rule(graph, kinds, &entry.rule)));
        }
        Ok(self.memory.show(members, rules))
    }

    fn withdraw(&mut self) -> Changes {
        self.memory.show(Vec::new(), Vec::new())
    }

    fn outcome(&self, graph: &Graph, full: bool) -> Outcome<Solution> {
        let Some((groups, degrees)) = &self.population else {
            return Outcome::Unknown("the view has not seen the graph yet".into());
        };
        let instance = Instance { graph, groups, degrees, options: &self.options, control: &Control::new() };
        match (&self.summary, &self.evaluated) {
            (Some(summary), _) => Outcome::Solved(describe::solution(instance, summary, full)),
            (_, Some(solution)) if full => Outcome::Solved(solution.clone()),
            (_, Some(solution)) => Outcome::Solved(Solution { corrections: None, expansion: None, ..solution.clone() }),
            _ => Outcome::Infeasible(groups.obstacle(graph, &self.options).unwrap_or_default()),
        }
    }
}
