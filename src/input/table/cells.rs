//! Splitting a row into trimmed cells.
//!
//! Cells with quotes inside are csv-core's to read. Around it, a quote that is never closed is
//! reported rather than left to run on, and other ways of quoting than RFC 4180's are recovered.

use std::ops::Range;

use crate::input::options::Delimiter;
use crate::input::values::{is_clock, is_date};

/// The cells of one row.
#[derive(Clone, Copy)]
pub(super) struct Row<'a> {
    text: &'a str,
    spans: &'a [Range<usize>],
}

impl<'a> Row<'a> {
    #[inline]
    pub(super) fn new(text: &'a str, spans: &'a [Range<usize>]) -> Self {
        Self { text, spans }
    }

    #[inline]
    pub(super) fn len(self) -> usize {
        self.spans.len()
    }

    /// Empty past the end of the row.
    #[inline(always)]
    pub(super) fn get(self, column: usize) -> &'a str {
        let Some(span) = self.spans.get(column) else { return "" };
        trim(&self.text[span.clone()])
    }

    pub(super) fn cells(self) -> impl Iterator<Item = &'a str> {
        (0..self.len()).map(move |column| self.get(column))
    }

    /// The number of cells up to the last that is not empty.
    pub(super) fn extent(self) -> usize {
        (0..self.len()).rfind(|&column| !self.get(column).is_empty()).map_or(0, |last| last + 1)
    }
}

#[inline(always)]
fn trim(cell: &str) -> &str {
    match cell.as_bytes() {
        [b'!'..=b'~', .., b'!'..=b'~'] | [b'!'..=b'~'] | [] => cell,
        _ => trim_fully(cell),
    }
}

/// Fixed-width exports pad with NUL, and text from the web carries zero-width spaces.
fn trim_fully(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\0' | '\u{200b}' | '\u{feff}'))
}

/// Splits rows, reusing its buffers.
#[derive(Debug)]
pub(super) struct Splitter {
    pub(super) delimiter: Delimiter,
    spans: Vec<Range<usize>>,
    /// The text of a row that had quotes, without them.
    unquoted: String,
    /// Built when the first cell needs it.
    reader: Option<Box<csv_core::Reader>>,
    field: Vec<u8>,
}

impl Clone for Splitter {
    /// Nothing outlasts a row.
    fn clone(&self) -> Self {
        Self::new(self.delimiter)
    }
}

impl Splitter {
    pub(super) fn new(delimiter: Delimiter) -> Self {
        Self { delimiter, spans: Vec::new(), unquoted: String::new(), reader: None, field: Vec::new() }
    }

    /// `None` if a quote is not closed.
    #[inline]
    pub(super) fn split<'a>(&'a mut self, line: &'a str) -> Option<Row<'a>> {
        self.spans.clear();
        let is_plain = if self.delimiter == Delimiter::SPACE { self.split_words(line) } else { self.split_plain(line) };
        if is_plain {
            return Some(Row { text: line, spans: &self.spans });
        }
        self.split_quoted(line)?;
        Some(Row { text: &self.unquoted, spans: &self.spans })
    }

    /// Whether each line of a row with line breaks would be a whole row, as between two stray quotes.
    pub(super) fn looks_like_rows(&self, text: &str, width: usize) -> bool {
        width > 1 && text.lines().all(|line| line.split(|c| self.is_delimiter(c)).count() == width)
    }

    /// Gives up at a quote.
    #[inline]
    fn split_plain(&mut self, line: &str) -> bool {
        let (delimiter, mut start) = (self.delimiter.0, 0);
        for (at, byte) in line.bytes().enumerate() {
            if byte == delimiter {
                self.spans.push(start..at);
                start = at + 1;
            } else if byte == b'"' {
                return false;
            }
        }
        self.spans.push(start..line.len());
        true
    }

    /// Gives up at a quote, at a colon, which may be in a time of day, and at what may be a comment.
    #[inline]
    fn split_words(&mut self, line: &str) -> bool {
        let mut start = 0;
        for (at, byte) in line.bytes().enumerate() {
            match byte {
                b' ' | b'\t' => {
                    if at > start {
                        self.spans.push(start..at);
                    }
                    start = at + 1;
                }
                b'"' | b':' | b'#' => return false,
                _ => {}
            }
        }
        if line.len() > start {
            self.spans.push(start..line.len());
        }
        true
    }

    fn split_quoted(&mut self, line: &str) -> Option<()> {
        self.spans.clear();
        self.unquoted.clear();
        let by_space = self.delimiter == Delimiter::SPACE;
        let mut rest = line;
        loop {
            rest = self.skip_padding(rest);
            if by_space && (rest.is_empty() || (self.spans.len() >= 2 && rest.starts_with("# "))) {
                return Some(());
            }
            let start = self.unquoted.len();
            rest = self.read_cell(rest)?;
            self.spans.push(start..self.unquoted.len());
            if by_space {
                self.rejoin_date();
            }
            let Some(after_delimiter) = rest.get(1..) else { return Some(()) };
            rest = after_delimiter;
        }
    }

    fn is_delimiter(&self, character: char) -> bool {
        character == char::from(self.delimiter.0) || (self.delimiter == Delimiter::SPACE && character == '\t')
    }

    fn skip_padding<'a>(&self, text: &'a str) -> &'a str {
        text.trim_start_matches(|c| c == ' ' || (c == '\t' && self.delimiter != Delimiter::TAB))
    }

    /// Appends the first cell to `unquoted`, and returns what is left from the delimiter on.
    fn read_cell<'a>(&mut self, text: &'a str) -> Option<&'a str> {
        let bare_end = text.find(|c| self.is_delimiter(c)).unwrap_or(text.len());
        if let Some(inside) = text.strip_prefix('"') {
            let (piece, after) = inside.split_once('"')?;
            if after.is_empty() || after.starts_with(|c| self.is_delimiter(c)) {
                self.unquoted.push_str(piece);
                return Some(after);
            }
            if let Some(end) = self.read_quoted(text) {
                return text.get(end..);
            }
            // With all its quotes doubled, the cell is still open.
            inside.split('"').skip(1).step_by(2).find(|between| !between.is_empty())?;
            // R escapes a quote with a backslash.
            let closing = inside.match_indices('"').map(|(at, _)| at).find(|&at| !inside[..at].ends_with('\\'));
            if let Some(at) = closing.filter(|&at| inside[at + 1..].chars().next().is_none_or(|c| self.is_delimiter(c)))
            {
                self.unquoted.push_str(&inside[..at].replace("\\\"", "\""));
                return Some(&inside[at + 1..]);
            }
            // In `"Big" Joe` the quotes are part of the text, unless they hid a delimiter or a line end.
            if text.len() - after.len() > bare_end || text[..bare_end].contains('\n') {
                return None;
            }
        }
        self.unquoted.push_str(&text[..bare_end]);
        Some(&text[bare_end..])
    }

    /// Appends a cell that is quoted as RFC 4180 says, and returns its length in the text.
    fn read_quoted(&mut self, text: &str) -> Option<usize> {
        let terminator = csv_core::Terminator::Any(if self.delimiter == Delimiter::SPACE { b'\t' } else { b'\n' });
        let build = || csv_core::ReaderBuilder::new().delimiter(self.delimiter.0).terminator(terminator).build();
        let reader = self.reader.get_or_insert_with(|| Box::new(build()));
        reader.reset();
        self.field.resize(self.field.len().max(text.len()), 0);
        let (result, read, written) = reader.read_field(text.as_bytes(), &mut self.field);
        let end = read - usize::from(matches!(result, csv_core::ReadFieldResult::Field { .. }));
        let (raw, cell) = (text.get(..end)?, str::from_utf8(&self.field[..written]).ok()?);
        // The crate reads on past any flaw. A sound cell has its two quotes, and each of its own doubled.
        let quotes = |text: &str| text.matches('"').count();
        let is_sound = raw.trim_end().ends_with('"') && quotes(raw) == 2 + 2 * quotes(cell);
        (is_sound && !text[end..].starts_with('\n')).then(|| self.unquoted.push_str(cell)).map(|()| end)
    }

    /// Puts a time of day, or its zone, back with the date that a space parted it from.
    fn rejoin_date(&mut self) {
        let [.., date, last] = &self.spans[..] else { return };
        let (before, word) = (&self.unquoted[date.clone()], &self.unquoted[last.clone()]);
        let is_suffix = ["AM", "PM", "UTC", "GMT"].contains(&word) || (word.len() >= 5 && word.starts_with(['+', '-']));
        let may_follow = if before.contains(':') { is_suffix } else { is_clock(word) };
        if may_follow && is_date(&format!("{before} {word}")) {
            let start = date.start;
            self.unquoted.insert(last.start, ' ');
            self.spans.truncate(self.spans.len() - 2);
            self.spans.push(start..self.unquoted.len());
        }
    }
}
