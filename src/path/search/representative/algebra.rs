//! Linear algebra over the integers modulo 2^61 - 1: the matroid's vectors, their exterior products,
//! and Gaussian elimination.

use fastrand::Rng;

use super::quotas::Quota;
use crate::path::instance::Membership;

const PRIME: u64 = (1 << 61) - 1;

/// `sum + a * b`, all below the prime.
#[inline]
fn multiply_add(sum: u64, a: u64, b: u64) -> u64 {
    let wide = u128::from(a) * u128::from(b) + u128::from(sum);
    let folded = (wide as u64 & PRIME) + (wide >> 61) as u64;
    if folded >= PRIME { folded - PRIME } else { folded }
}

fn negate(value: u64) -> u64 {
    if value == 0 { 0 } else { PRIME - value }
}

/// By Fermat's little theorem.
fn invert(value: u64) -> u64 {
    (0..61).rev().fold(1, |power, bit| {
        let square = multiply_add(0, power, power);
        if (PRIME - 2) >> bit & 1 == 1 { multiply_add(0, square, value) } else { square }
    })
}

fn add_multiple(sum: &mut [u64], factor: u64, vector: &[u64]) {
    sum.iter_mut().zip(vector).for_each(|(entry, &other)| *entry = multiply_add(*entry, factor, other));
}

/// A vector for each node, such that `rank` nodes are independent just when they meet a quota.
///
/// A group with bounds a and b has a coordinates of its own, which only its nodes can span, and a
/// random subspace of dimension b - a in the coordinates that are left, which caps it at b.
pub(super) struct Representation {
    rank: usize,
    /// Vectors that span each group's space; the last is for nodes without a group.
    spaces: Vec<Vec<Vec<u64>>>,
    seed: u64,
}

impl Representation {
    pub(super) fn new(quota: &Quota, rank: usize, rng: &mut Rng) -> Self {
        let reserved: usize = quota.iter().map(|bound| bound.0).sum();
        let mut own = 0..reserved;
        let space = |&(low, high): &(usize, usize)| {
            let unit = |axis| (0..rank).map(|coordinate| u64::from(coordinate == axis)).collect();
            let shared =
                |_| (0..rank).map(|coordinate| if coordinate < reserved { 0 } else { rng.u64(..PRIME) }).collect();
            own.by_ref().take(low).map(unit).chain((low..high).map(shared)).collect()
        };
        Self { rank, spaces: quota.iter().map(space).collect(), seed: rng.u64(..) }
    }

    /// A random vector of the node's group's space, the same whenever it is asked for.
    pub(super) fn vector(&self, node: u32, membership: Membership) -> Vec<u64> {
        let mut rng = Rng::with_seed(Rng::with_seed(self.seed ^ u64::from(node)).u64(..));
        let mut vector = vec![0; self.rank];
        for direction in &self.spaces[membership.unwrap_or(self.spaces.len() - 1)] {
            add_multiple(&mut vector, rng.u64(..PRIME), direction);
        }
        vector
    }
}

/// The subsets of the coordinates, as bit masks. Those of size p index a product of p vectors, whose
/// entries are the p by p minors of their matrix.
pub(super) struct Subsets {
    by_size: Vec<Vec<u32>>,
    /// Where each mask stands among those of its size.
    position: Vec<u32>,
}

impl Subsets {
    pub(super) fn new(rank: usize) -> Self {
        let (mut by_size, mut position) = (vec![Vec::new(); rank + 1], Vec::new());
        for mask in 0..1u32 << rank {
            let alike = &mut by_size[mask.count_ones() as usize];
            position.push(alike.len() as u32);
            alike.push(mask);
        }
        Self { by_size, position }
    }

    /// The number of entries in a product of so many vectors.
    pub(super) fn count(&self, size: usize) -> usize {
        self.by_size[size].len()
    }

    /// The product of `size` vectors, from that of all but the last: each minor is expanded along the
    /// new column. It is zero exactly when the vectors are dependent.
    pub(super) fn wedge(&self, product: &[u64], vector: &[u64], size: usize) -> Vec<u64> {
        let signed: Vec<[u64; 2]> = vector.iter().map(|&entry| [entry, negate(entry)]).collect();
        let minor = |&rows: &u32| {
            let (mut sum, mut rest) = (0, rows);
            for place in 0..size {
                let row = rest.trailing_zeros();
                rest &= rest - 1;
                let cofactor = product[self.position[(rows ^ 1 << row) as usize] as usize];
                sum = multiply_add(sum, cofactor, signed[row as usize][place % 2]);
            }
            sum
        };
        self.by_size[size].iter().map(minor).collect()
    }
}

/// The span of some vectors, in echelon form.
#[derive(Default)]
pub(super) struct Span {
    /// Each row is zero before its pivot and at the pivots of earlier rows, and -1 at its own.
    rows: Vec<(usize, Vec<u64>)>,
    /// The multiplications that the last insertion took.
    pub(super) products: usize,
}

impl Span {
    /// Adds the vector, and says whether it was outside the span.
    pub(super) fn insert(&mut self, vector: &[u64]) -> bool {
        let mut rest = vector.to_vec();
        self.products = rest.len();
        for (pivot, row) in &self.rows {
            let factor = rest[*pivot];
            if factor != 0 {
                add_multiple(&mut rest[*pivot..], factor, &row[*pivot..]);
                self.products += row.len() - pivot;
            }
        }
        let Some(pivot) = rest.iter().position(|&entry| entry != 0) else { return false };
        let scale = negate(invert(rest[pivot]));
        rest.iter_mut().for_each(|entry| *entry = multiply_add(0, *entry, scale));
        self.rows.push((pivot, rest));
        true
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_full_product_is_the_determinant() {
        let subsets = Subsets::new(3);
        let pair = subsets.wedge(&[2, 0, 1], &[1, 3, 2], 2);
        let [determinant] = subsets.wedge(&pair, &[1, 1, 4], 3)[..] else { panic!("there is one minor") };
        assert_eq!(determinant.min(negate(determinant)), 18);
        assert_eq!(subsets.wedge(&pair, &[3, 3, 3], 3), [0]);
    }

    #[test]
    fn the_bases_are_the_sets_that_meet_the_quota() {
        let (quota, rank) = (vec![(1, 2), (2, 4), (0, 1)], 5);
        let matroid = Representation::new(&quota, rank, &mut Rng::with_seed(1));
        for set in (0u32..1 << 12).filter(|set| set.count_ones() as usize == rank) {
            let (mut span, mut counts) = (Span::default(), [0; 3]);
            for node in (0..12).filter(|node| set >> node & 1 == 1) {
                counts[node as usize % 3] += 1;
                span.insert(&matroid.vector(node, [Some(0), Some(1), None][node as usize % 3]));
            }
            let meets_quota = counts.iter().zip(&quota).all(|(count, (low, high))| (low..=high).contains(&count));
            assert_eq!(span.rows.len() == rank, meets_quota, "{counts:?}");
        }
    }
}
