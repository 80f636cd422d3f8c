//! `timeline` for people and spreadsheets.

use super::words::{count, number, time};
use super::{Render, Report, Table};
use crate::time::{MICROS_PER_SECOND, Time};
use crate::timeline::{Activity, Changes, Objective, Options, Present, Solution};

const CHARTED: usize = 12;
const CHART_WIDTH: usize = 28;
const NAMES_LISTED: usize = 10;

impl Render for Options {
    const EXAMPLE: &'static str = "equigraph generate contacts --nodes 30 --edges 200 |\nequigraph timeline -";

    fn headline(&self, solution: &Solution) -> String {
        if solution.active == 0 {
            return "No contacts, so no node is active".to_owned();
        }
        let (total, longest) =
            (duration(solution.total_span, solution.dates), duration(solution.max_span, solution.dates));
        let spans = match self.objective {
            Objective::Total => format!("{total} in total"),
            Objective::Max if self.intervals > 1 => format!("at most {longest} at a stretch"),
            Objective::Max => format!("at most {longest} each"),
        };
        let how = if self.present == Present::Both { "attended" } else { "covered" };
        format!(
            "{} {how} by {}, active for {spans}",
            count(solution.contacts, "contact"),
            count(solution.active, "node")
        )
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        if solution.active > 0 {
            report.line(quality(self, solution));
        }
        solution.notes.iter().for_each(|note| report.line(format!("Note: {note}.")));
        let charted: Vec<_> = solution.longest.chunk_by(|one, other| one.node == other.node).take(CHARTED).collect();
        if !charted.is_empty() {
            report.section(if solution.dates { "Longest intervals (UTC)" } else { "Longest intervals" });
            report.table(&chart(&charted, solution.dates, self.intervals > 1));
        }
        if solution.active > charted.len() {
            let more = number((solution.active - charted.len()) as f64);
            report.line(format!(
                "and {more} more{}",
                if solution.intervals.is_some() { "; --csv lists all" } else { "" }
            ));
        }
    }

    fn changes(&self, changes: &Changes, report: &mut Report) {
        for (lead, names) in [("now active: ", &changes.entered), ("no longer active: ", &changes.left)] {
            if !names.is_empty() {
                let more = (names.len() > NAMES_LISTED)
                    .then(|| format!("and {} more", number((names.len() - NAMES_LISTED) as f64)));
                report.list(lead, names.iter().take(NAMES_LISTED).chain(&more));
            }
        }
        if changes.adjusted > 0 {
            let what = if self.intervals > 1 { "node" } else { "interval" };
            report.line(format!("{} adjusted", count(changes.adjusted, what)));
        }
    }

    fn table(&self, solution: &Solution) -> Table {
        let named = solution.intervals.iter().flatten();
        let mut rows: Vec<_> =
            named.flat_map(|(node, own)| own.iter().map(move |&[start, end]| (node, start, end))).collect();
        rows.sort_by_key(|&(_, start, end)| start.as_micros() - end.as_micros());
        let mut table = Table::new(&["node", "start", "end", "span"]);
        for (node, start, end) in rows {
            table.row([
                node.clone(),
                time(start, solution.dates),
                time(end, solution.dates),
                span(start, end).to_string(),
            ]);
        }
        table
    }
}

fn span(start: Time, end: Time) -> f64 {
    (end.as_micros() - start.as_micros()) as f64 / MICROS_PER_SECOND as f64
}

/// `2d 5h` or `3m 20s` where times are dates. Bare times may be in any unit, so they get none.
fn duration(seconds: f64, dates: bool) -> String {
    const UNITS: [(f64, &str); 4] = [(86_400.0, "d"), (3600.0, "h"), (60.0, "m"), (1.0, "s")];
    if !dates {
        return number(seconds);
    }
    let Some(&[(large, large_name), (small, small_name)]) =
        UNITS.array_windows().find(|[(unit, _), _]| seconds >= *unit)
    else {
        return format!("{}s", number(seconds));
    };
    let whole = format!("{}{large_name}", number((seconds / large).floor()));
    match (seconds % large / small).floor() {
        0.0 => whole,
        rest => format!("{whole} {rest}{small_name}"),
    }
}

fn quality(options: &Options, solution: &Solution) -> String {
    let timeline = match options.intervals {
        1 => "timeline".to_owned(),
        most => format!("timeline with {} a node", count(most, "interval")),
    };
    let bound = duration(solution.lower_bound, solution.dates);
    match options.objective {
        Objective::Total if solution.optimal => format!("No {timeline} has a smaller total."),
        Objective::Total => format!("No {timeline} has a total below {bound}."),
        Objective::Max => {
            let total = duration(solution.total_span, solution.dates);
            let least = if solution.optimal {
                "a shorter longest span".to_owned()
            } else {
                format!("a longest span below {bound}")
            };
            format!("No {timeline} has {least}. The spans add up to {total}.")
        }
    }
}

/// A row for each node, with its intervals as bars on one axis from the first start to the last end.
fn chart(nodes: &[&[Activity]], dates: bool, counts_intervals: bool) -> Table {
    let first = nodes.iter().map(|own| own[0].start).min().unwrap_or_default();
    let last = nodes.iter().map(|own| own[own.len() - 1].end).max().unwrap_or_default();
    let column = |at: Time| (span(first, at) / span(first, last).max(1e-6) * (CHART_WIDTH - 1) as f64).round() as usize;
    let header: &[&str] =
        if counts_intervals { &["node", "from", "to", "span", "in", ""] } else { &["node", "from", "to", "span", ""] };
    let mut table = Table::new(header);
    for own in nodes {
        let mut bar = ['·'; CHART_WIDTH];
        own.iter().for_each(|activity| bar[column(activity.start)] = '│');
        for activity in own.iter().filter(|activity| activity.start < activity.end) {
            bar[column(activity.start)..=column(activity.end)].fill('█');
        }
        let total = own.iter().map(|activity| span(activity.start, activity.end)).sum();
        let cells = [
            own[0].node.clone(),
            time(own[0].start, dates),
            time(own[own.len() - 1].end, dates),
            duration(total, dates),
        ];
        let intervals = counts_intervals.then(|| number(own.len() as f64));
        table.row(cells.into_iter().chain(intervals).chain([bar.iter().collect()]));
    }
    table
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_have_two_units_at_most() {
        let written = [0.0, 0.25, 59.0, 200.0, 3600.0, 190_000.0, 1e9].map(|seconds| duration(seconds, true));
        assert_eq!(written, ["0s", "0.25s", "59s", "3m 20s", "1h", "2d 4h", "11,574d 1h"]);
    }
}
