//! GraphML. It knows no times, so an edge is repeated for each, as in a multigraph of networkx.

use std::io::{self, Write};

use super::columns::{EdgeColumns, NodeColumn, label, occurrences};
use super::markup::{DECLARATION, escaped, warn_of_forbidden_characters};
use crate::store::Graph;

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    warn_of_forbidden_characters(graph);
    let (node_columns, edge_columns) = (NodeColumn::all(graph, &[]), EdgeColumns::of(graph));
    writeln!(out, "{DECLARATION}\n<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">")?;
    for (key, NodeColumn { name, kind, .. }) in node_columns.iter().enumerate() {
        writeln!(out, r#"  <key id="d{key}" for="node" attr.name="{}" attr.type="{kind}"/>"#, escaped(name))?;
    }
    let edge_keys = [
        edge_columns.has_labels.then_some(("label", "label", "string")),
        edge_columns.has_weights.then_some(("weight", "weight", "double")),
        edge_columns.time.map(|name| ("time", name, if edge_columns.has_dates { "string" } else { "double" })),
    ];
    for (key, name, kind) in edge_keys.into_iter().flatten() {
        writeln!(out, r#"  <key id="{key}" for="edge" attr.name="{name}" attr.type="{kind}"/>"#)?;
    }
    writeln!(out, r#"  <graph edgedefault="{}">"#, if graph.is_directed() { "directed" } else { "undirected" })?;
    for node in graph.node_ids() {
        write!(out, r#"    <node id="{}">"#, escaped(graph.name(node)))?;
        for (key, column) in node_columns.iter().enumerate() {
            if let Some(value) = column.value(graph, node) {
                write!(out, r#"<data key="d{key}">{}</data>"#, escaped(value))?;
            }
        }
        writeln!(out, "</node>")?;
    }
    for edge in graph.edge_list() {
        let ([src, dst], label) = ([edge.src, edge.dst].map(|end| escaped(graph.name(end))), label(graph, edge));
        for time in occurrences(graph, edge) {
            write!(out, r#"    <edge source="{src}" target="{dst}">"#)?;
            if !label.is_empty() {
                write!(out, r#"<data key="label">{}</data>"#, escaped(label))?;
            }
            if edge_columns.has_weights {
                write!(out, r#"<data key="weight">{}</data>"#, edge.weight)?;
            }
            if let Some(time) = time {
                write!(out, r#"<data key="time">{}</data>"#, edge_columns.show(time))?;
            }
            writeln!(out, "</edge>")?;
        }
    }
    writeln!(out, "  </graph>\n</graphml>")
}
