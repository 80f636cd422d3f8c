//! From a network to events: what names the nodes, and which attributes are an edge's weight, time and label.

use std::cell::LazyCell;

use hashbrown::HashSet;

use super::network::{Network, Value, Values};
use crate::event::{EdgeEvent, Event, Text};
use crate::input::columns::Columns;
use crate::input::context::Context;
use crate::input::error::{Flaw, LineError, quote, quote_all};
use crate::input::notices::Notices;
use crate::input::options::ReadOptions;
use crate::input::values::is_number;
use crate::input::words::{self, Role};

/// The attribute that holds a node's label, its type: in our own exports, in TinkerPop's and in Neo4j's.
const NODE_LABELS: [&str; 3] = ["node_label", "labelV", "labels"];
const EDGE_LABEL_OF_TINKERPOP: &str = "labelE";
/// The events of one edge are held at once, and each has a copy of the names.
const EDGE_BYTES: u64 = 256 << 20;

/// A node or an edge, by its index.
#[derive(Clone, Copy)]
pub(in crate::input) enum Element {
    Node(u32),
    Edge(u32),
}

/// A network, with the meaning of its attributes chosen.
pub(in crate::input) struct Reading {
    network: Network,
    /// The attribute that names the nodes, if their ids do not.
    name: Option<u32>,
    node_label: Option<u32>,
    weight: Option<u32>,
    time: Option<u32>,
    label: Option<u32>,
    /// By the index of the node. `None` where the id stands.
    names: Vec<Option<Text>>,
}

impl Reading {
    /// The error says which option does not fit the document.
    pub(in crate::input) fn new(
        mut network: Network,
        is_node_table: bool,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Self, String> {
        if is_node_table {
            (network.edges, network.edge_values) = Default::default();
        }
        network.node_values.finish();
        network.edge_values.finish();
        let notices = &mut context.notices;
        network.warnings.iter().for_each(|&warning| notices.warn(warning, || warning.to_owned()));

        // Beside a node table, these options are about that table.
        let own = |option: &'_ Option<String>| option.clone().filter(|_| is_node_table || options.nodes.is_empty());
        let values = &network.node_values;
        let node_label = match own(&options.node_label) {
            Some(name) => Some(find(values, &name, "--node-label", "nodes")?),
            None => NODE_LABELS.iter().find_map(|name| values.key_of(name)),
        };
        let (name, names) = choose_names(&network, own(&options.node_id), notices)?;
        let options = Some(options).filter(|_| !is_node_table);
        let role = |role| choose_role(&network.edge_values, role, options.and_then(|options| options.columns.as_ref()));
        let (weight, time, label) = (role(Role::Weight)?, role(Role::Time)?, role(Role::Label)?);
        let reading = Self { network, name, node_label, weight, time, label, names };
        reading.prepare(is_node_table, context);
        Ok(reading)
    }

    fn prepare(&self, is_node_table: bool, context: &mut Context) {
        let Network { edges, edge_values: values, directed, .. } = &self.network;
        context.directed |= !is_node_table && (*directed || edges.iter().any(|edge| edge.directed == Some(true)));
        if let Some(time) = self.time {
            let unit = words::unit(&values.names[time as usize]).parse().ok();
            context.times.unit = context.times.unit.or(unit);
        }
        let used = [self.weight, self.time, self.label];
        let ignored = values.names.iter().zip(0..).filter(|(_, key)| !used.contains(&Some(*key)));
        let ignored: Vec<&Text> = ignored.map(|(name, _)| name).collect();
        if !ignored.is_empty() {
            context.notices.inform("other keys", || {
                format!("edges have {} too; --columns weight=NAME and the like reads more", quote_all(&ignored))
            });
        }
    }

    /// Reads all times once, so that a later date can show whether an earlier one has its day first.
    pub(in crate::input) fn settle_dates(&self, context: &mut Context) {
        let mut ahead = context.silent();
        for value in self.network.edge_values.all.iter().filter(|value| Some(value.key) == self.time) {
            _ = ahead.fill(&mut Event::edge("", ""), "", &value.text);
        }
        context.times.day_first = ahead.times.day_first;
    }

    /// What the parser could not read.
    pub(in crate::input) fn flaws(&self) -> &[Flaw] {
        &self.network.bad
    }

    /// The nodes that have anything to say and then the edges, each with its place.
    pub(in crate::input) fn elements(&self) -> impl Iterator<Item = (usize, Element)> {
        let Network { nodes, edges, node_values, .. } = &self.network;
        let nodes = nodes.iter().zip(0..).filter_map(|(node, index)| {
            let has_values = || !node_values.of(index).is_empty();
            Some((node.declared_at.or_else(|| has_values().then_some(node.first_at))?, Element::Node(index)))
        });
        nodes.chain(edges.iter().zip(0..).map(|(edge, index)| (edge.at, Element::Edge(index))))
    }

    /// Emits the element's events, and adds their size to `spent`.
    pub(in crate::input) fn emit(
        &self,
        element: Element,
        context: &mut Context,
        spent: &mut u64,
    ) -> Result<(), LineError> {
        match element {
            Element::Node(node) => self.emit_node(node, context, spent),
            Element::Edge(edge) => self.emit_edge(edge, context, spent),
        }
    }

    fn name_of(&self, node: u32) -> &Text {
        self.names.get(node as usize).and_then(Option::as_ref).unwrap_or(&self.network.nodes[node as usize].id)
    }

    fn emit_node(&self, node: u32, context: &mut Context, spent: &mut u64) -> Result<(), LineError> {
        let values = &self.network.node_values;
        let defaults = values.defaults.iter().map(|(key, text)| (*key, text, false));
        let mut all: Vec<_> = defaults.chain(values.of(node).iter().map(|own| (own.key, &own.text, true))).collect();
        all.sort_by_key(|value| value.0);
        let mut event = Event::node(self.name_of(node));
        for run in all.chunk_by(|one, other| one.0 == other.0) {
            let (key, text, _) = run[run.len() - 1];
            let name = &values.names[key as usize];
            *spent += (name.len() + text.len() + size_of::<(Text, Text)>()) as u64;
            if run.iter().any(|&(_, other, is_own)| is_own && other != text) {
                context.notices.warn("several values", || {
                    format!("the node {} has several values of {}; the last stands", quote(&event.id), quote(name))
                });
            }
            if Some(key) == self.node_label {
                event.label = Some(text.trim_start_matches(':').into());
            } else if Some(key) != self.name {
                event.attrs.push((name.clone(), Some(text.clone())));
            }
        }
        context.emit(event)
    }

    fn emit_edge(&self, index: u32, context: &mut Context, spent: &mut u64) -> Result<(), LineError> {
        let Network { nodes, edges, edge_values: values, is_closed, .. } = &self.network;
        let (edge, own) = (&edges[index as usize], values.of(index));
        let unknown = edge.ends.iter().map(|&end| &nodes[end as usize]).find(|node| node.declared_at.is_none());
        if let Some(node) = unknown.filter(|_| *is_closed) {
            return Err(LineError::Bad(format!("no node has the id {}", quote(&node.id))));
        }
        let texts = |key: Option<u32>| own.iter().filter(move |value| Some(value.key) == key).map(|value| &*value.text);
        let last = |key| texts(key).next_back().or_else(|| values.default_of(key?)).unwrap_or_default();
        let (weight, label) = (last(self.weight), last(self.label));
        if texts(self.weight).any(|other| other != weight) {
            context.notices.warn("several weights", || "an edge has several weights; the last stands".to_owned());
        }
        let [src, dst] = edge.ends.map(|end| self.name_of(end).clone());
        let size = (src.len() + dst.len() + label.len() + weight.len()) as u64;
        let mut event = EdgeEvent { src, dst, label: label.into(), ..Event::edge("", "") };
        let mut times = texts(self.time).peekable();
        let only = times.peek().is_none().then(|| last(self.time));
        // All times are read before any is emitted, so that a bad edge gives no event.
        let mut stamps = Vec::new();
        for time in times.chain(only) {
            *spent += size + time.len() as u64;
            if size * stamps.len() as u64 > EDGE_BYTES {
                return Err(LineError::Bad(format!("its events are past the limit of {} MiB", EDGE_BYTES >> 20)));
            }
            event.time = None;
            context.fill(&mut event, weight, time)?;
            stamps.push((event.time, event.dated));
        }
        let is_arc = edge.directed.unwrap_or(self.network.directed || self.network.is_unoriented);
        stamps.into_iter().try_for_each(|(time, dated)| {
            let event = EdgeEvent { time, dated, ..event.clone() };
            if is_arc { context.emit(event) } else { context.emit_both_ways(event) }
        })
    }

    /// The format, and which attributes were given a meaning.
    pub(in crate::input) fn describe(&self) -> String {
        let Network { node_values: nodes, edge_values: edges, format, .. } = &self.network;
        let parts = [
            ("nodes named by ", nodes, self.name),
            ("node label=", nodes, self.node_label),
            ("weight=", edges, self.weight),
            ("time=", edges, self.time),
            ("label=", edges, self.label),
        ];
        let parts = parts
            .into_iter()
            .filter_map(|(lead, values, key)| Some(format!(", {lead}{}", values.names[key? as usize].escape_debug())));
        format.to_string() + &parts.collect::<String>()
    }
}

fn find(values: &Values, name: &str, option: &str, owners: &str) -> Result<u32, String> {
    let similar = || values.names.iter().position(|own| words::same(own, name)).map(|key| key as u32);
    values.key_of(name).or_else(similar).ok_or_else(|| {
        let found = if values.names.is_empty() { "none".to_owned() } else { quote_all(&values.names) };
        format!("{option} names {}, but the attributes of the {owners} are {found}", quote(name))
    })
}

/// The attribute that names the nodes, and each node's value of it.
fn choose_names(
    network: &Network,
    wanted: Option<String>,
    notices: &mut Notices,
) -> Result<(Option<u32>, Vec<Option<Text>>), String> {
    let values = &network.node_values;
    match wanted {
        Some(name) if words::same(&name, "id") && values.key_of(&name).is_none() => {}
        Some(name) => {
            let key = find(values, &name, "--node-id", "nodes")?;
            let names = names_by(network, key).map_err(|clash| format!("--node-id cannot name the nodes: {clash}"))?;
            return Ok((Some(key), names));
        }
        None => {
            // igraph keeps names under `name`, also in formats that have a label for them.
            let usual = [network.named_by.unwrap_or("name"), "name", "label"];
            let Some(key) = usual.into_iter().find_map(|name| values.key_of(name)) else { return Ok((None, vec![])) };
            let name = &values.names[key as usize];
            let has_bare_ids = || network.nodes.iter().all(|node| is_number(node.id.trim_start_matches('n')));
            match (names_by(network, key), network.named_by) {
                (Ok(names), Some(_)) => return Ok((Some(key), names)),
                (Err(clash), Some(_)) => notices.warn("ids", || format!("nodes are named by their ids, as {clash}")),
                (Ok(names), None) if names.iter().flatten().any(|name| !is_number(name)) && has_bare_ids() => {
                    notices
                        .inform("ids", || format!("nodes are named by their ids; --node-id {name} names them by that"));
                }
                _ => {}
            }
        }
    }
    Ok((None, Vec::new()))
}

/// A node without the attribute keeps its id. The error says which name two nodes would share.
fn names_by(network: &Network, key: u32) -> Result<Vec<Option<Text>>, String> {
    let mut names = vec![None; network.nodes.len()];
    for Value { owner, text, .. } in network.node_values.all.iter().filter(|value| value.key == key) {
        names[*owner as usize] = Some(text.clone());
    }
    let mut seen = HashSet::with_capacity(names.len());
    let nodes = names.iter().zip(&network.nodes).filter(|(_, node)| node.declared_at.is_some() || !network.is_closed);
    if let Some(twice) = nodes.map(|(name, node)| name.as_ref().unwrap_or(&node.id)).find(|&name| !seen.insert(name)) {
        return Err(format!(
            "two have the {} {}",
            network.node_values.names[key as usize].escape_debug(),
            quote(twice)
        ));
    }
    drop(seen);
    Ok(names)
}

/// The attribute that `--columns` names for the role, or else the one with the most telling name.
fn choose_role(values: &Values, role: Role, columns: Option<&Columns>) -> Result<Option<u32>, String> {
    let named = if let Some(Columns::ByName(named)) = columns { &named[..] } else { &[] };
    if let Some((_, name)) = named.iter().find(|named| named.0 == role) {
        return find(values, name, "--columns", "edges").map(Some);
    }
    let is_numeric = LazyCell::new(|| values.all_are(is_number));
    // Gephi's `Type` comes along when its edge table is turned into a document.
    let is_direction = |text: &str| ["directed", "undirected"].iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_direction = LazyCell::new(|| values.all_are(is_direction));
    let free = values.names.iter().zip(0..).filter(|(name, _)| !named.iter().any(|named| words::same(&named.1, name)));
    let ranked = free.filter_map(|(name, key)| {
        let meaning = words::meaning(if name == EDGE_LABEL_OF_TINKERPOP { "label" } else { name })?;
        let fits = meaning.role == role && (!meaning.doubtful || is_numeric[key as usize]);
        (fits && !(words::same(name, "type") && is_direction[key as usize])).then_some((meaning.rank, key))
    });
    Ok(ranked.min().map(|(_, key)| key))
}
