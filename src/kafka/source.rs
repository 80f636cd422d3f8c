//! The consumer of one topic, and the questions that it puts to the brokers.

use std::collections::BTreeMap;

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::{Offset, TopicPartitionList};

use super::address::Address;
use super::client::{self, ANSWER_TIME, Listener, Silence};
use super::error::KafkaError;
use super::health::{Concern, Health};
use super::properties::Properties;
use super::reading::Reading;
use crate::engine::FeedRole;

const DEFAULTS: [(&str, &str); 9] = [
    ("enable.auto.commit", "false"),
    ("enable.auto.offset.store", "false"),
    ("auto.offset.reset", "error"),
    ("isolation.level", "read_committed"),
    // Fetching stops while so much waits for the engine: memory against a pause for each round trip.
    ("queued.min.messages", "50000"),
    ("queued.max.messages.kbytes", "16384"),
    ("fetch.max.bytes", "8388608"),
    // It goes on this soon after there is room. librdkafka's second would leave the engine idle.
    ("fetch.queue.backoff.ms", "10"),
    ("fetch.error.backoff.ms", "200"),
];

/// An offset for each of some partitions.
pub(super) type Offsets = BTreeMap<i32, i64>;

pub(super) struct Source {
    pub(super) address: Address,
    pub(super) reading: Reading,
    pub(super) consumer: BaseConsumer<Listener>,
    /// Names the topic in checkpoints.
    pub(super) identity: String,
    pub(super) health: Health,
}

impl Source {
    pub(super) fn connect(address: Address, properties: &Properties, reading: Reading) -> Result<Self, KafkaError> {
        let at_end = [("enable.partition.eof", if reading.until_end { "true" } else { "false" })];
        let consumer: BaseConsumer<Listener> =
            client::create(&address, &properties.without("group.id"), &[&DEFAULTS[..], &at_end].concat(), None)?;
        let identity = client::connect(consumer.client(), || client::listen(&consumer))?;
        let health = Health::new(&address, FeedRole::Input);
        Ok(Self { address, reading, consumer, identity, health })
    }

    pub(super) fn checkpoint_name(&self, partition: i32) -> String {
        format!("{}/{partition}", self.identity)
    }

    pub(super) fn list(&self, offsets: impl IntoIterator<Item = (i32, Offset)>) -> TopicPartitionList {
        let mut list = TopicPartitionList::new();
        for (partition, offset) in offsets {
            // Only a negative offset is refused, and it leaves the partition with none, which is an error to fetch.
            _ = list.add_partition(&self.address.topic, partition).set_offset(offset);
        }
        list
    }

    /// Asks each partition's leader for its `Beginning`, its `End`, or the first offset at a time in milliseconds.
    /// A partition with no record that late is left out. The end is that of the committed records.
    pub(super) fn look_up(&self, partitions: impl Iterator<Item = i32>, what: Offset) -> Result<Offsets, Silence> {
        let asked = self.list(partitions.map(|partition| (partition, what)));
        if asked.count() == 0 {
            return Ok(Offsets::new());
        }
        let no_answer = |error| {
            client::listen(&self.consumer);
            Silence::NoAnswer(self.consumer.context().explain(&error))
        };
        let found = self.consumer.offsets_for_times(asked, ANSWER_TIME).map_err(no_answer)?;
        let mut offsets = Offsets::new();
        for entry in found.elements() {
            entry.error().map_err(no_answer)?;
            match (entry.offset(), what) {
                (Offset::Offset(offset), _) => _ = offsets.insert(entry.partition(), offset),
                (_, Offset::Offset(_)) => {}
                _ => return Err(Silence::NoAnswer(format!("partition {} has no offsets yet", entry.partition()))),
            }
        }
        Ok(offsets)
    }

    /// The ends of all partitions that are ours, which the health then has too.
    pub(super) fn probe(&self) -> Result<Offsets, Silence> {
        let count = client::count_partitions(self.consumer.client(), ANSWER_TIME, || client::listen(&self.consumer));
        let ends = count.and_then(|count| self.look_up(self.reading.share.partitions(count), Offset::End));
        match &ends {
            Ok(ends) => {
                self.health.note_ends(ends.clone());
                self.health.recover(Concern::Connection);
            }
            Err(silence) => self.health.fail(Concern::Connection, silence.to_string()),
        }
        ends
    }
}
