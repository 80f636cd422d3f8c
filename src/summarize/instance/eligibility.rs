//! Who may be on the list: `--include`, `--exclude` and `--among`.

use std::collections::{BTreeMap, BTreeSet};

use crate::problem::{SolveError, lookup};
use crate::store::{AttrId, Graph, NodeId};
use crate::summarize::Options;

#[derive(Clone)]
pub(crate) struct Eligibility {
    /// The nodes that must be on the list.
    pub(crate) included: BTreeSet<NodeId>,
    pub(crate) excluded: BTreeSet<NodeId>,
    /// The values that each of these attributes may have.
    pub(crate) among: BTreeMap<AttrId, BTreeSet<String>>,
}

impl Eligibility {
    pub(super) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let mut among: BTreeMap<AttrId, BTreeSet<String>> = BTreeMap::new();
        for wanted in &options.among {
            among.entry(lookup::attribute(graph, &wanted.attr, "--among")?).or_default().insert(wanted.value.clone());
        }
        let included = options.include.iter().map(|name| lookup::node(graph, name, "--include"));
        let excluded = options.exclude.iter().filter_map(|name| graph.find_node(name)).collect();
        Ok(Self { included: included.collect::<Result<_, _>>()?, excluded, among })
    }

    pub(super) fn admits(&self, graph: &Graph, node: NodeId) -> bool {
        self.included.contains(&node) || (!self.excluded.contains(&node) && self.failed_attr(graph, node).is_none())
    }

    /// An attribute by which `--among` leaves the node out.
    pub(crate) fn failed_attr(&self, graph: &Graph, node: NodeId) -> Option<AttrId> {
        let mut tests = self.among.iter();
        tests
            .find(|&(&attr, values)| graph.attr_text(node, attr).is_none_or(|text| !values.contains(text)))
            .map(|(&attr, _)| attr)
    }
}
