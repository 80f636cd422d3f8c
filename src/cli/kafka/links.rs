//! The threads that read topics, commit their offsets and publish updates, from their start to their end.

use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Result, anyhow, bail, ensure};
use crossbeam_channel::{Receiver, Sender, select};

use super::args::{From, KafkaArgs, OnGap};
use crate::cli::load::{OnError, feed};
use crate::cli::shutdown::{GRACE_PERIOD, ShutdownSignal};
use crate::engine::Handle;
use crate::kafka::{Address, Properties, Publisher, Reading, Share, Start, Topic};
use crate::server::Ingestor;

/// How long the last updates get to reach the broker, unless a signal came: an answer against a prompt exit.
const PUBLISH_TIME: Duration = Duration::from_secs(20);
/// How long readers get to stop, and then connections to close. Nothing is lost if they take longer.
const CLOSE_TIME: Duration = Duration::from_millis(500);

/// Threads that are asked to stop, and then waited for. Nothing is ever sent: dropping a sender is the signal.
struct StopHandle {
    ask: Sender<()>,
    has_stopped: Receiver<()>,
}

/// Their side of it.
#[derive(Clone)]
struct StopSignal {
    is_asked: Receiver<()>,
    _until_stopped: Sender<()>,
}

fn stop_channel() -> (StopHandle, StopSignal) {
    let ((ask, is_asked), (_until_stopped, has_stopped)) =
        (crossbeam_channel::bounded(0), crossbeam_channel::bounded(0));
    (StopHandle { ask, has_stopped }, StopSignal { is_asked, _until_stopped })
}

impl StopHandle {
    fn stop(self, patience: Duration) {
        drop(self.ask);
        _ = self.has_stopped.recv_timeout(patience);
    }
}

/// The topics to read.
pub(in crate::cli) struct Topics {
    topics: Vec<Topic>,
    stop: StopSignal,
}

/// All else that an engine has to do with Kafka. The default is nothing.
#[derive(Default)]
pub(in crate::cli) struct Links {
    topics: Vec<Topic>,
    publisher: Option<Publisher>,
    readers: Option<StopHandle>,
    committers: Option<StopHandle>,
    /// The publisher's address, and how it ended.
    published: Option<(String, Receiver<Result<()>>)>,
    closed: Vec<Receiver<()>>,
}

impl std::fmt::Debug for Links {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Links").finish_non_exhaustive()
    }
}

impl KafkaArgs {
    fn properties(&self) -> Result<Properties> {
        let mut properties = self.kafka_config.as_deref().map(Properties::read).transpose()?.unwrap_or_default();
        self.kafka_group.iter().for_each(|group| properties.set("group.id", group));
        Ok(properties)
    }

    fn reading(&self) -> Reading {
        let start = match self.kafka_from {
            None | Some(From::Start) => Start::Oldest,
            Some(From::End) => Start::End,
            Some(From::Time(time)) => Start::At(time),
        };
        let skips_gaps = self.kafka_on_gap == Some(OnGap::Skip);
        let share = self.position.map_or(Share::ALL, |(index, of)| Share { index, of });
        Reading { share, start, skips_gaps, until_end: self.kafka_until_end }
    }
}

/// Reaches every topic, so that one which cannot be is refused before a data directory is touched.
pub(in crate::cli) fn connect(args: KafkaArgs) -> Result<(Topics, Links)> {
    let inputs: Vec<Address> = args.topics.iter().map(|topic| topic.parse()).collect::<Result<_, _>>()?;
    let output: Option<Address> = args.publish.as_deref().map(str::parse).transpose()?;
    let (properties, mut topics) = (args.properties()?, Vec::<Topic>::new());
    let is_read = |topics: &[Topic], identity: &str| topics.iter().any(|topic| topic.identity() == identity);
    for address in inputs {
        let topic = Topic::connect(address.clone(), &properties, args.reading())?;
        ensure!(!is_read(&topics, topic.identity()), "{address}: this topic is an input twice");
        topics.push(topic);
    }
    let publisher = output.map(|address| {
        let publisher = Publisher::connect(address.clone(), &properties)?;
        ensure!(!is_read(&topics, publisher.identity()), "{address} is also an input: publish to another topic");
        Ok(publisher)
    });
    let (publisher, (readers, stop)) = (publisher.transpose()?, stop_channel());
    let closed = topics.iter().flat_map(Topic::closed).chain(publisher.iter().map(Publisher::closed)).collect();
    let links = Links { topics: topics.clone(), publisher, readers: Some(readers), closed, ..Links::default() };
    Ok((Topics { topics, stop }, links))
}

/// Does the work on a thread of its own, and reports how it ended.
fn spawn(report: &Sender<Result<()>>, work: impl FnOnce() -> Result<()> + Send + 'static) {
    let report = report.clone();
    std::thread::spawn(move || {
        let ended = catch_unwind(AssertUnwindSafe(work));
        report.send(ended.unwrap_or_else(|_| bail!("the link to Kafka met a bug in equigraph")))
    });
}

impl Topics {
    /// Has `other` read the other inputs, and reads all topics from when it calls its second argument. Returns when
    /// all have ended, or one fails.
    pub(in crate::cli) fn feed(
        self,
        ingestor: &Arc<Ingestor>,
        on_error: OnError,
        other: impl FnOnce(&Ingestor, &dyn Fn()) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        if self.topics.is_empty() {
            return other(ingestor, &|| ());
        }
        let ((report, reports), ingestor) = (crossbeam_channel::unbounded(), Arc::clone(ingestor));
        let (own_report, waiting) = (report.clone(), Cell::new(Some((self, report))));
        spawn(&own_report, move || {
            let begin = || waiting.take().into_iter().for_each(|(all, report)| all.begin(&ingestor, on_error, &report));
            other(&ingestor, &begin)
        });
        drop(own_report);
        reports.into_iter().collect()
    }

    fn begin(self, ingestor: &Arc<Ingestor>, on_error: OnError, report: &Sender<Result<()>>) {
        for topic in self.topics {
            let (ingestor, stop) = (Arc::clone(ingestor), self.stop.clone());
            spawn(report, move || {
                let (mut read, stop) = (Ok(()), stop);
                let stored = |source: &str| ingestor.engine.checkpoint(source).ok().flatten();
                feed(&ingestor, on_error, |sink| {
                    read = topic.read(&ingestor.read_options(), &stored, &stop.is_asked, sink);
                    Ok(())
                })?;
                Ok(read?)
            });
        }
    }
}

impl Links {
    /// Each input topic, whatever its address, and how it is read.
    #[cfg(feature = "cluster")]
    pub(in crate::cli) fn terms(&self) -> Vec<String> {
        let describe = |topic: &Topic| {
            // A time ago is another instant for each peer.
            let start = match topic.reading().start {
                Start::Oldest => "its start",
                Start::End => "its end",
                Start::At(_) => "a time",
            };
            let end = if topic.reading().until_end { " to its present end" } else { "" };
            format!("{} from {start}{end}", topic.identity())
        };
        self.topics.iter().map(describe).collect()
    }

    /// Shows the topics on the engine's monitor, and starts to commit and to publish.
    pub(in crate::cli) fn start(&mut self, engine: &Handle) {
        let (committers, stop) = stop_channel();
        self.committers = Some(committers);
        for topic in self.topics.drain(..) {
            engine.monitor().add_feed(topic.feed());
            let (engine, stop) = (engine.clone(), stop.clone());
            std::thread::spawn(move || {
                topic.commit(&stop.is_asked, || engine.sync().is_ok());
                drop(stop);
            });
        }
        if let Some(publisher) = self.publisher.take() {
            engine.monitor().add_feed(publisher.feed());
            engine.monitor().subscribe(publisher.mailbox());
            let (report, published) = crossbeam_channel::bounded(1);
            self.published = Some((publisher.feed().lock().name.clone(), published));
            std::thread::spawn(move || report.send(publisher.run().map_err(Into::into)));
        }
    }

    /// Stops the readers and commits how far they got, which needs the engine still running.
    pub(in crate::cli) fn stop_reading(&mut self, engine: &Handle) {
        let Some(readers) = self.readers.take().filter(|_| !self.closed.is_empty()) else { return };
        readers.stop(CLOSE_TIME);
        // So that the time for the commit is not spent waiting for the engine, which has to catch up anyway.
        _ = engine.sync();
        self.committers.take().into_iter().for_each(|committers| committers.stop(GRACE_PERIOD));
    }

    /// Waits for the last updates of an engine that has stopped. After a signal, their loss is only a warning.
    pub(in crate::cli) fn finish(self, signal: &ShutdownSignal) -> Result<()> {
        let published = self.published.map_or(Ok(()), |(address, published)| {
            let lost = || Err(anyhow!("{address}: the broker has not acknowledged the last updates"));
            let ended = select! {
                recv(published) -> ended => ended.unwrap_or_else(|_| lost()),
                recv(signal.received()) -> _ => published.recv_timeout(GRACE_PERIOD).unwrap_or_else(|_| lost()),
                default(PUBLISH_TIME) => lost(),
            };
            let was_signalled = signal.received().try_recv().is_err_and(|error| error.is_disconnected());
            if was_signalled && let Err(error) = &ended {
                tracing::warn!("{error}");
                return Ok(());
            }
            ended
        });
        let deadline = Instant::now() + CLOSE_TIME;
        self.closed.iter().for_each(|closed| _ = closed.recv_deadline(deadline));
        published
    }
}
