//! Reading a topic: where each partition starts, fetching, and what to do when an offset is gone.

use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;
use rdkafka::Offset;
use rdkafka::consumer::Consumer;
use rdkafka::error::RDKafkaErrorCode as Code;

use super::batcher::{Batcher, Stop};
use super::client::{Listener, Silence, describe, is_stopped};
use super::cursor::{Cursor, RecordId};
use super::error::KafkaError;
use super::fetcher::{Fetched, Fetcher};
use super::health::Concern;
use super::reading::Start;
use super::source::{Offsets, Source};
use crate::input::Stored;
use crate::text::count;

/// How long a quiet topic is waited for at a time: a prompt stop against wake-ups.
const POLL_TIME: Duration = Duration::from_millis(100);
/// How often new partitions are looked for, and a failed assignment is tried again.
const REVIEW_INTERVAL: Duration = Duration::from_millis(250);

/// Why the partitions have to be assigned.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Reassign {
    /// It is the start, or a cursor was added or is to be set back.
    Cursors,
    /// librdkafka has stopped fetching a partition, as its offset was refused.
    OutOfRange,
}

pub(super) struct Reader<'a, 'b> {
    source: &'a Source,
    stored: &'a Stored<'a>,
    fetcher: Fetcher<'a, Listener>,
    batcher: Batcher<'a, 'b>,
    /// Where the partitions ended at the start; `None` until the brokers have said.
    first_ends: Option<Offsets>,
    reassign: Option<Reassign>,
    /// By partition, the last offset that could not be unpacked. librdkafka may try it again and again.
    unreadable: Offsets,
}

impl<'a, 'b> Reader<'a, 'b> {
    pub(super) fn new(
        source: &'a Source,
        stored: &'a Stored<'a>,
        batcher: Batcher<'a, 'b>,
    ) -> Result<Self, KafkaError> {
        let fetcher = Fetcher::new(source.consumer.client(), &source.address.topic);
        let fetcher = fetcher.map_err(|code| source.address.error(describe(code)))?;
        Ok(Self { source, stored, fetcher, batcher, first_ends: None, reassign: None, unreadable: Offsets::new() })
    }

    pub(super) fn run(mut self, stop: &Receiver<()>) -> Result<(), Stop> {
        while !is_stopped(stop) {
            self.review()?;
            let next_review = Instant::now() + REVIEW_INTERVAL;
            while Instant::now() < next_review && !is_stopped(stop) {
                self.fetch(next_review)?;
                self.batcher.flush(true)?;
                if self.is_at_end() {
                    self.batcher.flush(false)?;
                    self.pass_markers();
                    return self.batcher.flush(false);
                }
            }
        }
        Ok(())
    }

    /// Takes records until none is left or the time is up, after waiting briefly for the first.
    fn fetch(&mut self, until: Instant) -> Result<(), Stop> {
        let (mut patience, mut is_healthy) = (POLL_TIME, false);
        loop {
            let records = self.fetcher.take(std::mem::take(&mut patience));
            for record in records.iter() {
                is_healthy = record.error().is_none();
                match record.error() {
                    None => {
                        let id = RecordId { offset: record.offset(), timestamp: record.timestamp() };
                        self.batcher.add(record.partition(), id, record.payload())?;
                    }
                    Some(code) => self.take_error(code, &record)?,
                }
            }
            if records.is_empty() || Instant::now() >= until {
                break;
            }
        }
        if is_healthy {
            self.source.health.recover(Concern::Records);
        }
        Ok(())
    }

    #[cold]
    fn take_error(&mut self, code: Code, error: &Fetched) -> Result<(), Stop> {
        let (partition, offset) = (error.partition(), error.offset());
        let reason = self.source.consumer.context().without_secrets(&String::from_utf8_lossy(error.payload()));
        match code {
            Code::PartitionEOF => {
                self.batcher.cursors.entry(partition).and_modify(|cursor| cursor.has_reached_end = true);
            }
            Code::AutoOffsetReset | Code::LogTruncation | Code::OffsetOutOfRange => {
                tracing::debug!("{}: partition {partition}: {reason}", self.source.address);
                self.reassign = Some(Reassign::OutOfRange);
            }
            // The probe tells of these, and of their end.
            Code::UnknownTopic | Code::UnknownTopicOrPartition | Code::TopicAuthorizationFailed => {}
            _ => {
                self.source.health.fail(Concern::Records, format!("partition {partition}: {reason}"));
                let is_damage = matches!(code, Code::BadMessage | Code::BadCompression | Code::NotImplemented);
                if is_damage && self.unreadable.insert(partition, offset) != Some(offset) {
                    self.batcher.reject_unreadable(
                        partition,
                        offset,
                        format!("the batch cannot be unpacked: {reason}"),
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Brings the assignment in line with the topic. What the brokers do not answer is tried at the next review.
    fn review(&mut self) -> Result<(), Stop> {
        if self.first_ends.is_none() {
            match self.begin() {
                Ok(ends) => (self.first_ends, self.reassign) = (Some(ends), Some(Reassign::Cursors)),
                Err(silence) => return self.wait_out(&silence),
            }
        }
        for partition in self.source.health.ends().into_keys() {
            self.batcher.cursors.entry(partition).or_insert_with(|| {
                tracing::info!("{}: partition {partition} was added, and is read too", self.source.address);
                self.reassign = self.reassign.max(Some(Reassign::Cursors));
                Cursor::at(0)
            });
        }
        if self.batcher.cursors.values().any(|cursor| cursor.is_replaced) {
            self.reassign = self.reassign.max(Some(Reassign::Cursors));
        }
        self.pass_markers();
        self.reassign.map_or(Ok(()), |cause| self.assign(cause))
    }

    fn wait_out(&self, silence: &Silence) -> Result<(), Stop> {
        self.source.health.fail(Concern::Connection, silence.to_string());
        Ok(())
    }

    /// Gives each partition its cursor, and returns their ends.
    fn begin(&mut self) -> Result<Offsets, Silence> {
        let (source, ends) = (self.source, self.source.probe()?);
        let partitions = || ends.keys().copied();
        let restore =
            |partition| Some((partition, Cursor::restore(&(self.stored)(&source.checkpoint_name(partition))?)));
        let mut cursors: std::collections::BTreeMap<i32, Cursor> = partitions().filter_map(restore).collect();
        let is_resumed = !cursors.is_empty();
        let starts = match source.reading.start {
            // All partitions of the first start were stored at once, so the others are newer than that.
            _ if is_resumed => partitions().map(|partition| (partition, 0)).collect(),
            Start::Oldest => source.look_up(partitions(), Offset::Beginning)?,
            Start::End => Offsets::new(),
            Start::At(time) => source.look_up(partitions(), Offset::Offset((time.as_micros() / 1000).max(0)))?,
        };
        for (&partition, end) in &ends {
            cursors.entry(partition).or_insert_with(|| Cursor::at(*starts.get(&partition).unwrap_or(end)));
        }
        let from = match source.reading.start {
            _ if is_resumed => "where the data directory says".to_owned(),
            Start::Oldest => "the start".to_owned(),
            Start::End => "the end".to_owned(),
            Start::At(time) => time.with_date(),
        };
        tracing::info!("{}: reading {} from {from}", source.address, count(ends.len() as u64, "partition"));
        source.health.note_offsets(cursors.iter().map(|(&partition, cursor)| (partition, cursor.next)));
        self.batcher.cursors = cursors;
        Ok(ends)
    }

    /// Has librdkafka fetch from the cursors on, once each is within its partition.
    fn assign(&mut self, cause: Reassign) -> Result<(), Stop> {
        let source = self.source;
        let look_up = |what| source.look_up(self.batcher.cursors.keys().copied(), what);
        // Some brokers give too low an end, so it is believed only when a fetch has been refused.
        let ends = if cause == Reassign::OutOfRange { look_up(Offset::End) } else { Ok(Offsets::new()) };
        let (oldest, ends) = match ends.and_then(|ends| Ok((look_up(Offset::Beginning)?, ends))) {
            Ok(bounds) => bounds,
            Err(silence) => return self.wait_out(&silence),
        };
        let mut starts = Vec::new();
        for ((&partition, cursor), &oldest) in self.batcher.cursors.iter_mut().zip(oldest.values()) {
            if let Some(gap) = describe_gap(cursor, oldest, ends.get(&partition).copied()) {
                let gap = format!("partition {partition} {gap}");
                if !source.reading.skips_gaps {
                    let way_on = format!("--kafka-on-gap skip goes on at its oldest record, offset {oldest}");
                    return Err(source.address.error(format!("{gap}\n({way_on})")).into());
                }
                tracing::warn!("{}: {gap}; going on at offset {oldest}", source.address);
                *cursor = Cursor::at(oldest);
            }
            let last = cursor.last.map(|last| last.offset).filter(|&last| last >= oldest);
            starts.push((partition, last.unwrap_or(cursor.next)));
        }
        self.batcher.forget_sample();
        self.batcher.cursors.values_mut().for_each(|cursor| cursor.has_reached_end = false);
        self.fetcher.restart(&starts).map_err(|code| source.address.error(describe(code)))?;
        self.reassign = None;
        self.batcher.flush(true)
    }

    /// Moves the cursors past the aborted records and the ends of transactions, which librdkafka keeps to itself.
    /// Else they would count as lag for ever, and as a gap once retention has removed them.
    fn pass_markers(&mut self) {
        if self.batcher.has_sample() {
            return;
        }
        for (partition, position) in self.fetcher.positions() {
            let cursor = self.batcher.cursors.get_mut(&partition);
            if let Some(cursor) = cursor.filter(|cursor| position > cursor.next && !cursor.is_replaced) {
                (cursor.next, cursor.is_stored) = (position, false);
            }
        }
    }

    /// A busy partition never reports its end, but is seen to have grown.
    fn is_at_end(&self) -> bool {
        let is_due = self.source.reading.until_end && self.reassign.is_none();
        let Some(first_ends) = self.first_ends.as_ref().filter(|_| is_due) else { return false };
        let ends = self.source.health.ends();
        first_ends.iter().all(|(partition, first_end)| {
            let cursor = &self.batcher.cursors[partition];
            let has_grown = ends.get(partition).is_some_and(|end| end > first_end);
            !cursor.is_replaced && (cursor.has_reached_end || has_grown && cursor.next >= *first_end)
        })
    }
}

/// Why reading cannot go on at the cursor, in a partition with these bounds.
fn describe_gap(cursor: &Cursor, oldest: i64, end: Option<i64>) -> Option<String> {
    const CAUSES: &str = "the topic was made anew, or has lost records";
    let next = cursor.next;
    if cursor.is_replaced {
        Some(format!("has other records than those that were read up to offset {next}: {CAUSES}"))
    } else if next < oldest {
        Some(format!("no longer has the offsets {next} to {}, which were not read: retention removed them", oldest - 1))
    } else {
        let end = end.filter(|&end| end < next)?;
        Some(format!("ends at offset {end}, but was read up to {next}: {CAUSES}"))
    }
}
