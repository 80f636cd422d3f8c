//! From a plan and lines to events. A plain row costs one pass over its bytes, and anything else takes a slower way.

mod margins;
mod plain;
mod rows;

use margins::{Margins, repeats_header};
pub(super) use rows::Rows;

use super::cells::{Row, Splitter};
use super::detect::detect_header;
use super::plan::{Layout, TablePlan};
use super::{networkx, syntax};
use crate::input::context::Context;
use crate::input::error::LineError;
use crate::input::json::{self, Json};
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::values::is_number;
use crate::input::words::{self, Role};
use crate::text::count;

/// Parses the lines of a table.
#[derive(Clone, Debug)]
pub(in crate::input) struct Table {
    splitter: Splitter,
    rows: Rows,
    margins: Margins,
    /// A header amid the rows, as in files joined with `cat`, would not fail as a row, so it is looked for.
    watches_for_headers: bool,
    options: ReadOptions,
    /// For the events that may stand between the rows of an edge table.
    json: Option<Json>,
}

impl Table {
    /// The rows start after the line `last_skipped`.
    pub(in crate::input) fn new(
        plan: TablePlan,
        last_skipped: u64,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Self {
        let (json, is_typed) = match &plan.layout {
            Layout::Edges(layout) => {
                (Some(Json::events(options)), layout.of(Role::Time).or(layout.of(Role::Weight)).is_some())
            }
            Layout::Nodes(_) => (None, false),
        };
        let mut margins = Margins::default();
        margins.header_line = if plan.has_header() { last_skipped } else { 0 };
        Self {
            splitter: Splitter::new(plan.delimiter),
            watches_for_headers: !is_typed
                && options.header != Some(false)
                && (plan.numeric_names || plan.has_header()),
            rows: Rows::new(plan, options, context),
            margins,
            options: options.clone(),
            json,
        }
    }

    pub(in crate::input) fn plan(&self) -> &TablePlan {
        &self.rows.plan
    }

    /// Parses the plain rows that the text starts with, as [`Self::parse`] would, and returns their length.
    pub(in crate::input) fn parse_plain(&mut self, text: &str, context: &mut Context) -> usize {
        let TablePlan { width, delimiter, has_dictionaries, .. } = self.rows.plan;
        let is_plain = !has_dictionaries && (self.rows.needed..=plain::MAX_WIDTH).contains(&width);
        let Some(columns) = self.rows.plain_columns().filter(|_| is_plain) else { return 0 };
        let mut spans = [const { 0..0 }; plain::MAX_WIDTH];
        let (spans, mut start) = (&mut spans[..width], 0);
        let [src, dst, time, weight, label] = columns.map(|column| column.unwrap_or(usize::MAX));
        while !context.is_full()
            && let Some(next) = plain::split(text.as_bytes(), start, delimiter, spans)
            && text.as_bytes()[start].is_ascii_alphanumeric()
        {
            let cell = |column: usize| spans.get(column).and_then(|span| text.get(span.clone())).unwrap_or_default();
            let (src, time) = (cell(src), cell(time));
            context.line += 1;
            let is_edge = starts_with_digit(src) || !self.stands_out(Row::new(text, spans), context.line);
            if !is_edge || context.emit_edge([src, cell(dst), cell(label), cell(weight), time]).is_err() {
                context.line -= 1;
                break;
            }
            (self.rows.time_length, start) = (time.len(), next);
        }
        start
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        let split = self.rows.plan.has_dictionaries.then(|| networkx::split(line)).flatten();
        let (cells, dictionary) = split.unwrap_or((line, ""));
        if !line.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
            if let Some(parser) = self.json.as_mut().filter(|_| json::is_json(line)) {
                return parser.parse(line, context);
            }
            if self.margins.passes_over(cells, &self.rows.plan, context) {
                return Ok(());
            }
        }
        let Self { splitter, rows, margins, watches_for_headers, .. } = self;
        let row = splitter.split(cells).ok_or(LineError::OpenQuote)?;
        let cause = match &rows.plan.layout {
            Layout::Nodes(layout) if !starts_with_digit(row.get(layout.id)) => {
                let (id, plan) = (row.get(layout.id), &rows.plan);
                // A firm may be called Total, but would have more to it than numbers and gaps.
                let has_only_sums =
                    || row.cells().any(str::is_empty) && row.cells().skip(1).all(|it| it.is_empty() || is_number(it));
                let is_sum =
                    margins.is_sum(row.get(0), plan, context.line) || (words::is_total(row.get(0)) && has_only_sums());
                let is_header = id.eq_ignore_ascii_case(&layout.id_name)
                    || (plan.numeric_names && row.cells().any(|it| it == layout.id_name));
                let is_doubtful = id.is_empty() || is_sum || is_header || (id.contains(' ') && row.extent() == 1);
                if is_doubtful && margins.skips(row, plan, context) {
                    return Ok(());
                }
                is_header.then_some("the row is another table's header; give each table its own --nodes")
            }
            Layout::Edges(_) if stands_out(row, &rows.plan, margins, *watches_for_headers, context.line) => {
                Some("the row is neither an edge nor a header that fits --columns")
            }
            _ => None,
        };
        let result =
            cause.map_or_else(|| rows.emit(row, dictionary, context), |cause| Err(LineError::Bad(cause.into())));
        match result {
            Err(LineError::Bad(_)) if self.json.is_some() && self.excuses(line, context) => Ok(()),
            result => result,
        }
    }

    fn stands_out(&self, row: Row, line: u64) -> bool {
        stands_out(row, &self.rows.plan, &self.margins, self.watches_for_headers, line)
    }

    /// Whether a line that is no edge belongs in an edge table all the same. A new header holds from here on.
    #[cold]
    fn excuses(&mut self, line: &str, context: &mut Context) -> bool {
        let (plan, number) = (&self.rows.plan, context.line);
        let is_prose = plan.delimiter == Delimiter::SPACE && syntax::is_comment(line);
        let Some(row) = self.splitter.split(line) else { return false };
        if is_prose || self.margins.skips(row, plan, context) || self.margins.passes_over(line, plan, context) {
            return true;
        }
        let Some(new) = detect_header(line, plan.delimiter, &self.options, context) else { return false };
        context
            .notices
            .warn("new header", || format!("line {number} is taken for a new header: {}", new.describe_columns()));
        let new = TablePlan { numeric_names: plan.numeric_names, ..new };
        *self = Self { watches_for_headers: true, ..Self::new(new, number, &self.options, context) };
        true
    }

    /// Whether lines are one row whose cells have line breaks; `None` while a quote is still open.
    ///
    /// Two stray quotes make such a row too. That is taken to be so if it would leave a break in a name.
    pub(in crate::input) fn accepts_joined(&mut self, text: &str, context: &mut Context) -> Option<bool> {
        let plan = &self.rows.plan;
        let looks_like_rows = self.splitter.looks_like_rows(text, plan.width);
        let row = self.splitter.split(text)?;
        let breaks_name = plan.name_columns().iter().any(|&at| row.get(at).contains('\n'));
        let is_row = row.len() >= plan.width.min(self.rows.needed) && !(looks_like_rows && breaks_name);
        if is_row && looks_like_rows {
            let (number, lines) = (context.line, text.lines().count());
            let text = || {
                format!(
                    "the {lines} lines from line {number} are one row; if they are several, remove the stray quotes"
                )
            };
            context.notices.warn("joined lines", text);
        }
        Some(is_row)
    }

    pub(in crate::input) fn describe(&self) -> String {
        let (plan, comments) = (&self.rows.plan, self.margins.comments);
        let header = if plan.has_header() { "a header" } else { "no header" };
        let comments = if comments > 0 { format!(" and {}", count(comments, "comment line")) } else { String::new() };
        format!("{}-separated with {header}{comments}, {}", String::from(plan.delimiter), plan.describe_columns())
    }
}

#[inline(always)]
fn starts_with_digit(cell: &str) -> bool {
    cell.as_bytes().first().is_some_and(u8::is_ascii_digit)
}

/// Whether the row would pass as an edge but is a header or a row of totals.
fn stands_out(row: Row, plan: &TablePlan, margins: &Margins, watches_for_headers: bool, line: u64) -> bool {
    let Layout::Edges(layout) = &plan.layout else { return false };
    let (first, end) = (row.get(0), |end| layout.of(end).map_or("", |at| row.get(at)));
    let may_be_header = || {
        plan.numeric_names
            || plan.header.first().is_some_and(|name| name.eq_ignore_ascii_case(first))
            || words::is_source_word(end(Role::Src))
            || words::is_source_word(end(Role::Dst))
    };
    let is_header = || repeats_header(row, plan) || words::ends(&row.cells().collect::<Vec<_>>()).is_some();
    !starts_with_digit(end(Role::Src))
        && ((watches_for_headers && may_be_header() && is_header()) || margins.is_sum(first, plan, line))
}
