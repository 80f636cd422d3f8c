//! What counting alone proves: that no path is fair, or that none is short.

use super::subgraph::Subgraph;
use crate::algo::shortest_paths::shortest_paths;
use crate::path::instance::{Groups, Rules};

/// A lower bound on the length of a fair path, or why there can be none.
pub(crate) fn least_length(subgraph: &Subgraph, rules: &Rules, groups: &Groups) -> Result<f64, String> {
    if let Some(shortage) = shortage(subgraph, rules, groups) {
        return Err(shortage);
    }
    if rules.spread != Some(0) {
        return Ok(0.0);
    }
    // Equal counts add up to a multiple of the number of groups. A search would never finish proving
    // what follows from that on a large grid.
    let (count, is_odd) = (rules.group_count(), fixed_parity(subgraph));
    let needed: usize = rules.needs(&subgraph.forced_counts()).least.iter().sum();
    let least = fewest_grouped_nodes(subgraph).max(needed).next_multiple_of(count);
    let total = [least, least + count].into_iter().find(|total| is_odd.is_none_or(|is_odd| is_odd == (total % 2 == 1)));
    let total = total
        .ok_or_else(|| format!("each has an odd number of grouped nodes, which {count} groups cannot share equally"))?;
    let lengths = subgraph.nodes().flat_map(|node| subgraph.arcs(node)).map(|arc| arc.1);
    Ok(total.saturating_sub(1) as f64 * lengths.reduce(f64::min).unwrap_or(0.0))
}

fn shortage(subgraph: &Subgraph, rules: &Rules, groups: &Groups) -> Option<String> {
    let least = rules.needs(&subgraph.forced_counts()).least;
    groups.names.iter().enumerate().find_map(|(group, name)| {
        let (needed, upper, available) = (least[group], rules.upper[group], subgraph.available[group]);
        if needed > upper {
            Some(format!("it would have at least {needed} of the group {name:?}, which may have {upper}"))
        } else if needed > available {
            Some(format!("it would need {needed} of the group {name:?}, which has {available} within reach"))
        } else {
            None
        }
    })
}

fn fewest_grouped_nodes(subgraph: &Subgraph) -> usize {
    let weight = |node: u32| f64::from(subgraph.membership[node as usize].is_some());
    let onward = |node| subgraph.arcs(node).iter().map(|&(next, _)| (next, weight(next)));
    let after_source = shortest_paths(subgraph.node_count(), [subgraph.source], onward).distance;
    let fewest = weight(subgraph.source) + after_source[subgraph.target as usize];
    fewest.min(subgraph.node_count() as f64) as usize
}

/// Whether paths have an odd number of grouped nodes, if all walks to each node agree on that.
fn fixed_parity(subgraph: &Subgraph) -> Option<bool> {
    let is_grouped = |node: u32| subgraph.membership[node as usize].is_some();
    let mut is_odd = vec![None; subgraph.node_count()];
    is_odd[subgraph.source as usize] = Some(is_grouped(subgraph.source));
    let mut pending = vec![(subgraph.source, is_grouped(subgraph.source))];
    while let Some((node, parity)) = pending.pop() {
        for &(next, _) in subgraph.arcs(node) {
            let parity = parity != is_grouped(next);
            match is_odd[next as usize].replace(parity) {
                None => pending.push((next, parity)),
                Some(earlier) if earlier != parity => return None,
                Some(_) => {}
            }
        }
    }
    is_odd[subgraph.target as usize]
}
