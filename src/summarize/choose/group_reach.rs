//! How many of each group a changing set of rows reaches, for `--even-reach`.

use std::sync::Arc;

use foldhash::HashMap;

use crate::store::NodeId;
use crate::summarize::instance::{Audience, Instance, Lists};
use crate::summarize::mine::Pool;

/// In the score, the least share counts 1. The other shares up to the aim count a little, so that a step
/// that helps one of several worst-off groups is a gain, and so does the total.
const NEARLY_LEAST: f64 = 0.2;
const TOTAL: f64 = 0.1;

#[derive(Clone)]
pub(crate) struct GroupReach {
    /// For each row its distinct listeners, numbered from 0.
    listeners: Arc<Lists>,
    /// For each listener its group, or one past the groups, and how many rows of the set it hears.
    heard: Vec<(u32, u32)>,
    reached: Vec<usize>,
    /// Each group that can be reached at all, with the number of its members that count.
    sizes: Vec<(usize, f64)>,
    pub(crate) total: usize,
    /// The least share that is known to be possible.
    pub(crate) aim: f64,
}

impl GroupReach {
    /// For the empty set.
    pub(crate) fn new(instance: Instance, pool: &Pool) -> Self {
        let Instance { graph, groups, options, .. } = instance;
        let (audience, count) = (Audience::new(graph, options), groups.names.len());
        let (mut numbers, mut heard, mut listeners) = (HashMap::<NodeId, u32>::default(), Vec::new(), Lists::default());
        for row in &pool.rows {
            let number = |node| {
                *numbers.entry(node).or_insert_with(|| {
                    heard.push((groups.of(node).unwrap_or(count) as u32, 0));
                    heard.len() as u32 - 1
                })
            };
            let mut own: Vec<u32> = audience.of(graph, row.node).map(number).collect();
            own.sort_unstable();
            own.dedup();
            listeners.push(own);
        }
        // A group that nobody can reach would hold the least share at 0, and leave the others uneven.
        let is_reachable = |group: usize| heard.iter().any(|&(own, _)| own as usize == group);
        let sizes = (0..count).filter(|&group| is_reachable(group)).map(|group| (group, groups.sizes[group] as f64));
        Self {
            sizes: sizes.collect(),
            listeners: Arc::new(listeners),
            heard,
            reached: vec![0; count + 1],
            total: 0,
            aim: 1.0,
        }
    }

    /// Gives the work done.
    pub(crate) fn set(&mut self, row: u32, enters: bool) -> u64 {
        let (listeners, step) = (self.listeners.get(row as usize), if enters { 1 } else { -1 });
        for &listener in listeners {
            let (group, times) = &mut self.heard[listener as usize];
            *times = times.wrapping_add_signed(step);
            if *times == u32::from(enters) {
                self.reached[*group as usize] = self.reached[*group as usize].wrapping_add_signed(step as isize);
                self.total = self.total.wrapping_add_signed(step as isize);
            }
        }
        (2 * listeners.len() + self.sizes.len()) as u64
    }

    fn shares(&self) -> impl Iterator<Item = f64> {
        self.sizes.iter().map(|&(group, size)| self.reached[group] as f64 / size)
    }

    pub(crate) fn least_share(&self) -> f64 {
        self.shares().fold(1.0, f64::min)
    }

    /// How many more nodes must be reached for every group to be above this share.
    pub(crate) fn deficit(&self, share: f64) -> f64 {
        let needed = |size: f64| ((share * size + 1e-9).floor() + 1.0).min(size);
        self.sizes.iter().map(|&(group, size)| (needed(size) - self.reached[group] as f64).max(0.0)).sum()
    }

    /// One number for both aims, in nodes.
    pub(crate) fn score(&self) -> f64 {
        let capped = self.shares().map(|share| share.min(self.aim)).sum::<f64>() / self.sizes.len().max(1) as f64;
        let everyone: f64 = self.sizes.iter().map(|&(_, size)| size).sum();
        everyone * (self.least_share() + NEARLY_LEAST * capped) + TOTAL * self.total as f64
    }
}
