//! The graph store.
//!
//! Invariants:
//! - Nodes, edges, labels and attribute values are `u32` slots. Slots of removed nodes, edges and
//!   values are reused, so an id means nothing across refreshes unless the change set is followed.
//! - Slots of unused labels and attribute names are freed only when [`Graph::id_epoch`] changes. Whoever
//!   follows change sets must start over then.
//! - Ids and the order of every iterator depend on the events alone, never on a hash or on how the
//!   events were batched.
//! - Everything bulky lives in flat vectors, so a frozen copy costs little more than a `memcpy`.

mod adjacency;
mod apply;
mod attributes;
mod changes;
mod checkpoints;
mod convert;
mod edge_index;
mod edges;
mod expiry;
mod graph;
pub(crate) mod image;
mod interner;
mod jumps;
mod lookup;
mod node_window;
#[cfg(target_os = "linux")]
mod pages;
mod pipeline;
mod prefetch;
mod read;
mod stamps;
#[cfg(test)]
mod tests;
mod vocabulary;
mod window;

pub(crate) use adjacency::Link;
pub(crate) use changes::{Change, ChangeSet, Contact, Journal};
pub(crate) use checkpoints::{Checkpoint, Checkpoints};
pub(crate) use edges::Edge;
pub use graph::{EdgeRef, Graph, NodeRef};
pub(crate) use jumps::{JumpGuard, is_far_ahead};

#[cfg(target_os = "linux")]
type Pages = pages::HugePages;
#[cfg(not(target_os = "linux"))]
type Pages = allocator_api2::alloc::Global;
/// A vector that can be large, and is read at random.
type Table<T> = allocator_api2::vec::Vec<T, Pages>;

fn table<T>() -> Table<T> {
    Table::new_in(Pages::default())
}

/// A node's slot, below [`Graph::node_bound`].
pub(crate) type NodeId = u32;
/// An edge's slot, below [`Graph::edge_bound`].
pub(crate) type EdgeId = u32;
/// A node or edge label. Good within one [`Graph::id_epoch`].
pub(crate) type LabelId = u32;
/// An attribute's name. Good within one [`Graph::id_epoch`].
pub(crate) type AttrId = u32;
/// A value of one attribute. Reused once no node has it: keep the text across refreshes.
pub(crate) type ValueId = u32;

/// The empty label, which nodes and edges have by default.
pub(crate) const NO_LABEL: LabelId = 0;
