//! The delimiter that makes most sense of a sample.

use super::header::{self, Sought};
use super::sample::{self, mode};
use crate::input::bytes::Line;
use crate::input::options::{Delimiter, Format};
use crate::input::table::cells::Splitter;
use crate::input::table::syntax::{declared_delimiter, is_comment, is_gap};
use crate::input::values::is_number;

/// In order of preference: the rarer a sign is in text, the likelier it is the delimiter.
pub(super) const DELIMITERS: [Delimiter; 4] = [Delimiter::TAB, Delimiter::SEMICOLON, Delimiter::PIPE, Delimiter::COMMA];
/// Every candidate splits so many lines. More would outvote a longer run of titles, and cost each input more.
const JUDGED_LINES: usize = 100;

/// What the options or the file say, else the one under which a header shows, else the most regular.
pub(super) fn delimiter(lines: &[Line], sought: Sought) -> Delimiter {
    let pinned = sought.options.delimiter.or(match sought.options.format {
        Some(Format::Csv) => Some(Delimiter::COMMA),
        Some(Format::Tsv) => Some(Delimiter::TAB),
        Some(Format::EdgeList) => Some(Delimiter::SPACE),
        _ => None,
    });
    let top = &lines[..lines.len().min(JUDGED_LINES)];
    let header_line = |&delimiter: &Delimiter| {
        let rows = sample::split(top, delimiter);
        header::named(&rows, delimiter, sought).filter(|row| row.cells.len() > 1 && !row.is_comment).map(|row| row.line)
    };
    let found = (pinned.filter(|_| sought.is_edges()))
        .or_else(|| top.iter().find_map(|line| declared_delimiter(line.text)))
        .or_else(|| {
            DELIMITERS.into_iter().filter_map(|it| Some((header_line(&it)?, it))).min_by_key(|it| it.0).map(|it| it.1)
        })
        .unwrap_or_else(|| most_regular(lines));
    // In a node table of one column, spaces are part of the names.
    let first_width = || sample::split(top, found).iter().find(|row| !row.is_comment).map_or(0, |row| row.cells.len());
    let width = || sought.options.node_columns.as_ref().map_or_else(first_width, |names| names.0.len());
    if found == Delimiter::SPACE && !sought.is_edges() && width() == 1 { Delimiter::TAB } else { found }
}

/// The delimiter that gives the most rows the same number of cells.
fn most_regular(lines: &[Line]) -> Delimiter {
    let rows = || lines.iter().map(|line| line.text).filter(|text| !is_gap(text));
    let all_comments = rows().all(is_comment);
    let judged: Vec<&str> = rows().filter(|text| all_comments || !is_comment(text)).take(JUDGED_LINES).collect();
    let scored = DELIMITERS.into_iter().rev().filter_map(|delimiter| {
        let mut splitter = Splitter::new(delimiter);
        let parted = judged.iter().filter(|text| !is_within_words(text, delimiter));
        let widths: Vec<usize> =
            parted.filter_map(|text| Some(splitter.split(text)?.len())).filter(|&n| n > 1).collect();
        let (width, agreeing) = mode(widths.iter().copied());
        // Spaces split at tabs too, so tabs need a majority.
        let enough = judged.len() + usize::from(delimiter == Delimiter::TAB);
        (width > 1 && 2 * widths.len() >= enough).then_some((delimiter, (agreeing, delimiter == Delimiter::TAB, width)))
    });
    scored.max_by_key(|&(_, score)| score).map_or(Delimiter::SPACE, |(delimiter, _)| delimiter)
}

/// Whether spaces part the line's cells although it holds the delimiter: `1 2 0,5`, `1 2<tab>7`.
fn is_within_words(line: &str, delimiter: Delimiter) -> bool {
    let Some((first, rest)) = line.trim().split_once(char::from(delimiter.0)) else { return false };
    let words: Vec<&str> = first.split_ascii_whitespace().collect();
    let is_digit = |c: char| c.is_ascii_digit();
    match delimiter {
        Delimiter::TAB => words.len() > 1 && words.iter().all(|word| is_number(word)),
        Delimiter::COMMA if words.len() > 2 => {
            is_number(words[words.len() - 1]) && rest.starts_with(is_digit) && !rest.contains(',')
        }
        _ => false,
    }
}
