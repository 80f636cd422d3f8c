//! How far a search for a path may go.

#[derive(Clone, Copy, Debug)]
pub(crate) struct SearchLimits {
    /// From how many vertices near the top of the piece it starts.
    pub(crate) sources: usize,
    /// The dearest path that it accepts.
    pub(crate) cost: f64,
    /// About how many links it may read.
    pub(crate) links: usize,
}
