//! The state of a link to an outside system, such as a Kafka topic, for those who monitor the engine.

use std::sync::Arc;

use parking_lot::Mutex;
use serde::{Deserialize, Serialize};

/// Which way a feed's data flows.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
#[serde(rename_all = "snake_case")]
pub(crate) enum FeedRole {
    /// Events come from it.
    Input,
    /// Updates go to it.
    Publish,
}

/// A Kafka topic that is read or written.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub(crate) struct Feed {
    /// Its address, as in `kafka://host:9092/topic`.
    pub(crate) name: String,
    pub(crate) role: FeedRole,
    /// Whether the brokers answered when they were last asked about it.
    pub(crate) connected: bool,
    /// What is wrong at present.
    pub(crate) error: Option<String>,
    /// Those that are read.
    pub(crate) partitions: Vec<FeedPartition>,
    /// Updates that the brokers have acknowledged, if it is written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) published: Option<u64>,
    /// Updates that were left out, if it is written.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) skipped: Option<u64>,
}

/// How far a partition has been read.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
pub(crate) struct FeedPartition {
    pub(crate) partition: u32,
    /// The offset of the next record to read.
    pub(crate) offset: u64,
    /// The offsets from there to the partition's end, as it was last known.
    pub(crate) lag: u64,
}

/// A feed as its owner keeps it current.
pub(crate) type SharedFeed = Arc<Mutex<Feed>>;
