//! Edge tables: finding their dialect, and reading their rows.

use super::cells::{Row, Splitter};
use super::frame::{Frame, mention_titles};
use super::grid::{self, DELIMITERS, GridRow};
use super::header::{self, Start, with_row_names};
use super::layout::Layout;
use super::{Detected, Undetected, networkx, plain};
use crate::event::{EdgeEvent, Text};
use crate::input::bytes::Line;
use crate::input::columns::Columns;
use crate::input::context::{Context, LineError};
use crate::input::error::quote_all;
use crate::input::json::{self, Json};
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::values::is_number;
use crate::input::words::{self, Role};

/// Parses the rows of an edge table.
#[derive(Clone, Debug)]
pub(in crate::input) struct EdgeTable {
    splitter: Splitter,
    rows: Rows,
    given: Option<Columns>,
    /// Rows end in a networkx dictionary.
    has_dictionaries: bool,
    /// A header amid the rows, as in files joined with `cat`, would not fail as a row, so it is looked for.
    watches_for_headers: bool,
    /// For the events that may stand between rows.
    json: Json,
}

/// Turns cells into events.
#[derive(Clone, Debug)]
struct Rows {
    frame: Frame,
    layout: Layout,
    /// The number of cells up to the last that is used.
    needed: usize,
    /// The length of the last time's text.
    time_length: usize,
}

impl EdgeTable {
    /// Settles how to read the table that starts with these lines. If `is_open`, more may follow.
    pub(in crate::input) fn detect(
        lines: &[Line],
        is_open: bool,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Detected<Self> {
        let has_dictionaries =
            lines.iter().any(|line| !grid::is_comment(line.text) && networkx::split(line.text).is_some());
        let lines: Vec<Line> = lines
            .iter()
            .map(|line| Line { text: networkx::split(line.text).map_or(line.text, |(ends, _)| ends), ..*line })
            .collect();
        let given = options.columns.as_ref();
        let delimiter = header::delimiter(&lines, options);
        let mut rows = grid::split(&lines, delimiter);
        // Where every first name is a hashtag, nothing is a comment.
        if !is_open && rows.iter().all(|row| row.is_comment) {
            rows.iter_mut().for_each(|row| {
                row.is_comment = row.cells.len() < 2 || row.get(0).len() < 2 || row.get(0).contains(' ')
            });
        }
        let Start { header, last_skipped } = Start::find(&rows, delimiter, options);
        let body: Vec<&GridRow> = rows.iter().filter(|row| row.line > last_skipped && !row.is_comment).collect();
        if body.is_empty() && (is_open || (header.is_none() && rows.iter().all(|row| row.is_comment))) {
            let unclosed = lines
                .iter()
                .find(|line| Splitter::new(delimiter).split(line.text).is_none() && !grid::is_comment(line.text));
            return Err(unclosed.map_or(Undetected::NoRows, |line| {
                Undetected::Unclear(line.number, "a quote is never closed".into())
            }));
        }
        let header = header.map(|row| with_row_names(row, &body));
        let names = header.as_ref().map_or(&[][..], |row| &row.cells);
        let first_line = header.as_ref().or(body.first().copied()).map_or(1, |row| row.line);
        let layout =
            Layout::new(given, names, &body, context).map_err(|cause| Undetected::Unclear(first_line, cause))?;
        mention_titles(&rows, last_skipped, header.is_some(), context);

        let width = if names.is_empty() { grid::mode(body.iter().map(|row| row.cells.len())).0 } else { names.len() };
        let mut frame = Frame::new(delimiter, header.as_ref(), width);
        frame.limits_width = !matches!(given, Some(Columns::ByPosition(_)));
        let judged = &body[..body.len() - usize::from(body.len() > 2)];
        frame.numeric_names = layout.columns[..2].iter().flatten().all(|&end| grid::holds(judged, end, is_number));
        let is_typed = layout.of(Role::Time).or(layout.of(Role::Weight)).is_some();
        context.directed |= layout.direction.is_some_and(|at| grid::column(&body, at).any(is_directed));
        context.numbers.doubts_points = delimiter == Delimiter::SEMICOLON;
        let table = Self {
            splitter: Splitter::new(delimiter),
            watches_for_headers: !is_typed
                && options.header != Some(false)
                && (frame.numeric_names || header.is_some()),
            rows: Rows::new(frame, layout, context),
            given: given.cloned(),
            has_dictionaries,
            json: Json::events(options),
        };
        Ok((table, last_skipped))
    }

    pub(in crate::input) fn has_header(&self) -> bool {
        !self.rows.frame.header.is_empty()
    }

    /// Whether a row that has a quoted cell with line breaks is that, and not rows between two stray quotes.
    pub(in crate::input) fn accepts_joined(&mut self, text: &str) -> Option<bool> {
        let width = self.rows.frame.width;
        let fits = self.splitter.split(text)?.len() >= width.min(self.rows.needed);
        Some(fits && !self.splitter.swallows_rows(text, width, 1))
    }

    /// Parses the plain rows that the text starts with, as [`Self::parse`] would, and returns their length.
    pub(in crate::input) fn parse_plain(&mut self, text: &str, context: &mut Context) -> usize {
        let Rows { frame, layout, needed, .. } = &self.rows;
        let needs_care = self.has_dictionaries || layout.clock.is_some() || layout.direction.is_some();
        if needs_care || !(*needed..=plain::MAX_WIDTH).contains(&frame.width) {
            return 0;
        }
        let mut spans = [const { 0..0 }; plain::MAX_WIDTH];
        let (spans, delimiter, mut start) = (&mut spans[..frame.width], frame.delimiter, 0);
        let [src, dst, time, weight, label] = layout.columns.map(|column| column.unwrap_or(usize::MAX));
        while !context.is_full()
            && let Some(next) = plain::split(text.as_bytes(), start, delimiter, spans)
            && text.as_bytes()[start].is_ascii_alphanumeric()
        {
            let cell = |column: usize| spans.get(column).and_then(|span| text.get(span.clone())).unwrap_or_default();
            let (src, time) = (cell(src), cell(time));
            context.line += 1;
            let is_edge = !self.rows.stands_out(src, Row::new(text, spans), self.watches_for_headers, context.line);
            if !is_edge || context.emit_edge([src, cell(dst), cell(label), cell(weight), time]).is_err() {
                context.line -= 1;
                break;
            }
            (self.rows.time_length, start) = (time.len(), next);
        }
        start
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if !line.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric) {
            if json::is_json(line) {
                return self.json.parse(line, context);
            }
            if self.rows.frame.passes_over(line, context) {
                return Ok(());
            }
        }
        let (cells, dictionary) = self.has_dictionaries.then(|| networkx::split(line)).flatten().unwrap_or((line, ""));
        let row = self.splitter.split(cells).ok_or(LineError::OpenQuote)?;
        let src = self.rows.cell(row, Role::Src);
        let result = if self.rows.stands_out(src, row, self.watches_for_headers, context.line) {
            Err(LineError::Bad("the row is neither an edge nor a header that fits --columns".to_owned()))
        } else {
            self.rows.emit(row, dictionary, context)
        };
        result.or_else(|error| self.excuse(line, error, context))
    }

    /// Lets a line pass that is no edge but belongs in a table all the same.
    #[cold]
    fn excuse(&mut self, line: &str, error: LineError, context: &mut Context) -> Result<(), LineError> {
        let frame = &mut self.rows.frame;
        let (LineError::Bad(_), Some(row)) = (&error, self.splitter.split(line)) else { return Err(error) };
        let is_nameless = self.rows.layout.columns[..2].iter().flatten().all(|&end| row.get(end).is_empty());
        if frame.is_header(row) {
            frame.header_line = context.line;
            return Ok(());
        }
        let is_prose = frame.delimiter == Delimiter::SPACE && grid::is_comment(line);
        let passes = is_prose || frame.skips_margin(row, is_nameless, context) || frame.passes_over(line, context);
        if passes || self.adopts_header(line, context) { Ok(()) } else { Err(error) }
    }

    /// Takes the line for the header of another table, if it names both ends.
    fn adopts_header(&mut self, line: &str, context: &mut Context) -> bool {
        let line = [Line { number: context.line, text: line, state: crate::input::bytes::LineState::Whole }];
        let own = self.splitter.delimiter;
        let found = [own].into_iter().chain(DELIMITERS).find_map(|delimiter| {
            let rows = grid::split(&line, delimiter);
            let header = rows.get(header::named_header(&rows, self.given.as_ref())?)?.clone();
            let is_prose =
                delimiter == Delimiter::SPACE && !header.cells.iter().all(|cell| words::meaning(cell).is_some());
            (!is_prose && !header.cells.iter().any(|cell| grid::is_value(cell))).then_some((delimiter, header))
        });
        let Some((delimiter, header)) = found else { return false };
        let Ok(layout) = Layout::new(self.given.as_ref(), &header.cells, &[], context) else { return false };
        let columns = layout.describe(&header.cells);
        context.notices.warn("new header", || format!("line {} is taken for a new header: {columns}", header.line));
        let mut frame = Frame::new(delimiter, Some(&header), header.cells.len());
        (frame.limits_width, frame.numeric_names) = (self.rows.frame.limits_width, self.rows.frame.numeric_names);
        self.watches_for_headers = true;
        (self.splitter, self.rows) = (Splitter::new(delimiter), Rows::new(frame, layout, context));
        true
    }

    pub(in crate::input) fn describe(&self) -> String {
        let Rows { frame, layout, .. } = &self.rows;
        let unused = |&at: &usize| !layout.uses(at);
        let ignored = match (0..frame.width).filter(unused).collect::<Vec<_>>()[..] {
            [] => String::new(),
            ref columns if frame.header.is_empty() => format!(", ignoring {} more", columns.len()),
            ref columns => {
                format!(", ignoring {}", quote_all(&columns.iter().map(|&at| &frame.header[at]).collect::<Vec<_>>()))
            }
        };
        let dictionaries = if self.has_dictionaries { " and networkx attributes" } else { "" };
        format!("{}, columns {}{dictionaries}{ignored}", frame.describe(), layout.describe(&frame.header))
    }
}

impl Rows {
    fn new(frame: Frame, layout: Layout, context: &mut Context) -> Self {
        if let Some(name) = layout.of(Role::Time).and_then(|at| frame.header.get(at)) {
            let plain = words::plain(name);
            context.times.expects_dates = plain.contains("date") && !plain.contains("update") || plain == "datum";
            context.times.unit = context.times.unit.or(words::meaning(name).and_then(|meaning| meaning.unit));
        }
        let needed = layout.columns.iter().flatten().max().map_or(0, |last| last + 1);
        Self { frame, layout, needed, time_length: 0 }
    }

    #[inline(always)]
    fn cell<'a>(&self, row: Row<'a>, role: Role) -> &'a str {
        let Some(column) = self.layout.of(role) else { return "" };
        row.get(column)
    }

    /// Whether the row would pass as an edge but is a header or a row of totals.
    #[inline(always)]
    fn stands_out(&self, src: &str, row: Row, watches_for_headers: bool, line: u64) -> bool {
        !src.as_bytes().first().is_some_and(u8::is_ascii_digit) && self.is_header_or_sum(row, watches_for_headers, line)
    }

    fn is_header_or_sum(&self, row: Row, watches_for_headers: bool, line: u64) -> bool {
        let (first, frame) = (row.get(0), &self.frame);
        let may_be_header = || {
            frame.numeric_names
                || frame.header.first().is_some_and(|name| name.eq_ignore_ascii_case(first))
                || words::is_source_word(self.cell(row, Role::Src))
                || words::is_source_word(self.cell(row, Role::Dst))
        };
        let is_header = || frame.is_header(row) || words::ends(&row.cells().collect::<Vec<_>>()).is_some();
        (watches_for_headers && may_be_header() && is_header()) || frame.is_sum(first, line)
    }

    #[inline]
    fn emit(&mut self, row: Row, dictionary: &str, context: &mut Context) -> Result<(), LineError> {
        let (src, dst) = (self.cell(row, Role::Src), self.cell(row, Role::Dst));
        if src.is_empty() || dst.is_empty() {
            let end = if src.is_empty() { "src" } else { "dst" };
            return Err(LineError::Bad(format!("the row has no {end}, and an edge needs both its ends")));
        }
        if grid::is_spreadsheet_error(src) || grid::is_spreadsheet_error(dst) {
            return Err(LineError::Bad("an end of the edge is a spreadsheet's error value, not a name".to_owned()));
        }
        self.frame.check_width(row)?;
        let (mut label, mut weight, mut time) =
            (self.cell(row, Role::Label), self.cell(row, Role::Weight), self.cell(row, Role::Time));
        if row.len() < self.needed || context.maybe_torn {
            self.check_short(row, time, context)?;
        }
        self.time_length = time.len();
        if !dictionary.is_empty() {
            [_, _, time, weight, label] = networkx::values(dictionary)?;
        }
        let joined;
        if let Some(clock) = self.layout.clock {
            joined = format!("{time} {}", row.get(clock));
            time = joined.trim();
        }
        let label = if label.is_empty() { Text::default() } else { Text::new(label) };
        let mut edge =
            EdgeEvent { src: Text::new(src), dst: Text::new(dst), label, weight: None, time: None, dated: false };
        context.fill(&mut edge, weight, time)?;
        match self.layout.direction.map(|column| is_directed(row.get(column))) {
            Some(false) => return context.emit_both_ways(edge),
            Some(true) if !context.directed => context.notices.warn("direction", || {
                "some edges are marked as directed, but the first ones were not; give --directed to keep directions"
                    .into()
            }),
            _ => {}
        }
        context.emit(edge)
    }

    #[cold]
    fn check_short(&self, row: Row, time: &str, context: &mut Context) -> Result<(), LineError> {
        const EPOCH_DIGITS: usize = 9;
        let time_is_cut = self.time_length >= EPOCH_DIGITS && time.len() < self.time_length;
        if context.maybe_torn && (row.len() < self.frame.width.max(self.needed) || time_is_cut) {
            return Err(LineError::Bad("the input ended in the middle of this line".to_owned()));
        }
        if row.len() < self.needed {
            let number = context.line;
            context.notices.warn("short row", || {
                format!("rows such as line {number} end early; their missing cells count as empty")
            });
        }
        Ok(())
    }
}

fn is_directed(cell: &str) -> bool {
    cell.eq_ignore_ascii_case("directed")
}
