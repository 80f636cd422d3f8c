//! The table that finds an edge's id by its hash.
//!
//! It is large, and every search misses the cache. With linear probing a
//! search reads one place in memory, where hashbrown reads two, and the table doubles in place.
//!
//! Invariant: no slot between an entry's home and the entry is vacant, and some slot is.

use super::{EdgeId, Table, prefetch, table};

const SMALLEST: usize = 16;
/// The table grows once more than so many quarters are in use, which trades memory against probe length.
const FULL_QUARTERS: usize = 3;

/// An entry keeps its hash, so that the table grows without visiting a record.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Entry {
    id: EdgeId,
    hash: u32,
}

const VACANT: Entry = Entry { id: EdgeId::MAX, hash: 0 };

#[derive(Clone, Debug)]
pub(super) struct EdgeIndex {
    /// A power of two of them, at most three quarters in use.
    slots: Table<Entry>,
    len: usize,
}

impl Default for EdgeIndex {
    fn default() -> Self {
        Self::with_capacity(0)
    }
}

impl EdgeIndex {
    pub(super) fn with_capacity(edges: usize) -> Self {
        let mut slots = table();
        slots.resize((edges / FULL_QUARTERS * 4 + 4).next_power_of_two().max(SMALLEST), VACANT);
        Self { slots, len: 0 }
    }

    /// Homes are in the order of the hashes, whatever the table's size.
    #[inline(always)]
    fn home(&self, hash: u32) -> usize {
        ((u64::from(hash) * self.slots.len() as u64) >> 32) as usize
    }

    #[inline(always)]
    fn after(&self, slot: usize) -> usize {
        (slot + 1) & (self.slots.len() - 1)
    }

    #[inline(always)]
    pub(super) fn prefetch(&self, hash: u32) {
        prefetch::item(&self.slots, self.home(hash));
        prefetch::item(&self.slots, self.home(hash) + 3);
    }

    /// The slot of the wanted entry, or else the vacant one that ends the search.
    #[inline(always)]
    fn search(&self, hash: u32, mut is_it: impl FnMut(EdgeId) -> bool) -> Result<usize, usize> {
        let mut slot = self.home(hash);
        loop {
            match self.slots[slot] {
                entry if entry.id == VACANT.id => return Err(slot),
                entry if entry.hash == hash && is_it(entry.id) => return Ok(slot),
                _ => slot = self.after(slot),
            }
        }
    }

    #[inline(always)]
    pub(super) fn find(&self, hash: u32, is_it: impl FnMut(EdgeId) -> bool) -> Option<EdgeId> {
        self.search(hash, is_it).ok().map(|slot| self.slots[slot].id)
    }

    #[inline(always)]
    pub(super) fn insert(&mut self, hash: u32, id: EdgeId) {
        self.place(Entry { id, hash });
        self.len += 1;
        if self.len > self.slots.len() / 4 * FULL_QUARTERS {
            self.double();
        }
    }

    #[inline(always)]
    fn place(&mut self, entry: Entry) {
        let (Ok(slot) | Err(slot)) = self.search(entry.hash, |_| false);
        self.slots[slot] = entry;
    }

    pub(super) fn remove(&mut self, hash: u32, id: EdgeId) {
        let Ok(mut gap) = self.search(hash, |other| other == id) else { return };
        let (mask, mut slot) = (self.slots.len() - 1, self.after(gap));
        while self.slots[slot] != VACANT {
            let from_home = slot.wrapping_sub(self.home(self.slots[slot].hash)) & mask;
            if from_home >= slot.wrapping_sub(gap) & mask {
                self.slots[gap] = self.slots[slot];
                gap = slot;
            }
            slot = self.after(slot);
        }
        self.slots[gap] = VACANT;
        self.len -= 1;
    }

    /// Moves the entries from the last to the first, each into the part that has been cleared.
    #[cold]
    fn double(&mut self) {
        let old_size = self.slots.len();
        self.slots.resize(2 * old_size, VACANT);
        let mut homeless = Vec::new();
        for slot in (0..old_size).rev() {
            let entry = std::mem::replace(&mut self.slots[slot], VACANT);
            if entry == VACANT {
                continue;
            }
            let home = self.home(entry.hash);
            match self.slots[home..].iter_mut().find(|place| **place == VACANT).filter(|_| home >= slot) {
                Some(place) => *place = entry,
                None => homeless.push(entry),
            }
        }
        homeless.into_iter().for_each(|entry| self.place(entry));
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use proptest::prelude::*;

    use super::*;

    proptest! {
        #![proptest_config(crate::testing::cases(64))]

        /// Hashes that crowd at either end make runs that wrap around.
        #[test]
        fn holds_what_a_set_holds(seed: u64, crowding in 0..32u32) {
            let mut random = fastrand::Rng::with_seed(seed);
            let hashes: Vec<u32> = (0..200).map(|_| (random.i32(..) >> crowding) as u32).collect();
            let (mut index, mut set) = (EdgeIndex::default(), BTreeSet::new());
            for _ in 0..600 {
                let id = random.u32(..200);
                if random.u8(..3) == 0 {
                    index.remove(hashes[id as usize], id);
                    set.remove(&id);
                } else if set.insert(id) {
                    index.insert(hashes[id as usize], id);
                }
            }
            let held = (0..200).filter(|&id| index.find(hashes[id as usize], |other| other == id).is_some());
            prop_assert_eq!((index.len, held.collect::<BTreeSet<_>>()), (set.len(), set));
        }
    }
}
