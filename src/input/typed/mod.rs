//! Typed tables: Parquet, Arrow IPC, and Arrow in memory.
//!
//! `parquet`, `ipc` and `memory` yield the batches of a `table`, `cells` writes their values as text, and `rows` reads
//! them under the same choice of columns as a delimited table gets.

mod cells;
mod ipc;
mod memory;
mod parquet;
mod rows;
mod table;

pub(super) use rows::Rows;
pub(super) use table::Table;

use std::io;

use super::bytes::{Content, Unpacked};
use super::limits::refusal;

/// Opens the table that the bytes hold, and takes them.
pub(super) fn open<'a>(content: &Content, unpacked: &mut Unpacked<'a>) -> io::Result<Table<'a>> {
    let (source, allowance) = (&mut unpacked.source, unpacked.allowance.clone());
    match content {
        Content::Parquet => {
            let file = source.seekable("Parquet", &allowance)?;
            Table::open("Parquet", || parquet::open(file, &allowance))
        }
        Content::ArrowFile => {
            let file = source.seekable("Arrow IPC", &allowance)?;
            Table::open("Arrow IPC", || ipc::open_file(file, allowance))
        }
        _ => {
            let bytes = std::mem::replace(&mut source.bytes, Box::new(io::empty()));
            Table::open("Arrow IPC", || ipc::open_stream(bytes, allowance))
        }
    }
    .map_err(refusal)
}
