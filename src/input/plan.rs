//! How an input is read, as plain data. The next file of a rotation goes on under it.

use serde::{Deserialize, Serialize};

use crate::input::options::{Charset, DecimalMark};
use crate::input::table::TablePlan;

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(super) struct Plan {
    /// The code page that was guessed.
    pub(super) encoding: Option<Charset>,
    pub(super) day_first: Option<bool>,
    pub(super) decimal_mark: Option<DecimalMark>,
    /// `None` for the formats that say what they are.
    pub(super) table: Option<TablePlan>,
}
