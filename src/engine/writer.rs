//! The one thread that logs events, applies them, and hands the graph to views.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::Instant;

use crossbeam_channel::{Receiver, Sender, select};

use super::error::{EngineError, MAX_VIEWS};
use super::frozen::SharedGraph;
use super::message::{Batch, Definition, Message, Reply};
use super::monitor::Monitor;
use super::pool::spawn_view;
use super::recorder::Recorder;
use super::scheduling::{ScheduledView, WriterLoad};
use super::time_warnings::TimeWarnings;
use super::turn::Turns;
use super::view::{Work, Worker};
use super::view_state::ViewState;
use super::wall_clock;
use crate::event::Event;
use crate::json;
use crate::log::{self, Log, Record, State};
use crate::problem::SolveError;
use crate::query::Query;
use crate::store::{Checkpoints, Graph, Journal};

/// An error here is the log's, and ends the engine. A request's own error goes to its sender.
type Fatal<T = ()> = Result<T, EngineError>;

pub(super) struct Writer {
    store: SharedGraph,
    recorder: Recorder,
    checkpoints: Checkpoints,
    follows_wall_clock: bool,
    warnings: TimeWarnings,
    /// All of them are served by one `fsync`.
    awaiting_sync: Vec<Reply<u64>>,
    views: Vec<ScheduledView>,
    turns: Turns,
    is_closing: bool,
    done: (Sender<Arc<ViewState>>, Receiver<Arc<ViewState>>),
    monitor: Arc<Monitor>,
    load: WriterLoad,
    every: Option<u64>,
    full: bool,
}

impl Writer {
    pub(super) fn new(state: State, log: Option<Log>, monitor: Arc<Monitor>, every: Option<u64>, full: bool) -> Self {
        Self {
            warnings: TimeWarnings::new(&state.graph, log.is_some()),
            store: SharedGraph::new(state.graph),
            recorder: Recorder::new(log),
            checkpoints: state.metadata.checkpoints,
            follows_wall_clock: state.metadata.wall_clock,
            turns: Turns::default(),
            is_closing: false,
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
    pub(super) fn start_views(&mut self, views: Vec<Definition>) -> Fatal {
        if views.len() > MAX_VIEWS {
            return Err(EngineError::TooManyViews);
        }
        views.into_iter().try_for_each(|definition| self.define(definition)?)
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
            self.monitor.note_idle();
            let first = select! {
                recv(inbox) -> message => Some(message.unwrap_or(Message::Stop)),
                recv(self.done.1) -> view => view.map_or(Ok(()), |view| self.finish(&view)).map(|()| None)?,
                recv(alarm) -> _ => None,
            };
            self.monitor.note_progress();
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
        TimeWarnings::conclude(self.store.graph());
        self.sync()?;
        self.is_closing = true;
        for index in 0..self.views.len() {
            self.wait_for(index)?;
            self.views[index].urgent = true;
            self.serve_waiting(index)?;
        }
        (0..self.views.len()).try_for_each(|index| self.wait_for(index))?;
        Ok(self.recorder.close(self.store.graph())?)
    }

    fn handle(&mut self, message: Message) -> Fatal {
        match message {
            Message::Events(batch) => self.accept(batch)?,
            Message::Checkpoint(source, reply) => drop(reply.send(Ok(self.checkpoints.get(&source).cloned()))),
            Message::Settings(settings) => {
                settings.apply_to(self.store.make_mut().0);
                self.monitor.note_applied(self.store.graph());
                self.views.iter_mut().for_each(ScheduledView::forget_changes);
            }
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

    fn sync(&mut self) -> Fatal {
        self.recorder.sync()?;
        let seq = self.seq();
        self.awaiting_sync.drain(..).for_each(|reply| drop(reply.send(Ok(seq))));
        Ok(())
    }

    fn accept(&mut self, Batch { events, checkpoints, receipt }: Batch) -> Fatal {
        if checkpoints.iter().any(|checkpoint| self.checkpoints.is_retry(checkpoint)) {
            self.monitor.count_dropped(events.len());
            receipt.inspect(|receipt| receipt.was_retry.store(true, Ordering::Relaxed));
            return Ok(());
        }
        self.tick()?;
        let late_before = self.store.graph().late_count();
        if !checkpoints.is_empty() {
            self.recorder.begin_group();
        }
        self.apply_and_refresh(events)?;
        for checkpoint in checkpoints {
            self.checkpoints.set(&checkpoint);
            self.recorder.append(Record::Checkpoint(checkpoint))?;
        }
        self.recorder.end_group()?;
        let late = self.store.graph().late_count() - late_before;
        receipt.inspect(|receipt| _ = receipt.late.fetch_add(late, Ordering::Relaxed));
        Ok(self.recorder.snapshot_if_due(&self.store)?)
    }

    /// Brings the graph's time up to the wall clock, if it is to follow that.
    fn tick(&mut self) -> Fatal {
        let Some(time) = self.follows_wall_clock.then(|| wall_clock::tick(self.store.graph())).flatten() else {
            return Ok(());
        };
        self.monitor.count_queued(1);
        self.apply_and_refresh(vec![Event::tick(time).into()])
    }

    /// Applies the events, and refreshes the views at each multiple of `every` on the way.
    fn apply_and_refresh(&mut self, events: Vec<Event>) -> Fatal {
        let Some(every) = self.every else { return self.apply(events) };
        let mut events = events.into_iter();
        while events.len() > 0 {
            let room = usize::try_from(every - self.seq() % every).unwrap_or(usize::MAX);
            self.apply(events.by_ref().take(room).collect())?;
            for index in 0..self.views.len() {
                let view = &self.views[index];
                if self.seq().is_multiple_of(every) && !view.scripted && view.is_behind(self.seq()) {
                    self.refresh(index)?;
                }
            }
        }
        Ok(())
    }

    fn apply(&mut self, events: Vec<Event>) -> Fatal {
        if events.is_empty() {
            return Ok(());
        }
        let mut following = self.views.iter().filter(|view| view.follows_changes()).peekable();
        let records_structure = following.peek().is_some();
        let records_contacts = following.any(|view| view.state.query.wants_contacts());
        let mut journal = Journal { records_structure, records_contacts, changes: Vec::new() };
        let (start, (graph, stall)) = (Instant::now(), self.store.make_mut());
        let id_epoch = graph.id_epoch();
        graph.apply_all(&events, &mut journal);
        self.recorder.append(Record::Events(events))?;
        self.warnings.review(graph);
        if graph.id_epoch() != id_epoch {
            self.views.iter_mut().for_each(ScheduledView::forget_changes);
        } else if !journal.changes.is_empty() {
            let changes = Arc::new(journal.changes);
            self.views.iter_mut().for_each(|view| view.note_changes(&changes, graph));
        }
        self.load.note_batch(start, stall);
        self.monitor.note_applied(graph);
        Ok(self.recorder.snapshot_if_due(&self.store)?)
    }

    fn make_directed(&mut self) -> Fatal<Result<(), EngineError>> {
        if self.store.graph().is_directed() {
            return Ok(Ok(()));
        }
        if self.store.graph().edge_count() > 0 {
            let cause = "this input is directed, but the graph already has undirected edges: start with --directed";
            return Ok(Err(EngineError::Settings(cause.to_owned())));
        }
        self.recorder.append(Record::Directed)?;
        self.store.make_mut().0.make_directed();
        self.monitor.note_applied(self.store.graph());
        self.views.iter_mut().for_each(ScheduledView::forget_changes);
        Ok(Ok(()))
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.views.iter().position(|view| view.state.name == name)
    }

    fn define(&mut self, definition: Definition) -> Fatal<Result<(), EngineError>> {
        let crashes = definition.crashes;
        let (view, query) = match self.prepare(definition) {
            Ok(prepared) => prepared,
            Err(error) => return Ok(Err(error)),
        };
        let name = view.state.name.clone();
        let index = self.remove(&name)?.unwrap_or(self.views.len());
        self.recorder.begin_group();
        self.recorder.append(Record::DefineView { name: name.clone(), query })?;
        if crashes > 0 {
            self.recorder.append(Record::Crashes { view: name, count: crashes })?;
        }
        self.recorder.end_group()?;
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
        Definition { name, query, scripted, crashes, subscriber }: Definition,
    ) -> Result<(ScheduledView, String), EngineError> {
        if self.views.len() >= MAX_VIEWS && self.find(&name).is_none() {
            return Err(EngineError::TooManyViews);
        }
        let stored = json::line(&query);
        if let (true, Err(error)) = (self.recorder.has_log(), serde_json::from_str::<Query>(&stored)) {
            return Err(SolveError::Options(format!("this view cannot be kept in a data directory: {error}")).into());
        }
        let state = Arc::new(ViewState::new(name, query, self.seq(), log::suspends(crashes)));
        subscriber.iter().for_each(|mailbox| state.subscribe(mailbox));
        let worker = Worker::new(Arc::clone(&state), Arc::clone(&self.monitor), self.full);
        let ((jobs, inbox), done) = (crossbeam_channel::bounded(1), self.done.0.clone());
        spawn_view(&state.name, move || worker.run(&inbox, &done))?;
        Ok((ScheduledView::new(state, scripted, jobs), stored))
    }

    fn drop_view(&mut self, name: String) -> Fatal<Result<(), EngineError>> {
        if self.remove(&name)?.is_none() {
            return Ok(Err(EngineError::NoSuchView(name)));
        }
        self.publish_views();
        self.recorder.append(Record::DropView { name })?;
        self.sync().map(Ok)
    }

    /// Retires the view of this name, and returns where it stood.
    fn remove(&mut self, name: &str) -> Fatal<Option<usize>> {
        let Some(index) = self.find(name) else { return Ok(None) };
        if self.views[index].scripted {
            // A replay runs ahead of its views, and must not cut short a refresh that was recorded.
            self.wait_for(index)?;
        }
        self.turns.forget(name);
        let view = self.views.remove(index);
        view.state.retire();
        view.readers
            .into_iter()
            .for_each(|reader| drop(reader.reply.send(Err(EngineError::NoSuchView(name.to_owned())))));
        Ok(Some(index))
    }

    fn publish_views(&self) {
        self.monitor.set_views(self.views.iter().map(|view| Arc::clone(&view.state)).collect());
    }

    /// Ticks, syncs and refreshes whatever is due, and returns when more will be.
    fn start_due_work(&mut self) -> Fatal<Option<Instant>> {
        let now = Instant::now();
        let next_expiry =
            |writer: &Self| writer.follows_wall_clock.then(|| wall_clock::next_expiry(writer.store.graph(), now))?;
        if next_expiry(self) == Some(now) {
            self.tick()?;
        }
        let mut deadlines = Vec::from_iter(next_expiry(self));
        for index in 0..self.views.len() {
            self.serve_waiting(index)?;
            match self.views[index].due(self.seq(), self.load).filter(|_| self.every.is_none()) {
                Some(due) if due <= now => self.refresh(index)?,
                due => deadlines.extend(due),
            }
        }
        if !self.awaiting_sync.is_empty() || self.recorder.sync_due().is_some_and(|due| due <= now) {
            self.sync()?;
        }
        Ok(deadlines.into_iter().chain(self.recorder.sync_due()).min())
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
                view.start(self.store.freeze(), Work::Answer, None);
            }
        } else if view.urgent || has_readers && !view.scripted {
            self.refresh(index)?;
        }
        Ok(())
    }

    /// Hands the view the graph as it is now, once it has finished with the last.
    fn refresh(&mut self, index: usize) -> Fatal {
        self.wait_for(index)?;
        let (seq, view) = (self.seq(), &mut self.views[index]);
        if !view.state.is_suspended {
            // At once, so that after a kill a replay has this update, and a start knows who was running.
            let (name, rebuild) = (view.state.name.clone(), !view.follows_changes());
            self.recorder.append_at_once(Record::Refresh { view: name, rebuild })?;
            view.is_logged_as_running = true;
        }
        // Waiting for a slow view costs nothing where that view holds the engine up anyway, or has no graph yet.
        let is_strict = self.every.is_some() || view.scripted || self.is_closing || seq == 0;
        view.start_refresh(self.store.freeze(), self.turns.next(&view.state.name, seq, is_strict));
        Ok(())
    }

    fn wait_for(&mut self, index: usize) -> Fatal {
        while self.views[index].busy
            && let Ok(view) = self.done.1.recv()
        {
            self.finish(&view)?;
        }
        Ok(())
    }

    fn finish(&mut self, state: &Arc<ViewState>) -> Fatal {
        let Some(view) = self.views.iter_mut().find(|view| Arc::ptr_eq(&view.state, state)) else { return Ok(()) };
        view.finish(self.load);
        if std::mem::take(&mut view.is_logged_as_running) {
            self.recorder.append_at_once(Record::Refreshed { view: state.name.clone() })?;
        }
        Ok(())
    }
}
