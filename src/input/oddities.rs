//! Names and values that are read as written, but are more likely the marks of the tool that wrote them.

use super::error::quote;
use super::notices::Notices;
use crate::event::{Event, NodeEvent};

const MISSING: [&str; 10] = ["NA", "N/A", "n/a", "#N/A", "NULL", "null", "NaN", "nan", "None", "\\N"];

/// Warns once of each kind.
#[inline(always)]
pub(super) fn review(event: &Event, notices: &mut Notices) {
    match event {
        Event::Edge(edge) => {
            review_name(&edge.src, notices);
            review_name(&edge.dst, notices);
        }
        Event::Node(node) => review_node(node, notices),
        Event::RemoveEdge(_) | Event::RemoveNode(_) | Event::Tick(_) => {}
    }
}

fn review_node(node: &NodeEvent, notices: &mut Notices) {
    review_name(&node.id, notices);
    let values = node.attrs.iter().filter_map(|(name, value)| Some((name, value.as_deref()?)));
    for (name, value) in values.filter(|(_, value)| MISSING.contains(value)) {
        notices.warn("missing value", || {
            let (value, name) = (quote(value), quote(name));
            format!("{value} counts as a value of {name} like any other; only an empty cell is no value")
        });
    }
}

#[inline(always)]
pub(super) fn review_name(name: &str, notices: &mut Notices) {
    if let [b'N' | b'n' | b'\\', ..] | [.., b'.', _] = name.as_bytes() {
        review_suspect(name, notices);
    }
}

#[cold]
fn review_suspect(name: &str, notices: &mut Notices) {
    match name.as_bytes() {
        [.., b'0'..=b'9', b'.', b'0'] if name.matches('.').count() == 1 => notices.warn("point zero", || {
            format!("the node {} is another than {}, as names are text", quote(name), quote(&name[..name.len() - 2]))
        }),
        _ if MISSING.contains(&name) => notices.warn("missing name", || {
            format!("{} is read as the name of one node; if it marks missing names, remove those rows", quote(name))
        }),
        _ => {}
    }
}
