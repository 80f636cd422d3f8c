//! Clique inequalities, which hold where each node has one interval.
//!
//! Of some nodes that all meet one another at a time or later, at most one can have ended before it.
//! Likewise, at most one can start after a time by which they have all met. The linear program knows
//! this only of pairs, so on dense data it keeps every node half present. Violated cliques are found
//! greedily, a few times at once, from where the relaxation has lately put the intervals.

use std::ops::Range;
use std::sync::Arc;

use fastrand::Rng;

use crate::store::NodeId;
use crate::timeline::instance::{Instance, Interval};

/// So many times are probed at once. More find cliques sooner, and each costs a pass over the pairs.
const PROBES: usize = 8;
/// A clique is taken if its absentees add up to this. Nearer 1, the pool fills with cliques that gain nothing.
const LEAST_VIOLATION: f32 = 1.25;
/// A binary search among a node's neighbours costs about as much as passing so many of them.
const SEARCH_WORK: usize = 12;

/// The end of the intervals that a clique holds in place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Side {
    Start,
    End,
}

impl Side {
    /// Whether the interval starts after the time, or ends before it.
    #[inline]
    pub(super) fn misses(self, interval: Interval, time: i64) -> bool {
        if self == Self::Start { interval.start > time } else { interval.end < time }
    }

    /// Whether two nodes that `met` then cannot both miss the time.
    #[inline]
    fn binds(self, met: i64, time: i64) -> bool {
        !self.misses(Interval::instant(met), time)
    }
}

/// At most one member misses the time.
#[derive(Clone, Debug)]
pub(crate) struct Clique {
    pub(super) side: Side,
    pub(super) time: i64,
    /// Shared, as an ascent copies its best dual at most rounds.
    pub(super) members: Arc<[NodeId]>,
    pub(super) price: f64,
    /// How many members have missed it of late.
    pub(super) absent: f32,
    /// The size of a step, which an ascent sets for its own instance.
    pub(super) scale: f64,
}

impl Clique {
    /// The first time at which a start is too late for it, or an end late enough.
    #[inline]
    pub(super) fn takes_effect(&self) -> i64 {
        self.time + i64::from(self.side == Side::Start)
    }
}

/// Who has met whom, first and last.
pub(super) struct Pairs {
    /// Where each node's neighbours are in the lists below.
    ranges: Vec<Range<usize>>,
    /// For each node, in order.
    neighbours: Vec<NodeId>,
    /// By [`Side`], the time and the position of the first contact with each neighbour, and of the last.
    times: [Vec<i64>; 2],
    contacts: [Vec<u32>; 2],
}

impl Pairs {
    pub(super) fn new(instance: &Instance) -> Self {
        let (mut ranges, mut neighbours) = (Vec::with_capacity(instance.rows.len()), Vec::new());
        let (mut times, mut contacts) = ([Vec::new(), Vec::new()], [Vec::new(), Vec::new()]);
        let (mut met, mut first_and_last) = (Vec::new(), vec![None; instance.rows.len()]);
        for row in &instance.rows {
            for (at, incidence) in (0u32..).zip(row.iter()) {
                let places = first_and_last[incidence.other as usize].get_or_insert_with(|| {
                    met.push(incidence.other);
                    [at; 2]
                });
                places[1] = at;
            }
            met.sort_unstable();
            for places in met.iter().filter_map(|&other| first_and_last[other as usize].take()) {
                for (side, at) in places.into_iter().enumerate() {
                    times[side].push(row[at as usize].time);
                    contacts[side].push(row[at as usize].contact);
                }
            }
            ranges.push(neighbours.len()..neighbours.len() + met.len());
            neighbours.append(&mut met);
        }
        Self { ranges, neighbours, times, contacts }
    }

    /// The pair's place in the lists, if they have met.
    fn find(&self, one: NodeId, other: NodeId) -> Option<usize> {
        let range = self.ranges.get(one as usize)?;
        Some(range.start + self.neighbours[range.clone()].binary_search(&other).ok()?)
    }

    /// A contact for each two members, on which the clique's inequality rests.
    pub(super) fn witnesses(&self, clique: &Clique) -> impl Iterator<Item = u32> {
        let (members, contacts) = (&clique.members, &self.contacts[clique.side as usize]);
        (1..members.len())
            .flat_map(move |at| members[..at].iter().filter_map(move |&one| self.find(members[at], one)))
            .map(|pair| contacts[pair])
    }

    /// Drops members until all have met, and sets the strongest time that holds. Says whether three are left.
    pub(super) fn fit(&self, clique: &mut Clique) -> bool {
        let (times, mut met) = (&self.times[clique.side as usize], Interval::EMPTY);
        let mut kept = Vec::with_capacity(clique.members.len());
        for &node in clique.members.iter() {
            let widen = |met: Interval, &member: &NodeId| Some(met.with(times[self.find(node, member)?]));
            if let Some(widened) = kept.iter().try_fold(met, widen) {
                met = widened;
                kept.push(node);
            }
        }
        if kept.len() < clique.members.len() {
            clique.members = kept.into();
        }
        clique.time = if clique.side == Side::Start { met.end } else { met.start };
        clique.members.len() >= 3
    }

    /// Each neighbour of the node, and whether the pair's contacts keep the two from both missing the time.
    #[inline]
    fn bonds(&self, node: NodeId, side: Side, time: i64) -> impl Iterator<Item = (NodeId, bool)> {
        let range = self.ranges[node as usize].clone();
        let binds = self.times[side as usize][range.clone()].iter().map(move |&met| side.binds(met, time));
        self.neighbours[range].iter().copied().zip(binds)
    }

    /// Keeps the candidates that are bound to the node. `marks` is false for every node, before and after.
    fn keep_bound(&self, candidates: &mut Vec<NodeId>, node: NodeId, (side, time): (Side, i64), marks: &mut [bool]) {
        let range = self.ranges[node as usize].clone();
        if SEARCH_WORK * candidates.len() < range.len() {
            let times = &self.times[side as usize];
            candidates.retain(|&other| self.find(node, other).is_some_and(|pair| side.binds(times[pair], time)));
            return;
        }
        candidates.iter().for_each(|&other| marks[other as usize] = true);
        let old = candidates.len();
        append_chosen(
            candidates,
            range.len(),
            self.bonds(node, side, time).map(|(other, binds)| (other, binds & marks[other as usize])),
        );
        candidates.drain(..old).for_each(|other| marks[other as usize] = false);
    }
}

/// Appends the chosen ones of `count` nodes, without a branch on the choice, which cannot be predicted.
#[inline]
fn append_chosen(list: &mut Vec<NodeId>, count: usize, nodes: impl Iterator<Item = (NodeId, bool)>) {
    let mut length = list.len();
    list.resize(length + count, 0);
    for (node, is_chosen) in nodes {
        list[length] = node;
        length += usize::from(is_chosen);
    }
    list.truncate(length);
}

/// Watches the relaxation at a few times, and finds cliques that it violates there.
pub(super) struct Separator {
    probes: [(Side, i64); PROBES],
    /// For each node, how often it has missed each probe.
    misses: Vec<[u16; PROBES]>,
    rounds: u16,
}

impl Separator {
    /// The instance has a contact.
    pub(super) fn new(instance: &Instance, rng: &mut Rng) -> Self {
        let contacts = &instance.contacts;
        let probes = std::array::from_fn(|probe| {
            // By the clock, silences get their due; by the contacts, an outlier cannot draw every probe.
            let time = match rng.bool() {
                true => rng.i64(contacts[0].time..=contacts[contacts.len() - 1].time),
                false => contacts[rng.usize(..contacts.len())].time,
            };
            ([Side::Start, Side::End][probe % 2], time)
        });
        Self { probes, misses: vec![[0; PROBES]; instance.rows.len()], rounds: 0 }
    }

    pub(super) fn watch(&mut self, picks: impl Iterator<Item = Interval>) {
        self.rounds += 1;
        for (misses, pick) in self.misses.iter_mut().zip(picks).filter(|(_, pick)| !pick.is_empty()) {
            misses
                .iter_mut()
                .zip(self.probes)
                .for_each(|(count, (side, time))| *count += u16::from(side.misses(pick, time)));
        }
    }

    /// For each probe, maximal cliques that grow greedily by the nodes that were absent most. A node's
    /// absence counts towards one clique only.
    pub(super) fn violated(&self, pairs: &Pairs, rng: &mut Rng) -> Vec<Clique> {
        let (mut cliques, mut candidates, mut members) = (Vec::new(), Vec::new(), Vec::new());
        let mut marks = vec![false; self.misses.len()];
        for (probe, &(side, time)) in self.probes.iter().enumerate() {
            let mut weights: Vec<u16> = self.misses.iter().map(|misses| misses[probe]).collect();
            let mut seeds: Vec<NodeId> =
                (0..).zip(&weights).filter(|(_, weight)| **weight > 0).map(|seed| seed.0).collect();
            rng.shuffle(&mut seeds);
            for seed in seeds {
                if weights[seed as usize] == 0 {
                    continue;
                }
                candidates.clear();
                append_chosen(&mut candidates, pairs.ranges[seed as usize].len(), pairs.bonds(seed, side, time));
                members.clear();
                members.push(seed);
                // An odd factor shuffles the ids, and so breaks ties at random.
                let (shuffle, mut missed) = (rng.u32(..) | 1, u32::from(weights[seed as usize]));
                let rank =
                    |node: NodeId| u64::from(weights[node as usize]) << 32 | u64::from(node.wrapping_mul(shuffle));
                let is_violated = |missed: u32| missed as f32 >= LEAST_VIOLATION * f32::from(self.rounds);
                while let Some(next) = candidates.iter().copied().max_by_key(|&node| rank(node))
                    && (weights[next as usize] > 0 || is_violated(missed))
                {
                    members.push(next);
                    missed += u32::from(weights[next as usize]);
                    pairs.keep_bound(&mut candidates, next, (side, time), &mut marks);
                }
                if is_violated(missed) && members.len() >= 3 {
                    let absent = missed as f32 / f32::from(self.rounds);
                    let mut clique = Clique { side, time, members: members[..].into(), price: 0.0, absent, scale: 0.0 };
                    pairs.fit(&mut clique);
                    members.iter().for_each(|&node| weights[node as usize] = 0);
                    cliques.push(clique);
                }
                weights[seed as usize] = 0;
            }
        }
        cliques
    }
}
