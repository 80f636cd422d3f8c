//! `summarize` for people and spreadsheets.

use super::words::{count, number, percent};
use super::{Render, Report, Table};
use crate::summarize::{Changes, Options, Solution};

/// The most names, and the most rows of a table, that the text shows.
const NAMES: usize = 60;
const ROWS: usize = 25;

impl Render for Options {
    const EXAMPLE: &'static str =
        "equigraph generate contacts --edges 600 |\nequigraph summarize - --group-by gender --size 12 --patterns 5";

    fn headline(&self, solution: &Solution) -> String {
        let exceptions = solution.exceptions.added.len() + solution.exceptions.removed.len();
        let worth = match String::from(self.utility.clone()).strip_prefix("sum:") {
            Some(attr) => format!("{attr} {} in all", number(solution.utility)),
            None => format!("reaching {}", number(solution.utility)),
        };
        format!(
            "{} selected, {worth}; {}, {}",
            count(solution.selected.len(), "node"),
            count(solution.patterns.len(), "pattern"),
            if exceptions == 0 { "no exceptions".to_owned() } else { count(exceptions, "exception") }
        )
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        groups(&self.group_by.0, solution, report);
        patterns(solution, report);
        utility(solution, report);
        report.section("Neighbourhood");
        report.line(format!(
            "{} within {}, of which the patterns leave {}; compression ratio {:.2}",
            count(solution.neighborhood_edges, "edge"),
            count(self.radius, "hop"),
            count(solution.correction_count, "correction"),
            solution.compression_ratio
        ));
        if let Some(edges) = &solution.expansion {
            let lead = format!("rebuilt from patterns and corrections, {}: ", count(edges.len(), "edge"));
            report.line(lead.trim_end());
            report.list("", clipped(edges.iter().map(|parts| edge(parts)), "; --csv lists all"));
        }
        if let Some(explanation) = &solution.explanation {
            report.section("Explanation");
            report.line(&explanation.text);
        }
        if !solution.notes.is_empty() {
            report.section("Notes");
            solution.notes.iter().for_each(|note| report.line(note));
        }
    }

    fn changes(&self, changes: &Changes, report: &mut Report) {
        for (lead, names) in [("entered: ", &changes.entered), ("left:    ", &changes.left)] {
            if !names.is_empty() {
                report.list(lead, clipped(names.iter().cloned(), ""));
            }
        }
        for (sign, rules) in [('+', &changes.patterns_entered), ('-', &changes.patterns_left)] {
            rules.iter().take(ROWS).for_each(|rule| report.line(format!("{sign} {rule}")));
            more(rules.len(), "pattern", report);
        }
    }

    fn table(&self, solution: &Solution) -> Table {
        if let Some(edges) = &solution.expansion {
            let mut table = Table::new(&["src", "dst", "label"]);
            edges.iter().for_each(|parts| table.row((0..3).map(|part| parts.get(part).cloned().unwrap_or_default())));
            return table;
        }
        let mut first_pattern = std::collections::BTreeMap::new();
        for (index, pattern) in solution.patterns.iter().enumerate().rev() {
            first_pattern.extend(pattern.matches.iter().map(|name| (name, index)));
        }
        let mut table = Table::new(&["node", "group", "worth", "pattern", "rule"]);
        for member in &solution.members {
            let [pattern, rule] = match first_pattern.get(&member.node) {
                Some(&index) => [(index + 1).to_string(), solution.patterns[index].rule.clone()],
                None => [String::new(), "exception".to_owned()],
            };
            table.row([member.node.clone(), member.group.clone(), member.worth.to_string(), pattern, rule]);
        }
        table
    }
}

fn clipped(names: impl ExactSizeIterator<Item = String>, hint: &str) -> Vec<String> {
    let rest = names.len().checked_sub(NAMES).filter(|&rest| rest > 0);
    names.take(NAMES).chain(rest.map(|rest| format!("and {} more{hint}", number(rest as f64)))).collect()
}

/// Says how many of so many rows a table left out.
fn more(rows: usize, noun: &str, report: &mut Report) {
    if rows > ROWS {
        report.line(format!("and {}; --json lists all", count(rows - ROWS, &format!("more {noun}"))));
    }
}

fn edge(parts: &[String]) -> String {
    match parts {
        [src, dst, label] => format!("{src} -{label}- {dst}"),
        _ => parts.join(" - "),
    }
}

fn groups(group_by: &str, solution: &Solution, report: &mut Report) {
    let everyone = solution.ungrouped + solution.groups.values().map(|group| group.size).sum::<usize>();
    let mut table = Table::new(&[group_by, "selected", "bounds", "of shortlist", "of graph", "nodes"]);
    for (name, group) in solution.groups.iter().take(ROWS) {
        table.row([
            name.clone(),
            number(group.selected as f64),
            format!("{}..{}", group.lower, group.upper),
            percent(group.selected as f64, solution.selected.len() as f64),
            percent(group.size as f64, everyone as f64),
            number(group.size as f64),
        ]);
    }
    report.table(&table);
    more(solution.groups.len(), "group", report);
    if solution.ungrouped > 0 {
        report
            .line(format!("in none of these groups: {}, which no pattern selects", count(solution.ungrouped, "node")));
    }
    if !solution.selected.is_empty() {
        report.section("Shortlist");
    }
    for name in solution.groups.iter().take(ROWS).filter(|(_, group)| group.selected > 0).map(|(name, _)| name) {
        let members: Vec<_> = solution.members.iter().filter(|member| member.group == *name).collect();
        report
            .list(&format!("{name}: "), clipped(members.iter().map(|member| member.node.clone()), "; --csv lists all"));
    }
}

fn patterns(solution: &Solution, report: &mut Report) {
    if !solution.patterns.is_empty() {
        report.section("Patterns");
        let mut table = Table::new(&["#", "matches", "rule"]);
        for (index, pattern) in solution.patterns.iter().enumerate().take(ROWS) {
            table.row([(index + 1).to_string(), number(pattern.matches.len() as f64), pattern.rule.clone()]);
        }
        report.table(&table);
        more(solution.patterns.len(), "pattern", report);
    }
    let (added, removed) = (&solution.exceptions.added, &solution.exceptions.removed);
    if added.len() + removed.len() > 0 {
        report.section("Exceptions");
    }
    for (lead, names) in [("selected without a pattern: ", added), ("matched but left out: ", removed)] {
        if !names.is_empty() {
            report.list(lead, clipped(names.iter().cloned(), "; --json lists all"));
        }
    }
}

fn utility(solution: &Solution, report: &mut Report) {
    let Solution { utility, greedy_utility: greedy, unconstrained_utility: free, .. } = *solution;
    let price = |lost: f64, of: f64| format!("{:.1}%", if of > 0.0 { 100.0 * lost / of } else { 0.0 });
    report.section("Utility");
    report.line(format!("{} here; no fair shortlist exceeds {}", number(utility), number(solution.upper_bound)));
    report.line(format!("{} found without patterns: they cost {}", number(greedy), price(greedy - utility, greedy)));
    report.line(format!(
        "{} without the bounds too: the price of fairness is {}",
        number(free),
        price(free - greedy, free)
    ));
}
