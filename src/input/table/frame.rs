//! What edge and node tables have in common: comments, gaps, and what spreadsheets put around the rows.

use super::cells::{Row, Splitter};
use super::grid::{self, GridRow};
use crate::input::context::{Context, LineError};
use crate::input::error::quote;
use crate::input::options::Delimiter;
use crate::input::words;
use crate::text::count;

/// A table apart from the meaning of its columns.
#[derive(Clone, Debug)]
pub(super) struct Frame {
    pub(super) delimiter: Delimiter,
    /// The cells of the header, if there is one.
    pub(super) header: Vec<String>,
    /// The number of cells in a row.
    pub(super) width: usize,
    /// A longer row is bad, rather than cut short.
    pub(super) limits_width: bool,
    /// The sample's names are numbers, so a word among them stands out.
    pub(super) numeric_names: bool,
    /// The line of the last header, and of the last gap.
    pub(super) header_line: u64,
    gap_line: u64,
    comments: u64,
}

impl Frame {
    pub(super) fn new(delimiter: Delimiter, header: Option<&GridRow>, width: usize) -> Self {
        Self {
            delimiter,
            header: header.map(|row| row.cells.clone()).unwrap_or_default(),
            width,
            limits_width: true,
            numeric_names: false,
            header_line: header.map_or(0, |row| row.line),
            gap_line: 0,
            comments: 0,
        }
    }

    /// Whether the line is a gap or a comment. `#go,C#` is neither: it has the shape of a row.
    pub(super) fn passes_over(&mut self, line: &str, context: &mut Context) -> bool {
        let is_empty_units =
            !self.header.is_empty() && context.line == self.header_line + 1 && grid::is_gap(&line.replace('-', ""));
        if is_empty_units || grid::is_gap(line) || grid::declared_delimiter(line).is_some() {
            self.gap_line = context.line;
            return true;
        }
        if !grid::is_comment(line) {
            return false;
        }
        let after_sign = line.trim_start().get(1..).unwrap_or_default();
        let is_spaced = after_sign.is_empty() || after_sign.starts_with([' ', '\t', '#', '%', '/']);
        let fits = |row: Row| row.len() == self.width || row.extent() == self.width;
        let has_shape = Splitter::new(self.delimiter).split(line).is_some_and(fits);
        if has_shape && !is_spaced && !self.numeric_names {
            return false;
        }
        // Between spaces, prose has the shape of a row by chance.
        if has_shape && (self.delimiter != Delimiter::SPACE || !is_spaced) {
            let number = context.line;
            context.notices.warn("comment", || {
                format!(
                    "line {number}, {}, is taken for a comment; if it is a row, put its first cell in quotes",
                    quote(line)
                )
            });
        }
        self.comments += 1;
        true
    }

    /// Whether the row says what the header says.
    pub(super) fn is_header(&self, row: Row) -> bool {
        !self.header.is_empty()
            && row.extent() == self.header.len()
            && row.cells().zip(&self.header).all(|(cell, name)| words::same(cell, name))
    }

    /// Refuses a row with more cells than the table has columns.
    #[inline]
    pub(super) fn check_width(&self, row: Row) -> Result<(), LineError> {
        if row.len() <= self.width || !self.limits_width || row.extent() <= self.width {
            return Ok(());
        }
        Err(LineError::Bad(format!(
            "the row has {} cells where the table has {}; put a cell that holds a {} in double quotes",
            row.extent(),
            self.width,
            String::from(self.delimiter)
        )))
    }

    /// Whether a row that starts with this cell sums up the table, although it could be read as a row.
    pub(super) fn is_sum(&self, first: &str, line: u64) -> bool {
        (self.numeric_names || self.follows_gap(line)) && !self.header.is_empty() && words::is_total(first)
    }

    fn follows_gap(&self, line: u64) -> bool {
        self.gap_line + 1 == line && self.gap_line > self.header_line
    }

    /// Whether a row without the names that it needs is a total, a footnote or a row of units. Says so if it is.
    pub(super) fn skips_margin(&mut self, row: Row, is_nameless: bool, context: &mut Context) -> bool {
        let number = context.line;
        let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let is_alone = row.cells().filter(|cell| !cell.is_empty()).count() == 1;
        let is_prose = first.contains(": ") || first.split(' ').count() > 2;
        let has_digits = row.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let what = match () {
            () if self.header.is_empty() => return false,
            () if words::is_total(first) => "a row of totals",
            () if is_nameless && number == self.header_line + 1 && !has_digits => "a row of units",
            () if is_alone && ((is_prose && self.follows_gap(number)) || first.ends_with(" rows)")) => "a footnote",
            () => return false,
        };
        // What follows a footnote may be another.
        self.gap_line = number;
        context.notices.warn(what, || format!("line {number}, which starts {}, is skipped as {what}", quote(first)));
        true
    }

    /// The dialect, for the line that says what was read.
    pub(super) fn describe(&self) -> String {
        let header = if self.header.is_empty() { "no header" } else { "a header" };
        let comments =
            if self.comments > 0 { format!(" and {}", count(self.comments, "comment line")) } else { String::new() };
        format!("{}-separated with {header}{comments}", String::from(self.delimiter))
    }
}

/// Tells of the title rows that a table's header has above it.
pub(super) fn mention_titles(rows: &[GridRow], last_skipped: u64, has_header: bool, context: &mut Context) {
    let is_title = |row: &&GridRow| !row.is_comment && row.line + u64::from(has_header) <= last_skipped;
    if let Some(first) = rows.iter().find(is_title) {
        let (titles, start) = (count(rows.iter().filter(is_title).count() as u64, "line"), first.cells.join(" "));
        context.notices.inform("titles", || format!("skipped {titles} above the table, from {}", quote(start.trim())));
    }
}
