//! Whole numbers that stand for weights and importances, so that flows and tables are exact.
//!
//! A unit is a power of two, chosen so that the values total about 2^54 units. Whole values are thus
//! exact up to that total. Totals stay below 2^60, so the product of two fits an `i128` with room to spare.

use std::cmp::Ordering;

/// The greatest weight or importance allowed.
pub(crate) const GREATEST: f64 = 1e100;
/// A smaller importance above 0 counts as this, so that psi cannot overflow.
pub(crate) const LEAST_IMPORTANCE: f64 = 1e-150;
const TOTAL_BITS: i32 = 54;
/// A value that rounding changes by more than this share makes its unit coarse.
const FINE: f64 = 1e-8;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Unit {
    pub(crate) size: f64,
    /// Whether some value was too small to be rounded finely.
    pub(crate) is_coarse: bool,
    total: i64,
}

impl Unit {
    pub(crate) fn for_total(total: f64) -> Self {
        let exponent = if total > 0.0 { total.log2().ceil() as i32 } else { 0 };
        Self { size: 2f64.powi((exponent - TOTAL_BITS).max(-600)), is_coarse: false, total: 0 }
    }

    /// Counts `value` in place of `old` units, rounding up so that nothing becomes 0.
    pub(crate) fn replace(&mut self, old: i64, value: f64) -> i64 {
        let exact = value / self.size;
        let units = if value > 0.0 { exact.ceil().clamp(1.0, (1u64 << 60) as f64) } else { 0.0 };
        self.is_coarse |= units - exact > FINE * exact;
        self.total += units as i64 - old;
        units as i64
    }

    /// Whether the values still suit the unit, given a copy from before they changed.
    pub(crate) fn still_suits(&self, before: &Self) -> bool {
        self.total < 1 << 60 && self.is_coarse == before.is_coarse && (self.total > 1 << 50 || !self.is_coarse)
    }
}

/// A boundary weight over an importance, both in units and at most 2^62. The importance is above 0.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ratio {
    pub(crate) weight: i128,
    pub(crate) importance: i128,
}

impl Ratio {
    pub(crate) const ZERO: Self = Self { weight: 0, importance: 1 };

    /// The ratio at or just above `value`, and above 0.
    pub(crate) fn near(value: f64) -> Self {
        let value = value.clamp(2f64.powi(-62), 2f64.powi(61));
        let shift = (61 - value.log2().ceil() as i32).clamp(0, 62);
        Self { weight: (value * 2f64.powi(shift)).ceil() as i128, importance: 1 << shift }
    }

    pub(crate) fn value(self) -> f64 {
        self.weight as f64 / self.importance as f64
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        Self::near(self.value() * factor)
    }

    pub(crate) fn is_zero(self) -> bool {
        self.weight == 0
    }
}

impl Ord for Ratio {
    fn cmp(&self, other: &Self) -> Ordering {
        (self.weight * other.importance).cmp(&(other.weight * self.importance))
    }
}

impl PartialOrd for Ratio {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Ratio {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Ratio {}
