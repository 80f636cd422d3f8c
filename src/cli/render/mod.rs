//! Results as text for a person, and as a table for a spreadsheet.

mod path;
mod printable;
mod report;
mod schedule;
mod select;
mod summarize;
mod table;
mod timeline;
pub(super) mod words;

pub(super) use printable::printable;
pub(super) use report::Report;
pub(super) use table::Table;

use crate::query::{Answer, Changes, Problem, Query, Solution};

/// Implemented by each problem's options.
pub(super) trait Render: Problem {
    /// A command line for `--help`.
    const EXAMPLE: &'static str;

    /// The answer in one line, which goes above [`Self::text`].
    fn headline(&self, solution: &Self::Solution) -> String;

    /// The answer in full. In a live view the solution may lack its bulk.
    fn text(&self, solution: &Self::Solution, report: &mut Report);

    /// What a refresh changed; nothing if it changed nothing.
    fn changes(&self, changes: &Self::Changes, report: &mut Report);

    /// The main table, for `--csv`.
    fn table(&self, solution: &Self::Solution) -> Table;
}

/// Evaluates `$body` with the options and the solution or changes of whichever problem it is.
macro_rules! with_problem {
    ($query:expr, $kind:ident($value:expr), |$options:ident, $own:ident| $body:expr) => {
        match ($query, $value) {
            (Query::Summarize($options), $kind::Summarize($own)) => Some($body),
            (Query::Schedule($options), $kind::Schedule($own)) => Some($body),
            (Query::Select($options), $kind::Select($own)) => Some($body),
            (Query::Timeline($options), $kind::Timeline($own)) => Some($body),
            (Query::Path($options), $kind::Path($own)) => Some($body),
            _ => None,
        }
    };
}

pub(super) fn headline(answer: &Answer) -> String {
    let solved = answer
        .outcome
        .solution()
        .and_then(|solution| with_problem!(&answer.query, Solution(solution), |options, own| options.headline(own)));
    solved.unwrap_or_else(|| format!("{}: {}", answer.outcome.status(), answer.outcome.reason().unwrap_or_default()))
}

pub(super) fn answer(answer: &Answer, report: &mut Report) {
    report.title(headline(answer));
    if let Some(solution) = answer.outcome.solution() {
        with_problem!(&answer.query, Solution(solution), |options, own| options.text(own, report));
    }
}

pub(super) fn changes(query: &Query, changes: &Changes, report: &mut Report) {
    with_problem!(query, Changes(changes), |options, own| options.changes(own, report));
}

pub(super) fn table(answer: &Answer) -> Option<Table> {
    with_problem!(&answer.query, Solution(answer.outcome.solution()?), |options, own| options.table(own))
}
