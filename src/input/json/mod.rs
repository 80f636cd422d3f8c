//! JSON Lines: one event to a line, under our key names or the usual others.

mod members;
mod plain;

use members::{Value, each_member};

use super::columns::Columns;
use super::context::{Context, sides};
use super::error::LineError;
use super::error::quote;
use super::options::ReadOptions;
use super::values::is_number;
use super::words::{self, Role};
use crate::event::{EdgeEvent, EdgeRemoval, Event, NodeEvent, NodeRemoval, Text, Tick};

/// A feed has few keys, and a longer list would take longer to search than to work a meaning out.
const REMEMBERED_KEYS: usize = 64;

/// Whether the line sets out to be a JSON object. A name such as `{1f0c-77}` does not.
pub(super) fn is_json(line: &str) -> bool {
    line.trim_start().strip_prefix('{').is_some_and(|rest| {
        let after_name = rest.trim_start_matches(|c: char| c.is_ascii_alphanumeric() || c == '-');
        after_name.len() == rest.len() || !after_name.starts_with('}')
    })
}

pub(super) fn is_sync(line: &str) -> bool {
    let mut found = false;
    line.contains("sync")
        && each_member(line, |key, value| found |= key == "op" && value == Value::Text("sync".into())).is_ok()
        && found
}

/// What a key stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Field {
    Src,
    Dst,
    Time,
    Weight,
    Label,
    Op,
    Id,
    Attrs,
    TimeUnit,
    Dated,
}

impl From<Role> for Field {
    fn from(role: Role) -> Self {
        [Self::Src, Self::Dst, Self::Time, Self::Weight, Self::Label][role as usize]
    }
}

/// A key's field, and its rank among the keys for that field: the lowest wins.
#[derive(Clone, Copy, Debug)]
struct Key {
    field: Field,
    rank: u8,
    /// It counts only with a number for its value.
    doubtful: bool,
}

/// The best value that a line has for each field.
struct Fields<'a> {
    values: [Value<'a>; 10],
    ranks: [u8; 10],
}

impl Fields<'_> {
    #[inline]
    fn text(&self, field: Field, name: &str) -> Result<Option<&str>, LineError> {
        self.values[field as usize].text(name)
    }

    #[inline]
    fn required(&self, field: Field, name: &str) -> Result<Text, LineError> {
        self.text(field, name)?.map(Text::new).ok_or_else(|| {
            let way_out = if field == Field::Id { "" } else { "; --columns src=KEY,dst=KEY names other keys" };
            LineError::Bad(format!("the event has no {name:?}{way_out}"))
        })
    }

    /// Some feeds say `"type":"edge"` where we say `"op":"edge"`.
    #[inline]
    fn take_type_for_op(&mut self) {
        let is_op = |value: &Value| matches!(value, Value::Text(text) if ["node", "edge", "remove_edge", "remove_node"].contains(&&**text));
        if !self.has(Field::Op) && self.ranks[Field::Label as usize] > 2 && is_op(&self.values[Field::Label as usize]) {
            self.values.swap(Field::Op as usize, Field::Label as usize);
        }
    }

    fn has(&self, field: Field) -> bool {
        self.values[field as usize] != Value::Null
    }
}

/// Parses lines of JSON.
#[derive(Clone, Debug, Default)]
pub(super) struct Json {
    /// Keys that options name.
    named: Vec<(String, Field)>,
    /// The kinds of node at the two ends, under `--bipartite` where `--columns` names both keys.
    sides: Option<[Text; 2]>,
    /// The lines are a node table.
    nodes: bool,
    /// Other keys than ours that were met, which saves working their meaning out again.
    met: Vec<(Text, Option<Key>)>,
}

impl Json {
    pub(super) fn events(options: &ReadOptions) -> Self {
        let named = match &options.columns {
            Some(Columns::ByName(named)) => named.iter().map(|(role, name)| (name.clone(), (*role).into())).collect(),
            _ => Vec::<(String, Field)>::new(),
        };
        let key = |end| named.iter().find(|(_, field)| *field == end).map(|(name, _)| name.as_str());
        let sides = key(Field::Src).zip(key(Field::Dst)).filter(|_| options.bipartite).map(|keys| sides(keys.into()));
        Self { named, sides, ..Self::default() }
    }

    pub(super) fn nodes(options: &ReadOptions) -> Self {
        let named = [(&options.node_id, Field::Id), (&options.node_label, Field::Label)];
        let named = named.into_iter().filter_map(|(name, field)| Some((name.clone()?, field))).collect();
        Self { named, nodes: true, ..Self::default() }
    }

    pub(super) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if self.named.is_empty()
            && !self.nodes
            && let Some(plain::Edge { src, dst, label, weight, time }) = plain::edge(line)
            && !src.is_empty()
            && !dst.is_empty()
        {
            return context.emit_edge([src, dst, label, weight, time]);
        }
        self.parse_any(line, context)
    }

    fn parse_any(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if !line.starts_with('{') && (line.trim().is_empty() || line.starts_with("# ") || line.starts_with("```")) {
            return Ok(());
        }
        let mut fields = Fields { values: Default::default(), ranks: [u8::MAX; 10] };
        let mut unknown = None;
        each_member(line, |name, value| match self.key(&name) {
            Some(key) if key.doubtful && !matches!(value, Value::Literal(text) if is_number(text)) => {
                unknown = Some(name)
            }
            Some(key) if key.rank <= fields.ranks[key.field as usize] => {
                fields.ranks[key.field as usize] = key.rank;
                fields.values[key.field as usize] = value;
            }
            Some(_) => {}
            None => unknown = Some(name),
        })?;
        fields.take_type_for_op();
        let is_node = || self.nodes || (fields.has(Field::Id) && !fields.has(Field::Src) && !fields.has(Field::Dst));
        match fields.text(Field::Op, "op")?.unwrap_or_else(|| if is_node() { "node" } else { "edge" }) {
            "edge" => {
                edge(&fields, self.sides.as_ref(), context)?;
                if fields.has(Field::Attrs) {
                    context.notices.warn("edge attributes", || {
                        "what is nested in an edge is ignored; its weight, time and label stand beside its ends".into()
                    });
                }
                if let Some(name) = unknown {
                    context.notices.inform("other keys", || {
                        format!("keys such as {} are ignored; --columns time=KEY and the like reads them", quote(&name))
                    });
                }
                Ok(())
            }
            "node" => self.node(line, &fields, context),
            "remove_edge" => context.emit(EdgeRemoval {
                src: fields.required(Field::Src, "src")?,
                dst: fields.required(Field::Dst, "dst")?,
                label: fields.text(Field::Label, "label")?.unwrap_or_default().into(),
            }),
            "remove_node" => context.emit(NodeRemoval { id: fields.required(Field::Id, "id")? }),
            "tick" => tick(&fields, context),
            "sync" => Err(LineError::Sync),
            other => Err(LineError::not_a("op", other, "node, edge, remove_edge, remove_node, tick or sync")),
        }
    }

    #[inline]
    fn key(&mut self, name: &str) -> Option<Key> {
        if let Some(&(_, field)) = self.named.iter().find(|(named, _)| words::same(named, name)) {
            return Some(Key { field, rank: 0, doubtful: false });
        }
        let field = match name {
            "op" => Field::Op,
            "src" => Field::Src,
            "dst" => Field::Dst,
            "time" => Field::Time,
            "weight" => Field::Weight,
            "label" => Field::Label,
            "id" => Field::Id,
            "attrs" => Field::Attrs,
            "time_unit" => Field::TimeUnit,
            "dated" => Field::Dated,
            _ => return self.other_key(name),
        };
        Some(Key { field, rank: 1, doubtful: false })
    }

    fn other_key(&mut self, name: &str) -> Option<Key> {
        if let Some(&(_, key)) = self.met.iter().find(|(met, _)| met == name) {
            return key;
        }
        let alias = |field| Some(Key { field, rank: 2, doubtful: false });
        let key = match words::plain(name).as_str() {
            "op" => alias(Field::Op),
            "id" | "nodeid" => alias(Field::Id),
            "attrs" | "attributes" | "properties" | "props" => alias(Field::Attrs),
            "u" => alias(Field::Src).map(|key| Key { rank: 200, ..key }),
            "v" => alias(Field::Dst).map(|key| Key { rank: 200, ..key }),
            _ => words::meaning(name).map(|meaning| Key {
                field: meaning.role.into(),
                rank: meaning.rank + 2,
                doubtful: meaning.doubtful,
            }),
        };
        if self.met.len() < REMEMBERED_KEYS {
            self.met.push((name.into(), key));
        }
        key
    }

    /// Attributes stand under `attrs`, or beside the id.
    fn node(&mut self, line: &str, fields: &Fields, context: &mut Context) -> Result<(), LineError> {
        // `type` and the like are a node's attributes, not its label.
        let has_label = fields.ranks[Field::Label as usize] <= 2;
        let label = if has_label { fields.text(Field::Label, "label")?.map(Text::new) } else { None };
        let mut members = Vec::new();
        each_member(line, |name, value| {
            let is_attribute = match self.key(&name) {
                Some(Key { field: Field::Op | Field::Attrs, .. }) => false,
                Some(Key { field: field @ (Field::Id | Field::Label), rank, .. }) => {
                    rank != fields.ranks[field as usize] || rank > 2
                }
                Some(Key { field: Field::Time, .. }) => !fields.has(Field::Op),
                _ => true,
            };
            match value {
                Value::Nested(_) if is_attribute => context
                    .notices
                    .inform("nested", || format!("lists and objects, as under {}, are no attributes", quote(&name))),
                _ if is_attribute => members.push((name, value)),
                _ => {}
            }
        })?;
        match &fields.values[Field::Attrs as usize] {
            Value::Null => {}
            Value::Nested(object) if object.starts_with('{') => {
                each_member(object, |name, value| members.push((name, value)))?
            }
            _ => return Err(LineError::Bad("\"attrs\" is not an object".to_owned())),
        }
        let attrs = members.iter().map(|(name, value)| Ok((Text::new(name), value.text(name)?.map(Text::new))));
        context.emit(NodeEvent {
            id: fields.required(Field::Id, "id")?,
            label,
            attrs: attrs.collect::<Result<_, _>>()?,
            lasting: false,
        })
    }
}

#[inline]
fn edge(fields: &Fields, sides: Option<&[Text; 2]>, context: &mut Context) -> Result<(), LineError> {
    let mut edge = EdgeEvent {
        src: fields.required(Field::Src, "src")?,
        dst: fields.required(Field::Dst, "dst")?,
        label: fields.text(Field::Label, "label")?.map(Text::new).unwrap_or_default(),
        weight: None,
        time: None,
        dated: false,
    };
    read_values(fields, &mut edge, context)?;
    sides.map_or(Ok(()), |sides| context.part_sides(&mut edge, sides))?;
    context.emit(edge)
}

/// Its time is read as an edge's is.
fn tick(fields: &Fields, context: &mut Context) -> Result<(), LineError> {
    let mut values = Event::edge("", "");
    read_values(fields, &mut values, context)?;
    let time = values.time.ok_or_else(|| LineError::Bad("the tick has no \"time\"".to_owned()))?;
    context.emit(Tick { time, dated: values.dated })
}

#[inline]
fn read_values(fields: &Fields, edge: &mut EdgeEvent, context: &mut Context) -> Result<(), LineError> {
    let usual = (context.times.unit, context.numbers.mark);
    if let Some(unit) = fields.text(Field::TimeUnit, "time_unit")? {
        context.times.unit = Some(unit.parse().map_err(|error| LineError::Bad(format!("the time_unit {error}")))?);
    }
    let filled = fill(fields, edge, context);
    (context.times.unit, context.numbers.mark) = usual;
    filled?;
    edge.dated |= fields.values[Field::Dated as usize] == Value::Literal("true");
    Ok(())
}

#[inline]
fn fill(fields: &Fields, edge: &mut EdgeEvent, context: &mut Context) -> Result<(), LineError> {
    let (weight, time) = (&fields.values[Field::Weight as usize], &fields.values[Field::Time as usize]);
    // A JSON number has a decimal point whatever the options say.
    if matches!(weight, Value::Literal(_)) || matches!(time, Value::Literal(text) if text.contains('.')) {
        context.numbers.mark = Some(super::options::DecimalMark::Point);
    }
    context.fill(edge, weight.text("weight")?.unwrap_or_default(), time.text("time")?.map_or("", str::trim))
}
