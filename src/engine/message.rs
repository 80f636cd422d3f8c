//! What the writer can be asked to do.

use std::sync::Arc;

use crossbeam_channel::Sender;

use super::error::EngineError;
use super::subscription::Mailbox;
use super::update::Published;
use crate::event::Event;
use crate::query::Query;
use crate::store::Graph;

pub(super) type Reply<T> = Sender<Result<T, EngineError>>;

#[derive(Debug)]
pub(super) struct Definition {
    pub(super) name: String,
    pub(super) query: Query,
    /// It refreshes only where a recording says so.
    pub(super) scripted: bool,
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
    Events(Vec<Event>),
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
