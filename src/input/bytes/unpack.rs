//! What an input's first bytes show: compression, an archive, UTF-16, or a format that is no text.

use std::io::{self, Cursor, Read};

use encoding_rs::{Decoder, Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::CHUNK;
use super::archive::{Archive, Workbook};
use super::compression::Compression;
use super::source::{Arrival, Source, read_some};
use crate::input::error::quote;
use crate::input::foreign;
use crate::input::limits::{Allowance, refusal};
use crate::input::options::ReadOptions;

const HEAD: usize = 512;
/// A file may be packed twice by mistake, but not without end.
const MAX_LAYERS: usize = 3;

/// What is left once all layers are undone.
pub(in crate::input) enum Content {
    Text,
    Workbook(Workbook, Archive),
    Parquet,
    ArrowFile,
    ArrowStream,
}

/// Bytes in which ASCII is itself, if they are text.
pub(in crate::input) struct Unpacked<'a> {
    pub(in crate::input) source: Source<'a>,
    /// The encoding of the bytes as they now are, if it is known.
    pub(in crate::input) encoding: Option<&'static Encoding>,
    /// What was undone, outermost first.
    pub(in crate::input) layers: Vec<String>,
    pub(in crate::input) allowance: Allowance,
}

/// Undoes compression, archives and UTF-16. A format that is not read is a [`refusal`].
pub(in crate::input) fn unpack<'a>(
    mut source: Source<'a>,
    options: &ReadOptions,
) -> io::Result<(Content, Unpacked<'a>)> {
    let (allowance, mut layers) = (Allowance::default(), Vec::new());
    let named_by_path = source.member.is_some();
    source.member = source.member.or_else(|| options.member.clone());
    source.bytes = Box::new(allowance.counting(source.bytes));
    let start = loop {
        let start = read_start(&mut source)?;
        let compression = Compression::of(&start);
        if compression.is_none() && !is_zip(&start) {
            break start;
        }
        if layers.len() == MAX_LAYERS {
            return Err(refusal(format!("it is packed more often than the limit of {MAX_LAYERS} times")));
        }
        if let Some(compression) = compression {
            layers.push(compression.name().to_owned());
            source.bytes = Box::new(allowance.guarding(compression.undo(source.bytes)?));
            source.file = None;
            continue;
        }
        let archive = Archive::new(source.seekable("a zip archive or workbook", &allowance)?)?;
        if let Some(kind) = archive.workbook()? {
            return Ok((Content::Workbook(kind, archive), Unpacked { source, encoding: None, layers, allowance }));
        }
        let (index, member) = archive.choose(source.member.as_deref())?;
        layers.push(format!("zip, {}", quote(archive.name(index))));
        source = Source { member, ..Source::new(allowance.guarding(archive.into_file(index)?), Arrival::Stored) };
    };
    if let Some(member) = source.member.as_ref().filter(|_| named_by_path) {
        return Err(refusal(format!("{} cannot be picked, as this is no archive or workbook", quote(member))));
    }
    if let Some(table) = typed_table(&start) {
        return Ok((table, Unpacked { source, encoding: None, layers, allowance }));
    }
    let given = options.encoding.map(|charset| charset.0);
    // On a connection, junk is one bad line, and the lines after it may be good.
    let forgives = matches!(source.arrival, Arrival::Connection);
    let wide = utf16(&start, forgives).or(given.filter(|encoding| !encoding.is_ascii_compatible()));
    if let Some(cause) = foreign::binary(&start, wide.is_none() && !forgives) {
        return Err(refusal(cause));
    }
    if let Some(encoding) = wide {
        layers.push(encoding.name().to_owned());
        source.bytes = Box::new(Transcoded::new(source.bytes, encoding));
    }
    let is_utf8 = wide.is_some() || start.starts_with("\u{feff}".as_bytes());
    Ok((Content::Text, Unpacked { source, encoding: if is_utf8 { Some(UTF_8) } else { given }, layers, allowance }))
}

fn typed_table(start: &[u8]) -> Option<Content> {
    match start {
        [b'P', b'A', b'R', b'1', 0x15 | 0x19, ..] => Some(Content::Parquet),
        [b'A', b'R', b'R', b'O', b'W', b'1', 0, ..] => Some(Content::ArrowFile),
        // A marker, the length of the schema, and a small offset into that.
        [0xff, 0xff, 0xff, 0xff, _, _, _, 0, 4..=64, 0, 0, 0, ..] => Some(Content::ArrowStream),
        _ => None,
    }
}

fn is_zip(start: &[u8]) -> bool {
    start.starts_with(b"PK\x03\x04") || start.starts_with(b"PK\x05\x06")
}

/// The first bytes, which stay in the source: a whole line, before which nothing could be handed over anyway.
fn read_start(source: &mut Source) -> io::Result<Vec<u8>> {
    let (mut head, mut length) = (vec![0; CHUNK], 0);
    let ended = loop {
        let read = read_some(&mut source.bytes, &mut head[length..])?;
        length += read;
        let so_far = &head[..length];
        let has_line = memchr::memchr2(b'\n', b'\r', so_far).is_some();
        if read == 0 || length >= HEAD || has_line || Compression::of(so_far).is_some() {
            break read == 0;
        }
    };
    head.truncate(length);
    let start = head[..length.min(HEAD)].to_vec();
    let rest = std::mem::replace(&mut source.bytes, Box::new(io::empty()));
    source.bytes = if ended { Box::new(Cursor::new(head)) } else { Box::new(Cursor::new(head).chain(rest)) };
    Ok(start)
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
