//! Times: numbers in their units, and dates.

use super::dates::{self, Dated};
use super::numbers::{Numbers, digits};
use crate::input::error::{LineError, quote};
use crate::input::notices::Notices;
use crate::input::options::{DateFormat, ReadOptions, TimeUnit};
use crate::time::{MICROS_PER_SECOND, Time};

/// Numbers from here up are epoch times in 1973 or later.
const EPOCH_SIZE: u64 = 100_000_000;
/// Spreadsheets count days from 1899-12-30.
const SPREADSHEET_EPOCH_DAYS: i128 = 25_569;
const MICROS_PER_DAY: i128 = 86_400 * MICROS_PER_SECOND as i128;
/// The years 1982 to 2064 as a spreadsheet counts them.
const SERIAL_DATES: std::ops::Range<u64> = 30_000..60_000;
const COMPACT_DATES: std::ops::Range<u64> = 19_000_101..21_000_101;

/// Whether so many seconds would be taken for epoch milliseconds or finer.
pub(in crate::input) fn looks_finer_than_seconds(number: i64) -> bool {
    unit_by_size(number.unsigned_abs()) != TimeUnit::Seconds
}

/// Whether the text is a number of the size of an epoch time, and no telephone number.
pub(in crate::input) fn is_epoch(text: &str) -> bool {
    let is_large = |number: f64| (EPOCH_SIZE as f64..1e19).contains(&number);
    !text.starts_with(['0', '+']) && text.replace(',', ".").parse().is_ok_and(is_large)
}

#[inline]
fn unit_by_size(size: u64) -> TimeUnit {
    match size / EPOCH_SIZE {
        0..1_000 => TimeUnit::Seconds,
        1_000..1_000_000 => TimeUnit::Millis,
        1_000_000..1_000_000_000 => TimeUnit::Micros,
        _ => TimeUnit::Nanos,
    }
}

/// Reads the times of one input.
#[derive(Clone, Debug)]
pub(in crate::input) struct Times {
    /// Whether days come before months, once an option or a value has shown it.
    pub(in crate::input) day_first: Option<bool>,
    /// The unit of numbers. Without one, their size decides.
    pub(in crate::input) unit: Option<TimeUnit>,
    /// The column is headed as dates, so its numbers may be dates too.
    pub(in crate::input) expects_dates: bool,
    pattern: Option<String>,
    /// The unit that the last number's size gave.
    sized_unit: Option<TimeUnit>,
    /// The least and greatest number whose unit went by size.
    sizes: [u64; 2],
    saw_dates: bool,
}

impl Times {
    pub(in crate::input) fn new(options: &ReadOptions) -> Self {
        let (day_first, pattern) = match &options.date_format {
            None => (None, None),
            Some(DateFormat::DayFirst) => (Some(true), None),
            Some(DateFormat::MonthFirst) => (Some(false), None),
            Some(DateFormat::Pattern(pattern)) => (dates::pattern_is_day_first(pattern), Some(pattern.clone())),
        };
        let unit = options.time_unit;
        Self {
            day_first,
            unit,
            expects_dates: false,
            pattern,
            sized_unit: None,
            sizes: [u64::MAX, 0],
            saw_dates: false,
        }
    }

    /// Whether the text is a date, in a usual spelling or in that of `--date-format`.
    pub(in crate::input) fn is_date(&self, text: &str) -> bool {
        dates::is_date(text) || self.pattern.iter().any(|pattern| dates::by_pattern(pattern, text).is_ok())
    }

    /// The time, and whether it was written as a date.
    #[inline(always)]
    pub(in crate::input) fn read(
        &mut self,
        text: &str,
        numbers: &mut Numbers,
        notices: &mut Notices,
    ) -> Result<(Time, bool), LineError> {
        // Whole numbers like the last one are nearly all that a large input holds.
        if let Some(number) = digits(text)
            && number >= self.sizes[0]
            && self.sized_unit == Some(unit_by_size(number))
            && self.unit.is_none()
            && self.pattern.is_none()
            && (!self.expects_dates || matches!(text.len(), 9..=11 | 13))
        {
            let micros = match self.sized_unit {
                Some(TimeUnit::Seconds) => Some(number as i64 * MICROS_PER_SECOND),
                Some(TimeUnit::Millis) if text.len() < 14 => Some(number as i64 * 1000),
                _ => None,
            };
            if let Some(time) = micros.and_then(Time::from_micros) {
                self.sizes[1] = self.sizes[1].max(number);
                return Ok((time, false));
            }
        }
        self.read_any(text, numbers, notices)
    }

    fn read_any(
        &mut self,
        text: &str,
        numbers: &mut Numbers,
        notices: &mut Notices,
    ) -> Result<(Time, bool), LineError> {
        let (micros, dated) = match self.date(text, notices)? {
            Some(micros) => (Some(i128::from(micros)), true),
            None => (self.number(text, numbers, notices)?, self.unit == Some(TimeUnit::Spreadsheet)),
        };
        self.saw_dates |= dated;
        let time = micros.and_then(|micros| Time::from_micros(micros.try_into().ok()?));
        Ok((time.ok_or_else(|| LineError::Bad(format!("the time {} is out of range", quote(text))))?, dated))
    }

    /// Microseconds, or `None` if the text is no date.
    fn date(&mut self, text: &str, notices: &mut Notices) -> Result<Option<i64>, LineError> {
        if let Some(pattern) = &self.pattern {
            let error = match dates::by_pattern(pattern, text) {
                Ok(micros) => return Ok(Some(micros)),
                Err(error) => error.to_string().escape_debug().to_string(),
            };
            // Other plain spellings may stand beside the pattern, unless they could be the pattern gone wrong.
            let is_other = match dates::parse(text) {
                Some(Dated::Certain(_)) => true,
                Some(Dated::ByOrder { .. }) => self.day_first.is_some(),
                None => digits(text).is_some() && !pattern.chars().all(|c| c == '%' || c.is_ascii_alphabetic()),
            };
            if !is_other {
                return Err(LineError::Bad(format!("the time {} does not fit --date-format: {error}", quote(text))));
            }
        }
        if text.bytes().all(|byte| byte.is_ascii_digit()) {
            let is_compact = self.unit.is_none() && (self.expects_dates || text.len() == 14);
            return Ok(is_compact.then(|| dates::compact(text)).flatten());
        }
        match dates::parse(text) {
            None => Ok(None),
            Some(Dated::Certain(micros)) => Ok(Some(micros)),
            Some(Dated::ByOrder { day_first, month_first }) => {
                self.choose(text, day_first, month_first, notices).map(Some)
            }
        }
    }

    fn choose(
        &mut self,
        text: &str,
        day_first: Option<i64>,
        month_first: Option<i64>,
        notices: &mut Notices,
    ) -> Result<i64, LineError> {
        if self.day_first.is_none() && day_first.is_some() != month_first.is_some() {
            self.day_first = Some(day_first.is_some());
        }
        let order = if self.day_first == Some(true) { "day" } else { "month" };
        let micros = match self.day_first {
            Some(true) => day_first,
            Some(false) => month_first,
            None if day_first == month_first => return Ok(day_first.unwrap_or_default()),
            None => {
                return Err(LineError::Unsettled(format!(
                    "the date {} may have its day or its month first; say which with --date-format day-first \
                     or --date-format month-first",
                    quote(text)
                )));
            }
        };
        notices.inform("date order", || format!("dates such as {} are read {order} first", quote(text)));
        micros.ok_or_else(|| LineError::not_a("time", text, &format!("a date with its {order} first, like the others")))
    }

    /// Microseconds, or `None` if they overflow.
    fn number(&mut self, text: &str, numbers: &mut Numbers, notices: &mut Notices) -> Result<Option<i128>, LineError> {
        let Some(number) = Decimal::parse(&numbers.plain(text, notices)?) else {
            return Err(LineError::not_a(
                "time",
                text,
                "a number or a date; --date-format PATTERN reads other spellings",
            ));
        };
        let unit = match self.unit {
            Some(unit) => unit,
            None => self.unit_of(&number, text, notices)?,
        };
        let second = i128::from(MICROS_PER_SECOND);
        Ok(match unit {
            TimeUnit::Nanos => Decimal { exponent: number.exponent - 3, ..number }.times(1),
            TimeUnit::Micros => number.times(1),
            TimeUnit::Millis => number.times(1000),
            TimeUnit::Seconds => number.times(second),
            TimeUnit::Minutes => number.times(60 * second),
            TimeUnit::Hours => number.times(3600 * second),
            TimeUnit::Days => number.times(MICROS_PER_DAY),
            // A serial date is good to about a millisecond.
            TimeUnit::Spreadsheet => number
                .times(MICROS_PER_DAY / 1000)
                .and_then(|millis| millis.checked_mul(1000)?.checked_sub(SPREADSHEET_EPOCH_DAYS * MICROS_PER_DAY)),
        })
    }

    fn unit_of(&mut self, number: &Decimal, text: &str, notices: &mut Notices) -> Result<TimeUnit, LineError> {
        let size = number.whole_size();
        if self.expects_dates && SERIAL_DATES.contains(&size) {
            return Err(LineError::Bad(format!(
                "the date {} may be a spreadsheet's count of days; give --time-unit spreadsheet, or --time-unit s",
                quote(text)
            )));
        }
        let unit = unit_by_size(size);
        self.sizes = [self.sizes[0].min(size), self.sizes[1].max(size)];
        let name = match unit {
            TimeUnit::Millis => "epoch milliseconds",
            TimeUnit::Micros => "epoch microseconds",
            TimeUnit::Nanos => "epoch nanoseconds",
            _ => "seconds",
        };
        match self.sized_unit.replace(unit) {
            None if unit != TimeUnit::Seconds => notices.inform("time unit", || {
                format!("times such as {} are read as {name}; --time-unit overrules that", quote(text))
            }),
            Some(last) if last != unit => notices.warn("time units", || {
                format!(
                    "by its size the time {} is read as {name}, unlike earlier ones; --time-unit sets one unit for all",
                    quote(text)
                )
            }),
            _ => {}
        }
        Ok(unit)
    }

    /// Warns if, all told, the numbers that were read as seconds look like something else.
    pub(in crate::input) fn review(&self, notices: &mut Notices) {
        let all_in = |range: std::ops::Range<u64>| self.sizes.iter().all(|size| range.contains(size));
        let warning = if all_in(SERIAL_DATES) {
            "times are read as seconds; if they are a spreadsheet's dates, give --time-unit spreadsheet"
        } else if all_in(COMPACT_DATES) {
            "times are read as seconds; if they are dates, give --date-format %Y%m%d"
        } else if self.saw_dates && self.sizes[0] < EPOCH_SIZE {
            "some times are dates and others small numbers, read as seconds after 1970; --time-unit sets their unit"
        } else {
            return;
        };
        notices.warn("seconds", || warning.to_owned());
    }
}

/// `mantissa × 10^exponent`. Unlike a float, it keeps every microsecond of a large time.
struct Decimal {
    mantissa: i128,
    exponent: i32,
}

impl Decimal {
    fn parse(text: &str) -> Option<Self> {
        const PRECISION: i128 = 10i128.pow(26);
        let (number, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let unsigned = number.strip_prefix(['-', '+']).unwrap_or(number);
        let (whole, fraction) = unsigned.split_once('.').unwrap_or((unsigned, ""));
        let (mut mantissa, mut exponent) = (0, i32::from(exponent.parse::<i16>().ok()?) - fraction.len() as i32);
        for byte in whole.bytes().chain(fraction.bytes()) {
            let digit = char::from(byte).to_digit(10)?;
            if mantissa < PRECISION {
                mantissa = mantissa * 10 + i128::from(digit);
            } else {
                exponent += 1;
            }
        }
        let sign = if number.starts_with('-') { -1 } else { 1 };
        (whole.len() + fraction.len() > 0).then_some(Self { mantissa: sign * mantissa, exponent })
    }

    /// The product, rounded to a whole number, unless it overflows.
    fn times(&self, factor: i128) -> Option<i128> {
        let product = self.mantissa.checked_mul(factor)?;
        match 10i128.checked_pow(self.exponent.unsigned_abs()) {
            scale if self.exponent >= 0 => product.checked_mul(scale?),
            Some(scale) => Some(product.checked_add(product.signum() * (scale / 2))? / scale),
            None => Some(0),
        }
    }

    /// The absolute value without its fraction, saturating.
    fn whole_size(&self) -> u64 {
        let scale = 10u128.saturating_pow(self.exponent.unsigned_abs());
        let size = self.mantissa.unsigned_abs();
        (if self.exponent >= 0 { size.saturating_mul(scale) } else { size / scale }).try_into().unwrap_or(u64::MAX)
    }
}
