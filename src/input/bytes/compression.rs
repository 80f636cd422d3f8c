//! gzip, zstd, bzip2 and xz.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::GzDecoder;

use crate::input::limits;

const GZIP: &[u8] = b"\x1f\x8b\x08";
/// The largest window of `zstd --long`, 2 GiB, which also holds the largest dictionary of xz.
const WINDOW_LOG: u32 = 31;
/// Bytes that wait here count as read, so a larger buffer would loosen the limit on expansion.
const BUFFER: usize = 32 << 10;

#[derive(Clone, Copy, Debug)]
pub(super) enum Compression {
    Gzip,
    Zstd,
    Bzip2,
    Xz,
    /// Bare, as in a zip archive.
    Deflate,
}

impl Compression {
    /// The compression that an input's first bytes show.
    pub(super) fn of(start: &[u8]) -> Option<Self> {
        Some(match start {
            _ if start.starts_with(GZIP) => Self::Gzip,
            // The parallel zstd puts a skippable frame first.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50, 0x2a, 0x4d, 0x18, ..] => Self::Zstd,
            // A block follows, or at once the end of the stream.
            [b'B', b'Z', b'h', _, rest @ ..] if rest.starts_with(b"1AY&SY") || rest.starts_with(b"\x17rE8P\x90") => {
                Self::Bzip2
            }
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Self::Xz,
            _ => return None,
        })
    }

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Zstd => "zstd",
            Self::Bzip2 => "bzip2",
            Self::Xz => "xz",
            Self::Deflate => "zip",
        }
    }

    /// Decodes one stream, or several that were joined.
    pub(super) fn undo<'a>(self, bytes: impl Read + 'a) -> io::Result<impl Read + 'a> {
        let bytes = BufReader::with_capacity(BUFFER, bytes);
        let decoder: Box<dyn Read> = match self {
            Self::Gzip => Box::new(GzipMembers(Some(GzDecoder::new(bytes)))),
            Self::Zstd => {
                let mut decoder = zstd::Decoder::with_buffer(bytes)?;
                decoder.window_log_max(WINDOW_LOG.min(usize::BITS - 2))?;
                Box::new(decoder)
            }
            Self::Bzip2 => Box::new(bzip2::bufread::MultiBzDecoder::new(bytes)),
            Self::Xz => Box::new(lzma_rust2::XzReader::new_mem_limit(bytes, true, 1 << (WINDOW_LOG - 10))),
            Self::Deflate => Box::new(flate2::bufread::DeflateDecoder::new(bytes)),
        };
        Ok(Explained(self, decoder))
    }
}

/// The members of a gzip file, which tapes and some downloads pad with zeros.
struct GzipMembers<R>(Option<GzDecoder<R>>);

impl<R: BufRead> Read for GzipMembers<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while let Some(member) = &mut self.0 {
            let length = member.read(buffer)?;
            if length > 0 || buffer.is_empty() {
                return Ok(length);
            }
            let has_more = skip_zeros(member.get_mut())?;
            self.0 = self.0.take().filter(|_| has_more).map(|member| GzDecoder::new(member.into_inner()));
        }
        Ok(0)
    }
}

/// Says whether anything follows them.
fn skip_zeros(bytes: &mut impl BufRead) -> io::Result<bool> {
    loop {
        let ahead = bytes.fill_buf()?;
        match ahead.iter().take_while(|&&byte| byte == 0).count() {
            0 => return Ok(!ahead.is_empty()),
            zeros => bytes.consume(zeros),
        }
    }
}

/// Says what kind of data a decoder's terse errors are about.
struct Explained<R>(Compression, R);

impl<R: Read> Read for Explained<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| {
            if error.raw_os_error().is_some() || limits::is_refusal(&error) {
                return error;
            }
            io::Error::new(error.kind(), format!("the {} data is damaged or cut short: {error}", self.0.name()))
        })
    }
}
