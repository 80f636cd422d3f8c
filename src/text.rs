//! Small rules about text that input, results and the command share.

/// Whether a terminal or a line splitter would act on the character: controls, Unicode line ends and
/// direction overrides.
pub(crate) fn is_unsafe(character: char) -> bool {
    character.is_control() || matches!(character, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
}

/// `1,200` for `1200`.
pub(crate) fn with_thousands(digits: &str) -> String {
    let mut written = digits.to_owned();
    for at in (1..digits.len()).rev().skip(2).step_by(3) {
        written.insert(at, ',');
    }
    written
}

/// `1 row`, `1,200 rows`, for nouns whose plural adds an s.
pub(crate) fn count(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", with_thousands(&count.to_string()), if count == 1 { "" } else { "s" })
}

/// A row of a CSV file, with an apostrophe before whatever a spreadsheet would run as a formula.
///
/// In much of the world a spreadsheet splits lines at semicolons, whatever the quotes say. So a cell
/// may begin after any semicolon, and a number that opens the line runs on into the next cells.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub(crate) fn spreadsheet_row(cells: impl IntoIterator<Item = impl AsRef<str>>) -> Vec<String> {
    let cells: Vec<_> = cells.into_iter().collect();
    let could_call = cells.iter().any(|cell| cell.as_ref().contains(['(', '|', '!']));
    let guard = |(column, cell): (usize, &str)| {
        if cell.parse::<f64>().is_ok_and(f64::is_finite) && !(column == 0 && could_call) {
            return cell.to_owned();
        }
        let pieces = cell.split_inclusive([';', '\t', '\n', '\r']).flat_map(|piece| {
            let start = piece.trim_start_matches(|c: char| c.is_whitespace() || c == '"');
            [if start.starts_with(['=', '+', '-', '@']) { "'" } else { "" }, piece]
        });
        pieces.collect()
    };
    cells.iter().map(AsRef::as_ref).enumerate().map(guard).collect()
}
