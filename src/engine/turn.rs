//! The order in which views publish: that in which their refreshes began.

use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Sender, TryRecvError};

/// Where updates are not repeatable anyway, one waits this long for others of its `seq`: a tidy order
/// against a slow view delaying a quick one.
const BRIEF_WAIT: Duration = Duration::from_millis(20);

/// One refresh's place in the order. Dropping it lets the later ones go.
#[derive(Debug)]
pub(super) struct Turn {
    earlier: Vec<Receiver<()>>,
    is_strict: bool,
    _until_published: Sender<()>,
}

impl Turn {
    pub(super) fn wait(&self) {
        let deadline = Instant::now() + BRIEF_WAIT;
        for earlier in &self.earlier {
            if self.is_strict { _ = earlier.recv() } else { _ = earlier.recv_deadline(deadline) }
        }
    }
}

/// The refreshes that have not published yet, each with its view and `seq`.
#[derive(Default)]
pub(super) struct Turns(Vec<(String, u64, Receiver<()>)>);

impl Turns {
    /// A strict turn waits for all earlier ones, however long they take.
    pub(super) fn next(&mut self, view: &str, seq: u64, is_strict: bool) -> Turn {
        self.0.retain(|(_, _, turn)| turn.try_recv() == Err(TryRecvError::Empty));
        let earlier =
            self.0.iter().filter(|(_, at, _)| is_strict || *at == seq).map(|(_, _, turn)| turn.clone()).collect();
        let (until_published, published) = crossbeam_channel::bounded(0);
        self.0.push((view.to_owned(), seq, published));
        Turn { earlier, is_strict, _until_published: until_published }
    }

    /// Later turns do not wait for this view.
    pub(super) fn forget(&mut self, view: &str) {
        self.0.retain(|(name, ..)| name != view);
    }
}
