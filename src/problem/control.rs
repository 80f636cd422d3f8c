//! Stopping a solve from outside, and hearing how far it is.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

/// How far a solve has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Progress {
    /// What the solver is doing, such as `mining patterns`.
    pub stage: &'static str,
    /// Steps of this stage that are done.
    pub done: u64,
    /// Steps that this stage has.
    pub total: u64,
}

/// A handle on a running solve. Clones share one stop signal.
///
/// ```
/// use equigraph::Control;
///
/// let control = Control::new().on_progress(|progress| eprintln!("{}", progress.stage));
/// let remote = control.clone();
/// std::thread::spawn(move || remote.stop()).join().unwrap();
/// assert!(control.should_stop());
/// ```
#[derive(Clone, Default)]
pub struct Control {
    stopped: Arc<AtomicBool>,
    deadline: Option<Instant>,
    listener: Option<Arc<dyn Fn(Progress) + Send + Sync>>,
}

impl Control {
    /// A control that lets the solve run to its end.
    pub fn new() -> Self {
        Self::default()
    }

    /// Calls `listener` now and then, from the solver's threads.
    #[must_use]
    pub fn on_progress(mut self, listener: impl Fn(Progress) + Send + Sync + 'static) -> Self {
        self.listener = Some(Arc::new(listener));
        self
    }

    /// Asks the solver to return the best answer that it has.
    pub fn stop(&self) {
        self.stopped.store(true, Ordering::Relaxed);
    }

    /// Whether [`Self::stop`] was called or the query's time limit has passed.
    pub fn should_stop(&self) -> bool {
        self.stopped.load(Ordering::Relaxed) || self.deadline.is_some_and(|deadline| Instant::now() >= deadline)
    }

    pub(crate) fn report(&self, stage: &'static str, done: u64, total: u64) {
        if let Some(listener) = &self.listener {
            listener(Progress { stage, done, total });
        }
    }

    /// The same control without its listener, for work beside that which reports.
    pub(crate) fn unreported(&self) -> Self {
        Self { listener: None, ..self.clone() }
    }

    /// The same control, which also stops after so many seconds from now.
    pub(crate) fn limited_to(&self, seconds: Option<f64>) -> Self {
        let limit = seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
        Self { deadline: limit.and_then(|limit| Instant::now().checked_add(limit)), ..self.clone() }
    }
}

impl std::fmt::Debug for Control {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        out.debug_struct("Control").field("stopped", &self.stopped).finish_non_exhaustive()
    }
}
