//! Lines and cells that are no data, whatever the columns mean.

use crate::input::options::Delimiter;

/// Whether the line starts as comments do. It may still be a row whose first name starts so.
pub(in crate::input) fn is_comment(line: &str) -> bool {
    let line = line.trim_start();
    let first_cell = line.split([',', ';', '|', '\t', ' ']).next().unwrap_or_default();
    (line.starts_with(['#', '%']) || line.starts_with("// ")) && !is_spreadsheet_error(first_cell)
}

/// Whether the cell is what a spreadsheet shows for a formula that failed.
#[inline]
pub(super) fn is_spreadsheet_error(cell: &str) -> bool {
    cell.as_bytes().first() == Some(&b'#') && ["#N/A", "#REF!", "#VALUE!", "#DIV/0!", "#NAME?", "#NUM!"].contains(&cell)
}

/// Whether the line holds nothing: it is blank, bare delimiters, a rule such as `|---|---|`, or a code fence.
pub(super) fn is_gap(line: &str) -> bool {
    let is_filler = |c: char| c.is_whitespace() || matches!(c, ',' | ';' | '|' | '"' | '\0');
    let is_rule = || line.contains("---") || line.contains("===");
    line.chars().all(is_filler)
        || line.starts_with("```")
        || (line.chars().all(|c| is_filler(c) || "-=+:".contains(c)) && is_rule())
}

/// The delimiter that a line such as `sep=;` names for Excel.
pub(super) fn declared_delimiter(line: &str) -> Option<Delimiter> {
    let sign = line.trim_start_matches('"').strip_prefix("sep=")?;
    sign.get(..1).filter(|_| sign.len() == 1 || is_gap(sign))?.parse().ok()
}
