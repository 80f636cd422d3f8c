//! Why a node is on the shortlist, or what keeps it off.

use super::sentence;
use crate::store::NodeId;
use crate::summarize::Explanation;
use crate::summarize::choose::Summary;
use crate::summarize::instance::Instance;
use crate::summarize::pattern::{Kind, Rule};

/// What the selection and the rules' matches alone say of the node. `rules` are those that match it, by position.
pub(super) fn standing(instance: Instance, name: &str, is_selected: bool, rules: Vec<(usize, &str)>) -> Explanation {
    let Instance { graph, groups, options, .. } = instance;
    let matching = sentence::and(&rules.iter().map(|&(index, rule)| title(index, rule)).collect::<Vec<_>>());
    let verdict = match graph.find_node(name) {
        None => "is not in the graph".to_owned(),
        Some(node) if groups.of(node).is_none() => {
            format!("cannot be selected: by {} it is in none of the groups", options.group_by.0)
        }
        Some(node) if groups.of_eligible(node).is_none() && !is_selected => {
            match groups.eligibility.failed_attr(graph, node) {
                Some(attr) => format!(
                    "is not eligible: --among asks for another {} {}",
                    graph.attr_name(attr),
                    has(graph.attr_text(node, attr))
                ),
                None => "is not eligible: --exclude names it".to_owned(),
            }
        }
        Some(node) => match (is_selected, rules.is_empty()) {
            (true, false) => format!("is selected by {matching}"),
            (false, false) => format!("matches {matching}, but is left out as an exception"),
            (true, true) if groups.is_included(node) => "is selected because --include names it".to_owned(),
            (true, true) => "is selected as an exception, for no pattern matches it".to_owned(),
            (false, true) => "is not selected".to_owned(),
        },
    };
    let patterns = rules.into_iter().map(|(index, _)| index).collect();
    Explanation {
        node: name.to_owned(),
        selected: is_selected,
        patterns,
        text: format!("{name} {verdict}"),
        ..Explanation::default()
    }
}

fn title(index: usize, rule: &str) -> String {
    format!("pattern {} ({rule})", index + 1)
}

fn has(text: Option<&str>) -> String {
    format!("(it has {})", text.filter(|text| !text.is_empty()).unwrap_or("none"))
}

pub(super) fn explain(instance: Instance, summary: &Summary, name: &str) -> Explanation {
    let (graph, entries, kinds) = (instance.graph, &summary.choice.entries, &summary.pool().schema.kinds);
    let node = graph.find_node(name);
    let is_in = |nodes: &[NodeId]| node.is_some_and(|node| nodes.contains(&node));
    let rules: Vec<String> = entries.iter().map(|entry| sentence::rule(graph, kinds, &entry.rule)).collect();
    let matching =
        (0..entries.len()).filter(|&index| is_in(&entries[index].matches)).map(|index| (index, rules[index].as_str()));
    let mut explanation = standing(instance, name, is_in(&summary.choice.selected), matching.collect());
    let Some(node) = node.filter(|&node| instance.groups.of_eligible(node).is_some()) else { return explanation };

    let gaps = entries.iter().map(|entry| lacks(instance, kinds, &entry.rule, node)).enumerate();
    let distance = |lacks: &[(f64, String)]| lacks.iter().map(|(distance, _)| distance).sum::<f64>();
    let nearest = gaps.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    if let Some((index, lacks)) = nearest.filter(|_| explanation.patterns.is_empty()) {
        explanation.nearest = Some(index);
        explanation.lacks = lacks.into_iter().map(|(_, words)| words).collect();
        explanation.text += &format!(
            "; nearest is {}, but it lacks {}",
            title(index, &rules[index]),
            sentence::and(&explanation.lacks)
        );
    }
    explanation
}

/// Each condition that the node fails, with how far it is from it: 1 for an attribute, and for a count
/// the share that is missing.
fn lacks(instance: Instance, kinds: &[Kind], rule: &Rule, node: NodeId) -> Vec<(f64, String)> {
    let (graph, mut lacks) = (instance.graph, Vec::new());
    if graph.node_label(node) != rule.label {
        let own = has(Some(graph.label_text(graph.node_label(node))));
        lacks.push((1.0, format!("the label {:?} {own}", graph.label_text(rule.label))));
    }
    for probe in rule.probes().filter(|probe| !probe.passes(graph, node)) {
        lacks.push((1.0, format!("{} {}", sentence::probe(graph, probe), has(graph.attr_text(node, probe.attr)))));
    }
    for (kind, count) in rule.counts(kinds) {
        let own = kind.neighbors(instance, node).count() as u32;
        if let Some(missing) = count.checked_sub(own).filter(|&missing| missing > 0) {
            let words = match sentence::triangle(graph, kind) {
                Some(pair) => format!("one {pair}"),
                None => format!("{missing} more {} (it has {own})", sentence::neighbors(graph, kind, missing)),
            };
            lacks.push((f64::from(missing) / f64::from(count), words));
        }
    }
    lacks
}
