//! Every node's links, as power-of-two blocks of one shared vector.

use super::{EdgeId, NodeId, Table, prefetch, table};

/// Blocks hold `SMALLEST << class` links.
const SMALLEST: usize = 2;
/// A pool smaller than this is not worth compacting.
const COMPACT_FROM: usize = 1 << 12;
/// The pool is compacted once one link in so many is vacant, which trades memory against copying.
const VACANT_ONE_IN: usize = 4;
/// A list moves to half the room once it fills one part in so many. With 2 it could move at every event.
const SHRINK_ONE_IN: u32 = 4;

/// One end's view of an edge.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Link {
    /// The other end.
    pub(crate) node: NodeId,
    edge_and_side: u32,
}

impl Link {
    /// `side` is 0 in the list of the edge's source and 1 in that of its destination.
    pub(super) fn new(node: NodeId, edge: EdgeId, side: usize) -> Self {
        Self { node, edge_and_side: edge << 1 | side as u32 }
    }

    #[inline]
    pub(crate) fn edge(self) -> EdgeId {
        self.edge_and_side >> 1
    }

    /// Whether the edge leaves the node whose link this is. Means nothing in an undirected graph.
    #[inline]
    pub(crate) fn is_outgoing(self) -> bool {
        self.side() == 0
    }

    pub(super) fn side(self) -> usize {
        (self.edge_and_side & 1) as usize
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct Block {
    /// In units of `SMALLEST` links.
    start: u32,
    len: u32,
    capacity: u32,
}

impl Block {
    fn range(self) -> std::ops::Range<usize> {
        let start = self.start as usize * SMALLEST;
        start..start + self.len as usize
    }
}

fn class(capacity: u32) -> usize {
    (capacity as usize / SMALLEST).trailing_zeros() as usize
}

#[derive(Clone, Debug)]
pub(super) struct Adjacency {
    blocks: Table<Block>,
    pool: Table<Link>,
    /// Starts of vacant blocks, by class.
    vacant: [Vec<u32>; 32],
    vacant_links: usize,
}

impl Default for Adjacency {
    fn default() -> Self {
        Self { blocks: table(), pool: table(), vacant: Default::default(), vacant_links: 0 }
    }
}

impl Adjacency {
    /// Lists of the given lengths, to be filled through [`Self::links_mut`].
    pub(super) fn with_degrees(degrees: &[u32]) -> Self {
        let mut adjacency = Self::default();
        let mut end = 0;
        for &len in degrees {
            let capacity = if len == 0 { 0 } else { len.next_power_of_two().max(SMALLEST as u32) };
            adjacency.blocks.push(Block { start: (end / SMALLEST) as u32, len, capacity });
            end += capacity as usize;
        }
        adjacency.pool.resize(end, Link::default());
        adjacency
    }

    pub(super) fn grow_to(&mut self, nodes: usize) {
        self.blocks.resize(nodes, Block::default());
    }

    #[inline]
    pub(super) fn links(&self, node: NodeId) -> &[Link] {
        &self.pool[self.blocks[node as usize].range()]
    }

    pub(super) fn links_mut(&mut self, node: NodeId) -> &mut [Link] {
        &mut self.pool[self.blocks[node as usize].range()]
    }

    #[inline(always)]
    pub(super) fn prefetch_block(&self, node: NodeId) {
        prefetch::item(&self.blocks, node as usize);
    }

    /// Asks for the place of the node's next link, or for its last link if the list has to move.
    #[inline(always)]
    pub(super) fn prefetch_tail(&self, node: NodeId) {
        let block = self.blocks[node as usize];
        prefetch::item(&self.pool, block.range().end.wrapping_sub(usize::from(block.len == block.capacity)));
    }

    /// False if none of the node's first `N` links leads to `other`. It compares `N` links whatever the
    /// list's length, which is faster than a loop whose end cannot be predicted.
    #[inline(always)]
    pub(super) fn may_start_with<const N: usize>(&self, node: NodeId, other: NodeId) -> bool {
        let first = self.pool[self.blocks[node as usize].range().start..].first_chunk::<N>();
        first.is_none_or(|links| links.iter().fold(false, |found, link| found | (link.node == other)))
    }

    /// Appends a link and returns its position.
    #[inline(always)]
    pub(super) fn push(&mut self, node: NodeId, link: Link) -> u32 {
        let Block { len, capacity, .. } = self.blocks[node as usize];
        if len == capacity {
            self.relocate(node, (capacity * 2).max(SMALLEST as u32));
        }
        let block = &mut self.blocks[node as usize];
        self.pool[block.range().end] = link;
        block.len += 1;
        len
    }

    /// Removes the link at `position`, and returns the one that moved there.
    pub(super) fn swap_remove(&mut self, node: NodeId, position: u32) -> Option<Link> {
        let links = self.links_mut(node);
        let last = links[links.len() - 1];
        links[position as usize] = last;
        let block = &mut self.blocks[node as usize];
        block.len -= 1;
        let Block { len, capacity, .. } = *block;
        if len <= capacity / SHRINK_ONE_IN && capacity as usize > SMALLEST {
            self.relocate(node, capacity / 2);
        }
        (position < len).then_some(last)
    }

    fn relocate(&mut self, node: NodeId, capacity: u32) {
        if self.vacant_links > self.pool.len() / VACANT_ONE_IN && self.pool.len() > COMPACT_FROM.max(self.blocks.len())
        {
            self.compact();
        }
        let start = if let Some(start) = self.vacant[class(capacity)].pop() {
            self.vacant_links -= capacity as usize;
            start
        } else {
            let start = self.pool.len();
            self.pool.resize(start + capacity as usize, Link::default());
            (start / SMALLEST) as u32
        };
        let old = self.blocks[node as usize];
        self.pool.copy_within(old.range(), start as usize * SMALLEST);
        self.blocks[node as usize] = Block { start, len: old.len, capacity };
        if old.capacity > 0 {
            self.vacant[class(old.capacity)].push(old.start);
            self.vacant_links += old.capacity as usize;
        }
    }

    /// Closes the gaps: when all lists grow together, nobody wants the small blocks they leave.
    fn compact(&mut self) {
        let used = self.blocks.iter().zip(0..).filter(|(block, _)| block.capacity > 0);
        let mut order: Vec<(u32, NodeId)> = used.map(|(block, node)| (block.start, node)).collect();
        order.sort_unstable_by_key(|&(start, _)| start);
        let mut end = 0;
        for (_, node) in order {
            let block = &mut self.blocks[node as usize];
            self.pool.copy_within(block.range(), end);
            block.start = (end / SMALLEST) as u32;
            end += block.capacity as usize;
        }
        self.pool.truncate(end);
        self.vacant.iter_mut().for_each(Vec::clear);
        self.vacant_links = 0;
    }
}
