//! Kafka topics: events in, and updates out.
//!
//! Invariants:
//! - Partitions are assigned, never balanced by a group, and start where the checkpoints say. A batch carries
//!   the offsets after it, so whoever stores the two together applies each record exactly once.
//! - No offset is passed over without an error or a warning, unless the broker has no committed record at it.
//! - Nothing that librdkafka says is passed on before the secrets are taken out of it.

mod address;
mod batcher;
mod client;
mod cursor;
mod error;
mod fetcher;
mod group;
mod health;
mod outbox;
mod properties;
mod publisher;
mod reader;
mod reading;
mod source;
#[cfg(test)]
mod tests;
mod topic;

pub(crate) use address::Address;
pub(crate) use properties::Properties;
pub(crate) use publisher::Publisher;
pub(crate) use reading::{Reading, Share, Start};
pub(crate) use topic::Topic;
