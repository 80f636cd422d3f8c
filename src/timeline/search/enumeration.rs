//! Branch and bound for several intervals a node, on small components.
//!
//! A branch gives one contact to one of its ends. A node's best intervals for the times that it was
//! given cost no less with more of them, so a partial assignment bounds all that complete it.

use crate::timeline::cover::cut;
use crate::timeline::instance::{Instance, IntervalList, Intervals, Timeline, Total};
use crate::timeline::options::Objective;

/// The search is as deep as there are contacts, and on more than these it seldom ends.
pub(crate) const MOST_CONTACTS: usize = 40;
/// A branch costs about as much as looking at so many incidences.
const BRANCH_WORK: u64 = 200;

/// Gives the optimum, or when the work runs out the best cover seen, with the bound that was known.
pub(crate) fn improve(
    instance: &Instance,
    objective: Objective,
    most: usize,
    known: Timeline<IntervalList>,
    work: u64,
) -> Timeline<IntervalList> {
    let (times, intervals) = (vec![Vec::new(); instance.rows.len()], vec![IntervalList::new(); instance.rows.len()]);
    let to_beat = objective.of(&known.intervals);
    let mut search =
        Search { instance, objective, most, times, intervals, to_beat, best: known, branches: work / BRANCH_WORK };
    search.assign(0, 0);
    Timeline { bound: if search.branches > 0 { search.to_beat } else { search.best.bound }, ..search.best }
}

struct Search<'a> {
    instance: &'a Instance,
    objective: Objective,
    most: usize,
    /// What each node was given, and its best intervals for that.
    times: Vec<Vec<i64>>,
    intervals: Vec<IntervalList>,
    to_beat: Total,
    best: Timeline<IntervalList>,
    /// So many may still be visited.
    branches: u64,
}

impl Search<'_> {
    /// Assigns the contacts from `next` on. Those before it cost `cost`.
    fn assign(&mut self, next: usize, cost: Total) {
        if cost.max(self.best.bound) >= self.to_beat || self.branches == 0 {
            return;
        }
        self.branches -= 1;
        let Some(&contact) = self.instance.contacts.get(next) else {
            (self.to_beat, self.best.intervals) = (cost, self.intervals.clone());
            return;
        };
        let ends = contact.ends.map(|end| end as usize);
        if ends.iter().any(|&end| self.times[end].last() == Some(&contact.time)) {
            return self.assign(next + 1, cost);
        }
        for end in ends {
            self.times[end].push(contact.time);
            let new = cut::best(&self.times[end], self.most, self.objective);
            let cost = match self.objective {
                Objective::Total => cost + Total::from(new.total() - self.intervals[end].total()),
                Objective::Max => cost.max(Total::from(new.longest())),
            };
            let old = std::mem::replace(&mut self.intervals[end], new);
            self.assign(next + 1, cost);
            self.intervals[end] = old;
            self.times[end].pop();
        }
    }
}
