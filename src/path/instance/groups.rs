//! The groups of one graph, numbered in the order of their names.

use std::collections::BTreeMap;

use crate::path::options::Options;
use crate::problem::{SolveError, lookup};
use crate::store::{AttrId, Graph, NodeId};

/// The number of a node's group, if it has one.
pub(crate) type Membership = Option<usize>;

/// There is always at least one group.
#[derive(Clone, Debug)]
pub(crate) struct Groups {
    pub(crate) names: Vec<String>,
    /// How many nodes of the graph each has.
    pub(crate) sizes: Vec<usize>,
    attr: AttrId,
    by_value: Vec<Membership>,
}

impl Groups {
    pub(crate) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let attr = lookup::attribute(graph, &options.group_by, "--group-by")?;
        let named = options.groups.iter().chain(options.bounds.iter().map(|entry| &entry.group));
        let mut found: BTreeMap<&str, _> = named.map(|name| (name.as_str(), None)).collect();
        for (value, text, size) in graph.values(attr) {
            if options.groups.is_empty() || found.contains_key(text) {
                found.insert(text, Some((value as usize, size)));
            }
        }
        let mut groups = Self { names: Vec::new(), sizes: Vec::new(), attr, by_value: Vec::new() };
        for (group, (name, members)) in found.into_iter().enumerate() {
            groups.names.push(name.to_owned());
            groups.sizes.push(members.map_or(0, |(_, size)| size));
            if let Some((value, _)) = members {
                groups.by_value.resize(groups.by_value.len().max(value + 1), None);
                groups.by_value[value] = Some(group);
            }
        }
        Ok(groups)
    }

    #[inline]
    pub(crate) fn of(&self, graph: &Graph, node: NodeId) -> Membership {
        *self.by_value.get(graph.attr_value(node, self.attr)? as usize)?
    }

    /// How many of the nodes each group has.
    pub(crate) fn count(&self, graph: &Graph, nodes: &[NodeId]) -> Vec<usize> {
        let mut counts = vec![0; self.names.len()];
        nodes.iter().filter_map(|&node| self.of(graph, node)).for_each(|group| counts[group] += 1);
        counts
    }

    /// Whether both have the same groups of the same attribute, and so number them alike.
    pub(crate) fn matches(&self, other: &Self) -> bool {
        self.attr == other.attr && self.names == other.names
    }

    /// A named group without members is most likely a slip of the pen.
    pub(crate) fn note_on_empty(&self, graph: &Graph) -> Option<String> {
        let empty = self.names.iter().zip(&self.sizes).filter(|&(_, &size)| size == 0).map(|(name, _)| name.as_str());
        let count = empty.clone().count();
        (count > 0).then(|| {
            let (attr, found) = (graph.attr_name(self.attr), lookup::values(graph, self.attr));
            format!("no node's {attr:?} is {}: found {found}", lookup::listing(empty, count))
        })
    }
}
