//! From a sample to a plan. The stages, each of which uses only earlier ones:
//!
//! 1. `sample`: lines as rows, and what each column holds.
//! 2. `header`, and `dialect`, which tries it under each delimiter.
//! 3. `ends` and `roles` for an edge table, `nodes` for a node table.
//! 4. `advice`: the choices where no one reading passes, and the doubts about the one that does.

mod advice;
mod dialect;
mod ends;
mod header;
mod nodes;
mod roles;
mod sample;

use hashbrown::HashSet;
use header::{Evidence, Sought};
use roles::{Reading, Unresolved};
use sample::{Column, SampleRow, mode};

use super::networkx;
use super::plan::{Layout, TablePlan};
use super::syntax::is_comment;
use crate::input::bytes::{Line, LineState};
use crate::input::columns::Columns;
use crate::input::context::{Context, sides};
use crate::input::error::{quote, quote_all};
use crate::input::options::{Contents, Delimiter, ReadOptions};
use crate::input::values::is_number;
use crate::input::words::{self, Role};
use crate::text::count;

/// Why a sample gave no table.
#[derive(Debug)]
pub(in crate::input) enum Undetected {
    /// There is no row yet.
    NoRows,
    /// The line, and the cause with the option that settles it.
    Unclear(u64, String),
}

/// The plan for the table that starts with these lines, and the number of the last line above its rows.
///
/// If `is_open`, more lines may follow. Rows without a header of their own go on under the `inherited` plan.
pub(in crate::input) fn detect(
    lines: &[Line],
    is_open: bool,
    inherited: Option<&TablePlan>,
    contents: Contents,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<(TablePlan, u64), Undetected> {
    let sought = Sought { contents, options };
    let before_dictionary = |text| networkx::split(text).filter(|_| sought.is_edges()).map(|(cells, _)| cells);
    let has_dictionaries = lines.iter().any(|line| before_dictionary(line.text).is_some());
    let lines: Vec<Line> =
        lines.iter().map(|it| Line { text: before_dictionary(it.text).unwrap_or(it.text), ..*it }).collect();
    let delimiter = dialect::delimiter(&lines, sought);
    let mut rows = sample::split(&lines, delimiter);
    // Where every first name is a hashtag, nothing is a comment.
    if !is_open && rows.iter().all(|row| row.is_comment) {
        rows.iter_mut()
            .for_each(|row| row.is_comment = row.cells.len() < 2 || row.get(0).len() < 2 || row.get(0).contains(' '));
    }
    if rows.iter().all(|row| row.is_comment) {
        let unclosed = lines.iter().find(|line| line.text.matches('"').count() % 2 == 1 && !is_comment(line.text));
        let unclear = |line: &Line| Undetected::Unclear(line.number, "a quote is never closed".into());
        return Err(unclosed.map_or(Undetected::NoRows, unclear));
    }

    let (mut first, evidence) = header::find(&rows, delimiter, sought);
    // Options that name columns demand a header, which the first file had.
    let has_own_header =
        evidence == Evidence::Clear && (options.columns.is_none() || header::named(&rows, delimiter, sought).is_some());
    let fits = |plan: &&TablePlan| plan.has_header() || (plan.delimiter, plan.width) == (delimiter, first.cells.len());
    if let Some(plan) = inherited.filter(fits).filter(|_| !has_own_header) {
        return Ok((plan.clone(), 0));
    }
    let has_header = evidence >= Evidence::Fair;
    // Without a header, only a gap tells a title from a bad line.
    let last_skipped = if has_header {
        first.line
    } else if first.after_gap {
        first.line - 1
    } else {
        0
    };
    let body: Vec<&SampleRow> = rows.iter().filter(|row| row.line > last_skipped && !row.is_comment).collect();
    if body.is_empty() && is_open {
        return Err(Undetected::NoRows);
    }
    let unclear = |cause| Undetected::Unclear(first.line, cause);
    if !has_header && sought.is_edges() && options.columns.is_none() && is_adjacency_list(&body) {
        let cause = "the rows differ in length; if each has a node and then its neighbours, give --format adjlist, \
                     and else --columns src,dst, which ignores further cells";
        return Err(unclear(cause.to_owned()));
    }
    if has_header && lacks_row_names(&first, &body) {
        first.cells.insert(0, String::new());
        if !first.starts_quoted {
            context.notices.warn("row names", || {
                "the header is one cell short, so the first column is taken for R's row names".into()
            });
        }
    }
    let mut plan =
        plan(has_header.then_some(&first), &body, sought, context).map_err(|it| Undetected::Unclear(first.line, it))?;
    (plan.delimiter, plan.has_dictionaries) = (delimiter, has_dictionaries);
    review_start(&rows, &first, evidence, last_skipped, context);
    Ok((plan, last_skipped))
}

/// The plan for a table that comes as cells. If no column has a name, it has no header.
pub(super) fn detect_records(
    header: &[String],
    sample: &[Vec<String>],
    contents: Contents,
    options: &ReadOptions,
    context: &mut Context,
) -> Result<TablePlan, String> {
    let row = |cells: &[String]| SampleRow {
        cells: cells.iter().map(|cell| cell.trim().to_owned()).collect(),
        ..SampleRow::default()
    };
    let body: Vec<SampleRow> = sample.iter().map(|cells| row(cells)).collect();
    let header = header.iter().any(|name| !name.is_empty()).then(|| row(header));
    plan(header.as_ref(), &body.iter().collect::<Vec<_>>(), Sought { contents, options }, context)
}

/// The plan for the rows below a line amid an edge table, if that line names both ends.
pub(super) fn detect_header(
    line: &str,
    own: Delimiter,
    options: &ReadOptions,
    context: &mut Context,
) -> Option<TablePlan> {
    let (sought, line) =
        (Sought { contents: Contents::Events, options }, [Line { number: 1, text: line, state: LineState::Whole }]);
    [own].into_iter().chain(dialect::DELIMITERS).find_map(|delimiter| {
        let header = header::named(&sample::split(&line, delimiter), delimiter, sought)?;
        let is_word = |cell: &String| {
            if delimiter == Delimiter::SPACE { words::meaning(cell).is_some() } else { !sample::is_value(cell) }
        };
        let plan = header.cells.iter().all(is_word).then(|| plan(Some(&header), &[], sought, context).ok())??;
        Some(TablePlan { delimiter, ..plan })
    })
}

/// All of a plan but its dialect.
fn plan(
    header: Option<&SampleRow>,
    body: &[&SampleRow],
    sought: Sought,
    context: &mut Context,
) -> Result<TablePlan, String> {
    let (options, cells) = (sought.options, header.map_or(&[][..], |row| &row.cells));
    let given_names = options.node_columns.as_ref().filter(|_| !sought.is_edges());
    let names = given_names.map_or(cells, |names| &names.0);
    let (usual_width, _) = mode(body.iter().map(|row| row.cells.len()));
    let width = if names.is_empty() { usual_width } else { names.len() };
    // A total, or a line cut short, would spoil a small sample.
    let judged =
        &body[..body.len() - usize::from(body.len() > 2 && body.last().is_some_and(|row| words::is_total(row.get(0))))];
    let column = |at| {
        Column::new(
            names.get(at).map_or("", String::as_str),
            judged.iter().map(|row| row.get(at)).collect(),
            &context.times,
        )
    };
    let columns: Vec<Column> = (0..width).map(column).collect();
    let layout = if sought.is_edges() {
        let mut reading = Reading::new(names, &columns);
        reading.resolve(options.columns.as_ref()).map_err(|unresolved| match unresolved {
            Unresolved::Option(cause) => cause,
            Unresolved::Ends(pairs) => advice::refusal(&reading, &pairs, body.first().copied().or(header)),
        })?;
        advice::review(&reading, options, &mut context.notices);
        let side = |end| reading.layout.of(end).and_then(|at| names.get(at)).map_or("", |name| words::side(name));
        reading.layout.sides = options.bipartite.then(|| sides([Role::Src, Role::Dst].map(side)));
        Layout::Edges(reading.layout)
    } else if names.is_empty() {
        let more: String = (2..=width.min(6)).map(|column| format!(",name{column}")).collect();
        let first = quote_all(body.first().map_or(&[][..], |row| &row.cells));
        return Err(format!(
            "the first row, {first}, is a node rather than a header; name the columns with --node-columns id{more}"
        ));
    } else {
        // A comment that names an index names it for the edges to use.
        let may_skip_index = header.is_none_or(|row| !row.is_comment);
        Layout::Nodes(nodes::layout(names, &columns, may_skip_index, options, &mut context.notices)?)
    };
    let by_position =
        given_names.is_some() || (sought.is_edges() && matches!(options.columns, Some(Columns::ByPosition(_))));
    let (header, delimiter, limits_width) = (cells.to_vec(), Delimiter::COMMA, !by_position);
    let mut plan =
        TablePlan { delimiter, header, width, limits_width, numeric_names: false, has_dictionaries: false, layout };
    let but_last = &body[..body.len() - usize::from(body.len() > 2)];
    plan.numeric_names =
        plan.name_columns().iter().all(|&at| sample::mostly(but_last.iter().map(|row| row.get(at)), is_number));
    // The last header may stand for a list of values. If it is not used, they do no harm.
    if plan.limits_width && usual_width > width && !plan.uses(width - 1) {
        plan.limits_width = false;
        context
            .notices
            .warn("width", || format!("rows have {usual_width} cells under {width} headers; the rest are ignored"));
    }
    Ok(plan)
}

/// Whether each node opens one row, and the rows differ in length more than a few bad lines explain.
fn is_adjacency_list(body: &[&SampleRow]) -> bool {
    let (usual, agreeing) = mode(body.iter().map(|row| row.cells.len()));
    let heads: HashSet<&str> = body.iter().map(|row| row.get(0)).collect();
    let further = || body.iter().flat_map(|row| row.cells.iter().skip(2));
    let odd = body.len() - agreeing;
    heads.len() == body.len()
        && (odd > 1 || (odd == 1 && usual > 2))
        && 5 * odd > body.len()
        && (further().any(|cell| heads.contains(cell.as_str())) || body.iter().any(|row| row.cells.len() > usual + 1))
}

/// R's `write.table` leaves the column of row names out of the header. It quotes them, or they rise from 1.
fn lacks_row_names(header: &SampleRow, body: &[&SampleRow]) -> bool {
    let numbers = || body.iter().map(|row| row.get(0).parse::<u64>().unwrap_or(0));
    let rise = body.len() > 1 && [0].into_iter().chain(numbers()).is_sorted_by(|before, after| before < after);
    let are_quoted = header.starts_quoted && body.iter().all(|row| row.starts_quoted);
    let (usual, agreeing) = mode(body.iter().map(|row| row.cells.len()));
    usual == header.cells.len() + 1 && 2 * agreeing > body.len() && (rise || are_quoted)
}

/// Tells of what stands above the rows.
fn review_start(rows: &[SampleRow], first: &SampleRow, evidence: Evidence, last_skipped: u64, context: &mut Context) {
    let titles: Vec<&SampleRow> =
        rows.iter().filter(|row| !row.is_comment && row.line <= last_skipped && row.line < first.line).collect();
    if let Some(title) = titles.first() {
        let (lines, start) = (count(titles.len() as u64, "line"), quote(title.cells.join(" ").trim()));
        context.notices.inform("titles", || format!("skipped {lines} above the table, from {start}"));
    }
    let doubt = match evidence {
        Evidence::Slight => Some("an edge, though its names never come again; if it is a header, give --header yes"),
        Evidence::Fair => Some("a header; if it is an edge, give --header no"),
        Evidence::None | Evidence::Clear => None,
    };
    if let Some(doubt) = doubt {
        context.notices.warn("header", || format!("the first row, {}, is read as {doubt}", quote_all(&first.cells)));
    }
    let below = rows.iter().filter(|row| row.line > first.line && !row.is_comment);
    let names = below.clone().flat_map(|row| &row.cells).collect::<HashSet<_>>().len();
    if first.get(1).parse() == Ok(below.count())
        && names > 2
        && first.get(0).parse().is_ok_and(|nodes: usize| nodes >= names)
    {
        let text = || {
            format!(
                "the first row, {}, is read as an edge; if it counts nodes and edges, remove it",
                quote_all(&first.cells)
            )
        };
        context.notices.warn("counts", text);
    }
    let says_directed = |row: &SampleRow| {
        let text = row.cells.join(" ").to_lowercase();
        let mut words = text.split(|c: char| !c.is_alphabetic());
        words.clone().any(|word| word == "directed")
            && !words.any(|word| ["not", "non", "no", "false", "un"].contains(&word))
    };
    if !context.graph_is_directed
        && rows.iter().take_while(|row| row.line < first.line || row.is_comment).any(says_directed)
    {
        context
            .notices
            .warn("directed", || "the file calls its graph directed; give --directed to keep the directions".into());
    }
}
