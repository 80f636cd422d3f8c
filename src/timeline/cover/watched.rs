//! A cover with one interval a node, laid out for millions of small edits.
//!
//! Each end of an interval lies on a contact that the other node leaves to it, and watches that node, as a
//! clause watches a literal. So a node that grows finds the ends that can shrink without scanning its row.
//!
//! Invariants: every contact is covered after each edit. After a commit, every interval is trimmed and
//! the watches are current; in between, stale watches only miss a saving.

use crate::store::NodeId;
use crate::timeline::instance::{Interval, Total, TwinRows};

/// Handing a contact over, trimming an end or moving a watch costs about as much as passing so many incidences.
const EDIT_WORK: u64 = 8;

/// The start or the end of a node's interval.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct End(u32);

impl End {
    #[inline]
    pub(crate) fn new(node: NodeId, is_last: bool) -> Self {
        Self(2 * node + u32::from(is_last))
    }

    #[inline]
    pub(crate) fn node(self) -> NodeId {
        self.0 / 2
    }

    #[inline]
    pub(crate) fn opposite(self) -> Self {
        Self(self.0 ^ 1)
    }

    #[inline]
    fn side(self) -> usize {
        self.0 as usize % 2
    }
}

/// An interval, with the position of an incidence at each of its ends.
#[derive(Clone, Copy)]
struct Placed {
    times: [i64; 2],
    positions: [u32; 2],
}

impl Placed {
    const EMPTY: Self = Self { times: [Interval::EMPTY.start, Interval::EMPTY.end], positions: [0; 2] };

    #[inline]
    fn interval(self) -> Interval {
        Interval { start: self.times[0], end: self.times[1] }
    }
}

#[derive(Clone, Copy)]
struct Watch {
    time: i64,
    end: End,
}

/// A state to which [`WatchedCover::undo`] can return, until the next commit.
#[derive(Clone, Copy)]
pub(crate) struct Checkpoint {
    edits: usize,
    pub(crate) total: Total,
}

pub(crate) struct WatchedCover<'a> {
    pub(crate) rows: &'a TwinRows,
    placed: Vec<Placed>,
    total: Total,
    /// For each node, the ends that watch it.
    watches: Vec<Vec<Watch>>,
    /// For each end, the node that it watches and its place in that node's list.
    watching: Vec<Option<(NodeId, u32)>>,
    /// What each edit since the last commit replaced.
    trail: Vec<(NodeId, Placed)>,
    /// The measure of effort, in incidences looked at.
    pub(crate) work: u64,
}

impl<'a> WatchedCover<'a> {
    /// The intervals must cover every contact.
    pub(crate) fn new(rows: &'a TwinRows, intervals: &[Interval]) -> Self {
        let place = |(node, &interval)| match rows.positions(node, interval) {
            held if held.is_empty() => Placed::EMPTY,
            held => {
                let positions = [held.start, held.end - 1];
                Placed { times: positions.map(|at| rows.incidences[at as usize].time), positions }
            }
        };
        let placed: Vec<Placed> = (0..).zip(intervals).map(place).collect();
        let mut cover = Self {
            rows,
            total: placed.iter().map(|own| Total::from(own.interval().span())).sum(),
            watches: vec![Vec::new(); placed.len()],
            watching: vec![None; 2 * placed.len()],
            trail: Vec::new(),
            work: 0,
            placed,
        };
        (0..2 * intervals.len() as u32).for_each(|end| cover.settle(End(end)));
        cover.commit();
        cover
    }

    #[inline]
    pub(crate) fn of(&self, node: NodeId) -> Interval {
        self.placed[node as usize].interval()
    }

    pub(crate) fn intervals(&self) -> Vec<Interval> {
        self.placed.iter().map(|own| own.interval()).collect()
    }

    #[inline]
    pub(crate) fn checkpoint(&self) -> Checkpoint {
        Checkpoint { edits: self.trail.len(), total: self.total }
    }

    #[inline]
    pub(crate) fn undo(&mut self, checkpoint: Checkpoint) {
        for (node, old) in self.trail.drain(checkpoint.edits..).rev() {
            self.placed[node as usize] = old;
        }
        self.total = checkpoint.total;
    }

    pub(crate) fn commit(&mut self) {
        while let Some((node, _)) = self.trail.pop() {
            self.settle(End::new(node, false));
            self.settle(End::new(node, true));
        }
    }

    /// Has the other node cover the contact at this end of an interval, and trims the ends that this frees.
    /// Gives the end that the other node has moved there, or would have. The interval must not be empty.
    #[inline]
    pub(crate) fn hand_over(&mut self, end: End) -> End {
        let contact = self.rows.incidences[self.placed[end.node() as usize].positions[end.side()] as usize];
        let (taker, time) = (contact.other, contact.time);
        let mut grown = self.placed[taker as usize];
        let moved = End::new(taker, time > grown.times[1]);
        if time < grown.times[0] {
            (grown.times[0], grown.positions[0]) = (time, contact.twin);
        }
        if time > grown.times[1] {
            (grown.times[1], grown.positions[1]) = (time, contact.twin);
        }
        self.set(taker, grown);
        self.trim(end);
        let watchers = self.watches[taker as usize].len();
        self.work += EDIT_WORK + watchers as u64;
        for at in 0..watchers {
            let watch = self.watches[taker as usize][at];
            if grown.interval().contains(watch.time)
                && self.placed[watch.end.node() as usize].times[watch.end.side()] == watch.time
            {
                self.trim(watch.end);
            }
        }
        moved
    }

    #[inline]
    fn set(&mut self, node: NodeId, new: Placed) {
        let old = std::mem::replace(&mut self.placed[node as usize], new);
        self.total += Total::from(new.interval().span() - old.interval().span());
        self.trail.push((node, old));
    }

    /// Moves the end of an interval that is not empty inwards, to the first contact that no one else covers.
    #[inline]
    fn trim(&mut self, end: End) {
        let (incidences, side) = (&self.rows.incidences[..], end.side());
        let mut own = self.placed[end.node() as usize];
        let inwards = 1 - 2 * side as isize;
        let mut at = own.positions[side] as usize;
        while incidences[at.wrapping_add_signed(-inwards)].time == own.times[side] {
            at = at.wrapping_add_signed(-inwards);
        }
        let from = at;
        while own.interval().contains(incidences[at].time) & self.of(incidences[at].other).contains(incidences[at].time)
        {
            at = at.wrapping_add_signed(inwards);
        }
        self.work += EDIT_WORK + (from.abs_diff(at) + from.abs_diff(own.positions[side] as usize)) as u64;
        if own.interval().contains(incidences[at].time) {
            (own.times[side], own.positions[side]) = (incidences[at].time, at as u32);
        } else {
            own = Placed::EMPTY;
        }
        self.set(end.node(), own);
    }

    /// Trims the end if need be, and has it watch the node that leaves it its contact.
    fn settle(&mut self, end: End) {
        let contact = |cover: &Self| {
            let own = cover.placed[end.node() as usize];
            (!own.interval().is_empty()).then(|| cover.rows.incidences[own.positions[end.side()] as usize])
        };
        if contact(self).is_some_and(|contact| self.of(contact.other).contains(contact.time)) {
            self.trim(end);
        }
        self.work += 2;
        let contact = contact(self);
        if let Some((watched, at)) = self.watching[end.0 as usize] {
            let watches = &mut self.watches[watched as usize];
            if let Some(contact) = contact.filter(|contact| contact.other == watched) {
                watches[at as usize].time = contact.time;
                return;
            }
            watches.swap_remove(at as usize);
            if let Some(moved) = watches.get(at as usize) {
                self.watching[moved.end.0 as usize] = Some((watched, at));
            }
        }
        self.work += EDIT_WORK;
        self.watching[end.0 as usize] = contact.map(|contact| {
            let watches = &mut self.watches[contact.other as usize];
            watches.push(Watch { time: contact.time, end });
            (contact.other, watches.len() as u32 - 1)
        });
    }
}
