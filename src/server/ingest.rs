//! The way from any reader into the engine, the same for files, sockets and request bodies.

use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering;

use parking_lot::Mutex;
use serde_json::json;

use crate::engine::{Batch, EngineError, Handle, Receipt};
use crate::event::Event;
use crate::input::{BadLine, Item, ReadError, ReadOptions, Sink};
use crate::json;
use crate::store::Checkpoint;

/// A numbered batch is held in memory until it is whole: larger batches against what one request can take.
const MAX_BATCH_BYTES: usize = 256 << 20;

#[derive(Debug)]
pub(crate) struct Ingestor {
    pub(crate) engine: Handle,
    pub(crate) options: ReadOptions,
    /// Bad lines are kept here, as JSON Lines.
    pub(crate) rejects: Option<Mutex<File>>,
}

/// What the sender of a stream should hear of.
#[derive(Debug)]
pub(crate) enum Notice {
    Rejected(BadLine),
    /// With the events that came late since the last such notice.
    Synced {
        seq: u64,
        late: u64,
    },
}

/// What became of a sender's events, also of those before an error. It is complete after a `sync`.
#[derive(Debug, Default)]
pub(crate) struct Tally {
    sent: u64,
    receipt: Arc<Receipt>,
}

impl Tally {
    pub(crate) fn accepted(&self) -> u64 {
        if self.was_retry() { 0 } else { self.sent }
    }

    pub(crate) fn late(&self) -> u64 {
        self.receipt.late.load(Ordering::Relaxed)
    }

    pub(crate) fn was_retry(&self) -> bool {
        self.receipt.was_retry.load(Ordering::Relaxed)
    }
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum IngestError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Engine(#[from] EngineError),
    #[error("a numbered batch may take {} MiB once it is parsed: send it as several", MAX_BATCH_BYTES >> 20)]
    BatchTooLarge,
}

impl Ingestor {
    /// The options for an input that begins now.
    pub(crate) fn read_options(&self) -> ReadOptions {
        self.options.for_graph(self.engine.monitor().is_directed())
    }

    /// Passes all that `read` finds to the engine, until `notify` says stop.
    pub(crate) fn take(
        &self,
        read: impl FnOnce(&mut Sink) -> Result<(), ReadError>,
        tally: &mut Tally,
        mut notify: impl FnMut(Notice) -> ControlFlow<()>,
    ) -> Result<(), IngestError> {
        let (mut failure, mut late_before) = (None, 0);
        read(&mut |item| {
            let flow = match item {
                Item::Events(events) => self.send(events, Vec::new(), tally),
                Item::Checkpointed(events, checkpoints) => self.send(events, checkpoints, tally),
                Item::Directed => self.engine.make_directed().map(ControlFlow::Continue),
                Item::Sync => self.engine.sync().map(|seq| {
                    let late = tally.late() - std::mem::replace(&mut late_before, tally.late());
                    notify(Notice::Synced { seq, late })
                }),
                Item::Bad(line) => {
                    self.keep(&line);
                    Ok(notify(Notice::Rejected(line)))
                }
            };
            flow.unwrap_or_else(|error| {
                failure = Some(error);
                ControlFlow::Break(())
            })
        })?;
        failure.map_or(Ok(()), |error| Err(error.into()))
    }

    /// As [`Self::take`], but passes on all good lines or none, and none if their sender has got as far as
    /// `checkpoint` before.
    pub(crate) fn take_once(
        &self,
        checkpoint: Checkpoint,
        read: impl FnOnce(&mut Sink) -> Result<(), ReadError>,
        tally: &mut Tally,
        notify: impl FnMut(Notice) -> ControlFlow<()>,
    ) -> Result<(), IngestError> {
        // The writer has the last word. Asking first keeps a retry's bad lines from being counted again.
        if self.engine.checkpoint(&checkpoint.source)?.is_some_and(|last| checkpoint.offset <= last.offset) {
            tally.receipt.was_retry.store(true, Ordering::Relaxed);
            return Ok(());
        }
        let (mut all, mut bytes, mut flow) = (Vec::new(), 0, ControlFlow::Continue(()));
        let gather = |sink: &mut Sink| {
            read(&mut |item| {
                flow = match item {
                    Item::Events(events) => {
                        bytes += events.iter().map(Event::bytes).sum::<usize>();
                        all.extend(events);
                        if bytes > MAX_BATCH_BYTES { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
                    }
                    other => sink(other),
                };
                flow
            })
        };
        self.take(gather, tally, notify)?;
        if bytes > MAX_BATCH_BYTES {
            return Err(IngestError::BatchTooLarge);
        }
        if flow.is_continue() {
            _ = self.send(all, vec![checkpoint], tally)?;
        }
        Ok(())
    }

    fn send(
        &self,
        events: Vec<Event>,
        checkpoints: Vec<Checkpoint>,
        tally: &mut Tally,
    ) -> Result<ControlFlow<()>, EngineError> {
        tally.sent += events.len() as u64;
        let receipt = Some(Arc::clone(&tally.receipt));
        self.engine.send_batch(Batch { events, checkpoints, receipt }).map(ControlFlow::Continue)
    }

    fn keep(&self, BadLine { file, line, cause, text, .. }: &BadLine) {
        self.engine.monitor().count_rejected();
        if let Some(rejects) = &self.rejects {
            let entry = json::line(&json!({ "file": file, "line": line, "error": cause, "text": text })) + "\n";
            if let Err(error) = rejects.lock().write_all(entry.as_bytes()) {
                tracing::warn!("cannot keep the rejected line {file}:{line}: {error}");
            }
        }
    }
}
