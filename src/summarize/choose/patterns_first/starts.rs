//! The sets of rules that a search starts from.

use fastrand::Rng;

use super::goal::Goal;
use crate::summarize::choose::gains::Gains;
use crate::summarize::instance::{Instance, Quota};
use crate::summarize::mine::{Candidate, Columns, MOST_TERMS, Miner, Scoring, Term};

/// The seeds that are mined for each rule of a start.
const TRIES: usize = 6;

/// The plainest summaries: the rows that are highest in one column, down to one threshold for all, or to
/// one for each group.
pub(super) fn thresholds(instance: Instance, columns: &Columns, goal: &Goal, column: usize) -> Vec<Vec<Candidate>> {
    let order = columns.all[column].reaching(1);
    let Some(label) = order.first().map(|&row| columns.labels[row as usize]) else { return Vec::new() };
    let is_free = |row: &u32| columns.labels[*row as usize] == label && !columns.included.contains(row);
    let order: Vec<u32> = order.iter().copied().filter(is_free).collect();
    let group_count = instance.groups.names.len();
    let part = |row: u32, by_group: bool| if by_group { columns.groups[row as usize] } else { 0 };
    let start = |by_group: bool| {
        let (mut quota, mut parts, mut is_closed) =
            (Quota::new(instance), vec![Vec::new(); group_count], vec![false; group_count]);
        for tied in order.chunk_by(|&a, &b| columns.level(column, a) == columns.level(column, b)) {
            let mut tied = tied.to_vec();
            tied.sort_by_key(|&row| part(row, by_group));
            for rows in tied.chunk_by(|&a, &b| part(a, by_group) == part(b, by_group)) {
                let own = part(rows[0], by_group);
                if is_closed[own] {
                    continue;
                }
                rows.iter().for_each(|&row| quota.add(columns.groups[row as usize]));
                is_closed[own] = quota.overflow() > 0 || rows.iter().any(|&row| columns.decoys[row as usize]);
                if is_closed[own] {
                    rows.iter().for_each(|&row| quota.remove(columns.groups[row as usize]));
                } else {
                    parts[own].extend(rows);
                }
            }
        }
        let rule = |rows: &Vec<u32>| {
            let of_groups = columns.of_groups.iter().filter(|&&other| by_group && other != column).copied();
            let terms = of_groups.chain([column]).map(|column| Term { column, level: columns.all[column].least(rows) });
            let terms: Vec<Term> = terms.filter(|term| term.level > 0).collect();
            (terms.len() <= MOST_TERMS).then(|| columns.candidate(label, terms, &mut 0))
        };
        parts.iter().filter(|rows| !rows.is_empty()).filter_map(rule).take(goal.most_rules).collect()
    };
    [false, true].into_iter().take(if goal.most_rules > 1 { group_count } else { 1 }).map(start).collect()
}

/// Picks rules that match much of the greedy selection and little else, as long as the bounds allow.
pub(super) fn mined(
    instance: Instance,
    columns: &Columns,
    gains: &mut Gains,
    goal: &Goal,
    work: u64,
    rng: &mut Rng,
) -> Vec<Candidate> {
    let mut miner = Miner::new(columns);
    let price = goal.price;
    gains.assign(goal.benchmark.picks.iter().map(|&(row, _)| row));
    gains.refresh();
    let worth = |row: u32| match gains.margin(row) + goal.bonuses[row as usize] - price {
        _ if columns.decoys[row as usize] => -1e3 * price,
        surplus if gains.contains(row) => surplus.max(0.0) + 0.2 * price,
        surplus => surplus.min(-0.05 * price),
    };
    let (mut quota, mut matched, mut candidates) = (Quota::new(instance), vec![false; columns.row_count()], Vec::new());
    columns.included.iter().for_each(|&row| matched[row as usize] = true);
    while candidates.len() < goal.most_rules && miner.work < work && !instance.control.should_stop() {
        let is_open = |&row: &u32| !matched[row as usize];
        let seeds: Vec<u32> = gains.rows().filter(is_open).filter(|&row| !columns.decoys[row as usize]).collect();
        let weight = |row: u32| is_open(&row).then(|| worth(row));
        let mined = (0..TRIES.min(seeds.len())).filter_map(|attempt| {
            let seed = seeds[if attempt == 0 { seeds.len() - 1 } else { rng.usize(..seeds.len()) }];
            let room = quota.room(columns.groups[seed as usize]);
            let candidate = miner.mine(
                Vec::new(),
                &Scoring { seed, weight, room, fine: 1e3 * price, term_cost: goal.term_cost, caution: rng.f64() },
            );
            let mut after = quota.clone();
            candidate.rows.iter().copied().filter(is_open).for_each(|row| after.add(columns.groups[row as usize]));
            let score: f64 = candidate.rows.iter().filter_map(|&row| weight(row)).sum();
            (after.overflow() == 0 && score > goal.cost(columns, &candidate.terms)).then_some((score, candidate, after))
        });
        let Some((_, candidate, after)) = mined.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        candidate.rows.iter().for_each(|&row| matched[row as usize] = true);
        quota = after;
        candidates.push(candidate);
    }
    candidates
}
