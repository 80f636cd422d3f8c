//! A set of node or edge ids that is emptied at the cost of its members, not of the graph.

#[derive(Clone, Default)]
pub(crate) struct Marks {
    words: Vec<u64>,
    ids: Vec<u32>,
}

impl Marks {
    #[inline]
    pub(crate) fn contains(&self, id: u32) -> bool {
        self.words.get(id as usize / 64).is_some_and(|word| word >> (id % 64) & 1 == 1)
    }

    /// Says whether the id is new.
    #[inline]
    pub(crate) fn insert(&mut self, id: u32) -> bool {
        let is_new = !self.contains(id);
        if is_new {
            let word = id as usize / 64;
            if word >= self.words.len() {
                self.words.resize(word + 1, 0);
            }
            self.words[word] |= 1 << (id % 64);
            self.ids.push(id);
        }
        is_new
    }

    /// In the order of insertion.
    pub(crate) fn ids(&self) -> &[u32] {
        &self.ids
    }

    pub(crate) fn len(&self) -> usize {
        self.ids.len()
    }

    pub(crate) fn clear(&mut self) {
        self.ids.drain(..).for_each(|id| self.words[id as usize / 64] = 0);
    }
}

impl Extend<u32> for Marks {
    fn extend<I: IntoIterator<Item = u32>>(&mut self, ids: I) {
        for id in ids {
            self.insert(id);
        }
    }
}
