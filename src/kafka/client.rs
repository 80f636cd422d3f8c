//! What readers and the publisher share: making a client, hearing from librdkafka, and the first contact.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};
use parking_lot::Mutex;
use rdkafka::client::Client;
use rdkafka::config::{FromClientConfigAndContext, RDKafkaLogLevel};
use rdkafka::consumer::{BaseConsumer, ConsumerContext};
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::producer::{DeliveryResult, ProducerContext};
use rdkafka::{ClientConfig, ClientContext};

use super::address::Address;
use super::error::KafkaError;
use super::properties::Properties;

/// How long brokers get to answer at the start: one that is starting too, against a prompt error.
const CONNECT_TIME: Duration = Duration::from_secs(15);
/// How long a topic that was just created gets to be known to the broker that is asked.
const CREATION_TIME: Duration = Duration::from_secs(2);
/// One attempt at the start. A connection that takes longer to set up goes on meanwhile.
const ATTEMPT_TIME: Duration = Duration::from_secs(2);
const ATTEMPT_PAUSE: Duration = Duration::from_millis(100);
/// Without any time, a poll would take only one line of the log.
const LISTEN_TIME: Duration = Duration::from_millis(2);
/// A broker that takes longer to answer a question counts as lost: early news against false alarms.
pub(super) const ANSWER_TIME: Duration = Duration::from_secs(5);
/// How often brokers are asked about a topic: fresh lags and new partitions against requests.
pub(super) const PROBE_INTERVAL: Duration = Duration::from_secs(1);

/// The defaults of every client, which a file may overrule.
const DEFAULTS: [(&str, &str); 3] =
    [("client.id", "equigraph"), ("socket.keepalive.enable", "true"), ("reconnect.backoff.max.ms", "2000")];

/// A produced record's number, and why it was not delivered.
pub(super) type Delivery = (usize, Option<Code>);

/// Hears from librdkafka.
pub(super) struct Listener {
    address: Address,
    properties: Properties,
    /// The last error that gave a cause, since the brokers last answered.
    last_error: Mutex<Option<(Option<Code>, String)>>,
    deliveries: Option<Sender<Delivery>>,
    /// Nothing is ever sent: the sender goes when the client has.
    life: (Sender<()>, Receiver<()>),
}

impl Listener {
    /// Disconnects once librdkafka's threads have ended.
    pub(super) fn closed(&self) -> Receiver<()> {
        self.life.1.clone()
    }

    /// What librdkafka said of its last error.
    fn take_reason(&self) -> Option<String> {
        self.last_error.lock().take().map(|(_, reason)| reason)
    }

    /// Why a request failed. Its own error mostly says no more than that it did.
    pub(super) fn explain(&self, error: &rdkafka::error::KafkaError) -> String {
        let code = error.rdkafka_error_code();
        let is_silence =
            matches!(code, Some(Code::BrokerTransportFailure | Code::OperationTimedOut | Code::AllBrokersDown));
        match &*self.last_error.lock() {
            Some((_, reason)) if is_silence => reason.clone(),
            None if is_silence => "the request timed out".to_owned(),
            _ => code.map_or_else(|| self.properties.without_secrets(&error.to_string()), describe),
        }
    }

    pub(super) fn without_secrets(&self, text: &str) -> String {
        self.properties.without_secrets(text)
    }

    fn is_login_refused(&self) -> bool {
        matches!(*self.last_error.lock(), Some((Some(Code::Authentication | Code::SaslAuthenticationFailed), _)))
    }
}

/// librdkafka's words for a code.
pub(super) fn describe(code: Code) -> String {
    let text = code.to_string();
    let words = text.split_once(" (").and_then(|(_, words)| words.strip_suffix(')')).unwrap_or(&text);
    words.trim_start_matches("Broker: ").trim_start_matches("Local: ").to_owned()
}

impl ClientContext for Listener {
    fn log(&self, _: RDKafkaLogLevel, facility: &str, message: &str) {
        tracing::debug!("{}: {facility}: {}", self.address, self.properties.without_secrets(message));
    }

    fn error(&self, error: rdkafka::error::KafkaError, reason: &str) {
        let code = error.rdkafka_error_code();
        if code != Some(Code::AllBrokersDown) {
            // The time that it took differs at each attempt, and tells nothing.
            let reason = reason.split(" (after ").next().unwrap_or(reason);
            *self.last_error.lock() = Some((code, self.properties.without_secrets(reason)));
        }
    }
}

impl ConsumerContext for Listener {}

impl ProducerContext for Listener {
    type DeliveryOpaque = usize;

    fn delivery(&self, result: &DeliveryResult<'_>, number: usize) {
        let failure = result.as_ref().err().map(|(error, _)| error.rdkafka_error_code().unwrap_or(Code::Fail));
        self.deliveries.iter().for_each(|deliveries| _ = deliveries.send((number, failure)));
    }
}

/// A client with these defaults, and the user's properties over them.
pub(super) fn create<T: FromClientConfigAndContext<Listener>>(
    address: &Address,
    properties: &Properties,
    defaults: &[(&str, &str)],
    deliveries: Option<Sender<Delivery>>,
) -> Result<T, KafkaError> {
    let mut config = ClientConfig::new();
    config.extend(DEFAULTS.iter().chain(defaults).map(|&(name, value)| (name.to_owned(), value.to_owned())));
    properties.add_to(&mut config);
    config.set("bootstrap.servers", &address.brokers).set_log_level(RDKafkaLogLevel::Debug);
    let (last_error, life) = (Mutex::default(), crossbeam_channel::bounded(0));
    let listener = Listener { address: address.clone(), properties: properties.clone(), last_error, deliveries, life };
    config.create_with_context(listener).map_err(|error| {
        let cause = match error {
            rdkafka::error::KafkaError::ClientCreation(cause) => cause,
            other => other.to_string(),
        };
        address.error(format!("the properties of --kafka-config are refused: {}", properties.without_secrets(&cause)))
    })
}

/// Why the brokers told nothing of a topic.
pub(super) enum Silence {
    NoAnswer(String),
    Refused(Code),
}

impl std::fmt::Display for Silence {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        match self {
            Self::NoAnswer(cause) => write!(out, "no answer from the broker: {cause}"),
            Self::Refused(Code::UnknownTopicOrPartition) => out.write_str("the broker has no such topic"),
            Self::Refused(code) => write!(out, "the broker refuses the topic: {}", describe(*code)),
        }
    }
}

/// Passes what librdkafka has to say to the consumer's listener. A producer has a thread for that.
pub(super) fn listen(consumer: &BaseConsumer<Listener>) {
    while consumer.poll(LISTEN_TIME).is_some() {}
}

/// How many partitions the topic has now. `listen` serves librdkafka's errors.
pub(super) fn count_partitions(
    client: &Client<Listener>,
    timeout: Duration,
    listen: impl Fn(),
) -> Result<i32, Silence> {
    let listener = client.context();
    let metadata = client.fetch_metadata(Some(&listener.address.topic), timeout);
    listen();
    let metadata = metadata.map_err(|error| Silence::NoAnswer(listener.explain(&error)))?;
    listener.take_reason();
    let topic = metadata.topics().first().ok_or(Silence::Refused(Code::UnknownTopicOrPartition))?;
    match topic.error() {
        Some(code) => Err(Silence::Refused(code.into())),
        None if topic.partitions().is_empty() => Err(Silence::Refused(Code::LeaderNotAvailable)),
        None => Ok(topic.partitions().len() as i32),
    }
}

/// Waits for the brokers to know the topic, and names it by its cluster: brokers move, and another cluster has
/// other offsets.
pub(super) fn connect(client: &Client<Listener>, listen: impl Fn()) -> Result<String, KafkaError> {
    let (listener, start, mut has_told) = (client.context(), Instant::now(), false);
    let address = &listener.address;
    while let Err(silence) = count_partitions(client, ATTEMPT_TIME, &listen) {
        let patience = match silence {
            Silence::NoAnswer(_) if listener.is_login_refused() => {
                let reason = listener.take_reason().unwrap_or_default();
                return Err(address.error(format!("the broker refuses the login: {reason}")));
            }
            Silence::NoAnswer(_) | Silence::Refused(Code::LeaderNotAvailable) => CONNECT_TIME,
            Silence::Refused(Code::UnknownTopicOrPartition) => CREATION_TIME,
            Silence::Refused(_) => Duration::ZERO,
        };
        if start.elapsed() >= patience {
            return Err(address.error(silence));
        }
        if patience == CONNECT_TIME && !std::mem::replace(&mut has_told, true) {
            tracing::info!("{address}: waiting up to {} s for the broker", CONNECT_TIME.as_secs());
        }
        std::thread::sleep(ATTEMPT_PAUSE);
    }
    // The id came with the answer above, unless the brokers are too old to have one.
    let cluster = client.fetch_cluster_id(ANSWER_TIME).unwrap_or_default();
    Ok(format!("kafka:{cluster}/{}", address.topic))
}

/// Whether the channel's sender is gone, which is the signal to stop.
pub(super) fn is_stopped(stop: &Receiver<()>) -> bool {
    stop.try_recv() == Err(TryRecvError::Disconnected)
}
