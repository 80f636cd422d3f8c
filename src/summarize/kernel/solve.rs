//! From the shards to an answer.

use super::candidates::{Candidates, Sizing, challengers};
use super::confirm::confirm_rules;
use super::graph::Vocabulary;
use super::sampled::count_omitted;
use super::shards::Shards;
use crate::problem::{Control, Outcome, SolveError, turnover};
use crate::store::{Graph, NodeId};
use crate::summarize::choose::{Budget, Request, Summary};
use crate::summarize::instance::{Instance, Measure};
use crate::summarize::{Changes, Options, Solution, check_names, describe};

/// How often the kernel may grow by what the shards find. Each time costs a whole search, and few need any.
const MOST_REPEATS: usize = 3;
/// A view searches from its present rules, which takes less than from none. More finds better ones sooner.
const REFRESH: Budget = Budget { work: Budget::ONCE.work / 6, lasting: true };

/// What a view keeps from one kernel to the next.
#[derive(Default)]
pub(crate) struct Memory {
    /// Where the next search starts. The rules' ids hold in any kernel of the same vocabulary.
    members: Vec<String>,
    last: Option<(Vocabulary, Summary)>,
    /// Whether the last answer owes something to an earlier one.
    has_history: bool,
    /// The selection and the rules as last reported.
    shown: [Vec<String>; 2],
}

impl Memory {
    /// Makes the next answer that of a solve from scratch, and says whether the last was another.
    pub(crate) fn start_over(&mut self) -> bool {
        (self.members, self.last) = (Vec::new(), None);
        std::mem::take(&mut self.has_history)
    }

    /// Reports an answer, or that there is none.
    pub(crate) fn show(&mut self, solution: Option<&Solution>) -> Changes {
        if solution.is_none() {
            self.start_over();
        }
        let lists = |own: &Solution| [own.selected.clone(), own.patterns.iter().map(|one| one.rule.clone()).collect()];
        let before = std::mem::replace(&mut self.shown, solution.map(lists).unwrap_or_default());
        let [(entered, left), (patterns_entered, patterns_left)] =
            [0, 1].map(|list| turnover(&before[list], &self.shown[list]));
        Changes { entered, left, patterns_entered, patterns_left }
    }
}

/// The full answer. With a view's `memory` it keeps to the last one as far as that serves.
pub(crate) fn solve(
    shards: &mut dyn Shards,
    options: &Options,
    sizing: Sizing,
    memory: Option<&mut Memory>,
    control: &Control,
) -> Result<Outcome<Solution>, SolveError> {
    let outline = shards.fetch(&[]);
    check_nodes(options, &outline.graph, memory.is_some())?;
    let groups = outline.groups(options, std::iter::empty())?;
    if memory.is_none() {
        check_names(options, &outline.graph)?;
    }
    if let Some(reason) = groups.obstacle(&outline.graph, options) {
        return Ok(Outcome::Infeasible(reason));
    }
    let mut no_memory = Memory::default();
    let memory = memory.unwrap_or(&mut no_memory);
    memory.has_history = !memory.members.is_empty();
    let last = memory.last.take().filter(|(words, _)| memory.has_history && *words == outline.vocabulary);
    let candidates = Candidates::nominate(shards, &groups, options, sizing, &memory.members);
    let (solution, summary) = search(shards, options, candidates, (&memory.members, last.map(|last| last.1)), control)?;
    (memory.members, memory.last) = (solution.selected.clone(), Some((outline.vocabulary, summary)));
    Ok(Outcome::Solved(solution))
}

/// The usual message would list the kernel's nodes as if they were all.
fn check_nodes(options: &Options, graph: &Graph, is_view: bool) -> Result<(), SolveError> {
    let optional = options
        .exclude
        .iter()
        .map(|name| (name, "--exclude"))
        .chain(options.explain.iter().map(|name| (name, "--explain")));
    let mut named = options.include.iter().map(|name| (name, "--include")).chain(optional.filter(|_| !is_view));
    named.find(|(name, _)| graph.find_node(name).is_none()).map_or(Ok(()), |(name, option)| {
        Err(SolveError::Missing(format!("the graph has no node {name:?}, which {option} names")))
    })
}

/// Solves on the candidates' kernel, and again for as long as the shards find nodes that it should have had.
fn search(
    shards: &mut dyn Shards,
    options: &Options,
    mut candidates: Candidates,
    (members, mut before): (&[String], Option<Summary>),
    control: &Control,
) -> Result<(Solution, Summary), SolveError> {
    let (budget, mut repeats) = (if members.is_empty() { Budget::ONCE } else { REFRESH }, 0..MOST_REPEATS);
    loop {
        control.report("gathering the kernel", 0, 1);
        let listed = candidates.list(options);
        let kernel = shards.fetch(&listed);
        let (graph, groups) = (&kernel.graph, &kernel.groups(options, listed.iter().map(|one| one.name.as_str()))?);
        tracing::debug!(
            "the kernel has {} candidates, {} nodes and {} edges",
            listed.len(),
            graph.node_count(),
            graph.edge_count()
        );
        let instance = Instance { graph, groups, degrees: &kernel.true_degrees(), options, control };
        let sampled = listed.iter().filter(|one| one.share < 1.0).filter_map(|one| graph.find_node(&one.name));
        let sampled: Vec<NodeId> = sampled.collect();
        let members: Vec<NodeId> = members.iter().filter_map(|name| graph.find_node(name)).collect();

        let request = Request { budget, rules: Vec::new(), members: &members, pass: None };
        let mut summary = Summary::new(instance, Measure::new(instance)?, request, before.take())?;
        let mut newcomers = confirm_rules(shards, instance, &mut summary, &sampled);
        if repeats.next().is_some() && !control.should_stop() {
            // A rule that a sampled candidate matches only by its other edges can be mended only with those.
            let is_sampled = |name: &str| graph.find_node(name).is_some_and(|node| sampled.contains(&node));
            candidates.samples &= !newcomers.iter().any(|stray| is_sampled(&stray.name));
            newcomers.extend(challengers(shards, instance, &summary));
            if !newcomers.is_empty() {
                candidates.add(newcomers);
                before = Some(summary);
                continue;
            }
        }
        let mut solution = describe::solution(instance, &summary, true);
        if !sampled.is_empty() {
            let Some(omitted) = count_omitted(shards, instance, &summary, &sampled) else {
                candidates.samples = false;
                continue;
            };
            omitted.add_to(&mut solution, instance, &summary);
        }
        return Ok((solution, summary));
    }
}
