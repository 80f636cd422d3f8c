//! The limits of size, nesting and expansion. Each lies above what real files need, and bounds what a
//! damaged or hostile one can cost.

use std::cell::Cell;
use std::io::{self, Read};
use std::rc::Rc;

/// What is held in memory to be read: a graph document, or an archive that comes through a pipe.
pub(super) const WHOLE_BYTES: u64 = 1 << 30;
/// One name or value, as for one line of a table.
pub(super) const VALUE_BYTES: usize = 1 << 20;
/// Elements, lists or objects within each other.
pub(super) const NESTING: usize = 128;
/// The attributes of a document, or the columns of a typed table. It is a spreadsheet's width.
pub(super) const ATTRIBUTES: usize = 16_384;
/// Any input may unpack to this much, as small files can be very regular.
const FREE_BYTES: u64 = 64 << 20;
/// Real data shrinks up to about a hundredfold, and one repeated byte a thousandfold or more.
const EXPANSION: u64 = 500;

/// How much an input may unpack to, by how much of it has been read. Clones share that count.
#[derive(Clone, Debug, Default)]
pub(super) struct Allowance(Rc<Cell<u64>>);

impl Allowance {
    /// Counts the bytes that are read of the input as it came.
    pub(super) fn counting<R: Read>(&self, bytes: R) -> impl Read + use<R> {
        let packed = self.0.clone();
        Metered(bytes, move |length| {
            packed.set(packed.get() + length);
            Ok(())
        })
    }

    /// Counts a file that is not read in order.
    pub(super) fn set_size(&self, bytes: u64) {
        self.0.set(bytes);
    }

    /// Fails once more has been read than is allowed.
    pub(super) fn guarding<R: Read>(&self, bytes: R) -> impl Read + use<R> {
        let (allowance, mut unpacked) = (self.clone(), 0);
        Metered(bytes, move |length| {
            unpacked += length;
            let way_out = |cause| format!("{cause}; if it is real data, unpack it first");
            allowance.check(unpacked).map_err(|cause| refusal(way_out(cause)))
        })
    }

    #[inline]
    pub(super) fn check(&self, unpacked: u64) -> Result<(), String> {
        if unpacked <= self.0.get().saturating_mul(EXPANSION).saturating_add(FREE_BYTES) {
            return Ok(());
        }
        Err(format!("it expands past the limit of {} MiB plus {EXPANSION} times its size", FREE_BYTES >> 20))
    }
}

struct Metered<R, F>(R, F);

impl<R: Read, F: FnMut(u64) -> io::Result<()>> Read for Metered<R, F> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        (self.1)(length as u64).map(|()| length)
    }
}

/// An input that is refused, as against one that failed. Its text is complete, and readers pass it on as it is.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
struct Refusal(String);

pub(super) fn refusal(cause: impl Into<String>) -> io::Error {
    io::Error::other(Refusal(cause.into()))
}

pub(super) fn is_refusal(error: &io::Error) -> bool {
    error.get_ref().is_some_and(|inner| inner.is::<Refusal>())
}

pub(super) fn too_deep() -> String {
    format!("it is nested deeper than the limit of {NESTING} levels")
}
