//! Which peer keeps what.
//!
//! A node's *owner* follows from a hash of its name, and has its label and attributes. Its edges lie on about
//! √(2N) of the N peers: those at certain offsets from its owner. The offsets are a difference cover, so any two
//! nodes have such a peer in common, and their edge is kept there, once. Thus a node with millions of neighbours
//! is spread out, while no name need be known everywhere.

/// The same on every machine, which the hashers of our tables do not promise.
pub(in crate::cluster) fn hash(name: &str) -> u64 {
    let word = |chunk: &[u8]| chunk.iter().fold(0, |word, &byte| word << 8 | u64::from(byte));
    name.as_bytes().chunks(8).fold(mix(name.len() as u64), |state, chunk| mix(state ^ word(chunk)))
}

/// From 0 up to 1, as if drawn at random.
pub(in crate::cluster) fn chance(name: &str) -> f64 {
    (hash(name) >> 11) as f64 / (1_u64 << 53) as f64
}

/// SplitMix64's last step.
fn mix(bits: u64) -> u64 {
    let bits = (bits ^ (bits >> 30)).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    let bits = (bits ^ (bits >> 27)).wrapping_mul(0x94d0_49bb_1331_11eb);
    bits ^ (bits >> 31)
}

/// One of `count`, by the low half of the hash.
fn pick(hash: u64, count: usize) -> usize {
    ((u64::from(hash as u32) * count as u64) >> 32) as usize
}

pub(super) struct Placement {
    pub(super) peers: usize,
    offsets: Vec<usize>,
    /// For each distance from one owner on to another, the offsets from the first that suit both.
    common: Vec<Vec<usize>>,
}

impl Placement {
    pub(super) fn new(peers: usize) -> Self {
        // A run of small offsets and then strides of that length, so that they differ by all up to half the peers.
        let stride = (peers as f64 / 2.0).sqrt().ceil() as usize;
        let mut offsets: Vec<usize> = (0..stride).collect();
        while let Some(&last) = offsets.last().filter(|&&last| last < peers / 2) {
            offsets.push(last + stride);
        }
        let suiting = |distance: usize| {
            offsets.iter().copied().filter(|offset| offsets.contains(&((offset + peers - distance) % peers))).collect()
        };
        Self { peers, common: (0..peers).map(suiting).collect(), offsets }
    }

    pub(super) fn owner(&self, name: &str) -> usize {
        pick(hash(name), self.peers)
    }

    /// The peers that may know the node.
    pub(super) fn holders(&self, name: &str) -> impl Iterator<Item = usize> {
        let owner = self.owner(name);
        self.offsets.iter().map(move |offset| self.wrap(owner + offset))
    }

    /// The peer with all edges between these two, whatever their direction and label.
    pub(super) fn of_edge(&self, src: &str, dst: &str) -> usize {
        let (src, dst) = (hash(src), hash(dst));
        let (low, high) = (src.min(dst), src.max(dst));
        let (first, second) = (pick(low, self.peers), pick(high, self.peers));
        let offsets = &self.common[self.wrap(second + self.peers - first)];
        self.wrap(first + offsets[pick(mix(low ^ high.rotate_left(32)), offsets.len())])
    }

    fn wrap(&self, peer: usize) -> usize {
        if peer < self.peers { peer } else { peer - self.peers }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_edge_lies_with_a_holder_of_both_ends_and_a_node_has_few() {
        for peers in 1..=256 {
            let placement = Placement::new(peers);
            assert!(placement.common.iter().all(|offsets| !offsets.is_empty()), "{peers}");
            assert!(placement.offsets.len() as f64 <= (2.0 * peers as f64).sqrt() + 1.0, "{peers}");
            for [src, dst] in (0..50).map(|edge| [edge, 7 * edge].map(|node: u32| node.to_string())) {
                let peer = placement.of_edge(&src, &dst);
                assert!(peer < peers && peer == placement.of_edge(&dst, &src));
                assert!([src, dst].iter().all(|end| placement.holders(end).any(|holder| holder == peer)));
            }
        }
    }

    #[test]
    fn edges_are_spread_evenly_and_so_that_no_peer_has_most_of_a_star() {
        let greatest_share = |peers: usize, src: fn(u32) -> u32| {
            let (placement, mut counts) = (Placement::new(peers), vec![0; peers]);
            (0..20_000).for_each(|edge| counts[placement.of_edge(&src(edge).to_string(), &format!("n{edge}"))] += 1);
            f64::from(counts.into_iter().max().unwrap()) / 20_000.0
        };
        for (peers, of_star) in [(2, 0.55), (3, 0.55), (4, 0.4), (16, 0.3)] {
            assert!(greatest_share(peers, |edge| edge / 3) < 1.15 / peers as f64, "{peers}");
            assert!(greatest_share(peers, |_| 0) < of_star, "{peers}");
        }
    }
}
