//! The kernel of section 4.2, with lifting.
//!
//! Takes a reduced instance and a span `k`. Each chain of nodes with two contacts shrinks to two
//! nodes (Algorithm 2), and each gap in time that is longer than `k` to a tick more than `k`. An
//! optimum of at most `k` is kept, and a greater one stays above `k`. O(m log m) for m contacts.

use super::components::Component;
use crate::store::NodeId;
use crate::time::Time;
use crate::timeline::instance::{Contact, Incidence, Instance, Interval, Timeline, Total};

/// Has `solve` work on the kernel of a connected, reduced instance, and lifts its answer.
pub(crate) fn solve_on_kernel(instance: &Instance, span: Total, solve: impl FnOnce(&Instance) -> Timeline) -> Timeline {
    let kernelization = Kernelization::new(instance, span);
    let (mut intervals, mut bound) = (vec![Interval::EMPTY; instance.rows.len()], 0);
    if let Some(component) = Component::split(intervals.len(), kernelization.contacts.clone()).pop() {
        let solved = solve(&component.instance);
        component.place(&solved.intervals, &mut intervals);
        bound = solved.bound;
    }
    kernelization.lift(&mut intervals);
    Timeline { intervals, bound }
}

/// The number of contacts in the kernel of a reduced instance.
pub(crate) fn size(instance: &Instance) -> usize {
    Kernelization::new(instance, Total::MAX).contacts.len()
}

/// A path of nodes with two contacts each, between two nodes that have more.
#[derive(Debug)]
struct Chain {
    /// The two anchors, and the inner nodes between them.
    nodes: Vec<NodeId>,
    /// When each node meets the next.
    times: Vec<i64>,
}

impl Chain {
    /// Follows `incidence` from `anchor`, marking the contacts on the way.
    fn follow(instance: &Instance, anchor: NodeId, mut incidence: Incidence, seen: &mut [bool]) -> Self {
        let mut chain = Self { nodes: vec![anchor], times: Vec::new() };
        loop {
            seen[incidence.contact as usize] = true;
            chain.nodes.push(incidence.other);
            chain.times.push(incidence.time);
            match *instance.rows[incidence.other as usize] {
                [first, second] => incidence = if first.contact == incidence.contact { second } else { first },
                _ => return chain,
            }
        }
    }

    /// If the anchors cover neither end, one inner node must take both its contacts: the least span
    /// for that, and the node's position.
    fn cheapest(&self) -> (i64, usize) {
        self.times.windows(2).map(|pair| (pair[0] - pair[1]).abs()).zip(1..).min().unwrap_or_default()
    }

    /// Three contacts that cost the same as the chain, unless it is short or no time is left for them.
    fn shortcut(&self) -> Option<[Contact; 3]> {
        let [from, first, _, .., last, to] = self.nodes[..] else { return None };
        let (enters, leaves, (cost, _)) = (self.times[0], self.times[self.times.len() - 1], self.cheapest());
        let middles = [enters.max(leaves).checked_add(cost), enters.min(leaves).checked_sub(cost)];
        let middle = middles.into_iter().flatten().find_map(Time::from_micros)?.as_micros();
        Some([Contact::new(enters, from, first), Contact::new(middle, first, last), Contact::new(leaves, last, to)])
    }

    fn contacts(&self) -> impl Iterator<Item = Contact> {
        self.nodes.windows(2).zip(&self.times).map(|(ends, &time)| Contact::new(time, ends[0], ends[1]))
    }

    /// Gives each inner node the contact on its side away from the one node that needs none or takes two.
    fn lift(&self, intervals: &mut [Interval]) {
        let last = self.times.len();
        let covers = |at: usize, time: i64| intervals[self.nodes[at] as usize].contains(time);
        let pivot = match (covers(0, self.times[0]), covers(last, self.times[last - 1])) {
            (true, _) => 0,
            (_, true) => last,
            _ => self.cheapest().1,
        };
        for at in 1..last {
            let (before, after) = (self.times[at - 1], self.times[at]);
            intervals[self.nodes[at] as usize] = match at.cmp(&pivot) {
                std::cmp::Ordering::Less => Interval::instant(before),
                std::cmp::Ordering::Equal => Interval::instant(before).with(after),
                std::cmp::Ordering::Greater => Interval::instant(after),
            };
        }
    }
}

/// The kernel's contacts, under the instance's node ids, and the way back.
#[derive(Debug)]
pub(crate) struct Kernelization {
    pub(crate) contacts: Vec<Contact>,
    chains: Vec<Chain>,
    /// Each contact's time in the kernel, and before the gaps were closed. Ascending.
    clock: Vec<(i64, i64)>,
}

impl Kernelization {
    pub(crate) fn new(instance: &Instance, span: Total) -> Self {
        let (mut contacts, mut chains) = (Vec::new(), Vec::new());
        let mut seen = vec![false; instance.contacts.len()];
        for (anchor, row) in instance.nodes().filter(|(_, row)| row.len() != 2) {
            for &incidence in row.iter() {
                if seen[incidence.contact as usize] {
                    continue;
                }
                let chain = Chain::follow(instance, anchor, incidence, &mut seen);
                if let Some(shortcut) = chain.shortcut() {
                    contacts.extend(shortcut);
                    chains.push(chain);
                } else {
                    contacts.extend(chain.contacts());
                }
            }
        }
        contacts.sort_unstable();
        let tick = Total::from(instance.tick());
        let widest = i64::try_from((span / tick).saturating_add(1).saturating_mul(tick)).unwrap_or(i64::MAX);
        let mut clock: Vec<(i64, i64)> = Vec::with_capacity(contacts.len());
        for contact in &mut contacts {
            let time = contact.time;
            contact.time = clock.last().map_or(time, |&(closed, real)| closed + (time - real).min(widest));
            clock.push((contact.time, time));
        }
        Self { contacts, chains, clock }
    }

    /// Turns a cover of the kernel into one of the instance. Nodes outside both keep their intervals.
    pub(crate) fn lift(&self, intervals: &mut [Interval]) {
        let mut nodes: Vec<NodeId> = self.contacts.iter().flat_map(|contact| contact.ends).collect();
        nodes.sort_unstable();
        nodes.dedup();
        for node in nodes {
            let interval = &mut intervals[node as usize];
            let from = self.clock.partition_point(|&(closed, _)| closed < interval.start);
            let to = self.clock.partition_point(|&(closed, _)| closed <= interval.end);
            *interval =
                if from < to { Interval::between(self.clock[from].1, self.clock[to - 1].1) } else { Interval::EMPTY };
        }
        self.chains.iter().for_each(|chain| chain.lift(intervals));
    }
}
