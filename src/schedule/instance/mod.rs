//! The query laid over the graph: its groups and quotas, its terminals, and who is connected to them.

pub(crate) mod connectivity;
pub(crate) mod demand;
pub(crate) mod nearest;
pub(crate) mod rooted;
pub(crate) mod setting;
pub(crate) mod terminals;
