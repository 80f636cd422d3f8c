//! Labels or attribute names, and how many users each has.
//!
//! Views keep these ids across refreshes, and have to start over when one is freed. So unused texts
//! are freed together, once they take a share of the store's memory that is worth that.

use super::interner::Interner;

/// About what a slot costs besides its text.
const SLOT_BYTES: usize = 64;
/// Unused texts may always take this much: memory against rebuilds of views on a small graph.
const MIN_UNUSED_BYTES: usize = 64 << 10;
/// They may take this much for each edge and slot, so that a rebuild costs a constant for each text freed.
const UNUSED_BYTES_PER_ITEM: usize = 8;

#[derive(Clone, Debug, Default)]
pub(super) struct Vocabulary {
    pub(super) texts: Interner,
    users: Vec<u32>,
    bytes: usize,
    used_bytes: usize,
    /// How often ids were freed. It is not saved, as views start anew with the process.
    pub(super) epoch: u64,
    pub(super) keeps_unused: bool,
}

fn cost(text: &str) -> usize {
    SLOT_BYTES + text.len()
}

impl Vocabulary {
    /// The text's id, in a graph of so many `edges`. A new text may free the unused ones, which `freed` is told of.
    #[inline]
    pub(super) fn intern(&mut self, text: &str, edges: usize, freed: impl FnMut(u32)) -> u32 {
        self.texts.find(text).unwrap_or_else(|| self.add(text, edges, freed))
    }

    fn add(&mut self, text: &str, edges: usize, mut freed: impl FnMut(u32)) -> u32 {
        let allowed = MIN_UNUSED_BYTES.max(UNUSED_BYTES_PER_ITEM * (edges + self.texts.bound()));
        if self.bytes - self.used_bytes > allowed && !self.keeps_unused {
            // Descending, so that the lowest ids are reused first.
            for id in (0..self.texts.bound() as u32).rev() {
                if self.users[id as usize] == 0 && self.texts.get(id).is_some() {
                    self.texts.release(id);
                    freed(id);
                }
            }
            self.bytes = self.used_bytes;
            self.epoch += 1;
        }
        self.bytes += cost(text);
        let id = self.texts.add(text);
        self.users.resize(self.texts.bound(), 0);
        id
    }

    #[inline]
    pub(super) fn add_user(&mut self, id: u32) {
        self.users[id as usize] += 1;
        if self.users[id as usize] == 1 {
            self.used_bytes += self.texts.get(id).map_or(0, cost);
        }
    }

    #[inline]
    pub(super) fn remove_user(&mut self, id: u32) {
        self.users[id as usize] -= 1;
        if self.users[id as usize] == 0 {
            self.used_bytes -= self.texts.get(id).map_or(0, cost);
        }
    }

    /// Whether any text but the empty one has a user.
    #[inline]
    pub(super) fn is_used(&self) -> bool {
        self.used_bytes > cost("")
    }

    /// Takes in the slots from `first` on, which were put straight into `texts`.
    pub(super) fn adopt(&mut self, first: usize) {
        self.bytes += self.texts.texts[first..].iter().flatten().map(|text| cost(text)).sum::<usize>();
        self.users.resize(self.texts.bound(), 0);
    }
}
