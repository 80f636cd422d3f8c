//! Knowing a file again by what was read of it, whatever it is called by then.

use std::cell::RefCell;
use std::io::{self, Read};
use std::rc::Rc;

use serde::{Deserialize, Serialize};

/// So many bytes at each end of what was read are compared. More tell apart files that begin and end
/// alike, and cost more for each batch.
const END_BYTES: usize = 1024;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(super) struct Fingerprint {
    /// Tells a file from its copies, but is given to another file once this one is deleted.
    pub(super) inode: u64,
    /// How many were read, which may be more than were parsed.
    pub(super) bytes: u64,
    /// Checksums of the first and the last of them.
    head: u32,
    tail: u32,
}

impl Fingerprint {
    /// Whether the content starts with what was read, which is then behind it. `skip` passes over bytes.
    pub(super) fn matches<R: Read>(
        &self,
        content: &mut R,
        skip: impl FnOnce(&mut R, u64) -> io::Result<()>,
    ) -> io::Result<bool> {
        let end = self.bytes.min(END_BYTES as u64);
        let mut ends = Ends::default();
        io::copy(&mut content.take(end), &mut ends)?;
        if ends.bytes < end || crc32fast::hash(&ends.head) != self.head {
            return Ok(false);
        }
        let middle = self.bytes.saturating_sub(2 * end);
        skip(content, middle)?;
        ends.bytes += middle;
        io::copy(&mut content.take(self.bytes - ends.bytes), &mut ends)?;
        Ok(ends.fingerprint(self.inode) == *self)
    }
}

/// The two ends of the bytes written to it.
#[derive(Default)]
pub(super) struct Ends {
    bytes: u64,
    head: Vec<u8>,
    tail: Vec<u8>,
}

impl Ends {
    pub(super) fn fingerprint(&self, inode: u64) -> Fingerprint {
        Fingerprint { inode, bytes: self.bytes, head: crc32fast::hash(&self.head), tail: crc32fast::hash(&self.tail) }
    }
}

impl io::Write for Ends {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.bytes += bytes.len() as u64;
        self.head.extend_from_slice(&bytes[..bytes.len().min(END_BYTES - self.head.len())]);
        self.tail.extend_from_slice(&bytes[bytes.len().saturating_sub(END_BYTES)..]);
        self.tail.drain(..self.tail.len().saturating_sub(END_BYTES));
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Passes bytes on, and keeps their ends where others can see them.
pub(super) struct Observed<R>(pub(super) R, pub(super) Rc<RefCell<Ends>>);

impl<R: Read> Read for Observed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let length = self.0.read(buffer)?;
        io::Write::write(&mut *self.1.borrow_mut(), &buffer[..length])
    }
}
