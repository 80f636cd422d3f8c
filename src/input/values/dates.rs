//! Dates in their usual spellings, as microseconds since 1970 in UTC.

use jiff::civil::Date;
use jiff::fmt::strtime;

use super::numbers::digits;
use crate::time::MICROS_PER_SECOND;

const MONTHS: &str = "january february march april may june july august september october november december";
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday";
/// Only abbreviations that mean one thing, by their hours east of Greenwich.
const ZONES: [(i64, &str); 10] = [
    (0, "z ut utc gmt"),
    (1, "cet"),
    (2, "cest eet"),
    (3, "eest"),
    (9, "jst"),
    (-4, "edt"),
    (-5, "est"),
    (-6, "mdt"),
    (-7, "pdt"),
    (-8, "pst"),
];

/// The readings of a date.
pub(super) enum Dated {
    Certain(i64),
    /// It begins with two numbers. At least one of the orders gives a date.
    ByOrder {
        day_first: Option<i64>,
        month_first: Option<i64>,
    },
}

pub(in crate::input) fn is_date(text: &str) -> bool {
    parse(text).is_some()
}

/// Whether the text is a time of day alone.
pub(in crate::input) fn is_clock(text: &str) -> bool {
    clock_start(text) == Some(0) && Cursor(text).clock().is_some()
}

/// As `20240318`.
pub(in crate::input) fn is_compact_date(text: &str) -> bool {
    text.len() == 8 && digits(text).is_some() && compact(text).is_some()
}

/// As `0930` or `093000`.
pub(in crate::input) fn is_compact_clock(text: &str) -> bool {
    digits(text).is_some() && !text.is_empty() && compact(&format!("20000101{text}")).is_some()
}

/// One text for a date and a time of day, either of which may be compact.
pub(in crate::input) fn join_date_and_clock(date: &str, clock: &str) -> String {
    let date = if is_compact_date(date) { [&date[..4], &date[4..6], &date[6..]].join("-") } else { date.to_owned() };
    match clock.len() {
        0 => date,
        4 | 6 if digits(clock).is_some() => format!("{date} {}:{}:{:0>2}", &clock[..2], &clock[2..4], &clock[4..]),
        _ => format!("{date} {clock}"),
    }
}

pub(super) fn parse(text: &str) -> Option<Dated> {
    let (before, clock, after) = match clock_start(text) {
        Some(start) => {
            let mut cursor = Cursor(&text[start..]);
            (&text[..start], cursor.clock()? - cursor.offset()?, cursor.0)
        }
        None => match text.split_once('T').filter(|(date, _)| date.len() == 8 && digits(date).is_some()) {
            Some((date, rest)) => {
                let mut cursor = Cursor(rest);
                let micros = compact(&format!("{date}{}", cursor.take(|c| c.is_ascii_digit())))?;
                let micros = micros + cursor.fraction() - cursor.offset()?;
                return cursor.0.is_empty().then_some(Dated::Certain(micros));
            }
            None => (text, 0, ""),
        },
    };
    let at = |year, month, day| Some(midnight(year, month, day)? + clock);
    // With dashes and a short year, the year is as often first as last.
    let short_year_is_last = before.contains(['/', '.']);
    match parts(before, after)? {
        [Part::Year(year), Part::Short(month) | Part::Month(month), Part::Short(day)]
        | [Part::Short(day), Part::Month(month), Part::Year(year)]
        | [Part::Month(month), Part::Short(day), Part::Year(year)] => at(year, month, day).map(Dated::Certain),
        [Part::Short(day), Part::Month(month), Part::Short(year)]
        | [Part::Month(month), Part::Short(day), Part::Short(year)] => {
            at(century(year), month, day).map(Dated::Certain)
        }
        [Part::Short(first), Part::Short(second), last] => {
            let year = match last {
                Part::Year(year) => year,
                Part::Short(year) if short_year_is_last && has_two_digit_year(before) => century(year),
                _ => return None,
            };
            let (day_first, month_first) = (at(year, second, first), at(year, first, second));
            day_first.or(month_first).map(|_| Dated::ByOrder { day_first, month_first })
        }
        _ => None,
    }
}

/// `20240318`, `202403180800` or `20240318080000`, within this century or the last.
pub(super) fn compact(text: &str) -> Option<i64> {
    if ![8, 12, 14].contains(&text.len()) || !(text.starts_with("19") || text.starts_with("20")) {
        return None;
    }
    let field = |from: usize, to: usize| text.get(from..to).and_then(digits).unwrap_or(0) as i64;
    let clock = time_of_day(field(8, 10), field(10, 12), field(12, 14))?;
    Some(midnight(field(0, 4), field(4, 6), field(6, 8))? + clock)
}

/// Reads by a `strptime` pattern. What it leaves out of the date is that of 1970-01-01.
pub(super) fn by_pattern(pattern: &str, text: &str) -> Result<i64, jiff::Error> {
    // Other languages write `.%f` for what is `%.f` here.
    let mut fields = strtime::parse(pattern.replace(".%f", "%.f"), text)?;
    if let Ok(instant) = fields.to_timestamp() {
        return Ok(instant.as_microsecond());
    }
    let week = fields.iso_week().or(fields.monday_based_week()).or(fields.sunday_based_week());
    if fields.day_of_year().is_none() && week.is_none() {
        fields.set_year(fields.year().or(Some(1970)))?;
        fields.set_month(fields.month().or(Some(1)))?;
        fields.set_day(fields.day().or(Some(1)))?;
    }
    if fields.iana_time_zone().is_some() {
        return Ok(fields.to_zoned_datetime()?.timestamp().as_microsecond());
    }
    let offset = fields.offset().unwrap_or(jiff::tz::Offset::UTC);
    Ok(offset.to_timestamp(fields.to_datetime()?)?.as_microsecond())
}

/// The order that a pattern gives, if it begins with the day or the month.
pub(super) fn pattern_is_day_first(pattern: &str) -> Option<bool> {
    match pattern.trim_start_matches(['%', '-']).chars().next()? {
        'd' | 'e' => Some(true),
        'm' => Some(false),
        _ => None,
    }
}

fn midnight(year: i64, month: i64, day: i64) -> Option<i64> {
    let date = Date::new(year.try_into().ok()?, month.try_into().ok()?, day.try_into().ok()?).ok()?;
    Some(date.duration_since(jiff::civil::date(1970, 1, 1)).as_secs() * MICROS_PER_SECOND)
}

/// Allows a leap second, and `24:00` for the end of a day.
fn time_of_day(hour: i64, minute: i64, second: i64) -> Option<i64> {
    let valid = (hour < 24 && minute < 60 && second <= 60) || (hour, minute, second) == (24, 0, 0);
    valid.then_some((hour * 3600 + minute * 60 + second) * MICROS_PER_SECOND)
}

/// As POSIX has it.
fn century(short_year: i64) -> i64 {
    short_year + if short_year < 69 { 2000 } else { 1900 }
}

/// Tells `1.2.24` from the version number `1.2.3`.
fn has_two_digit_year(date: &str) -> bool {
    date.rsplit(|c: char| !c.is_ascii_digit()).find(|run| !run.is_empty()).is_some_and(|run| run.len() == 2)
}

/// Where the first `h:` or `hh:` is. A web server's log also puts a colon after the year.
fn clock_start(text: &str) -> Option<usize> {
    let bytes = text.as_bytes();
    (0..bytes.len()).filter(|&at| bytes[at] == b':').find_map(|colon| {
        let width = bytes[..colon].iter().rev().take(3).take_while(|byte| byte.is_ascii_digit()).count();
        (1..=2).contains(&width).then(|| colon - width)
    })
}

#[derive(Clone, Copy)]
enum Part {
    /// Four digits.
    Year(i64),
    /// One or two digits.
    Short(i64),
    /// A month's name.
    Month(i64),
}

/// The three parts of a date, of which the year may follow the time of day.
fn parts(before: &str, after: &str) -> Option<[Part; 3]> {
    let (mut parts, mut found) = ([Part::Short(0); 3], 0);
    if !before.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return None;
    }
    let mut start = Cursor(before);
    if !before.starts_with(|c: char| c.is_ascii_digit()) {
        start.skip_weekday();
    }
    for mut cursor in [start, Cursor(after)] {
        loop {
            cursor.take(|c| matches!(c, ' ' | '-' | '/' | '.' | ',' | ':' | '_' | '年' | '月' | '日'));
            if cursor.0.is_empty() {
                break;
            }
            let number = cursor.take(|c| c.is_ascii_digit());
            *parts.get_mut(found)? = match number.len() {
                1 | 2 => Part::Short(digits(number)? as i64),
                4 => Part::Year(digits(number)? as i64),
                0 => Part::Month(cursor.month()?),
                _ => return None,
            };
            found += 1;
            cursor.skip_fillers();
        }
    }
    // Three numbers with only spaces or commas between them are a row, or thousands.
    let is_marked = before.bytes().any(|byte| !byte.is_ascii_digit() && !matches!(byte, b' ' | b','));
    (found == 3 && is_marked).then_some(parts)
}

/// Whether the word is the name or at least its first three letters.
fn abbreviates(word: &str, name: &str) -> bool {
    word.len() >= 3 && name.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word))
}

/// The text that is still to be read.
#[derive(Clone, Copy)]
struct Cursor<'a>(&'a str);

impl<'a> Cursor<'a> {
    fn take(&mut self, wanted: impl Fn(char) -> bool) -> &'a str {
        let (taken, rest) = self.0.split_at(self.0.find(|c| !wanted(c)).unwrap_or(self.0.len()));
        self.0 = rest;
        taken
    }

    fn eat(&mut self, sign: char) -> bool {
        self.0.strip_prefix(sign).map(|rest| self.0 = rest).is_some()
    }

    fn number(&mut self, widths: std::ops::RangeInclusive<usize>) -> Option<i64> {
        let run = self.take(|c| c.is_ascii_digit());
        digits(run).filter(|_| widths.contains(&run.len())).map(|value| value as i64)
    }

    /// Takes the next word if `meaning` knows it.
    fn word<T>(&mut self, meaning: impl Fn(&str) -> Option<T>) -> Option<T> {
        let mut ahead = *self;
        ahead.take(char::is_whitespace);
        let known = meaning(ahead.take(|c| c.is_ascii_alphabetic()))?;
        *self = ahead;
        Some(known)
    }

    fn skip_fillers(&mut self) {
        const FILLERS: [&str; 7] = ["t", "st", "nd", "rd", "th", "of", "at"];
        let filler = |word: &str| FILLERS.iter().any(|filler| filler.eq_ignore_ascii_case(word)).then_some(());
        while self.0.starts_with(|c: char| c == ' ' || c.is_ascii_alphabetic()) && self.word(filler).is_some() {}
    }

    fn month(&mut self) -> Option<i64> {
        self.word(|word| MONTHS.split(' ').position(|name| abbreviates(word, name))).map(|index| index as i64 + 1)
    }

    fn skip_weekday(&mut self) {
        if self.word(|word| WEEKDAYS.split(' ').find(|name| abbreviates(word, name))).is_some() {
            self.take(|c| matches!(c, ' ' | ',' | '.'));
        }
    }

    /// Microseconds since midnight.
    fn clock(&mut self) -> Option<i64> {
        let hour = self.number(1..=2)?;
        let minute = self.eat(':').then(|| self.number(2..=2))??;
        let (second, fraction) = if self.eat(':') { (self.number(2..=2)?, self.fraction()) } else { (0, 0) };
        let hour = match self.word(|word| ["am", "pm"].iter().position(|half| half.eq_ignore_ascii_case(word))) {
            Some(half) if (1..=12).contains(&hour) => hour % 12 + 12 * half as i64,
            Some(_) => return None,
            None => hour,
        };
        Some(time_of_day(hour, minute, second)? + fraction)
    }

    /// The microseconds after a decimal mark, rounded.
    fn fraction(&mut self) -> i64 {
        if !self.eat('.') && !self.eat(',') {
            return 0;
        }
        let decimals = self.take(|c| c.is_ascii_digit()).bytes().chain(std::iter::repeat(b'0')).take(7);
        (decimals.fold(0, |value, byte| value * 10 + i64::from(byte - b'0')) + 5) / 10
    }

    /// Microseconds east of Greenwich: 0 if no zone follows, `None` if a broken one does.
    fn offset(&mut self) -> Option<i64> {
        let zone = |word: &str| {
            ZONES.iter().find(|zone| zone.1.split(' ').any(|name| name.eq_ignore_ascii_case(word))).map(|zone| zone.0)
        };
        let named = self.word(zone).unwrap_or(0) * 3600 * MICROS_PER_SECOND;
        self.take(char::is_whitespace);
        let sign = match () {
            () if self.eat('+') => 1,
            () if self.eat('-') || self.eat('−') => -1,
            () => return Some(named),
        };
        let run = self.take(|c| c.is_ascii_digit());
        let (hours, minutes) = match (run.len(), digits(run)? as i64) {
            (1 | 2, hours) => (hours, if self.eat(':') { self.number(2..=2)? } else { 0 }),
            (4, both) => (both / 100, both % 100),
            _ => return None,
        };
        // A zone's name after its offset adds nothing.
        self.word(zone);
        if self.0.trim_start().starts_with(['[', '(']) && self.0.ends_with([']', ')']) {
            self.0 = "";
        }
        Some(sign * time_of_day(hours, minutes, 0)?)
    }
}
