//! Delimited tables of edges and of nodes.
//!
//! Guessing is one step, apart from parsing:
//!
//! ```text
//! detect/   sample -> candidate readings -> checks -> one plan, or a message with the choices
//! read/     plan + lines -> events
//! ```
//!
//! Options pin parts of the plan. A new kind of fault becomes a check on every candidate.

mod cells;
mod detect;
mod networkx;
mod plan;
mod read;
mod records;
mod syntax;

pub(super) use detect::{Undetected, detect};
pub(super) use plan::TablePlan;
pub(super) use read::Table;
pub(super) use records::Records;
pub(super) use syntax::is_comment;
