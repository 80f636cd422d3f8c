//! Candidate rules: the pool of promising nodes, what rules may say of them, and the miner.

mod attributes;
mod columns;
mod confine;
mod miner;
mod pool;
mod rounding;
mod schema;

pub(crate) use columns::{Candidate, Columns, Term};
pub(crate) use confine::Confiner;
pub(crate) use miner::{MOST_TERMS, Miner, Scoring};
pub(crate) use pool::{Pool, Watched};
