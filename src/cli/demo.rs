//! `demo`: a school's contacts, generated without end and played through all five views.

use std::net::TcpListener;
use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::{Error, Result};
use clap::Args;

use super::access::AccessArgs;
use super::replay::Pacer;
use super::session::{LiveArgs, Session};
use super::values;
use crate::engine::EngineBuilder;
use crate::generate::{Family, Generator};
use crate::store::Graph;

/// Where the demo listens and `watch` looks, unless told otherwise.
pub(super) const DEFAULT_ADDRESS: &str = "127.0.0.1:7878";
const WINDOW: Duration = Duration::from_secs(3600);
/// The pupils and a little more than a window of contacts, so that the first answers are real ones.
const HEAD_START: usize = 1000;
/// Events generated at a time; the pacer sends each when it is due.
const BATCH: usize = 256;
const VIEWS: [&str; 5] = [
    "council=summarize --group-by gender --size 12 --patterns 4",
    "grapevine=schedule --group-by class --alpha 0.2 --terminal p1",
    "introductions=path --from p1 --to p2 --group-by class",
    "survey=select --budget 8 --largest-component",
    "activity=timeline",
];

#[derive(Debug, Args)]
pub(super) struct DemoArgs {
    /// Serve the page here [default: 127.0.0.1:7878, or a free port if that is taken]
    #[arg(long, value_name = "ADDRESS")]
    http: Option<String>,

    /// Play this many times faster than the contacts happen
    #[arg(long, value_name = "FACTOR", default_value_t = 20.0, value_parser = values::positive)]
    speed: f64,

    #[command(flatten)]
    access: AccessArgs,

    /// Print JSON Lines: ready, each update, and stats
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl DemoArgs {
    pub(super) fn run(self) -> Result<()> {
        let Self { http, speed, access, json } = self;
        let mut events = Generator::new(Family::Contacts).edges(u64::MAX).events();
        let mut graph = Graph::new().with_window(WINDOW);
        events.by_ref().take(HEAD_START).try_for_each(|event| graph.apply(event))?;

        let view = VIEWS.into_iter().map(values::view).collect::<Result<_, _>>().map_err(Error::msg)?;
        let http = http.or_else(|| Some(if_free(DEFAULT_ADDRESS).to_owned()));
        let session = Session {
            live: LiveArgs { view, http, access, json, full: true, ..LiveArgs::default() },
            engine: EngineBuilder { graph: Some(graph), ..EngineBuilder::default() },
            silent: true,
            ..Session::default()
        };
        session.run(move |ingestor| {
            let mut pacer = Pacer::new(Some(speed), u64::MAX);
            let send = |due| ingestor.engine.send(due).map_or(ControlFlow::Break(()), ControlFlow::Continue);
            while pacer.play(events.by_ref().take(BATCH).collect(), send).is_continue() {}
            Ok(())
        })
    }
}

/// The address, or one that picks a free port if it is taken.
fn if_free(address: &str) -> &str {
    if TcpListener::bind(address).is_ok() {
        return address;
    }
    tracing::info!("{address} is taken, so the demo uses another port");
    "127.0.0.1:0"
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_port_that_is_taken_gives_way_to_a_free_one() {
        let holder = TcpListener::bind("127.0.0.1:0").unwrap();
        let address = holder.local_addr().unwrap().to_string();
        assert_eq!(if_free(&address), "127.0.0.1:0");
        drop(holder);
        assert_eq!(if_free(&address), address);
    }
}
