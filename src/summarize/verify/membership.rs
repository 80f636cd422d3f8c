//! The groups, their bounds and who is eligible, as the query defines them.

use std::collections::{BTreeMap, BTreeSet};

use crate::problem::{Flaw, require};
use crate::store::{AttrId, Graph, NodeId};
use crate::summarize::{Fairness, Group, Options, Solution};

pub(super) struct Membership {
    /// By name; `selected` and `reached` are not filled.
    pub(super) groups: Vec<(String, Group)>,
    pub(super) included: BTreeSet<NodeId>,
    /// An included node, or a number for the bands, is not there.
    pub(super) is_early: bool,
    /// For each node slot, the position of its group and whether it is eligible.
    standings: Vec<Option<(u32, bool)>>,
}

fn number(text: &str) -> Option<f64> {
    text.trim().parse().ok().filter(|value: &f64| !value.is_nan())
}

fn group_name(
    options: &Options,
    graph: &Graph,
    attrs: &[Option<AttrId>],
    banded: Option<AttrId>,
    node: NodeId,
) -> Option<String> {
    let part = |&attr: &Option<AttrId>| {
        let text = graph.attr_text(node, attr?)?;
        if attr == banded {
            let value = number(text)?;
            return Some(options.band_name(options.bands.iter().filter(|&&edge| edge <= value).count()));
        }
        Some(if attrs.len() == 1 { text.to_owned() } else { text.replace('\\', r"\\").replace(',', r"\,") })
    };
    Some(attrs.iter().map(part).collect::<Option<Vec<_>>>()?.join(","))
}

impl Membership {
    pub(super) fn new(options: &Options, graph: &Graph) -> Self {
        let attrs: Vec<_> = options.group_attrs().map(|name| graph.find_attr(name)).collect();
        let has_numbers =
            |attr: &AttrId| !options.bands.is_empty() && graph.values(*attr).any(|(_, text, _)| number(text).is_some());
        let banded = attrs.iter().flatten().copied().filter(has_numbers).max_by_key(|&attr| graph.value_count(attr));
        let mut members: BTreeMap<String, Vec<NodeId>> =
            options.bounds.iter().map(|bound| (bound.group.clone(), Vec::new())).collect();
        for node in graph.node_ids() {
            let name = group_name(options, graph, &attrs, banded, node);
            if let Some(name) = name.filter(|name| options.bounds.is_empty() || members.contains_key(name)) {
                members.entry(name).or_default().push(node);
            }
        }
        let [included, excluded] = [&options.include, &options.exclude]
            .map(|names| names.iter().filter_map(|name| graph.find_node(name)).collect::<BTreeSet<_>>());
        let among: Vec<_> =
            options.among.iter().map(|among| (graph.find_attr(&among.attr), among.value.as_str())).collect();
        let is_eligible = |node: NodeId| {
            let has = |&(attr, value): &(Option<AttrId>, &str)| {
                attr.and_then(|attr| graph.attr_text(node, attr)) == Some(value)
            };
            let is_among = among.iter().all(|wanted| among.iter().any(|other| other.0 == wanted.0 && has(other)));
            included.contains(&node) || (is_among && !excluded.contains(&node))
        };

        let everyone: usize = members.values().map(Vec::len).sum();
        let (mut groups, mut standings) = (Vec::new(), vec![None; graph.node_bound()]);
        for (position, (name, nodes)) in (0..).zip(&members) {
            let is_proportional = options.fairness == Some(Fairness::Proportional);
            let (part, whole) = if is_proportional { (nodes.len(), everyone) } else { (1, members.len()) };
            let [lower, upper] = match options.bounds.iter().find(|bound| bound.group == *name) {
                Some(bound) => bound.value.into(),
                None => {
                    let (places, whole) = (options.size as u128 * part as u128, whole as u128 * 100);
                    [places * 80 / whole, (places * 120).div_ceil(whole)]
                        .map(|count| count.min(nodes.len() as u128) as usize)
                }
            };
            groups.push((name.clone(), Group { size: nodes.len(), lower, upper, selected: 0, reached: None }));
            nodes.iter().for_each(|&node| standings[node as usize] = Some((position, is_eligible(node))));
        }
        let is_grouped = |name: &String| graph.find_node(name).is_some_and(|node| standings[node as usize].is_some());
        let is_early = !options.include.iter().all(is_grouped) || (!options.bands.is_empty() && banded.is_none());
        Self { groups, included, is_early, standings }
    }

    pub(super) fn group_of(&self, node: NodeId) -> Option<usize> {
        self.standings[node as usize].map(|(group, _)| group as usize)
    }

    /// The eligible nodes, with their groups.
    pub(super) fn eligible(&self) -> impl Iterator<Item = (NodeId, usize)> {
        let grouped = (0..).zip(&self.standings).filter_map(|(node, standing)| Some((node, (*standing)?)));
        grouped.filter_map(|(node, (group, is_eligible))| is_eligible.then_some((node, group as usize)))
    }

    /// How many of the nodes each group has.
    pub(super) fn count(&self, nodes: impl Iterator<Item = NodeId>) -> Vec<usize> {
        let mut counts = vec![0; self.groups.len()];
        nodes.filter_map(|node| self.group_of(node)).for_each(|group| counts[group] += 1);
        counts
    }

    pub(super) fn is_feasible(&self, options: &Options) -> bool {
        let (eligible, included) =
            (self.count(self.eligible().map(|(node, _)| node)), self.count(self.included.iter().copied()));
        let groups = || self.groups.iter().map(|(_, group)| group).zip(eligible.iter().zip(&included));
        groups().all(|(group, (&eligible, &included))| eligible >= group.lower && included <= group.upper)
            && groups().map(|(group, (_, &included))| group.lower.max(included) as u128).sum::<u128>()
                <= options.size as u128
    }

    /// That the result describes the groups and their members truly.
    pub(super) fn check_report(
        &self,
        graph: &Graph,
        solution: &Solution,
        selected: &BTreeSet<NodeId>,
    ) -> Result<(), Flaw> {
        if let Some(&node) = selected.iter().find(|&&node| self.group_of(node).is_none()) {
            return Err(Flaw(format!("the selected node {:?} is in no group", graph.name(node))));
        }
        for ((name, group), selected) in self.groups.iter().zip(self.count(selected.iter().copied())) {
            let Group { size, lower, upper, .. } = *group;
            require!(
                solution.groups.get(name).is_some_and(|own| *own == Group { selected, reached: own.reached, ..*group }),
                "group {name:?} is misreported: it has {size} nodes, bounds {lower}..{upper} and {selected} selected"
            );
        }
        require!(solution.groups.len() == self.groups.len(), "the result lists a group that the query does not make");
        for member in &solution.members {
            let node = graph.find_node(&member.node).filter(|node| selected.contains(node));
            let group = node.and_then(|node| self.group_of(node)).map(|group| &self.groups[group].0);
            require!(
                group == Some(&member.group),
                "{:?} is not a selected node of group {:?}",
                member.node,
                member.group
            );
        }
        Ok(())
    }

    /// That a result whose report is true meets the query.
    pub(super) fn check_fairness(
        &self,
        options: &Options,
        graph: &Graph,
        solution: &Solution,
        selected: &BTreeSet<NodeId>,
    ) -> Result<(), Flaw> {
        require!(
            selected.len() <= options.size,
            "{} nodes are selected, but the size is {}",
            selected.len(),
            options.size
        );
        for (name, &Group { lower, upper, selected, .. }) in &solution.groups {
            require!(
                (lower..=upper).contains(&selected),
                "group {name:?} has {selected} selected nodes, outside {lower}..{upper}"
            );
        }
        for name in &options.include {
            require!(solution.selected.contains(name), "{name:?} is not selected, though --include names it");
        }
        for &node in selected {
            let is_eligible = self.standings[node as usize].is_some_and(|(_, is_eligible)| is_eligible);
            require!(is_eligible, "the selected node {:?} is not eligible", graph.name(node));
        }
        Ok(())
    }
}
