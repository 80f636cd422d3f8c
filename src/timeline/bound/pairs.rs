//! A lower bound on the longest span with several intervals a node.

use crate::timeline::cover::cut;
use crate::timeline::instance::Row;

/// Two nodes have twice `most` intervals for the contacts between them. Gives the least longest span
/// that this leaves for any pair in the rows.
pub(crate) fn least_longest_span<'a>(rows: impl IntoIterator<Item = &'a Row>, most: usize) -> i64 {
    let (shared, mut bound) = (most.saturating_mul(2), 0);
    for row in rows {
        let mut met: Vec<_> = row.iter().map(|incidence| (incidence.other, incidence.time)).collect();
        met.sort_unstable();
        for pair in met.chunk_by(|one, other| one.0 == other.0).filter(|pair| pair.len() > shared) {
            let times: Vec<i64> = pair.iter().map(|&(_, time)| time).collect();
            if cut::within(&times, bound).nth(shared).is_some() {
                bound = cut::least_longest(&times, shared);
            }
        }
    }
    bound
}
