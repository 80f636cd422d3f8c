//! `--publish`: updates to a topic, keyed by their views.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, select};
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::producer::{BaseRecord, Producer, ThreadedProducer};

use super::address::Address;
use super::client::{self, ANSWER_TIME, Delivery, Listener, PROBE_INTERVAL, describe};
use super::error::KafkaError;
use super::health::{Concern, Health};
use super::outbox::{Fate, Outbox};
use super::properties::Properties;
use crate::engine::{FeedRole, Mailbox, Overflow, Published, SharedFeed};

const DEFAULTS: [(&str, &str); 6] = [
    // A mistyped name should be an error, not a new topic.
    ("allow.auto.create.topics", "false"),
    // A retry cannot overtake, so a view's updates stay in order. Idempotence would need rights of its own.
    ("max.in.flight", "1"),
    // A key then has the same partition as under the Java client.
    ("partitioner", "murmur2_random"),
    ("compression.codec", "lz4"),
    // The topic's own limit decides, which applies after compression.
    ("message.max.bytes", "67108864"),
    // Past this, an update makes way for its view's newest: stale updates after an outage against retries.
    ("message.timeout.ms", "10000"),
];
/// Updates that may wait for the publisher's thread, which only writes them as JSON.
const MAX_UNREAD: usize = 1024;
/// The pause after a failure, as some come at once and would be repeated without end.
const RETRY_PAUSE: Duration = Duration::from_millis(500);

pub(crate) struct Publisher {
    address: Address,
    identity: String,
    producer: ThreadedProducer<Listener>,
    deliveries: Receiver<Delivery>,
    health: Arc<Health>,
    mailbox: Arc<Mailbox>,
    has_mail: Receiver<()>,
}

impl Publisher {
    /// Fails within 30 s if no broker answers, or if the topic is missing and they do not make it.
    pub(crate) fn connect(address: Address, properties: &Properties) -> Result<Self, KafkaError> {
        let ((report, deliveries), (wake, has_mail)) = (crossbeam_channel::unbounded(), crossbeam_channel::bounded(1));
        let producer: ThreadedProducer<Listener> = client::create(&address, properties, &DEFAULTS, Some(report))?;
        let identity = client::connect(producer.client(), || {})?;
        let health = Arc::new(Health::new(&address, FeedRole::Publish));
        let mailbox = Mailbox::new(MAX_UNREAD, Overflow::SkipOldest, move || _ = wake.try_send(()));
        Ok(Self { address, identity, producer, deliveries, health, mailbox, has_mail })
    }

    /// The same for every address of one topic.
    pub(crate) fn identity(&self) -> &str {
        &self.identity
    }

    /// Its state, for an engine's monitor.
    pub(crate) fn feed(&self) -> SharedFeed {
        Arc::clone(&self.health.feed)
    }

    /// Disconnects once this is gone and the connection is closed.
    pub(crate) fn closed(&self) -> Receiver<()> {
        self.producer.context().closed()
    }

    /// What to subscribe to the views. It never makes one wait.
    pub(crate) fn mailbox(&self) -> &Arc<Mailbox> {
        &self.mailbox
    }

    /// Returns once the mailbox is closed and each view's last update is settled, however long that takes.
    /// It fails if one of those was refused.
    pub(crate) fn run(&self) -> Result<(), KafkaError> {
        let _until_published = self.start_probe()?;
        let (mut outbox, mut refusals, mut paused_until) = (Outbox::new(), Refusals::new(), Instant::now());
        let mut report = None;
        while !(self.mailbox.is_finished() && outbox.is_empty()) {
            let update = self.mailbox.take(Some(Duration::ZERO));
            let is_idle = update.is_none();
            update.into_iter().for_each(|update| outbox.push(update.view.clone(), update));
            let mut reports: Vec<Delivery> = report.take().into_iter().chain(self.deliveries.try_iter()).collect();
            loop {
                for (number, failure) in reports.drain(..) {
                    if self.settle(&mut outbox, &mut refusals, number, failure) == Fate::Failed {
                        paused_until = Instant::now() + RETRY_PAUSE;
                    }
                }
                let now = Instant::now();
                let next = (now >= paused_until).then(|| outbox.pop(now, |update| update.json().len())).flatten();
                let Some((number, update)) = next else { break };
                let record = BaseRecord::with_opaque_to(&self.address.topic, number);
                if let Err((error, _)) = self.producer.send(record.key(&update.view).payload(update.json())) {
                    reports.push((number, error.rdkafka_error_code().or(Some(Code::Fail))));
                }
            }
            let mut feed = self.health.feed.lock();
            (feed.published, feed.skipped) = (Some(outbox.delivered), Some(outbox.skipped));
            drop(feed);
            if is_idle && !(self.mailbox.is_finished() && outbox.is_empty()) {
                select! {
                    recv(self.has_mail) -> _ => {}
                    recv(self.deliveries) -> delivery => report = delivery.ok(),
                    default(RETRY_PAUSE) => {}
                }
            }
        }
        refusals.into_values().next().map_or(Ok(()), |cause| Err(self.address.error(cause)))
    }

    fn settle(
        &self,
        outbox: &mut Outbox<Arc<Published>>,
        refusals: &mut Refusals,
        number: usize,
        failure: Option<Code>,
    ) -> Fate {
        let fate = match failure {
            None => Fate::Delivered,
            Some(Code::MessageSizeTooLarge | Code::MessageBatchTooLarge | Code::InvalidRecord) => Fate::Refused,
            Some(_) => Fate::Failed,
        };
        let Some(update) = outbox.settle(number, fate) else { return fate };
        match failure {
            None => {
                refusals.remove(&update.view);
                if refusals.is_empty() {
                    self.health.recover(Concern::Records);
                }
            }
            // The probe tells of that.
            Some(Code::MessageTimedOut) if !self.health.feed.lock().connected => {}
            Some(code) => {
                let (view, bytes) = (&update.view, update.json().len());
                let mut cause = format!("an update of {view:?} was not published: {}", describe(code));
                if code != Code::InvalidRecord && fate == Fate::Refused {
                    cause +=
                        &format!("; it has {bytes} bytes, so raise the topic's max.message.bytes or leave out --full");
                }
                refusals.extend((fate == Fate::Refused).then(|| (view.clone(), cause.clone())));
                self.health.fail(Concern::Records, cause);
            }
        }
        fate
    }

    /// Asks after the topic until the returned sender is dropped, so that a lost broker shows without an update.
    fn start_probe(&self) -> Result<crossbeam_channel::Sender<()>, KafkaError> {
        let (sender, has_ended) = crossbeam_channel::bounded(0);
        let (producer, health) = (self.producer.clone(), Arc::clone(&self.health));
        let probe = move || {
            while has_ended.recv_timeout(PROBE_INTERVAL) == Err(RecvTimeoutError::Timeout) {
                match client::count_partitions(producer.client(), ANSWER_TIME, || {}) {
                    Ok(_) => health.recover(Concern::Connection),
                    Err(silence) => health.fail(Concern::Connection, silence.to_string()),
                }
            }
        };
        std::thread::Builder::new().name("probe".into()).spawn(probe).map_err(|error| self.address.error(error))?;
        Ok(sender)
    }
}

/// Why, for each view whose last settled update was refused.
type Refusals = std::collections::BTreeMap<String, String>;
