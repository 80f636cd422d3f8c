//! Points in time, kept to the microsecond.

use std::fmt;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

pub(crate) const MICROS_PER_SECOND: i64 = 1_000_000;

/// A point in time: seconds since the Unix epoch or any other origin, to the microsecond.
///
/// Times lie within 4 × 10¹² seconds of zero, so the difference of any two fits 64 bits.
///
/// ```
/// use equigraph::Time;
///
/// let time = Time::from_seconds(1.5).unwrap();
/// assert_eq!(time.as_micros(), 1_500_000);
/// assert_eq!(time.to_string(), "1.5");
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Time(i64);

impl Time {
    const LIMIT: i64 = 4_000_000_000_000 * MICROS_PER_SECOND;

    /// The time so many microseconds after zero, if it is within range.
    pub fn from_micros(micros: i64) -> Option<Self> {
        (-Self::LIMIT..=Self::LIMIT).contains(&micros).then_some(Self(micros))
    }

    /// The time so many seconds after zero, rounded to the microsecond, if it is within range.
    pub fn from_seconds(seconds: f64) -> Option<Self> {
        if !seconds.is_finite() {
            return None;
        }
        // Scaling the whole part as an integer keeps large times exact.
        let whole = (seconds.trunc() as i64).checked_mul(MICROS_PER_SECOND)?;
        let fraction = (seconds.fract() * MICROS_PER_SECOND as f64).round() as i64;
        Self::from_micros(whole.checked_add(fraction)?)
    }

    /// Microseconds since zero.
    pub fn as_micros(self) -> i64 {
        self.0
    }

    /// Seconds since zero.
    pub fn as_seconds(self) -> f64 {
        self.0 as f64 / MICROS_PER_SECOND as f64
    }

    /// What this machine's clock shows.
    pub(crate) fn wall_clock() -> Self {
        Self(jiff::Timestamp::now().as_microsecond())
    }

    /// The seconds and, if they are of a size to be one, their date: `4000000000 (2096-10-02)`.
    pub(crate) fn with_date(self) -> String {
        const EPOCH_TIMES_FROM: i64 = 100_000_000 * MICROS_PER_SECOND;
        match jiff::Timestamp::from_microsecond(self.0) {
            Ok(moment) if self.0 >= EPOCH_TIMES_FROM => format!("{self} ({})", moment.strftime("%F")),
            _ => self.to_string(),
        }
    }
}

/// The length in microseconds, or the greatest that fits.
pub(crate) fn micros(span: std::time::Duration) -> i64 {
    span.as_micros().try_into().unwrap_or(i64::MAX)
}

/// Whole seconds.
impl From<u32> for Time {
    fn from(seconds: u32) -> Self {
        Self(i64::from(seconds) * MICROS_PER_SECOND)
    }
}

/// Seconds, with no more decimals than it takes to be exact.
impl fmt::Display for Time {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = if self.0 < 0 { "-" } else { "" };
        let (whole, fraction) = (self.0.abs() / MICROS_PER_SECOND, self.0.abs() % MICROS_PER_SECOND);
        if fraction == 0 {
            return write!(out, "{sign}{whole}");
        }
        write!(out, "{sign}{whole}.{}", format!("{fraction:06}").trim_end_matches('0'))
    }
}

/// A number of seconds.
impl Serialize for Time {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if self.0 % MICROS_PER_SECOND == 0 {
            serializer.serialize_i64(self.0 / MICROS_PER_SECOND)
        } else {
            serializer.serialize_f64(self.as_seconds())
        }
    }
}

impl<'de> Deserialize<'de> for Time {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let seconds = f64::deserialize(deserializer)?;
        Self::from_seconds(seconds)
            .ok_or_else(|| serde::de::Error::custom(format!("the time {seconds} is out of range")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn seconds_survive_json_and_text() {
        for text in ["0", "-0.25", "1710748800.000001", "3999999999999"] {
            let time: Time = serde_json::from_str(text).unwrap();
            assert_eq!(time.to_string(), text);
            assert_eq!(serde_json::to_string(&time).unwrap(), text);
        }
    }

    #[test]
    fn times_out_of_range_are_refused() {
        for seconds in [f64::NAN, f64::INFINITY, 4.1e12, -1e300] {
            assert_eq!(Time::from_seconds(seconds), None);
        }
    }
}
