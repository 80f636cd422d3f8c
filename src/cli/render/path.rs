//! `path` for people and spreadsheets.

use super::words::{count, number, percent, time};
use super::{Render, Report, Table};
use crate::path::{Changes, CurvePoint, Options, Solution};

/// A longer path shows only its beginning and its end.
const SHOWN_STOPS: usize = 30;
const SHOWN_GROUPS: usize = 12;
const SHOWN_STEPS: usize = 20;
const SHOWN_CHANGES: usize = 10;

impl Render for Options {
    const EXAMPLE: &'static str =
        "equigraph generate grid --nodes 64 --groups 3 |\nequigraph path - --from 0 --to 7 --group-by group";

    fn headline(&self, solution: &Solution) -> String {
        let Solution { path, length, shortest_length, .. } = solution;
        let extra = length - shortest_length;
        let detour = match percent(extra, *shortest_length) {
            _ if extra <= length * 1e-9 => "no detour".to_owned(),
            share if share == "0%" => format!("a detour of {} (under 1%)", number(extra)),
            share => format!("a detour of {} ({share})", number(extra)),
        };
        let (stops, length) = (count(path.len(), "stop"), number(*length));
        let order = if self.timed { " in order of time" } else { "" };
        format!("A fair path from {} to {}{order}: {stops}, length {length}, {detour}", self.from, self.to)
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        let proof = if solution.optimal {
            "No fair path is shorter.".to_owned()
        } else {
            format!("Not proven shortest, but no fair path is below {}.", number(solution.lower_bound))
        };
        report.line(format!("Meets {}. {proof}", self.rules_text()));
        solution.notes.iter().for_each(|note| report.line(format!("Note: {note}")));

        report.section(if solution.dates { "Stops (UTC)" } else { "Stops" });
        report.table(&stops(solution, &self.group_by));
        if solution.path.len() > SHOWN_STOPS {
            report.line(format!(
                "and {} more; {} lists all",
                number((solution.path.len() - SHOWN_STOPS) as f64),
                if self.curve { "--json" } else { "--csv" }
            ));
        }

        let is_detour = !solution.shortest_path.is_empty() && solution.shortest_path != solution.path;
        report.section(if is_detour { "Beside the plain shortest path" } else { "Groups" });
        report.table(&groups(solution, &self.group_by, is_detour));
        if solution.counts.len() > SHOWN_GROUPS {
            report
                .line(format!("and {} more; --json lists all", number((solution.counts.len() - SHOWN_GROUPS) as f64)));
        }
        solution.curve.iter().for_each(|curve| show_curve(curve, solution.shortest_length, report));
    }

    fn changes(&self, changes: &Changes, report: &mut Report) {
        for (lead, names) in [("now by: ", &changes.entered), ("no longer by: ", &changes.left)] {
            let more = (names.len() > SHOWN_CHANGES).then(|| format!("and {} more", names.len() - SHOWN_CHANGES));
            if !names.is_empty() {
                report.list(lead, names.iter().take(SHOWN_CHANGES).chain(&more));
            }
        }
        if changes.rerouted && changes.entered.is_empty() && changes.left.is_empty() {
            report.line("the same stops in another order");
        }
    }

    fn table(&self, solution: &Solution) -> Table {
        if let Some(curve) = &solution.curve {
            let mut table = Table::new(&["spread", "length", "optimal"]);
            for CurvePoint { spread, length, optimal, .. } in curve {
                table.row([
                    spread.to_string(),
                    length.map(|length| length.to_string()).unwrap_or_default(),
                    optimal.to_string(),
                ]);
            }
            return table;
        }
        let mut table = stops_table(solution, "group");
        for (index, (node, stop)) in solution.path.iter().zip(&solution.stops).enumerate() {
            let group = stop.group.clone().unwrap_or_default();
            table.row(
                [(index + 1).to_string(), node.clone(), group, stop.distance.to_string()]
                    .into_iter()
                    .chain(arrival(solution, index)),
            );
        }
        table
    }
}

fn stops_table(solution: &Solution, attribute: &str) -> Table {
    let header = ["stop", "node", attribute, "distance", "time"];
    Table::new(&header[..header.len() - usize::from(solution.times.is_none())])
}

/// On a timed path, the time of the contact that reaches a stop. The first stop has none.
fn arrival(solution: &Solution, stop: usize) -> Option<String> {
    let times = solution.times.as_ref()?;
    Some(stop.checked_sub(1).map(|hop| time(times[hop], solution.dates)).unwrap_or_default())
}

/// A row for each run of spreads that have the same answer.
fn show_curve(curve: &[CurvePoint], shortest: f64, report: &mut Report) {
    let steps: Vec<_> =
        curve.chunk_by(|one, other| (one.length, one.optimal) == (other.length, other.optimal)).collect();
    let mut table = Table::new(&["spread", "length", "detour", ""]);
    for step in steps.iter().take(SHOWN_STEPS) {
        let (CurvePoint { spread, length, optimal, .. }, last) = (&step[0], step[step.len() - 1].spread);
        let spreads = if last == *spread { spread.to_string() } else { format!("{spread} to {last}") };
        let remark = match (length, optimal) {
            (Some(_), true) => "",
            (Some(_), false) => "not proven shortest",
            (None, true) => "no path",
            (None, false) => "none found",
        };
        let detour = length.map(|length| percent(length - shortest, shortest));
        table.row([spreads, length.map(number).unwrap_or_default(), detour.unwrap_or_default(), remark.to_owned()]);
    }
    report.section("What fairness costs");
    report.table(&table);
    if steps.len() > SHOWN_STEPS {
        report.line(format!("and {} more; --csv lists all", number((steps.len() - SHOWN_STEPS) as f64)));
    }
}

fn stops(solution: &Solution, attribute: &str) -> Table {
    let hidden = SHOWN_STOPS / 2..solution.path.len().saturating_sub(SHOWN_STOPS / 2);
    let mut table = stops_table(solution, attribute);
    for (index, (node, stop)) in solution.path.iter().zip(&solution.stops).enumerate() {
        if !hidden.contains(&index) {
            let group = stop.group.clone().unwrap_or_else(|| "-".to_owned());
            table.row(
                [number((index + 1) as f64), node.clone(), group, number(stop.distance)]
                    .into_iter()
                    .chain(arrival(solution, index)),
            );
        } else if index == hidden.start {
            table.row(["...".to_owned()]);
        }
    }
    table
}

/// The most frequent groups, with the shortest path's counts and both lengths if the two differ.
fn groups(solution: &Solution, attribute: &str, is_detour: bool) -> Table {
    let mut counts: Vec<(&String, &usize)> = solution.counts.iter().collect();
    counts.sort_by_key(|&(_, &count)| std::cmp::Reverse(count));
    let header: &[&str] = if is_detour { &[attribute, "fair", "shortest"] } else { &[attribute, "stops"] };
    let mut table = Table::new(header);
    for (group, &count) in counts.into_iter().take(SHOWN_GROUPS) {
        let plain = solution.shortest_counts.get(group).filter(|_| is_detour).map(|&count| number(count as f64));
        table.row([group.clone(), number(count as f64)].into_iter().chain(plain));
    }
    if is_detour {
        table.row(["(length)".to_owned(), number(solution.length), number(solution.shortest_length)]);
    }
    table
}
