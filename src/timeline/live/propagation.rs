//! Covering a contact by sliding intervals along, with no span above a limit.
//!
//! A node that must reach a time drops what is then beyond its limit, which its neighbours must reach
//! in turn. This is unit propagation on the 2-SAT formula of the longest span: every step is forced,
//! so failing at both ends of a contact proves that no cover keeps the limit.

use foldhash::HashMap;

use crate::store::NodeId;
use crate::timeline::cover::{Cover, LOOKUP_WORK};
use crate::timeline::instance::{Contact, Interval, Row};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Failure {
    Impossible,
    OutOfWork,
}

/// The longest that a node's span may become.
#[derive(Clone, Copy)]
pub(super) enum Limit {
    Micros(i64),
    /// No longer than it is.
    OwnSpan,
}

pub(super) struct Propagation<'a> {
    pub(super) rows: &'a [Row],
    pub(super) limit: Limit,
    /// The reading of [`Cover::work`] at which to give up.
    pub(super) deadline: u64,
}

impl Propagation<'_> {
    /// Covers the contact and uncovers no other. A failure changes nothing.
    pub(super) fn cover(&self, cover: &mut Cover, contact: Contact) -> Result<(), Failure> {
        if contact.is_covered(cover.intervals()) {
            return Ok(());
        }
        let mut ends = contact.ends;
        ends.sort_by_key(|&end| cover.of(end).with(contact.time).span());
        for end in ends {
            let checkpoint = cover.checkpoint();
            let Err(failure) = self.force(cover, end, contact.time) else { return Ok(()) };
            cover.undo(checkpoint);
            if failure == Failure::OutOfWork {
                return Err(failure);
            }
        }
        Err(Failure::Impossible)
    }

    /// Cuts the node's interval down to `limit`. A failure changes nothing.
    pub(super) fn shorten(&self, cover: &mut Cover, node: NodeId, limit: i64) -> Result<(), Failure> {
        let (checkpoint, old) = (cover.checkpoint(), *cover.of(node));
        let kept = Interval { start: old.end - limit, ..old };
        cover.set(node, kept);
        let [dropped, _] = self.rows[node as usize].around(old, kept);
        let contacts = dropped.iter().map(|incidence| Contact::new(incidence.time, node, incidence.other));
        contacts.into_iter().try_for_each(|contact| self.cover(cover, contact)).inspect_err(|_| cover.undo(checkpoint))
    }

    fn force(&self, cover: &mut Cover, node: NodeId, time: i64) -> Result<(), Failure> {
        // For each node met: its limit, and the times that it was forced to reach.
        let mut forced: HashMap<NodeId, (i64, Interval)> = HashMap::default();
        let mut pending = std::collections::VecDeque::from([(node, time)]);
        while let Some((node, time)) = pending.pop_front() {
            let old = *cover.of(node);
            if old.contains(time) {
                continue;
            }
            let own_limit = if let Limit::Micros(limit) = self.limit { limit } else { old.span() };
            let (limit, reached) = forced.entry(node).or_insert((own_limit, Interval::EMPTY));
            *reached = reached.with(time);
            if reached.span() > *limit {
                return Err(Failure::Impossible);
            }
            let new =
                old.within(Interval::between(time.saturating_sub(*limit), time.saturating_add(*limit))).with(time);
            cover.set(node, new);
            for dropped in self.rows[node as usize].around(old, new) {
                cover.work += LOOKUP_WORK + dropped.len() as u64;
                if cover.work > self.deadline {
                    return Err(Failure::OutOfWork);
                }
                let left = dropped.iter().filter(|incidence| cover.is_left(incidence));
                pending.extend(left.map(|incidence| (incidence.other, incidence.time)));
            }
        }
        Ok(())
    }
}
