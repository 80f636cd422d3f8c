//! The thread that prints a running engine's updates.

use std::sync::Arc;

use anyhow::Result;
use crossbeam_channel::{Receiver, select};

use super::print::Printer;
use super::shutdown::{GRACE_PERIOD, ShutdownSignal};
use crate::engine::{Handle, Mailbox, Overflow};

/// Updates that may wait for standard output: how far its reader may lag without a gap, against memory.
const MAX_UNPRINTED: usize = 1024;

pub(super) struct Output(Receiver<Result<()>>);

impl Output {
    /// Where updates wait to be printed. With `prints_all`, a full one makes views wait too.
    pub(super) fn mailbox(prints_all: bool) -> Arc<Mailbox> {
        Mailbox::new(MAX_UNPRINTED, if prints_all { Overflow::Wait } else { Overflow::SkipOldest }, || {})
    }

    /// Prints the updates, and the totals once the engine has ended.
    pub(super) fn start(mut printer: Printer, updates: Arc<Mailbox>, engine: &Handle) -> Self {
        let ((sender, ended), engine) = (crossbeam_channel::bounded(1), engine.clone());
        std::thread::spawn(move || {
            let printed = std::iter::from_fn(|| updates.take(None)).try_for_each(|update| printer.update(update));
            updates.close();
            sender.send(printed.and_then(|()| {
                // The mailbox closes before the engine ends when views are abandoned.
                let _ = engine.monitor().ended().recv();
                printer.finish(engine.monitor().stats())
            }))
        });
        Self(ended)
    }

    /// Says how printing ended. While the engine runs, that can only be a failure.
    pub(super) fn ended(&self) -> &Receiver<Result<()>> {
        &self.0
    }

    /// Waits until all is printed; after a signal, only for the grace period.
    pub(super) fn finish(self, signal: &ShutdownSignal) -> Result<()> {
        let printed = select! {
            recv(self.0) -> printed => printed.ok(),
            recv(signal.received()) -> _ => self.0.recv_timeout(GRACE_PERIOD).ok(),
        };
        printed.unwrap_or(Ok(()))
    }
}
