//! `--evaluate`: a saved shortlist and its rules, scored on this graph.

use std::collections::BTreeSet;

use super::explain::standing;
use super::selection::{compression_ratio, named_edges, outline, ranked_names};
use super::sentence::some_of;
use crate::problem::SolveError;
use crate::store::{EdgeId, NodeId};
use crate::summarize::choose::Yardsticks;
use crate::summarize::instance::{Instance, Marks, Measure};
use crate::summarize::options::Saved;
use crate::summarize::pattern::{bitmap, neighborhood, template};
use crate::summarize::{Exceptions, Pattern, Solution};

pub(crate) fn evaluate(instance: Instance, saved: &Saved) -> Result<Solution, SolveError> {
    let Instance { graph, groups, options, .. } = instance;
    let find = |name: &str| graph.find_node(name).filter(|&node| groups.of(node).is_some());
    let selected: BTreeSet<NodeId> = saved.selected.iter().filter_map(|name| find(name)).collect();
    // The list is measured against what could be chosen now, so bounds that nothing can meet are let go.
    let mut feasible = groups.clone();
    if groups.obstacle(graph, options).is_some() {
        feasible.bounds.iter_mut().for_each(|bounds| bounds.lower = 0);
        feasible.eligibility.included.clear();
    }
    let choosing = Instance { groups: &feasible, ..instance };
    let mut yardsticks = Yardsticks::new(choosing, Measure::new(instance)?, selected.iter().copied())?;
    yardsticks.renew(choosing, false);

    let (mut ball, mut matched, mut covered) = (Marks::default(), BTreeSet::new(), vec![false; graph.edge_bound()]);
    let (mut patterns, mut size, mut loss) = (Vec::new(), 0.0, 0);
    for (number, pattern) in (1..).zip(&saved.patterns) {
        let eligible = groups.eligible_nodes().map(|(node, _)| node);
        let found = template::find_matches(graph, pattern, options.radius, eligible, &selected).map_err(|flaw| {
            SolveError::Options(format!(
                "--evaluate cannot use pattern {number} at --radius {}: {flaw}",
                options.radius
            ))
        })?;
        let own = neighborhood(instance, found.foci.intersection(&selected).copied(), &mut ball);
        (size, loss) = (size + found.size, loss + own.filter(|&edge| !found.covered[edge as usize]).count());
        covered.iter_mut().zip(found.covered).for_each(|(all, own)| *all |= own);
        patterns.push(Pattern {
            matches: ranked_names(instance, &yardsticks, found.foci.iter().copied()),
            ..pattern.clone()
        });
        matched.extend(found.foci);
    }
    let edges = bitmap(neighborhood(instance, selected.iter().copied(), &mut ball));
    let corrections = bitmap(edges.iter().filter(|&edge: &EdgeId| !covered[edge as usize]));
    let [added, removed] =
        [&selected - &matched, &matched - &selected].map(|nodes| ranked_names(instance, &yardsticks, nodes));

    let mut outline = outline(choosing, &yardsticks, &Vec::from_iter(selected.iter().copied()));
    for (name, bounds) in groups.names.iter().zip(&groups.bounds) {
        outline.groups.entry(name.clone()).and_modify(|group| group.lower = bounds.lower);
    }
    let lost: Vec<&str> = saved.selected.iter().map(String::as_str).filter(|name| find(name).is_none()).collect();
    let breaches = breaches(instance, &outline, &selected, &lost);
    let after_warning = usize::from(outline.warning.is_some());
    outline.notes.splice(after_warning..after_warning, breaches);
    let explanation = options.explain.as_ref().map(|name| {
        let matching = patterns.iter().enumerate().filter(|(_, pattern)| pattern.matches.contains(name));
        standing(
            instance,
            name,
            outline.selected.contains(name),
            matching.map(|(index, own)| (index, own.rule.as_str())).collect(),
        )
    });
    Ok(Solution {
        exceptions: Exceptions { added, removed },
        neighborhood_edges: edges.len() as usize,
        corrections: Some(named_edges(graph, &corrections)),
        correction_count: corrections.len() as usize,
        compression_ratio: compression_ratio(size + corrections.len() as f64, edges.len() as usize),
        accumulated_loss: Some(loss),
        expansion: options.expand.then(|| named_edges(graph, &edges)),
        explanation,
        patterns,
        ..outline
    })
}

/// The ways in which the saved list does not meet the query here.
fn breaches(instance: Instance, outline: &Solution, selected: &BTreeSet<NodeId>, lost: &[&str]) -> Vec<String> {
    let Instance { graph, groups, options, .. } = instance;
    let broken = outline.groups.iter().filter(|(_, group)| !(group.lower..=group.upper).contains(&group.selected));
    let mut notes = Vec::from_iter(broken.map(|(name, group)| {
        format!(
            "group {name:?} has {} on the list, outside its bounds of {}..{}",
            group.selected, group.lower, group.upper
        )
    }));
    if selected.len() > options.size {
        notes.push(format!("the list has {} nodes, more than --size {}", selected.len(), options.size));
    }
    let ineligible = selected.iter().copied().filter(|&node| groups.of_eligible(node).is_none());
    let missing = groups.included().filter(|node| !selected.contains(node));
    for (complaint, names) in [
        ("left off the list, as they are in none of this graph's groups", lost.to_vec()),
        ("on the list, but not eligible", ineligible.map(|node| graph.name(node)).collect()),
        ("named by --include, but not on the list", missing.map(|node| graph.name(node)).collect()),
    ] {
        notes.extend((!names.is_empty()).then(|| format!("{complaint}: {}", some_of(names.into_iter()))));
    }
    notes
}
