//! What an input's first bytes show: compression, UTF-16, or a format that is no text.

use std::io::{self, BufReader, Cursor, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::CHUNK;
use super::source::{Arrival, Source, read_some};
use crate::input::foreign;

const GZIP: &[u8] = b"\x1f\x8b\x08";
const ZSTD: &[u8] = b"\x28\xb5\x2f\xfd";
/// What the parallel zstd puts first.
const ZSTD_SKIPPABLE: &[u8] = b"\x50\x2a\x4d\x18";
const HEAD: usize = 512;
/// A file may be compressed twice by mistake, but not without end.
const MAX_LAYERS: usize = 3;

/// Bytes in which ASCII is itself.
pub(in crate::input) struct Unpacked<'a> {
    pub(super) source: Source<'a>,
    /// The encoding of the bytes as they now are, if it is known.
    pub(super) encoding: Option<&'static Encoding>,
    /// What was undone, outermost first.
    pub(super) layers: Vec<&'static str>,
}

/// The inner error names a format that is not read.
pub(in crate::input) fn unpack<'a>(
    source: Source<'a>,
    given: Option<&'static Encoding>,
) -> io::Result<Result<Unpacked<'a>, String>> {
    let Source { mut bytes, arrival } = source;
    let mut layers = Vec::new();
    loop {
        let (head, ended) = read_head(&mut bytes)?;
        let start = head[..head.len().min(HEAD)].to_vec();
        bytes = if ended { Box::new(Cursor::new(head)) } else { Box::new(Cursor::new(head).chain(bytes)) };
        if start.starts_with(GZIP) && layers.len() < MAX_LAYERS {
            layers.push("gzip");
            let decoder = flate2::bufread::MultiGzDecoder::new(BufReader::with_capacity(CHUNK, bytes));
            bytes = Box::new(Decompressed("gzip", decoder));
            continue;
        }
        if (start.starts_with(ZSTD) || start.starts_with(ZSTD_SKIPPABLE)) && layers.len() < MAX_LAYERS {
            layers.push("zstd");
            bytes = Box::new(Decompressed("zstd", zstd::Decoder::new(bytes)?));
            continue;
        }
        // On a connection, junk is one bad line, and the lines after it may be good.
        let forgives = matches!(arrival, Arrival::Connection);
        let wide = utf16(&start, forgives).or(given.filter(|encoding| !encoding.is_ascii_compatible()));
        if let Some(cause) = foreign::binary(&start, wide.is_none() && !forgives) {
            return Ok(Err(cause));
        }
        if let Some(encoding) = wide {
            layers.push(encoding.name());
            bytes = Box::new(Transcoded::new(bytes, encoding));
        }
        let is_utf8 = wide.is_some() || start.starts_with("\u{feff}".as_bytes());
        let encoding = if is_utf8 { Some(UTF_8) } else { given };
        return Ok(Ok(Unpacked { source: Source { bytes, arrival }, encoding, layers }));
    }
}

/// Reads until there is a whole line, before which nothing could be handed over anyway.
/// Also says whether the input has ended.
fn read_head(bytes: &mut impl Read) -> io::Result<(Vec<u8>, bool)> {
    let (mut head, mut length) = (vec![0; CHUNK], 0);
    loop {
        let read = read_some(bytes, &mut head[length..])?;
        length += read;
        let so_far = &head[..length];
        let is_packed = [GZIP, ZSTD].iter().any(|magic| so_far.starts_with(magic));
        if read == 0 || length >= HEAD || is_packed || memchr::memchr2(b'\n', b'\r', so_far).is_some() {
            head.truncate(length);
            return Ok((head, read == 0));
        }
    }
}

/// UTF-16 shows by its byte-order mark, or by the zero in each ASCII character.
fn utf16(start: &[u8], doubts_mark: bool) -> Option<&'static Encoding> {
    [(UTF_16LE, [0xff, 0xfe], 0), (UTF_16BE, [0xfe, 0xff], 1)].into_iter().find_map(|(encoding, mark, low)| {
        let is_ascii = |unit: &&[u8]| unit[1 - low] == 0 && (b'\t'..0x7f).contains(&unit[low]);
        let ascii = start.chunks_exact(2).filter(is_ascii).count();
        let fits = if start.starts_with(&mark) { ascii > 0 || !doubts_mark } else { ascii >= 3.max(start.len() / 3) };
        fits.then_some(encoding)
    })
}

/// Says what kind of data a decoder's terse errors are about.
struct Decompressed<R>(&'static str, R);

impl<R: Read> Read for Decompressed<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.1.read(buffer).map_err(|error| match error.raw_os_error() {
            Some(_) => error,
            None => io::Error::new(error.kind(), format!("the {} data is damaged or cut short: {error}", self.0)),
        })
    }
}

/// UTF-16 as UTF-8.
struct Transcoded<R> {
    bytes: R,
    decoder: Decoder,
    raw: Vec<u8>,
    decoded: Cursor<Vec<u8>>,
    ended: bool,
}

impl<R: Read> Transcoded<R> {
    fn new(bytes: R, encoding: &'static Encoding) -> Self {
        Self {
            bytes,
            decoder: encoding.new_decoder(),
            raw: vec![0; CHUNK / 2],
            decoded: Cursor::default(),
            ended: false,
        }
    }
}

impl<R: Read> Read for Transcoded<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.decoded.position() == self.decoded.get_ref().len() as u64 && !self.ended {
            let length = read_some(&mut self.bytes, &mut self.raw)?;
            self.ended = length == 0;
            // Two bytes become at most three, and a few may be left from the last read.
            let mut text = String::with_capacity(2 * length + 16);
            let _ = self.decoder.decode_to_string(&self.raw[..length], &mut text, self.ended);
            self.decoded = Cursor::new(text.into_bytes());
        }
        self.decoded.read(buffer)
    }
}
