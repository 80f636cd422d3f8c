//! Adjacency matrices: a row and a column for each node, and in each cell the weight of an edge, or 0 for none.

use compact_str::ToCompactString;
use hashbrown::HashMap;

use super::network::Network;
use super::text::{cells, lines};
use crate::event::Text;
use crate::input::bytes::Peeked;
use crate::input::error::{Flaw, quote};

/// What stands for no edge, besides 0.
const BLANKS: [&str; 6] = ["", "-", ".", "NA", "NaN", "nan"];
/// So many rows must bear a matrix out, unless it has fewer.
const TELLING_ROWS: usize = 8;
/// Fewer bare columns than this are far more often an edge's ends and weight.
const LEAST_BARE_SIZE: usize = 4;
/// A first line that is longer is more likely a matrix's than a live feed's, so the second is worth a short wait.
const WIDE_ROW_BYTES: usize = 1000;

/// Where the names are, as the first two rows show.
struct Layout {
    delimiter: Option<char>,
    /// The names of the columns, if they have any.
    header: Option<Vec<Text>>,
    has_row_names: bool,
    size: usize,
}

impl Layout {
    fn of(first: &str, second: &str) -> Self {
        let signs = ['\t', ';', ','];
        let delimiter = signs.into_iter().find(|&sign| first.contains(sign) && second.contains(sign));
        let (mut first, second) = (cells(first, delimiter), cells(second, delimiter));
        // R leaves the corner out. Where nodes are numbers, the first of them stands on both sides of it.
        let lacks_corner = second.len() == first.len() + 1;
        let has_corner = !lacks_corner
            && (second.first().is_some_and(is_name)
                || first.first().is_some_and(|corner| corner.is_empty() || is_name(corner))
                    && first.get(1) == second.first());
        let has_header = lacks_corner
            || first.iter().skip(1).any(is_name)
            || has_corner && first.get(1) == second.first()
            || has_corner && first[0].is_empty();
        first.drain(..usize::from(has_corner).min(first.len()));
        Self {
            delimiter,
            has_row_names: lacks_corner || has_corner,
            size: first.len(),
            header: has_header.then_some(first),
        }
    }
}

/// A lone x is a tick among the entries, but a name where names stand.
fn is_name(cell: &Text) -> bool {
    cell.eq_ignore_ascii_case("x") || Entries::weight(0, cell).is_err()
}

/// Lines that may be rows, with their tabs at the start, which stand for an empty corner.
fn rows(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let with_indent = |(at, line): (usize, &str)| {
        let start = text[..at].trim_end_matches([' ', '\t']).len();
        let end = text.len() - text[at + line.len()..].trim_start_matches([' ', '\t']).len();
        (start, &text[start..end])
    };
    let is_row = |line: &str| !line.starts_with(['#', '%']) && !line.chars().all(|c| ",;".contains(c));
    lines(text).filter(move |(_, line)| is_row(line)).map(with_indent)
}

/// Whether these whole lines start a matrix, beyond doubt: its rows repeat the names of its columns, or it is a square
/// of numbers with zeros on its diagonal.
pub(super) fn opens(head: &str, is_all: bool) -> Peeked<()> {
    let lines: Vec<&str> = rows(head).map(|row| row.1).take(TELLING_ROWS + 2).collect();
    let [first, second, ..] = lines[..] else {
        // A row that has an empty corner is no edge, so waiting holds nothing back.
        let is_wide = |line: &str| line.len() > WIDE_ROW_BYTES && !line.starts_with('{');
        let may_open = lines.first().is_none_or(|first| first.starts_with([',', ';', '\t']) || is_wide(first));
        return if may_open { Peeked::Undecided } else { Peeked::IsNot };
    };
    let Layout { delimiter, header, has_row_names, size } = Layout::of(first, second);
    let body = &lines[usize::from(header.is_some())..];
    let is_named = header.is_some() && has_row_names;
    // A data frame's rows and columns are both numbered from 0, whatever it holds.
    let has_telling_names = is_named && (size >= TELLING_ROWS || header.iter().flatten().any(is_name));
    let least_size = if has_telling_names { 2 } else { LEAST_BARE_SIZE - usize::from(is_named) };
    let fits = |(index, line): (usize, &&str)| {
        let row = cells(line, delimiter);
        let entries = &row[usize::from(has_row_names).min(row.len())..];
        let repeats_name = !is_named || header.as_ref().and_then(|names| names.get(index)) == row.first();
        let has_no_loop = entries.len() == size && entries.get(index).is_some_and(|entry| entry.parse() == Ok(0.0));
        repeats_name
            && (has_no_loop || has_telling_names && entries.len() <= size)
            && entries.iter().all(|entry| Entries::weight(0, entry).is_ok())
    };
    if size < least_size || !body.iter().enumerate().all(fits) {
        return Peeked::IsNot;
    }
    match () {
        () if body.len() >= TELLING_ROWS || body.len() == size && (is_named || is_all) => Peeked::Is(()),
        () if is_named && is_all && body.len() > 2 => Peeked::Is(()),
        () => Peeked::Undecided,
    }
}

pub(super) fn parse(text: &str) -> Result<Network, Flaw> {
    let mut network = Network::new("adjacency matrix");
    let mut rows = rows(text).peekable();
    let Some(&(top, first)) = rows.peek() else { return Ok(network) };
    let second = self::rows(text).nth(1).map_or(first, |row| row.1);
    let Layout { delimiter, header, has_row_names, size } = Layout::of(first, second);
    rows.next_if(|_| header.is_some());
    let is_named = header.is_some() && has_row_names;
    let names = match header {
        Some(names) => names,
        None if has_row_names => {
            self::rows(text).filter_map(|row| cells(row.1, delimiter).into_iter().next()).collect()
        }
        None => (1..=size).map(|number| number.to_compact_string()).collect(),
    };
    let columns: Vec<u32> = names.iter().map(|name| network.declare(top, name)).collect::<Result<_, _>>()?;
    let (mut entries, mut row_count, mut shared_names) = (Entries::default(), 0, 0);
    // Whether anything is written below the diagonal, and above it.
    let mut is_written = [false; 2];
    for (at, line) in rows {
        let row = cells(line, delimiter);
        let (name, row) = row.split_at(usize::from(has_row_names).min(row.len()));
        let node = match name.first() {
            Some(name) => network.mention(at, name)?,
            None => *columns.get(row_count).ok_or_else(|| Flaw::new(at, "the matrix has more rows than columns"))?,
        };
        network.nodes[node as usize].declared_at.get_or_insert(at);
        shared_names += usize::from((node as usize) < columns.len());
        if row.iter().skip(columns.len()).any(|cell| !cell.is_empty()) {
            return Err(Flaw::new(at, format!("the row has {} entries, and the matrix {size} columns", row.len())));
        }
        for (cell, &other) in row.iter().zip(&columns).filter(|(cell, _)| !BLANKS.contains(&cell.as_str())) {
            is_written[usize::from(other > node)] |= other != node;
            entries.add(at, [node, other], Entries::weight(at, cell)?);
        }
        row_count += 1;
    }
    let has_two_sides = is_named && shared_names == 0;
    if !has_two_sides && row_count < size {
        let cause = format!("the matrix has {size} columns and only {row_count} rows; is it complete?");
        return Err(Flaw::new(text.len(), cause));
    }
    // A triangle of numbers stands for its mirror image too, but ticks on one side may be arcs.
    let is_triangle = is_written[0] != is_written[1] && entries.zeros > 0;
    entries.link(&mut network, has_two_sides || is_triangle)?;
    Ok(network)
}

/// The entries of a matrix, which are all needed to tell whether it is symmetric.
#[derive(Default)]
pub(super) struct Entries {
    edges: Vec<(usize, [u32; 2], f64)>,
    /// Off the diagonal.
    zeros: usize,
}

impl Entries {
    pub(super) fn weight(at: usize, cell: &str) -> Result<f64, Flaw> {
        let weight = match cell {
            "0" | "FALSE" | "False" | "false" => Some(0.0),
            "1" | "TRUE" | "True" | "true" | "x" | "X" => Some(1.0),
            _ if BLANKS.contains(&cell) => Some(0.0),
            _ => cell.parse().or_else(|_| cell.replace(',', ".").parse()).ok(),
        };
        let weight = weight.filter(|weight: &f64| weight.is_finite());
        weight.ok_or_else(|| Flaw::new(at, format!("the matrix entry {} is not a finite number", quote(cell))))
    }

    pub(super) fn add(&mut self, at: usize, ends: [u32; 2], weight: f64) {
        if weight != 0.0 {
            self.edges.push((at, ends, weight));
        } else if ends[0] != ends[1] {
            self.zeros += 1;
        }
    }

    /// Adds the edges: without direction if the matrix is symmetric, or if each stands only once by its nature.
    pub(super) fn link(self, network: &mut Network, stand_once: bool) -> Result<(), Flaw> {
        let is_symmetric = !stand_once && {
            let weights: HashMap<[u32; 2], f64> = self.edges.iter().map(|&(_, ends, weight)| (ends, weight)).collect();
            self.edges.iter().all(|&(_, [src, dst], weight)| weights.get(&[dst, src]) == Some(&weight))
        };
        for (at, ends, weight) in self.edges.into_iter().filter(|(_, [src, dst], _)| !is_symmetric || src <= dst) {
            let edge = network.link(at, ends, Some(!is_symmetric && !stand_once));
            if weight != 1.0 {
                network.edge_values.add(at, edge, "weight", &weight.to_string())?;
            }
        }
        Ok(())
    }
}
