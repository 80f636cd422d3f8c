//! Annealing by single moves, for several intervals a node and for rows that a view edits in place.
//!
//! A move changes one node's intervals among its own incidences, extends the neighbours over what it
//! dropped, and trims the ends that became redundant, so every state is a cover.

use fastrand::Rng;

use super::cooling::CoolingSchedule;
use crate::store::NodeId;
use crate::timeline::cover::{Cover, Editable, LOOKUP_WORK};
use crate::timeline::instance::{Interval, IntervalList, Row};

pub(crate) trait Movable: Editable {
    /// Other intervals for the node, which need not cover what these do.
    fn propose(cover: &mut Cover<Self>, row: &Row, node: NodeId, rng: &mut Rng) -> Self;
}

/// Makes moves at the nodes that `pick` gives. After each stage, goes on if `proceed` says so.
pub(crate) fn cool<I: Movable>(
    rows: &[Row],
    cover: &mut Cover<I>,
    cooling: CoolingSchedule,
    rng: &mut Rng,
    mut pick: impl FnMut(&mut Rng) -> NodeId,
    mut proceed: impl FnMut(&mut Cover<I>) -> bool,
) {
    let began = cover.work;
    for (temperature, work) in cooling.stages() {
        while cover.work - began < work {
            let node = pick(rng);
            try_move(rows, cover, node, temperature, rng);
        }
        if !proceed(cover) {
            return;
        }
    }
}

/// Makes a move at the node, and takes it back unless the Metropolis rule accepts it.
fn try_move<I: Movable>(rows: &[Row], cover: &mut Cover<I>, node: NodeId, temperature: f64, rng: &mut Rng) {
    let row = &rows[node as usize];
    cover.work += 2 * LOOKUP_WORK + cover.of(node).handling_work();
    let new = I::propose(cover, row, node, rng);
    if new == *cover.of(node) {
        return;
    }
    let (checkpoint, before) = (cover.checkpoint(), cover.total());
    let stretches = cover.of(node).without(&new, row);
    cover.set(node, new);
    for dropped in stretches {
        cover.work += dropped.len() as u64;
        for incidence in dropped {
            if cover.is_left(incidence) {
                cover.extend(incidence.other, incidence.time);
            }
        }
    }
    for at in checkpoint..cover.trail().len() {
        relieve_neighbours(rows, cover, at);
    }
    cover.trim(rows, node);
    let rise = cover.total() - before;
    if rise > 0 && rise as f64 > -temperature * rng.f64().ln() {
        cover.undo(checkpoint);
    }
}

/// Trims each neighbour that has an end on a contact which the node of this edit has come to cover.
fn relieve_neighbours<I: Movable>(rows: &[Row], cover: &mut Cover<I>, edit: usize) {
    cover.work += LOOKUP_WORK;
    let (node, was) = &cover.trail()[edit];
    for gained in cover.of(*node).without(was, &rows[*node as usize]) {
        cover.work += gained.len() as u64;
        for incidence in gained {
            if cover.of(incidence.other).has_end_at(incidence.time) {
                cover.trim_near(rows, incidence.other, Interval::instant(incidence.time));
            }
        }
    }
}

/// A number from 1 to about `most`, with each power of two as likely. `most` is above 0.
fn log_uniform(most: usize, rng: &mut Rng) -> isize {
    let scale = 1 << rng.u32(..=most.ilog2());
    rng.isize(scale..2 * scale)
}

/// Moves one end or both by a log-uniform number of incidences, or now and then jumps to an instant.
fn resized(row: &Row, old: Interval, rng: &mut Rng) -> Interval {
    if row.is_empty() {
        return Interval::EMPTY;
    }
    let held = row.positions(old);
    let kind = rng.u8(..16);
    if held.is_empty() || kind == 0 {
        return Interval::instant(row[rng.usize(..row.len())].time);
    }
    let steps = log_uniform(row.len(), rng) * if rng.bool() { 1 } else { -1 };
    let moved = |at: usize| row[at.saturating_add_signed(steps).min(row.len() - 1)].time;
    match kind {
        1..7 => Interval { start: moved(held.start).min(old.end), ..old },
        7..13 => Interval { end: moved(held.end - 1).max(old.start), ..old },
        _ => Interval { start: moved(held.start), end: moved(held.end - 1) },
    }
}

impl Movable for Interval {
    #[inline]
    fn propose(cover: &mut Cover, row: &Row, node: NodeId, rng: &mut Rng) -> Self {
        resized(row, *cover.of(node), rng)
    }
}

impl Movable for IntervalList {
    /// About half of the moves change which gaps are cut. Fewer leave a node in its first pattern of
    /// days, and more starve the resizing that makes a new pattern pay.
    fn propose(cover: &mut Cover<Self>, row: &Row, node: NodeId, rng: &mut Rng) -> Self {
        let (allowance, mut list) = (cover.allowance(), cover.of(node).clone());
        if row.is_empty() {
            return Self::new();
        }
        let at = rng.usize(..list.len().max(1));
        match rng.u8(..20) {
            kind if kind < 2 || list.is_empty() => unite(&mut list, stretch(row, rng)),
            2..4 => {
                list.remove(at);
                unite(&mut list, stretch(row, rng));
            }
            4..6 => {
                let mut work = 0;
                list = allowance.recut(&list, row, |held| cover.is_left(held), &mut work);
                cover.work += work;
            }
            6..10 => {
                if let Some([before, after]) = split(row, list[at], rng) {
                    list[at] = before;
                    list.insert(at + 1, after);
                    allowance.enforce(&mut list, Some(before.end + 1));
                }
            }
            10 => _ = list.remove(at),
            _ => {
                let new = resized(row, list.remove(at), rng);
                unite(&mut list, new);
            }
        }
        allowance.enforce(&mut list, None);
        list
    }
}

/// A log-uniform number of incidences, anywhere in a row that has some.
fn stretch(row: &Row, rng: &mut Rng) -> Interval {
    let from = rng.usize(..row.len());
    let to = from.saturating_add_signed(log_uniform(row.len(), rng) - 1).min(row.len() - 1);
    Interval { start: row[from].time, end: row[to].time }
}

/// The interval without a log-uniform number of incidences in its middle, perhaps none.
fn split(row: &Row, old: Interval, rng: &mut Rng) -> Option<[Interval; 2]> {
    let held = row.during(old);
    let last = held.len().checked_sub(1).filter(|&last| last > 0)?;
    // A place drawn by the clock tends to lie in a long gap.
    let time = if rng.bool() { held[rng.usize(1..=last)].time } else { rng.i64(old.start..=old.end) };
    let at = held.partition_point(|incidence| incidence.time < time);
    let other = at.saturating_add_signed((log_uniform(held.len(), rng) - 1) * if rng.bool() { 1 } else { -1 });
    let (end, start) = (held[at.min(other).clamp(1, last) - 1].time, held[at.max(other).clamp(1, last)].time);
    (end < start).then_some([Interval { end, ..old }, Interval { start, ..old }])
}

/// Adds an interval, which takes in those that it meets.
fn unite(list: &mut IntervalList, added: Interval) {
    let from = list.partition_point(|interval| interval.end < added.start);
    let to = list.partition_point(|interval| interval.start <= added.end);
    let united = list.drain(from..to).fold(added, |united, met| united.with(met.start).with(met.end));
    list.insert(from, united);
}
