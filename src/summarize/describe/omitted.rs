//! Completing an answer by the edges that a kernel lacks: those of the candidates whose neighbours it only samples.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::notes;
use super::selection::compression_ratio;
use crate::summarize::Solution;
use crate::summarize::choose::Summary;
use crate::summarize::instance::Instance;
use crate::summarize::pattern::Shape;

/// The sets of nodes whose reach an answer speaks of.
#[derive(Clone, Copy)]
pub(crate) enum Selection {
    Chosen,
    Greedy,
    Unconstrained,
    AllSampled,
}

impl Selection {
    pub(crate) const ALL: [Self; 4] = [Self::Chosen, Self::Greedy, Self::Unconstrained, Self::AllSampled];

    pub(crate) fn bit(self) -> u8 {
        1 << self as u8
    }
}

/// What one shard has of those edges, or all have.
#[derive(Debug, Default, Serialize, Deserialize)]
pub(crate) struct Omitted {
    /// Those at selected nodes, the corrections among them, and their part of the accumulated loss.
    pub(crate) edges: usize,
    pub(crate) corrections: Vec<Vec<String>>,
    pub(crate) loss: usize,
    /// For each sampled candidate, those that lead to a listener.
    pub(crate) worths: BTreeMap<String, usize>,
    /// The nodes outside the kernel that each [`Selection`] reaches.
    pub(crate) reached: [usize; Selection::ALL.len()],
    /// Those of the chosen one, by group.
    pub(crate) reached_by_group: BTreeMap<String, usize>,
}

impl Omitted {
    pub(crate) fn merge(&mut self, other: Self) {
        self.edges += other.edges;
        self.corrections.extend(other.corrections);
        self.loss += other.loss;
        self.reached.iter_mut().zip(other.reached).for_each(|(own, more)| *own += more);
        for (own, more) in [(&mut self.worths, other.worths), (&mut self.reached_by_group, other.reached_by_group)] {
            more.into_iter().for_each(|(name, count)| *own.entry(name).or_default() += count);
        }
    }

    pub(crate) fn reached_by(&self, selection: Selection) -> f64 {
        self.reached[selection as usize] as f64
    }

    /// `solution` is the summary's, in full.
    pub(crate) fn add_to(mut self, solution: &mut Solution, instance: Instance, summary: &Summary) {
        if summary.pool().measure.is_coverage() {
            self.add_to_utilities(solution, instance, summary);
        }
        for (name, group) in &mut solution.groups {
            group.reached = group.reached.map(|reached| reached + self.reached_by_group.get(name).unwrap_or(&0));
        }
        solution.neighborhood_edges += self.edges;
        solution.correction_count += self.corrections.len();
        solution.accumulated_loss = solution.accumulated_loss.map(|loss| loss + self.loss);
        self.corrections.sort_unstable();
        solution.corrections.get_or_insert_default().extend(self.corrections);
        let described = summary.cover.shapes.iter().map(Shape::size).sum::<usize>() + solution.correction_count;
        solution.compression_ratio = compression_ratio(described as f64, solution.neighborhood_edges);
        // With no listeners, as a note that counted only the kernel's would mislead.
        solution.notes = notes::on_selection(instance, solution, &summary.choice.selected, &[]);
        solution.notes.extend(notes::on_search(instance, summary));
    }

    fn add_to_utilities(&self, solution: &mut Solution, instance: Instance, summary: &Summary) {
        let yardsticks = &summary.yardsticks;
        let value = |nodes, selection| yardsticks.pool.measure.value(instance, nodes) + self.reached_by(selection);
        solution.utility += self.reached_by(Selection::Chosen);
        solution.upper_bound =
            (solution.upper_bound + self.reached_by(Selection::AllSampled)).min(instance.node_count() as f64);
        solution.greedy_utility = value(&yardsticks.greedy, Selection::Greedy).max(solution.utility);
        solution.unconstrained_utility =
            value(&yardsticks.unconstrained, Selection::Unconstrained).max(solution.greedy_utility);
        for member in &mut solution.members {
            member.worth += self.worths.get(&member.node).copied().unwrap_or(0) as f64;
        }
        solution.members.sort_by(|a, b| b.worth.total_cmp(&a.worth));
        solution.selected = solution.members.iter().map(|member| member.node.clone()).collect();
    }
}
