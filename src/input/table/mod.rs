//! Delimited tables of edges and of nodes.
//!
//! A table's dialect and columns are settled once, from a sample of its first lines. After that a
//! plain row costs one pass over its bytes, and anything else takes a slower way.

mod cells;
mod edges;
mod frame;
mod grid;
mod header;
mod layout;
mod networkx;
mod nodes;
mod plain;
mod records;

pub(super) use edges::EdgeTable;
pub(super) use grid::is_comment;
pub(super) use nodes::NodeTable;
pub(super) use records::Records;

/// Why a sample gave no table.
#[derive(Debug)]
pub(super) enum Undetected {
    /// There is no row yet.
    NoRows,
    /// The line, and the cause with the option that settles it.
    Unclear(u64, String),
}

/// A table, and the number of the last line above its rows.
type Detected<T> = Result<(T, u64), Undetected>;
