//! Who belongs to which group, who of them may be chosen, and each group's bounds.
//!
//! A group keeps its index for as long as the `Groups` live, also when it has no members left.

use foldhash::HashMap;

use super::eligibility::Eligibility;
use super::number;
use crate::problem::{CountRange, SolveError, lookup};
use crate::store::{AttrId, ChangeSet, Graph, NodeId};
use crate::summarize::{Fairness, Options};
use crate::text;

const NO_GROUP: u32 = u32::MAX;
/// The most groups that are found without being named.
const MOST_GROUPS: usize = 1000;

/// Where a node stands.
#[derive(Clone, Copy)]
struct Standing {
    group: u32,
    is_eligible: bool,
    has_edges: bool,
}

const UNGROUPED: Standing = Standing { group: NO_GROUP, is_eligible: false, has_edges: false };

/// What a kernel lacks of the graph that it stands for.
#[derive(Clone)]
#[cfg_attr(not(feature = "cluster"), allow(dead_code))]
pub(crate) struct Unseen {
    pub(crate) nodes: usize,
    /// For each group, the most that an eligible node is worth which the kernel does not offer.
    pub(crate) worths: Vec<f64>,
}

#[derive(Clone)]
pub(crate) struct Groups {
    pub(crate) attrs: Vec<AttrId>,
    /// The one of them that `--bands` cuts.
    pub(crate) banded: Option<AttrId>,
    pub(crate) names: Vec<String>,
    pub(crate) sizes: Vec<usize>,
    /// How many of each group may be chosen.
    pub(crate) eligible: Vec<usize>,
    pub(crate) bounds: Vec<CountRange>,
    pub(crate) eligibility: Eligibility,
    /// How many members of the groups have an edge.
    pub(crate) linked: usize,
    /// Only for a kernel. The counts above are then those of the whole graph.
    pub(crate) unseen: Option<Unseen>,
    indexes: HashMap<String, u32>,
    standings: Vec<Standing>,
    /// The query names the groups, so that no others are taken in.
    named: bool,
    key: String,
}

/// The grouping attributes, and the one to cut into bands: of those with numbers, the one with most values.
fn find_attrs(graph: &Graph, options: &Options) -> Result<(Vec<AttrId>, Option<AttrId>), SolveError> {
    let attrs = options.group_attrs().map(|name| lookup::attribute(graph, name, "--group-by"));
    let attrs: Vec<AttrId> = attrs.collect::<Result<_, _>>()?;
    if options.bands.is_empty() {
        return Ok((attrs, None));
    }
    let numeric = attrs.iter().filter(|&&attr| graph.values(attr).any(|(_, text, _)| number(text).is_some()));
    match numeric.max_by_key(|&&attr| graph.value_count(attr)) {
        Some(&banded) => Ok((attrs, Some(banded))),
        None => Err(SolveError::Missing(format!("--bands needs numbers, but {}", found(graph, &attrs)))),
    }
}

fn found(graph: &Graph, attrs: &[AttrId]) -> String {
    let values = |&attr: &AttrId| format!("{} has the values {}", graph.attr_name(attr), lookup::values(graph, attr));
    attrs.iter().map(values).collect::<Vec<_>>().join("; ")
}

impl Groups {
    pub(crate) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let names: Vec<String> = options.bounds.iter().map(|bound| bound.group.clone()).collect();
        let (attrs, banded) = find_attrs(graph, options)?;
        let mut groups = Self {
            sizes: vec![0; names.len()],
            eligible: vec![0; names.len()],
            bounds: options.bounds.iter().map(|bound| bound.value).collect(),
            eligibility: Eligibility::new(graph, options)?,
            linked: 0,
            unseen: None,
            indexes: names.iter().cloned().zip(0..).collect(),
            standings: vec![UNGROUPED; graph.node_bound()],
            named: !names.is_empty(),
            key: String::new(),
            attrs,
            banded,
            names,
        };
        if !graph.node_ids().all(|node| groups.place(graph, options, node)) {
            return Err(SolveError::TooLarge(format!(
                "--group-by {} makes more than {MOST_GROUPS} groups: choose an attribute with fewer values, cut a \
                 number into --bands, or name the groups that matter with --bounds",
                options.group_by.0
            )));
        }
        if let Some(node) = groups.included_stranger() {
            let (name, by) = (graph.name(node), &options.group_by.0);
            return Err(SolveError::Missing(format!(
                "--include names {name:?}, which by {by} is in none of the groups"
            )));
        }
        groups.derive_bounds(options);
        Ok(groups)
    }

    /// For a kernel, once the counts are those of the whole graph: lets only its candidates be chosen.
    #[cfg(feature = "cluster")]
    pub(crate) fn restrict(&mut self, options: &Options, is_candidate: &[bool], nodes: usize, worths: Vec<f64>) {
        self.standings.iter_mut().zip(is_candidate).for_each(|(standing, &may)| standing.is_eligible &= may);
        self.unseen = Some(Unseen { nodes, worths });
        self.derive_bounds(options);
    }

    /// Follows the changes. If that fails, the groups must be made anew.
    pub(crate) fn follow(&mut self, graph: &Graph, options: &Options, changes: &ChangeSet) -> bool {
        let (Ok((attrs, banded)), Ok(eligibility)) = (find_attrs(graph, options), Eligibility::new(graph, options))
        else {
            return false;
        };
        if (&attrs, banded, &eligibility.among) != (&self.attrs, self.banded, &self.eligibility.among) {
            return false;
        }
        self.eligibility = eligibility;
        self.standings.resize(graph.node_bound(), UNGROUPED);
        changes.removed_nodes.iter().for_each(|node| self.set(node, UNGROUPED));
        let mut nodes = changes.added_nodes.iter().chain(&changes.edited_nodes);
        let placed = nodes.all(|node| self.place(graph, options, node));
        let added = changes.added_edges.iter().filter_map(|edge| graph.edge(edge));
        for node in added.chain(changes.removed_edges.iter().copied()).flat_map(|edge| [edge.src, edge.dst]) {
            self.set(node, Standing { has_edges: !graph.links(node).is_empty(), ..self.standings[node as usize] });
        }
        self.derive_bounds(options);
        placed && self.included_stranger().is_none()
    }

    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> Option<usize> {
        Some(self.standings[node as usize].group).filter(|&group| group != NO_GROUP).map(|group| group as usize)
    }

    /// The group of a node that may be chosen.
    #[inline]
    pub(crate) fn of_eligible(&self, node: NodeId) -> Option<usize> {
        self.of(node).filter(|_| self.standings[node as usize].is_eligible)
    }

    /// Every node that may be chosen, with its group.
    pub(crate) fn eligible_nodes(&self) -> impl Iterator<Item = (NodeId, usize)> {
        (0..self.standings.len() as NodeId).filter_map(|node| Some((node, self.of_eligible(node)?)))
    }

    /// The nodes that must be chosen.
    pub(crate) fn included(&self) -> impl Iterator<Item = NodeId> + Clone {
        self.eligibility.included.iter().copied()
    }

    pub(crate) fn is_included(&self, node: NodeId) -> bool {
        self.eligibility.included.contains(&node)
    }

    fn included_stranger(&self) -> Option<NodeId> {
        self.included().find(|&node| self.of(node).is_none())
    }

    /// The groups that a result lists.
    pub(crate) fn listed(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&group| self.named || self.sizes[group] > 0)
    }

    /// The most nodes of the group that a selection can hold.
    pub(crate) fn room(&self, group: usize, size: usize) -> usize {
        self.bounds[group].upper.min(self.eligible[group]).min(size)
    }

    /// The most nodes that a selection can hold.
    pub(crate) fn capacity(&self, size: usize) -> usize {
        (0..self.names.len()).map(|group| self.room(group, size)).sum::<usize>().min(size)
    }

    /// Why no selection is fair, if none is.
    pub(crate) fn obstacle(&self, graph: &Graph, options: &Options) -> Option<String> {
        let short = || (0..self.names.len()).filter(|&group| self.eligible[group] < self.bounds[group].lower);
        let mut reasons: Vec<String> = short().take(8).map(|group| self.shortfall(group)).collect();
        if short().any(|group| self.sizes[group] == 0) {
            reasons.push(self.found(graph, options));
        } else if short().next().is_some() && !self.named {
            reasons.push("--bounds can ask for fewer".to_owned());
        }
        let mut included = vec![0; self.names.len()];
        self.included().filter_map(|node| self.of(node)).for_each(|group| included[group] += 1);
        for (group, &count) in included.iter().enumerate().filter(|&(group, &count)| count > self.bounds[group].upper) {
            let (name, upper) = (&self.names[group], self.bounds[group].upper);
            reasons.push(format!("--include names {count} of group {name:?}, whose upper bound is {upper}"));
        }
        let least: u128 = self.bounds.iter().zip(included).map(|(bounds, count)| bounds.lower.max(count) as u128).sum();
        if let Some(excess) = least.checked_sub(options.size as u128).filter(|&excess| excess > 0) {
            let demands = if options.include.is_empty() { "lower bounds" } else { "lower bounds and included nodes" };
            reasons.push(format!("the {demands} add up to {least}, {excess} more than --size {}", options.size));
        }
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// The values that the grouping attributes have.
    pub(crate) fn found(&self, graph: &Graph, options: &Options) -> String {
        if self.banded.is_none() {
            return found(graph, &self.attrs);
        }
        let bands: Vec<String> = (0..=options.bands.len()).map(|band| options.band_name(band)).collect();
        format!("the bands are {}", lookup::listing(bands.iter().map(String::as_str), bands.len()))
    }

    fn shortfall(&self, group: usize) -> String {
        let (name, count, lower) = (&self.names[group], self.eligible[group], self.bounds[group].lower);
        let nodes = text::count(count as u64, if count < self.sizes[group] { "eligible node" } else { "node" });
        format!("group {name:?} has {nodes}, {} short of its lower bound of {lower}", lower - count)
    }

    fn set(&mut self, node: NodeId, new: Standing) {
        let old = std::mem::replace(&mut self.standings[node as usize], new);
        for (standing, step) in [(old, -1), (new, 1)].into_iter().filter(|(standing, _)| standing.group != NO_GROUP) {
            let add = |count: &mut usize, counts: bool| *count = count.wrapping_add_signed(step * isize::from(counts));
            add(&mut self.sizes[standing.group as usize], true);
            add(&mut self.eligible[standing.group as usize], standing.is_eligible);
            add(&mut self.linked, standing.has_edges);
        }
    }

    /// Fails if the node's group would be one too many.
    fn place(&mut self, graph: &Graph, options: &Options, node: NodeId) -> bool {
        self.set(node, UNGROUPED);
        if self.write_key(graph, options, node).is_none() {
            return true;
        }
        let group = match self.indexes.get(&self.key) {
            Some(&group) => group,
            None if self.named => return true,
            None if self.names.len() == MOST_GROUPS => return false,
            None => {
                self.indexes.insert(self.key.clone(), self.names.len() as u32);
                self.names.push(self.key.clone());
                self.sizes.push(0);
                self.eligible.push(0);
                self.names.len() as u32 - 1
            }
        };
        let (is_eligible, has_edges) = (self.eligibility.admits(graph, node), !graph.links(node).is_empty());
        self.set(node, Standing { group, is_eligible, has_edges });
        true
    }

    /// Spells the node's group. In a combination, a backslash guards the commas within values.
    fn write_key(&mut self, graph: &Graph, options: &Options, node: NodeId) -> Option<()> {
        self.key.clear();
        for (position, &attr) in self.attrs.iter().enumerate() {
            if position > 0 {
                self.key.push(',');
            }
            let text = graph.attr_text(node, attr)?;
            if self.banded == Some(attr) {
                let value = number(text)?;
                self.key += &options.band_name(options.bands.partition_point(|&edge| edge <= value));
                continue;
            }
            for letter in text.chars() {
                if self.attrs.len() > 1 && matches!(letter, ',' | '\\') {
                    self.key.push('\\');
                }
                self.key.push(letter);
            }
        }
        Some(())
    }

    fn derive_bounds(&mut self, options: &Options) {
        if self.named {
            return;
        }
        let weight = |size: usize| match options.fairness.unwrap_or_default() {
            Fairness::Equal => u128::from(size > 0),
            Fairness::Proportional => size as u128,
        };
        let total = self.sizes.iter().map(|&size| weight(size)).sum::<u128>().max(1);
        let bounds = self.sizes.iter().map(|&size| {
            let share = options.size as u128 * weight(size);
            let within_size = |count: u128| count.min(size as u128) as usize;
            CountRange {
                lower: within_size(4 * share / (5 * total)),
                upper: within_size((6 * share).div_ceil(5 * total)),
            }
        });
        self.bounds = bounds.collect();
    }
}
