//! The writer of one peer. It serves the same messages as that of one machine, by rounds with the other peers.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use crossbeam_channel::Receiver;

use super::peers::{Peers, Status, Totals};
use super::views::Views;
use crate::engine::error::EngineError;
use crate::engine::message::{Batch, Message, ReadRequest, Reply, SpreadRequest};
use crate::engine::monitor::Monitor;
use crate::engine::time_warnings::TimeWarnings;
use crate::engine::wall_clock;
use crate::event::Event;
use crate::store::{Checkpoints, Graph, Journal, JumpGuard};

/// The most messages that are taken in before a round: the cost of its exchanges against memory.
const ROUND_MESSAGES: usize = 8;

/// What a writer is made of before it has peers.
pub(super) struct Parts<V> {
    /// Stays empty, and has the settings and the time of the whole graph.
    pub(super) clock: Graph,
    pub(super) follows_wall_clock: bool,
    pub(super) guard: JumpGuard,
    pub(super) monitor: Arc<Monitor>,
    pub(super) views: Views<V>,
}

pub(super) struct Writer<P: Peers> {
    peers: P,
    parts: Parts<P::View>,
    checkpoints: Checkpoints,
    warnings: TimeWarnings,
    /// For the next round.
    pending: Vec<Batch>,
    status: Status,
    totals: Totals,
    last_event: Instant,
    awaiting_end: Vec<Reply<()>>,
    /// What came too late to be applied. Its senders hear of that when the engine has ended.
    unserved: Vec<Message>,
}

impl<P: Peers> Writer<P> {
    pub(super) fn new(peers: P, parts: Parts<P::View>) -> Self {
        Self {
            warnings: TimeWarnings::new(&parts.clock, false),
            checkpoints: Checkpoints::default(),
            pending: Vec::new(),
            status: Status::default(),
            totals: Totals::default(),
            last_event: Instant::now(),
            awaiting_end: Vec::new(),
            unserved: Vec::new(),
            peers,
            parts,
        }
    }

    pub(super) fn run(mut self, inbox: &Receiver<Message>, requests: &Receiver<SpreadRequest>) -> Graph {
        while !self.totals.is_stopping {
            match requests.try_recv() {
                Ok(request) => self.serve(request),
                Err(_) => self.step(inbox),
            }
        }
        self.parts.monitor.note_idle();
        if self.peers.is_first() {
            TimeWarnings::conclude_with(&self.parts.clock, self.totals.stats.edges);
            match self.totals.have_inputs_ended {
                true => self.parts.views.conclude(&mut self.peers),
                false => self.parts.views.catch_up(&mut self.peers),
            }
            self.peers.close();
        }
        while !self.peers.totals().is_over {
            self.peers.exchange(Vec::new(), self.status);
        }
        self.note_totals(0);
        self.parts.monitor.note_end(None);
        self.parts.clock
    }

    fn step(&mut self, inbox: &Receiver<Message>) {
        let now = Instant::now();
        // Once all inputs have ended, only the last refresh is left.
        let refresh =
            self.parts.views.due(self.totals.stats.seq, self.last_event).filter(|_| !self.totals.have_inputs_ended);
        let expiry = self.totals.next_expiry.filter(|_| self.ticks());
        let expiry = expiry.and_then(|expiry| wall_clock::time_to_expire(&self.parts.clock, expiry, now));
        self.parts.monitor.note_idle();
        if expiry == Some(now) {
            self.tick();
            return self.exchange();
        }
        if refresh.is_some_and(|due| due <= now) {
            self.parts.views.catch_up(&mut self.peers);
            return self.note_totals(0);
        }
        let timeout = refresh.into_iter().chain(expiry).min().map(|due| due - now);
        let is_called = self.peers.wait(if inbox.is_empty() { timeout } else { Some(Duration::ZERO) });
        for message in inbox.try_iter().take(ROUND_MESSAGES) {
            self.handle(message);
        }
        if is_called || !self.pending.is_empty() {
            self.exchange();
        }
    }

    fn handle(&mut self, message: Message) {
        if !matches!(message, Message::Events(_)) && !self.pending.is_empty() {
            self.exchange();
        }
        if self.totals.is_stopping {
            return self.unserved.push(message);
        }
        let (seq, views) = (self.totals.stats.seq, &mut self.parts.views);
        let refusal = |cause: &str| EngineError::Settings(cause.to_owned());
        match message {
            Message::Events(batch) => self.accept(batch),
            Message::Checkpoint(source, reply) => drop(reply.send(Ok(self.checkpoints.get(&source).cloned()))),
            Message::MakeDirected(reply) if self.parts.clock.is_directed() => drop(reply.send(Ok(()))),
            Message::MakeDirected(reply) => {
                drop(reply.send(Err(refusal("this input is directed: give every peer --directed"))))
            }
            Message::Sync(reply) => drop(reply.send(Ok(seq))),
            Message::Freeze(reply) => {
                drop(reply.send(Err(refusal("this does not work with --peers, as no peer has the whole graph"))))
            }
            Message::Define(definition, reply) => {
                let checked = P::check(&definition.query).map_err(EngineError::from);
                drop(reply.send(checked.and_then(|()| views.define(*definition, seq))));
            }
            Message::Drop(name, reply) => drop(reply.send(views.remove(&name))),
            Message::Read(name, ReadRequest { full, reply }) => {
                let update = views.read(&name, full, &mut self.peers);
                self.note_totals(0);
                drop(reply.send(update));
            }
            Message::Stop => {
                self.status.wants_to_stop = true;
                self.exchange();
            }
            // The views refresh once the stream is quiet, and nothing is replayed on peers.
            Message::CatchUp | Message::Settings(_) | Message::Refresh { .. } => {}
        }
    }

    fn serve(&mut self, request: SpreadRequest) {
        match request {
            SpreadRequest::Solve(query, control, reply) => {
                self.parts.monitor.note_idle();
                let outcome = self.peers.solve(&query, &control);
                self.note_totals(0);
                drop(reply.send(outcome.map(|outcome| (self.totals.stats.seq, outcome)).map_err(EngineError::from)));
            }
            SpreadRequest::EndInput(reply) => {
                self.awaiting_end.push(reply);
                self.status.has_input_ended = true;
                self.exchange();
            }
        }
    }

    fn accept(&mut self, batch: Batch) {
        if batch.checkpoints.iter().any(|checkpoint| self.checkpoints.is_retry(checkpoint)) {
            self.parts.monitor.count_dropped(batch.events.len());
            batch.receipt.inspect(|receipt| receipt.was_retry.store(true, Ordering::Relaxed));
            return;
        }
        batch.checkpoints.iter().for_each(|checkpoint| self.checkpoints.set(checkpoint));
        if self.pending.is_empty() && self.ticks() {
            self.tick();
        }
        self.pending.push(batch);
    }

    /// Machines' clocks differ, so only one is followed.
    fn ticks(&self) -> bool {
        self.parts.follows_wall_clock && self.peers.is_first()
    }

    fn tick(&mut self) {
        if let Some(time) = wall_clock::tick(&self.parts.clock) {
            self.parts.monitor.count_queued(1);
            self.pending.push(Batch { events: vec![Event::tick(time).into()], ..Batch::default() });
        }
    }

    fn exchange(&mut self) {
        if self.totals.is_stopping {
            return;
        }
        let (batches, receipts): (Vec<_>, Vec<_>) =
            self.pending.drain(..).map(|batch| (batch.events, batch.receipt)).unzip();
        let own_events = batches.iter().map(Vec::len).sum();
        self.status.rejected = self.parts.monitor.own_rejected();
        self.parts.monitor.note_progress();
        for (late, receipt) in self.peers.exchange(batches, self.status).into_iter().zip(receipts) {
            receipt.inspect(|receipt| _ = receipt.late.fetch_add(late, Ordering::Relaxed));
        }
        self.note_totals(own_events);
        self.parts.monitor.note_idle();
    }

    /// Takes in what the last rounds brought, of which so many events were this peer's.
    fn note_totals(&mut self, own_events: usize) {
        let before = std::mem::replace(&mut self.totals, self.peers.totals());
        let (Parts { clock, guard, monitor, .. }, stats) = (&mut self.parts, self.totals.stats);
        if let Some(now) = self.totals.now.filter(|&now| before.now < Some(now)) {
            let tick = [Event::tick(now).into()];
            clock.apply_all(&tick, &mut Journal::default());
            guard.note_sent(&tick);
        }
        if stats.seq > before.stats.seq {
            self.last_event = Instant::now();
            monitor.count_queued((stats.seq - before.stats.seq) as usize - own_events);
        }
        if stats != before.stats {
            monitor.note_stats(stats);
        }
        if self.peers.is_first() {
            self.warnings.review_with(clock, stats.late);
        }
        if self.totals.have_inputs_ended {
            self.awaiting_end.drain(..).for_each(|reply| drop(reply.send(Ok(()))));
        }
    }
}
