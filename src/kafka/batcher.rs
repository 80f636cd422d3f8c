//! From records to batches of events, each with the offsets after it.

use std::collections::BTreeMap;

use super::cursor::{Cursor, RecordId};
use super::error::KafkaError;
use super::source::Source;
use crate::input::{BadLine, Item, RecordParser, Rejection, Sink};

/// Detection gets so many records, or fewer if they are large or no more are there.
const SAMPLE_RECORDS: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;

/// Why reading ends.
pub(super) enum Stop {
    /// The sink has had enough.
    Asked,
    Failed(KafkaError),
}

impl From<KafkaError> for Stop {
    fn from(error: KafkaError) -> Self {
        Self::Failed(error)
    }
}

pub(super) struct Batcher<'a, 'b> {
    source: &'a Source,
    /// They move with the events that wait in the parser.
    pub(super) cursors: BTreeMap<i32, Cursor>,
    parser: RecordParser,
    /// Records that wait for their format to be known. No cursor has passed them.
    sample: Vec<(i32, RecordId, Vec<u8>)>,
    sample_bytes: usize,
    has_said_directed: bool,
    sink: &'a mut Sink<'b>,
}

impl<'a, 'b> Batcher<'a, 'b> {
    pub(super) fn new(source: &'a Source, parser: RecordParser, sink: &'a mut Sink<'b>) -> Self {
        let (cursors, sample) = (BTreeMap::new(), Vec::new());
        Self { source, cursors, parser, sample, sample_bytes: 0, has_said_directed: false, sink }
    }

    #[inline]
    pub(super) fn add(&mut self, partition: i32, record: RecordId, payload: &[u8]) -> Result<(), Stop> {
        if !self.parser.needs_sample() {
            return self.parse(partition, record, payload);
        }
        self.sample.push((partition, record, payload.to_vec()));
        self.sample_bytes += payload.len();
        if self.sample.len() >= SAMPLE_RECORDS || self.sample_bytes >= SAMPLE_BYTES {
            self.flush(false)?;
        }
        Ok(())
    }

    #[inline]
    fn parse(&mut self, partition: i32, record: RecordId, payload: &[u8]) -> Result<(), Stop> {
        if !self.cursors.get_mut(&partition).is_some_and(|cursor| cursor.admits(record)) {
            return Ok(());
        }
        let earlier = self.parser.waiting();
        let rejections = self.parser.parse(payload);
        if !rejections.is_empty() {
            self.reject(partition, record, earlier, rejections)?;
        }
        self.cursors.entry(partition).and_modify(|cursor| cursor.pass(record));
        if self.parser.is_full() { self.hand_over(self.parser.waiting()) } else { Ok(()) }
    }

    /// The events before the record go first, so that whoever stops here has those and nothing of it.
    #[cold]
    fn reject(&mut self, partition: i32, record: RecordId, earlier: usize, lines: Vec<Rejection>) -> Result<(), Stop> {
        if earlier > 0 {
            self.hand_over(earlier)?;
        }
        for Rejection { line, cause, text, is_fatal } in lines {
            let bad = BadLine { file: self.place(partition, record.offset), line, cause, text };
            if is_fatal {
                return Err(KafkaError::Unclear(bad).into());
            }
            self.send(Item::Bad(bad))?;
        }
        Ok(())
    }

    /// Reports records that librdkafka could not unpack.
    pub(super) fn reject_unreadable(&mut self, partition: i32, offset: i64, cause: String) -> Result<(), Stop> {
        self.flush(true)?;
        self.send(Item::Bad(BadLine { file: self.place(partition, offset), line: 1, cause, text: String::new() }))
    }

    fn place(&self, partition: i32, offset: i64) -> String {
        format!("{} (partition {partition}, offset {offset})", self.source.address)
    }

    /// Hands over all that can be. If `is_open`, a lone header waits for its first row.
    pub(super) fn flush(&mut self, is_open: bool) -> Result<(), Stop> {
        if self.has_sample() && self.parser.detect(self.sample.iter().map(|(.., payload)| &payload[..]), is_open) {
            self.sample_bytes = 0;
            for (partition, record, payload) in std::mem::take(&mut self.sample) {
                self.parse(partition, record, &payload)?;
            }
        }
        self.hand_over(self.parser.waiting())
    }

    pub(super) fn has_sample(&self) -> bool {
        !self.sample.is_empty()
    }

    /// For records that will be fetched again.
    pub(super) fn forget_sample(&mut self) {
        (self.sample, self.sample_bytes) = (Vec::new(), 0);
    }

    /// Sends so many events, which must be those that the cursors have passed.
    fn hand_over(&mut self, count: usize) -> Result<(), Stop> {
        let (events, plan) = self.parser.take(count);
        let moved = self.cursors.iter().filter(|(_, cursor)| !cursor.is_stored);
        let offsets = moved.map(|(&partition, cursor)| cursor.checkpoint(self.source.checkpoint_name(partition)));
        let checkpoints: Vec<_> = plan.into_iter().chain(offsets).collect();
        if checkpoints.is_empty() {
            return Ok(());
        }
        if !events.is_empty() && self.parser.is_directed() && !std::mem::replace(&mut self.has_said_directed, true) {
            self.send(Item::Directed)?;
        }
        self.send(Item::Checkpointed(events, checkpoints))?;
        self.cursors.values_mut().for_each(|cursor| cursor.is_stored = true);
        self.source.health.note_offsets(self.cursors.iter().map(|(&partition, cursor)| (partition, cursor.next)));
        Ok(())
    }

    fn send(&mut self, item: Item) -> Result<(), Stop> {
        if (self.sink)(item).is_continue() { Ok(()) } else { Err(Stop::Asked) }
    }
}
