//! The utility of a changing set of rows, and each row's margin: what it would add if it is outside
//! the set, or what would be lost with it if it is inside. The included rows are always inside.

use std::sync::Arc;

use foldhash::HashMap;

use super::group_reach::GroupReach;
use crate::algo::lazy_greedy::LazyGreedy;
use crate::store::{Graph, NodeId};
use crate::summarize::Utility;
use crate::summarize::instance::{Instance, Lists, Measure, Quota, custom_value};
use crate::summarize::mine::Pool;

/// The work that a custom utility is taken to do for each node.
const CUSTOM_WORK: u64 = 30;

/// A utility that is not a sum over listeners. Its margins are estimates, as of the last call of `refresh`.
#[derive(Clone)]
enum Other<'a> {
    Custom(&'a dyn Utility, &'a Graph),
    Even(GroupReach),
}

#[derive(Clone)]
pub(crate) struct Gains<'a> {
    /// The part of a row's worth that it shares with no other row.
    pub(crate) own: Vec<f64>,
    /// For each row, the listeners that other rows have too.
    pub(crate) shared: Arc<Lists>,
    /// For each such listener, its rows.
    pub(crate) speakers: Arc<Lists>,
    /// For each such listener, how many of its rows are inside, and the exclusive or of those rows.
    pub(crate) heard: Vec<(u32, u32)>,
    inside: Vec<bool>,
    margins: Vec<f64>,
    value: f64,
    other: Option<Other<'a>>,
    pool: &'a Pool,
    included: Vec<bool>,
    pub(crate) work: u64,
}

impl<'a> Gains<'a> {
    /// In time linear in the rows' links.
    pub(crate) fn new(instance: Instance<'a>, pool: &'a Pool) -> Self {
        let custom = if let Measure::Custom(utility) = &pool.measure {
            Some(Other::Custom(&**utility, instance.graph))
        } else {
            None
        };
        Self::of(instance, pool, custom)
    }

    /// By the score of `reach`, which is that of the empty set.
    pub(crate) fn even(instance: Instance, pool: &'a Pool, reach: GroupReach) -> Self {
        Self::of(instance, pool, Some(Other::Even(reach)))
    }

    fn of(instance: Instance, pool: &'a Pool, other: Option<Other<'a>>) -> Self {
        let (own, shared, listeners) = if pool.measure.is_coverage() && other.is_none() {
            audiences(instance.graph, pool)
        } else {
            (pool.rows.iter().map(|row| pool.worth(row.node)).collect(), pool.rows.iter().map(|_| []).collect(), 0)
        };
        let mut gains = Self {
            margins: own.iter().enumerate().map(|(row, own)| own + shared.get(row).len() as f64).collect(),
            speakers: Arc::new(shared.transposed(listeners)),
            heard: vec![(0, 0); listeners],
            inside: vec![false; own.len()],
            included: pool.rows.iter().map(|row| instance.groups.is_included(row.node)).collect(),
            value: 0.0,
            work: 0,
            other,
            pool,
            own,
            shared: Arc::new(shared),
        };
        gains.assign([]);
        gains
    }

    /// The reach by group, if that is what counts.
    pub(crate) fn group_reach(&self) -> Option<&GroupReach> {
        if let Some(Other::Even(reach)) = &self.other { Some(reach) } else { None }
    }

    pub(crate) fn is_custom(&self) -> bool {
        matches!(self.other, Some(Other::Custom(..)))
    }

    /// Whether the margins are exact without `refresh`.
    pub(crate) fn has_exact_margins(&self) -> bool {
        self.other.is_none()
    }

    #[inline]
    pub(crate) fn margin(&self, row: u32) -> f64 {
        self.margins[row as usize]
    }

    pub(crate) fn contains(&self, row: u32) -> bool {
        self.inside[row as usize]
    }

    pub(crate) fn rows(&self) -> impl Iterator<Item = u32> {
        (0..self.inside.len() as u32).filter(|&row| self.contains(row))
    }

    /// The rows inside that may go.
    pub(crate) fn free_rows(&self) -> impl Iterator<Item = u32> {
        self.rows().filter(|&row| !self.included[row as usize])
    }

    /// What the set adds to the utility of the empty set.
    pub(crate) fn value(&mut self) -> f64 {
        match self.other {
            None => self.value,
            Some(Other::Even(ref reach)) => reach.score(),
            Some(Other::Custom(utility, graph)) => {
                let nodes = self.pool.nodes(self.rows());
                self.work += CUSTOM_WORK * nodes.len() as u64 + self.inside.len() as u64;
                custom_value(utility, graph, nodes.into_iter()) - utility.value(&[])
            }
        }
    }

    /// The exact margin.
    pub(crate) fn measure(&mut self, row: u32) -> f64 {
        if self.other.is_some() {
            let before = self.value();
            self.margins[row as usize] = self.difference(row, before);
        }
        self.margin(row)
    }

    /// Makes every margin exact.
    pub(crate) fn refresh(&mut self) {
        if self.other.is_some() {
            let before = self.value();
            self.margins = (0..self.inside.len() as u32).map(|row| self.difference(row, before)).collect();
        }
    }

    fn difference(&mut self, row: u32, before: f64) -> f64 {
        self.toggle(row);
        let after = self.value();
        self.toggle(row);
        (after - before).abs()
    }

    /// Puts the row in or takes it out.
    pub(crate) fn toggle(&mut self, row: u32) {
        self.inside[row as usize] ^= true;
        let enters = self.contains(row);
        if let Some(Other::Even(reach)) = &mut self.other {
            self.work += reach.set(row, enters);
        }
        let step = if enters { 1.0 } else { -1.0 };
        self.value += step * self.margin(row);
        for &listener in self.shared.get(row as usize) {
            let (count, rows) = self.heard[listener as usize];
            let (others, other_rows) = if enters { (count, rows) } else { (count - 1, rows ^ row) };
            self.heard[listener as usize] = (others + u32::from(enters), rows ^ row);
            if others == 0 {
                let speakers = self.speakers.get(listener as usize);
                speakers.iter().for_each(|&other| self.margins[other as usize] -= step);
                self.margins[row as usize] += step;
                self.work += speakers.len() as u64;
            } else if others == 1 {
                self.margins[other_rows as usize] -= step;
            }
        }
        self.work += 1 + 2 * self.shared.get(row as usize).len() as u64;
    }

    /// Makes the set these rows and the included ones.
    pub(crate) fn assign(&mut self, rows: impl IntoIterator<Item = u32>) {
        let mut wanted = self.included.clone();
        rows.into_iter().for_each(|row| wanted[row as usize] = true);
        for (row, wanted) in (0..).zip(wanted) {
            if self.contains(row) != wanted {
                self.toggle(row);
            }
        }
    }

    /// How the set stands against the bounds.
    pub(crate) fn quota(&self, instance: Instance) -> Quota {
        let mut quota = Quota::new(instance);
        self.free_rows().for_each(|row| quota.add(self.group(row)));
        quota
    }

    pub(crate) fn group(&self, row: u32) -> usize {
        self.pool.rows[row as usize].group
    }

    /// Adds rows greedily by margin and bonus: while they gain if `to_the_brim`, and else only to meet
    /// lower bounds. Gives the rows in order, with their gains.
    pub(crate) fn fill(&mut self, quota: &mut Quota, bonus: impl Fn(u32) -> f64, to_the_brim: bool) -> Vec<(u32, f64)> {
        let pool = self.pool;
        let outside = (0..self.inside.len() as u32).filter(|&row| !self.contains(row));
        let mut queue =
            LazyGreedy::new(outside.map(|row| (row, pool.worth(pool.rows[row as usize].node) + bonus(row))));
        let mut added = Vec::new();
        while let Some((row, _)) = queue.pop(|row| {
            let group = pool.rows[row as usize].group;
            let gain = (quota.is_short(group) || (to_the_brim && quota.admits(group))).then(|| self.measure(row))?;
            (gain > 0.0 || quota.is_short(group)).then(|| gain + bonus(row))
        }) {
            added.push((row, self.margin(row)));
            quota.add(pool.rows[row as usize].group);
            self.toggle(row);
        }
        added
    }
}

/// For a listener, the last row that it was met at and its number once it is shared.
type Sighting = (u32, u32);
const UNSEEN: Sighting = (u32::MAX, UNSHARED);
const UNSHARED: u32 = u32::MAX;

/// Each row's number of listeners of its own, its other listeners, and how many of those there are in all.
fn audiences(graph: &Graph, pool: &Pool) -> (Vec<f64>, Lists, usize) {
    let heard: usize = pool.rows.iter().map(|row| pool.worth(row.node) as usize).sum();
    // Where the listeners are nodes, a slot for each is faster than hashing, and no larger unless few are reached.
    let is_dense = matches!(pool.measure, Measure::Coverage(_)) && graph.node_bound() <= 2 * heard;
    let mut by_slot = vec![UNSEEN; if is_dense { graph.node_bound() } else { 0 }];
    let mut by_hash: HashMap<NodeId, Sighting> = HashMap::default();
    by_hash.reserve(if is_dense { 0 } else { heard });
    let mut own = vec![0.0; pool.rows.len()];
    let (mut lists, mut first_rows) = (Lists::default(), Vec::new());
    for (index, row) in (0..).zip(&pool.rows) {
        lists.push(pool.measure.listeners(graph, row.node).filter_map(|listener| {
            let sighting =
                if is_dense { &mut by_slot[listener as usize] } else { by_hash.entry(listener).or_insert(UNSEEN) };
            if *sighting == UNSEEN {
                own[index as usize] += 1.0;
                sighting.0 = index;
            }
            let (last, number) = sighting;
            if *last != index && *number == UNSHARED {
                own[*last as usize] -= 1.0;
                *number = first_rows.len() as u32;
                first_rows.push(*last);
            }
            (std::mem::replace(last, index) != index).then_some(*number)
        }));
    }
    let firsts = first_rows.iter().map(|&row| [row]).collect::<Lists>().transposed(own.len());
    let shared = (0..own.len()).map(|row| lists.get(row).iter().chain(firsts.get(row)).copied()).collect();
    (own, shared, first_rows.len())
}
