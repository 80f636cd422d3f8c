//! Lower bounds on the spans.

mod cliques;
mod dual;
mod pairs;
mod pricing;

pub(crate) use dual::{Dual, StepSchedule, Subgradient};
pub(crate) use pairs::least_longest_span;
pub(crate) use pricing::Domain;
