//! Sums that are rounded one way, so that a bound never passes the optimum, however large the weights.

/// The greatest number that is not above the exact sum.
pub(crate) fn add_down(a: f64, b: f64) -> f64 {
    let sum = a + b;
    let (large, small) = if a.abs() >= b.abs() { (a, b) } else { (b, a) };
    // Dekker: this difference is exact.
    if sum - large > small { sum.next_down() } else { sum }
}

pub(crate) fn add_up(a: f64, b: f64) -> f64 {
    -add_down(-a, -b)
}

pub(crate) fn sum_down(terms: impl IntoIterator<Item = f64>) -> f64 {
    terms.into_iter().fold(0.0, add_down)
}

/// The greatest number that is not above the exact quotient.
pub(crate) fn divide_down(a: f64, parts: f64) -> f64 {
    let part = a / parts;
    if part.mul_add(parts, -a) > 0.0 { part.next_down() } else { part }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_inexact_results_are_moved() {
        let large = 2f64.powi(53);
        assert_eq!(
            [add_down(large, 3.0), add_up(large, 1.0), add_down(large, -1.0)],
            [large + 2.0, large + 2.0, large - 1.0]
        );
        assert_eq!([divide_down(1.0, 10.0), divide_down(6.0, 3.0)], [0.1f64.next_down(), 2.0]);
        assert_eq!(add_down(f64::INFINITY, -1.0), f64::INFINITY);
    }
}
