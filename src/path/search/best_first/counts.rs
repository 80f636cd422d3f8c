//! The count vectors that a pass has met, each stored once and reduced to what the rules can see.
//!
//! A vector includes the dominators from the start, so reaching one adds nothing to it.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;
use hashbrown::HashTable;

use super::heuristic::{Deficit, Heuristic};

/// In the table of successors, one that is not worked out yet.
const UNSEEN: u32 = u32::MAX;
/// In the table of successors, counts that can never become fair.
const HOPELESS: u32 = u32::MAX - 1;
/// The steps that working out a successor takes, for each group.
const STEPS_PER_GROUP: usize = 2;

pub(super) struct CountVectors<'a> {
    heuristic: &'a Heuristic<'a>,
    width: usize,
    counts: Vec<usize>,
    successors: Vec<u32>,
    deficits: Vec<Deficit>,
    index: HashTable<u32>,
}

impl<'a> CountVectors<'a> {
    pub(super) fn new(heuristic: &'a Heuristic<'a>) -> Self {
        let width = heuristic.rules.group_count();
        Self {
            heuristic,
            width,
            counts: Vec::new(),
            successors: Vec::new(),
            deficits: Vec::new(),
            index: HashTable::new(),
        }
    }

    #[inline]
    pub(super) fn deficit(&self, vector: u32) -> Deficit {
        self.deficits[vector as usize]
    }

    pub(super) fn bytes(&self) -> usize {
        self.counts.len() * (size_of::<usize>() + size_of::<u32>())
            + self.deficits.len() * size_of::<Deficit>()
            + self.index.len() * 2 * size_of::<u32>()
    }

    /// The vector with one more node of the group, unless that can never become fair.
    #[inline]
    pub(super) fn add(&mut self, vector: u32, group: usize, steps: &mut usize) -> Option<u32> {
        let start = vector as usize * self.width;
        if self.successors[start + group] == UNSEEN {
            let mut counts = self.counts[start..start + self.width].to_vec();
            counts[group] += 1;
            self.successors[start + group] = self.intern(counts).unwrap_or(HOPELESS);
            *steps += STEPS_PER_GROUP * self.width;
        }
        Some(self.successors[start + group]).filter(|&next| next != HOPELESS)
    }

    pub(super) fn intern(&mut self, mut counts: Vec<usize>) -> Option<u32> {
        self.reduce(&mut counts);
        let hash = |counts: &[usize]| FixedState::default().hash_one(counts);
        let stored = |vector: u32| &self.counts[vector as usize * self.width..][..self.width];
        if let Some(&vector) = self.index.find(hash(&counts), |&vector| stored(vector) == counts) {
            return Some(vector);
        }
        let vector = self.deficits.len() as u32;
        self.deficits.push(self.heuristic.deficit(&counts)?);
        self.index.insert_unique(hash(&counts), vector, |&vector| hash(stored(vector)));
        self.counts.extend(counts);
        self.successors.resize(self.counts.len(), UNSEEN);
        Some(vector)
    }

    /// Makes equal what no way on can tell apart. Counts only ever go down here.
    fn reduce(&self, counts: &mut [usize]) {
        let Heuristic { rules, subgraph, .. } = self.heuristic;
        if rules.sees_only_differences() {
            let least = counts.iter().copied().min().unwrap_or(0);
            counts.iter_mut().for_each(|count| *count -= least);
        } else if !rules.compares_groups() {
            for (group, count) in counts.iter_mut().enumerate() {
                if rules.upper[group] >= subgraph.available[group] {
                    *count = rules.lower[group].min(*count);
                }
            }
        }
    }
}
