//! Which row is the header, if any. Each of the first rows is a candidate, and so is the comment above them.

use hashbrown::HashMap;

use super::sample::{SampleRow, is_value, mode, mostly};
use crate::input::columns::Columns;
use crate::input::options::{Contents, Delimiter, ReadOptions};
use crate::input::values::is_date;
use crate::input::words::{self, Role};

/// How far down a header is looked for. Further down, a row with its words is more likely data.
const DEPTH: usize = 30;

/// What kind of table is looked for, and what the options say of it.
#[derive(Clone, Copy)]
pub(super) struct Sought<'a> {
    pub(super) contents: Contents,
    pub(super) options: &'a ReadOptions,
}

impl Sought<'_> {
    pub(super) fn is_edges(self) -> bool {
        self.contents == Contents::Events
    }

    fn columns(&self) -> Option<&Columns> {
        self.options.columns.as_ref().filter(|_| self.is_edges())
    }

    /// Whether the row has the names that options give, or else the usual words.
    fn is_named_by(self, row: &SampleRow) -> bool {
        let has = |name: &str| row.cells.iter().any(|cell| names(cell, name));
        match (self.columns(), &self.options.node_id) {
            (Some(Columns::ByName(named)), _) if named.iter().any(|(_, name)| name != "_") => {
                named.iter().all(|(_, name)| name == "_" || has(name))
            }
            _ if self.is_edges() => words::ends(&row.cells).is_some(),
            (_, Some(id)) => has(id),
            _ => row.cells.iter().any(|cell| words::is_id(cell)),
        }
    }
}

/// Whether an option's name for a column means this header.
pub(super) fn names(header: &str, name: &str) -> bool {
    words::same(header, name) || words::same(words::typed(header).0, name)
}

/// The position of the column that an option names.
pub(super) fn position(header: &[String], name: &str, is_free: impl Fn(usize) -> bool) -> Option<usize> {
    let free = || (0..header.len()).filter(|&at| is_free(at));
    free().find(|&at| header[at] == name).or_else(|| free().find(|&at| names(&header[at], name)))
}

/// What speaks for the first row being a header.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Evidence {
    None,
    /// Its names look unlike the others, or are the only ones that no other row has. It is read as a row, with a warning.
    Slight,
    /// One of its cells stands out. It is read as a header, with a warning.
    Fair,
    Clear,
}

/// The header or else the first row, and what speaks for a header. There is a row that is no comment.
pub(super) fn find(rows: &[SampleRow], delimiter: Delimiter, sought: Sought) -> (SampleRow, Evidence) {
    let content: Vec<&SampleRow> = rows.iter().filter(|row| !row.is_comment).collect();
    let (usual, _) = mode(content.iter().map(|row| row.filled()).filter(|&filled| filled > 1));
    let is_full = |row: &&SampleRow| row.filled() + usize::from(row.get(0).is_empty()) >= usual;
    let full = content.iter().take(DEPTH).position(is_full).unwrap_or(0);
    // A header may be narrower than its rows, but has more than a title's one cell, and no gap below.
    let is_narrow_header = |at: usize| {
        content[at].filled() > 1
            && !content[at + 1].after_gap
            && (delimiter != Delimiter::SPACE || content[at].starts_quoted)
    };
    let at = full.checked_sub(1).filter(|&above| is_narrow_header(above)).unwrap_or(full);
    let (first, below) = (content[at], &content[at + 1..]);
    let by_name = matches!(sought.columns(), Some(Columns::ByName(_)));
    let pinned = if by_name { Some(true) } else { sought.options.header.filter(|_| sought.is_edges()) };
    if pinned == Some(false) {
        return (first.clone(), Evidence::None);
    }
    if let Some(header) = named(rows, delimiter, sought) {
        return (header, Evidence::Clear);
    }
    let evidence = match &sought.options.node_columns {
        _ if pinned.is_some() => Evidence::Clear,
        _ if sought.is_edges() => weigh(first, below, sought),
        _ if is_data(first, below) => Evidence::None,
        None => Evidence::Clear,
        Some(given) => {
            let repeats = first.cells.iter().zip(&given.0).any(|(cell, name)| words::same(cell, name));
            if repeats || mostly(column(below, 0), is_value) { Evidence::Clear } else { Evidence::None }
        }
    };
    (first.clone(), evidence)
}

/// The first candidate that names what is sought, with only titles above it.
pub(super) fn named(rows: &[SampleRow], delimiter: Delimiter, sought: Sought) -> Option<SampleRow> {
    let start = rows.iter().position(|row| !row.is_comment).unwrap_or(rows.len());
    let is_demanded = matches!(sought.columns(), Some(Columns::ByName(_)));
    let width_below = |at: usize| rows[at + 1..].iter().find(|row| !row.is_comment).map(|row| row.cells.len());
    // "Calls from Ann to Bob" has the words too, but neither the width nor the two side by side.
    let is_plain = |row: &SampleRow| words::ends(&row.cells).is_some_and(|[src, dst]| src.abs_diff(dst) == 1);
    let is_prose = |at: usize| {
        delimiter == Delimiter::SPACE
            && !is_plain(&rows[at])
            && width_below(at).is_some_and(|it| it != rows[at].cells.len())
    };
    let mut candidates = (start..rows.len()).filter(|&at| !rows[at].is_comment).take(DEPTH);
    let found = candidates.find(|&at| {
        sought.is_named_by(&rows[at]) && (is_demanded || (!is_prose(at) && has_only_titles_above(rows, at)))
    });
    found.map(|at| rows[at].clone()).or_else(|| {
        let header = uncommented(&rows[start.checked_sub(1)?], width_below(start - 1)?)?;
        let is_sought = match sought.contents {
            Contents::Events if is_demanded => sought.is_named_by(&header),
            Contents::Events => {
                is_plain(&header) || has_pair(&header) || (delimiter != Delimiter::SPACE && sought.is_named_by(&header))
            }
            Contents::Nodes => {
                sought.is_named_by(&header)
                    || is_data(&rows[start], &rows[start + 1..].iter().collect::<Vec<_>>())
                        && (words::is_index(header.get(0)) || words::is_node_noun(header.get(0)))
            }
        };
        is_sought.then_some(header)
    })
}

fn has_pair(row: &SampleRow) -> bool {
    row.cells.windows(2).any(|pair| words::pairing(&pair[0], &pair[1]).is_some())
}

/// A comment as a row of this width: `# FromNodeId ToNodeId`, or `#,from,to` above row numbers.
fn uncommented(comment: &SampleRow, width: usize) -> Option<SampleRow> {
    let mut cells = comment.cells.clone();
    cells[0] = cells[0].trim_start_matches(['#', '%', '/', ' ']).to_owned();
    let by_word = cells.iter().flat_map(|cell| cell.split([' ', '\t', ','])).filter(|word| !word.is_empty());
    let by_word: Vec<String> = by_word.map(String::from).collect();
    let cells = [by_word, cells].into_iter().find(|cells| cells.len() == width)?;
    Some(SampleRow { cells, ..comment.clone() })
}

/// Whether nothing above a row could be data under it.
fn has_only_titles_above(rows: &[SampleRow], at: usize) -> bool {
    let values_below = rows.get(at + 1).is_some_and(|row| row.cells.iter().any(|cell| is_value(cell)));
    rows[..at].iter().filter(|row| !row.is_comment).all(|row| {
        let is_words = !row.cells.iter().any(|cell| is_value(cell));
        let is_text = row.cells.iter().any(|cell| cell.contains(char::is_alphabetic) || is_date(cell));
        (is_text && row.filled() < rows[at].filled())
            || row.get(0).ends_with(':')
            || (is_words && values_below)
            || (rows[at].after_gap && !is_value(row.get(0)))
    })
}

fn column<'a>(rows: &'a [&SampleRow], at: usize) -> impl Iterator<Item = &'a str> + Clone {
    rows.iter().map(move |row| row.get(at))
}

/// Whether the row is like those below: it has a value other than a year, or a name that comes again.
fn is_data(first: &SampleRow, below: &[&SampleRow]) -> bool {
    let recurs = |at: usize| {
        let (name, places) = (first.get(at), if at < 2 { 0..2 } else { at..at + 1 });
        let others = below.iter().filter(|row| row.cells != first.cells);
        !name.is_empty()
            && others.flat_map(|row| places.clone().map(|at| row.get(at))).any(|cell| is_sibling(name, cell))
    };
    let is_measure = |at: usize| is_value(first.get(at)) && (at == 0 || first.get(at).len() != "2024".len());
    // A data frame leaves its index unnamed, and may number its columns.
    !first.get(0).is_empty() && (0..first.cells.len()).any(|at| is_measure(at) || recurs(at))
}

/// Whether a cell is the name again, or another of its series: `node3` for `node1`.
fn is_sibling(name: &str, cell: &str) -> bool {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let is_series = !stem.is_empty() && stem.len() < name.len();
    cell == name || (is_series && cell.strip_prefix(stem).is_some_and(|rest| rest.parse::<u64>().is_ok()))
}

/// How far the first row of an edge table stands out, when it has no words for both ends.
fn weigh(first: &SampleRow, below: &[&SampleRow], sought: Sought) -> Evidence {
    let look =
        |cell: &str| (cell.starts_with(char::is_uppercase), cell.starts_with(char::is_alphabetic), cell.len() > 1);
    let looks_different =
        below.len() > 1 && (0..2).all(|at| column(below, at).all(|cell| look(cell) != look(first.get(at))));
    if is_data(first, below) {
        let is_numbered = first.get(0) == "0" && first.get(1) == "1" && !mostly(column(below, 0), is_value);
        return if looks_different && is_numbered { Evidence::Slight } else { Evidence::None };
    }
    // Where positions are given, a word in the place of the time makes a bad line and no header.
    let judged: Vec<usize> = match sought.columns() {
        Some(Columns::ByPosition(roles)) => {
            (0..roles.len()).filter(|&at| roles[at].is_some_and(Role::is_end)).collect()
        }
        _ => (0..first.cells.len()).collect(),
    };
    let contrasts = |test: fn(&str) -> bool| {
        judged.iter().filter(|&&at| !test(first.get(at)) && mostly(column(below, at), test)).count()
    };
    let is_code = |cell: &str| cell.contains(|c: char| c.is_ascii_digit() || c == '@');
    let count = |test: fn(&str) -> bool| first.cells.iter().filter(|cell| test(cell)).count();
    let has_role = count(|cell| words::meaning(cell).is_some_and(|meaning| !meaning.doubtful)) > 0;
    // Single letters are as often the names in an example.
    let has_pair = has_pair(first) && first.get(0).len() > 1;
    let signs = contrasts(is_value) + count(words::is_node_noun) + usize::from(has_role);
    let is_wide = first.cells.len() > 2 && (has_role || (contrasts(is_value) > 0 && judged.len() > 2));
    match () {
        () if is_wide => Evidence::Clear,
        () if below.is_empty() => Evidence::None,
        () if signs > 1 || has_pair || contrasts(is_code) == judged.len() => Evidence::Clear,
        () if signs > 0 => Evidence::Fair,
        () if looks_different || are_linked(below) => Evidence::Slight,
        () => Evidence::None,
    }
}

/// Whether there are several rows, and each has a name that another has too.
fn are_linked(rows: &[&SampleRow]) -> bool {
    let mut uses: HashMap<&str, usize> = HashMap::new();
    column(rows, 0).chain(column(rows, 1)).for_each(|name| *uses.entry(name).or_default() += 1);
    rows.len() > 1 && rows.iter().all(|row| uses[row.get(0)] > 1 || uses[row.get(1)] > 1)
}
