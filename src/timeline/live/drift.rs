//! When a view without a proof of its quality rebuilds.
//!
//! Each rebuild shows how far the repairs had drifted, which sets how much change the next one waits
//! for. That is never less than a fixed share of the contacts, so the changes pay for the rebuild.

use crate::timeline::instance::Total;

/// The least and the most turnover between rebuilds: contacts added or removed, over those there are.
const TURNOVER: (f64, f64) = (1.0 / 32.0, 0.5);
/// Once repairs have changed this share of the total, a rebuild waits only for the least turnover.
const SPAN_TURNOVER: f64 = 0.15;
/// The share of the total that a rebuild should find to be waste.
const TOLERATED_DRIFT: f64 = 0.02;
/// The turnover before the first rebuild, midway between the least and the most.
const FIRST_TURNOVER: f64 = 1.0 / 8.0;
/// The allowed turnover falls fast after too much drift, which users see, and otherwise rises slowly.
const TIGHTENING: f64 = 0.5;
const LOOSENING: f64 = 1.25;

pub(super) struct Drift {
    changed_contacts: usize,
    /// The span that repairs trimmed or added. After a lull, a few contacts can change most of it.
    changed_span: Total,
    allowed_turnover: f64,
}

impl Default for Drift {
    fn default() -> Self {
        Self { changed_contacts: 0, changed_span: 0, allowed_turnover: FIRST_TURNOVER }
    }
}

impl Drift {
    pub(super) fn add(&mut self, contacts: usize, span: Total) {
        self.changed_contacts += contacts;
        self.changed_span += span;
    }

    pub(super) fn calls_for_rebuild(&self, contacts: usize, total: Total) -> bool {
        let has_moved = self.changed_span as f64 > SPAN_TURNOVER * total as f64;
        let allowed = if has_moved { TURNOVER.0 } else { self.allowed_turnover };
        self.changed_contacts as f64 > allowed * contacts as f64
    }

    /// Notes a rebuild that gave `total`, where repairs had given `repaired`.
    pub(super) fn rebuilt(&mut self, repaired: Option<Total>, total: Total) {
        if let Some(repaired) = repaired {
            let drifted = (repaired - total) as f64 > TOLERATED_DRIFT * total as f64;
            let factor = if drifted { TIGHTENING } else { LOOSENING };
            self.allowed_turnover = (self.allowed_turnover * factor).clamp(TURNOVER.0, TURNOVER.1);
        }
        (self.changed_contacts, self.changed_span) = (0, 0);
    }
}
