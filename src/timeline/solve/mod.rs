//! The last stage: the earlier ones put together for a whole graph.

pub(crate) mod batch;
pub(crate) mod kernel;
