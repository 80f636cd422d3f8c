//! Who belongs to which group, and each group's bounds.
//!
//! A group keeps its index for as long as the `Groups` live, also when it has no members left.

use foldhash::HashMap;

use super::{Fairness, Options};
use crate::problem::{CountRange, SolveError, lookup};
use crate::store::{AttrId, ChangeSet, Graph, NodeId};

const NO_GROUP: u32 = u32::MAX;
/// The most groups that are found without being named.
const MOST_GROUPS: usize = 1000;

pub(super) struct Groups {
    pub(super) attrs: Vec<AttrId>,
    pub(super) names: Vec<String>,
    pub(super) sizes: Vec<usize>,
    pub(super) bounds: Vec<CountRange>,
    indexes: HashMap<String, u32>,
    of_node: Vec<u32>,
    /// The query names the groups, so that no others are taken in.
    named: bool,
    key: String,
}

fn find_attrs(graph: &Graph, options: &Options) -> Result<Vec<AttrId>, SolveError> {
    options.group_attrs().map(|name| lookup::attribute(graph, name, "--group-by")).collect()
}

impl Groups {
    pub(super) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let names: Vec<String> = options.bounds.iter().map(|bound| bound.group.clone()).collect();
        let mut groups = Self {
            attrs: find_attrs(graph, options)?,
            sizes: vec![0; names.len()],
            bounds: options.bounds.iter().map(|bound| bound.value).collect(),
            indexes: names.iter().cloned().zip(0..).collect(),
            of_node: vec![NO_GROUP; graph.node_bound()],
            named: !names.is_empty(),
            names,
            key: String::new(),
        };
        if !graph.node_ids().all(|node| groups.place(graph, node)) {
            return Err(SolveError::TooLarge(format!(
                "--group-by {} makes more than {MOST_GROUPS} groups: choose an attribute with fewer values, \
                 or name the groups that matter with --bounds",
                options.group_by.0
            )));
        }
        groups.derive_bounds(options);
        Ok(groups)
    }

    /// Follows the changes. If that fails, the groups must be made anew.
    pub(super) fn follow(&mut self, graph: &Graph, options: &Options, changes: &ChangeSet) -> bool {
        if find_attrs(graph, options).ok().as_ref() != Some(&self.attrs) {
            return false;
        }
        self.of_node.resize(graph.node_bound(), NO_GROUP);
        changes.removed_nodes.iter().for_each(|node| self.dismiss(node));
        let placed = changes.added_nodes.iter().chain(&changes.edited_nodes).all(|node| self.place(graph, node));
        self.derive_bounds(options);
        placed
    }

    #[inline]
    pub(super) fn of(&self, node: NodeId) -> Option<usize> {
        Some(self.of_node[node as usize]).filter(|&group| group != NO_GROUP).map(|group| group as usize)
    }

    /// Every node that has a group, with that group.
    pub(super) fn members(&self) -> impl Iterator<Item = (NodeId, usize)> {
        (0..self.of_node.len() as NodeId).filter_map(|node| Some((node, self.of(node)?)))
    }

    /// The groups that a result lists.
    pub(super) fn listed(&self) -> impl Iterator<Item = usize> {
        (0..self.names.len()).filter(|&group| self.named || self.sizes[group] > 0)
    }

    /// The most nodes of the group that a selection can hold.
    pub(super) fn room(&self, group: usize, size: usize) -> usize {
        self.bounds[group].upper.min(self.sizes[group]).min(size)
    }

    /// The most nodes that a selection can hold.
    pub(super) fn capacity(&self, size: usize) -> usize {
        (0..self.names.len()).map(|group| self.room(group, size)).sum::<usize>().min(size)
    }

    /// Why no selection is fair, if none is.
    pub(super) fn obstacle(&self, graph: &Graph, options: &Options) -> Option<String> {
        let short = || (0..self.names.len()).filter(|&group| self.sizes[group] < self.bounds[group].lower);
        let mut reasons: Vec<String> = short().take(8).map(|group| self.shortfall(group)).collect();
        if short().any(|group| self.sizes[group] == 0) {
            reasons.push(self.found(graph));
        }
        let least: u128 = self.bounds.iter().map(|bounds| bounds.lower as u128).sum();
        if let Some(excess) = least.checked_sub(options.size as u128).filter(|&excess| excess > 0) {
            reasons.push(format!("the lower bounds add up to {least}, {excess} more than --size {}", options.size));
        }
        (!reasons.is_empty()).then(|| reasons.join("; "))
    }

    /// The values that the grouping attributes have.
    pub(super) fn found(&self, graph: &Graph) -> String {
        let values =
            |&attr: &AttrId| format!("{} has the values {}", graph.attr_name(attr), lookup::values(graph, attr));
        self.attrs.iter().map(values).collect::<Vec<_>>().join("; ")
    }

    fn shortfall(&self, group: usize) -> String {
        let (name, size, lower) = (&self.names[group], self.sizes[group], self.bounds[group].lower);
        let nodes = if size == 1 { "node" } else { "nodes" };
        format!("group {name:?} has {size} {nodes}, {} short of its lower bound of {lower}", lower - size)
    }

    fn dismiss(&mut self, node: NodeId) {
        if let Some(group) = self.of(node) {
            self.sizes[group] -= 1;
            self.of_node[node as usize] = NO_GROUP;
        }
    }

    /// Fails if the node's group would be one too many.
    fn place(&mut self, graph: &Graph, node: NodeId) -> bool {
        self.dismiss(node);
        if self.write_key(graph, node).is_none() {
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
                self.names.len() as u32 - 1
            }
        };
        self.of_node[node as usize] = group;
        self.sizes[group as usize] += 1;
        true
    }

    /// Spells the node's group. In a combination, a backslash guards the commas within values.
    fn write_key(&mut self, graph: &Graph, node: NodeId) -> Option<()> {
        self.key.clear();
        for (position, &attr) in self.attrs.iter().enumerate() {
            if position > 0 {
                self.key.push(',');
            }
            for letter in graph.attr_text(node, attr)?.chars() {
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
