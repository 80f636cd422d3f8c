//! A sample of lines as rows, and what each of its columns holds.

use hashbrown::HashSet;

use crate::input::bytes::Line;
use crate::input::options::Delimiter;
use crate::input::table::cells::Splitter;
use crate::input::table::syntax::{declared_delimiter, is_comment, is_gap};
use crate::input::values::{Times, is_clock, is_date, is_epoch, is_number};
use crate::input::words;

/// A few names may count up by chance from anywhere, but hardly this many.
const LONG_COUNT: usize = 5;
/// A quote still open after so many lines is taken for a stray one. More would admit longer cells, in quadratic time.
const STRAY_QUOTE_LINES: usize = 20;

/// A very wide table is judged by fewer rows, which bounds the time and memory that its columns take.
const SAMPLE_CELLS: usize = 1 << 21;

#[derive(Clone, Debug, Default)]
pub(super) struct SampleRow {
    /// The number of its last line.
    pub(super) line: u64,
    /// Without the empty ones at the end.
    pub(super) cells: Vec<String>,
    pub(super) is_comment: bool,
    pub(super) after_gap: bool,
    pub(super) starts_quoted: bool,
}

impl SampleRow {
    pub(super) fn get(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", String::as_str)
    }

    pub(super) fn filled(&self) -> usize {
        self.cells.iter().filter(|cell| !cell.is_empty()).count()
    }
}

/// The rows of a sample, gaps and lines with a stray quote left out.
pub(super) fn split(lines: &[Line], delimiter: Delimiter) -> Vec<SampleRow> {
    let mut splitter = Splitter::new(delimiter);
    let (mut rows, mut after_gap, mut at) = (Vec::new(), false, 0);
    while let Some(line) = lines.get(at) {
        at += 1;
        if is_gap(line.text) || declared_delimiter(line.text).is_some() {
            after_gap = true;
            continue;
        }
        let (is_comment, starts_quoted) = (is_comment(line.text), line.text.starts_with('"'));
        let mut cells =
            |text: &str| splitter.split(text).map(|row| row.cells().take(row.extent()).map(String::from).collect());
        let mut found: Option<Vec<String>> = cells(line.text);
        let (mut text, mut end) = (line.text.to_owned(), at);
        while let Some(next) = lines.get(end).filter(|_| found.is_none() && !is_comment) {
            (text, end) = (text + "\n" + next.text, end + 1);
            if next.text.contains('"') {
                found = cells(&text);
                if found.is_none() && end - at > STRAY_QUOTE_LINES {
                    break;
                }
            }
        }
        if let Some(cells) = found.filter(|cells| !cells.is_empty()) {
            at = end;
            rows.push(SampleRow { line: lines[at - 1].number, cells, is_comment, after_gap, starts_quoted });
        }
        after_gap = false;
    }
    let widest = rows.iter().map(|row| row.cells.len()).max().unwrap_or(1);
    let comments = rows.iter().take_while(|row| row.is_comment).count();
    rows.truncate(comments + (SAMPLE_CELLS / widest).max(2));
    rows
}

/// The most frequent number, the greater of equally frequent ones, and how often it occurs.
pub(super) fn mode(numbers: impl Iterator<Item = usize>) -> (usize, usize) {
    let mut numbers: Vec<usize> = numbers.collect();
    numbers.sort_unstable();
    numbers.chunk_by(|a, b| a == b).map(|run| (run[0], run.len())).max_by_key(|&(_, count)| count).unwrap_or((0, 0))
}

/// Whether the cell is a number or a date, as a header's cells seldom are.
pub(super) fn is_value(cell: &str) -> bool {
    is_number(cell) || is_date(cell)
}

/// Whether there are cells with a value, and nine in ten of them pass the test. The rest may be bad lines.
pub(super) fn mostly<'a>(cells: impl Iterator<Item = &'a str> + Clone, test: impl Fn(&str) -> bool) -> bool {
    let filled = cells.filter(|cell| !cell.is_empty() && !words::is_missing(cell));
    let all = filled.clone().count();
    all > 0 && filled.filter(|cell| !test(cell)).nth(all / 10).is_none()
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    Empty,
    Dates,
    /// Times of day.
    Clocks,
    /// Numbers as large as the times since 1973, and as some ids.
    Epochs,
    /// Each one more than the last.
    RowNumbers,
    /// Whole numbers from 0 up.
    Integers,
    /// Numbers of which some are negative or have fractions.
    Measures,
    Text,
}

pub(super) struct Column<'a> {
    /// Empty without a header.
    pub(super) name: &'a str,
    /// One for each row.
    pub(super) cells: Vec<&'a str>,
    pub(super) values: HashSet<&'a str>,
    pub(super) kind: Kind,
}

impl<'a> Column<'a> {
    pub(super) fn new(name: &'a str, cells: Vec<&'a str>, times: &Times) -> Self {
        let values: HashSet<&str> =
            cells.iter().copied().filter(|it| !it.is_empty() && !words::is_missing(it)).collect();
        let holds = |test: &dyn Fn(&str) -> bool| mostly(cells.iter().copied(), test);
        let counts = |first: u32| cells.iter().zip(u64::from(first)..).all(|(cell, number)| cell.parse() == Ok(number));
        let first = cells.first().and_then(|cell| cell.parse().ok()).filter(|&it| it <= 1 || cells.len() >= LONG_COUNT);
        // pandas turns whole numbers into `7.0` beside a gap.
        let is_whole =
            |cell: &&str| cell.trim_start_matches('+').trim_end_matches(".0").bytes().all(|byte| byte.is_ascii_digit());
        let kind = match () {
            () if values.is_empty() => Kind::Empty,
            () if holds(&|cell| times.is_date(cell)) => Kind::Dates,
            () if holds(&is_clock) => Kind::Clocks,
            () if !holds(&is_number) => Kind::Text,
            // Ids of all sizes have some small ones among them.
            () if 100 * values.iter().filter(|it| is_number(it) && !is_epoch(it)).count() < cells.len() => Kind::Epochs,
            () if cells.len() > 1 && first.is_some_and(counts) => Kind::RowNumbers,
            () if values.iter().all(|cell| is_whole(cell) || !is_number(cell)) => Kind::Integers,
            () => Kind::Measures,
        };
        Self { name, cells, values, kind }
    }

    pub(super) fn holds(&self, test: impl Fn(&str) -> bool) -> bool {
        mostly(self.cells.iter().copied(), test)
    }

    pub(super) fn is_numeric(&self) -> bool {
        matches!(self.kind, Kind::Epochs | Kind::RowNumbers | Kind::Integers | Kind::Measures)
    }

    pub(super) fn is_time(&self) -> bool {
        matches!(self.kind, Kind::Dates | Kind::Epochs)
    }

    /// Whether every row has a value of its own.
    pub(super) fn is_key(&self) -> bool {
        self.values.len() == self.cells.len()
    }

    pub(super) fn numbers(&self) -> impl Iterator<Item = f64> {
        self.cells.iter().filter_map(|cell| cell.parse().ok())
    }

    /// The number of values that the other column has too.
    pub(super) fn shared(&self, other: &Self) -> usize {
        self.values.intersection(&other.values).count()
    }
}
