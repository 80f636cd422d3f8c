//! SIGINT and SIGTERM, for a running engine.

use std::time::Duration;

use anyhow::Result;
use crossbeam_channel::Receiver;
use signal_hook::consts::{SIGINT, SIGTERM};
use signal_hook::iterator::Signals;

use crate::engine::Handle;

/// After a signal, how long views have for their last refresh, and then stdout to take it:
/// a current last answer against a prompt exit.
pub(super) const GRACE_PERIOD: Duration = Duration::from_secs(2);

/// The first signal asks for a clean end. A second ends the process at once.
pub(super) struct ShutdownSignal(Receiver<()>);

impl ShutdownSignal {
    /// Views that are still at work when the grace period is over are abandoned.
    pub(super) fn watch(engine: &Handle) -> Result<Self> {
        let mut signals = Signals::new([SIGINT, SIGTERM])?;
        let (until_signal, received) = crossbeam_channel::bounded(0);
        let engine = engine.clone();
        std::thread::spawn(move || {
            signals.forever().next();
            drop(until_signal);
            std::thread::spawn(move || {
                std::thread::sleep(GRACE_PERIOD);
                engine.monitor().abandon_views();
            });
            if let Some(signal) = signals.forever().next() {
                std::process::exit(128 + signal);
            }
        });
        Ok(Self(received))
    }

    /// Disconnects at the first signal.
    pub(super) fn received(&self) -> &Receiver<()> {
        &self.0
    }
}
