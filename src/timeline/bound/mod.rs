//! Lower bounds on the total span.

mod dual;

pub(crate) use dual::{Domain, Dual, StepSchedule, Subgradient};
