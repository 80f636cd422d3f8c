//! A graph as a document states it: by its own ids and attribute names, with all values as text.

use std::collections::BTreeMap;

use hashbrown::HashMap;

use crate::event::Text;
use crate::input::error::Flaw;
use crate::input::limits::{ATTRIBUTES, VALUE_BYTES};

/// What every parser fills. Places are byte offsets in the document.
#[derive(Debug, Default)]
pub(in crate::input) struct Network {
    pub(super) format: &'static str,
    /// An edge that does not say otherwise has a direction.
    pub(super) directed: bool,
    /// The document does not say whether edges have a direction, so in a directed graph they are arcs as written.
    pub(super) is_unoriented: bool,
    /// Ids are mere numbers: this attribute names the nodes where it can.
    pub(super) named_by: Option<&'static str>,
    /// An edge to an id that no node declares is a mistake, not a new node.
    pub(super) is_closed: bool,
    pub(super) nodes: Vec<Node>,
    pub(super) edges: Vec<Edge>,
    pub(super) node_values: Values,
    pub(super) edge_values: Values,
    /// Nodes and edges that cannot be read. They cost no others.
    pub(super) bad: Vec<Flaw>,
    /// What the document says and the graph cannot hold, each once.
    pub(super) warnings: Vec<&'static str>,
    ids: HashMap<Text, u32>,
}

#[derive(Debug)]
pub(super) struct Node {
    pub(super) id: Text,
    pub(super) first_at: usize,
    /// `None` if only edges name it.
    pub(super) declared_at: Option<usize>,
}

#[derive(Debug)]
pub(super) struct Edge {
    pub(super) at: usize,
    pub(super) ends: [u32; 2],
    pub(super) directed: Option<bool>,
}

impl Network {
    pub(super) fn new(format: &'static str) -> Self {
        Self { format, ..Self::default() }
    }

    pub(super) fn find(&self, id: &str) -> Option<u32> {
        self.ids.get(id).copied()
    }

    /// The index of the node with this id, which need not be declared.
    pub(super) fn mention(&mut self, at: usize, id: &str) -> Result<u32, Flaw> {
        if let Some(index) = self.find(id) {
            return Ok(index);
        }
        let index = self.nodes.len() as u32;
        self.nodes.push(Node { id: bounded(at, id)?, first_at: at, declared_at: None });
        self.ids.insert(id.into(), index);
        Ok(index)
    }

    pub(super) fn declare(&mut self, at: usize, id: &str) -> Result<u32, Flaw> {
        let index = self.mention(at, id)?;
        if self.nodes[index as usize].declared_at.replace(at).is_some() {
            self.warn("a node's id is declared more than once; they are read as one node");
        }
        Ok(index)
    }

    /// Adds an edge, and returns its index.
    pub(super) fn link(&mut self, at: usize, ends: [u32; 2], directed: Option<bool>) -> u32 {
        self.edges.push(Edge { at, ends, directed });
        self.edges.len() as u32 - 1
    }

    /// Declares a node, or notes that it has no id.
    pub(super) fn add_node(&mut self, at: usize, id: Option<&str>) -> Result<Option<u32>, Flaw> {
        if id.is_none() {
            self.bad.push(Flaw::new(at, "the node has no id"));
        }
        id.map(|id| self.declare(at, id)).transpose()
    }

    /// Adds an edge between two ids, or notes which it lacks.
    pub(super) fn add_edge(
        &mut self,
        at: usize,
        ends: [Option<&str>; 2],
        directed: Option<bool>,
    ) -> Result<Option<u32>, Flaw> {
        let [Some(src), Some(dst)] = ends else {
            let end = if ends[0].is_none() { "source" } else { "target" };
            self.bad.push(Flaw::new(at, format!("the edge has no {end}")));
            return Ok(None);
        };
        let ends = [self.mention(at, src)?, self.mention(at, dst)?];
        Ok(Some(self.link(at, ends, directed)))
    }

    pub(super) fn warn(&mut self, warning: &'static str) {
        if !self.warnings.contains(&warning) {
            self.warnings.push(warning);
        }
    }
}

/// Said by the formats whose edges last from one time to another.
pub(super) const INTERVALS: &str = "an edge's interval is read as one timestamp, at its start; its end is left out";

/// The attributes of all nodes, or of all edges.
#[derive(Debug, Default)]
pub(super) struct Values {
    pub(super) names: Vec<Text>,
    /// By key: the value of those that have none.
    pub(super) defaults: BTreeMap<u32, Text>,
    pub(super) all: Vec<Value>,
    keys: HashMap<Text, u32>,
}

#[derive(Debug)]
pub(super) struct Value {
    /// The index of its node or edge.
    pub(super) owner: u32,
    /// The index of its attribute's name.
    pub(super) key: u32,
    pub(super) text: Text,
}

impl Values {
    pub(super) fn key_of(&self, name: &str) -> Option<u32> {
        self.keys.get(name).copied()
    }

    pub(super) fn default_of(&self, key: u32) -> Option<&str> {
        self.defaults.get(&key).map(Text::as_str)
    }

    fn key(&mut self, at: usize, name: &str) -> Result<u32, Flaw> {
        if let Some(key) = self.key_of(name) {
            return Ok(key);
        }
        if self.names.len() == ATTRIBUTES {
            return Err(Flaw::new(at, format!("it has more attributes than the limit of {ATTRIBUTES}")));
        }
        self.keys.insert(bounded(at, name)?, self.names.len() as u32);
        self.names.push(name.into());
        Ok(self.names.len() as u32 - 1)
    }

    /// An owner may have several values of one attribute. Blank text is no value.
    pub(super) fn add(&mut self, at: usize, owner: u32, name: &str, text: &str) -> Result<(), Flaw> {
        let text = text.trim();
        if !text.is_empty() {
            let key = self.key(at, name)?;
            self.all.push(Value { owner, key, text: bounded(at, text)? });
        }
        Ok(())
    }

    pub(super) fn add_default(&mut self, at: usize, name: &str, text: &str) -> Result<(), Flaw> {
        let key = self.key(at, name)?;
        if !text.trim().is_empty() {
            self.defaults.insert(key, bounded(at, text.trim())?);
        }
        Ok(())
    }

    /// By key, whether all values pass the test.
    pub(super) fn all_are(&self, test: impl Fn(&str) -> bool) -> Vec<bool> {
        let mut pass = vec![true; self.names.len()];
        self.all.iter().for_each(|value| pass[value.key as usize] = pass[value.key as usize] && test(&value.text));
        pass
    }

    /// Drops the NaN that stands for no value among numbers. Orders the rest by owner, and otherwise as they came.
    pub(super) fn finish(&mut self) {
        let is_nan = |value: &Value| value.text.eq_ignore_ascii_case("nan");
        if self.all.iter().any(is_nan) {
            let is_numeric = self.all_are(|text| text.parse::<f64>().is_ok());
            self.all.retain(|value| !(is_nan(value) && is_numeric[value.key as usize]));
        }
        if !self.all.is_sorted_by_key(|value| value.owner) {
            self.all.sort_by_key(|value| value.owner);
        }
    }

    /// The values of one owner, once they are finished.
    pub(super) fn of(&self, owner: u32) -> &[Value] {
        let rest = &self.all[self.all.partition_point(|value| value.owner < owner)..];
        &rest[..rest.iter().take_while(|value| value.owner == owner).count()]
    }
}

/// An attribute's name is looked up for each of its values, so a long one would cost its length each time.
pub(super) fn attribute_name(at: usize, name: Text) -> Result<Text, Flaw> {
    const NAME_BYTES: usize = 1024;
    if name.len() > NAME_BYTES {
        return Err(Flaw::new(at, format!("the name is longer than the limit of {NAME_BYTES} bytes")));
    }
    Ok(name)
}

fn bounded(at: usize, text: &str) -> Result<Text, Flaw> {
    if text.len() > VALUE_BYTES {
        return Err(Flaw::new(at, format!("a name or value is longer than the limit of {} MiB", VALUE_BYTES >> 20)));
    }
    Ok(text.into())
}
