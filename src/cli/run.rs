//! `run`: the long-running engine.

use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use super::kafka::{self, KafkaArgs};
use super::load::{GraphArgs, OnError, Pace, feed};
use super::peers::PeerArgs;
use super::session::{LiveArgs, Session};
use super::values;
use crate::engine::EngineBuilder;
use crate::log::LogOptions;
use crate::server::{Endpoint, Ingestor, ServerOptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Clock {
    Event,
    Wall,
}

#[derive(Debug, Args)]
pub(super) struct RunArgs {
    /// Read these options from a TOML file; those given here win
    #[arg(long, value_name = "FILE")]
    pub(super) config: Option<PathBuf>,

    #[command(flatten)]
    pub(super) live: LiveArgs,

    #[command(flatten)]
    pub(super) graph: GraphArgs,

    /// Keep reading the last input as it grows or is rotated
    #[arg(long, help_heading = "Input")]
    follow: bool,

    /// What moves the window on: the times of events, or also this machine's clock [default: event]
    #[arg(long, help_heading = "Input")]
    clock: Option<Clock>,

    /// Take events at tcp://HOST:PORT or unix://PATH; may repeat
    #[arg(long, value_name = "URL", help_heading = "Service")]
    pub(super) listen: Vec<Endpoint>,

    /// Log events and views here, and start from what is there
    #[arg(long, value_name = "DIR", help_heading = "Storage")]
    data_dir: Option<PathBuf>,

    /// Write a snapshot every N events [default: by the size of the graph]
    #[arg(long, value_name = "N", help_heading = "Storage", value_parser = clap::value_parser!(u64).range(1..))]
    snapshot_every: Option<u64>,

    /// Keep only this much of the log that a snapshot covers, such as 2GB [default: all]
    #[arg(long, value_name = "SIZE", help_heading = "Storage", value_parser = values::size)]
    retain: Option<u64>,

    #[command(flatten)]
    kafka: KafkaArgs,

    #[command(flatten)]
    peers: PeerArgs,
}

impl RunArgs {
    /// The settings of the graph and of its storage.
    pub(super) fn engine(&self) -> Result<EngineBuilder> {
        let Self { clock, ref data_dir, snapshot_every, retain, .. } = *self;
        // Not left to clap, as --data-dir may come from the config file.
        ensure!(
            data_dir.is_some() || snapshot_every.or(retain).is_none(),
            "--snapshot-every and --retain need --data-dir"
        );
        let (log, wall_clock) = (LogOptions { snapshot_every, retain }, clock.map(|clock| clock == Clock::Wall));
        Ok(EngineBuilder { data_dir: data_dir.clone(), log, wall_clock, ..self.graph.reading.engine() })
    }

    pub(super) fn run(self) -> Result<()> {
        let engine = self.engine()?;
        let Self { live, mut graph, follow, listen, data_dir, mut kafka, peers, .. } = self;
        let place = peers.place()?;
        kafka.take_topics(&mut graph.inputs)?;
        if let Some(place) = &place {
            place.check_run(&graph, &live, &engine)?;
            kafka.share_out(place.position());
        }
        if live.http.is_none() && listen.is_empty() && place.is_none() && !kafka.has_topics() {
            graph.default_to_stdin()?;
        }
        graph.ensure_not_an_input(live.rejects.as_deref())?;
        let stored = graph.take_stored_graph()?;
        ensure!(
            stored.is_none() || data_dir.is_none(),
            "a data directory cannot be the input of another: pipe `equigraph export DIR` in instead"
        );
        ensure!(!follow || !graph.inputs.is_empty(), "--follow needs a file to follow");
        let pace = Pace { follow, resume: follow || kafka.has_topics() };
        let (topics, links) = kafka::connect(kafka)?;
        let session = Session {
            live,
            engine: EngineBuilder { graph: stored, ..engine },
            server: ServerOptions { listen, ..ServerOptions::default() },
            read_options: graph.reading.options.clone(),
            links,
            ..Session::default()
        };
        let on_error = graph.reading.on_error.unwrap_or(OnError::Skip);
        let read = move |ingestor: &Arc<Ingestor>| {
            topics.feed(ingestor, on_error, move |ingestor, begin_topics| {
                feed(ingestor, on_error, |sink| graph.read_as(pace, &ingestor.engine, begin_topics, sink))
            })
        };
        match place {
            Some(place) => place.run(session, read),
            None => session.run(read),
        }
    }
}
