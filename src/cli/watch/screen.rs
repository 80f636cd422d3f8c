//! Keeping the dashboard on a terminal: the threads that feed it, and the redrawing.

use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::Result;
use console::Term;
use crossbeam_channel::{Sender, select};
use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;

use super::ViewFilter;
use super::client::{Client, ViewUpdate};
use super::dashboard::{Dashboard, Message};
use crate::cli::to_stdout;

/// The time between redrawings: a lively screen against one that can be read.
const FRAME: Duration = Duration::from_millis(250);
/// The time between requests for the counters, and between attempts to reconnect.
const POLL: Duration = Duration::from_secs(1);
/// Updates that may wait for the screen; past them, the engine skips to newer ones.
const QUEUED_MESSAGES: usize = 16;

/// The alternate screen without a cursor, until dropped.
struct Screen {
    shown: Vec<String>,
}

impl Screen {
    fn enter() -> Result<Self> {
        to_stdout(|out| out.write_all(b"\x1b[?1049h\x1b[?25l"))?;
        Ok(Self { shown: Vec::new() })
    }

    /// Writes over the old frame instead of clearing it first, which would flicker.
    fn draw(&mut self, lines: Vec<String>) -> Result<()> {
        if lines != self.shown {
            to_stdout(|out| write!(out, "\x1b[H{}\x1b[J", lines.join("\x1b[K\r\n")))?;
            self.shown = lines;
        }
        Ok(())
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        let _ = to_stdout(|out| out.write_all(b"\x1b[?25h\x1b[?1049l"));
    }
}

/// Redraws until a signal comes, and waits out an engine that goes away.
pub(super) fn show(client: Client, filter: ViewFilter) -> Result<()> {
    let mut dashboard = Dashboard::new(client.address(), client.page(), filter);
    let (sender, messages) = crossbeam_channel::bounded(QUEUED_MESSAGES);
    let (until_signal, signalled) = crossbeam_channel::bounded::<()>(0);
    let mut signals = Signals::new([SIGINT, SIGTERM, SIGHUP, SIGQUIT])?;
    std::thread::spawn(move || {
        signals.forever().next();
        drop(until_signal);
    });
    for task in [follow, poll] {
        let (client, sender) = (client.clone(), sender.clone());
        std::thread::spawn(move || {
            while task(&client, &sender).is_some() {
                std::thread::sleep(POLL);
            }
        });
    }

    let (mut screen, frames) = (Screen::enter()?, crossbeam_channel::tick(FRAME));
    loop {
        select! {
            recv(messages) -> message => dashboard.take(message??),
            recv(signalled) -> _ => return Ok(()),
            recv(frames) -> _ => {
                let (rows, columns) = Term::stdout().size();
                // A line that fills the last column would lose it to the erasing that follows.
                screen.draw(dashboard.lines(usize::from(columns).saturating_sub(1), rows.into()))?;
            }
        }
    }
}

/// One connection's updates. Like [`poll`], which reports a lost engine, it is `None` once nobody listens.
fn follow(client: &Client, sender: &Sender<Result<Message>>) -> Option<()> {
    let mut updates = client.updates().into_iter().flatten();
    updates
        .try_for_each(|json| sender.send(ViewUpdate::parse(&json).map(|update| Message::Update(Box::new(update)))).ok())
}

fn poll(client: &Client, sender: &Sender<Result<Message>>) -> Option<()> {
    let asked = Instant::now();
    let polled = client.status().and_then(|status| Ok(Message::Status { asked, status, views: client.views()? }));
    sender.send(Ok(polled.unwrap_or_else(|error| Message::Lost(error.to_string())))).ok()
}
