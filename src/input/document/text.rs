//! A document's text, its lines, and the cells of a line.

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

use crate::event::Text;
use crate::input::error::Flaw;

/// How much text a code page is guessed from. More would take seconds and seldom change the guess.
const GUESSED_FROM: usize = 1 << 20;

/// A document's text, as far as it could be decoded.
pub(in crate::input) struct Decoded {
    pub(in crate::input) text: String,
    /// The code page, if it had to be guessed.
    pub(in crate::input) guessed: Option<&'static str>,
    pub(in crate::input) flaw: Option<Flaw>,
}

/// Decodes by the encoding that is given, or that XML declares, or as UTF-8, or else by a guess.
pub(in crate::input) fn decode(mut bytes: Vec<u8>, given: Option<&'static Encoding>) -> Decoded {
    if bytes.starts_with("\u{feff}".as_bytes()) {
        bytes.drain(..3);
    }
    let known = given.or_else(|| declared(&bytes));
    if known.is_none_or(|encoding| encoding == UTF_8) {
        match String::from_utf8(bytes) {
            Ok(text) => return Decoded { text, guessed: None, flaw: None },
            Err(error) => bytes = error.into_bytes(),
        }
    }
    let valid = Encoding::utf8_valid_up_to(&bytes);
    // After other text beyond ASCII, an invalid byte is damage rather than the sign of a code page.
    let encoding = known.or((!bytes[..valid].is_ascii()).then_some(UTF_8));
    let guessed = encoding.is_none().then(|| {
        let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
        let start = valid.saturating_sub(GUESSED_FROM / 2);
        detector.feed(&bytes[start..bytes.len().min(start + GUESSED_FROM)], false);
        detector.guess(None, Utf8Detection::Deny)
    });
    let encoding = encoding.or(guessed).unwrap_or(UTF_8);
    let (text, has_errors) = encoding.decode_without_bom_handling(&bytes);
    let flaw = has_errors.then(|| {
        let cause = format!("the text is not valid {}; mend it, or name its encoding with --encoding", encoding.name());
        Flaw::new(text.find('\u{fffd}').unwrap_or_default(), cause)
    });
    Decoded { text: text.into_owned(), guessed: guessed.map(Encoding::name), flaw }
}

/// The encoding in `<?xml version="1.0" encoding="ISO-8859-1"?>`.
fn declared(bytes: &[u8]) -> Option<&'static Encoding> {
    let declaration = bytes.strip_prefix(b"<?xml")?.split(|&byte| byte == b'>').next()?;
    let rest = &declaration[memchr::memmem::find(declaration, b"encoding")?..];
    let label = rest.split(|byte| b"\"'".contains(byte)).nth(1)?;
    Encoding::for_label(label).filter(|encoding| encoding.is_ascii_compatible())
}

/// The lines that are not blank, trimmed, each with its place.
pub(super) fn lines(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let filled = text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty());
    filled.map(|line| (line.as_ptr().addr() - text.as_ptr().addr(), line))
}

/// The trimmed cells of a line, which may be quoted. Without a delimiter, runs of spaces part them.
pub(super) fn cells(line: &str, delimiter: Option<char>) -> Vec<Text> {
    let (mut cells, mut cell, mut in_quotes, mut last) = (Vec::new(), Text::default(), false, ' ');
    for character in line.chars() {
        match character {
            '"' if in_quotes || last == '"' || last == ' ' && cell.is_empty() || Some(last) == delimiter => {
                // The second of two quotes in a row is text.
                if !in_quotes && last == '"' {
                    cell.push('"');
                }
                in_quotes = !in_quotes;
            }
            _ if !in_quotes && delimiter.map_or(character.is_whitespace(), |sign| sign == character) => {
                if delimiter.is_some() || !cell.is_empty() || last == '"' {
                    cells.push(cell.trim_end().into());
                }
                cell.clear();
            }
            ' ' if cell.is_empty() => {}
            _ => cell.push(character),
        }
        last = character;
    }
    cells.extend((delimiter.is_some() || !cell.is_empty()).then(|| cell.trim_end().into()));
    cells
}

/// Turns places into line numbers, quickly if each is near the last.
pub(in crate::input) struct LineCounter<'a> {
    text: &'a str,
    line_end: u8,
    at: usize,
    line: u64,
}

impl<'a> LineCounter<'a> {
    pub(in crate::input) fn new(text: &'a str) -> Self {
        Self { text, line_end: if text.contains('\n') { b'\n' } else { b'\r' }, at: 0, line: 1 }
    }

    pub(in crate::input) fn line(&mut self, at: usize) -> u64 {
        let at = at.min(self.text.len().saturating_sub(1));
        let between = &self.text.as_bytes()[at.min(self.at)..at.max(self.at)];
        let ends = memchr::memchr_iter(self.line_end, between).count() as u64;
        (self.line, self.at) = (if at < self.at { self.line - ends } else { self.line + ends }, at);
        self.line
    }

    /// What stands at the place, to the end of its line but not much of it.
    pub(in crate::input) fn excerpt(&self, at: usize) -> String {
        const SHOWN: usize = 200;
        let rest = &self.text[self.text.floor_char_boundary(at)..];
        rest.chars().take(SHOWN).take_while(|&character| !matches!(character, '\n' | '\r')).collect()
    }
}
