//! What the writer can be asked to do.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU64};

use crossbeam_channel::Sender;

use super::error::EngineError;
use super::subscription::Mailbox;
use super::update::Published;
use crate::event::Event;
use crate::log::Settings;
use crate::query::Query;
use crate::store::{Checkpoint, Graph};

pub(super) type Reply<T> = Sender<Result<T, EngineError>>;

/// Checked events that travel together.
#[derive(Debug, Default)]
pub(crate) struct Batch {
    pub(crate) events: Vec<Event>,
    /// Where they take their source. With any, a crash keeps the whole batch or none of it.
    pub(crate) checkpoints: Vec<Checkpoint>,
    pub(crate) receipt: Option<Arc<Receipt>>,
}

/// What became of a sender's batches. It is complete once a later `sync` is answered.
#[derive(Debug, Default)]
pub(crate) struct Receipt {
    pub(crate) late: AtomicU64,
    /// A batch had been applied before, and was not applied again.
    pub(crate) was_retry: AtomicBool,
}

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) query: Query,
    /// It refreshes only where a recording says so.
    pub(super) scripted: bool,
    /// The crashes in a row at which it was running.
    pub(super) crashes: u8,
    pub(super) subscriber: Option<Arc<Mailbox>>,
}

/// Somebody waiting for a view's next answer.
#[derive(Debug)]
pub(super) struct ReadRequest {
    pub(super) full: bool,
    pub(super) reply: Reply<Arc<Published>>,
}

#[derive(Debug)]
pub(super) enum Message {
    Events(Batch),
    Checkpoint(String, Reply<Option<Checkpoint>>),
    /// A recorded change.
    Settings(Settings),
    MakeDirected(Reply<()>),
    Sync(Reply<u64>),
    Freeze(Reply<Arc<Graph>>),
    Define(Box<Definition>, Reply<()>),
    Drop(String, Reply<()>),
    Read(String, ReadRequest),
    /// A recorded refresh.
    Refresh {
        view: String,
        rebuild: bool,
    },
    /// An input has ended: refresh every view that is behind.
    CatchUp,
    Stop,
}

/// What only the writer of a graph that is spread over several machines can be asked.
#[cfg(feature = "cluster")]
#[derive(Debug)]
pub(super) enum SpreadRequest {
    /// Answered with the `seq` that it holds for.
    Solve(Box<Query>, crate::Control, Reply<(u64, crate::Outcome<crate::Solution>)>),
    /// This peer sends no more events. Answered once that is so of all.
    EndInput(Reply<()>),
}
