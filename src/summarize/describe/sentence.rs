//! Patterns in plain words.

use crate::store::{Graph, NO_LABEL, NodeId};
use crate::summarize::instance::Instance;
use crate::summarize::pattern::{AttrTest, Filter, Kind, Origin, Rule, Shape, Test, Tie};

/// `a`, `a and b`, `a, b and c`.
pub(crate) fn and(items: &[String]) -> String {
    joined(items, "and")
}

fn joined(items: &[String], word: &str) -> String {
    match items {
        [rest @ .., last] if !rest.is_empty() => format!("{} {word} {last}", rest.join(", ")),
        _ => items.concat(),
    }
}

/// `class MP`, `age 30 or more`.
pub(crate) fn probe(graph: &Graph, probe: &AttrTest) -> String {
    let name = graph.attr_name(probe.attr);
    match &probe.test {
        Test::Is(text) if text.is_empty() => format!("{name} empty"),
        Test::Is(text) => format!("{name} {text}"),
        Test::AtLeast(least) => format!("{name} {least} or more"),
        Test::AtMost(most) => format!("{name} up to {most}"),
    }
}

/// ` in class MP`, ` with gender F`.
fn having(graph: &Graph, test: &AttrTest) -> String {
    format!(" {} {}", if is_container(graph, test) { "in" } else { "with" }, probe(graph, test))
}

fn is_container(graph: &Graph, test: &AttrTest) -> bool {
    const CONTAINERS: [&str; 9] =
        ["class", "team", "group", "department", "city", "country", "region", "area", "category"];
    matches!(test.test, Test::Is(_))
        && CONTAINERS.iter().any(|name| graph.attr_name(test.attr).eq_ignore_ascii_case(name))
}

/// Where edges have times, nodes are taken for people and their neighbours for contacts.
fn are_people(graph: &Graph) -> bool {
    graph.now().is_some() && !graph.is_directed()
}

fn noun(graph: &Graph) -> &'static str {
    if are_people(graph) { "contact" } else { "neighbour" }
}

/// `contacts`, `post in-neighbours by hasCreator`.
fn tied(graph: &Graph, tie: Tie, count: u32) -> String {
    let direction = match (graph.is_directed(), tie.outgoing) {
        (true, true) => "out-",
        (true, false) => "in-",
        (false, _) => "",
    };
    let (label, edge) = (graph.label_text(tie.label), graph.label_text(tie.edge));
    let label = if label.is_empty() { String::new() } else { format!("{label} ") };
    let edge = if edge.is_empty() { String::new() } else { format!(" by {edge}") };
    format!("{label}{direction}{}{}{edge}", noun(graph), if count == 1 { "" } else { "s" })
}

/// ` in class MP`, ` with up to 3 contacts of their own`, or nothing.
fn qualifier(graph: &Graph, kind: &Kind) -> String {
    let noun = noun(graph);
    match &kind.filter {
        Filter::Any | Filter::Triangle { .. } => String::new(),
        Filter::Attr(test) => having(graph, test),
        Filter::DegreeAtMost(1) => format!(" with no other {noun}"),
        Filter::DegreeAtMost(most) => format!(" with up to {most} {noun}s of their own"),
        Filter::DegreeAtLeast(least) => format!(" with {least} or more {noun}s of their own"),
        Filter::Hub => format!(" with no better-connected {noun}"),
    }
}

/// `contacts in class MP`.
pub(crate) fn neighbors(graph: &Graph, kind: &Kind, count: u32) -> String {
    tied(graph, kind.tie, count) + &qualifier(graph, kind)
}

/// `pair of contacts that are linked to each other`, if the kind is a triangle.
pub(crate) fn triangle(graph: &Graph, kind: &Kind) -> Option<String> {
    let Filter::Triangle { third, edge } = kind.filter else { return None };
    let by = if edge == NO_LABEL { String::new() } else { format!(" by {}", graph.label_text(edge)) };
    Some(match third == kind.tie {
        true => format!("pair of {} that are linked to each other{by}", tied(graph, third, 2)),
        false => format!("{} with a link{by} to one of its {}", tied(graph, kind.tie, 1), tied(graph, third, 2)),
    })
}

/// `anyone with gender F who has at least 14 contacts in class MP`.
pub(crate) fn rule(graph: &Graph, kinds: &[Kind], rule: &Rule) -> String {
    let (subject, that) = match graph.label_text(rule.label) {
        "" if are_people(graph) => ("anyone".to_owned(), "who"),
        "" => ("any node".to_owned(), "that"),
        label => (format!("any {label}"), "that"),
    };
    let mut counts: Vec<(&Kind, u32)> = rule.counts(kinds).collect();
    counts.sort_by_cached_key(|&(kind, _)| (kind.tie, kind.filter != Filter::Any, qualifier(graph, kind)));
    let (hubs, counts): (Vec<_>, Vec<_>) = counts.into_iter().partition(|(kind, _)| kind.filter == Filter::Hub);
    let is_whole_named = |tie: Tie| counts.iter().any(|(kind, _)| kind.tie == tie && kind.filter == Filter::Any);

    let has = counts.chunk_by(|a, b| a.0.tie == b.0.tie).map(|counts| {
        let phrase = |&(kind, count): &(&Kind, u32)| match triangle(graph, kind) {
            Some(pair) => format!("at least one {pair}"),
            None if kind.filter != Filter::Any && is_whole_named(kind.tie) => {
                format!("at least {count} of them{}", qualifier(graph, kind))
            }
            None => format!("at least {count} {}", neighbors(graph, kind, count)),
        };
        match &counts.iter().map(phrase).collect::<Vec<_>>()[..] {
            [whole, parts @ ..] if counts[0].0.filter == Filter::Any && !parts.is_empty() => {
                format!("{whole}, {}", and(parts))
            }
            phrases => and(phrases),
        }
    });
    let mut clauses: Vec<String> = Some(and(&has.collect::<Vec<_>>()))
        .filter(|has| !has.is_empty())
        .map(|has| format!("has {has}"))
        .into_iter()
        .collect();
    clauses.extend(hubs.iter().map(|&(kind, count)| {
        let whom = match (graph.is_directed() || kind.tie.label != NO_LABEL || kind.tie.edge != NO_LABEL, count) {
            (true, _) => tied(graph, kind.tie, count),
            (false, 1) => if are_people(graph) { "person" } else { "node" }.to_owned(),
            (false, _) => if are_people(graph) { "people" } else { "nodes" }.to_owned(),
        };
        format!("is the best-connected {} of at least {count} {whom}", noun(graph))
    }));
    let sentence = subject + &traits(graph, rule);
    if clauses.is_empty() { sentence } else { format!("{sentence} {that} {}", and(&clauses)) }
}

/// ` in class MP with gender F and age 17 to 19`: the focus's attributes, with the two ends of a range joined.
fn traits(graph: &Graph, rule: &Rule) -> String {
    let (places, mut tests): (Vec<&AttrTest>, Vec<&AttrTest>) =
        rule.probes().partition(|test| is_container(graph, test));
    tests.sort_by_key(|test| (!matches!(test.test, Test::Is(_)), test.attr, matches!(test.test, Test::AtMost(_))));
    let phrase = |tests: &[&AttrTest]| match tests {
        [AttrTest { attr, test: Test::AtLeast(least) }, AttrTest { test: Test::AtMost(most), .. }] => {
            let name = graph.attr_name(*attr);
            if least == most { format!("{name} {least}") } else { format!("{name} {least} to {most}") }
        }
        _ => and(&tests.iter().map(|test| probe(graph, test)).collect::<Vec<_>>()),
    };
    let places: Vec<String> = places.into_iter().map(|test| probe(graph, test)).collect();
    let others: Vec<String> = tests.chunk_by(|a, b| a.attr == b.attr).map(phrase).collect();
    let parts = [("in", places), ("with", others)].into_iter().filter(|(_, phrases)| !phrases.is_empty());
    parts.map(|(word, phrases)| format!(" {word} {}", and(&phrases))).collect()
}

/// `a, b, c and 5 more`.
pub(crate) fn some_of<'a>(names: impl ExactSizeIterator<Item = &'a str>) -> String {
    const SHOWN: usize = 8;
    let more = names.len().checked_sub(SHOWN).filter(|&more| more > 0).map(|more| format!("{more} more"));
    and(&names.take(SHOWN).map(str::to_owned).chain(more).collect::<Vec<_>>())
}

/// `nodes with partner False, other than 1773`, if not all nodes of the groups are eligible.
pub(crate) fn among(Instance { graph, groups, .. }: Instance) -> Option<String> {
    let eligibility = &groups.eligibility;
    if eligibility.among.is_empty() && eligibility.excluded.is_empty() {
        return None;
    }
    let tests = eligibility.among.iter().map(|(&attr, values)| {
        format!("{} {}", graph.attr_name(attr), joined(&Vec::from_iter(values.iter().cloned()), "or"))
    });
    let tests: Vec<String> = tests.collect();
    let mut text = if tests.is_empty() { "all nodes".to_owned() } else { format!("nodes with {}", and(&tests)) };
    let admitted: Vec<NodeId> =
        groups.included().filter(|&node| eligibility.failed_attr(graph, node).is_some()).collect();
    for (words, nodes) in [("other than", Vec::from_iter(eligibility.excluded.iter().copied())), ("and also", admitted)]
    {
        if !nodes.is_empty() {
            text += &format!(", {words} {}", some_of(nodes.iter().map(|&node| graph.name(node))));
        }
    }
    Some(text)
}

/// The rule's sentence, what the shape adds to it, and among whom it holds.
pub(crate) fn pattern(instance: Instance, rule: &str, shape: &Shape) -> String {
    let grown = shape.children(None).filter(|&branch| shape.branches[branch].is_grown());
    let branches: Vec<String> = grown.map(|index| branch(instance.graph, shape, index)).collect();
    let also = if branches.is_empty() { String::new() } else { format!("; also {}", and(&branches)) };
    format!("{rule}{also}{}", among(instance).map_or(String::new(), |among| format!("; among {among}")))
}

fn branch(graph: &Graph, shape: &Shape, index: usize) -> String {
    let kind = &shape.branches[index].kind;
    let own = match shape.branches[index].origin {
        Origin::Borrowed => format!("one of those {}", neighbors(graph, kind, 2)),
        _ => format!("a further {}", neighbors(graph, kind, 1)),
    };
    let below: Vec<String> = shape.children(Some(index)).map(|child| branch(graph, shape, child)).collect();
    if below.is_empty() { own } else { format!("{own} (with {})", and(&below)) }
}
