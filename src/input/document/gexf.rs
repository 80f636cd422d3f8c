//! GEXF 1.1 to 1.3, static and dynamic.

use hashbrown::HashMap;

use super::network::{INTERVALS, Network, attribute_name};
use crate::event::Text;
use crate::input::error::Flaw;
use crate::input::xml::{Tag, Xml};

/// What an open element belongs to.
#[derive(Clone)]
enum Parent {
    /// The declarations of the attributes of edges, or of nodes.
    Attributes {
        of_edges: bool,
    },
    Attribute {
        of_edges: bool,
        name: Text,
    },
    Node(u32),
    Edge(u32),
    Other,
}

pub(super) fn parse(mut xml: Xml) -> Result<Network, Flaw> {
    let mut parser = Parser { network: Network::new("GEXF"), names: Default::default(), unspelled: None };
    let mut parents = vec![Parent::Other];
    while let Some(tag) = xml.next_tag()? {
        parents.truncate(tag.depth - 1);
        let element = parser.element(&tag, parents.last().cloned().unwrap_or(Parent::Other), &mut xml)?;
        parents.push(element);
    }
    parser.finish_edge()?;
    Ok(parser.network)
}

struct Parser {
    network: Network,
    /// The names by their ids, of the attributes of nodes and of edges.
    names: [HashMap<Text, Text>; 2],
    /// The last edge with its own start and end, which count only if it has no spells.
    unspelled: Option<(usize, u32, [Option<Text>; 2])>,
}

impl Parser {
    fn element(&mut self, tag: &Tag, parent: Parent, xml: &mut Xml) -> Result<Parent, Flaw> {
        let network = &mut self.network;
        match (tag.name(), &parent) {
            ("graph", _) => {
                let [default] = tag.attributes(["defaultedgetype"])?;
                network.directed |= default.is_some_and(|default| default == "directed");
            }
            ("attributes", _) => {
                let [class] = tag.attributes(["class"])?;
                return Ok(Parent::Attributes { of_edges: class.is_some_and(|class| class == "edge") });
            }
            ("attribute", &Parent::Attributes { of_edges }) => {
                let [id, title] = tag.attributes(["id", "title"])?;
                let id = id.ok_or_else(|| tag.flaw("the attribute has no id"))?;
                let name = attribute_name(tag.at, title.unwrap_or_else(|| id.clone()))?;
                self.names[usize::from(of_edges)].insert(id, name.clone());
                return Ok(Parent::Attribute { of_edges, name });
            }
            ("default", Parent::Attribute { of_edges, name }) => {
                let values = if *of_edges { &mut network.edge_values } else { &mut network.node_values };
                values.add_default(tag.at, name, &xml.text(tag, "")?)?;
            }
            ("node", _) => return self.node(tag),
            ("edge", _) => return self.edge(tag),
            ("attvalue", &(Parent::Node(owner) | Parent::Edge(owner))) => {
                let [key, old_key, value] = tag.attributes(["for", "id", "value"])?;
                let (key, of_edges) = (key.or(old_key).unwrap_or_default(), matches!(parent, Parent::Edge(_)));
                let values = if of_edges { &mut network.edge_values } else { &mut network.node_values };
                let name = self.names[usize::from(of_edges)].get(&key).unwrap_or(&key);
                values.add(tag.at, owner, name, &value.unwrap_or_default())?;
            }
            ("spell" | "slice" | "timestamp", &Parent::Edge(edge)) => {
                let [start, open, stamp, value, end] =
                    tag.attributes(["start", "startopen", "timestamp", "value", "end"])?;
                self.unspelled = None;
                self.interval(tag.at, edge, [start.or(open).or(stamp).or(value).as_deref(), end.as_deref()])?;
            }
            ("spell" | "slice" | "timestamp", Parent::Node(_)) => network.warn(NODE_TIMES),
            _ => {}
        }
        Ok(parent)
    }

    fn node(&mut self, tag: &Tag) -> Result<Parent, Flaw> {
        let [id, label, times @ ..] =
            tag.attributes(["id", "label", "start", "end", "timestamp", "timestamps", "intervals"])?;
        let Some(node) = self.network.add_node(tag.at, id.as_deref())? else { return Ok(Parent::Other) };
        if let Some(label) = label.filter(|label| Some(label) != id.as_ref()) {
            self.network.node_values.add(tag.at, node, "label", &label)?;
        }
        if times.iter().any(Option::is_some) {
            self.network.warn(NODE_TIMES);
        }
        Ok(Parent::Node(node))
    }

    fn edge(&mut self, tag: &Tag) -> Result<Parent, Flaw> {
        self.finish_edge()?;
        let [src, dst, direction, kind, label, weight, start, open, stamp, end, stamps, intervals] =
            tag.attributes([
                "source",
                "target",
                "type",
                "kind",
                "label",
                "weight",
                "start",
                "startopen",
                "timestamp",
                "end",
                "timestamps",
                "intervals",
            ])?;
        let directed = direction.map(|direction| direction.eq_ignore_ascii_case("directed"));
        let Some(edge) = self.network.add_edge(tag.at, [src.as_deref(), dst.as_deref()], directed)? else {
            return Ok(Parent::Other);
        };
        for (name, value) in [("label", kind.or(label)), ("weight", weight)] {
            self.network.edge_values.add(tag.at, edge, name, &value.unwrap_or_default())?;
        }
        // Version 1.3 also has lists: `<[2001, 2004]>` and `<[2001, 2002]; [2004, 2006]>`.
        for time in stamps.iter().flat_map(|list| items(list)) {
            self.interval(tag.at, edge, [Some(time), None])?;
        }
        for interval in intervals.iter().flat_map(|list| list.split(';')) {
            let mut bounds = items(interval);
            self.interval(tag.at, edge, [bounds.next(), bounds.next()])?;
        }
        self.unspelled = Some((tag.at, edge, [start.or(open).or(stamp), end]));
        Ok(Parent::Edge(edge))
    }

    fn finish_edge(&mut self) -> Result<(), Flaw> {
        let Some((at, edge, [start, end])) = self.unspelled.take() else { return Ok(()) };
        self.interval(at, edge, [start.as_deref(), end.as_deref()])
    }

    fn interval(&mut self, at: usize, edge: u32, bounds: [Option<&str>; 2]) -> Result<(), Flaw> {
        let is_bound = |time: &&str| !time.is_empty() && !time.parse().is_ok_and(f64::is_infinite);
        let [start, end] = bounds.map(|time| time.filter(is_bound));
        if end.is_some() && end != start {
            self.network.warn(INTERVALS);
        }
        self.network.edge_values.add(at, edge, "time", start.unwrap_or_default())
    }
}

const NODE_TIMES: &str = "the times of nodes are left out; only edges have times";

fn items(list: &str) -> impl Iterator<Item = &str> {
    list.split(',').map(|item| item.trim_matches(|c: char| c.is_whitespace() || "<>[]()".contains(c)))
}
