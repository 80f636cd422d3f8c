//! Checks what a summary says of its patterns: their form, matches, exceptions and corrections.

use std::collections::BTreeSet;

use super::membership::Membership;
use super::{is_close, node_set};
use crate::problem::{Flaw, require};
use crate::store::{EdgeId, Graph, NodeId};
use crate::summarize::pattern::template::{Matches, find_matches};
use crate::summarize::{Options, Pattern, Solution};

pub(super) fn check(
    options: &Options,
    graph: &Graph,
    membership: &Membership,
    solution: &Solution,
    selected: &BTreeSet<NodeId>,
) -> Result<(), Flaw> {
    let count = solution.patterns.len();
    require!(
        options.patterns == 0 || options.evaluate.is_some() || count <= options.patterns,
        "there are {count} patterns, more than {}",
        options.patterns
    );
    let (mut matched, mut covered, mut size) = (BTreeSet::new(), vec![false; graph.edge_bound()], 0.0);
    let mut loss = 0;
    for (number, pattern) in (1..).zip(&solution.patterns) {
        let own = check_pattern(options, graph, membership, pattern, selected)
            .map_err(|flaw| Flaw(format!("pattern {number}: {flaw}")))?;
        let around = neighborhood(graph, &(&own.foci & selected), options.radius);
        loss += around.into_iter().filter(|&edge| !own.covered[edge as usize]).count();
        covered.iter_mut().zip(own.covered).for_each(|(all, own)| *all |= own);
        matched.extend(own.foci);
        size += own.size;
    }
    let exceptions = &solution.exceptions;
    for (field, names, actual) in [
        ("exceptions.added", &exceptions.added, selected - &matched),
        ("exceptions.removed", &exceptions.removed, &matched - selected),
    ] {
        compare_nodes(graph, names, &actual, field)?;
    }
    if let Some(explanation) = &solution.explanation {
        let name = &explanation.node;
        let matching = (0..count).filter(|&index| solution.patterns[index].matches.contains(name));
        require!(
            explanation.selected == solution.selected.contains(name)
                && matching.eq(explanation.patterns.iter().copied()),
            "the explanation of {name:?} disagrees with the selection or the matches"
        );
    }

    let edges = neighborhood(graph, selected, options.radius);
    let corrections: Vec<EdgeId> = edges.iter().copied().filter(|&edge| !covered[edge as usize]).collect();
    for (field, listed, actual) in
        [("corrections", &solution.corrections, &corrections), ("expansion", &solution.expansion, &edges)]
    {
        listed.as_ref().map_or(Ok(()), |listed| compare_edges(graph, listed, actual, field))?;
    }
    let claims = [
        ("neighborhood_edges", solution.neighborhood_edges as f64, edges.len() as f64),
        ("accumulated_loss", solution.accumulated_loss.unwrap_or(loss) as f64, loss as f64),
        ("correction_count", solution.correction_count as f64, corrections.len() as f64),
        (
            "compression_ratio",
            solution.compression_ratio,
            if edges.is_empty() { 0.0 } else { (size + corrections.len() as f64) / edges.len() as f64 },
        ),
    ];
    for (field, claimed, actual) in claims {
        require!(is_close(claimed, actual), "{field} is {actual}, not {claimed}");
    }
    Ok(())
}

fn check_pattern(
    options: &Options,
    graph: &Graph,
    membership: &Membership,
    pattern: &Pattern,
    selected: &BTreeSet<NodeId>,
) -> Result<Matches, Flaw> {
    for name in pattern.nodes.iter().flat_map(|node| node.equals.keys().chain(node.between.keys())) {
        let is_named = |(allowed, _): (&str, _)| allowed.trim().to_lowercase() == name.trim().to_lowercase();
        let is_allowed =
            options.evaluate.is_some() || options.testable().is_none_or(|mut allowed| allowed.any(is_named));
        require!(is_allowed, "it tests {name:?}, which --pattern-attrs leaves out");
    }
    let matches = find_matches(graph, pattern, options.radius, membership.eligible().map(|(node, _)| node), selected)?;
    compare_nodes(graph, &pattern.matches, &matches.foci, "matches")?;
    Ok(matches)
}

fn compare_nodes(graph: &Graph, names: &[String], actual: &BTreeSet<NodeId>, field: &str) -> Result<(), Flaw> {
    match node_set(graph, names, field)?.symmetric_difference(actual).next() {
        Some(&node) if actual.contains(&node) => Err(Flaw(format!("{field} lacks {:?}", graph.name(node)))),
        Some(&node) => Err(Flaw(format!("{field} wrongly lists {:?}", graph.name(node)))),
        None => Ok(()),
    }
}

/// `actual` is ascending.
fn compare_edges(graph: &Graph, listed: &[Vec<String>], actual: &[EdgeId], field: &str) -> Result<(), Flaw> {
    let mut is_listed = vec![false; actual.len()];
    for parts in listed {
        let find = |src: &str, dst: &str, label: &str| {
            graph.find_edge(graph.find_node(src)?, graph.find_node(dst)?, graph.find_label(label)?)
        };
        let edge = match &parts[..] {
            [src, dst] => find(src, dst, ""),
            [src, dst, label] => find(src, dst, label),
            _ => None,
        };
        let position = edge.and_then(|edge| actual.binary_search(&edge).ok());
        let position = position.ok_or_else(|| Flaw(format!("{field} wrongly lists the edge {parts:?}")))?;
        require!(!std::mem::replace(&mut is_listed[position], true), "{field} lists the edge {parts:?} twice");
    }
    match is_listed.iter().position(|listed| !listed).and_then(|position| graph.edge(actual[position])) {
        Some(edge) => {
            Err(Flaw(format!("{field} lacks the edge {:?}", [edge.src, edge.dst].map(|end| graph.name(end)))))
        }
        None => Ok(()),
    }
}

/// Ascending.
fn neighborhood(graph: &Graph, selected: &BTreeSet<NodeId>, radius: usize) -> Vec<EdgeId> {
    let mut is_near = vec![false; graph.node_bound()];
    let mut rim: Vec<NodeId> = selected.iter().copied().collect();
    rim.iter().for_each(|&node| is_near[node as usize] = true);
    for _ in 1..radius {
        let around = rim.iter().flat_map(|&node| graph.links(node)).map(|link| link.node);
        rim = around.filter(|&node| !std::mem::replace(&mut is_near[node as usize], true)).collect();
    }
    let inside = graph.edge_list().filter(|edge| is_near[edge.src as usize] || is_near[edge.dst as usize]);
    inside.map(|edge| edge.id).collect()
}
