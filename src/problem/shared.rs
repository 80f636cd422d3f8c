//! Pieces of options that several problems use.

use std::fmt::Display;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::SolveError;
use crate::json;

/// The options that every solver takes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Search", about = None, long_about = None))]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(default)]
pub(crate) struct Search {
    /// Seed for the solver's random choices
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 0, value_name = "N"))]
    pub(crate) seed: u64,

    /// How much work to spend, as a multiple of the default
    #[cfg_attr(feature = "cli", arg(long, default_value_t = 1.0, value_name = "FACTOR"))]
    #[serde(serialize_with = "json::number")]
    pub(crate) effort: f64,

    /// Stop with the best answer so far; answers may then differ between runs
    #[cfg_attr(feature = "cli", arg(long, value_name = "SECONDS"))]
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) time_limit: Option<f64>,
}

impl Default for Search {
    fn default() -> Self {
        Self { seed: 0, effort: 1.0, time_limit: None }
    }
}

impl Search {
    pub(crate) fn validate(&self) -> Result<(), SolveError> {
        for (option, value) in [("--effort", Some(self.effort)), ("--time-limit", self.time_limit)] {
            if let Some(value) = value.filter(|value| !(value.is_finite() && *value > 0.0)) {
                return Err(SolveError::Options(format!("{option} must be a number above 0, not {value}")));
            }
        }
        Ok(())
    }

    /// A solver's default amount of work, scaled by the effort.
    pub(crate) fn work(&self, default: u64) -> u64 {
        (default as f64 * self.effort).ceil() as u64
    }

    pub(crate) fn rng(&self) -> fastrand::Rng {
        fastrand::Rng::with_seed(self.seed)
    }
}

/// The builder methods for an options type's `search` field.
macro_rules! search_builders {
    () => {
        /// Seeds the solver's random choices. The default is 0.
        #[must_use]
        pub fn seed(mut self, seed: u64) -> Self {
            self.search.seed = seed;
            self
        }

        /// Scales the work that the solver may spend. The default is 1.
        #[must_use]
        pub fn effort(mut self, effort: f64) -> Self {
            self.search.effort = effort;
            self
        }

        /// Stops with the best answer so far after this long. Answers may then differ between runs.
        #[must_use]
        pub fn time_limit(mut self, limit: std::time::Duration) -> Self {
            self.search.time_limit = Some(limit.as_secs_f64());
            self
        }
    };
}
pub(crate) use search_builders;

/// `GROUP=VALUE` on the command line. A list of them is a map in JSON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Keyed<T> {
    pub(crate) group: String,
    pub(crate) value: T,
}

impl<T: FromStr<Err: Display>> FromStr for Keyed<T> {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (group, value) = text.rsplit_once('=').ok_or("expected a group, an equals sign and a value")?;
        if group
            .split_once('=')
            .is_some_and(|(_, rest)| rest.split_once(',').is_some_and(|(value, _)| value.parse::<T>().is_ok()))
        {
            return Err("give the option once for each group".to_owned());
        }
        let value = value.trim().parse().map_err(|error| format!("cannot read {value:?}: {error}"))?;
        Ok(Self { group: group.trim().to_owned(), value })
    }
}

impl<T> Keyed<T> {
    /// Refuses a group that `option` names twice.
    pub(crate) fn check_distinct(list: &[Self], option: &str) -> Result<(), SolveError> {
        let mut seen = std::collections::BTreeSet::new();
        match list.iter().find(|entry| !seen.insert(&entry.group)) {
            Some(entry) => Err(SolveError::Options(format!("{option} names the group {:?} twice", entry.group))),
            None => Ok(()),
        }
    }
}

impl Keyed<CountRange> {
    /// Refuses repeated groups and ranges that run backwards.
    pub(crate) fn check_bounds(list: &[Self]) -> Result<(), SolveError> {
        match list.iter().find(|entry| entry.value.lower > entry.value.upper) {
            Some(Self { group, value: CountRange { lower, upper } }) => Err(SolveError::Options(format!(
                "--bounds {group}={lower}..{upper} runs backwards: the lower bound comes first"
            ))),
            None => Self::check_distinct(list, "--bounds"),
        }
    }
}

/// Inclusive bounds on a count: `8..12` or `8` on the command line, `[8,12]` in JSON.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(from = "[usize; 2]", into = "[usize; 2]")]
pub(crate) struct CountRange {
    pub(crate) lower: usize,
    pub(crate) upper: usize,
}

impl From<[usize; 2]> for CountRange {
    fn from([lower, upper]: [usize; 2]) -> Self {
        Self { lower, upper }
    }
}

impl From<CountRange> for [usize; 2] {
    fn from(range: CountRange) -> Self {
        [range.lower, range.upper]
    }
}

impl From<std::ops::RangeInclusive<usize>> for CountRange {
    fn from(range: std::ops::RangeInclusive<usize>) -> Self {
        Self { lower: *range.start(), upper: *range.end() }
    }
}

impl FromStr for CountRange {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (lower, upper) = text.split_once("..").unwrap_or((text, text));
        let count = |text: &str| text.trim().parse().map_err(|_| "expected whole numbers, as in 8..12");
        Ok(Self { lower: count(lower)?, upper: count(upper)? })
    }
}
