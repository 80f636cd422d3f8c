//! Committing offsets to a consumer group, which is never joined, for lag monitors.

use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use rdkafka::Offset;
use rdkafka::consumer::{BaseConsumer, CommitMode, Consumer};

use super::client::{self, Listener};
use super::error::KafkaError;
use super::health::Concern;
use super::properties::Properties;
use super::source::{Offsets, Source};

/// How far a group's offsets may trail the engine's: fresh lag monitors against requests and `fsync`s.
const COMMIT_INTERVAL: Duration = Duration::from_secs(1);

/// It has a client of its own, as the one that fetches can have no group.
pub(super) struct Group {
    name: String,
    pub(super) consumer: BaseConsumer<Listener>,
}

impl Group {
    /// `None` if the properties name none.
    pub(super) fn named_in(properties: &Properties, source: &Source) -> Result<Option<Self>, KafkaError> {
        let Some(name) = properties.get("group.id").filter(|name| !name.is_empty()) else { return Ok(None) };
        let consumer = client::create(&source.address, properties, &[("enable.auto.commit", "false")], None)?;
        Ok(Some(Self { name: name.to_owned(), consumer }))
    }

    pub(super) fn keep_current(&self, source: &Source, stop: &Receiver<()>, sync: impl Fn() -> bool) {
        let (mut committed, mut is_last) = (Offsets::new(), false);
        while !is_last {
            client::listen(&self.consumer);
            is_last = stop.recv_timeout(COMMIT_INTERVAL) != Err(RecvTimeoutError::Timeout);
            let offsets = source.health.offsets();
            if offsets == committed || !sync() {
                continue;
            }
            let list = source.list(offsets.iter().map(|(&partition, &offset)| (partition, Offset::Offset(offset))));
            match self.consumer.commit(&list, CommitMode::Sync) {
                Ok(()) => {
                    committed = offsets;
                    source.health.recover(Concern::Commits);
                }
                Err(error) => {
                    use rdkafka::error::RDKafkaErrorCode::{IllegalGeneration, UnknownMemberId};
                    let cause = match error.rdkafka_error_code() {
                        Some(UnknownMemberId | IllegalGeneration) => "it has members of its own".to_owned(),
                        _ => self.consumer.context().explain(&error),
                    };
                    source
                        .health
                        .fail(Concern::Commits, format!("cannot commit to the group {:?}: {cause}", self.name));
                }
            }
        }
    }
}
