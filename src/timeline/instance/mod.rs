//! The first stage: contacts and intervals, as the solvers see them.

mod contacts;
mod interval;
mod intervals;
mod twins;

pub(crate) use contacts::{Contact, Incidence, Instance, Row};
pub(crate) use interval::{Interval, Total};
pub(crate) use intervals::{IntervalList, Intervals, Timeline, max_span, total_span};
pub(crate) use twins::TwinRows;
