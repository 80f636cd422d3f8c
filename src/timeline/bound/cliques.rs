//! Clique inequalities, which hold where each node has one interval.
//!
//! Of some nodes that all meet one another at a time or later, at most one can have ended before it.
//! Likewise, at most one can start after a time by which they have all met. The linear program knows
//! this only of pairs, so on dense data it keeps every node half present. Violated cliques are found
//! greedily, a few times at once, from where the relaxation has lately put the intervals.

use fastrand::Rng;

use crate::store::NodeId;
use crate::timeline::instance::{Instance, Interval, Row};

/// So many times are probed at once. More find cliques sooner, and each costs a pass over the pairs.
const PROBES: usize = 8;
/// A clique is taken if its absentees add up to this. Nearer 1, the pool fills with cliques that gain nothing.
const LEAST_VIOLATION: f32 = 1.25;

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
}

/// At most one member misses the time.
#[derive(Clone, Debug)]
pub(crate) struct Clique {
    pub(super) side: Side,
    pub(super) time: i64,
    pub(super) members: Vec<NodeId>,
    pub(super) price: f64,
    /// How many members have missed it of late.
    pub(super) absent: f32,
}

/// A node's neighbour, with the positions of their first and last contact.
#[derive(Clone, Copy)]
struct Pair {
    other: NodeId,
    contacts: [u32; 2],
}

/// Who has met whom.
pub(super) struct Pairs<'a> {
    instance: &'a Instance,
    /// For each node, in order of neighbour.
    lists: Vec<Vec<Pair>>,
}

impl<'a> Pairs<'a> {
    pub(super) fn new(instance: &'a Instance) -> Self {
        let list = |row: &Row| {
            let mut pairs: Vec<_> =
                row.iter().map(|met| Pair { other: met.other, contacts: [met.contact; 2] }).collect();
            pairs.sort_unstable_by_key(|pair| (pair.other, pair.contacts[0]));
            let neighbours = pairs.chunk_by(|one, other| one.other == other.other);
            neighbours
                .map(|all| Pair { contacts: [all[0].contacts[0], all[all.len() - 1].contacts[1]], ..all[0] })
                .collect()
        };
        Self { instance, lists: instance.rows.iter().map(list).collect() }
    }

    fn time(&self, contact: u32) -> i64 {
        self.instance.contacts[contact as usize].time
    }

    /// The first or last contact of two nodes.
    fn witness(&self, one: NodeId, other: NodeId, side: Side) -> Option<u32> {
        let list = self.lists.get(one as usize)?;
        Some(list[list.binary_search_by_key(&other, |pair| pair.other).ok()?].contacts[side as usize])
    }

    /// A contact for each two members, on which the clique's inequality rests.
    pub(super) fn witnesses(&self, clique: &Clique) -> impl Iterator<Item = u32> {
        let (members, side) = (&clique.members, clique.side);
        (1..members.len())
            .flat_map(move |at| members[..at].iter().filter_map(move |&one| self.witness(one, members[at], side)))
    }

    /// Drops members until all have met, and sets the strongest time that holds. Says whether three are left.
    pub(super) fn fit(&self, clique: &mut Clique) -> bool {
        for node in std::mem::take(&mut clique.members) {
            if clique.members.iter().all(|&member| self.witness(member, node, clique.side).is_some()) {
                clique.members.push(node);
            }
        }
        let times = self.witnesses(clique).map(|contact| self.time(contact));
        clique.time = if clique.side == Side::Start { times.max() } else { times.min() }.unwrap_or_default();
        clique.members.len() >= 3
    }

    /// Whether the pair's contacts keep its two nodes from both missing the time.
    fn binds(&self, pair: Pair, side: Side, time: i64) -> bool {
        !side.misses(Interval::instant(self.time(pair.contacts[side as usize])), time)
    }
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
        let mut cliques = Vec::new();
        for (probe, &(side, time)) in self.probes.iter().enumerate() {
            let mut weights: Vec<u16> = self.misses.iter().map(|misses| misses[probe]).collect();
            let mut seeds: Vec<NodeId> =
                (0..).zip(&weights).filter(|(_, weight)| **weight > 0).map(|seed| seed.0).collect();
            rng.shuffle(&mut seeds);
            for seed in seeds {
                if weights[seed as usize] == 0 {
                    continue;
                }
                let neighbours = pairs.lists[seed as usize].iter().filter(|&&pair| pairs.binds(pair, side, time));
                let mut candidates: Vec<NodeId> = neighbours.map(|pair| pair.other).collect();
                if candidates.iter().all(|&other| weights[other as usize] == 0) {
                    continue;
                }
                rng.shuffle(&mut candidates);
                let mut members = vec![seed];
                while let Some(&next) = candidates.iter().max_by_key(|&&node| weights[node as usize]) {
                    members.push(next);
                    let contacts =
                        |other| pairs.witness(next, other, side).map(|contact| Pair { other, contacts: [contact; 2] });
                    candidates.retain(|&other| contacts(other).is_some_and(|pair| pairs.binds(pair, side, time)));
                }
                let absent =
                    members.iter().map(|&node| f32::from(weights[node as usize])).sum::<f32>() / f32::from(self.rounds);
                let mut clique = Clique { side, time, members, price: 0.0, absent };
                if absent >= LEAST_VIOLATION && pairs.fit(&mut clique) {
                    clique.members.iter().for_each(|&node| weights[node as usize] = 0);
                    cliques.push(clique);
                }
                weights[seed as usize] = 0;
            }
        }
        cliques
    }
}
