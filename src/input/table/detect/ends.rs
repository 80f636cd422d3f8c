//! Which two columns are the ends. Every pair is a candidate, and all face the same checks.

use hashbrown::HashMap;

use super::sample::{Column, Kind};
use crate::input::words::{self, Pairing};

/// The pairs among more columns than this would take long, and the ends stand early.
pub(super) const CANDIDATE_COLUMNS: usize = 24;
/// Two columns draw on one set of names if they share one in so many of the smaller's. Fewer may
/// be chance, as with a city that is also a country; more would fail on the start of a sparse graph.
const SHARED_ONE_IN: usize = 5;
/// So many shared names are no chance, and so many numbers show their range.
const MANY_NAMES: usize = 20;

pub(super) type Pair = [usize; 2];

/// What bears a pair out, from the weakest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Support {
    /// Nothing but that no other columns are left.
    Elimination,
    /// Weights and counts have these by chance.
    SharedNumbers,
    SharedNamesOrLikeHeaders,
    UsualHeaders,
    /// The options, or words for a source and a target.
    Named,
}

/// The best supported of the pairs that pass, and their support. Each has the `pinned` column, if there is one.
pub(super) fn survivors(columns: &[Column], free: &[usize], pinned: Option<usize>) -> (Vec<Pair>, Support) {
    let free = &free[..free.len().min(CANDIDATE_COLUMNS)];
    let candidates: Vec<Pair> = match pinned {
        Some(end) => free.iter().map(|&other| [end.min(other), end.max(other)]).collect(),
        None => {
            free.iter().flat_map(|&one| free.iter().filter(move |&&it| it > one).map(move |&it| [one, it])).collect()
        }
    };
    let passed: Vec<(Pair, Support)> =
        candidates.into_iter().filter_map(|pair| Some((pair, support(pair.map(|at| &columns[at]))?))).collect();
    // Of two pairs that determine each other, such as ids and names, the first stands.
    let yields_to = |pair, ends| describes(columns, pair, ends) && (ends < pair || !describes(columns, ends, pair));
    let strongest = &passed[..passed.len().min(CANDIDATE_COLUMNS)];
    let attributes = strongest.iter().filter(|(pair, _)| strongest.iter().any(|(ends, _)| yields_to(*pair, *ends)));
    let attributes: Vec<usize> = attributes.flat_map(|(pair, _)| *pair).collect();
    let left = || passed.iter().filter(|(pair, _)| !pair.iter().any(|at| attributes.contains(at)));
    let best = left().map(|&(_, support)| support).max().unwrap_or(Support::Elimination);
    (left().filter(|(_, support)| *support == best).map(|&(pair, _)| pair).collect(), best)
}

fn support([one, other]: [&Column; 2]) -> Option<Support> {
    let pairing = words::pairing(one.name, other.name);
    let may_be_end = |column: &Column| match column.kind {
        Kind::Text | Kind::Integers | Kind::Epochs => true,
        Kind::RowNumbers | Kind::Empty => pairing.is_some(),
        Kind::Measures => pairing == Some(Pairing::Usual),
        Kind::Dates | Kind::Clocks => false,
    };
    let is_period = one.kind == Kind::Epochs && is_interval(one, other);
    // Two columns of yes and no share their values, but are no graph.
    let are_flags = one.cells.len() > 2 && one.values.union(&other.values).nth(2).is_none();
    match pairing {
        _ if !may_be_end(one) || !may_be_end(other) => None,
        Some(Pairing::Usual) => Some(Support::UsualHeaders),
        _ if are_flags => None,
        Some(Pairing::Likely) => Some(Support::SharedNamesOrLikeHeaders),
        None if is_period || are_twins(one, other) || !share_names(one, other) => None,
        None if one.is_numeric() || other.is_numeric() => Some(Support::SharedNumbers),
        None => Some(Support::SharedNamesOrLikeHeaders),
    }
}

/// Whether the two draw on one set of names. In a large graph, its first rows show only that they are numbered alike.
pub(super) fn share_names(one: &Column, other: &Column) -> bool {
    let (shared, fewer) = (one.shared(other), one.values.len().min(other.values.len()));
    let quartiles = |column: &Column| {
        let mut names: Vec<(usize, String)> = column.values.iter().map(|&name| (name.len(), name.into())).collect();
        names.sort_unstable();
        [1, 2, 3].map(|quarter| std::mem::take(&mut names[quarter * column.values.len() / 4]))
    };
    let are_numbered_alike = || {
        let ([low, middle, high], [other_low, other_middle, other_high]) = (quartiles(one), quartiles(other));
        (low..high).contains(&other_middle) && (other_low..other_high).contains(&middle)
    };
    let is_numbered = |column: &Column| column.holds(|name| name.contains(|c: char| c.is_ascii_digit()));
    shared >= fewer.div_ceil(SHARED_ONE_IN).clamp(1, MANY_NAMES)
        || (fewer >= MANY_NAMES && is_numbered(one) && is_numbered(other) && are_numbered_alike())
}

/// Whether most rows would be loops.
pub(super) fn are_twins(one: &Column, other: &Column) -> bool {
    2 * one.cells.iter().zip(&other.cells).filter(|(one, other)| one == other).count() > one.cells.len()
}

/// Whether the two could be when something starts and ends.
pub(super) fn is_interval(start: &Column, end: &Column) -> bool {
    start.is_numeric() && start.kind == end.kind && start.numbers().zip(end.numbers()).all(|(start, end)| start <= end)
}

/// Whether a pair holds an attribute of the ends: a name that comes again has the same value beside it.
pub(super) fn describes(columns: &[Column], pair: Pair, ends: Pair) -> bool {
    let (mut known, mut repeats) = (HashMap::new(), 0);
    let beside = |side: usize| columns[ends[side]].cells.iter().zip(&columns[pair[side]].cells);
    let is_consistent =
        |(name, value)| known.insert(name, value).inspect(|_| repeats += 1).is_none_or(|it| it == value);
    !pair.iter().any(|at| ends.contains(at)) && beside(0).chain(beside(1)).all(is_consistent) && repeats > 0
}
