//! GEXF 1.2, which all versions of Gephi and networkx open. Each timestamp is a spell that ends as it starts.

use std::io::{self, Write};

use super::columns::{EdgeColumns, NodeColumn, label};
use super::markup::{DECLARATION, escaped, warn_of_forbidden_characters};
use crate::store::Graph;

pub(super) fn write(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    warn_of_forbidden_characters(graph);
    let columns = EdgeColumns::of(graph);
    let direction = if graph.is_directed() { "directed" } else { "undirected" };
    // networkx fails at "dateTime", and under "date" a time may have a clock too.
    let mode = match columns.time {
        Some(_) if columns.has_dates => r#"mode="dynamic" timeformat="date""#,
        Some(_) => r#"mode="dynamic" timeformat="double""#,
        None => r#"mode="static""#,
    };
    writeln!(out, "{DECLARATION}\n<gexf xmlns=\"http://www.gexf.net/1.2draft\" version=\"1.2\">")?;
    writeln!(out, r#"  <graph defaultedgetype="{direction}" {mode}>"#)?;
    write_nodes(graph, out)?;
    write_edges(graph, &columns, out)?;
    writeln!(out, "  </graph>\n</gexf>")
}

fn write_nodes(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let mut columns = NodeColumn::all(graph, &[]);
    let caption = columns.iter().position(|column| column.name == "label").map(|at| columns.remove(at));
    writeln!(out, r#"    <attributes class="node" mode="static">"#)?;
    for (key, NodeColumn { name, kind, .. }) in columns.iter().enumerate() {
        writeln!(out, r#"      <attribute id="{key}" title="{}" type="{kind}"/>"#, escaped(name))?;
    }
    writeln!(out, "    </attributes>\n    <nodes>")?;
    for node in graph.node_ids() {
        let name = graph.name(node);
        let caption = caption.as_ref().and_then(|column| column.value(graph, node)).unwrap_or(name);
        write!(out, r#"      <node id="{}" label="{}">"#, escaped(name), escaped(caption))?;
        let values = columns.iter().enumerate().filter_map(|(key, column)| Some((key, column.value(graph, node)?)));
        write_list(out, "attvalues", values, |out, (key, value)| {
            write!(out, r#"<attvalue for="{key}" value="{}"/>"#, escaped(value))
        })?;
        writeln!(out, "</node>")?;
    }
    writeln!(out, "    </nodes>")
}

fn write_edges(graph: &Graph, columns: &EdgeColumns, out: &mut impl Write) -> io::Result<()> {
    writeln!(out, "    <edges>")?;
    for (id, edge) in graph.edge_list().enumerate() {
        let ([src, dst], label) = ([edge.src, edge.dst].map(|end| escaped(graph.name(end))), label(graph, edge));
        write!(out, r#"      <edge id="{id}" source="{src}" target="{dst}""#)?;
        // Gephi merges parallel edges unless their kinds differ.
        if !label.is_empty() {
            write!(out, r#" label="{0}" kind="{0}""#, escaped(label))?;
        }
        if columns.has_weights {
            write!(out, r#" weight="{}""#, edge.weight)?;
        }
        write!(out, ">")?;
        write_list(out, "spells", graph.times(edge.id), |out, time| {
            write!(out, r#"<spell start="{0}" end="{0}"/>"#, columns.show(time))
        })?;
        writeln!(out, "</edge>")?;
    }
    writeln!(out, "    </edges>")
}

/// Writes nothing for an empty list.
fn write_list<W: Write, T>(
    out: &mut W,
    name: &str,
    items: impl Iterator<Item = T>,
    write_item: impl Fn(&mut W, T) -> io::Result<()>,
) -> io::Result<()> {
    let mut items = items.peekable();
    if items.peek().is_none() {
        return Ok(());
    }
    write!(out, "<{name}>")?;
    items.try_for_each(|item| write_item(out, item))?;
    write!(out, "</{name}>")
}
