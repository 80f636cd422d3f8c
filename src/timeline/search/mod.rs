//! The methods, each of which covers one connected, reduced instance.

pub(crate) mod anneal;
mod cooling;
mod ejection;
pub(crate) mod enumeration;
pub(crate) mod exact;
pub(crate) mod feedback;
pub(crate) mod longest;
pub(crate) mod lp_rounding;
pub(crate) mod moves;
pub(crate) mod tightening;

pub(crate) use cooling::CoolingSchedule;
