//! Numbers with decimal points or commas, and with thousands set apart.

use std::borrow::Cow;

use crate::input::error::{LineError, quote};
use crate::input::notices::Notices;
use crate::input::options::DecimalMark::{self, Comma, Point};

/// Reads the numbers of one input.
#[derive(Clone, Debug)]
pub(in crate::input) struct Numbers {
    /// The decimal mark, once an option or a value has shown it.
    pub(in crate::input) mark: Option<DecimalMark>,
    /// The input is of a kind in which `1.234` may well be a thousand and more.
    pub(in crate::input) doubts_points: bool,
    /// A number such as `1.234` was read as a fraction without evidence.
    assumed_point: bool,
}

/// What a number's own text says of its decimal mark.
enum MarkEvidence {
    Nothing,
    Mark(DecimalMark),
    /// The one mark that it has could as well set thousands apart.
    Either(DecimalMark),
}

impl Numbers {
    pub(in crate::input) fn new(mark: Option<DecimalMark>) -> Self {
        Self { mark, doubts_points: false, assumed_point: false }
    }

    #[inline]
    pub(in crate::input) fn weight(&mut self, text: &str, notices: &mut Notices) -> Result<f64, LineError> {
        if let Some(whole) = digits(text) {
            return Ok(whole as f64);
        }
        let weight = self.plain(text, notices)?.parse().ok().filter(|weight: &f64| weight.is_finite());
        weight.ok_or_else(|| LineError::not_a("weight", text, "a finite number"))
    }

    /// The text with a decimal point and no thousands marks, if it is a number at all.
    pub(super) fn plain<'a>(&mut self, text: &'a str, notices: &mut Notices) -> Result<Cow<'a, str>, LineError> {
        let mark = match shows(text) {
            MarkEvidence::Nothing => Point,
            MarkEvidence::Mark(mark) => {
                let plain = rewrite(text, mark);
                if self.mark != Some(mark) && plain.parse::<f64>().is_ok() {
                    self.learn(mark, text, notices);
                }
                return Ok(plain);
            }
            MarkEvidence::Either(own) => self.mark.map_or_else(|| self.assume(own, text), Ok)?,
        };
        Ok(rewrite(text, mark))
    }

    /// An attribute's text. It is taken for a number only by the decimal mark that an option gave.
    pub(in crate::input) fn attribute<'a>(&self, text: &'a str, notices: &mut Notices) -> Cow<'a, str> {
        if !text.starts_with(|c: char| c.is_ascii_digit() || c == '-') || !text.contains(['.', ',']) {
            return Cow::Borrowed(text);
        }
        let as_number = |mark| Some(rewrite(text, mark)).filter(|plain| plain.parse::<f64>().is_ok());
        if self.mark.is_none() && (text.contains(',') || self.doubts_points) && as_number(Comma).is_some() {
            notices.warn("attribute marks", || {
                format!(
                    "values such as {} are kept as written; --decimal-mark says how to read them as numbers",
                    quote(text)
                )
            });
        }
        self.mark.and_then(as_number).unwrap_or(Cow::Borrowed(text))
    }

    fn learn(&mut self, mark: DecimalMark, text: &str, notices: &mut Notices) {
        if *self.mark.get_or_insert(mark) != mark || (mark == Comma && self.assumed_point) {
            notices.warn("decimal marks", || {
                format!(
                    "{} has another decimal mark than other numbers; --decimal-mark says how to read 1.234 and 1,234",
                    quote(text)
                )
            });
        }
    }

    fn assume(&mut self, own: DecimalMark, text: &str) -> Result<DecimalMark, LineError> {
        if own == Point && !self.doubts_points {
            self.assumed_point = true;
            return Ok(Point);
        }
        Err(LineError::Unsettled(format!(
            "{} may have decimals or thousands; say which with --decimal-mark comma or --decimal-mark point",
            quote(text)
        )))
    }

    /// Takes points for decimal points, after no value has shown otherwise. Says whether that is new.
    pub(in crate::input) fn stop_doubting(&mut self, notices: &mut Notices) -> bool {
        let doubted = std::mem::take(&mut self.doubts_points) && self.mark.is_none();
        if doubted {
            notices.warn("points", || {
                "numbers such as 1.234 are read as fractions; if points set thousands apart, give --decimal-mark comma".into()
            });
        }
        doubted
    }
}

/// The value of up to 19 plain digits.
#[inline]
pub(super) fn digits(text: &str) -> Option<u64> {
    if text.is_empty() || text.len() > 19 {
        return None;
    }
    let (mut value, rest) = match text.as_bytes().split_first_chunk() {
        Some((&first, rest)) => (eight_digits(u64::from_le_bytes(first))?, rest),
        None => (0, text.as_bytes()),
    };
    for byte in rest {
        let digit = byte.wrapping_sub(b'0');
        if digit > 9 {
            return None;
        }
        value = value * 10 + u64::from(digit);
    }
    Some(value)
}

/// Joins neighbouring digits into pairs, fours and an eight, all in one word.
#[inline(always)]
fn eight_digits(word: u64) -> Option<u64> {
    const ONES: u64 = u64::MAX / 0xff;
    let digits = word.wrapping_sub(ONES * u64::from(b'0'));
    if (digits | digits.wrapping_add(ONES * (0x80 - 10))) & (ONES * 0x80) != 0 {
        return None;
    }
    let pairs = (digits * 10 + (digits >> 8)) & 0x00ff_00ff_00ff_00ff;
    let fours = (pairs * 100 + (pairs >> 16)) & 0x0000_ffff_0000_ffff;
    Some((fours & 0xffff) * 10_000 + (fours >> 32))
}

/// Whether the text is a finite number under either decimal mark.
pub(in crate::input) fn is_number(text: &str) -> bool {
    [Point, Comma].into_iter().any(|mark| rewrite(text, mark).parse().is_ok_and(f64::is_finite))
}

fn shows(text: &str) -> MarkEvidence {
    let Some(last) = text.bytes().rposition(|byte| matches!(byte, b'.' | b',')) else { return MarkEvidence::Nothing };
    let (own, other) = if text.as_bytes()[last] == b'.' { (Point, Comma) } else { (Comma, Point) };
    let (before, after) = (text[..last].trim_start_matches(['-', '+', '−']), &text[last + 1..]);
    let is_group = |digits_in_it: &str| digits(digits_in_it).is_some() && digits_in_it.len() <= 3;
    if before.as_bytes().contains(&text.as_bytes()[last]) {
        MarkEvidence::Mark(other)
    } else if after.len() == 3 && is_group(after) && is_group(before) && !before.starts_with('0') {
        MarkEvidence::Either(own)
    } else {
        MarkEvidence::Mark(own)
    }
}

/// Leaves the text as it is unless every thousands mark stands before exactly three digits.
fn rewrite(text: &str, mark: DecimalMark) -> Cow<'_, str> {
    let (decimal, thousands) = if mark == Point { ('.', ',') } else { (',', '.') };
    if mark == Point && text.bytes().all(|byte| byte.is_ascii_graphic() && !matches!(byte, b',' | b'\'')) {
        return Cow::Borrowed(text);
    }
    let narrow = |character: char| match character {
        '−' => '-',
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(character) - 0xfee0) as u8),
        _ => character,
    };
    let narrowed: String = text.chars().map(narrow).collect();
    let (whole, fraction) = narrowed.split_once(decimal).unwrap_or((&narrowed, ""));
    let groups: Vec<&str> = whole.split([thousands, ' ', '\u{a0}', '\u{202f}', '\u{2009}', '\'', '’']).collect();
    let leads = (1..=3).contains(&groups[0].trim_start_matches(['-', '+']).len());
    if groups.len() > 1 && !(leads && groups[1..].iter().all(|group| group.len() == 3 && digits(group).is_some())) {
        return Cow::Borrowed(text);
    }
    Cow::Owned(groups.concat() + if fraction.is_empty() { "" } else { "." } + fraction)
}
