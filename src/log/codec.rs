//! Values to bytes and back. The only file that knows bincode.
//!
//! Stored types hold text as `&str` only: bincode would allocate for a `String` whatever length the
//! payload claims, whereas borrowed text is checked against the payload and serde caps what it
//! reserves for a list.

use std::io;

use bincode::config::{self, Config, Configuration, Fixint, LittleEndian, Varint};
use bincode::enc::write::Writer;
use bincode::error::EncodeError;
use serde::{Deserialize, Serialize};

/// A way to write integers.
pub(crate) struct Codec<C>(C);

/// For the log, the manifest and what peers exchange, where most numbers are small.
pub(crate) const COMPACT: Codec<Configuration<LittleEndian, Varint>> = Codec(config::standard());
/// For snapshots, whose ids are large and too random for a branch on their size.
pub(super) const FIXED: Codec<Configuration<LittleEndian, Fixint>> =
    Codec(config::standard().with_fixed_int_encoding());

struct Appender<'a>(&'a mut Vec<u8>);

impl Writer for Appender<'_> {
    #[inline]
    fn write(&mut self, bytes: &[u8]) -> Result<(), EncodeError> {
        self.0.extend_from_slice(bytes);
        Ok(())
    }
}

impl<C: Config> Codec<C> {
    #[inline]
    pub(crate) fn put(&self, out: &mut Vec<u8>, value: &impl Serialize) -> io::Result<()> {
        bincode::serde::encode_into_writer(value, Appender(out), self.0).map_err(io::Error::other)
    }

    /// Takes one value off the front of `bytes`.
    #[inline]
    pub(crate) fn take<'a, T: Deserialize<'a>>(&self, bytes: &mut &'a [u8]) -> Option<T> {
        let (value, length) = bincode::serde::borrow_decode_from_slice(bytes, self.0).ok()?;
        *bytes = &bytes[length..];
        Some(value)
    }

    /// The value that `bytes` hold, with nothing after it.
    pub(super) fn whole<'a, T: Deserialize<'a>>(&self, mut bytes: &'a [u8]) -> Option<T> {
        self.take(&mut bytes).filter(|_| bytes.is_empty())
    }
}
