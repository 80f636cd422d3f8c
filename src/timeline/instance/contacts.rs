//! Contacts as the solvers see them: in one list, and in a row for each node.
//!
//! Invariants: the list and every row are sorted by time, and a contact is in the rows of both ends.

use super::interval::Interval;
use super::intervals::Intervals;
use crate::store::{self, Graph, NodeId};

/// Two nodes at a time in microseconds. The smaller id comes first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Contact {
    pub(crate) time: i64,
    pub(crate) ends: [NodeId; 2],
}

impl Contact {
    pub(crate) fn new(time: i64, one: NodeId, other: NodeId) -> Self {
        Self { time, ends: [one.min(other), one.max(other)] }
    }

    pub(crate) fn is_covered(self, intervals: &[impl Intervals]) -> bool {
        self.ends.iter().any(|&end| intervals[end as usize].covers(self.time))
    }
}

impl From<store::Contact> for Contact {
    fn from(contact: store::Contact) -> Self {
        Self::new(contact.time.as_micros(), contact.src, contact.dst)
    }
}

/// A contact as one of its ends sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Incidence {
    pub(crate) time: i64,
    pub(crate) other: NodeId,
    /// The position in [`Instance::contacts`], or [`Self::UNLISTED`].
    pub(crate) contact: u32,
}

impl Incidence {
    /// Marks a contact that a live view added to the rows later.
    pub(crate) const UNLISTED: u32 = u32::MAX;
}

/// One node's incidences. Editing it near either end costs no more than the edit.
#[derive(Clone, Debug, Default)]
pub(crate) struct Row {
    incidences: Vec<Incidence>,
    /// So many at the front are gone.
    expired: usize,
}

impl std::ops::Deref for Row {
    type Target = [Incidence];

    #[inline]
    fn deref(&self) -> &[Incidence] {
        &self.incidences[self.expired..]
    }
}

impl Row {
    /// From the first incidence to the last.
    pub(crate) fn range(&self) -> Interval {
        self.first().zip(self.last()).map_or(Interval::EMPTY, |(first, last)| Interval::between(first.time, last.time))
    }

    /// The positions of the incidences in the interval.
    #[inline]
    pub(crate) fn positions(&self, interval: Interval) -> std::ops::Range<usize> {
        let from = self.partition_point(|incidence| incidence.time < interval.start);
        from..from + self[from..].partition_point(|incidence| incidence.time <= interval.end)
    }

    #[inline]
    pub(crate) fn during(&self, interval: Interval) -> &[Incidence] {
        &self[self.positions(interval)]
    }

    /// The incidences in `interval` that come before `hole`, and those that come after it.
    #[inline]
    pub(crate) fn around(&self, interval: Interval, hole: Interval) -> [&[Incidence]; 2] {
        if hole.is_empty() {
            return [self.during(interval), &[]];
        }
        let part = |start, end| if start <= end { self.during(Interval { start, end }) } else { &[] };
        [
            part(interval.start, interval.end.min(hole.start.saturating_sub(1))),
            part(interval.start.max(hole.end.saturating_add(1)), interval.end),
        ]
    }

    /// Adds incidences, given in order.
    pub(crate) fn insert(&mut self, added: impl Iterator<Item = Incidence>) {
        let old_length = self.incidences.len();
        self.incidences.extend(added);
        if let Some(&first) = self.incidences.get(old_length) {
            let in_place = self.incidences[self.expired..old_length].partition_point(|&incidence| incidence <= first);
            self.incidences[self.expired + in_place..].sort();
        }
    }

    /// Takes out one incidence of the same time and partner for each of `removed`, given in order.
    pub(crate) fn remove(&mut self, removed: impl Iterator<Item = Incidence>, mut taken: impl FnMut(Incidence)) {
        let key = |incidence: &Incidence| (incidence.time, incidence.other);
        let mut removed = removed.peekable();
        while let Some(&first) = self.first()
            && removed.next_if(|gone| key(gone) == key(&first)).is_some()
        {
            taken(first);
            self.expired += 1;
        }
        if let Some(next) = removed.peek() {
            let from = self.expired + self.partition_point(|incidence| key(incidence) < key(next));
            let is_gone = |incidence: &mut Incidence| removed.next_if(|gone| key(gone) == key(incidence)).is_some();
            self.incidences.extract_if(from.., is_gone).for_each(taken);
        }
        if self.expired > self.len() {
            *self = Self { incidences: self.to_vec(), expired: 0 };
        }
    }
}

/// The contacts among the nodes `0..rows.len()`.
#[derive(Clone, Debug, Default)]
pub(crate) struct Instance {
    pub(crate) contacts: Vec<Contact>,
    pub(crate) rows: Vec<Row>,
}

impl Instance {
    pub(crate) fn new(nodes: usize, mut contacts: Vec<Contact>) -> Self {
        contacts.sort_unstable();
        let mut degrees = vec![0; nodes];
        contacts.iter().flat_map(|contact| contact.ends).for_each(|end| degrees[end as usize] += 1);
        let mut rows: Vec<Row> =
            degrees.into_iter().map(|degree| Row { incidences: Vec::with_capacity(degree), expired: 0 }).collect();
        for (&Contact { time, ends: [one, other] }, contact) in contacts.iter().zip(0..) {
            rows[one as usize].incidences.push(Incidence { time, other, contact });
            rows[other as usize].incidences.push(Incidence { time, other: one, contact });
        }
        Self { contacts, rows }
    }

    /// The graph's contacts under its own node ids. Parallel edges at one time count once.
    pub(crate) fn of(graph: &Graph) -> Self {
        let mut contacts: Vec<Contact> = graph.contacts().map(Contact::from).collect();
        contacts.sort_unstable();
        contacts.dedup();
        Self::new(graph.node_bound(), contacts)
    }

    /// Each node with its row.
    pub(crate) fn nodes(&self) -> impl Iterator<Item = (NodeId, &Row)> {
        (0..).zip(&self.rows)
    }

    /// The greatest unit that divides every difference of times, and so the span of a best cover.
    pub(crate) fn tick(&self) -> i64 {
        let gaps = self.contacts.windows(2).map(|pair| pair[1].time - pair[0].time);
        let divisor = gaps.fold(0, |mut divisor, mut rest| {
            while rest != 0 {
                (divisor, rest) = (rest, divisor % rest);
            }
            divisor
        });
        divisor.max(1)
    }
}
