//! `replay`: a data directory's history, or an event file, run again.

use std::collections::BTreeMap;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use clap::Args;

use super::load::{GraphArgs, InputArgs, OnError, feed};
use super::session::{LiveArgs, Session};
use super::values;
use crate::engine::{EngineBuilder, Handle};
use crate::event::Event;
use crate::input::Item;
use crate::log::{self, History, Record};
use crate::server::ServerOptions;
use crate::time::Time;

#[derive(Debug, Args)]
pub(super) struct ReplayArgs {
    /// A data directory, an event file, or - for standard input
    log: PathBuf,

    /// Pace by event time, this many times faster than it happened [default: no waiting]
    #[arg(long, value_name = "FACTOR", value_parser = values::positive)]
    speed: Option<f64>,

    /// Stop after this many events
    #[arg(long, value_name = "SEQ")]
    until: Option<u64>,

    #[command(flatten)]
    live: LiveArgs,

    #[command(flatten)]
    reading: InputArgs,
}

/// Lets events through at the pace of their times, up to a count.
pub(super) struct Pacer {
    speed: Option<f64>,
    left: u64,
    origin: Option<(Instant, Time)>,
}

impl Pacer {
    /// Events due within this time go out together: fewer, larger batches against exact timing.
    const TICK: Duration = Duration::from_millis(5);

    pub(super) fn new(speed: Option<f64>, events: u64) -> Self {
        Self { speed, left: events, origin: None }
    }

    /// How long until the event is due. One that is late or has no time is due now.
    fn wait_for(&mut self, event: &Event) -> Option<Duration> {
        let (speed, time) = self.speed.zip(event.time())?;
        let (start, first) = *self.origin.get_or_insert((Instant::now(), time));
        let offset = ((time.as_seconds() - first.as_seconds()) / speed).clamp(0.0, u32::MAX.into());
        Duration::from_secs_f64(offset).checked_sub(start.elapsed())
    }

    /// Hands the events to `send` when they are due, and stops when it does or the count is reached.
    pub(super) fn play(
        &mut self,
        mut events: Vec<Event>,
        mut send: impl FnMut(Vec<Event>) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let beyond = events.len() as u64 > self.left;
        events.truncate(self.left.try_into().unwrap_or(usize::MAX));
        self.left -= events.len() as u64;
        let mut due = Vec::new();
        for event in events {
            if let Some(wait) = self.wait_for(&event).filter(|&wait| wait > Self::TICK) {
                send(std::mem::take(&mut due))?;
                std::thread::sleep(wait);
            }
            due.push(event);
        }
        send(due)?;
        if beyond { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }
}

impl ReplayArgs {
    pub(super) fn run(self) -> Result<()> {
        let Self { log, speed, until, live, reading } = self;
        let until = until.unwrap_or(u64::MAX);
        let server = ServerOptions { read_only: true, ..ServerOptions::default() };
        let mut session = Session { live, engine: reading.engine(), server, lossless: true, ..Session::default() };
        if !log.is_dir() {
            let (on_error, mut pacer) = (reading.on_error.unwrap_or(OnError::Skip), Pacer::new(speed, until));
            let input = GraphArgs { inputs: vec![log], reading };
            return session.run(move |ingestor| {
                feed(ingestor, on_error, |sink| {
                    input.read(&ingestor.engine, &mut |item| match item {
                        Item::Events(events) => pacer.play(events, |due| sink(Item::Events(due))),
                        other => sink(other),
                    })
                })
            });
        }

        let (start, history) = log::history(&log)?;
        let first = start.graph.seq();
        ensure!(until >= first, "--until {until} is before event {first}, where the retained log begins");
        ensure!(
            reading.options == Default::default(),
            "a data directory holds events, not tables: leave out the options for reading files"
        );
        // Recorded refresh points mean something only for the recorded views on the recorded graph.
        let views = if !session.live.view.is_empty() {
            Views::Given
        } else if session.live.every.is_some() || reading.window.or(reading.node_window).is_some() || reading.directed {
            Views::Recorded
        } else {
            Views::Scripted
        };
        session.engine = EngineBuilder { graph: Some(start.graph), ..session.engine };
        session.run(move |ingestor| {
            let mut player =
                Player { engine: &ingestor.engine, views, given: reading.engine(), queries: BTreeMap::new() };
            for view in start.metadata.views {
                player.define(view.name.clone(), view.query.clone())?;
                player.note_crashes(&view.name, view.crashes());
            }
            player.play(history, Pacer::new(speed, until - first))
        })
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Views {
    /// Those of the command line.
    Given,
    /// Those of the log, at a pace of their own.
    Recorded,
    /// Those of the log, refreshed exactly where they were.
    Scripted,
}

/// Sends a directory's history to an engine.
struct Player<'a> {
    engine: &'a Handle,
    views: Views,
    /// The settings of the command line, which overrule the recorded ones.
    given: EngineBuilder,
    queries: BTreeMap<String, String>,
}

impl Player<'_> {
    fn play(&mut self, history: History, mut pacer: Pacer) -> Result<()> {
        let engine = self.engine;
        for record in history {
            match record? {
                Record::Events(events) => {
                    let send = |due| engine.send(due).map_or(ControlFlow::Break(()), ControlFlow::Continue);
                    if pacer.play(events, send).is_break() {
                        break;
                    }
                }
                Record::Directed => engine.make_directed()?,
                Record::Settings(settings) => engine.replay_settings(self.given.settings(settings))?,
                Record::DefineView { name, query } => self.define(name, query)?,
                Record::DropView { name } => self.drop_view(&name),
                Record::Crashes { view, count } => self.note_crashes(&view, count),
                Record::Refresh { view, rebuild } if self.views == Views::Scripted => {
                    engine.replay_refresh(view, rebuild)?
                }
                Record::Refresh { .. } | Record::Refreshed { .. } | Record::Checkpoint(_) => {}
            }
        }
        Ok(())
    }

    fn define(&mut self, name: String, stored: String) -> Result<()> {
        let query = || serde_json::from_str(&stored).with_context(|| format!("cannot read the stored view {name:?}"));
        match self.views {
            Views::Given => return Ok(()),
            // A restart defined it again, which means nothing at another pace.
            Views::Recorded if self.queries.get(&name) == Some(&stored) => {}
            Views::Recorded => {
                self.let_finish(&name);
                self.engine.define_view(&name, query()?, None)?;
            }
            Views::Scripted => self.engine.replay_view(name.clone(), query()?)?,
        }
        self.queries.insert(name, stored);
        Ok(())
    }

    fn note_crashes(&mut self, name: &str, count: u8) {
        if log::suspends(count) {
            self.drop_view(name);
        }
    }

    fn drop_view(&mut self, name: &str) {
        if self.queries.remove(name).is_some() {
            self.let_finish(name);
            // Somebody watching over HTTP may have dropped it already.
            _ = self.engine.drop_view(name);
        }
    }

    /// A replay runs ahead of its views, and must not cut short a refresh by dropping or replacing one.
    /// The writer sees to that for a scripted view, which would not refresh for the asking.
    fn let_finish(&self, name: &str) {
        if self.views == Views::Recorded {
            _ = self.engine.refresh_now(name, false);
        }
    }
}
