//! Lists of numbers, end to end.

#[derive(Default)]
pub(crate) struct Lists {
    ends: Vec<usize>,
    items: Vec<u32>,
}

impl Lists {
    #[inline]
    pub(crate) fn get(&self, list: usize) -> &[u32] {
        &self.items[if list == 0 { 0 } else { self.ends[list - 1] }..self.ends[list]]
    }

    pub(crate) fn push(&mut self, list: impl IntoIterator<Item = u32>) {
        self.items.extend(list);
        self.ends.push(self.items.len());
    }

    pub(crate) fn len(&self) -> usize {
        self.ends.len()
    }

    /// For each number below `bound`, the lists that hold it.
    pub(crate) fn transposed(&self, bound: usize) -> Self {
        let mut ends = vec![0; bound];
        self.items.iter().for_each(|&item| ends[item as usize] += 1);
        ends.iter_mut().fold(0, |start, length| start + std::mem::replace(length, start));
        let mut items = vec![0; self.items.len()];
        for list in 0..self.len() {
            for &item in self.get(list) {
                items[ends[item as usize]] = list as u32;
                ends[item as usize] += 1;
            }
        }
        Self { ends, items }
    }
}

impl<L: IntoIterator<Item = u32>> FromIterator<L> for Lists {
    fn from_iter<I: IntoIterator<Item = L>>(lists: I) -> Self {
        let mut all = Self::default();
        lists.into_iter().for_each(|list| all.push(list));
        all
    }
}
