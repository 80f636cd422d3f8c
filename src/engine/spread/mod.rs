//! An engine whose graph is spread over several machines. Inputs, subscriptions and the server reach it by the
//! same [`Handle`] as any other; it has no data directory, and lends out no graph.

mod peers;
mod views;
mod writer;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::Arc;

pub(crate) use self::peers::{Peers, Status, Totals};
use self::views::Views;
use self::writer::{Parts, Writer};
use super::Engine;
use super::builder::{EngineBuilder, QUEUED_BATCHES};
use super::error::{EngineError, spawn};
use super::handle::Handle;
use super::message::Definition;
use super::monitor::Monitor;
use crate::store::Graph;

impl EngineBuilder {
    /// `connect` is called on the writer's thread, with an empty graph for this peer's share. `on_bug` is called if
    /// that thread panics, as the other peers would wait for it.
    pub(crate) fn start_spread<P: Peers>(
        self,
        connect: impl FnOnce(Graph) -> P + Send + 'static,
        on_bug: impl FnOnce() + Send + 'static,
    ) -> Result<Engine, EngineError> {
        let empty = if self.directed { Graph::directed() } else { Graph::new() };
        let mut clock = self.window.into_iter().fold(empty, Graph::with_window);
        let settings = self.settings(Default::default());
        clock.set_max_jump(settings.max_jump);
        if settings.wall_clock && self.window.is_none() {
            tracing::warn!("--clock wall has nothing to expire without --window");
        }
        let (monitor, guard) = (Arc::new(Monitor::new(&clock)), clock.jump_guard(settings.wall_clock));
        self.subscriber.iter().for_each(|mailbox| monitor.subscribe(mailbox));
        let mut views = Views::new(Arc::clone(&monitor), self.full);
        for (name, query) in self.views {
            Handle::check_view(&name, &query)?;
            P::check(&query)?;
            views.define(Definition { name, query, scripted: false, crashes: 0, subscriber: None }, 0)?;
        }
        let follows_wall_clock = settings.wall_clock;
        let parts = Parts { clock, follows_wall_clock, guard: guard.clone(), monitor: Arc::clone(&monitor), views };
        let (sender, inbox) = crossbeam_channel::bounded(QUEUED_BATCHES);
        let (requests, request_inbox) = crossbeam_channel::unbounded();
        let writer = spawn("writer".to_owned(), move || {
            let run = || Writer::new(connect(parts.clock.clone()), parts).run(&inbox, &request_inbox);
            catch_unwind(AssertUnwindSafe(run)).map(Arc::new).map_err(|_| {
                on_bug();
                EngineError::Stopped
            })
        })?;
        let handle = Handle::new(sender, monitor, guard).of_spread_writer(requests, writer.thread().clone());
        Ok(Engine { handle, writer: Some(writer) })
    }
}
