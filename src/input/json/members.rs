//! The members of a JSON object, borrowed from its text.
//!
//! Plain strings and numbers are scanned here, which is several times faster than a general parser
//! and keeps a number's digits. Everything else, and the wording of errors, is serde_json's.

use std::borrow::Cow;

use serde::de::IgnoredAny;

use crate::input::error::LineError;

/// A member's value.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) enum Value<'a> {
    #[default]
    Null,
    Text(Cow<'a, str>),
    /// A number, `true` or `false`, as it was written.
    Literal(&'a str),
    /// An object or array, as it was written.
    Nested(&'a str),
}

impl Value<'_> {
    /// The text that a value other than `null` stands for.
    #[inline]
    pub(super) fn text(&self, key: &str) -> Result<Option<&str>, LineError> {
        match self {
            Self::Null => Ok(None),
            Self::Text(text) => Ok(Some(text)),
            Self::Literal(text) => Ok(Some(text)),
            Self::Nested(text) => Err(LineError::not_a(&format!("value of {key:?},"), text, "text or a number")),
        }
    }
}

/// Calls `visit` with each key and value of the object that is all of `text`.
#[inline]
pub(super) fn each_member<'a>(text: &'a str, visit: impl FnMut(Cow<'a, str>, Value<'a>)) -> Result<(), LineError> {
    Scanner { text, at: 0 }.object(visit).ok_or_else(|| diagnose(text))
}

#[cold]
fn diagnose(text: &str) -> LineError {
    LineError::Bad(match serde_json::from_str::<serde_json::Value>(text) {
        Ok(_) => "the line is not a JSON object".to_owned(),
        Err(error) => {
            format!("the line is not valid JSON: {}", error.to_string().replace("at line 1 column", "at column"))
        }
    })
}

struct Scanner<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Scanner<'a> {
    #[inline]
    fn object(mut self, mut visit: impl FnMut(Cow<'a, str>, Value<'a>)) -> Option<()> {
        self.expect(b'{')?;
        if self.expect(b'}').is_none() {
            loop {
                self.expect(b'"')?;
                let key = self.string()?;
                self.expect(b':')?;
                visit(key, self.value()?);
                if self.expect(b',').is_none() {
                    break;
                }
            }
            self.expect(b'}')?;
        }
        self.peek().is_none().then_some(())
    }

    /// The next byte that is no space.
    #[inline(always)]
    fn peek(&mut self) -> Option<u8> {
        loop {
            match *self.text.as_bytes().get(self.at)? {
                b' ' | b'\t' => self.at += 1,
                byte => return Some(byte),
            }
        }
    }

    #[inline(always)]
    fn expect(&mut self, byte: u8) -> Option<()> {
        (self.peek()? == byte).then(|| self.at += 1)
    }

    #[inline(always)]
    fn value(&mut self) -> Option<Value<'a>> {
        match self.peek()? {
            b'"' => {
                self.at += 1;
                self.string().map(Value::Text)
            }
            b'-' | b'0'..=b'9' => self.number().map(Value::Literal),
            b'{' | b'[' => self.nested().map(Value::Nested),
            _ => {
                let word = ["null", "true", "false"].into_iter().find(|word| self.text[self.at..].starts_with(word))?;
                self.at += word.len();
                Some(if word == "null" { Value::Null } else { Value::Literal(word) })
            }
        }
    }

    /// The string whose opening quote was just read.
    #[inline(always)]
    fn string(&mut self) -> Option<Cow<'a, str>> {
        let start = self.at;
        let end =
            start + self.text.as_bytes()[start..].iter().position(|&byte| matches!(byte, b'"' | b'\\' | ..b' '))?;
        if self.text.as_bytes()[end] == b'"' {
            self.at = end + 1;
            return self.text.get(start..end).map(Cow::Borrowed);
        }
        self.at -= 1;
        self.parsed().map(Cow::Owned)
    }

    #[inline(always)]
    fn number(&mut self) -> Option<&'a str> {
        let rest = &self.text[self.at..];
        let whole = rest.bytes().position(|byte| !byte.is_ascii_digit())?;
        if matches!(rest.as_bytes()[whole], b',' | b'}' | b' ') && (whole == 1 || !rest.starts_with('0')) {
            self.at += whole;
            return Some(&rest[..whole]);
        }
        self.skipped()
    }

    fn nested(&mut self) -> Option<&'a str> {
        const MAX_DEPTH: usize = 128;
        let text = self.skipped()?;
        // Only a full parse minds the depth, and only a long value can be deep.
        (text.len() < 2 * MAX_DEPTH || serde_json::from_str::<serde_json::Value>(text).is_ok()).then_some(text)
    }

    fn skipped(&mut self) -> Option<&'a str> {
        let start = self.at;
        self.parsed::<IgnoredAny>().map(|_| &self.text[start..self.at])
    }

    fn parsed<T: serde::Deserialize<'a>>(&mut self) -> Option<T> {
        let mut values = serde_json::Deserializer::from_str(&self.text[self.at..]).into_iter();
        let value = values.next()?.ok()?;
        self.at += values.byte_offset();
        Some(value)
    }
}
