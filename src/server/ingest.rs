//! The way from any reader into the engine, the same for files, sockets and request bodies.

use std::fs::File;
use std::io::Write;
use std::ops::ControlFlow;

use parking_lot::Mutex;
use serde_json::json;

use crate::engine::{EngineError, Handle};
use crate::input::{BadLine, Item, ReadError, ReadOptions, Sink};
use crate::json;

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
    Synced(u64),
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum IngestError {
    #[error(transparent)]
    Read(#[from] ReadError),
    #[error(transparent)]
    Engine(#[from] EngineError),
}

impl Ingestor {
    /// The options for an input that begins now.
    pub(crate) fn read_options(&self) -> ReadOptions {
        self.options.for_graph(self.engine.monitor().is_directed())
    }

    /// Passes all that `read` finds to the engine, until `notify` says stop. `accepted` counts the
    /// events, also those before an error.
    pub(crate) fn take(
        &self,
        read: impl FnOnce(&mut Sink) -> Result<(), ReadError>,
        accepted: &mut u64,
        mut notify: impl FnMut(Notice) -> ControlFlow<()>,
    ) -> Result<(), IngestError> {
        let mut failure = None;
        read(&mut |item| {
            let flow = match item {
                Item::Events(events) => {
                    *accepted += events.len() as u64;
                    self.engine.send(events).map(ControlFlow::Continue)
                }
                Item::Directed => self.engine.make_directed().map(ControlFlow::Continue),
                Item::Sync => self.engine.sync().map(|seq| notify(Notice::Synced(seq))),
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
