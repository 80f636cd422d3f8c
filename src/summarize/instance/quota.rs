//! How a selection stands against the bounds.
//!
//! Every group keeps its lower bound's worth of places, so the selections without overflow are those
//! that can be completed to a fair one. They form a matroid, and `admits` is the paper's ExtendableM.

use super::Instance;
use crate::problem::CountRange;

#[derive(Clone)]
pub(crate) struct Quota {
    bounds: Vec<CountRange>,
    size: usize,
    taken: Vec<usize>,
    /// Places that are filled within the upper bounds, or kept for the lower ones.
    reserved: usize,
    excess: usize,
    shortfall: usize,
}

impl Quota {
    /// For the selection of the included nodes alone. The bounds must be feasible.
    pub(crate) fn new(instance: Instance) -> Self {
        Self::with_bounds(instance, instance.groups.bounds.clone())
    }

    /// Only the size counts.
    pub(crate) fn unconstrained(instance: Instance) -> Self {
        Self::with_bounds(instance, vec![(0..=instance.options.size).into(); instance.groups.bounds.len()])
    }

    fn with_bounds(Instance { groups, options, .. }: Instance, bounds: Vec<CountRange>) -> Self {
        let (least, taken) = (bounds.iter().map(|bounds| bounds.lower).sum(), vec![0; bounds.len()]);
        let mut quota = Self { taken, bounds, size: options.size, reserved: least, excess: 0, shortfall: least };
        groups.included().filter_map(|node| groups.of(node)).for_each(|group| quota.add(group));
        quota
    }

    pub(crate) fn add(&mut self, group: usize) {
        match self.taken[group] {
            taken if taken < self.bounds[group].lower => self.shortfall -= 1,
            taken if taken < self.bounds[group].upper => self.reserved += 1,
            _ => self.excess += 1,
        }
        self.taken[group] += 1;
    }

    pub(crate) fn remove(&mut self, group: usize) {
        self.taken[group] -= 1;
        match self.taken[group] {
            taken if taken < self.bounds[group].lower => self.shortfall += 1,
            taken if taken < self.bounds[group].upper => self.reserved -= 1,
            _ => self.excess -= 1,
        }
    }

    pub(crate) fn is_short(&self, group: usize) -> bool {
        self.taken[group] < self.bounds[group].lower
    }

    /// How many more nodes of the group fit.
    pub(crate) fn room(&self, group: usize) -> usize {
        let (CountRange { lower, upper }, taken) = (self.bounds[group], self.taken[group]);
        let places = lower.saturating_sub(taken) + self.size.saturating_sub(self.reserved);
        places.min(upper.saturating_sub(taken))
    }

    pub(crate) fn admits(&self, group: usize) -> bool {
        self.room(group) > 0
    }

    /// Whether a node of `group`, which is not admitted, would be if one of `other` went.
    pub(crate) fn admits_instead(&self, group: usize, other: usize) -> bool {
        let frees_a_place = self.taken[other] > self.bounds[other].lower;
        group == other || (frees_a_place && self.taken[group] < self.bounds[group].upper)
    }

    pub(crate) fn is_full(&self) -> bool {
        self.shortfall == 0 && self.reserved >= self.size
    }

    /// Whether the overflow falls if a node of the group goes.
    pub(crate) fn has_surplus(&self, group: usize) -> bool {
        let (CountRange { lower, upper }, taken) = (self.bounds[group], self.taken[group]);
        taken > upper || (taken > lower && self.reserved > self.size)
    }

    /// How many nodes must go before the selection can be fair.
    pub(crate) fn overflow(&self) -> usize {
        self.excess + self.reserved.saturating_sub(self.size)
    }

    /// How many nodes must come.
    pub(crate) fn shortfall(&self) -> usize {
        self.shortfall
    }
}
