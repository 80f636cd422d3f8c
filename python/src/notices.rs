//! What the crate logs, on its way to Python's warnings and logging.

use std::cell::RefCell;
use std::fmt::Write;
use std::sync::{LazyLock, Once};

use crossbeam_channel::{Receiver, Sender};
use tracing::field::Field;
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

/// What an engine's own threads may say before the next call hears it; the rest is dropped.
const MAX_UNHEARD: usize = 256;

// The levels of Python's `logging`.
const DEBUG: u8 = 10;
const INFO: u8 = 20;
const WARNING: u8 = 30;

pub type Notice = (u8, String);

static UNHEARD: LazyLock<(Sender<Notice>, Receiver<Notice>)> =
    LazyLock::new(|| crossbeam_channel::bounded(MAX_UNHEARD));

thread_local! {
    static LISTENER: RefCell<Option<Sender<Notice>>> = const { RefCell::new(None) };
}

/// Not done on import, since the command has its own way to tell.
pub fn start() {
    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let subscriber = tracing_subscriber::registry().with(LevelFilter::INFO).with(Forwarder);
        _ = tracing::subscriber::set_global_default(subscriber);
        // The hook is this module's alone. Panics are caught, and reported as errors.
        std::panic::set_hook(Box::new(|panic| tell((DEBUG, panic.to_string()))));
    });
}

/// Sends what this thread logs to the caller for whom it works.
pub fn redirect(listener: Sender<Notice>) {
    LISTENER.set(Some(listener));
}

/// What threads without a caller have logged.
pub fn unheard() -> impl Iterator<Item = Notice> {
    UNHEARD.1.try_iter()
}

fn tell(notice: Notice) {
    let listener = LISTENER.try_with(|listener| listener.borrow().clone()).ok().flatten();
    _ = listener.as_ref().unwrap_or(&UNHEARD.0).try_send(notice);
}

struct Forwarder;

impl<S: Subscriber> Layer<S> for Forwarder {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut text = String::new();
        event.record(&mut |_: &Field, value: &dyn std::fmt::Debug| _ = write!(text, "{value:?} "));
        text.pop();
        tell((if *event.metadata().level() <= Level::WARN { WARNING } else { INFO }, text));
    }
}
