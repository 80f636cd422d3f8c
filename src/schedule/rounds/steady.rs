//! Rounds for a live plan, in which an activation that stays keeps its round where it can.
//!
//! Every move is a message to a device. So a plan may take more rounds than it needs, up to the deadline, or
//! without one up to twice as many and [`SPARE_ROUNDS`] more.

use std::collections::BTreeSet;

use foldhash::HashMap;

use super::call::{Call, last_round, sort};
use super::timetable::Timetable;
use crate::schedule::Direction;
use crate::schedule::network::tree::Tree;
use crate::schedule::network::{ROOT, Vertex};

/// Idle rounds against moves.
const SPARE_ROUNDS: u32 = 8;

impl Timetable<'_> {
    /// [`Self::calls`], with as many of the `earlier` rounds as can stay.
    pub(crate) fn steady_calls(&self, tree: &Tree, earlier: &[Call]) -> Vec<Call> {
        let fresh = self.calls(tree);
        if earlier.is_empty() {
            return fresh;
        }
        let most = self.setting.max_rounds.unwrap_or(2 * last_round(&fresh) + SPARE_ROUNDS);
        let mut rounds: HashMap<(Vertex, Vertex), Vec<u32>> = HashMap::default();
        earlier.iter().for_each(|call| rounds.entry((call.src, call.dst)).or_default().push(call.round));
        let earlier = |src, dst| rounds.get(&(src, dst)).map_or(&[][..], Vec::as_slice);
        let mut calls = match self.setting.terminals.reach {
            1 => on_tree(tree, self.direction, most, |src, dst| earlier(src, dst).first().copied()),
            _ => Some(in_order(&fresh, earlier)).filter(|calls| last_round(calls) <= most).unwrap_or(fresh),
        };
        sort(&mut calls);
        calls
    }
}

/// Keeps the order of the calls at each vertex, and so every path. A call takes its first earlier round that fits.
fn in_order<'a>(fresh: &[Call], earlier: impl Fn(Vertex, Vertex) -> &'a [u32]) -> Vec<Call> {
    let (mut calls, mut busy_until) = (Vec::<Call>::new(), HashMap::<Vertex, u32>::default());
    for round in fresh.chunk_by(|a, b| a.round == b.round) {
        let start = calls.len();
        calls.extend(round.iter().map(|call| {
            let first = 1 + [call.src, call.dst].iter().filter_map(|end| busy_until.get(end)).max().unwrap_or(&0);
            Call {
                round: earlier(call.src, call.dst).iter().copied().find(|&round| round >= first).unwrap_or(first),
                ..*call
            }
        }));
        for (end, round) in calls[start..].iter().flat_map(|call| [(call.src, call.round), (call.dst, call.round)]) {
            busy_until.entry(end).and_modify(|last| *last = round.max(*last)).or_insert(round);
        }
    }
    calls
}

/// The link from a vertex to its parent.
///
/// Its key is its round, negated if data flows down, plus its depth. Rounds are in order exactly if no link has
/// a greater key than the one above it.
#[derive(Clone, Copy)]
struct Link {
    src: Vertex,
    dst: Vertex,
    above: Option<usize>,
    /// The links above it, and those on the longest way below.
    depth: i64,
    height: i64,
    /// The key of its earlier round, while it may keep that.
    key: Option<i64>,
}

/// Keeps the most rounds possible. A new link goes in the middle of the rounds open to it, which leaves room on both sides.
fn on_tree(tree: &Tree, direction: Direction, most: u32, earlier: impl Fn(Vertex, Vertex) -> Option<u32>) -> Vec<Call> {
    let (mut links, is_inward) = (links_of(tree, direction), direction == Direction::To);
    let sign = if is_inward { 1 } else { -1 };
    // The links that must be active before this one, and after it.
    let around = |link: &Link| if is_inward { (link.height, link.depth) } else { (link.depth, link.height) };
    for link in &mut links {
        let (before, after) = around(link);
        let round =
            earlier(link.src, link.dst).map(i64::from).filter(|&round| round > before && round + after <= most.into());
        link.key = round.map(|round| sign * round + link.depth);
    }
    keep_longest_ordered(&mut links);
    let round_of = |link: &Link, key: i64| sign * (key - link.depth);
    let end = |link: &Link| link.key.map_or(around(link).0 + 1, |key| round_of(link, key)) + around(link).1;
    let last = links.iter().map(end).max().unwrap_or(0);
    let (lowest, highest) = if is_inward { (1, last) } else { (-last, -1) };
    let mut keys: Vec<i64> = links.iter().map(|link| link.key.unwrap_or(lowest + link.depth)).collect();
    for (index, link) in links.iter().enumerate().rev() {
        link.above.inspect(|&above| keys[above] = keys[above].max(keys[index]));
    }
    for (index, link) in links.iter().enumerate().filter(|(_, link)| link.key.is_none()) {
        keys[index] = keys[index].midpoint(link.above.map_or(highest, |above| keys[above]));
    }
    links
        .iter()
        .zip(keys)
        .map(|(link, key)| Call { round: round_of(link, key) as u32, src: link.src, dst: link.dst })
        .collect()
}

/// Parents first, and without keys.
fn links_of(tree: &Tree, direction: Direction) -> Vec<Link> {
    let (mut links, mut pending) = (Vec::<Link>::new(), Vec::from_iter(tree.children(ROOT).map(|hub| (hub, None, 0))));
    while let Some((parent, above, depth)) = pending.pop() {
        for child in tree.children(parent) {
            let (src, dst) = if direction == Direction::To { (child, parent) } else { (parent, child) };
            pending.push((child, Some(links.len()), depth + 1));
            links.push(Link { src, dst, above, depth, height: 0, key: None });
        }
    }
    for index in (0..links.len()).rev() {
        let Link { above, height, .. } = links[index];
        above.inspect(|&above| links[above].height = links[above].height.max(height + 1));
    }
    links
}

/// Leaves their keys to a largest set of links that are in order: a longest increasing subsequence, on a tree.
///
/// Each branch has a set, whose entries up to any key number the links that could stay under that key. Merging the
/// smaller set into the larger takes O(n log² n) in all.
fn keep_longest_ordered(links: &mut [Link]) {
    let mut sets: Vec<BTreeSet<(i64, usize)>> = vec![BTreeSet::new(); links.len()];
    // For each link, the least key above its own at which more could stay below it.
    let mut rivals = vec![i64::MAX; links.len()];
    for (index, link) in links.iter().enumerate().rev() {
        let mut set = std::mem::take(&mut sets[index]);
        if let Some(key) = link.key {
            if let Some(&rival) = set.range((key + 1, 0)..).next() {
                set.remove(&rival);
                rivals[index] = rival.0;
            }
            set.insert((key, index));
        }
        if let Some(above) = link.above {
            if set.len() > sets[above].len() {
                std::mem::swap(&mut set, &mut sets[above]);
            }
            sets[above].extend(set);
        }
    }
    let mut ceilings = Vec::with_capacity(links.len());
    for (link, rival) in links.iter_mut().zip(rivals) {
        let ceiling = link.above.map_or(i64::MAX - 1, |above| ceilings[above]);
        link.key = link.key.filter(|&key| key <= ceiling && ceiling < rival);
        ceilings.push(link.key.unwrap_or(ceiling));
    }
}
