//! The one thread that logs events, applies them, and hands the graph to views.

use std::sync::Arc;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, select};

use super::error::{EngineError, MAX_VIEWS, spawn};
use super::frozen::SharedGraph;
use super::message::{Definition, Message, Reply};
use super::monitor::Monitor;
use super::scheduling::{ScheduledView, WriterLoad};
use super::view::{Work, Worker};
use super::view_state::ViewState;
use crate::event::Event;
use crate::json;
use crate::log::{Log, Record};
use crate::problem::SolveError;
use crate::query::Query;
use crate::store::{Graph, Journal};
use crate::text::count;

/// Events that nobody asks to have acknowledged reach the disk within this time all the same:
/// what a power cut can lose against the number of `fsync`s.
const SYNC_AFTER: Duration = Duration::from_secs(1);

/// An error here is the log's, and ends the engine. A request's own error goes to its sender.
type Fatal<T = ()> = Result<T, EngineError>;

pub(super) struct Writer {
    store: SharedGraph,
    log: Option<Log>,
    unsynced_since: Option<Instant>,
    /// All of them are served by one `fsync`.
    awaiting_sync: Vec<Reply<u64>>,
    views: Vec<ScheduledView>,
    done: (Sender<Arc<ViewState>>, Receiver<Arc<ViewState>>),
    monitor: Arc<Monitor>,
    load: WriterLoad,
    every: Option<u64>,
    full: bool,
}

impl Writer {
    pub(super) fn new(graph: Graph, log: Option<Log>, monitor: Arc<Monitor>, every: Option<u64>, full: bool) -> Self {
        Self {
            store: SharedGraph::new(graph),
            log,
            unsynced_since: None,
            awaiting_sync: Vec::new(),
            views: Vec::new(),
            done: crossbeam_channel::unbounded(),
            monitor,
            load: WriterLoad::new(),
            every,
            full,
        }
    }

    /// Stored views are defined again, so that a replay too starts them anew here.
    pub(super) fn start_views(&mut self, views: Vec<(String, Query)>) -> Fatal {
        if views.len() > MAX_VIEWS {
            return Err(EngineError::TooManyViews);
        }
        for (name, query) in views {
            self.define(Definition { name, query, scripted: false, subscriber: None })??;
        }
        Ok(())
    }

    pub(super) fn run(mut self, inbox: &Receiver<Message>) -> Fatal<Arc<Graph>> {
        /// Frees everyone who waits for the writer, even if it panics.
        struct EndGuard(Arc<Monitor>, Option<EngineError>);
        impl Drop for EndGuard {
            fn drop(&mut self) {
                self.0.note_end(self.1.take());
            }
        }
        let mut guard = EndGuard(Arc::clone(&self.monitor), None);
        let ended = self.serve(inbox).and_then(|()| self.close());
        guard.1 = ended.clone().err();
        drop(guard);
        ended.map(|()| Arc::clone(self.store.graph()))
    }

    fn serve(&mut self, inbox: &Receiver<Message>) -> Fatal {
        loop {
            let deadline = self.start_due_work()?;
            let alarm = deadline.map_or_else(crossbeam_channel::never, crossbeam_channel::at);
            let first = select! {
                recv(inbox) -> message => Some(message.unwrap_or(Message::Stop)),
                recv(self.done.1) -> view => view.ok().and_then(|view| { self.finish(&view); None }),
                recv(alarm) -> _ => None,
            };
            // Taking all that is queued now is what groups the commits.
            for message in first.into_iter().chain(inbox.try_iter().take(inbox.len())) {
                if matches!(message, Message::Stop) {
                    return Ok(());
                }
                self.handle(message)?;
            }
        }
    }

    fn close(&mut self) -> Fatal {
        let graph = self.store.graph();
        if graph.window().is_some() && graph.now().is_none() && graph.edge_count() > 0 {
            tracing::warn!("no edge had a time, so the window let none expire; --columns names the column of times");
        }
        self.sync()?;
        for index in 0..self.views.len() {
            self.wait_for(index);
            self.views[index].urgent = true;
            self.serve_waiting(index)?;
        }
        (0..self.views.len()).for_each(|index| self.wait_for(index));
        Ok(self.log.take().map_or(Ok(()), |log| log.close(self.store.graph()))?)
    }

    fn handle(&mut self, message: Message) -> Fatal {
        match message {
            Message::Events(events) => self.accept(events)?,
            Message::MakeDirected(reply) => drop(reply.send(self.make_directed()?)),
            Message::Sync(reply) => self.awaiting_sync.push(reply),
            Message::Freeze(reply) => drop(reply.send(Ok(Arc::clone(self.store.graph())))),
            Message::Define(definition, reply) => drop(reply.send(self.define(*definition)?)),
            Message::Drop(name, reply) => drop(reply.send(self.drop_view(name)?)),
            Message::Read(name, reader) => match self.find(&name) {
                Some(index) => self.views[index].readers.push(reader),
                None => drop(reader.reply.send(Err(EngineError::NoSuchView(name)))),
            },
            Message::Refresh { view, rebuild } => {
                if let Some(index) = self.find(&view).filter(|&index| self.views[index].scripted) {
                    if rebuild {
                        self.views[index].forget_changes();
                    }
                    self.refresh(index)?;
                }
            }
            Message::CatchUp => self.views.iter_mut().for_each(|view| view.urgent = true),
            Message::Stop => {}
        }
        Ok(())
    }

    fn seq(&self) -> u64 {
        self.store.graph().seq()
    }

    fn append(&mut self, record: &Record) -> Fatal {
        if let Some(log) = &mut self.log {
            log.append(record)?;
            self.unsynced_since.get_or_insert_with(Instant::now);
        }
        Ok(())
    }

    fn sync(&mut self) -> Fatal {
        self.log.as_mut().map_or(Ok(()), Log::sync)?;
        self.unsynced_since = None;
        let seq = self.seq();
        self.awaiting_sync.drain(..).for_each(|reply| drop(reply.send(Ok(seq))));
        Ok(())
    }

    fn accept(&mut self, events: Vec<Event>) -> Fatal {
        let Some(every) = self.every else { return self.apply(events) };
        let mut events = events.into_iter();
        while events.len() > 0 {
            let room = usize::try_from(every - self.seq() % every).unwrap_or(usize::MAX);
            self.apply(events.by_ref().take(room).collect())?;
            for index in 0..self.views.len() {
                if self.seq().is_multiple_of(every) && !self.views[index].scripted {
                    self.refresh(index)?;
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, events: Vec<Event>) -> Fatal {
        let record = Record::Events(events);
        self.append(&record)?;
        let Record::Events(events) = record else { unreachable!() };

        let mut following = self.views.iter().filter(|view| view.follows_changes()).peekable();
        let records_structure = following.peek().is_some();
        let records_contacts = following.any(|view| view.state.query.wants_contacts());
        let mut journal = Journal { records_structure, records_contacts, changes: Vec::new() };
        let (graph, stall) = self.store.make_mut();
        let late_before = graph.late_count();
        graph.apply_all(&events, &mut journal);
        warn_of_late_events(graph, late_before);
        if !journal.changes.is_empty() {
            let changes = Arc::new(journal.changes);
            self.views.iter_mut().for_each(|view| view.note_changes(&changes, graph));
        }
        self.load.note_batch(stall);
        self.monitor.note_applied(graph);
        Ok(self.log.as_mut().map_or(Ok(()), |log| log.snapshot_if_due(self.store.freeze()))?)
    }

    fn make_directed(&mut self) -> Fatal<Result<(), EngineError>> {
        if self.store.graph().is_directed() {
            return Ok(Ok(()));
        }
        if self.store.graph().edge_count() > 0 {
            let cause = "this input is directed, but the graph already has undirected edges: start with --directed";
            return Ok(Err(EngineError::Settings(cause.to_owned())));
        }
        self.append(&Record::Directed)?;
        self.store.make_mut().0.make_directed();
        self.views.iter_mut().for_each(ScheduledView::forget_changes);
        Ok(Ok(()))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.views.iter().position(|view| view.state.name == name)
    }

    fn define(&mut self, definition: Definition) -> Fatal<Result<(), EngineError>> {
        let (view, query) = match self.prepare(definition) {
            Ok(prepared) => prepared,
            Err(error) => return Ok(Err(error)),
        };
        self.append(&Record::DefineView { name: view.state.name.clone(), query })?;
        let index = self.remove(&view.state.name).unwrap_or(self.views.len());
        self.views.insert(index, view);
        self.publish_views();
        if !self.views[index].scripted {
            self.refresh(index)?;
        }
        self.sync().map(Ok)
    }

    /// Does all of a definition that can be refused, and returns the query as the log will hold it.
    fn prepare(
        &self,
        Definition { name, query, scripted, subscriber }: Definition,
    ) -> Result<(ScheduledView, String), EngineError> {
        if self.views.len() >= MAX_VIEWS && self.find(&name).is_none() {
            return Err(EngineError::TooManyViews);
        }
        let stored = json::line(&query);
        if let (Some(_), Err(error)) = (&self.log, serde_json::from_str::<Query>(&stored)) {
            return Err(SolveError::Options(format!("this view cannot be kept in a data directory: {error}")).into());
        }
        let state = Arc::new(ViewState::new(name, query, self.seq()));
        subscriber.iter().for_each(|mailbox| state.subscribe(mailbox));
        let worker = Worker::new(Arc::clone(&state), Arc::clone(&self.monitor), self.full);
        let ((jobs, inbox), done) = (crossbeam_channel::bounded(1), self.done.0.clone());
        spawn(format!("view {}", state.name), move || worker.run(&inbox, &done))?;
        Ok((ScheduledView::new(state, scripted, jobs), stored))
    }

    fn drop_view(&mut self, name: String) -> Fatal<Result<(), EngineError>> {
        if self.remove(&name).is_none() {
            return Ok(Err(EngineError::NoSuchView(name)));
        }
        self.publish_views();
        self.append(&Record::DropView { name })?;
        self.sync().map(Ok)
    }

    /// Retires the view of this name, and returns where it stood.
    fn remove(&mut self, name: &str) -> Option<usize> {
        let index = self.find(name)?;
        if self.views[index].scripted {
            // A replay runs ahead of its views, and must not cut short a refresh that was recorded.
            self.wait_for(index);
        }
        let view = self.views.remove(index);
        view.state.retire();
        view.readers
            .into_iter()
            .for_each(|reader| drop(reader.reply.send(Err(EngineError::NoSuchView(name.to_owned())))));
        Some(index)
    }

    fn publish_views(&self) {
        self.monitor.set_views(self.views.iter().map(|view| Arc::clone(&view.state)).collect());
    }

    /// Syncs and refreshes whatever is due, and returns when more will be.
    fn start_due_work(&mut self) -> Fatal<Option<Instant>> {
        let now = Instant::now();
        let mut deadlines = Vec::new();
        for index in 0..self.views.len() {
            self.serve_waiting(index)?;
            match self.views[index].due(self.seq(), self.load).filter(|_| self.every.is_none()) {
                Some(due) if due <= now => self.refresh(index)?,
                due => deadlines.extend(due),
            }
        }
        if !self.awaiting_sync.is_empty() || self.unsynced_since.is_some_and(|since| since + SYNC_AFTER <= now) {
            self.sync()?;
        }
        Ok(deadlines.into_iter().chain(self.unsynced_since.map(|since| since + SYNC_AFTER)).min())
    }

    /// Serves those who are waiting for the view, if it is free.
    fn serve_waiting(&mut self, index: usize) -> Fatal {
        let seq = self.seq();
        let view = &mut self.views[index];
        if view.busy {
            return Ok(());
        }
        let has_readers = !view.readers.is_empty();
        if !view.is_behind(seq) {
            view.urgent = false;
            if has_readers {
                view.start(self.store.freeze(), Work::Answer);
            }
        } else if view.urgent || has_readers && !view.scripted {
            self.refresh(index)?;
        }
        Ok(())
    }

    /// Hands the view the graph as it is now, once it has finished with the last.
    fn refresh(&mut self, index: usize) -> Fatal {
        self.wait_for(index);
        let view = &self.views[index];
        self.append(&Record::Refresh { view: view.state.name.clone(), rebuild: !view.follows_changes() })?;
        self.views[index].start_refresh(self.store.freeze());
        Ok(())
    }

    fn wait_for(&mut self, index: usize) {
        while self.views[index].busy
            && let Ok(view) = self.done.1.recv()
        {
            self.finish(&view);
        }
    }

    fn finish(&mut self, state: &Arc<ViewState>) {
        self.views.iter_mut().filter(|view| Arc::ptr_eq(&view.state, state)).for_each(ScheduledView::finish);
    }
}

/// Warns at the first late event, the thousandth, the millionth: one mistyped time makes all later ones late.
fn warn_of_late_events(graph: &Graph, before: u64) {
    let (late, magnitude) = (graph.late_count(), |count: u64| count.checked_ilog(1000));
    if magnitude(late) > magnitude(before)
        && let Some(now) = graph.now()
    {
        tracing::warn!(
            "{} came too late for the window, which ends at the greatest time seen, {now}",
            count(late, "event")
        );
    }
}
