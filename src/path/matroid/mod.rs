//! Corollary 14: the largest balanced independent set of a matroid.
//!
//! For a size p, the balanced sets of p elements are the bases of a second matroid. Sizes are tried
//! from the rank down, each by matroid intersection that starts from what the last size left.

use std::collections::{BTreeMap, VecDeque};
use std::ops::RangeInclusive;

use super::instance::{round_down, round_up};
use crate::problem::SolveError;

/// The largest independent set of a matroid in which each group's share lies within `shares`.
///
/// The elements are the indices of `groups`, which gives the group of each. `is_independent` is asked
/// about sets of distinct elements, in no particular order, and must describe a matroid. The result is
/// ascending, and empty if no other set is balanced. Sizes are not monotone, so each is tried: with n
/// elements and rank r that takes O(n r² log r) tests at worst.
///
/// ```
/// use equigraph::path::balanced_independent_set;
///
/// // A committee with at most one person from each office, and 40 to 60% of each gender.
/// let (genders, offices) = (["M", "M", "M", "M", "F", "F"], [0, 1, 2, 3, 0, 1]);
/// let one_per_office = |set: &[usize]| set.iter().all(|&a| set.iter().all(|&b| a == b || offices[a] != offices[b]));
/// assert_eq!(balanced_independent_set(&genders, 0.4..=0.6, one_per_office)?, [2, 3, 4, 5]);
/// # Ok::<(), equigraph::SolveError>(())
/// ```
///
/// # Errors
/// [`SolveError::Options`] unless `shares` runs upward within 0 to 1.
pub fn balanced_independent_set<G: Ord>(
    groups: &[G],
    shares: RangeInclusive<f64>,
    mut is_independent: impl FnMut(&[usize]) -> bool,
) -> Result<Vec<usize>, SolveError> {
    let (least, most) = shares.into_inner();
    if !(0.0 <= least && least <= most && most <= 1.0) {
        return Err(SolveError::Options(format!("shares must run upward within 0 to 1, not from {least} to {most}")));
    }
    let mut by_group: BTreeMap<&G, Vec<usize>> = BTreeMap::new();
    groups.iter().enumerate().for_each(|(element, group)| by_group.entry(group).or_default().push(element));
    let members: Vec<Vec<usize>> = by_group.into_values().collect();
    let ranks: Vec<usize> = members.iter().map(|own| basis(own.iter().copied(), &mut is_independent).len()).collect();
    let chosen = basis(0..groups.len(), &mut is_independent);
    let mut group_of = vec![0; groups.len()];
    for (group, own) in members.iter().enumerate() {
        own.iter().for_each(|&element| group_of[element] = group);
    }
    let mut intersection = Intersection { members, group_of, chosen, is_independent };
    for size in (1..=intersection.chosen.len()).rev() {
        let (lower, upper) = (round_up(least * size as f64), round_down(most * size as f64));
        let could_fit = ranks.iter().all(|&rank| lower <= rank.min(upper))
            && lower * ranks.len() <= size
            && size <= ranks.iter().map(|&rank| rank.min(upper)).sum();
        if could_fit && intersection.fill(Balance::new(ranks.len(), lower, upper, size)) {
            intersection.chosen.sort_unstable();
            return Ok(intersection.chosen);
        }
    }
    Ok(Vec::new())
}

fn basis(elements: impl Iterator<Item = usize>, is_independent: &mut impl FnMut(&[usize]) -> bool) -> Vec<usize> {
    let mut chosen = Vec::new();
    for element in elements {
        chosen.push(element);
        if !is_independent(&chosen) {
            chosen.pop();
        }
    }
    chosen
}

/// An independent set of the balance matroid, by its counts.
struct Balance {
    lower: usize,
    upper: usize,
    size: usize,
    counts: Vec<usize>,
    /// Places that are neither taken nor held for a group below its lower bound.
    spare: usize,
}

impl Balance {
    fn new(groups: usize, lower: usize, upper: usize, size: usize) -> Self {
        Self { lower, upper, size, counts: vec![0; groups], spare: size - lower * groups }
    }

    fn has_room(&self, group: usize) -> bool {
        self.counts[group] < self.lower || (self.counts[group] < self.upper && self.spare > 0)
    }

    fn add(&mut self, group: usize) {
        self.spare -= usize::from(self.counts[group] >= self.lower);
        self.counts[group] += 1;
    }

    fn remove(&mut self, group: usize) {
        self.counts[group] -= 1;
        self.spare += usize::from(self.counts[group] >= self.lower);
    }
}

/// A set that is independent in the caller's matroid, to be made a basis of a balance matroid.
struct Intersection<F> {
    members: Vec<Vec<usize>>,
    group_of: Vec<usize>,
    chosen: Vec<usize>,
    is_independent: F,
}

impl<F: FnMut(&[usize]) -> bool> Intersection<F> {
    /// Makes `chosen` a largest common independent set, and says whether it has the balance's size.
    fn fill(&mut self, mut balance: Balance) -> bool {
        let mut is_chosen = vec![false; self.group_of.len()];
        for element in std::mem::take(&mut self.chosen) {
            if balance.has_room(self.group_of[element]) {
                self.toggle(element, &mut is_chosen, &mut balance);
            }
        }
        for element in 0..is_chosen.len() {
            let is_welcome = !is_chosen[element] && balance.has_room(self.group_of[element]);
            if is_welcome && fits(&mut self.is_independent, &self.chosen, &[], element) {
                self.toggle(element, &mut is_chosen, &mut balance);
            }
        }
        while self.chosen.len() < balance.size {
            let Some(mut path) = self.augmenting_path(&is_chosen, &mut balance) else { return false };
            path.sort_by_key(|&element| !is_chosen[element]);
            path.into_iter().for_each(|element| self.toggle(element, &mut is_chosen, &mut balance));
        }
        true
    }

    fn toggle(&mut self, element: usize, is_chosen: &mut [bool], balance: &mut Balance) {
        is_chosen[element] = !is_chosen[element];
        if is_chosen[element] {
            self.chosen.push(element);
            balance.add(self.group_of[element]);
        } else {
            self.chosen.retain(|&other| other != element);
            balance.remove(self.group_of[element]);
        }
    }

    /// A shortest path in the exchange graph, from an element that the balance has room for to one
    /// that the caller's matroid has room for.
    fn augmenting_path(&mut self, is_chosen: &[bool], balance: &mut Balance) -> Option<Vec<usize>> {
        let (mut before, mut queue) = (vec![None; is_chosen.len()], VecDeque::new());
        let (mut reached, mut unreached) = (Vec::new(), self.chosen.clone());
        let mut closed: Vec<usize> = (0..self.members.len()).collect();
        // All of a group's outsiders are alike to the balance, so they are reached together.
        let mut open_groups = |balance: &Balance, from, before: &mut [Option<usize>], queue: &mut VecDeque<usize>| {
            for group in closed.extract_if(.., |&mut group| balance.has_room(group)) {
                for &element in self.members[group].iter().filter(|&&element| !is_chosen[element]) {
                    before[element] = from;
                    queue.push_back(element);
                }
            }
        };
        open_groups(balance, None, &mut before, &mut queue);
        while let Some(element) = queue.pop_front() {
            if is_chosen[element] {
                balance.remove(self.group_of[element]);
                open_groups(balance, Some(element), &mut before, &mut queue);
                balance.add(self.group_of[element]);
            } else if fits(&mut self.is_independent, &self.chosen, &[], element) {
                return Some(std::iter::successors(Some(element), |&element| before[element]).collect());
            } else {
                while let Some(position) = on_circuit(&mut self.is_independent, &reached, &unreached, element) {
                    let replaced = unreached.swap_remove(position);
                    before[replaced] = Some(element);
                    reached.push(replaced);
                    queue.push_back(replaced);
                }
            }
        }
        None
    }
}

/// Whether the element is independent together with both sets.
fn fits(is_independent: &mut impl FnMut(&[usize]) -> bool, first: &[usize], second: &[usize], element: usize) -> bool {
    is_independent(&[first, second, &[element]].concat())
}

/// The position in `unreached` of something on the circuit that the element closes with both sets.
fn on_circuit(
    is_independent: &mut impl FnMut(&[usize]) -> bool,
    reached: &[usize],
    unreached: &[usize],
    element: usize,
) -> Option<usize> {
    if unreached.is_empty() || !fits(is_independent, reached, &[], element) {
        return None;
    }
    let (mut fitting, mut closing) = (0, unreached.len());
    while closing - fitting > 1 {
        let middle = fitting.midpoint(closing);
        if fits(is_independent, reached, &unreached[..middle], element) { fitting = middle } else { closing = middle }
    }
    Some(fitting)
}
