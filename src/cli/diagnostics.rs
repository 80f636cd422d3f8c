//! Standard error: notices, warnings, errors and progress.

use std::fmt::Write as _;
use std::io::{IsTerminal, Write};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use console::style;
use indicatif::{ProgressBar, ProgressStyle};
use parking_lot::Mutex;
use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use super::render::printable;
use crate::problem::Progress;

/// Work that ends sooner shows no bar: an early sign of life against flicker.
const BAR_AFTER: Duration = Duration::from_millis(400);
/// The time between two drawings of the bar: smooth motion against work.
const BAR_TICK: Duration = Duration::from_millis(200);

/// The bar on show, which a message has to push aside.
static BAR: LazyLock<Mutex<Option<ProgressBar>>> = LazyLock::new(Mutex::default);

pub(super) fn start(quiet: bool, verbose: bool) {
    let level = match (quiet, verbose) {
        (true, _) => LevelFilter::WARN,
        (_, true) => LevelFilter::DEBUG,
        _ => LevelFilter::INFO,
    };
    let _ = tracing::subscriber::set_global_default(tracing_subscriber::registry().with(level).with(Messages));
}

pub(super) fn fail(message: &str) {
    say(Level::ERROR, message);
}

fn say(level: Level, message: &str) {
    let prefix = match level {
        Level::ERROR => style("error: ").red().bold(),
        Level::WARN => style("warning: ").yellow().bold(),
        _ => style(""),
    };
    let lines: Vec<_> = message.split('\n').map(printable).collect();
    let text = format!("{}{}\n", prefix.for_stderr(), lines.join("\n  "));
    let write = || drop(std::io::stderr().write_all(text.as_bytes()));
    let bar = BAR.lock().clone();
    bar.map_or_else(write, |bar| bar.suspend(write));
}

struct Messages;

impl<S: Subscriber> Layer<S> for Messages {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        let mut text = Text::default();
        event.record(&mut text);
        say(*event.metadata().level(), &text.0);
    }
}

#[derive(Default)]
struct Text(String);

impl Visit for Text {
    fn record_debug(&mut self, field: &Field, value: &dyn std::fmt::Debug) {
        let _ = match field.name() {
            "message" => write!(self.0, "{value:?}"),
            name => write!(self.0, " {name}={value:?}"),
        };
    }
}

/// Shows progress on a terminal once the work has lasted a while, and clears it when dropped.
pub(super) struct ProgressMeter {
    visible_from: Option<Instant>,
}

impl ProgressMeter {
    pub(super) fn new() -> Self {
        let wanted = std::io::stderr().is_terminal() && tracing::enabled!(Level::INFO);
        Self { visible_from: wanted.then(|| Instant::now() + BAR_AFTER) }
    }

    /// A `total` of 0 stands for one that is not known.
    pub(super) fn listener(&self) -> impl Fn(Progress) + Send + Sync + use<> {
        let visible_from = self.visible_from;
        move |Progress { stage, done, total }| {
            if visible_from.is_none_or(|from| Instant::now() < from) {
                return;
            }
            let mut bar = BAR.lock();
            let bar = bar.get_or_insert_with(|| {
                let bar = ProgressBar::no_length();
                bar.enable_steady_tick(BAR_TICK);
                bar
            });
            if bar.message() != stage {
                let middle = if total == 0 { "{human_pos}" } else { "{bar:30} {percent:>3}%" };
                let template = format!("{{spinner}} {{msg}} {middle} {{elapsed}}");
                bar.set_style(ProgressStyle::with_template(&template).unwrap_or_else(|_| ProgressStyle::default_bar()));
                bar.set_message(stage);
            }
            bar.set_length(total);
            bar.set_position(done);
        }
    }
}

impl Drop for ProgressMeter {
    fn drop(&mut self) {
        if let Some(bar) = BAR.lock().take() {
            bar.finish_and_clear();
        }
    }
}
