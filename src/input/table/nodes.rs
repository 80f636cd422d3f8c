//! Node tables: an id, perhaps a label, and attributes.

use super::cells::Splitter;
use super::frame::{Frame, mention_titles};
use super::grid::{self, DELIMITERS, GridRow, HEADER_DEPTH, holds, is_value};
use super::header::{has_only_titles_above, with_row_names};
use super::{Detected, Undetected};
use crate::event::{NodeEvent, Text};
use crate::input::bytes::Line;
use crate::input::context::{Context, LineError};
use crate::input::error::{quote, quote_all};
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::values::is_number;
use crate::input::words;

/// Parses the rows of a node table.
#[derive(Clone, Debug)]
pub(in crate::input) struct NodeTable {
    splitter: Splitter,
    frame: Frame,
    id: usize,
    id_name: String,
    label: Option<usize>,
    attributes: Vec<(usize, Text)>,
}

impl NodeTable {
    /// Settles how to read the table that starts with these lines. If `is_open`, more may follow.
    pub(in crate::input) fn detect(
        lines: &[Line],
        is_open: bool,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Detected<Self> {
        let given = options.node_columns.as_ref().map(|names| &names.0[..]);
        let id_name = options.node_id.as_deref().unwrap_or("id");
        let delimiter = delimiter(lines, id_name, given);
        let rows = grid::split(lines, delimiter);
        let content = grid::content(&rows);
        if content.len() < 1 + usize::from(is_open) {
            return Err(Undetected::NoRows);
        }
        let first = first_row(&rows, id_name);
        let below: Vec<&GridRow> = content.iter().copied().filter(|row| row.line > first.line).collect();
        let unclear = |cause| Undetected::Unclear(first.line, cause);
        let header = match given {
            Some(names) => repeats_names(&first, names, &below).then(|| first.clone()),
            None if is_data(&first, &below, id_name) => return Err(unclear(headerless(&first))),
            None => Some(with_row_names(first.clone(), &below)),
        };
        let last_skipped = header.as_ref().map_or(0, |row| row.line);
        mention_titles(&rows, last_skipped, true, context);
        let names = given.or(header.as_ref().map(|row| &row.cells[..])).unwrap_or_default();
        let id = match &options.node_id {
            Some(name) => column(names, name, "--node-id").map_err(unclear)?,
            None => default_id(names, &below),
        };
        let label =
            options.node_label.as_ref().map(|name| column(names, name, "--node-label")).transpose().map_err(unclear)?;

        let mut frame = Frame::new(delimiter, header.as_ref(), names.len());
        frame.limits_width = given.is_none();
        frame.numeric_names = holds(&below[..below.len() - usize::from(below.len() > 2)], id, is_number);
        context.numbers.doubts_points = delimiter == Delimiter::SEMICOLON;
        let attributes = attributes(names, [Some(id), label], options, context);
        let table =
            Self { splitter: Splitter::new(delimiter), frame, id, id_name: names[id].clone(), label, attributes };
        Ok((table, last_skipped))
    }

    /// Whether a row that has a quoted cell with line breaks is that, and not rows between two stray quotes.
    pub(in crate::input) fn accepts_joined(&mut self, text: &str) -> Option<bool> {
        let row = self.splitter.split(text)?;
        // An address often has a second line with a comma; an id never has one.
        let least = if row.get(self.id).contains('\n') { 1 } else { 2 };
        Some(!self.splitter.swallows_rows(text, self.frame.width, least))
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if !line.starts_with(|c: char| c.is_ascii_alphanumeric()) && self.frame.passes_over(line, context) {
            return Ok(());
        }
        let row = self.splitter.split(line).ok_or(LineError::OpenQuote)?;
        let id = row.get(self.id);
        if !id.starts_with(|c: char| c.is_ascii_digit()) {
            if self.frame.is_header(row) {
                return Ok(());
            }
            // A firm may be called Total, but would have more to it than numbers and gaps.
            let has_only_sums =
                || row.cells().any(str::is_empty) && row.cells().skip(1).all(|cell| cell.is_empty() || is_number(cell));
            let is_sum =
                self.frame.is_sum(row.get(0), context.line) || (words::is_total(row.get(0)) && has_only_sums());
            let is_doubtful = id.is_empty() || is_sum || (id.contains(' ') && row.extent() == 1);
            if is_doubtful && self.frame.skips_margin(row, id.is_empty(), context) {
                return Ok(());
            }
            if id.eq_ignore_ascii_case(&self.id_name)
                || (self.frame.numeric_names && row.cells().any(|cell| cell == self.id_name))
            {
                return Err(LineError::Bad(
                    "the row is another table's header; give each table its own --nodes".to_owned(),
                ));
            }
        }
        if id.is_empty() {
            return Err(LineError::Bad(format!("the row has no id in the column {}", quote(&self.id_name))));
        }
        self.frame.check_width(row)?;
        let filled = |column| Some(row.get(column)).filter(|cell| !cell.is_empty());
        let mut value = |column| Some(Text::new(context.numbers.attribute(filled(column)?, &mut context.notices)));
        let attrs =
            self.attributes.iter().filter_map(|(column, name)| Some((name.clone(), Some(value(*column)?)))).collect();
        context.emit(NodeEvent {
            id: id.into(),
            label: self.label.and_then(filled).map(Text::new),
            attrs,
            lasting: false,
        })
    }

    pub(in crate::input) fn describe(&self) -> String {
        let names: Vec<&Text> = self.attributes.iter().map(|(_, name)| name).collect();
        let attributes =
            if names.is_empty() { "no attributes".to_owned() } else { format!("attributes {}", quote_all(&names)) };
        format!("{}, ids in {}, {attributes}", self.frame.describe(), quote(&self.id_name))
    }
}

fn delimiter(lines: &[Line], id_name: &str, given: Option<&[String]>) -> Delimiter {
    let top = &lines[..lines.len().min(2 * HEADER_DEPTH)];
    let declared = top.iter().find_map(|line| grid::declared_delimiter(line.text));
    let has_id = |row: &GridRow| row.cells.len() > 1 && row.cells.iter().any(|cell| words::same(cell, id_name));
    let by_header = || DELIMITERS.into_iter().find(|&delimiter| grid::split(top, delimiter).iter().any(has_id));
    let found = declared.or_else(by_header).unwrap_or_else(|| grid::likeliest_delimiter(lines));
    // In a table of one column, spaces are part of the names.
    let first_width = || grid::content(&grid::split(top, found)).first().map_or(0, |row| row.cells.len());
    let is_one_column = found == Delimiter::SPACE && given.map_or_else(first_width, <[String]>::len) == 1;
    if is_one_column { Delimiter::TAB } else { found }
}

/// The header, or the first row if there is none. At least one row is no comment.
fn first_row(rows: &[GridRow], id_name: &str) -> GridRow {
    let content = grid::content(rows);
    let (width, _) = grid::mode(content.iter().map(|row| row.cells.len()));
    let has_id = |row: &GridRow| row.cells.iter().any(|cell| words::same(cell, id_name));
    let with_id = (0..rows.len()).filter(|&at| !rows[at].is_comment).take(HEADER_DEPTH).find(|&at| has_id(&rows[at]));
    if let Some(at) = with_id.filter(|&at| has_only_titles_above(rows, at)) {
        return rows[at].clone();
    }
    if let Some(mut comment) = rows.iter().take_while(|row| row.is_comment).last().cloned() {
        comment.cells[0] = comment.cells[0].trim_start_matches(['#', '%', ' ']).to_owned();
        comment.cells.retain(|cell| !cell.is_empty());
        if has_id(&comment) && comment.cells.len() == width {
            return comment;
        }
    }
    let is_full = |row: &GridRow| row.filled() + usize::from(row.get(0).is_empty()) >= width;
    let is_title = |row: &GridRow| row.filled() == 1 || !row.cells.iter().any(|cell| is_value(cell));
    let full = content.iter().take(HEADER_DEPTH).position(|row| is_full(row));
    content
        [full.filter(|&at| content[..at].iter().all(|row| is_title(row)) && !is_value(content[at].get(0))).unwrap_or(0)]
    .clone()
}

/// Whether the first row is a node: it starts with a number, or a cell of it comes again below.
fn is_data(first: &GridRow, below: &[&GridRow], id_name: &str) -> bool {
    let recurs = |at: usize| {
        below.iter().any(|row| !first.get(at).is_empty() && row.get(at) == first.get(at) && row.cells != first.cells)
    };
    let is_measure = |at: usize| is_value(first.get(at)) && first.get(at).len() != 4 && !first.get(0).is_empty();
    !first.cells.iter().any(|cell| words::same(cell, id_name))
        && (is_value(first.get(0)) || (0..first.cells.len()).any(|at| recurs(at) || is_measure(at)))
}

fn headerless(first: &GridRow) -> String {
    let example: Vec<String> = (2..=first.cells.len().min(6)).map(|column| format!(",name{column}")).collect();
    format!(
        "the first row, {}, is a node rather than a header; name the columns with --node-columns id{}",
        quote_all(&first.cells),
        example.concat()
    )
}

/// Whether a table whose columns `--node-columns` names has a header all the same.
fn repeats_names(first: &GridRow, names: &[String], below: &[&GridRow]) -> bool {
    let has_a_name =
        first.cells.iter().zip(names).any(|(cell, name)| words::same(cell, name) || words::same(cell, "id"));
    let stands_out = !first.cells.iter().any(|cell| is_value(cell)) && holds(below, 0, is_number);
    (has_a_name || stands_out) && !is_data(first, below, "id")
}

fn column(names: &[String], name: &str, option: &str) -> Result<usize, String> {
    let found = names
        .iter()
        .position(|other| other == name)
        .or_else(|| names.iter().position(|other| words::same(other, name)));
    found.ok_or_else(|| format!("{option} names {}, but the columns are {}", quote(name), quote_all(names)))
}

/// The column named `id`, else the first, unless that only numbers the rows of a data frame.
fn default_id(names: &[String], below: &[&GridRow]) -> usize {
    let distinct = grid::column(below, 1).collect::<hashbrown::HashSet<_>>().len();
    let is_indexed =
        names.len() > 2 && words::is_index(&names[0]) && grid::is_numbered(below) && distinct == below.len();
    let first =
        names.iter().skip(usize::from(is_indexed)).position(|name| name != "_").unwrap_or(0) + usize::from(is_indexed);
    names.iter().position(|name| words::same(name, "id")).unwrap_or(first)
}

/// The other columns, under the spelling that earlier tables gave their names.
fn attributes(
    names: &[String],
    taken: [Option<usize>; 2],
    options: &ReadOptions,
    context: &mut Context,
) -> Vec<(usize, Text)> {
    let mut uses: hashbrown::HashMap<&str, u32> = hashbrown::HashMap::new();
    let mut attributes = Vec::new();
    for (at, name) in names.iter().enumerate() {
        if taken.contains(&Some(at)) || ["", "_", "Unnamed: 0"].contains(&name.as_str()) {
            continue;
        }
        let copy = *uses.entry(name).and_modify(|uses| *uses += 1).or_insert(1);
        let unique = if copy == 1 { name.clone() } else { format!("{name} {copy}") };
        if copy > 1 {
            context.notices.warn("same name", || {
                format!("two columns are named {}; the second is read as {}", quote(name), quote(&unique))
            });
        }
        attributes.push((at, Text::from(unique)));
    }
    options.spellings.unify_names(attributes.iter_mut().map(|(_, name)| name));
    attributes
}
