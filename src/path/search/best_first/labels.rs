//! The walks that a pass has found, as a tree of labels, and which of them are worth going on with.

use hashbrown::{HashMap, HashSet};

use crate::path::reduce::Rank;

/// No label, or no node.
pub(super) const NONE: u32 = u32::MAX;

/// A walk from the source.
#[derive(Clone, Copy, Debug)]
pub(super) struct Label {
    pub(super) length: f64,
    pub(super) node: u32,
    pub(super) vector: u32,
    /// When it arrives.
    pub(super) time: Rank,
    /// The label of the walk without its last node.
    pub(super) parent: u32,
    /// The node before the last, if an arc leads back to it: a walk never turns on its heel.
    pub(super) behind: u32,
}

struct Entry {
    label: Label,
    /// The previous label of the same node and vector.
    rival: u32,
    /// Where its remembered nodes end; they start where the previous entry's end.
    memory_end: u32,
}

#[derive(Default)]
pub(super) struct Labels {
    entries: Vec<Entry>,
    memories: Vec<u32>,
    latest: HashMap<(u32, u32), u32>,
}

impl Labels {
    #[inline]
    pub(super) fn get(&self, id: u32) -> Label {
        self.entries[id as usize].label
    }

    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    /// The nodes that the walk may not return to, ascending.
    #[inline]
    pub(super) fn memory(&self, id: u32) -> &[u32] {
        let start = id.checked_sub(1).map_or(0, |previous| self.entries[previous as usize].memory_end);
        &self.memories[start as usize..self.entries[id as usize].memory_end as usize]
    }

    /// Counts what is in use, not what is reserved or how the hashes fell, so that answers repeat.
    pub(super) fn bytes(&self) -> usize {
        self.entries.len() * size_of::<Entry>()
            + self.memories.len() * size_of::<u32>()
            + self.latest.len() * 2 * size_of::<((u32, u32), u32)>()
    }

    pub(super) fn push(&mut self, label: Label, memory: &[u32]) -> u32 {
        let id = self.entries.len() as u32;
        let rival = self.latest.insert((label.node, label.vector), id).unwrap_or(NONE);
        self.memories.extend_from_slice(memory);
        self.entries.push(Entry { label, rival, memory_end: self.memories.len() as u32 });
        id
    }

    /// Whether every way on is open to another label that is no longer and no later. `id` is the label's own, or `NONE`.
    #[inline]
    pub(super) fn is_dominated(&self, id: u32, label: Label, memory: &[u32], steps: &mut usize) -> bool {
        let mut rival = self.latest.get(&(label.node, label.vector)).copied().unwrap_or(NONE);
        let is_remembered = |node: &u32| memory.binary_search(node).is_ok();
        // The one way on that all better labels so far lack.
        let mut lacking = None;
        while rival != NONE {
            *steps += 1;
            let Entry { label: other, rival: next, .. } = self.entries[rival as usize];
            let is_no_worse = other.length <= label.length && other.time <= label.time;
            if rival != id && is_no_worse && self.memory(rival).iter().all(is_remembered) {
                let lacks_nothing =
                    other.behind == NONE || other.behind == label.behind || is_remembered(&other.behind);
                if lacks_nothing || lacking.replace(other.behind).is_some_and(|node| node != other.behind) {
                    return true;
                }
            }
            rival = next;
        }
        false
    }

    /// Keeps a label that will not be extended from dominating others.
    pub(super) fn discard(&mut self, id: u32) {
        self.entries[id as usize].label.length = f64::INFINITY;
    }

    /// The label's nodes from the source on, and how many of them are repeats.
    pub(super) fn walk(&self, id: u32) -> (Vec<u32>, usize) {
        let parent = |label: &Label| (label.parent != NONE).then(|| self.get(label.parent));
        let mut walk: Vec<u32> = std::iter::successors(Some(self.get(id)), parent).map(|label| label.node).collect();
        walk.reverse();
        let repeats = walk.len() - walk.iter().collect::<HashSet<_>>().len();
        (walk, repeats)
    }
}
