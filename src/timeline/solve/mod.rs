//! The last stage: the earlier ones put together for a whole graph.

pub(crate) mod both;
pub(crate) mod kernel;
pub(crate) mod several;
pub(crate) mod single;
pub(crate) mod work;
