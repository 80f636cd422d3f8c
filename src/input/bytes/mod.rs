//! From a file, pipe or connection to numbered lines of UTF-8.

mod decode;
mod follow;
mod lines;
mod source;
mod unpack;

pub(super) use follow::Followed;
pub(super) use lines::{Line, LineState, Lines};
pub(super) use source::{Arrival, Source};
pub(super) use unpack::{Unpacked, unpack};

/// How much is asked of a source at a time.
const CHUNK: usize = 128 << 10;
