//! GraphML, as networkx, igraph, Gephi, yEd, Neo4j and TinkerPop write it.

use hashbrown::HashMap;

use super::network::{Network, attribute_name};
use crate::event::Text;
use crate::input::error::Flaw;
use crate::input::xml::{Tag, Xml};

/// What an open element is to those within it.
enum Parent {
    Key { name: Text, domain: Option<Text> },
    Graph { directed: bool },
    Node(u32),
    Edge(u32),
    Other,
}

pub(super) fn parse(mut xml: Xml) -> Result<Network, Flaw> {
    let mut parser = Parser { network: Network::new("GraphML"), names: HashMap::new(), graphs: 0 };
    let mut parents = vec![Parent::Other];
    while let Some(tag) = xml.next_tag()? {
        parents.truncate(tag.depth - 1);
        let element = parser.element(&tag, parents.last().unwrap_or(&Parent::Other), &mut xml)?;
        parents.push(element);
    }
    Ok(parser.network)
}

struct Parser {
    network: Network,
    /// The attributes' names by the ids of their keys.
    names: HashMap<Text, Text>,
    graphs: usize,
}

impl Parser {
    fn element(&mut self, tag: &Tag, parent: &Parent, xml: &mut Xml) -> Result<Parent, Flaw> {
        let network = &mut self.network;
        match (tag.name(), parent) {
            ("key", _) => return self.key(tag),
            ("default", Parent::Key { name, domain }) => {
                let text = xml.text(tag, "")?;
                for (values, own) in [(&mut network.node_values, "node"), (&mut network.edge_values, "edge")] {
                    if domain.as_ref().is_none_or(|domain| domain == own || domain == "all") {
                        values.add_default(tag.at, name, &text)?;
                    }
                }
            }
            ("graph", _) => {
                let [default] = tag.attributes(["edgedefault"])?;
                let directed = default.is_some_and(|default| default == "directed");
                if tag.depth <= 2 {
                    self.graphs += 1;
                    network.directed |= directed;
                }
                if self.graphs > 1 {
                    network.warn("it holds several graphs, which are read as one");
                }
                return Ok(Parent::Graph { directed });
            }
            ("node", _) => {
                let [id] = tag.attributes(["id"])?;
                return Ok(network.add_node(tag.at, id.as_deref())?.map_or(Parent::Other, Parent::Node));
            }
            ("edge", _) => {
                let [src, dst, own] = tag.attributes(["source", "target", "directed"])?;
                let directed =
                    own.map_or(matches!(parent, Parent::Graph { directed: true }), |own| matches!(&*own, "true" | "1"));
                let edge = network.add_edge(tag.at, [src.as_deref(), dst.as_deref()], Some(directed))?;
                return Ok(edge.map_or(Parent::Other, Parent::Edge));
            }
            ("hyperedge", _) => network.bad.push(tag.flaw("a hyperedge is not read: an edge has two ends")),
            ("data", _) => {
                let [key] = tag.attributes(["key"])?;
                let (values, owner, caption) = match *parent {
                    Parent::Node(node) => (&mut network.node_values, node, "NodeLabel"),
                    Parent::Edge(edge) => (&mut network.edge_values, edge, "EdgeLabel"),
                    _ => return xml.text(tag, "").map(|_| Parent::Other),
                };
                let key = key.unwrap_or_default();
                values.add(tag.at, owner, self.names.get(&key).unwrap_or(&key), &xml.text(tag, caption)?)?;
            }
            _ => {}
        }
        Ok(Parent::Other)
    }

    fn key(&mut self, tag: &Tag) -> Result<Parent, Flaw> {
        let [id, name, domain, drawing] = tag.attributes(["id", "attr.name", "for", "yfiles.type"])?;
        let id = id.ok_or_else(|| tag.flaw("the key has no id"))?;
        // Of what yEd draws, only the caption is read.
        let name = name.or(drawing.map(|_| "label".into())).unwrap_or_else(|| id.clone());
        self.names.insert(id, attribute_name(tag.at, name.clone())?);
        Ok(Parent::Key { name, domain })
    }
}
