//! A topic as an input.

use std::sync::Arc;

use crossbeam_channel::{Receiver, RecvTimeoutError};
use rdkafka::consumer::Consumer;

use super::address::Address;
use super::batcher::{Batcher, Stop};
use super::client::PROBE_INTERVAL;
use super::error::KafkaError;
use super::group::Group;
use super::properties::Properties;
use super::reader::Reader;
use super::reading::Reading;
use super::source::Source;
use crate::engine::SharedFeed;
use crate::input::{ReadOptions, RecordParser, Sink, Stored};

/// Clones share one connection, which closes with the last.
#[derive(Clone)]
pub(crate) struct Topic {
    source: Arc<Source>,
    group: Option<Arc<Group>>,
}

impl Topic {
    /// Fails within 30 s if no broker answers, or none has the topic.
    pub(crate) fn connect(address: Address, properties: &Properties, reading: Reading) -> Result<Self, KafkaError> {
        let source = Arc::new(Source::connect(address, properties, reading)?);
        Ok(Self { group: Group::named_in(properties, &source)?.map(Arc::new), source })
    }

    /// The same for every address of one topic.
    pub(crate) fn identity(&self) -> &str {
        &self.source.identity
    }

    #[cfg(feature = "cluster")]
    pub(crate) fn reading(&self) -> Reading {
        self.source.reading
    }

    /// Its state, for an engine's monitor.
    pub(crate) fn feed(&self) -> SharedFeed {
        Arc::clone(&self.source.health.feed)
    }

    /// They disconnect once all clones are gone and the connections are closed.
    pub(crate) fn closed(&self) -> impl Iterator<Item = Receiver<()>> {
        let consumers = self.group.iter().map(|group| &group.consumer).chain([&self.source.consumer]);
        consumers.map(|consumer| consumer.context().closed())
    }

    /// Hands the records to the sink as `Item::Checkpointed`, from where `stored` says, until the sink has had
    /// enough or `stop` disconnects. A lost broker is waited for, and a sink that blocks stops the fetching.
    /// Call it once.
    pub(crate) fn read(
        &self,
        options: &ReadOptions,
        stored: &Stored,
        stop: &Receiver<()>,
        sink: &mut Sink,
    ) -> Result<(), KafkaError> {
        // On a thread of its own, so that the lag stays current while the sink blocks.
        let ((_until_read, has_ended), source) = (crossbeam_channel::bounded::<()>(0), Arc::clone(&self.source));
        let probe = move || {
            while has_ended.recv_timeout(PROBE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                _ = source.probe();
            }
        };
        let source = &*self.source;
        std::thread::Builder::new().name("probe".into()).spawn(probe).map_err(|error| source.address.error(error))?;
        let parser = RecordParser::new(&source.address.to_string(), &source.identity, options, stored);
        let parser = parser.shared(source.reading.share.of > 1);
        match Reader::new(source, stored, Batcher::new(source, parser, sink))?.run(stop) {
            Ok(()) | Err(Stop::Asked) => Ok(()),
            Err(Stop::Failed(error)) => Err(error),
        }
    }

    /// Keeps the offsets of the consumer group current, if one is named, and a last time once `stop` disconnects.
    /// `sync` waits until all that the sink has taken is stored, and says whether it is.
    pub(crate) fn commit(&self, stop: &Receiver<()>, sync: impl Fn() -> bool) {
        self.group.iter().for_each(|group| group.keep_current(&self.source, stop, &sync));
    }
}
