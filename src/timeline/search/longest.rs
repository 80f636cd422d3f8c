//! The least longest span, and the test for span 0, by 2-SAT (Rozenshtein, Tatti and Gionis).
//!
//! Given a limit, each node picks the one of its incidences at which its interval starts. A ladder of
//! variables, "starts after this incidence", makes "covers this contact" two literals, so a formula is
//! linear in the contacts. The search solves O(log range) of them, and is exact unless stopped.

use crate::algo::two_sat::{Formula, Literal};
use crate::problem::Control;
use crate::timeline::cover::Cover;
use crate::timeline::instance::{Instance, Interval, Row, Timeline, Total, max_span};

/// Smaller components would only make the progress bar flicker.
const REPORTED_CONTACTS: usize = 10_000;

/// [`cover_within`] for a span of 0. Dense instances need no formula: their nodes' busiest instants hold too few contacts.
pub(crate) fn cover_by_instants(instance: &Instance) -> Result<Vec<Interval>, i64> {
    let busiest = |row: &Row| row.chunk_by(|one, other| one.time == other.time).map(<[_]>::len).max().unwrap_or(0);
    if instance.rows.iter().map(busiest).sum::<usize>() >= instance.contacts.len() {
        return cover_within(instance, 0);
    }
    let gaps = instance.rows.iter().flat_map(|row| row.windows(2).map(|pair| pair[1].time - pair[0].time));
    Err(gaps.filter(|&gap| gap > 0).min().unwrap_or(0))
}

/// A trimmed cover in which no span passes `limit`. If there is none, a greater limit below which
/// there is none either.
fn cover_within(instance: &Instance, limit: i64) -> Result<Vec<Interval>, i64> {
    let mut formula = Formula::new(2 * instance.contacts.len());
    let mut first_end_covers = vec![None; instance.contacts.len()];
    let (mut base, mut next_limit) = (0, i64::MAX);
    for row in &instance.rows {
        let starts_after = |at: usize| if at + 1 < row.len() { Literal::variable(base + at) } else { !Literal::TRUE };
        let (mut earliest, mut latest) = (0, 0);
        for (at, incidence) in row.iter().enumerate() {
            if at > 0 {
                formula.either(starts_after(at - 1), !starts_after(at));
            }
            earliest += row[earliest..].iter().take_while(|start| incidence.time - start.time > limit).count();
            latest += row[latest + 1..].iter().take_while(|start| start.time <= incidence.time).count();
            let reaches = earliest.checked_sub(1).map_or(Literal::TRUE, |too_early| {
                next_limit = next_limit.min(incidence.time - row[too_early].time);
                starts_after(too_early)
            });
            let covers = [reaches, !starts_after(latest)];
            for theirs in first_end_covers[incidence.contact as usize].replace(covers).into_iter().flatten() {
                covers.iter().for_each(|&own| formula.either(own, theirs));
            }
        }
        base += row.len();
    }
    let values = formula.solve().ok_or(next_limit)?;
    let mut unread = values.as_slice();
    let intervals = instance.rows.iter().map(|row| {
        let ladder = unread.split_off(..row.len()).unwrap_or_default();
        let start = row.iter().zip(ladder).find(|(_, later)| !**later).map_or(row.range().end, |(at, _)| at.time);
        Interval::between(start, start.saturating_add(limit)).within(row.range())
    });
    Ok(Cover::completed(instance, intervals.collect()).into_intervals())
}

/// Minimises the longest span, which is known to be at least `lower`.
pub(crate) fn solve(instance: &Instance, mut lower: i64, control: &Control) -> Timeline {
    let mut intervals = Cover::completed(instance, vec![Interval::EMPTY; instance.rows.len()]).into_intervals();
    let tick = instance.tick();
    let halvings = |gap: i64| u64::from((gap / tick + 1).ilog2());
    let mut upper = max_span(&intervals);
    let steps = halvings(upper - lower);
    while lower < upper && !control.should_stop() {
        if instance.contacts.len() >= REPORTED_CONTACTS {
            control.report("bisecting the longest span", steps - halvings(upper - lower), steps);
        }
        match cover_within(instance, lower + (upper - lower) / 2) {
            Ok(shorter) => (upper, intervals) = (max_span(&shorter), shorter),
            Err(next_limit) => lower = next_limit,
        }
    }
    Timeline { intervals, bound: Total::from(lower) }
}
