//! Lines that are not plain UTF-8: a legacy code page, or damage.

use std::borrow::Cow;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8};

/// Decodes whole lines, guessing a code page when the first that needs one arrives.
pub(super) struct Decoding {
    given: Option<&'static Encoding>,
    pub(super) guessed: Option<&'static Encoding>,
    /// The guess for the file that this one succeeds.
    pub(super) expected: Option<&'static Encoding>,
    /// The characters beyond ASCII that were valid UTF-8, less the bytes that were not.
    utf8_lead: i64,
}

impl Decoding {
    pub(super) fn new(given: Option<&'static Encoding>) -> Self {
        Self { given, guessed: None, expected: None, utf8_lead: 0 }
    }

    /// Decodes many lines at once. If that fails, each must go through [`Self::line`].
    pub(super) fn block<'a>(&mut self, bytes: &'a [u8]) -> Option<Cow<'a, str>> {
        // Short text in a multi-byte code page can be valid UTF-8 by chance.
        if let Some(encoding) = self.given.or(self.guessed.filter(|guessed| !guessed.is_single_byte())) {
            return encoding.decode_without_bom_handling_and_without_replacement(bytes);
        }
        let text = UTF_8.decode_without_bom_handling_and_without_replacement(bytes);
        if !bytes.is_ascii() {
            self.weigh(bytes, text.is_some());
        }
        text
    }

    fn weigh(&mut self, bytes: &[u8], is_utf8: bool) {
        let wide_characters = |valid: &[u8]| valid.iter().filter(|&&byte| byte >= 0xc0).count() as i64;
        if is_utf8 {
            self.utf8_lead += wide_characters(bytes);
            return;
        }
        let lead =
            |chunk: std::str::Utf8Chunk| wide_characters(chunk.valid().as_bytes()) - chunk.invalid().len() as i64;
        self.utf8_lead += bytes.utf8_chunks().map(lead).sum::<i64>();
        if self.guessed.is_none() && self.utf8_lead < 0 {
            let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
            let lines = bytes.split_inclusive(|&byte| byte == b'\n');
            let mut legacy = lines.filter(|line| str::from_utf8(line).is_err() && may_be_legacy(line)).peekable();
            if legacy.peek().is_some() {
                legacy.for_each(|line| _ = detector.feed(line, false));
                self.guessed = self.expected.or_else(|| Some(detector.guess(None, Utf8Detection::Deny)));
            }
        }
    }

    /// The line's text, or why it has none.
    pub(super) fn line<'a>(&self, bytes: &'a [u8]) -> Result<Cow<'a, str>, &'static str> {
        let decode = |encoding: &'static Encoding| encoding.decode_without_bom_handling_and_without_replacement(bytes);
        if let Some(given) = self.given {
            return decode(given)
                .ok_or("the line is not valid in the encoding that --encoding or a byte-order mark gives");
        }
        let legacy = self.guessed.filter(|_| may_be_legacy(bytes));
        let in_turn = match legacy {
            Some(wide) if !wide.is_single_byte() => [legacy, Some(UTF_8)],
            _ => [Some(UTF_8), legacy],
        };
        let text = in_turn.into_iter().flatten().find_map(decode);
        text.ok_or("the line is not valid UTF-8; mend it, or name the whole input's code page with --encoding")
    }
}

/// JSON is always UTF-8, and text in any code page has no control characters.
fn may_be_legacy(line: &[u8]) -> bool {
    !line.trim_ascii_start().starts_with(b"{\"")
        && !line.iter().any(|byte| (1..b'\t').contains(byte))
        && !line.starts_with(b"\xff\xfe")
}
