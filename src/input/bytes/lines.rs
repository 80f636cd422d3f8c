//! Numbered lines, with a look ahead.
//!
//! Invariants:
//! - A block holds whole lines of UTF-8, each ending in `\n` whatever ended it in the input.
//! - No more of a line than the limit and one read is ever held.
//! - Only [`Lines::fill`] may wait for the source for longer than its caller says.

use std::borrow::Cow;
use std::collections::VecDeque;
use std::io;
use std::time::Instant;

use encoding_rs::Encoding;

use super::decode::Decoding;
use super::source::{Arrival, Source, read_some};
use super::{CHUNK, Unpacked};

const LINE_LIMIT: usize = 1 << 20;
const TOO_LONG: &str = "the line is longer than the limit of 1 MiB";
/// How much of a line past the limit is kept to show it.
const KEPT: usize = 1024;

/// The state that a line came in.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum LineState {
    Whole,
    /// The input ended without a line end.
    Unended,
    /// It cannot be parsed, for this cause.
    Flawed(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(in crate::input) struct Line<'a> {
    pub(in crate::input) number: u64,
    pub(in crate::input) text: &'a str,
    pub(in crate::input) state: LineState,
}

/// The start of a line that has been read but not taken.
#[derive(Clone, Copy, Debug, Default)]
pub(in crate::input) struct Position {
    block: usize,
    offset: usize,
    /// The number of the line before it.
    pub(in crate::input) after: u64,
}

struct Block {
    text: String,
    state: LineState,
}

pub(in crate::input) struct Lines<'a> {
    source: Source<'a>,
    decoding: Decoding,
    layers: Vec<String>,
    buffer: Vec<u8>,
    /// The line whose end has not come yet.
    partial: Vec<u8>,
    /// That line is past the limit, and is reported already.
    skipping: bool,
    after_carriage_return: bool,
    blocks: VecDeque<Block>,
    /// The number of blocks that were taken and dropped.
    dropped: usize,
    held_bytes: usize,
    next: Position,
    ended: bool,
    has_loose_accents: bool,
    /// What ended the input. It waits until the lines before it are taken.
    error: Option<io::Error>,
}

impl<'a> Lines<'a> {
    pub(in crate::input) fn new(unpacked: Unpacked<'a>) -> Self {
        Self {
            source: unpacked.source,
            decoding: Decoding::new(unpacked.encoding),
            layers: unpacked.layers,
            buffer: vec![0; CHUNK],
            partial: Vec::new(),
            skipping: false,
            after_carriage_return: false,
            blocks: VecDeque::new(),
            dropped: 0,
            held_bytes: 0,
            next: Position::default(),
            ended: false,
            has_loose_accents: false,
            error: None,
        }
    }

    /// Takes the next line, if it has been read.
    #[inline(always)]
    pub(in crate::input) fn take(&mut self) -> Option<Line<'_>> {
        line_at(&self.blocks, self.dropped, &mut self.next)
    }

    /// Some of the lines that come next, all of them whole and with their line ends.
    #[inline]
    pub(in crate::input) fn whole_lines(&self) -> &str {
        let block = self.blocks.get(self.next.block - self.dropped).filter(|block| block.state == LineState::Whole);
        block.map_or("", |block| &block.text[self.next.offset..])
    }

    /// Takes so many bytes of [`Self::whole_lines`], but not all, which end with the line of this number.
    #[inline]
    pub(in crate::input) fn take_several(&mut self, length: usize, last_number: u64) {
        (self.next.offset, self.next.after) = (self.next.offset + length, last_number);
    }

    /// Where the next line to take is. A position is good until lines before it are taken and more are read.
    pub(in crate::input) fn position(&self) -> Position {
        self.next
    }

    /// The line at the position, which moves on.
    pub(in crate::input) fn peek(&self, position: &mut Position) -> Option<Line<'_>> {
        line_at(&self.blocks, self.dropped, position)
    }

    /// Takes all lines before the position.
    pub(in crate::input) fn skip_to(&mut self, position: Position) {
        self.next = position;
    }

    /// Reads once, for however long that takes. False at the end.
    pub(in crate::input) fn fill(&mut self) -> bool {
        if self.ended {
            return false;
        }
        while self.dropped < self.next.block {
            self.held_bytes -= self.blocks.pop_front().map_or(0, |block| block.text.len());
            self.dropped += 1;
        }
        let mut buffer = std::mem::take(&mut self.buffer);
        match read_some(&mut self.source.bytes, &mut buffer) {
            Ok(0) => self.end(None),
            Ok(length) => {
                let length = self.unify_line_ends(&mut buffer[..length]);
                self.accept(&buffer[..length]);
            }
            Err(error) => self.end(Some(error)),
        }
        self.buffer = buffer;
        true
    }

    /// Reads once if that will not take past the deadline.
    pub(in crate::input) fn fill_by(&mut self, deadline: Instant) -> bool {
        !self.ended && self.source.arrival.is_ready(deadline) && self.fill()
    }

    /// As [`Self::fill_by`], but trusts a connection that stopped in the middle of a line to go on.
    pub(in crate::input) fn fill_soon(&mut self, deadline: Instant) -> bool {
        if self.is_connection() && !self.partial.is_empty() { self.fill() } else { self.fill_by(deadline) }
    }

    pub(in crate::input) fn has_ended(&self) -> bool {
        self.ended
    }

    pub(in crate::input) fn take_error(&mut self) -> Option<io::Error> {
        self.error.take()
    }

    pub(in crate::input) fn held_bytes(&self) -> usize {
        self.held_bytes
    }

    pub(in crate::input) fn is_connection(&self) -> bool {
        matches!(self.source.arrival, Arrival::Connection)
    }

    /// Whether the writer may have died in the middle of the last line.
    pub(in crate::input) fn may_tear(&self) -> bool {
        matches!(self.source.arrival, Arrival::Connection | Arrival::Growing(_))
    }

    /// The code page that was guessed, if any line needed one.
    pub(in crate::input) fn guessed_encoding(&self) -> Option<&'static str> {
        self.decoding.guessed.map(|encoding| encoding.name())
    }

    pub(in crate::input) fn code_page(&self) -> Option<&'static Encoding> {
        self.decoding.guessed.or(self.decoding.expected)
    }

    /// Lines that are not UTF-8 are read in this code page, with no guess of their own.
    pub(in crate::input) fn expect_code_page(&mut self, encoding: Option<&'static Encoding>) {
        self.decoding.expected = encoding;
    }

    /// Whether an accent was written as a character of its own after its letter.
    pub(in crate::input) fn has_loose_accents(&self) -> bool {
        self.has_loose_accents
    }

    /// The compression and encoding that were undone.
    pub(in crate::input) fn layers(&self) -> impl Iterator<Item = &str> {
        self.layers.iter().map(String::as_str).chain(self.guessed_encoding())
    }

    /// Turns CRLF and CR into LF in place, and returns the new length.
    fn unify_line_ends(&mut self, bytes: &mut [u8]) -> usize {
        let mut from = usize::from(self.after_carriage_return && bytes[0] == b'\n');
        self.after_carriage_return = bytes.ends_with(b"\r");
        let mut length = 0;
        while let Some(found) = memchr::memchr(b'\r', &bytes[from..]) {
            bytes.copy_within(from..from + found, length);
            bytes[length + found] = b'\n';
            length += found + 1;
            from += found + 1;
            from += usize::from(bytes.get(from) == Some(&b'\n'));
        }
        if from > length {
            bytes.copy_within(from.., length);
        }
        length + bytes.len() - from
    }

    fn accept(&mut self, bytes: &[u8]) {
        let first_end = memchr::memchr(b'\n', bytes);
        let (first, mut rest) = bytes.split_at(first_end.unwrap_or(bytes.len()));
        if !self.skipping {
            self.partial.extend_from_slice(first);
        }
        if self.partial.len() > LINE_LIMIT {
            let start = std::mem::take(&mut self.partial);
            self.push_flawed(&start[..KEPT], TOO_LONG);
            self.skipping = true;
        }
        if first_end.is_none() {
            return;
        }
        if std::mem::take(&mut self.skipping) {
            rest = &rest[1..];
        }
        let (whole, unended) = rest.split_at(memchr::memrchr(b'\n', rest).map_or(0, |last| last + 1));
        let mut lines = std::mem::take(&mut self.partial);
        lines.extend_from_slice(whole);
        self.push(lines, LineState::Whole);
        self.partial = unended.to_vec();
    }

    fn end(&mut self, error: Option<io::Error>) {
        let mut last = std::mem::take(&mut self.partial);
        // DOS marked the end of a text file with Ctrl-Z.
        last.pop_if(|byte| *byte == 0x1a);
        if !last.is_empty() && error.is_none() {
            last.push(b'\n');
            self.push(last, LineState::Unended);
        }
        (self.ended, self.error) = (true, error);
    }

    fn push(&mut self, bytes: Vec<u8>, state: LineState) {
        match self.decoding.block(&bytes) {
            // The bytes are their own text, and need no copy.
            Some(Cow::Borrowed(_)) => {
                return self.push_text(String::from_utf8(bytes).unwrap_or_default().into(), state);
            }
            Some(text) => return self.push_text(text, state),
            None => {}
        }
        let mut good = String::new();
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            match self.decoding.line(line) {
                Ok(text) => good.push_str(&text),
                Err(cause) => {
                    self.push_text(std::mem::take(&mut good).into(), state);
                    self.push_flawed(&line[..line.len() - 1], cause);
                }
            }
        }
        self.push_text(good.into(), state);
    }

    fn push_flawed(&mut self, line: &[u8], cause: &'static str) {
        self.push_text(String::from_utf8_lossy(line) + "\n", LineState::Flawed(cause));
    }

    fn push_text(&mut self, text: Cow<str>, state: LineState) {
        // Files joined with `cat` have byte-order marks in the middle.
        let text = match memchr::memmem::find(text.as_bytes(), "\u{feff}".as_bytes()) {
            Some(_) => text.split_inclusive('\n').map(|line| line.trim_start_matches('\u{feff}')).collect(),
            None => text.into_owned(),
        };
        // In UTF-8 this byte starts the combining accents, and nothing else.
        self.has_loose_accents |= memchr::memchr(0xcc, text.as_bytes()).is_some();
        if !text.is_empty() {
            self.held_bytes += text.len();
            self.blocks.push_back(Block { text, state });
        }
    }
}

#[inline(always)]
fn line_at<'a>(blocks: &'a VecDeque<Block>, dropped: usize, position: &mut Position) -> Option<Line<'a>> {
    let block = blocks.get(position.block - dropped)?;
    let rest = &block.text[position.offset..];
    let length = memchr::memchr(b'\n', rest.as_bytes())?;
    position.after += 1;
    position.offset += length + 1;
    if position.offset == block.text.len() {
        (position.block, position.offset) = (position.block + 1, 0);
    }
    Some(Line { number: position.after, text: &rest[..length], state: block.state })
}
