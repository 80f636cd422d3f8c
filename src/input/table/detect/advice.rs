//! What the user is told of an edge table's reading: the choices if there is none, and the doubts if there is one.

use super::ends::{self, Pair, Support};
use super::roles::Reading;
use super::sample::{Column, Kind, SampleRow};
use crate::input::error::{quote, quote_all};
use crate::input::notices::Notices;
use crate::input::options::ReadOptions;
use crate::input::table::plan::EdgeLayout;
use crate::input::words::{self, Role};

/// More choices than this would hide the likely ones.
const LISTED_PAIRS: usize = 3;
/// With a zero for the weight of one row in so many, the table may list all pairs.
const ZEROS_ONE_IN: usize = 4;
/// A sample of so many rows is likely to be the mere start of its table.
const LONG_SAMPLE: usize = 900;
const NODE_TABLE: &str = "if it lists nodes and their attributes, give it with --nodes";

/// Why no reading was chosen, with the ways out.
pub(super) fn refusal(reading: &Reading, pairs: &[Pair], first: Option<&SampleRow>) -> String {
    let Reading { header, columns, .. } = reading;
    let example = quote_all(first.map_or(&[][..], |row| &row.cells));
    if columns.len() < 2 {
        return format!("an edge needs two columns, but the row is {example}; --delimiter says what separates them");
    }
    let free: Vec<usize> = reading.unused().filter(|&at| columns[at].kind != Kind::Dates).collect();
    let neighbours: Vec<Pair> = free.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    let choices = (if pairs.is_empty() { &neighbours } else { pairs }).iter().take(LISTED_PAIRS).flat_map(|&pair| {
        let ends = reading.layout.clone().with(Role::Src, Some(pair[0])).with(Role::Dst, Some(pair[1]));
        let uses = if header.is_empty() && (!pairs.is_empty() || pair == neighbours[0]) {
            further_uses(reading, &ends, pair)
        } else {
            Vec::new()
        };
        uses.into_iter().chain([ends])
    });
    let choices = if free.len() < 2 { "--columns src=NAME,dst=NAME".to_owned() } else { spell(choices, header) };
    let is_grid = columns.len() > 2 && columns[1..].iter().all(|it| it.is_numeric() && it.values.contains("0"));
    let other_way = match () {
        () if is_grid => "; if it is a matrix, give --format matrix".to_owned(),
        () if columns[0].is_key()
            && columns[0].kind != Kind::Dates
            && columns[1..].iter().any(|it| it.kind == Kind::Text) =>
        {
            format!("; {NODE_TABLE}")
        }
        () => String::new(),
    };
    let cause = match header.len() {
        0 => format!("{} columns without a header, such as {example}, can be read in several ways", columns.len()),
        _ => format!("the header {} does not say which columns are an edge's two ends", quote_all(header)),
    };
    format!("{cause}; choose {choices}{other_way}")
}

fn spell(layouts: impl IntoIterator<Item = EdgeLayout>, header: &[String]) -> String {
    let for_a_shell = |value: String| {
        let is_plain = value.chars().all(|c| c.is_alphanumeric() || "_,=.:-".contains(c));
        if is_plain { format!("--columns {value}") } else { format!("--columns \"{value}\"") }
    };
    layouts.into_iter().map(|layout| for_a_shell(layout.as_option(header))).collect::<Vec<_>>().join(" or ")
}

/// The layout with each role that its first other column could have, the likelier first.
fn further_uses(reading: &Reading, layout: &EdgeLayout, ends: Pair) -> Vec<EdgeLayout> {
    let Some(&at) = reading.others(ends).first() else { return Vec::new() };
    let column = &reading.columns[at];
    let roles: &[Role] = match column.kind {
        Kind::Text => &[Role::Label],
        Kind::Dates | Kind::Clocks => &[Role::Time],
        _ if column.is_time() || (at == 0 && column.numbers().is_sorted()) => &[Role::Time, Role::Weight],
        _ => &[Role::Weight, Role::Time],
    };
    roles.iter().filter(|&&role| reading.is_open(role)).map(|&role| layout.clone().with(role, Some(at))).collect()
}

/// Names a reading that was guessed, and warns wherever the graph may not be what the file meant.
pub(super) fn review(reading: &Reading, options: &ReadOptions, notices: &mut Notices) {
    let Reading { header, columns, layout, support, .. } = reading;
    let [Some(src), Some(dst), ..] = layout.columns else { return };
    let (Some(one), Some(other)) = (columns.get(src), columns.get(dst)) else { return };
    let read_as = || format!("the columns are read as {}", spell([layout.clone()], header));
    let is_unsure = match support {
        Support::Elimination if columns.len() == 2 => one.kind == Kind::Dates || other.kind == Kind::Dates,
        Support::Elimination => reading.unused().next().is_some() || !ends::share_names(one, other),
        Support::SharedNumbers => !header.is_empty() && reading.has_rival([src, dst]),
        Support::Named => options.columns.is_none() && ends::is_interval(one, other) && has_other_ends(reading),
        _ => false,
    };
    let unread = if header.is_empty() { further_uses(reading, layout, [src, dst]) } else { unread_times(reading) };
    if is_unsure {
        notices
            .warn("columns", || format!("{}, though the rows do not bear that out; --columns settles it", read_as()));
    } else if *support < Support::Named && (columns.len() > 2 || !header.is_empty()) || reading.guessed_time {
        notices.inform("columns", read_as);
    }
    if !unread.is_empty() {
        notices.warn("unread", || {
            format!("a column that may matter is ignored; to read it, give {}", spell(unread, header))
        });
    }
    if *support < Support::UsualHeaders && lists_nodes(reading, one, other) {
        notices.warn("node table", || format!("the table is read as edges; {NODE_TABLE}"));
    } else if !options.bipartite && words::differ_in_kind(one.name, other.name) && may_collide(one, other) {
        notices.warn("two kinds", || {
            let (one, other) = (quote(one.name), quote(other.name));
            format!(
                "an id under both {one} and {other} is one node; if they are different kinds of thing, give --bipartite"
            )
        });
    }
    let weights = layout.of(Role::Weight).and_then(|at| columns.get(at)).filter(|_| options.min_weight.is_none());
    if weights.is_some_and(|it| ZEROS_ONE_IN * it.numbers().filter(|&weight| weight == 0.0).count() > it.cells.len()) {
        notices
            .warn("zeros", || "rows of weight 0 are edges too; if 0 means no tie, --min-weight leaves them out".into());
    }
}

/// Whether unused columns hold what looks more like the ends.
fn has_other_ends(reading: &Reading) -> bool {
    let (pairs, support) = ends::survivors(reading.columns, &reading.unused().collect::<Vec<_>>(), None);
    let ends = [Role::Src, Role::Dst].map(|end| reading.layout.of(end).unwrap_or_default());
    support > Support::SharedNumbers && pairs.iter().any(|&pair| !ends::describes(reading.columns, pair, ends))
}

/// The layouts with a time that the edges now lack, or with dates in the place of bare numbers.
fn unread_times(reading: &Reading) -> Vec<EdgeLayout> {
    let Reading { columns, layout, .. } = reading;
    let has_small_times =
        layout.of(Role::Time).and_then(|at| columns.get(at)).is_some_and(|it| it.is_numeric() && !it.is_time());
    let may_be_time = |column: &Column| match column.kind {
        _ if !reading.is_open(Role::Time) => {
            let is_dated = column.kind == Kind::Dates || (column.is_numeric() && words::mentions_date(column.name));
            is_dated && has_small_times && !reading.is_pinned(Role::Time)
        }
        Kind::Dates | Kind::Clocks => true,
        Kind::Epochs => !words::is_kind_of_id(column.name) && !words::is_id(column.name),
        Kind::Empty => false,
        _ => words::suggests_time(column.name),
    };
    let found = reading.unused().filter(|&at| may_be_time(&columns[at])).take(LISTED_PAIRS);
    found.map(|at| layout.clone().with(Role::Time, Some(at))).collect()
}

/// Whether each row is about one node: a column lists each id once, and the ends are hardly the names of a graph.
fn lists_nodes(reading: &Reading, one: &Column, other: &Column) -> bool {
    let is_id = |column: &Column| words::is_id(column.name) && column.is_key();
    let is_grouping = |column: &Column| column.values.len() > 1 && 3 * column.values.len() <= 2 * column.cells.len();
    let are_linked = ends::share_names(one, other) && (!one.is_numeric() || other.values.len() > 2);
    let lists_nodes = if reading.unused().any(|at| is_id(&reading.columns[at])) {
        !are_linked || one.is_numeric() || is_grouping(one)
    } else {
        !are_linked && (is_id(one) || (one.is_key() && is_grouping(other) && reading.layout.of(Role::Time).is_none()))
    };
    lists_nodes && one.cells.len() > 1 && !(words::is_kind_of_id(one.name) && words::is_kind_of_id(other.name))
}

/// Whether the two columns have a name in common, or are numbers that may have one further on.
fn may_collide(one: &Column, other: &Column) -> bool {
    let least = |column: &Column| column.numbers().fold(f64::MAX, f64::min);
    let greatest = |column: &Column| column.numbers().fold(f64::MIN, f64::max);
    let is_cut_short = one.cells.len() >= LONG_SAMPLE;
    one.is_numeric()
        && other.is_numeric()
        && (is_cut_short || (least(one) <= greatest(other) && least(other) <= greatest(one)))
}
