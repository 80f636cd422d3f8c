//! Fetching partitions through librdkafka's simple consumer, which the `rdkafka` crate does not wrap.
//!
//! The crate's `poll` reads the clock several times and allocates for each record, which costs about as much as
//! parsing it. These calls take records by the thousand, need no consumer group, and keep an error's partition.

#![allow(unsafe_code)]

use std::ffi::CString;
use std::ptr::{NonNull, null_mut};
use std::time::Duration;

use rdkafka::bindings as ffi;
use rdkafka::client::Client;
use rdkafka::error::RDKafkaErrorCode as Code;
use rdkafka::{ClientContext, TopicPartitionList};

/// The records taken in one call: fewer calls against their staying in the cache.
const BATCH: usize = 512;

/// Its client must have no `group.id`.
pub(super) struct Fetcher<'a, C: ClientContext> {
    client: &'a Client<C>,
    name: &'a str,
    topic: NonNull<ffi::rd_kafka_topic_t>,
    /// All partitions share it, and so its limits.
    queue: NonNull<ffi::rd_kafka_queue_t>,
    started: Vec<i32>,
}

/// A record, or an error in its place. It borrows the fetcher, as it must go before the client.
pub(super) struct Fetched<'a>(&'a ffi::rd_kafka_message_t);

/// What one call took. Dropping it frees the records.
pub(super) struct Records<'a> {
    messages: Vec<*mut ffi::rd_kafka_message_t>,
    _client: std::marker::PhantomData<&'a ()>,
}

fn last_error() -> Code {
    // SAFETY: it reads a thread-local value.
    unsafe { ffi::rd_kafka_last_error() }.into()
}

impl<'a, C: ClientContext> Fetcher<'a, C> {
    pub(super) fn new(client: &'a Client<C>, name: &'a str) -> Result<Self, Code> {
        let text = CString::new(name).map_err(|_| Code::InvalidTopic)?;
        // SAFETY: the client is alive, the name is copied, and no settings means the client's own.
        let topic = unsafe { ffi::rd_kafka_topic_new(client.native_ptr(), text.as_ptr(), null_mut()) };
        let topic = NonNull::new(topic).ok_or_else(last_error)?;
        // SAFETY: the client is alive.
        let queue = NonNull::new(unsafe { ffi::rd_kafka_queue_new(client.native_ptr()) }).ok_or(Code::Fail)?;
        Ok(Self { client, name, topic, queue, started: Vec::new() })
    }

    /// Fetches these partitions from these offsets. Nothing that was fetched before will be taken.
    pub(super) fn restart(&mut self, starts: &[(i32, i64)]) -> Result<(), Code> {
        self.stop();
        for &(partition, offset) in starts {
            assert!(!self.started.contains(&partition));
            // SAFETY: the topic and the queue are alive, and the partition is not started twice.
            if unsafe { ffi::rd_kafka_consume_start_queue(self.topic.as_ptr(), partition, offset, self.queue.as_ptr()) }
                < 0
            {
                return Err(last_error());
            }
            self.started.push(partition);
        }
        Ok(())
    }

    /// Waits for librdkafka's own thread, and for no broker.
    fn stop(&mut self) {
        for partition in self.started.drain(..) {
            // SAFETY: the topic is alive, and the partition was started.
            unsafe { ffi::rd_kafka_consume_stop(self.topic.as_ptr(), partition) };
        }
    }

    /// Some of the records that are there, or else the first to come within the time.
    pub(super) fn take(&self, patience: Duration) -> Records<'a> {
        let mut messages = Vec::with_capacity(BATCH);
        // The call waits until it has as many as it was asked for.
        for (most, millis) in [(BATCH, 0), (1, patience.as_millis() as i32)] {
            // SAFETY: the vector has room for `most` pointers, and the result says how many were written.
            unsafe {
                let count = ffi::rd_kafka_consume_batch_queue(self.queue.as_ptr(), millis, messages.as_mut_ptr(), most);
                messages.set_len(count.max(0) as usize);
            }
            if !messages.is_empty() {
                break;
            }
        }
        Records { messages, _client: std::marker::PhantomData }
    }

    /// For each partition of which anything was taken since the restart, the offset after that.
    /// The ends of transactions count, which are never handed out.
    pub(super) fn positions(&self) -> Vec<(i32, i64)> {
        let mut list = TopicPartitionList::new();
        self.started.iter().for_each(|&partition| _ = list.add_partition(self.name, partition));
        // SAFETY: the client and the list are alive, and nothing else refers to the list.
        unsafe { ffi::rd_kafka_position(self.client.native_ptr(), list.ptr()) };
        let positions =
            list.elements().into_iter().filter_map(|entry| Some((entry.partition(), entry.offset().to_raw()?)));
        positions.filter(|&(_, offset)| offset >= 0).collect()
    }
}

impl<C: ClientContext> Drop for Fetcher<'_, C> {
    fn drop(&mut self) {
        self.stop();
        // SAFETY: both are ours, and no partition uses them any more. A record holds its own references.
        unsafe {
            ffi::rd_kafka_queue_destroy(self.queue.as_ptr());
            ffi::rd_kafka_topic_destroy(self.topic.as_ptr());
        }
    }
}

impl Records<'_> {
    pub(super) fn is_empty(&self) -> bool {
        self.messages.is_empty()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = Fetched<'_>> {
        // SAFETY: each message is valid, and ours alone, until this is dropped.
        self.messages.iter().map(|&message| Fetched(unsafe { &*message }))
    }
}

impl Drop for Records<'_> {
    fn drop(&mut self) {
        // SAFETY: each message is ours, and is freed once.
        self.messages.iter().for_each(|&message| unsafe { ffi::rd_kafka_message_destroy(message) });
    }
}

impl Fetched<'_> {
    /// With one, the payload is its text.
    #[inline]
    pub(super) fn error(&self) -> Option<Code> {
        (self.0.err != ffi::rd_kafka_resp_err_t::RD_KAFKA_RESP_ERR_NO_ERROR).then(|| self.0.err.into())
    }

    #[inline]
    pub(super) fn partition(&self) -> i32 {
        self.0.partition
    }

    #[inline]
    pub(super) fn offset(&self) -> i64 {
        self.0.offset
    }

    /// In milliseconds, or -1 if it has none.
    #[inline]
    pub(super) fn timestamp(&self) -> i64 {
        // SAFETY: the message is valid, and the kind of timestamp need not be asked for.
        unsafe { ffi::rd_kafka_message_timestamp(self.0, null_mut()) }
    }

    #[inline]
    pub(super) fn payload(&self) -> &[u8] {
        if self.0.payload.is_null() {
            return &[];
        }
        // SAFETY: a payload has this length, and lives as long as its message.
        unsafe { std::slice::from_raw_parts(self.0.payload.cast(), self.0.len) }
    }
}
