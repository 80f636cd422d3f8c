//! The result of a search.

use super::selection::{compression_ratio, named_edges, outline, ranked_names};
use super::{cypher, explain, notes, sentence};
use crate::store::{Graph, LabelId};
use crate::summarize::choose::Summary;
use crate::summarize::instance::Instance;
use crate::summarize::pattern::{AttrTest, Branch, Entry, Filter, Shape, Test};
use crate::summarize::{Exceptions, Interval, Pattern, PatternEdge, PatternNode, Solution};

/// Without `full` this costs the links of the shortlist and the rows of the pool, whatever the graph.
pub(crate) fn solution(instance: Instance, summary: &Summary, full: bool) -> Solution {
    let (Instance { graph, options, .. }, Summary { yardsticks, choice, cover, curve }) = (instance, summary);
    let mut outline = outline(instance, yardsticks, &choice.selected);
    outline.notes.extend(notes::on_search(instance, summary));
    let [added, removed] = choice.exceptions().map(|nodes| ranked_names(instance, yardsticks, nodes));
    let described = cover.shapes.iter().map(Shape::size).sum::<usize>() + cover.corrections.len() as usize;
    let patterns = choice.entries.iter().zip(&cover.shapes);
    Solution {
        patterns: patterns.map(|(entry, shape)| pattern(instance, summary, entry, shape)).collect(),
        exceptions: Exceptions { added, removed },
        neighborhood_edges: cover.edge_count,
        corrections: full.then(|| named_edges(graph, &cover.corrections)),
        correction_count: cover.corrections.len() as usize,
        compression_ratio: compression_ratio(described as f64, cover.edge_count),
        accumulated_loss: Some(cover.loss()),
        curve: curve.clone(),
        explanation: options.explain.as_ref().map(|name| explain::explain(instance, summary, name)),
        expansion: (full && options.expand).then(|| named_edges(graph, &cover.expand(instance, summary.described()))),
        ..outline
    }
}

fn pattern(instance: Instance, summary: &Summary, entry: &Entry, shape: &Shape) -> Pattern {
    let graph = instance.graph;
    let edge =
        |src: usize, dst: usize, label: LabelId| PatternEdge { src, dst, label: graph.label_text(label).to_owned() };
    let (mut nodes, mut edges) = (vec![pattern_node(graph, entry.rule.label, entry.rule.probes())], Vec::new());
    for branch in &shape.branches {
        let (parent, own, tie) = (branch.parent.map_or(0, |parent| parent + 1), nodes.len(), branch.kind.tie);
        nodes.push(branch_node(graph, branch));
        edges.push(if tie.outgoing { edge(parent, own, tie.edge) } else { edge(own, parent, tie.edge) });
    }
    edges.extend(shape.closing.map(|(src, dst, label)| edge(src + 1, dst + 1, label)));
    let rule = sentence::rule(graph, &summary.pool().schema.kinds, &entry.rule);
    let (text, cypher) = (sentence::pattern(instance, &rule, shape), cypher::query(instance, &entry.rule, shape));
    let matches = ranked_names(instance, &summary.yardsticks, entry.matches.iter().copied());
    Pattern { nodes, edges, matches, rule, text, cypher }
}

fn branch_node(graph: &Graph, Branch { kind, count, .. }: &Branch) -> PatternNode {
    let test = if let Filter::Attr(test) = &kind.filter { Some(test) } else { None };
    let degree = match kind.filter {
        Filter::DegreeAtMost(most) => Some(Interval { low: None, high: Some(most.into()) }),
        Filter::DegreeAtLeast(least) => Some(Interval { low: Some(least.into()), high: None }),
        _ => None,
    };
    let node = pattern_node(graph, kind.tie.label, test.into_iter());
    PatternNode { degree, parent_is_hub: kind.filter == Filter::Hub, count: *count as usize, ..node }
}

fn pattern_node<'a>(graph: &Graph, label: LabelId, tests: impl Iterator<Item = &'a AttrTest>) -> PatternNode {
    let (label, equals, between) = (graph.label_text(label).to_owned(), [].into(), [].into());
    let mut node = PatternNode { label, equals, between, degree: None, parent_is_hub: false, count: 1 };
    for AttrTest { attr, test } in tests {
        let name = graph.attr_name(*attr).to_owned();
        match *test {
            Test::Is(ref text) => *node.equals.entry(name).or_default() = text.to_string(),
            Test::AtLeast(least) => node.between.entry(name).or_default().low = Some(least),
            Test::AtMost(most) => node.between.entry(name).or_default().high = Some(most),
        }
    }
    node
}
