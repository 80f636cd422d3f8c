//! How long to search.

/// How much work a search gets at effort 1, and whether its answer is meant to survive changes.
#[derive(Clone, Copy)]
pub(crate) struct Budget {
    pub(crate) work: u64,
    pub(crate) lasting: bool,
}

impl Budget {
    /// About a sixth of a second. Beyond that the rules seldom change.
    pub(crate) const ONCE: Self = Self { work: 50_000_000, lasting: false };
}
