//! `summarize` for people and spreadsheets.

use super::words::{count, number, percent};
use super::{Render, Report, Table};
use crate::summarize::{Changes, Group, Objective, Options, Solution};

/// The most names, and the most rows of a table, that the text shows.
const NAMES: usize = 60;
const ROWS: usize = 25;

impl Render for Options {
    const EXAMPLE: &'static str =
        "equigraph generate contacts --edges 600 |\nequigraph summarize - --group-by gender --size 12";

    fn headline(&self, solution: &Solution) -> String {
        let (included, added) = added(self, solution);
        let exceptions = added.len() + solution.exceptions.removed.len();
        let worth = match &self.utility {
            Objective::Sum(attr) => format!("{attr} {} in all", number(solution.utility)),
            Objective::Cascade(_) => format!("spreading to about {}", number(solution.utility.round())),
            _ => format!("reaching {}", number(solution.utility)),
        };
        format!(
            "{}{} {}, {worth}; {}, {}{}",
            if solution.warning.is_some() { "doubtful, as hardly any node of the groups has an edge: " } else { "" },
            count(solution.selected.len(), "node"),
            if self.evaluate.is_some() { "evaluated" } else { "selected" },
            count(solution.patterns.len(), "pattern"),
            if included.is_empty() { String::new() } else { format!("{} by --include, ", included.len()) },
            if exceptions == 0 { "no exceptions".to_owned() } else { count(exceptions, "exception") }
        )
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        solution.warning.iter().for_each(|warning| report.paragraph(warning));
        groups(self, solution, report);
        patterns(self, solution, report);
        curve(solution, report);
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
            report.paragraph(&explanation.text);
        }
        let notes = solution.notes.get(usize::from(solution.warning.is_some())..).unwrap_or_default();
        if !notes.is_empty() {
            report.section("Notes");
            notes.iter().for_each(|note| report.paragraph(note));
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
                None if self.include.contains(&member.node) => [String::new(), "included".to_owned()],
                None => [String::new(), "exception".to_owned()],
            };
            table.row([member.node.clone(), member.group.clone(), member.worth.to_string(), pattern, rule]);
        }
        table
    }
}

/// The selected nodes that no pattern matches: those that the user asked for, and the others.
fn added<'a>(options: &Options, solution: &'a Solution) -> (Vec<&'a String>, Vec<&'a String>) {
    solution.exceptions.added.iter().partition(|name| options.include.contains(name))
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

fn groups(options: &Options, solution: &Solution, report: &mut Report) {
    let everyone = solution.ungrouped + solution.groups.values().map(|group| group.size).sum::<usize>();
    let mut groups: Vec<(&String, &Group)> = solution.groups.iter().collect();
    groups.sort_by_cached_key(|(name, _)| (0..=options.bands.len()).position(|band| options.band_name(band) == **name));
    groups.truncate(ROWS);
    let header =
        [&options.group_by.0, "selected", "bounds", "of shortlist", "of graph", "nodes", "reached", "of group"];
    let mut table = Table::new(&header);
    for &(name, group) in &groups {
        let reached = group.reached.unwrap_or(0) as f64;
        table.row([
            name.clone(),
            number(group.selected as f64),
            format!("{}..{}", group.lower, group.upper),
            percent(group.selected as f64, solution.selected.len() as f64),
            percent(group.size as f64, everyone as f64),
            number(group.size as f64),
            number(reached),
            percent(reached, group.size as f64),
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
    for name in groups.into_iter().filter(|(_, group)| group.selected > 0).map(|(name, _)| name) {
        let members: Vec<_> = solution.members.iter().filter(|member| member.group == *name).collect();
        report
            .list(&format!("{name}: "), clipped(members.iter().map(|member| member.node.clone()), "; --csv lists all"));
    }
}

fn patterns(options: &Options, solution: &Solution, report: &mut Report) {
    if !solution.patterns.is_empty() {
        report
            .section(solution.among.as_ref().map_or("Patterns".to_owned(), |among| format!("Patterns, among {among}")));
        let mut table = Table::new(&["#", "matches", "rule"]);
        for (index, pattern) in solution.patterns.iter().enumerate().take(ROWS) {
            table.row([(index + 1).to_string(), number(pattern.matches.len() as f64), pattern.rule.clone()]);
        }
        report.table(&table);
        more(solution.patterns.len(), "pattern", report);
    }
    let ((included, added), removed) = (added(options, solution), Vec::from_iter(&solution.exceptions.removed));
    if included.len() + added.len() + removed.len() > 0 {
        report.section("Exceptions");
    }
    let kinds =
        [("by --include: ", included), ("selected without a pattern: ", added), ("matched but left out: ", removed)];
    for (lead, names) in kinds.into_iter().filter(|(_, names)| !names.is_empty()) {
        report.list(lead, clipped(names.into_iter().cloned(), "; --json lists all"));
    }
}

/// The caps at which the summary gets better.
fn curve(solution: &Solution, report: &mut Report) {
    let mut steps = solution.curve.clone();
    steps.dedup_by_key(|point| (point.exceptions, point.utility));
    let (Some(last_step), Some(last)) = (steps.last(), solution.curve.last()) else { return };
    report.section("What each further pattern buys");
    let mut table = Table::new(&["patterns", "exceptions", "utility", "gain", "of greedy"]);
    for (before, point) in std::iter::once(None).chain(steps.iter().map(Some)).zip(&steps) {
        let share = if solution.greedy_utility > 0.0 { point.utility / solution.greedy_utility } else { 1.0 };
        let gain = before.map_or(String::new(), |before| number(point.utility - before.utility));
        let counts = [point.patterns, point.exceptions].map(|count| count.to_string());
        table.row(counts.into_iter().chain([number(point.utility), gain, format!("{:.1}%", 100.0 * share)]));
    }
    report.table(&table);
    if last.patterns > last_step.patterns {
        report.line(format!("up to {} patterns bought nothing more", last.patterns));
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
