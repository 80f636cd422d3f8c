//! Why a node is on the shortlist, or what keeps it off.

use super::rule::{Kind, Rule};
use super::summary::Summary;
use super::{Explanation, Scene, sentence};
use crate::store::{Graph, NodeId};

pub(super) fn explain(scene: Scene, summary: &Summary, name: &str) -> Explanation {
    let Scene { graph, groups, options, .. } = scene;
    let mut explanation = Explanation { node: name.to_owned(), ..Explanation::default() };
    let Some(node) = graph.find_node(name) else {
        return Explanation { text: format!("{name} is not in the graph"), ..explanation };
    };
    if groups.of(node).is_none() {
        let text = format!("{name} cannot be selected: by {} it is in none of the groups", options.group_by.0);
        return Explanation { text, ..explanation };
    }
    let (entries, kinds) = (&summary.entries, &summary.pool.schema.kinds);
    let title =
        |index: usize| format!("pattern {} ({})", index + 1, sentence::rule(graph, kinds, &entries[index].rule));
    explanation.selected = summary.selection.nodes().contains(&node);
    explanation.patterns = summary.subject().matching(node).collect();
    let matching = sentence::and(&explanation.patterns.iter().map(|&index| title(index)).collect::<Vec<_>>());
    explanation.text = match (explanation.selected, explanation.patterns.is_empty()) {
        (true, false) => format!("{name} is selected by {matching}"),
        (false, false) => format!("{name} matches {matching}, but is left out as an exception"),
        (true, true) => format!("{name} is selected as an exception, for no pattern matches it"),
        (false, true) => format!("{name} is not selected"),
    };

    let gaps = entries.iter().map(|entry| lacks(graph, kinds, &entry.rule, node)).enumerate();
    let distance = |lacks: &[(f64, String)]| lacks.iter().map(|(distance, _)| distance).sum::<f64>();
    let nearest = gaps.min_by(|a, b| distance(&a.1).total_cmp(&distance(&b.1)));
    if let Some((index, lacks)) = nearest.filter(|_| explanation.patterns.is_empty()) {
        explanation.nearest = Some(index);
        explanation.lacks = lacks.into_iter().map(|(_, words)| words).collect();
        explanation.text +=
            &format!("; nearest is {}, but it lacks {}", title(index), sentence::and(&explanation.lacks));
    }
    explanation
}

/// Each condition that the node fails, with how far it is from it: 1 for an attribute, and for a count
/// the share that is missing.
fn lacks(graph: &Graph, kinds: &[Kind], rule: &Rule, node: NodeId) -> Vec<(f64, String)> {
    let mut lacks = Vec::new();
    let has = |text: Option<&str>| format!("(it has {})", text.filter(|text| !text.is_empty()).unwrap_or("none"));
    if graph.node_label(node) != rule.label {
        let own = has(Some(graph.label_text(graph.node_label(node))));
        lacks.push((1.0, format!("the label {:?} {own}", graph.label_text(rule.label))));
    }
    for probe in rule.probes().filter(|probe| !probe.passes(graph, node)) {
        lacks.push((1.0, format!("{} {}", sentence::probe(graph, probe), has(graph.attr_text(node, probe.attr)))));
    }
    for (kind, count) in rule.counts(kinds) {
        let own = kind.neighbors(graph, node).count() as u32;
        if let Some(missing) = count.checked_sub(own).filter(|&missing| missing > 0) {
            let words = format!("{missing} more {} (it has {own})", sentence::neighbors(graph, kind, missing));
            lacks.push((f64::from(missing) / f64::from(count), words));
        }
    }
    lacks
}
