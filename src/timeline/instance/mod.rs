//! The first stage: contacts and intervals, as the solvers see them.

mod contacts;
mod interval;

pub(crate) use contacts::{Contact, Incidence, Instance, Row};
pub(crate) use interval::{Interval, Timeline, Total, max_span, total_span};
