//! Closed intervals of time, in microseconds.

/// A sum of spans in microseconds, which can pass 64 bits.
pub(crate) type Total = i128;

/// Either [`Self::EMPTY`], or `start <= end`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Interval {
    pub(crate) start: i64,
    pub(crate) end: i64,
}

impl Interval {
    pub(crate) const EMPTY: Self = Self { start: i64::MAX, end: i64::MIN };
    /// Has no span that could be measured: it only stands for "no restriction".
    pub(crate) const ALWAYS: Self = Self { start: i64::MIN, end: i64::MAX };

    pub(crate) fn instant(time: i64) -> Self {
        Self { start: time, end: time }
    }

    /// Empty if the ends are the wrong way round.
    pub(crate) fn between(start: i64, end: i64) -> Self {
        if start <= end { Self { start, end } } else { Self::EMPTY }
    }

    #[inline]
    pub(crate) fn is_empty(self) -> bool {
        self.start > self.end
    }

    #[inline]
    pub(crate) fn contains(self, time: i64) -> bool {
        (self.start <= time) & (time <= self.end)
    }

    #[inline]
    pub(crate) fn span(self) -> i64 {
        if self.is_empty() { 0 } else { self.end - self.start }
    }

    /// The shortest interval that holds this one and `time`.
    #[inline]
    pub(crate) fn with(self, time: i64) -> Self {
        Self { start: self.start.min(time), end: self.end.max(time) }
    }

    pub(crate) fn within(self, other: Self) -> Self {
        Self::between(self.start.max(other.start), self.end.min(other.end))
    }
}

impl Default for Interval {
    fn default() -> Self {
        Self::EMPTY
    }
}
