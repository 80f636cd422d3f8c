//! Patterns as Cypher queries. Every name and value is quoted, so none can become code.
//!
//! Cypher matches are injective in edges only, so the single nodes are declared distinct, and a counted
//! leaf counts the neighbours that are none of them, together with the leaves nested in it.

use std::collections::BTreeSet;
use std::fmt::Write;

use crate::store::{AttrId, Graph, LabelId, NO_LABEL, NodeId};
use crate::summarize::instance::Instance;
use crate::summarize::pattern::{AttrTest, Branch, Filter, Kind, Origin, Rule, Shape, Test};

/// The relationship type of an edge without a label, in a graph where others have one.
const UNLABELLED: &str = "EDGE";

/// Backslashes are spelled out because Cypher reads `\u0060` as a backtick even within backticks.
fn identifier(name: &str) -> String {
    format!("`{}`", name.replace('\\', "\\u005C").replace('`', "``"))
}

fn string(text: &str) -> String {
    let mut quoted = String::from("'");
    for letter in text.chars() {
        let _ = match letter {
            '\'' | '\\' => write!(quoted, "\\{letter}"),
            _ if letter.is_control() => write!(quoted, "\\u{:04X}", u32::from(letter)),
            _ => write!(quoted, "{letter}"),
        };
    }
    quoted + "'"
}

fn test(graph: &Graph, variable: &str, probe: &AttrTest) -> String {
    let property = format!("{variable}.{}", identifier(graph.attr_name(probe.attr)));
    match &probe.test {
        Test::Is(text) => format!("toString({property}) = {}", string(text)),
        Test::AtLeast(least) => format!("toFloat({property}) >= {least:?}"),
        Test::AtMost(most) => format!("toFloat({property}) <= {most:?}"),
    }
}

/// The node as it stands in a path; what that cannot say goes to `tests`.
fn node(graph: &Graph, variable: &str, label: LabelId, tests: &mut Vec<String>) -> String {
    if label != NO_LABEL {
        return format!("({variable}:{})", identifier(graph.label_text(label)));
    }
    tests.extend(graph.has_node_labels().then(|| format!("size(labels({variable})) = 0")));
    format!("({variable})")
}

fn relationship(graph: &Graph, label: LabelId, outgoing: bool) -> String {
    let edge = match graph.label_text(label) {
        "" if !graph.has_edge_labels() => String::new(),
        label => format!("[:{}]", identifier(if label.is_empty() { UNLABELLED } else { label })),
    };
    match (graph.is_directed(), outgoing) {
        (true, true) => format!("-{edge}->"),
        (true, false) => format!("<-{edge}-"),
        (false, _) => format!("-{edge}-"),
    }
}

/// A node's number of distinct neighbours.
fn degree(graph: &Graph, variable: &str) -> String {
    if graph.is_directed() || graph.has_edge_labels() {
        return format!("COUNT {{ MATCH (x) WHERE EXISTS {{ MATCH ({variable})--(x) }} }}");
    }
    format!("COUNT {{ MATCH ({variable})--(x) }}")
}

fn step(graph: &Graph, from: &str, kind: &Kind, to: &str, tests: &mut Vec<String>) -> String {
    let target = node(graph, to, kind.tie.label, tests);
    tests.extend(match &kind.filter {
        Filter::Any | Filter::Triangle { .. } => None,
        Filter::Attr(probe) => Some(test(graph, to, probe)),
        Filter::DegreeAtMost(most) => Some(format!("{} <= {most}", degree(graph, to))),
        Filter::DegreeAtLeast(least) => Some(format!("{} >= {least}", degree(graph, to))),
        Filter::Hub => {
            Some(format!("NOT EXISTS {{ MATCH ({to})--(m) WHERE {} > {} }}", degree(graph, "m"), degree(graph, from)))
        }
    });
    format!("({from}){}{target}", relationship(graph, kind.tie.edge, kind.tie.outgoing))
}

fn list<'a>(texts: impl Iterator<Item = &'a str>) -> String {
    format!("[{}]", texts.map(string).collect::<Vec<_>>().join(", "))
}

/// That the focus is in one of the groups, unless the rule already says which.
fn membership(instance: Instance, rule: &Rule) -> Option<String> {
    let Instance { graph, groups, options, .. } = instance;
    let is_named = |&attr: &AttrId| rule.probes().any(|probe| probe.attr == attr && matches!(probe.test, Test::Is(_)));
    if groups.attrs.iter().all(is_named) {
        return None;
    }
    let value = |&attr: &AttrId| {
        let property = format!("v.{}", identifier(graph.attr_name(attr)));
        if groups.banded == Some(attr) {
            let limits = options.bands.iter().map(|edge| format!("< {edge:?}")).chain(["IS NOT NULL".to_owned()]);
            let band =
                |(band, limit)| format!("WHEN toFloat({property}) {limit} THEN {} ", string(&options.band_name(band)));
            format!("CASE {}END", limits.enumerate().map(band).collect::<String>())
        } else if groups.attrs.len() == 1 {
            format!("toString({property})")
        } else {
            format!(r"replace(replace(toString({property}), '\\', '\\\\'), ',', '\\,')")
        }
    };
    let key = groups.attrs.iter().map(value).collect::<Vec<_>>().join(" + ',' + ");
    let names = options.bounds.iter().map(|bound| bound.group.as_str());
    Some(if options.bounds.is_empty() { format!("({key}) IS NOT NULL") } else { format!("{key} IN {}", list(names)) })
}

/// That the focus is eligible. A node's name is taken to be its property `id`.
fn eligibility(Instance { graph, groups, .. }: Instance) -> Vec<String> {
    let eligibility = &groups.eligibility;
    let is_one_of =
        |nodes: &BTreeSet<NodeId>| format!("toString(v.id) IN {}", list(nodes.iter().map(|&node| graph.name(node))));
    let among = eligibility.among.iter().map(|(&attr, values)| {
        format!("toString(v.{}) IN {}", identifier(graph.attr_name(attr)), list(values.iter().map(String::as_str)))
    });
    let mut tests: Vec<String> = among.collect();
    if !tests.is_empty() && !eligibility.included.is_empty() {
        tests = vec![format!("({} OR {})", tests.join(" AND "), is_one_of(&eligibility.included))];
    }
    tests.extend((!eligibility.excluded.is_empty()).then(|| format!("NOT {}", is_one_of(&eligibility.excluded))));
    tests
}

fn filter(tests: &[String]) -> String {
    if tests.is_empty() { String::new() } else { format!(" WHERE {}", tests.join(" AND ")) }
}

pub(crate) fn query(instance: Instance, rule: &Rule, shape: &Shape) -> String {
    let graph = instance.graph;
    let variable = |branch: Option<usize>| branch.map_or("v".to_owned(), |branch| format!("n{}", branch + 1));
    let mut tests: Vec<String> = membership(instance, rule).into_iter().chain(eligibility(instance)).collect();
    let mut query = format!("MATCH {}", node(graph, "v", rule.label, &mut tests));
    tests.extend(rule.probes().map(|probe| test(graph, "v", probe)));
    let mut singles = vec![variable(None)];
    for (index, branch) in shape.branches.iter().enumerate().filter(|(_, branch)| branch.origin != Origin::Rule) {
        let own = variable(Some(index));
        let _ = write!(query, ", {}", step(graph, &variable(branch.parent), &branch.kind, &own, &mut tests));
        tests.push(format!("NOT {own} IN [{}]", singles.join(", ")));
        singles.push(own);
    }
    if let Some((src, dst, label)) = shape.closing {
        let _ =
            write!(query, ", ({}){}({})", variable(Some(src)), relationship(graph, label, true), variable(Some(dst)));
    }
    let leaves = || shape.branches.iter().filter(|branch| branch.origin == Origin::Rule);
    for Branch { kind, .. } in leaves() {
        let mut inner: Vec<String> = Vec::new();
        let path = step(graph, "v", kind, "n", &mut inner);
        inner.extend((singles.len() > 1).then(|| format!("NOT n IN [{}]", singles[1..].join(", "))));
        let count: u32 = leaves().filter(|other| kind.includes(&other.kind)).map(|other| other.count).sum();
        tests.push(format!("COUNT {{ MATCH {path}{} }} >= {count}", filter(&inner)));
    }
    format!("{query}{} RETURN DISTINCT v", filter(&tests))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_cannot_be_closed_from_within() {
        assert_eq!(string("O'Neil\\\n"), r"'O\'Neil\\\u000A'");
        assert_eq!(identifier(r"a`) DELETE v \u0060"), r"`a``) DELETE v \u005Cu0060`");
    }
}
