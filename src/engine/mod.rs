//! The running engine: one writer, live views and subscriptions.
//!
//! Invariants:
//! - Only the writer's thread changes the graph, and it logs every change before acknowledging it.
//! - Everyone else reads a frozen graph, so nobody can hold the writer up for longer than it takes
//!   to copy the store.
//! - A view sees every change exactly once, or is told to start over.

mod builder;
mod error;
mod feed;
mod frozen;
mod handle;
mod message;
mod monitor;
mod pool;
mod recorder;
mod scheduling;
#[cfg(feature = "cluster")]
pub(crate) mod spread;
mod subscription;
#[cfg(test)]
mod tests;
mod time_warnings;
mod turn;
mod update;
mod view;
mod view_state;
mod wall_clock;
mod writer;

use std::sync::Arc;
use std::thread::JoinHandle;

pub use builder::EngineBuilder;
pub use error::EngineError;
pub(crate) use error::MAX_VIEW_NAME;
pub(crate) use feed::{Feed, FeedRole};
#[cfg(feature = "kafka")]
pub(crate) use feed::{FeedPartition, SharedFeed};
pub(crate) use handle::Handle;
pub(crate) use message::{Batch, Receipt};
pub use monitor::Stats;
pub(crate) use monitor::Status;
#[cfg(feature = "cli")]
pub(crate) use pool::thread_pool;
pub use subscription::Subscription;
pub(crate) use subscription::{Mailbox, Overflow};
pub(crate) use update::Published;
pub use update::Update;

use crate::event::Event;
use crate::query::{Problem, Query};
use crate::store::Graph;

/// How many events travel to the writer together: cost per event against the wait for the first.
pub(crate) const BATCH: usize = 2048;

/// A graph that takes events from any number of threads and keeps views of it current.
///
/// ```
/// use equigraph::{Engine, Event, select};
///
/// let engine = Engine::builder().start()?;
/// let updates = engine.add_view("labels", select::Options::new(1))?;
/// std::thread::scope(|scope| {
///     scope.spawn(|| engine.push(Event::edge("hub", "ann")));
///     scope.spawn(|| engine.push(Event::edge("hub", "bob")));
/// });
/// engine.close()?;
/// let last = updates.last().unwrap();
/// assert_eq!((last.seq, last.outcome?.into_solution()?.labels.len()), (2, 1));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug)]
pub struct Engine {
    handle: Handle,
    writer: Option<JoinHandle<Result<Arc<Graph>, EngineError>>>,
}

impl Engine {
    /// Settings for a new engine: undirected, without a window, and in memory only.
    pub fn builder() -> EngineBuilder {
        EngineBuilder::default()
    }

    /// Queues one event, waiting if the engine is behind. [`Self::push_all`] is much faster for many.
    ///
    /// # Errors
    /// If the event is one that [`Graph::apply`] refuses, or the engine has stopped.
    pub fn push(&self, event: impl Into<Event>) -> Result<(), EngineError> {
        self.push_all([event])
    }

    /// Queues events in order, in batches. Other threads' events may come between them.
    ///
    /// # Errors
    /// If the engine has stopped, or at the first invalid event; those before it are queued.
    pub fn push_all(&self, events: impl IntoIterator<Item = impl Into<Event>>) -> Result<(), EngineError> {
        let (mut batch, mut guard) = (Vec::new(), self.handle.jump_guard());
        for event in events {
            let event = event.into();
            if let Err(error) = event.check().and_then(|()| guard.admit(&event)) {
                self.handle.send(batch)?;
                return Err(error.into());
            }
            batch.push(event);
            if batch.len() == BATCH {
                self.handle.send(std::mem::replace(&mut batch, Vec::with_capacity(BATCH)))?;
            }
        }
        self.handle.send(batch)
    }

    /// Waits until all events pushed so far are applied and, with a data directory, on disk.
    /// Returns how many events the engine has accepted.
    ///
    /// ```
    /// # use equigraph::{Engine, Event, timeline};
    /// let engine = Engine::builder().start()?;
    /// engine.push(Event::edge("ann", "bob"))?;
    /// assert_eq!(engine.sync()?, 1);
    /// # Ok::<(), equigraph::EngineError>(())
    /// ```
    ///
    /// # Errors
    /// If the engine has stopped, as it does when the disk fails.
    pub fn sync(&self) -> Result<u64, EngineError> {
        self.handle.sync()
    }

    /// Defines a view, replacing any of that name, and subscribes to it.
    ///
    /// # Errors
    /// If the name or the options are invalid, or the engine has 64 views already.
    pub fn add_view<P: Problem>(&self, name: &str, problem: P) -> Result<Subscription<P>, EngineError> {
        let mailbox = Subscription::<P>::mailbox();
        self.handle.replace_view(name, problem.into(), Some(&mailbox))?;
        Ok(Subscription::new(mailbox))
    }

    /// Subscribes to a view that exists, such as one restored from the data directory.
    ///
    /// ```
    /// # use equigraph::{Engine, Event, timeline};
    /// let engine = Engine::builder().start()?;
    /// engine.add_view("activity", timeline::Options::new())?;
    /// assert_eq!(engine.subscribe("activity")?.next().unwrap().seq, 0);
    /// # Ok::<(), equigraph::EngineError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such view.
    pub fn subscribe(&self, name: &str) -> Result<Subscription<Query>, EngineError> {
        let mailbox = Subscription::<Query>::mailbox();
        self.handle.monitor().view(name)?.subscribe(&mailbox);
        Ok(Subscription::new(mailbox))
    }

    /// Drops a view, which ends its subscriptions.
    ///
    /// # Errors
    /// If there is no such view.
    pub fn remove_view(&self, name: &str) -> Result<(), EngineError> {
        self.handle.remove_view(name)
    }

    /// Refreshes a view now, and returns its full answer for all events pushed so far.
    ///
    /// ```
    /// # use equigraph::{Engine, Event, timeline};
    /// let engine = Engine::builder().start()?;
    /// engine.add_view("activity", timeline::Options::new())?;
    /// engine.push(Event::edge("ann", "bob").time(10))?;
    /// assert_eq!(engine.current("activity")?.seq, 1);
    /// # Ok::<(), equigraph::EngineError>(())
    /// ```
    ///
    /// # Errors
    /// If there is no such view.
    pub fn current(&self, name: &str) -> Result<Update<Query>, EngineError> {
        Ok(self.handle.refresh_now(name, true)?.typed())
    }

    /// A frozen copy of the graph with all events pushed so far, to solve on or to read.
    /// The store is only really copied if more events arrive while this is held.
    ///
    /// ```
    /// # use equigraph::{Engine, Event, timeline};
    /// let engine = Engine::builder().start()?;
    /// engine.push(Event::edge("ann", "bob"))?;
    /// let frozen = engine.graph()?;
    /// engine.push(Event::remove_node("bob"))?;
    /// assert_eq!((frozen.node_count(), engine.graph()?.node_count()), (2, 1));
    /// # Ok::<(), equigraph::EngineError>(())
    /// ```
    ///
    /// # Errors
    /// If the engine has stopped.
    pub fn graph(&self) -> Result<Arc<Graph>, EngineError> {
        self.handle.graph()
    }

    /// The engine's counters, as of the last batch applied.
    pub fn stats(&self) -> Stats {
        self.handle.monitor().stats()
    }

    /// Applies what is queued, brings every view up to date, seals the log, and returns the graph.
    /// Dropping the engine does the same, but waits for no view and cannot report an error.
    ///
    /// # Errors
    /// If the data directory could not be written.
    pub fn close(mut self) -> Result<Graph, EngineError> {
        self.stop().map(Arc::unwrap_or_clone)
    }

    pub(crate) fn handle(&self) -> &Handle {
        &self.handle
    }

    pub(crate) fn stop(&mut self) -> Result<Arc<Graph>, EngineError> {
        let writer = self.writer.take().ok_or(EngineError::Stopped)?;
        self.handle.ask_to_stop();
        writer.join().unwrap_or(Err(EngineError::Stopped))
    }
}

impl Drop for Engine {
    fn drop(&mut self) {
        if self.writer.is_some() {
            self.handle.monitor().abandon_views();
            if let Err(error) = self.stop() {
                tracing::error!("{error}");
            }
        }
    }
}
