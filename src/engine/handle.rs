//! Talking to the writer from any thread.

use std::sync::Arc;
use std::time::Duration;

use crossbeam_channel::{Receiver, RecvTimeoutError, Sender};

use super::error::{EngineError, MAX_VIEW_NAME, spawn};
#[cfg(feature = "cluster")]
use super::message::SpreadRequest;
use super::message::{Batch, Definition, Message, ReadRequest, Reply};
use super::monitor::Monitor;
use super::subscription::Mailbox;
use super::update::Published;
use crate::event::Event;
use crate::log::Settings;
use crate::query::Query;
use crate::store::{Checkpoint, Graph, JumpGuard};

/// How long a view that is to go may keep the writer from hearing so: its last updates against the wait.
const INTERRUPT_AFTER: Duration = Duration::from_secs(1);

/// A way to reach an engine that does not keep it running.
#[derive(Clone, Debug)]
pub(crate) struct Handle {
    sender: Sender<Message>,
    monitor: Arc<Monitor>,
    guard: JumpGuard,
    /// A peer's writer waits on the network rather than on its channels, and has to be woken.
    #[cfg(feature = "cluster")]
    spread: Option<(Sender<SpreadRequest>, std::thread::Thread)>,
}

impl Handle {
    pub(super) fn new(sender: Sender<Message>, monitor: Arc<Monitor>, guard: JumpGuard) -> Self {
        Self {
            sender,
            monitor,
            guard,
            #[cfg(feature = "cluster")]
            spread: None,
        }
    }

    pub(crate) fn monitor(&self) -> &Monitor {
        &self.monitor
    }

    fn tell(&self, message: Message) -> Result<(), EngineError> {
        self.sender.send(message).map_err(|_| self.monitor.why_stopped())?;
        #[cfg(feature = "cluster")]
        self.spread.iter().for_each(|(_, writer)| writer.unpark());
        Ok(())
    }

    fn ask<T>(&self, question: impl FnOnce(Reply<T>) -> Message) -> Result<T, EngineError> {
        let (reply, answer) = crossbeam_channel::bounded(1);
        self.tell(question(reply))?;
        self.wait_for(&answer)
    }

    fn wait_for<T>(&self, answer: &Receiver<Result<T, EngineError>>) -> Result<T, EngineError> {
        // A question still queued when the writer ends is never dropped, so watch for that end too.
        crossbeam_channel::select_biased! {
            recv(answer) -> answer => answer.unwrap_or_else(|_| Err(self.monitor.why_stopped())),
            recv(self.monitor.ended()) -> _ => answer.try_recv().unwrap_or_else(|_| Err(self.monitor.why_stopped())),
        }
    }

    /// What one source has to check its times with.
    pub(crate) fn jump_guard(&self) -> JumpGuard {
        self.guard.clone()
    }

    /// Queues checked events, waiting while the queue is full.
    pub(crate) fn send(&self, events: Vec<Event>) -> Result<(), EngineError> {
        self.send_batch(Batch { events, ..Batch::default() })
    }

    pub(crate) fn send_batch(&self, batch: Batch) -> Result<(), EngineError> {
        if batch.events.is_empty() && batch.checkpoints.is_empty() {
            return Ok(());
        }
        self.guard.note_sent(&batch.events);
        self.monitor.count_queued(batch.events.len());
        self.tell(Message::Events(batch))
    }

    /// How far the source has got, by all batches sent so far and those of earlier runs.
    pub(crate) fn checkpoint(&self, source: &str) -> Result<Option<Checkpoint>, EngineError> {
        self.ask(|reply| Message::Checkpoint(source.to_owned(), reply))
    }

    pub(crate) fn replay_settings(&self, settings: Settings) -> Result<(), EngineError> {
        self.tell(Message::Settings(settings))
    }

    pub(crate) fn make_directed(&self) -> Result<(), EngineError> {
        self.ask(Message::MakeDirected)
    }

    pub(crate) fn sync(&self) -> Result<u64, EngineError> {
        self.ask(Message::Sync)
    }

    pub(crate) fn graph(&self) -> Result<Arc<Graph>, EngineError> {
        self.ask(Message::Freeze)
    }

    pub(super) fn check_view(name: &str, query: &Query) -> Result<(), EngineError> {
        let is_word = name.chars().all(|c| c.is_alphanumeric() || c == '-' || c == '_');
        if !is_word || !(1..=MAX_VIEW_NAME).contains(&name.chars().count()) {
            return Err(EngineError::ViewName(name.chars().take(2 * MAX_VIEW_NAME).collect()));
        }
        Ok(query.validate()?)
    }

    /// Returns once the definition is on disk.
    pub(crate) fn define_view(
        &self,
        name: &str,
        query: Query,
        subscriber: Option<&Arc<Mailbox>>,
    ) -> Result<(), EngineError> {
        self.define(Definition {
            name: name.to_owned(),
            query,
            scripted: false,
            crashes: 0,
            subscriber: subscriber.cloned(),
        })
    }

    /// Defines a view that refreshes only on [`Self::replay_refresh`] and at the end of input.
    pub(crate) fn replay_view(&self, name: String, query: Query) -> Result<(), EngineError> {
        self.define(Definition { name, query, scripted: true, crashes: 0, subscriber: None })
    }

    fn define(&self, definition: Definition) -> Result<(), EngineError> {
        Self::check_view(&definition.name, &definition.query)?;
        self.ask(|reply| Message::Define(Box::new(definition), reply))
    }

    pub(crate) fn replay_refresh(&self, view: String, rebuild: bool) -> Result<(), EngineError> {
        self.tell(Message::Refresh { view, rebuild })
    }

    pub(crate) fn drop_view(&self, name: &str) -> Result<(), EngineError> {
        self.ask(|reply| Message::Drop(name.to_owned(), reply))
    }

    /// [`Self::define_view`], which does not wait for a slow view of that name.
    pub(crate) fn replace_view(
        &self,
        name: &str,
        query: Query,
        subscriber: Option<&Arc<Mailbox>>,
    ) -> Result<(), EngineError> {
        self.interrupting(name, || self.define_view(name, query, subscriber))
    }

    /// [`Self::drop_view`], which does not wait for the view if it is slow.
    pub(crate) fn remove_view(&self, name: &str) -> Result<(), EngineError> {
        self.interrupting(name, || self.drop_view(name))
    }

    /// Under a fixed refresh interval the writer waits for views, and reads no message meanwhile.
    /// So if `request` takes long, the view that it does away with is stopped from here.
    fn interrupting(&self, name: &str, request: impl FnOnce() -> Result<(), EngineError>) -> Result<(), EngineError> {
        let Ok(view) = self.monitor.view(name) else { return request() };
        let (_until_answered, answered) = crossbeam_channel::bounded::<()>(0);
        spawn("interrupt".to_owned(), move || {
            if answered.recv_timeout(INTERRUPT_AFTER) == Err(RecvTimeoutError::Timeout) {
                view.retire();
            }
        })?;
        request()
    }

    /// The view's answer for all events sent so far.
    pub(crate) fn refresh_now(&self, name: &str, full: bool) -> Result<Arc<Published>, EngineError> {
        self.ask(|reply| Message::Read(name.to_owned(), ReadRequest { full, reply }))
    }

    pub(crate) fn catch_up(&self) -> Result<(), EngineError> {
        self.tell(Message::CatchUp)
    }

    pub(super) fn ask_to_stop(&self) {
        // A writer that has stopped already says why when it is joined.
        let _ = self.tell(Message::Stop);
    }
}

#[cfg(feature = "cluster")]
impl Handle {
    pub(super) fn of_spread_writer(self, requests: Sender<SpreadRequest>, writer: std::thread::Thread) -> Self {
        Self { spread: Some((requests, writer)), ..self }
    }

    /// Whether the graph is spread over several machines, so that [`Self::graph`] fails.
    pub(crate) fn is_spread(&self) -> bool {
        self.spread.is_some()
    }

    /// Asks once all events sent so far are applied.
    fn ask_peers<T>(&self, question: impl FnOnce(Reply<T>) -> SpreadRequest) -> Result<T, EngineError> {
        let (requests, writer) = self.spread.as_ref().ok_or(EngineError::Stopped)?;
        let (reply, answer) = crossbeam_channel::bounded(1);
        self.sync()?;
        requests.send(question(reply)).map_err(|_| self.monitor.why_stopped())?;
        writer.unpark();
        self.wait_for(&answer)
    }

    /// For the first peer: the answer, and the `seq` that it holds for.
    pub(crate) fn solve_on_peers(
        &self,
        query: &Query,
        control: &crate::Control,
    ) -> Result<(u64, crate::Outcome<crate::Solution>), EngineError> {
        self.ask_peers(|reply| SpreadRequest::Solve(Box::new(query.clone()), control.clone(), reply))
    }

    /// Says that this peer's input has ended, and waits until those of all have.
    pub(crate) fn end_input(&self) -> Result<(), EngineError> {
        self.ask_peers(SpreadRequest::EndInput)
    }
}
