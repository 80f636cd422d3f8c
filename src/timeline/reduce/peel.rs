//! The preprocessing of section 2.1.
//!
//! Takes an instance; gives instants that cover its easy contacts at no cost, and the contacts that
//! remain, whose optimum is that of the whole under either objective. Linear, but for sorting.

use super::components::components;
use crate::store::NodeId;
use crate::timeline::instance::{Contact, Instance, Interval};

pub(crate) struct Reduced {
    /// Empty for every node that has a remaining contact.
    pub(crate) intervals: Vec<Interval>,
    pub(crate) remaining: Vec<Contact>,
}

pub(crate) fn reduce(instance: &Instance) -> Reduced {
    let mut peeler = Peeler {
        instance,
        intervals: vec![Interval::EMPTY; instance.rows.len()],
        covered: vec![false; instance.contacts.len()],
        degrees: instance.rows.iter().map(|row| row.len() as u32).collect(),
        open: instance.rows.iter().map(|row| 0..row.len()).collect(),
    };
    instance.nodes().for_each(|(node, _)| peeler.peel(vec![node]));
    peeler.open_cycles();
    Reduced { remaining: peeler.remaining().collect(), intervals: peeler.intervals }
}

struct Peeler<'a> {
    instance: &'a Instance,
    intervals: Vec<Interval>,
    covered: Vec<bool>,
    /// Uncovered contacts at each node.
    degrees: Vec<u32>,
    /// The part of each row outside which all is covered.
    open: Vec<std::ops::Range<usize>>,
}

impl Peeler<'_> {
    fn remaining(&self) -> impl Iterator<Item = Contact> {
        self.instance.contacts.iter().zip(&self.covered).filter(|(_, covered)| !**covered).map(|(contact, _)| *contact)
    }

    /// From the node's first uncovered contact to its last.
    fn uncovered_range(&mut self, node: NodeId) -> Interval {
        let (row, open) = (&self.instance.rows[node as usize], &mut self.open[node as usize]);
        let is_open = |&at: &usize| !self.covered[row[at].contact as usize];
        let Some((first, last)) = open.clone().find(is_open).zip(open.clone().rfind(is_open)) else {
            *open = 0..0;
            return Interval::EMPTY;
        };
        *open = first..last + 1;
        Interval { start: row[first].time, end: row[last].time }
    }

    /// Phase 1. The paper takes a node with one contact; several at one time are just as free.
    fn peel(&mut self, mut pending: Vec<NodeId>) {
        while let Some(node) = pending.pop() {
            let range = self.uncovered_range(node);
            if range.start == range.end {
                self.activate(node, range.start, &mut pending);
            }
        }
    }

    fn activate(&mut self, node: NodeId, time: i64, pending: &mut Vec<NodeId>) {
        self.intervals[node as usize] = Interval::instant(time);
        for incidence in self.instance.rows[node as usize].during(Interval::instant(time)) {
            if !std::mem::replace(&mut self.covered[incidence.contact as usize], true) {
                self.degrees[node as usize] -= 1;
                self.degrees[incidence.other as usize] -= 1;
                pending.push(incidence.other);
            }
        }
    }

    /// Phase 2, for which a pair that met twice is a cycle too. Once a node of a cycle takes one of
    /// its contacts, phase 1 goes round the rest, and ends with the node's other contact.
    fn open_cycles(&mut self) {
        let components = components(self.degrees.len(), self.remaining());
        let mut is_cycle = vec![true; self.degrees.len()];
        for (&component, &degree) in components.iter().zip(&self.degrees) {
            is_cycle[component as usize] &= degree == 2;
        }
        for node in (0..).zip(is_cycle).filter(|&(node, cycle)| cycle && components[node as usize] == node).map(|c| c.0)
        {
            let (time, mut pending) = (self.uncovered_range(node).start, Vec::new());
            self.activate(node, time, &mut pending);
            self.open[node as usize] = 0..0;
            self.peel(pending);
        }
    }
}
