//! Working memory that outlives an edit, so that a search costs only what it visits.

use crate::schedule::network::Vertex;

/// A map from vertices that is emptied in constant time.
#[derive(Clone, Debug, Default)]
pub(crate) struct VertexMap<T> {
    entries: Vec<(u32, T)>,
    epoch: u32,
}

impl<T: Copy + Default> VertexMap<T> {
    /// Empties the map, and makes room for vertices below `bound`.
    pub(crate) fn reset(&mut self, bound: usize) {
        if self.epoch == u32::MAX {
            *self = Self::default();
        }
        self.epoch += 1;
        self.entries.resize(bound.max(self.entries.len()), Default::default());
    }

    #[inline]
    pub(crate) fn get(&self, vertex: Vertex) -> Option<T> {
        let (epoch, value) = self.entries[vertex as usize];
        (epoch == self.epoch).then_some(value)
    }

    #[inline]
    pub(crate) fn insert(&mut self, vertex: Vertex, value: T) {
        self.entries[vertex as usize] = (self.epoch, value);
    }
}

/// How a search came to a vertex.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct SearchLabel {
    pub(super) distance: f64,
    pub(super) via: Vertex,
    /// The cost of the link to `via`.
    pub(super) step: f64,
}

#[derive(Debug)]
pub(crate) struct Scratch {
    pub(super) labels: VertexMap<SearchLabel>,
    pub(super) marks: VertexMap<u32>,
    /// Under a deadline: the depths measured so far, and the least height with which a search passed each vertex.
    pub(super) depths: VertexMap<Option<u32>>,
    pub(super) heights: VertexMap<u32>,
    pub(super) rng: fastrand::Rng,
}

impl Scratch {
    pub(crate) fn new(rng: fastrand::Rng) -> Self {
        Self {
            labels: VertexMap::default(),
            marks: VertexMap::default(),
            depths: VertexMap::default(),
            heights: VertexMap::default(),
            rng,
        }
    }

    /// The distance at which the current search found the vertex, or infinity.
    #[inline]
    pub(super) fn distance(&self, vertex: Vertex) -> f64 {
        self.labels.get(vertex).map_or(f64::INFINITY, |label| label.distance)
    }
}
