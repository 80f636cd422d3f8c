//! What a reader should know about an answer, each with the option that mends it.

use std::collections::BTreeMap;

use super::sentence::some_of;
use crate::problem::lookup;
use crate::store::{LabelId, NodeId};
use crate::summarize::choose::Summary;
use crate::summarize::instance::{Audience, Instance};
use crate::summarize::options::Objective;
use crate::summarize::{Group, Method, Solution};
use crate::text::count;

/// The answer comes with a warning if fewer than one in so many nodes of the groups have an edge.
const HARDLY_ANY: usize = 10;
/// A group's share of the places is worth a note at this multiple of its share of the nodes.
const OUTSIZED: f64 = 3.0;
/// The reach is worth a note if one group's share is under this part of another's, and this far below it.
const UNEVEN: f64 = 0.6;
const UNEVEN_GAP: f64 = 0.1;
/// Smaller groups have shares that say little.
const LEAST_TELLING_GROUP: usize = 5;

fn percent(share: f64) -> String {
    if share > 0.0 && share < 0.005 { "under 1%".to_owned() } else { format!("{:.0}%", 100.0 * share) }
}

fn nodes(number: usize) -> String {
    count(number as u64, "node")
}

pub(super) fn warning(instance @ Instance { graph, groups, .. }: Instance) -> Option<String> {
    let (members, linked) = (groups.sizes.iter().sum::<usize>(), groups.linked);
    if HARDLY_ANY * linked >= members {
        return None;
    }
    let how_many = if linked == 0 { "none".to_owned() } else { format!("only {linked}") };
    let fact = format!(
        "{how_many} of the {} in the groups {} an edge",
        nodes(members),
        if linked > 1 { "have" } else { "has" }
    );
    let mut edges = graph.edge_list().flat_map(|edge| [edge.src, edge.dst]);
    let stranger = edges.find(|&node| groups.attrs.iter().all(|&attr| graph.attr_value(node, attr).is_none()));
    let isolated = groups.eligible_nodes().find(|&(node, _)| graph.links(node).is_empty());
    Some(match stranger.zip(isolated).filter(|_| instance.node_count() - members > linked) {
        Some((stranger, (isolated, _))) => format!(
            "{fact}, so this answer says little. The edges name nodes like {:?} and the groups nodes like {:?}: \
             is --node-id the column that the edges use?",
            graph.name(stranger),
            graph.name(isolated)
        ),
        None => format!("{fact}, so this answer says little"),
    })
}

/// `listeners` are the nodes next to the selection that count.
pub(super) fn on_selection(
    instance: Instance,
    solution: &Solution,
    selected: &[NodeId],
    listeners: &[NodeId],
) -> Vec<String> {
    let Instance { graph, groups, options, .. } = instance;
    let mut notes = Vec::from_iter(solution.warning.clone());
    if let Some(empty) = groups.listed().find(|&group| groups.sizes[group] == 0) {
        notes.push(format!("group {:?} has no members: {}", groups.names[empty], groups.found(graph, options)));
    }
    for (&attr, values) in &groups.eligibility.among {
        if let Some(value) = values.iter().find(|value| graph.values(attr).all(|(_, text, _)| text != *value)) {
            let (name, found) = (graph.attr_name(attr), lookup::values(graph, attr));
            notes.push(format!("no node has {name} {value:?}, which --among names: found {found}"));
        }
    }
    if options.bounds.is_empty() && options.evaluate.is_none() {
        notes.extend(outsized_share(instance, solution).into_iter().chain(unprotected_groups(instance, solution)));
    }
    if solution.warning.is_none() && matches!(options.utility, Objective::Coverage | Objective::Cascade(_)) {
        notes.extend(idle_members(instance, selected));
        notes.extend(other_labels(instance, selected, listeners));
        notes.extend(uneven_reach(instance, solution));
    }
    if let Objective::Cascade(_) = options.utility {
        let way =
            if graph.is_directed() { "; the cascade runs as reach does, against the edges' direction" } else { "" };
        notes.push(format!(
            "the utilities, the bound and the numbers reached are estimates from seeded simulations{way}"
        ));
    }
    notes
}

fn outsized_share(instance: Instance, solution: &Solution) -> Option<String> {
    let everyone = instance.groups.sizes.iter().sum::<usize>() as f64;
    let shares = |group: &Group| (group.size as f64 / everyone, group.selected as f64 / solution.selected.len() as f64);
    let (name, group) =
        solution.groups.iter().filter(|(_, group)| group.lower > 0).min_by_key(|(_, group)| group.size)?;
    let (of_nodes, of_places) = shares(group);
    (instance.options.fairness.is_none() && of_places >= OUTSIZED * of_nodes).then(|| {
        format!(
            "group {name:?} is {} of the nodes but has {} of the places, as shares are equal by default; \
             --fairness proportional follows the sizes, and --bounds leaves out the groups that it does not name",
            percent(of_nodes),
            percent(of_places)
        )
    })
}

fn unprotected_groups(instance: Instance, solution: &Solution) -> Option<String> {
    let mut unprotected: Vec<(&String, &Group)> =
        solution.groups.iter().filter(|(_, group)| group.lower == 0).collect();
    unprotected.sort_by_key(|(_, group)| group.selected);
    let &(first, group) = unprotected.first()?;
    Some(format!(
        "with --size {}, the lower bound rounds down to 0 for {}{}; --bounds such as {first}=1..{} for every group, \
         or a greater --size, assures a place",
        instance.options.size,
        some_of(unprotected.iter().map(|(name, _)| name.as_str())),
        if group.selected == 0 { format!(", and {first} has nobody on the list") } else { String::new() },
        group.upper.max(1)
    ))
}

fn idle_members(Instance { graph, groups, options, .. }: Instance, selected: &[NodeId]) -> Option<String> {
    let audience = Audience::new(graph, options);
    let is_idle = |node: &&NodeId| audience.of(graph, **node).next().is_none() && !groups.is_included(**node);
    let idle: Vec<&str> = selected.iter().filter(is_idle).map(|&node| graph.name(node)).collect();
    let remedy =
        if options.evaluate.is_some() { "" } else { "; lower --bounds, or a smaller --size, would not ask for them" };
    (!idle.is_empty()).then(|| {
        let verb = if idle.len() == 1 { "reaches" } else { "reach" };
        format!("{} on the list {verb} nobody ({}){remedy}", nodes(idle.len()), some_of(idle.iter().copied()))
    })
}

fn other_labels(
    Instance { graph, options, .. }: Instance,
    selected: &[NodeId],
    listeners: &[NodeId],
) -> Option<String> {
    let mut own: Vec<LabelId> = selected.iter().map(|&node| graph.node_label(node)).collect();
    let first = graph.label_text(*own.first().filter(|_| options.audience.is_none() && graph.has_node_labels())?);
    own.sort_unstable();
    own.dedup();
    let mut others: BTreeMap<&str, usize> = BTreeMap::new();
    for label in listeners.iter().map(|&node| graph.node_label(node)).filter(|label| !own.contains(label)) {
        *others.entry(graph.label_text(label)).or_default() += 1;
    }
    (!others.is_empty()).then(|| {
        format!(
            "{} of the {} next to the list are labelled {}, and count as reached; --audience {} counts only nodes like \
             those on the list, and --edge-label only some edges",
            others.values().sum::<usize>(),
            nodes(listeners.len()),
            some_of(others.keys().map(|&label| if label.is_empty() { "''" } else { label })),
            if first.is_empty() { "''" } else { first }
        )
    })
}

fn uneven_reach(instance: Instance, solution: &Solution) -> Option<String> {
    let telling = solution.groups.iter().filter(|(_, group)| group.size >= LEAST_TELLING_GROUP);
    let shares = telling.map(|(name, group)| (name, group.reached.unwrap_or(0) as f64 / group.size as f64));
    let (worst, least) = shares.clone().min_by(|a, b| a.1.total_cmp(&b.1))?;
    let (best, most) = shares.max_by(|a, b| a.1.total_cmp(&b.1))?;
    let is_whole_graph = instance.groups.unseen.is_none();
    let can_even =
        is_whole_graph && !instance.options.even_reach && matches!(instance.options.utility, Objective::Coverage);
    (least < UNEVEN * most && least + UNEVEN_GAP < most).then(|| {
        let remedy = if can_even { "; --even-reach raises the least share first" } else { "" };
        format!("the list reaches {} of group {worst:?}, against {} of {best:?}{remedy}", percent(least), percent(most))
    })
}

pub(super) fn on_search(Instance { graph, groups, options, control, .. }: Instance, summary: &Summary) -> Vec<String> {
    let (schema, mut notes) = (&summary.pool().schema, Vec::new());
    if !schema.untested_attrs.is_empty() {
        notes.push(format!(
            "patterns test the {} attributes that tell the best nodes apart most, and not {}; --pattern-attrs names \
             any number",
            schema.attrs.len(),
            some_of(schema.untested_attrs.iter().map(|&attr| graph.attr_name(attr)))
        ));
    }
    if schema.uncounted_ties > 0 {
        notes.push(format!(
            "patterns count the commonest kinds of edge at the best nodes, and not {} more; --edge-label chooses",
            schema.uncounted_ties
        ));
    }
    let has_exceptions = summary.choice.exceptions().iter().flatten().any(|&node| !groups.is_included(node));
    let reason = match options.method {
        _ if control.should_stop() => "the search was stopped early, so a better summary may be easy to find",
        _ if !has_exceptions => return notes,
        Method::NodesFirst | Method::Online => {
            "this method picks nodes before patterns; --method patterns-first seldom needs exceptions"
        }
        _ if options.steady => "--steady keeps members that the rules no longer describe: they are the exceptions",
        _ => {
            "no patterns were found that meet the bounds and serve well enough without exceptions; more --patterns, \
             wider --bounds or more attributes may help"
        }
    };
    notes.push(reason.to_owned());
    notes
}
