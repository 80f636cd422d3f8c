//! Graphs to files: JSON Lines that read back the same, and the formats that other tools open.

mod columns;
mod csv;
mod gexf;
mod graphml;
mod jsonl;
mod markup;

use std::io::{self, Write};

use serde::Deserialize;

pub(crate) use columns::show_time;
pub(crate) use jsonl::write_event;
pub use jsonl::write_graph;

use crate::store::Graph;

/// A format in which a graph can be written.
///
/// ```
/// use equigraph::input::ExportFormat;
/// use equigraph::{Event, Graph};
///
/// let mut graph = Graph::new();
/// graph.apply(Event::edge("ann", "bob").weight(2.5))?;
/// let mut table = Vec::new();
/// ExportFormat::Csv.write(&graph, &mut table)?;
/// assert_eq!(table, b"source,target,type,weight\nann,bob,Undirected,2.5\n");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::ValueEnum, schemars::JsonSchema))]
#[serde(rename_all = "kebab-case")]
#[non_exhaustive]
pub enum ExportFormat {
    /// Events that read back the same
    #[default]
    Jsonl,
    /// For networkx, igraph, Cytoscape and yEd; an edge for each timestamp
    Graphml,
    /// For Gephi; timestamps are the spells of an edge
    Gexf,
    /// The table of edges, with a row for each timestamp
    Csv,
    /// The table of nodes with their attributes
    NodesCsv,
}

impl ExportFormat {
    /// Writes the whole graph. Where the format cannot hold a text as it is, a warning goes to [`tracing`].
    ///
    /// # Errors
    /// Those of `out`, which had better be buffered.
    pub fn write(self, graph: &Graph, out: &mut impl Write) -> io::Result<()> {
        match self {
            Self::Jsonl => write_graph(graph, out),
            Self::Graphml => graphml::write(graph, out),
            Self::Gexf => gexf::write(graph, out),
            Self::Csv => csv::write_edges(graph, out),
            Self::NodesCsv => csv::write_nodes(graph, out),
        }
    }

    /// For a `Content-Type` header.
    pub fn media_type(self) -> &'static str {
        match self {
            Self::Jsonl => "application/x-ndjson",
            Self::Graphml => "application/graphml+xml",
            Self::Gexf => "application/gexf+xml",
            Self::Csv | Self::NodesCsv => "text/csv; charset=utf-8",
        }
    }
}
