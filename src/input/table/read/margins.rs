//! What stands between and around a table's rows: comments, gaps, headers, units, totals and footnotes.

use crate::input::context::Context;
use crate::input::error::quote;
use crate::input::options::Delimiter;
use crate::input::table::cells::{Row, Splitter};
use crate::input::table::plan::TablePlan;
use crate::input::table::syntax;
use crate::input::words;

#[derive(Clone, Debug, Default)]
pub(super) struct Margins {
    /// The line of the last header, and of the last gap.
    pub(super) header_line: u64,
    gap_line: u64,
    pub(super) comments: u64,
}

impl Margins {
    /// Whether the line is a gap or a comment. `#go,C#` is neither: it has the shape of a row.
    pub(super) fn passes_over(&mut self, line: &str, plan: &TablePlan, context: &mut Context) -> bool {
        let is_empty_units =
            plan.has_header() && context.line == self.header_line + 1 && syntax::is_gap(&line.replace('-', ""));
        if is_empty_units || syntax::is_gap(line) || syntax::declared_delimiter(line).is_some() {
            self.gap_line = context.line;
            return true;
        }
        if !syntax::is_comment(line) {
            return false;
        }
        let after_sign = line.trim_start().get(1..).unwrap_or_default();
        let is_spaced = after_sign.is_empty() || after_sign.starts_with([' ', '\t', '#', '%', '/']);
        let fits = |row: Row| row.len() == plan.width || row.extent() == plan.width;
        let has_shape = Splitter::new(plan.delimiter).split(line).is_some_and(fits);
        if has_shape && !is_spaced && !plan.numeric_names {
            return false;
        }
        // Between spaces, prose has the shape of a row by chance.
        if has_shape && (plan.delimiter != Delimiter::SPACE || !is_spaced) {
            let (number, line) = (context.line, quote(line));
            let text = || {
                format!("line {number}, {line}, is taken for a comment; if it is a row, put its first cell in quotes")
            };
            context.notices.warn("comment", text);
        }
        self.comments += 1;
        true
    }

    /// Whether a row that starts with this cell sums up the table, although it could be read as a row.
    pub(super) fn is_sum(&self, first: &str, plan: &TablePlan, line: u64) -> bool {
        (plan.numeric_names || self.follows_gap(line)) && plan.has_header() && words::is_total(first)
    }

    fn follows_gap(&self, line: u64) -> bool {
        self.gap_line + 1 == line && self.gap_line > self.header_line
    }

    /// Whether a row that is no edge or node is the header again, a total, a footnote or a row of units.
    pub(super) fn skips(&mut self, row: Row, plan: &TablePlan, context: &mut Context) -> bool {
        let number = context.line;
        let first = row.cells().find(|cell| !cell.is_empty()).unwrap_or_default();
        let is_alone = row.cells().filter(|cell| !cell.is_empty()).count() == 1;
        let is_prose = first.contains(": ") || first.split(' ').count() > 2;
        let is_nameless = plan.name_columns().iter().all(|&at| row.get(at).is_empty());
        let has_digits = row.cells().any(|cell| cell.contains(|c: char| c.is_ascii_digit()));
        let what = match () {
            () if !plan.has_header() => return false,
            () if repeats_header(row, plan) => {
                self.header_line = number;
                return true;
            }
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
}

pub(super) fn repeats_header(row: Row, plan: &TablePlan) -> bool {
    row.extent() == plan.header.len() && row.cells().zip(&plan.header).all(|(cell, name)| words::same(cell, name))
}
