//! `run` with Kafka topics as its inputs and for its updates.

#[cfg(not(feature = "kafka"))]
mod absent;
mod args;
#[cfg(feature = "kafka")]
mod links;

#[cfg(not(feature = "kafka"))]
pub(super) use self::absent::{Links, connect};
pub(super) use self::args::KafkaArgs;
#[cfg(feature = "kafka")]
pub(super) use self::links::{Links, connect};
