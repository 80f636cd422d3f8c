//! One JSON object with lists of nodes and of links, as networkx, D3, vis.js, Cytoscape and graphology write it.

use std::borrow::Cow;
use std::fmt;

use compact_str::ToCompactString;
use serde::de::{Deserialize, Deserializer, MapAccess, Visitor};
use serde_json::value::RawValue;

use super::network::Network;
use crate::event::Text;
use crate::input::error::Flaw;
use crate::input::limits::{NESTING, too_deep};

const IDS: [&str; 2] = ["id", "key"];
/// What stands in for an id where nodes have none.
const NAMES: [&str; 2] = ["name", "label"];
const ENDS: [[&str; 3]; 2] = [["source", "from", "src"], ["target", "to", "dst"]];
/// Objects whose members count as their owner's.
const WRAPPERS: [&str; 5] = ["data", "attributes", "attrs", "properties", "metadata"];

pub(super) fn parse(text: &str) -> Result<Network, Flaw> {
    let text = &*strict(text)?;
    let whole: &RawValue = serde_json::from_str(text).map_err(|error| {
        let line_start: usize = text.split_inclusive('\n').take(error.line().saturating_sub(1)).map(str::len).sum();
        Flaw::new(line_start + error.column().saturating_sub(1), format!("the JSON is broken: {error}"))
    })?;
    let mut top = Members::of(whole);
    // The JSON Graph Format and Cytoscape put the lists one level down, and graphology the direction.
    for wrapper in ["graph", "elements", "options"] {
        top.0.extend(top.get(&[wrapper]).map(Members::of).unwrap_or_default().0);
    }
    let mut parser = Parser { text, network: Network::new("node-link JSON"), by_position: Vec::new() };
    let says = |key, value| top.get(&[key]).is_some_and(|found| found.get() == value);
    parser.network.directed = says("directed", "true") || says("type", r#""directed""#);
    parser.network.is_unoriented = top.get(&["directed", "type"]).is_none();
    let (nodes, links) = parser.lists(&top)?;
    let ends = |link| {
        let members = Members::flat(link);
        ENDS.map(|keys| members.get(&keys).and_then(end))
    };
    let ends: Vec<[Option<Text>; 2]> = links.iter().map(|link| ends(link)).collect();
    let by_position = parser.nodes(&nodes, &ends)?;
    for (link, ends) in links.into_iter().zip(ends) {
        parser.link(link, ends, by_position)?;
    }
    Ok(parser.network)
}

/// A node with the key that it stands under, if nodes are an object rather than a list.
type Keyed<'a> = (Option<Text>, &'a RawValue);

struct Parser<'a> {
    text: &'a str,
    network: Network,
    by_position: Vec<Option<u32>>,
}

impl<'a> Parser<'a> {
    fn place(&self, value: &RawValue) -> usize {
        value.get().as_ptr().addr() - self.text.as_ptr().addr()
    }

    fn lists(&self, top: &Members<'a>) -> Result<(Vec<Keyed<'a>>, Vec<&'a RawValue>), Flaw> {
        let (mut nodes, mut links) = (Vec::new(), None);
        for (key, value) in &top.0 {
            match (key.as_str(), items(value)) {
                ("nodes" | "vertices", Some(items)) => nodes.extend(items.into_iter().map(|item| (None, item))),
                ("nodes", None) => nodes.extend(Members::of(value).0.into_iter().map(|(id, node)| (Some(id), node))),
                ("links" | "edges", Some(items)) => links.get_or_insert_with(Vec::new).extend(items),
                ("elements", Some(items)) => {
                    let is_link = |item: &&RawValue| Members::flat(item).get(&ENDS[0]).is_some();
                    let (own_links, own_nodes): (Vec<_>, Vec<_>) = items.into_iter().partition(is_link);
                    nodes.extend(own_nodes.into_iter().map(|item| (None, item)));
                    links.get_or_insert_with(Vec::new).extend(own_links);
                }
                _ => {}
            }
        }
        // A list under another key may well be the links.
        let has_other_list = top.0.iter().any(|(key, value)| key != "nodes" && value.get().starts_with('['));
        match links {
            None if nodes.is_empty() && top.get(&["nodes"]).is_none() || has_other_list => {
                Err(Flaw::new(0, r#"this JSON document has no list of "links" or "edges""#))
            }
            links => Ok((nodes, links.unwrap_or_default())),
        }
    }

    /// Declares the nodes, and says whether links give their positions in the list rather than their ids.
    fn nodes(&mut self, nodes: &[Keyed<'a>], ends: &[[Option<Text>; 2]]) -> Result<bool, Flaw> {
        let ends = || ends.iter().flatten().flatten();
        let first = nodes.first().map(|node| Members::flat(node.1)).unwrap_or_default();
        let id_key = IDS.into_iter().chain(NAMES).find(|key| first.get(&[key]).is_some());
        let own_id = |(key, node): &Keyed| {
            key.clone().or_else(|| scalar(node)).or_else(|| Members::flat(node).get(&[id_key?]).and_then(name))
        };
        let ids: Vec<Option<Text>> = nodes.iter().map(own_id).collect();
        let known: hashbrown::HashSet<&Text> = ids.iter().flatten().collect();
        let is_position = |end: &Text| end.parse().is_ok_and(|position: usize| position < nodes.len());
        let is_number = |end: &Text| end.parse::<usize>().is_ok();
        // Numbers that are no node's id can only be positions, and one past the end is then a bad link.
        let by_position = !nodes.is_empty()
            && (ends().all(is_position) && !ends().all(|end| known.contains(end))
                || ends().all(|end| is_number(end) && !known.contains(end))
                    && !known.iter().any(|id| is_number(id))
                    && (ends().next().is_some() || known.len() < nodes.len()));
        // By position, nodes need no id, and may share a name.
        let is_numbered = by_position && (known.len() < nodes.len());
        if is_numbered {
            self.network.named_by = id_key;
        }
        for (position, ((key, node), id)) in nodes.iter().zip(&ids).enumerate() {
            let at = self.place(node);
            let id = if is_numbered { Some(position.to_compact_string()) } else { id.clone() };
            let index = self.network.add_node(at, id.as_deref())?;
            self.by_position.push(index);
            let is_id = |name: &str| !is_numbered && key.is_none() && Some(name) == id_key;
            for (name, value) in Members::flat(node).0.into_iter().filter(|member| !is_id(&member.0)) {
                match (index, scalar(value)) {
                    (Some(index), Some(text)) => self.network.node_values.add(at, index, &name, &text)?,
                    _ if value.get().starts_with('[') => self.network.warn("lists in nodes are no attributes"),
                    _ => {}
                }
            }
        }
        if by_position {
            self.network.format = "node-link JSON, links by position";
        }
        Ok(by_position)
    }

    fn link(&mut self, link: &'a RawValue, mut ends: [Option<Text>; 2], by_position: bool) -> Result<(), Flaw> {
        let (at, members) = (self.place(link), Members::flat(link));
        for end in ends.iter_mut().flatten().filter(|_| by_position) {
            let Some(node) = end.parse().ok().and_then(|position: usize| *self.by_position.get(position)?) else {
                self.network.bad.push(Flaw::new(at, format!("the list of nodes has no position {end}")));
                return Ok(());
            };
            end.clone_from(&self.network.nodes[node as usize].id);
        }
        let flag = |key| members.get(&[key]).and_then(|value| value.get().parse::<bool>().ok());
        let directed = flag("directed").or(flag("undirected").map(|undirected| !undirected));
        let Some(edge) = self.network.add_edge(at, [ends[0].as_deref(), ends[1].as_deref()], directed)? else {
            return Ok(());
        };
        let is_value = |name: &str| !ENDS.as_flattened().contains(&name) && !["directed", "undirected"].contains(&name);
        for (name, value) in members.0.iter().filter(|member| is_value(&member.0)) {
            for text in items(value).unwrap_or_else(|| vec![value]).into_iter().filter_map(scalar) {
                self.network.edge_values.add(at, edge, name, &text)?;
            }
        }
        Ok(())
    }
}

/// The text of a string, number or truth value. A number keeps its digits.
fn scalar(value: &RawValue) -> Option<Text> {
    match value.get().as_bytes().first()? {
        b'"' => serde_json::from_str(value.get()).ok(),
        b'[' | b'{' | b'n' => None,
        _ => Some(value.get().into()),
    }
}

/// A list, as which networkx writes a tuple, names a node too.
fn name(value: &RawValue) -> Option<Text> {
    let tuple = || items(value).map(|items| items.into_iter().filter_map(scalar).collect::<Vec<_>>().join(", "));
    scalar(value).or_else(|| tuple().map(|parts| compact_str::format_compact!("({parts})")))
}

/// Once D3 has laid a graph out, the ends of its links are the nodes themselves.
fn end(value: &RawValue) -> Option<Text> {
    name(value).or_else(|| Members::of(value).get(&["id", "index", "name"]).and_then(name))
}

fn items(value: &RawValue) -> Option<Vec<&RawValue>> {
    value.get().starts_with('[').then(|| serde_json::from_str(value.get()).ok())?
}

/// The members of an object, in their order and unparsed.
#[derive(Default)]
struct Members<'a>(Vec<(Text, &'a RawValue)>);

impl<'a> Members<'a> {
    /// Anything but an object has none.
    fn of(value: &'a RawValue) -> Self {
        value.get().starts_with('{').then(|| serde_json::from_str(value.get()).ok()).flatten().unwrap_or_default()
    }

    /// Of a node or link, with those of its wrappers. A link may also be a list of its ends and its weight.
    fn flat(value: &'a RawValue) -> Self {
        if let Some(items) = items(value) {
            return Self(["source", "target", "weight"].into_iter().map(Text::from).zip(items).collect());
        }
        let mut members = Self::of(value);
        let wrappers = members.0.iter().filter(|(key, _)| WRAPPERS.contains(&key.as_str()));
        let inner: Vec<_> = wrappers.flat_map(|(_, wrapper)| Self::of(wrapper).0).collect();
        members.0.extend(inner);
        members
    }

    /// The value of the first of these keys that there is.
    fn get(&self, keys: &[&str]) -> Option<&'a RawValue> {
        keys.iter().find_map(|key| self.0.iter().find(|member| member.0 == *key)).map(|member| member.1)
    }
}

impl<'a> Deserialize<'a> for Members<'a> {
    fn deserialize<D: Deserializer<'a>>(deserializer: D) -> Result<Self, D::Error> {
        deserializer.deserialize_map(Self::default())
    }
}

impl<'a> Visitor<'a> for Members<'a> {
    type Value = Self;

    fn expecting(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str("an object")
    }

    fn visit_map<A: MapAccess<'a>>(mut self, mut map: A) -> Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}

/// Checks the nesting, and turns the `NaN` that Python writes for no value into an empty string of the same length.
fn strict(text: &str) -> Result<Cow<'_, str>, Flaw> {
    let (mut strict, mut depth, mut in_string) = (Cow::Borrowed(text), 0usize, false);
    let mut bytes = text.bytes().enumerate();
    while let Some((at, byte)) = bytes.next() {
        match byte {
            b'"' => in_string = !in_string,
            b'\\' if in_string => drop(bytes.next()),
            _ if in_string => {}
            b'[' | b'{' if depth == NESTING => return Err(Flaw::new(at, too_deep())),
            b'[' | b'{' => depth += 1,
            b']' | b'}' => depth = depth.saturating_sub(1),
            b'N' if text[at..].starts_with("NaN") => strict.to_mut().replace_range(at..at + 3, r#""" "#),
            _ => {}
        }
    }
    Ok(strict)
}
