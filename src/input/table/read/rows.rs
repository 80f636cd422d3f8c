//! The cells of a row as an event.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::fast::FixedState;
use hashbrown::HashMap;

use crate::event::{EdgeEvent, Event, NodeEvent, Text};
use crate::input::context::{Context, on_side};
use crate::input::error::{LineError, quote};
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::table::cells::Row;
use crate::input::table::plan::{Attribute, EdgeLayout, Layout, NodeLayout, TablePlan};
use crate::input::table::{networkx, syntax};
use crate::input::values::join_date_and_clock;
use crate::input::words::{self, Role};

/// Later rows are compared with so many. More would find more repeats in a huge table, at 16 bytes and a cache miss each.
const REMEMBERED_NODES: usize = 100_000;
/// A time shorter than the last is taken for cut short only if that had so many digits, as epoch times do.
const EPOCH_DIGITS: usize = 9;

#[derive(Clone, Debug)]
pub(in crate::input::table) struct Rows {
    pub(in crate::input::table) plan: TablePlan,
    /// The number of cells up to the last that an edge uses.
    pub(super) needed: usize,
    /// The length of the last time's text.
    pub(super) time_length: usize,
    /// What a node table has said of each id, both as hashes.
    listed: HashMap<u64, u64>,
}

impl Rows {
    /// Also tells the context what the plan says of direction and of how values are written.
    pub(in crate::input::table) fn new(plan: TablePlan, options: &ReadOptions, context: &mut Context) -> Self {
        let mut needed = 0;
        context.numbers.doubts_points = plan.delimiter == Delimiter::SEMICOLON;
        if let Layout::Edges(layout) = &plan.layout {
            let name = layout.of(Role::Time).and_then(|at| plan.header.get(at)).map_or("", String::as_str);
            context.times.expects_dates = words::mentions_date(name);
            context.times.unit = options.time_unit.or(words::unit(name).parse().ok());
            context.directed |= layout.directed;
            needed = layout.columns.iter().flatten().max().map_or(0, |last| last + 1);
        }
        Self { plan, needed, time_length: 0, listed: HashMap::new() }
    }

    /// The columns by [`Role`], if a row needs no more than these to be an edge.
    #[inline]
    pub(in crate::input::table) fn plain_columns(&self) -> Option<[Option<usize>; 5]> {
        match &self.plan.layout {
            Layout::Edges(EdgeLayout { columns, clock: None, direction: None, sides: None, .. }) => Some(*columns),
            _ => None,
        }
    }

    #[inline]
    pub(in crate::input::table) fn emit(
        &mut self,
        row: Row,
        dictionary: &str,
        context: &mut Context,
    ) -> Result<(), LineError> {
        let TablePlan { width, limits_width, delimiter, .. } = self.plan;
        if limits_width && row.len() > width && row.extent() > width {
            let (cells, sign) = (row.extent(), String::from(delimiter));
            return Err(LineError::Bad(format!(
                "the row has {cells} cells where the table has {width}; put a cell that holds a {sign} in double quotes"
            )));
        }
        match &self.plan.layout {
            Layout::Edges(layout) => {
                self.emit_edge(layout, row, dictionary, context)?;
                self.time_length = layout.of(Role::Time).map_or(0, |at| row.get(at).len());
                Ok(())
            }
            Layout::Nodes(layout) => {
                let node = node(layout, row, context)?;
                note_repeat(&mut self.listed, &node, context);
                context.emit(node)
            }
        }
    }

    #[inline]
    fn emit_edge(
        &self,
        layout: &EdgeLayout,
        row: Row,
        dictionary: &str,
        context: &mut Context,
    ) -> Result<(), LineError> {
        let [src, dst, mut time, mut weight, mut label] = layout.columns.map(|at| at.map_or("", |at| row.get(at)));
        if src.is_empty() || dst.is_empty() {
            let end = if src.is_empty() { "src" } else { "dst" };
            return Err(LineError::Bad(format!("the row has no {end}, and an edge needs both its ends")));
        }
        if syntax::is_spreadsheet_error(src) || syntax::is_spreadsheet_error(dst) {
            return Err(LineError::Bad("an end of the edge is a spreadsheet's error value, not a name".to_owned()));
        }
        if row.len() < self.needed || context.maybe_torn {
            self.check_short(row, time, context)?;
        }
        if !dictionary.is_empty() {
            [_, _, time, weight, label] = networkx::values(dictionary)?;
        }
        let (weight, mut time) = (value(weight, context), value(time, context));
        let joined;
        if let Some(clock) = layout.clock.filter(|_| !time.is_empty()) {
            joined = join_date_and_clock(time, value(row.get(clock), context));
            time = &joined;
        }
        if layout.direction.is_none() && layout.sides.is_none() {
            return context.emit_edge([src, dst, label, weight, time]);
        }
        let mut edge = EdgeEvent { label: label.into(), ..Event::edge(src, dst) };
        context.fill(&mut edge, weight, time)?;
        if let Some(sides) = &layout.sides {
            context.part_sides(&mut edge, sides)?;
        }
        match layout.direction.map(|at| row.get(at)).filter(|cell| !cell.is_empty()) {
            Some(cell) if !words::is_directed(cell) => return context.emit_both_ways(edge),
            Some(_) if !context.directed && !context.graph_is_directed => context.notices.warn("direction", || {
                "some edges are marked as directed, but the first ones were not; give --directed to keep directions"
                    .into()
            }),
            _ => {}
        }
        context.emit(edge)
    }

    #[cold]
    fn check_short(&self, row: Row, time: &str, context: &mut Context) -> Result<(), LineError> {
        let time_is_cut = self.time_length >= EPOCH_DIGITS && time.len() < self.time_length;
        if context.maybe_torn && (row.len() < self.plan.width.max(self.needed) || time_is_cut) {
            return Err(LineError::Bad("the input ended in the middle of this line".to_owned()));
        }
        if row.len() < self.needed {
            let number = context.line;
            let text = || format!("rows such as line {number} end early; their missing cells count as empty");
            context.notices.warn("short row", text);
        }
        Ok(())
    }
}

/// The cell of a number or a time, or nothing for a tool's mark that there is none.
#[inline]
fn value<'a>(cell: &'a str, context: &mut Context) -> &'a str {
    if cell.starts_with(|c: char| c.is_ascii_digit()) || !(words::is_missing(cell) || cell == "-") {
        return cell;
    }
    context.notices.inform("no value", || format!("{} among numbers or times is read as no value", quote(cell)));
    ""
}

fn node(layout: &NodeLayout, row: Row, context: &mut Context) -> Result<NodeEvent, LineError> {
    let id = row.get(layout.id);
    if id.is_empty() {
        return Err(LineError::Bad(format!("the row has no id in the column {}", quote(&layout.id_name))));
    }
    let mut node = Event::node("");
    node.id = layout.side.as_ref().map_or_else(|| id.into(), |side| on_side(side, id));
    node.label =
        layout.label.map(|at| row.get(at)).filter(|cell| !cell.is_empty()).map(Text::new).or(layout.side.clone());
    node.attrs.reserve_exact(layout.attributes.len());
    for Attribute { column, name, is_numeric } in &layout.attributes {
        let cell = if *is_numeric { value(row.get(*column), context) } else { row.get(*column) };
        if !cell.is_empty() {
            node.attrs.push((name.clone(), Some(Text::new(context.numbers.attribute(cell, &mut context.notices)))));
        }
    }
    Ok(node)
}

/// Warns if an earlier row said something else of the node.
fn note_repeat(listed: &mut HashMap<u64, u64>, node: &NodeEvent, context: &mut Context) {
    let (id, mut values) = (FixedState::default().hash_one(&node.id), FixedState::default().build_hasher());
    (&node.label, &node.attrs).hash(&mut values);
    let before =
        if listed.len() < REMEMBERED_NODES { listed.insert(id, values.finish()) } else { listed.get(&id).copied() };
    if before.is_some_and(|before| before != values.finish()) {
        let (id, number) = (quote(&node.id), context.line);
        let text = || format!("{id} is listed more than once, with other values in line {number}; the last ones stand");
        context.notices.warn("repeated node", text);
    }
}
