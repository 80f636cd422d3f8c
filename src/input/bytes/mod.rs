//! From a file, pipe or connection to numbered lines of UTF-8.

mod archive;
mod compression;
mod decode;
mod follow;
mod lines;
mod source;
mod unpack;

pub(super) use archive::{Archive, Workbook};
pub(super) use follow::Followed;
pub(super) use lines::{Line, LineState, Lines};
pub(super) use source::{Arrival, Peeked, Seekable, Source};
pub(super) use unpack::{Content, Unpacked, unpack};

/// How much is asked of a source at a time.
const CHUNK: usize = 128 << 10;
