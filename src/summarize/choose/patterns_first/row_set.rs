//! A set of rows, one bit each.

#[derive(Clone, Default, PartialEq)]
pub(super) struct RowSet(pub(super) Vec<u64>);

/// The rows of one word, which is at this position in a set.
#[inline]
pub(super) fn rows_in(position: usize, mut word: u64) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| word.trailing_zeros())?;
        word &= word - 1;
        Some(64 * position as u32 + bit)
    })
}

impl RowSet {
    /// Some of the rows below `bound`.
    pub(super) fn new(bound: usize, rows: impl IntoIterator<Item = u32>) -> Self {
        let mut set = Self(vec![0; bound.div_ceil(64)]);
        rows.into_iter().for_each(|row| set.insert(row));
        set
    }

    #[inline]
    pub(super) fn contains(&self, row: u32) -> bool {
        self.0[row as usize / 64] >> (row % 64) & 1 == 1
    }

    #[inline]
    pub(super) fn insert(&mut self, row: u32) {
        self.0[row as usize / 64] |= 1 << (row % 64);
    }

    #[inline]
    pub(super) fn remove(&mut self, row: u32) {
        self.0[row as usize / 64] &= !(1 << (row % 64));
    }

    #[inline]
    pub(super) fn set(&mut self, row: u32, is_inside: bool) {
        if is_inside { self.insert(row) } else { self.remove(row) }
    }

    #[inline]
    pub(super) fn is_empty(&self) -> bool {
        self.0.iter().all(|&word| word == 0)
    }

    pub(super) fn len(&self) -> u32 {
        self.0.iter().map(|word| word.count_ones()).sum()
    }

    pub(super) fn rows(&self) -> impl Iterator<Item = u32> {
        self.0.iter().enumerate().flat_map(|(position, &word)| rows_in(position, word))
    }
}
