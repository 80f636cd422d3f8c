//! The tables of edges and of nodes, under the headers that Gephi, pandas and our own reader know.

use std::borrow::Cow;
use std::io::{self, Write};

use super::columns::{EdgeColumns, NodeColumn, label, occurrences};
use crate::store::Graph;
use crate::text::{count, is_unsafe, spreadsheet_row};

pub(super) fn write_edges(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let columns = EdgeColumns::of(graph);
    let wanted = [true, true, true, columns.has_labels, columns.has_weights, columns.time.is_some()];
    let mut table = Table::new(out);
    let mut row = |cells: [&str; 6]| table.row(cells.into_iter().zip(wanted).filter(|cell| cell.1).map(|cell| cell.0));
    row(["source", "target", "type", "label", "weight", columns.time.unwrap_or_default()])?;
    let direction = if graph.is_directed() { "Directed" } else { "Undirected" };
    for edge in graph.edge_list() {
        let weight = edge.weight.to_string();
        for time in occurrences(graph, edge) {
            let time = time.map(|time| columns.show(time).to_string()).unwrap_or_default();
            row([graph.name(edge.src), graph.name(edge.dst), direction, label(graph, edge), &weight, &time])?;
        }
    }
    table.finish()
}

pub(super) fn write_nodes(graph: &Graph, out: &mut impl Write) -> io::Result<()> {
    let (columns, mut table) = (NodeColumn::all(graph, &["id"]), Table::new(out));
    table.row(["id"].into_iter().chain(columns.iter().map(|column| column.name.as_str())))?;
    for node in graph.node_ids() {
        let values = columns.iter().map(|column| column.value(graph, node).unwrap_or_default());
        table.row([graph.name(node)].into_iter().chain(values))?;
    }
    table.finish()
}

/// Keeps text harmless in a spreadsheet and in a terminal.
struct Table<W: Write> {
    writer: ::csv::Writer<W>,
    altered: u64,
}

impl<W: Write> Table<W> {
    fn new(out: W) -> Self {
        Self { writer: ::csv::WriterBuilder::new().comment(Some(b'#')).from_writer(out), altered: 0 }
    }

    fn row<'a>(&mut self, cells: impl Iterator<Item = &'a str> + Clone) -> io::Result<()> {
        let harmless = spreadsheet_row(cells.clone().map(without_controls));
        self.altered += cells.zip(&harmless).filter(|(cell, written)| cell != written).count() as u64;
        // The csv crate would hide a closed pipe inside its own error.
        self.writer.write_record(harmless).map_err(|error| match error.into_kind() {
            ::csv::ErrorKind::Io(error) => error,
            other => io::Error::other(format!("{other:?}")),
        })
    }

    fn finish(mut self) -> io::Result<()> {
        if self.altered > 0 {
            tracing::warn!(
                "{} got an apostrophe before a formula, or a code for a control character; JSON Lines keeps all text",
                count(self.altered, "cell")
            );
        }
        self.writer.flush()
    }
}

fn without_controls(cell: &str) -> Cow<'_, str> {
    let is_control = |character| is_unsafe(character) && !matches!(character, '\n' | '\t');
    if !cell.contains(is_control) {
        return cell.into();
    }
    cell.chars().map(|c| if is_control(c) { c.escape_unicode().to_string() } else { c.to_string() }).collect()
}
