//! Round numbers for thresholds.

/// The number of fewest digits from `low` to `high`. Never minus zero.
pub(super) fn roundest(low: f64, high: f64) -> f64 {
    if low <= 0.0 && high >= 0.0 {
        return 0.0;
    }
    let middle = low.midpoint(high);
    let mut rounded = (0..16).filter_map(|decimals| format!("{middle:.decimals$e}").parse().ok());
    rounded.find(|value| (low..=high).contains(value)).unwrap_or(high)
}

/// The roundest number from `low` to `high`, if it has fewer significant digits than `usual`.
pub(super) fn rounder_than(usual: f64, low: f64, high: f64) -> Option<f64> {
    let digits = |value: f64| format!("{:e}", value.abs()).find('e');
    Some(roundest(low, high)).filter(|&round| digits(round) < digits(usual))
}
