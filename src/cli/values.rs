//! Reading the values of options: times, durations, sizes, views and tokens.

use std::path::Path;
use std::time::Duration;

use anyhow::{Context, ensure};
use clap::Parser;

use crate::query::Query;
use crate::time::Time;
use crate::{path, schedule, select, summarize, timeline};

/// Proxies refuse longer headers.
const MAX_TOKEN_BYTES: usize = 4096;

/// `now`, seconds, or a date, which is in UTC unless it has an offset.
pub(super) fn time(text: &str) -> Result<Time, &'static str> {
    let in_utc = || jiff::tz::Offset::UTC.to_timestamp(text.parse().ok()?).ok();
    let time = match text.parse() {
        _ if text == "now" => Some(Time::wall_clock()),
        Ok(seconds) => Time::from_seconds(seconds),
        Err(_) => {
            text.parse::<jiff::Timestamp>().ok().or_else(in_utc).and_then(|at| Time::from_micros(at.as_microsecond()))
        }
    };
    time.ok_or("expected now, seconds, or a date such as 2024-03-18 or 2024-03-18T08:00:00+01:00")
}

/// A number above 0 and the unit after it.
fn amount(text: &str) -> Option<(f64, String)> {
    let text = text.trim();
    let number = text.trim_end_matches(char::is_alphabetic);
    let amount = number.trim().parse().ok().filter(|amount: &f64| amount.is_finite() && *amount > 0.0)?;
    Some((amount, text[number.len()..].to_lowercase()))
}

pub(super) fn positive(text: &str) -> Result<f64, &'static str> {
    amount(text).filter(|(_, unit)| unit.is_empty()).map(|(amount, _)| amount).ok_or("expected a number above 0")
}

/// `90`, `2h`, `1.5d` or `1h30m`.
pub(super) fn duration(text: &str) -> Result<Duration, &'static str> {
    let simple = amount(text).and_then(|(amount, unit)| {
        let seconds = match unit.as_str() {
            "" => 1.0,
            "d" | "day" | "days" => 86_400.0,
            "w" | "week" | "weeks" => 604_800.0,
            _ => format!("1{unit}").parse::<jiff::SignedDuration>().ok()?.as_secs_f64(),
        };
        Some(amount * seconds)
    });
    let seconds = simple.or_else(|| Some(text.parse::<jiff::SignedDuration>().ok()?.as_secs_f64()));
    let micros = seconds.map(|seconds| (seconds * 1e6).round() as u64).filter(|&micros| micros > 0);
    micros.map(Duration::from_micros).ok_or("expected a duration above 0, such as 90 (seconds), 15m, 2h or 7d")
}

/// A duration, or `off`, which is the longest.
pub(super) fn duration_or_off(text: &str) -> Result<Duration, &'static str> {
    if text == "off" { Ok(Duration::MAX) } else { duration(text) }
}

/// `500000`, `64MB` or `2GiB`.
pub(super) fn size(text: &str) -> Result<u64, &'static str> {
    let bytes = amount(text).and_then(|(amount, unit)| {
        let prefix = unit.trim_end_matches('b');
        let power = ["", "k", "m", "g", "t"].iter().position(|&known| known == prefix.trim_end_matches('i'))?;
        let base: f64 = if prefix.ends_with('i') { 1024.0 } else { 1000.0 };
        Some((amount * base.powi(power as i32)) as u64)
    });
    bytes.ok_or("expected a size, such as 500MB or 2GiB")
}

#[derive(Parser)]
#[command(no_binary_name = true, disable_help_flag = true, disable_help_subcommand = true, color = clap::ColorChoice::Never)]
#[command(arg_required_else_help = false)]
pub(super) enum ViewCommand {
    #[command(alias = "fgs")]
    Summarize(summarize::Options),
    #[command(alias = "fml")]
    Schedule(schedule::Options),
    #[command(alias = "gls")]
    Select(select::Options),
    Timeline(timeline::Options),
    Path(path::Options),
}

/// `NAME=COMMAND OPTIONS`, where the options are quoted as in a shell.
pub(super) fn view(text: &str) -> Result<(String, Query), String> {
    const FORM: &str = "expected NAME=COMMAND OPTIONS, as in 'team=summarize --group-by gender'";
    let (name, command) = text.split_once('=').filter(|(name, _)| !name.trim().contains(' ')).ok_or(FORM)?;
    let words = shlex::split(command).ok_or("a quote is not closed")?;
    let query = match ViewCommand::try_parse_from(words).map_err(|error| view_error(&error))? {
        ViewCommand::Summarize(options) => options.into(),
        ViewCommand::Schedule(options) => options.into(),
        ViewCommand::Select(options) => options.into(),
        ViewCommand::Timeline(options) => options.into(),
        ViewCommand::Path(options) => options.into(),
    };
    Ok((name.trim().to_owned(), query))
}

fn view_error(error: &clap::Error) -> String {
    let cause = cause(error);
    let is_shared = ["'--window'", "'--node-window'", "'--directed'", "'--nodes'", "'--columns'", "'--json'"]
        .iter()
        .any(|option| cause.contains(option));
    if is_shared { format!("{cause}; it holds for all views, and goes outside the quotes") } else { cause }
}

/// Clap's message on one line, without its prefix and its usage.
pub(super) fn cause(error: &clap::Error) -> String {
    let text = error.render().to_string();
    let lines = text.trim_start_matches("error: ").lines().map(str::trim);
    let lines = lines.take_while(|line| !line.starts_with("Usage:") && !line.starts_with("For more information"));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(" ")
}

pub(super) fn token(file: &Path) -> anyhow::Result<String> {
    let text = std::fs::read_to_string(file).with_context(|| format!("cannot read the token in {}", file.display()))?;
    let token = text.trim_start_matches('\u{feff}').trim();
    let fits_a_header =
        (1..=MAX_TOKEN_BYTES).contains(&token.len()) && token.bytes().all(|byte| byte.is_ascii_graphic());
    ensure!(fits_a_header, "{} must hold one token of ASCII letters, digits and punctuation", file.display());
    Ok(token.to_owned())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_take_the_usual_units() {
        for (text, seconds) in [("90", 90.0), ("2h", 7200.0), ("1.5d", 129_600.0), ("1h30m", 5400.0), ("250ms", 0.25)] {
            assert_eq!(duration(text), Ok(Duration::from_secs_f64(seconds)), "{text}");
        }
        assert!(["0", "-5", "-1h", "soon", "2x", "inf", ""].iter().all(|text| duration(text).is_err()));
    }

    #[test]
    fn sizes_are_decimal_or_binary() {
        assert_eq!(["10", "2kb", "64M", "1GiB"].map(|text| size(text).unwrap()), [10, 2000, 64_000_000, 1 << 30]);
        assert!(size("3 parsecs").is_err());
    }

    #[test]
    fn a_view_needs_a_name_and_a_command() {
        assert_eq!(view("a=timeline --seed 3").unwrap().1.kind(), "timeline");
        assert!(view("summarize --bounds F=1..2").unwrap_err().contains("NAME=COMMAND"));
        assert!(view("a=timeline --sed 3").unwrap_err().contains("--seed"));
    }
}
