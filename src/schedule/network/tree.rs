//! A rooted tree over vertices that can be edited in constant time, with a journal for undoing.
//!
//! While it is being edited it may be a forest: the top of each piece has the parent [`LOOSE`], as
//! the root always has.

use super::{Arc, Network, ROOT, Vertex};

/// The parent of a vertex that is not in the tree.
pub(crate) const ABSENT: Vertex = Vertex::MAX;
/// The parent of the top of a piece.
pub(crate) const LOOSE: Vertex = Vertex::MAX - 1;

#[derive(Clone, Copy, Debug)]
struct Slot {
    weight: f64,
    first_child: Vertex,
    next: Vertex,
    previous: Vertex,
    children: u32,
    place: u32,
}

const VACANT: Slot = Slot { weight: 0.0, first_child: ABSENT, next: ABSENT, previous: ABSENT, children: 0, place: 0 };

#[derive(Clone, Debug)]
pub(crate) struct Tree {
    /// Apart from the slots, as searches read little else.
    parents: Vec<Vertex>,
    slots: Vec<Slot>,
    vertices: Vec<Vertex>,
    /// For each edit, the vertex with its former parent and weight.
    pub(crate) journal: Vec<Arc>,
}

impl Tree {
    /// The root alone, with room for vertices below `bound`.
    pub(crate) fn new(bound: usize) -> Self {
        let mut tree = Self { parents: vec![LOOSE], slots: vec![VACANT], vertices: vec![ROOT], journal: Vec::new() };
        tree.make_room(bound);
        tree
    }

    /// The tree of these vertices, each with its parent and weight.
    pub(crate) fn of(bound: usize, arcs: &[Arc]) -> Self {
        let mut tree = Self::new(bound);
        arcs.iter().for_each(|&(vertex, parent, weight)| tree.set(vertex, parent, weight));
        tree.journal.clear();
        tree
    }

    pub(crate) fn make_room(&mut self, bound: usize) {
        self.parents.resize(bound.max(self.parents.len()), ABSENT);
        self.slots.resize(self.parents.len(), VACANT);
    }

    #[inline]
    pub(crate) fn contains(&self, vertex: Vertex) -> bool {
        self.parents[vertex as usize] != ABSENT
    }

    #[inline]
    pub(crate) fn parent(&self, vertex: Vertex) -> Vertex {
        self.parents[vertex as usize]
    }

    /// The parent, unless the vertex is absent or the top of a piece.
    #[inline]
    pub(crate) fn above(&self, vertex: Vertex) -> Option<Vertex> {
        Some(self.parent(vertex)).filter(|&parent| parent < LOOSE)
    }

    /// The cost of the link to the parent; 0 without one.
    #[inline]
    pub(crate) fn weight(&self, vertex: Vertex) -> f64 {
        self.slots[vertex as usize].weight
    }

    pub(crate) fn arc(&self, vertex: Vertex) -> Arc {
        (vertex, self.parent(vertex), self.weight(vertex))
    }

    pub(crate) fn child_count(&self, vertex: Vertex) -> usize {
        self.slots[vertex as usize].children as usize
    }

    pub(crate) fn children(&self, vertex: Vertex) -> impl Iterator<Item = Vertex> {
        let present = |vertex: Vertex| Some(vertex).filter(|&vertex| vertex != ABSENT);
        let first = present(self.slots[vertex as usize].first_child);
        std::iter::successors(first, move |&child| present(self.slots[child as usize].next))
    }

    /// Every vertex, the root first and the others in no useful order.
    pub(crate) fn vertices(&self) -> &[Vertex] {
        &self.vertices
    }

    /// Up to `most` vertices from `top` down, parents before their children.
    pub(crate) fn below(&self, top: Vertex, most: usize) -> Vec<Vertex> {
        let mut found = Vec::with_capacity(most.min(16));
        found.push(top);
        let mut done = 0;
        while done < found.len() && found.len() < most {
            found.extend(self.children(found[done]).take(most - found.len()));
            done += 1;
        }
        found
    }

    /// The root's piece, parents before their children.
    pub(crate) fn top_down(&self) -> Vec<Vertex> {
        self.below(ROOT, usize::MAX)
    }

    /// The links of the root's piece, parents before their children.
    pub(crate) fn arcs(&self) -> Vec<Arc> {
        self.top_down()[1..].iter().map(|&vertex| self.arc(vertex)).collect()
    }

    /// `top`, which is at `depth`, and all below it, each with its depth. Parents come first.
    pub(crate) fn depths_below(&self, network: Network, top: Vertex, depth: u32) -> Vec<(Vertex, u32)> {
        let mut found = vec![(top, depth)];
        for done in 0.. {
            let Some(&(parent, depth)) = found.get(done) else { break };
            found.extend(self.children(parent).map(|child| (child, depth + network.rounds(child, parent))));
        }
        found
    }

    /// The vertices that are too deep for the network's deadline, children first.
    pub(crate) fn late(&self, network: Network) -> Vec<Vertex> {
        let Some(deadline) = network.deadline else { return Vec::new() };
        let depths = self.depths_below(network, ROOT, 0).into_iter().rev();
        depths.filter(|&(_, depth)| depth > deadline.rounds).map(|(vertex, _)| vertex).collect()
    }

    pub(crate) fn cost(&self) -> f64 {
        self.vertices.iter().map(|&vertex| self.weight(vertex)).sum()
    }

    /// Hangs the vertex under `parent`, which may be [`LOOSE`] or [`ABSENT`]. Its children stay with it.
    pub(crate) fn set(&mut self, vertex: Vertex, parent: Vertex, weight: f64) {
        self.journal.push(self.arc(vertex));
        self.unlink(vertex);
        if !self.contains(vertex) && parent != ABSENT {
            self.slots[vertex as usize].place = self.vertices.len() as u32;
            self.vertices.push(vertex);
        } else if self.contains(vertex) && parent == ABSENT {
            let place = self.slots[vertex as usize].place;
            self.vertices.swap_remove(place as usize);
            if let Some(&moved) = self.vertices.get(place as usize) {
                self.slots[moved as usize].place = place;
            }
        }
        self.parents[vertex as usize] = parent;
        self.slots[vertex as usize].weight = weight;
        if parent < LOOSE {
            let next = std::mem::replace(&mut self.slots[parent as usize].first_child, vertex);
            self.slots[parent as usize].children += 1;
            (self.slots[vertex as usize].next, self.slots[vertex as usize].previous) = (next, ABSENT);
            if next != ABSENT {
                self.slots[next as usize].previous = vertex;
            }
        }
    }

    fn unlink(&mut self, vertex: Vertex) {
        let Some(parent) = self.above(vertex) else { return };
        let Slot { next, previous, .. } = self.slots[vertex as usize];
        self.slots[parent as usize].children -= 1;
        match previous {
            ABSENT => self.slots[parent as usize].first_child = next,
            _ => self.slots[previous as usize].next = next,
        }
        if next != ABSENT {
            self.slots[next as usize].previous = previous;
        }
    }
}

pub(crate) fn total_cost(arcs: &[Arc]) -> f64 {
    arcs.iter().fold(0.0, |sum, arc| sum + arc.2)
}
