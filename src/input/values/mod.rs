//! Weights and times as people write them.
//!
//! A value with one reading is read on its own. A value with two (`03/04/2024`, `1,234`) is read as
//! the input's other values or the options show, and is `LineError::Unsettled` until they do.

mod dates;
mod numbers;
mod times;

pub(super) use dates::{is_clock, is_compact_clock, is_compact_date, is_date, join_date_and_clock};
pub(super) use numbers::{Numbers, is_number};
pub(super) use times::{Times, is_epoch, looks_finer_than_seconds};
