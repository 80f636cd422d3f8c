//! `schedule` for people and spreadsheets.

use super::words::{count, number, percent};
use super::{Render, Report, Table};
use crate::schedule::{Activation, Changes, Direction, Options, Solution};

const ROUNDS_SHOWN: usize = 20;
const GROUPS_SHOWN: usize = 20;
/// A plan of up to so many activations is shown whole, and a larger one by a few of each round.
const WHOLE_PLAN: usize = 120;
const LINKS_SHOWN: usize = 10;

fn link(activation: &Activation) -> String {
    format!("{} → {}", activation.src, activation.dst)
}

/// The first `shown` items, and how many more there are.
fn abridged(items: impl ExactSizeIterator<Item = String>, shown: usize) -> Vec<String> {
    let hidden = items.len().saturating_sub(shown);
    items.take(shown).chain((hidden > 0).then(|| format!("and {} more", number(hidden as f64)))).collect()
}

fn meets_quotas(solution: &Solution) -> bool {
    solution.groups.values().all(|group| group.reached >= group.required)
}

fn rounds(solution: &Solution, report: &mut Report) {
    let rounds: Vec<&[Activation]> = solution.activations.chunk_by(|a, b| a.round == b.round).collect();
    let is_whole = solution.activations.len() <= WHOLE_PLAN;
    let (most_rounds, most_links) = if is_whole { (usize::MAX, usize::MAX) } else { (ROUNDS_SHOWN, LINKS_SHOWN) };
    let rounds_shown = &rounds[..rounds.len().min(most_rounds)];
    let width = rounds_shown.len().to_string().len();
    for round in rounds_shown {
        report.list(&format!("round {:>width$}: ", round[0].round), abridged(round.iter().map(link), most_links));
    }
    let hidden =
        solution.activations.len() - rounds_shown.iter().map(|round| round.len().min(most_links)).sum::<usize>();
    if hidden > 0 {
        report.line(format!("{} not shown; --csv lists all", count(hidden, "activation")));
    }
}

fn coverage(solution: &Solution, report: &mut Report) {
    let mut table = Table::new(&["group", "size", "required", "reached", "share", ""]);
    let mut groups: Vec<_> = solution.groups.iter().collect();
    if groups.len() > GROUPS_SHOWN {
        groups.sort_by_key(|(_, group)| (group.reached >= group.required, std::cmp::Reverse(group.required)));
    }
    for (name, group) in groups.iter().take(GROUPS_SHOWN) {
        let [size, required, reached] = [group.size, group.required, group.reached].map(|count| count as f64);
        let verdict =
            if reached < required { format!("missed by {}", number(required - reached)) } else { String::new() };
        table.row([name.to_string(), number(size), number(required), number(reached), percent(reached, size), verdict]);
    }
    report.table(&table);
    if groups.len() > GROUPS_SHOWN {
        report.line(format!("and {} more; --json lists all", number((groups.len() - GROUPS_SHOWN) as f64)));
    }
}

impl Render for Options {
    const EXAMPLE: &'static str =
        "equigraph generate sensors |\nequigraph schedule - --group-by group --terminal 0 --alpha 0.5";

    fn headline(&self, solution: &Solution) -> String {
        let Solution { cost, lower_bound, .. } = *solution;
        let verdict = if !meets_quotas(solution) {
            "but a quota is missed".to_owned()
        } else if lower_bound >= cost {
            "which is optimal".to_owned()
        } else {
            format!("and no plan costs less than {}", number(lower_bound))
        };
        let (activations, rounds) =
            (count(solution.activations.len(), "activation"), count(solution.rounds as usize, "round"));
        format!("{activations} in {rounds} at a cost of {}, {verdict}", number(cost))
    }

    fn text(&self, solution: &Solution, report: &mut Report) {
        let terminals = abridged(self.terminal.iter().cloned(), 5).join(", ");
        let goal = match self.terminal.len() {
            1 => terminals,
            _ => format!("{} of {terminals}", self.reach),
        };
        let deadline = self.max_rounds.map(|last| format!(" by round {last}")).unwrap_or_default();
        report.section(match self.direction {
            Direction::To => format!("Plan: collect at {goal}{deadline}"),
            Direction::From => format!("Plan: spread from {goal}{deadline}"),
        });
        if solution.activations.is_empty() {
            report.line("no link needs activating");
        }
        rounds(solution, report);
        report.section(format!("Coverage by {}", self.group_by));
        coverage(solution, report);
        let factor = solution.factor.map(|factor| match factor {
            ..=1.0 => "no two counts shared a bucket, so the factor is 1".to_owned(),
            _ => format!("the buckets guarantee each quota divided by a factor of {factor:.3}"),
        });
        if factor.is_some() || !solution.notes.is_empty() {
            report.section("Notes");
            factor.iter().chain(&solution.notes).for_each(|note| report.line(note));
        }
    }

    fn changes(&self, changes: &Changes, report: &mut Report) {
        for (lead, activations) in [("+ ", &changes.entered), ("- ", &changes.left)] {
            if !activations.is_empty() {
                let steps = activations.iter().map(|step| format!("{} in round {}", link(step), step.round));
                report.list(lead, abridged(steps, LINKS_SHOWN));
            }
        }
        if changes.entered.is_empty() && changes.left.is_empty() {
            return;
        }
        report.line(match changes.rebuilt {
            true => "solved from scratch".to_owned(),
            false => format!(
                "{} recomputed, of {}",
                count(changes.tables_recomputed, "table"),
                number(changes.tables as f64)
            ),
        });
    }

    fn table(&self, solution: &Solution) -> Table {
        let mut table = Table::new(&["round", "src", "dst", "cost"]);
        for (index, step) in solution.activations.iter().enumerate() {
            let cost = solution.costs.get(index).map(f64::to_string).unwrap_or_default();
            table.row([step.round.to_string(), step.src.clone(), step.dst.clone(), cost]);
        }
        table
    }
}
