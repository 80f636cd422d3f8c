//! Work on threads of its own, for which the caller waits.
//!
//! Each task has a new thread pool. rayon's global one would be left without threads in a forked child.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, RecvTimeoutError, SendTimeoutError, Sender, TrySendError};
use equigraph::cli::bindings::Error;
use equigraph::{Control, Progress};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;

use crate::errors::{InternalError, exception, from_panic};
use crate::notices::{self, Notice};

/// How often a waiting caller looks for signals, progress and notices: a prompt Ctrl-C against idle work.
pub const POLL_INTERVAL: Duration = Duration::from_millis(50);

/// How many threads a task gets.
#[derive(Clone, Copy)]
pub enum Threads {
    One,
    AllCores,
}

/// Running work. Dropping it tells the work to stop, and does not wait for that.
pub struct Task<'py, T> {
    /// A `Listener` of `_listener.py`.
    listener: Bound<'py, PyAny>,
    control: Control,
    progress: Arc<Mutex<Option<Progress>>>,
    notices: Receiver<Notice>,
    outcome: Receiver<std::thread::Result<Result<T, Error>>>,
    next_poll: Instant,
}

/// Starts a task and waits for it.
pub fn run<T: Send + 'static>(
    listener: &Bound<'_, PyAny>,
    threads: Threads,
    work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
) -> PyResult<T> {
    Task::start(listener, threads, work)?.finish()
}

/// Passes on what the engines' own threads have logged.
pub fn pass_on_unheard(listener: &Bound<'_, PyAny>) -> PyResult<()> {
    pass_on(notices::unheard(), listener)
}

fn pass_on(mut notices: impl Iterator<Item = Notice>, listener: &Bound<'_, PyAny>) -> PyResult<()> {
    notices.try_for_each(|notice| listener.call_method1("notice", notice).map(drop))
}

impl<'py, T: Send + 'static> Task<'py, T> {
    pub fn start(
        listener: &Bound<'py, PyAny>,
        threads: Threads,
        work: impl FnOnce(&Control) -> Result<T, Error> + Send + 'static,
    ) -> PyResult<Self> {
        notices::start();
        let pool = rayon::ThreadPoolBuilder::new().thread_name(|_| "equigraph".to_owned());
        let pool = if matches!(threads, Threads::One) { pool.num_threads(1) } else { pool }.build();
        let pool = pool.map_err(|error| PyRuntimeError::new_err(format!("cannot start a thread: {error}")))?;

        let progress = Arc::new(Mutex::new(None));
        let latest = Arc::clone(&progress);
        let control = Control::new().on_progress(move |now| drop(latest.lock().map(|mut latest| *latest = Some(now))));
        let ((tell, notices), (done, outcome)) = (crossbeam_channel::unbounded(), crossbeam_channel::bounded(1));
        let own = control.clone();
        pool.spawn(move || {
            notices::redirect(tell);
            _ = done.send(catch_unwind(AssertUnwindSafe(|| work(&own))));
        });
        let next_poll = Instant::now() + POLL_INTERVAL;
        Ok(Self { listener: listener.clone(), control, progress, notices, outcome, next_poll })
    }

    /// Hands the work a message, waiting for room. Says whether the work still takes any.
    pub fn hand_over<M: Send>(&mut self, channel: &Sender<M>, mut message: M) -> PyResult<bool> {
        message = match channel.try_send(message) {
            Ok(()) => return self.poll_if_due().map(|()| true),
            Err(TrySendError::Disconnected(_)) => return Ok(false),
            Err(TrySendError::Full(message)) => message,
        };
        loop {
            let sent = self.listener.py().detach(|| channel.send_timeout(message, POLL_INTERVAL));
            self.poll_if_due()?;
            match sent {
                Err(SendTimeoutError::Timeout(again)) => message = again,
                sent => return Ok(sent.is_ok()),
            }
        }
    }

    /// Waits for the outcome.
    pub fn finish(mut self) -> PyResult<T> {
        let py = self.listener.py();
        let outcome = loop {
            let outcome = &self.outcome;
            match py.detach(|| outcome.recv_timeout(POLL_INTERVAL)) {
                Ok(outcome) => break outcome,
                Err(RecvTimeoutError::Timeout) => self.poll_if_due()?,
                Err(RecvTimeoutError::Disconnected) => return Err(InternalError::new_err("a thread was lost")),
            }
        };
        self.pass_on_notices()?;
        outcome.map_err(from_panic)?.map_err(|error| exception(py, error))
    }

    fn poll_if_due(&mut self) -> PyResult<()> {
        let now = Instant::now();
        if now < self.next_poll {
            return Ok(());
        }
        self.next_poll = now + POLL_INTERVAL;
        self.listener.py().check_signals()?;
        self.pass_on_notices()?;
        let latest = self.progress.lock().ok().and_then(|latest| *latest);
        let progress = latest.map_or(("working", 0, 0), |Progress { stage, done, total, .. }| (stage, done, total));
        self.listener.call_method1("progress", progress).map(drop)
    }

    fn pass_on_notices(&self) -> PyResult<()> {
        pass_on(self.notices.try_iter().chain(notices::unheard()), &self.listener)
    }
}

impl<T> Drop for Task<'_, T> {
    fn drop(&mut self) {
        self.control.stop();
    }
}
