//! `replay`: a data directory's history, or an event file, run again.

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
        let Event::Edge(edge) = event else { return None };
        let (speed, time) = self.speed.zip(edge.time)?;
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
                    input.read(false, &mut |item| match item {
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
        } else if session.live.every.is_some() || reading.window.is_some() || reading.directed {
            Views::Recorded
        } else {
            Views::Scripted
        };
        session.engine = EngineBuilder { graph: Some(start.graph), ..session.engine };
        session.run(move |ingestor| {
            start.views.into_iter().try_for_each(|(name, query)| views.define(&ingestor.engine, name, &query))?;
            play_history(&ingestor.engine, history, views, Pacer::new(speed, until - first))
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

impl Views {
    fn define(self, engine: &Handle, name: String, query: &str) -> Result<()> {
        let query = || serde_json::from_str(query).with_context(|| format!("cannot read the stored view {name:?}"));
        match self {
            Self::Given => {}
            Self::Recorded => engine.define_view(&name, query()?, None)?,
            Self::Scripted => engine.replay_view(name.clone(), query()?)?,
        }
        Ok(())
    }
}

fn play_history(engine: &Handle, history: History, views: Views, mut pacer: Pacer) -> Result<()> {
    for record in history {
        match record? {
            Record::Events(events) => {
                let send = |due| engine.send(due).map_or(ControlFlow::Break(()), ControlFlow::Continue);
                if pacer.play(events, send).is_break() {
                    break;
                }
            }
            Record::Directed => engine.make_directed()?,
            Record::DefineView { name, query } => views.define(engine, name, &query)?,
            // Somebody watching over HTTP may have dropped it already.
            Record::DropView { name } if views != Views::Given => drop(engine.drop_view(&name)),
            Record::Refresh { view, rebuild } if views == Views::Scripted => engine.replay_refresh(view, rebuild)?,
            Record::DropView { .. } | Record::Refresh { .. } => {}
        }
    }
    Ok(())
}
