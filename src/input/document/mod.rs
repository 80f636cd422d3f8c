//! Formats that hold one whole graph: GraphML, GEXF, GML, Pajek, node-link JSON, adjacency lists and matrices.
//!
//! An edge may stand before its nodes, and the last edge may be the one that makes the graph directed. So a document is
//! read whole, in stages, and one with broken syntax gives no event at all:
//!
//! 1. `recognize` tells the format by the first bytes.
//! 2. `text` decodes all of them.
//! 3. The format's parser fills a `network`, in the file's own ids and attribute names.
//! 4. `reading` chooses the nodes' names and the edges' weight, time and label, and makes the events.

mod adjacency_list;
mod gexf;
mod gml;
mod graphml;
mod matrix;
mod network;
mod node_link;
mod pajek;
mod reading;
mod recognize;
mod text;

pub(super) use network::Network;
pub(super) use reading::Reading;
pub(super) use recognize::{Syntax, recognize};
pub(super) use text::{Decoded, LineCounter, decode};

use super::error::Flaw;
use super::xml::Xml;

/// Parses a whole document.
pub(super) fn parse(syntax: Syntax, text: &str) -> Result<Network, Flaw> {
    match syntax {
        Syntax::Xml => {
            let mut xml = Xml::new(text);
            let root = xml.root()?;
            match root.name() {
                "graphml" => graphml::parse(xml),
                "gexf" => gexf::parse(xml),
                _ => Err(root.flaw("this is XML or HTML other than GraphML and GEXF; save its data as CSV")),
            }
        }
        Syntax::Gml => gml::parse(text),
        Syntax::Pajek => pajek::parse(text),
        Syntax::NodeLink => node_link::parse(text),
        Syntax::AdjacencyList => adjacency_list::parse(text),
        Syntax::Matrix => matrix::parse(text),
    }
}
