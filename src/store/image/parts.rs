//! The stored types.

use serde::{Deserialize, Serialize};

pub(super) const LIVE: u8 = 1;
pub(super) const LASTING: u8 = 2;
pub(super) const TIMED: u8 = 4;

/// Each kind of list may come in several parts, and refers only to what came before it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Part<'a> {
    Totals(Totals),
    /// A table's next slots; `None` is a free one.
    Texts(Table, #[serde(borrow)] Vec<Option<&'a str>>),
    /// A table's free slots, the next to be reused last.
    FreeTexts(Table, Vec<u32>),
    NodeLabels(Vec<u32>),
    /// Node, attribute and value.
    Cells(Vec<[u32; 3]>),
    /// The next edge slots. The other lists are as long, or empty if all have the default.
    Edges {
        slots: Vec<StoredEdge>,
        labels: Vec<u32>,
        weights: Vec<f64>,
    },
    FreeEdges(Vec<u32>),
    /// Times after an edge's first. Each run is an edge and how many of `times` are its own.
    Times {
        runs: Vec<[u32; 2]>,
        times: Vec<i64>,
    },
    /// The window's queue, as times and edges.
    Expiries {
        in_order: bool,
        entries: Vec<(i64, u32)>,
    },
    /// In microseconds. Format 1 has neither this nor the parts below.
    Limits {
        node_window: Option<i64>,
        max_jump: Option<i64>,
    },
    /// When the next node slots were last named.
    NamedAt(Vec<i64>),
    LastingNodes(Vec<u32>),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Totals {
    pub(super) seq: u64,
    pub(super) late: u64,
    pub(super) loops: u64,
    pub(super) now: Option<i64>,
    pub(super) window: Option<i64>,
    pub(super) directed: bool,
    pub(super) dated: bool,
    pub(super) has_edge_labels: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) enum Table {
    Nodes,
    Labels,
    Attributes,
    Values(u32),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct StoredEdge {
    pub(super) src: u32,
    pub(super) dst: u32,
    /// Where the edge stands among the links of `src`.
    pub(super) src_position: u32,
    pub(super) dst_position: u32,
    pub(super) flags: u8,
    pub(super) first_time: i64,
}
