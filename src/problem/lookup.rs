//! Finding what a query names, with errors that list what the graph has instead.

use super::SolveError;
use crate::store::{AttrId, Graph, NodeId};

const LISTED: usize = 8;

/// The first few of `total` names, quoted: `"a", "b" and 3 more`.
pub(crate) fn listing<'a>(names: impl IntoIterator<Item = &'a str>, total: usize) -> String {
    let shown: Vec<String> = names.into_iter().take(LISTED).map(|name| format!("{name:?}")).collect();
    match total.saturating_sub(shown.len()) {
        _ if shown.is_empty() => "none".to_owned(),
        0 => shown.join(", "),
        more => format!("{} and {more} more", shown.join(", ")),
    }
}

/// The attribute that `option` names, in any case.
pub(crate) fn attribute(graph: &Graph, name: &str, option: &str) -> Result<AttrId, SolveError> {
    graph.find_attr(name).ok_or_else(|| {
        let found = match graph.attr_names().count() {
            0 => "the nodes have no attributes; --nodes FILE reads them from a table".to_owned(),
            count => format!("found {}", listing(graph.attr_names().map(|(_, name)| name), count)),
        };
        SolveError::Missing(format!("no node has the attribute {name:?} that {option} names: {found}"))
    })
}

/// The node that `option` names.
pub(crate) fn node(graph: &Graph, name: &str, option: &str) -> Result<NodeId, SolveError> {
    graph.find_node(name).ok_or_else(|| {
        let found = listing(graph.nodes().map(|node| node.name()), graph.node_count());
        SolveError::Missing(format!("the graph has no node {name:?}, which {option} names: found {found}"))
    })
}

/// The values that an attribute has, for a message about a group without members.
pub(crate) fn values(graph: &Graph, attr: AttrId) -> String {
    listing(graph.values(attr).map(|(_, text, _)| text), graph.value_count(attr))
}

/// That some node has the label that `option` names.
pub(crate) fn node_label(graph: &Graph, label: &str, option: &str) -> Result<(), SolveError> {
    if graph.nodes().any(|node| node.label() == label) {
        return Ok(());
    }
    let labels: std::collections::BTreeSet<&str> = graph.nodes().map(|node| node.label()).collect();
    let found = match labels.iter().any(|label| !label.is_empty()) {
        true => format!("found {}", listing(labels.iter().copied(), labels.len())),
        false => "the nodes have no labels; --node-label names the column of a node table that has them".to_owned(),
    };
    Err(SolveError::Missing(format!("no node has the label {label:?} that {option} names: {found}")))
}
