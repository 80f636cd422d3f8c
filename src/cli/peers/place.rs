//! This process's place among its peers, and the two commands that it can run there.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};
use std::time::Duration;

use anyhow::{Result, anyhow, bail, ensure};

use super::args::{OneOffPeerArgs, PeerArgs};
use super::terms;
use crate::cli::load::{GraphArgs, report_edgeless};
use crate::cli::session::{LiveArgs, Role, Session};
use crate::cli::{BAD_INPUT, diagnostics, values};
use crate::cluster::{self, Cluster, ClusterOptions, PeerList, Terms};
use crate::engine::{Engine, EngineBuilder};
use crate::problem::{Control, Outcome};
use crate::query::{Query, Solution};
use crate::server::{Ingestor, with_default_host};

/// Early news of a peer that is gone, against ending a run for a pause.
const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);
/// Several heartbeats must fit in.
const LEAST_TIMEOUT: Duration = Duration::from_secs(2);

pub(in crate::cli) struct Place {
    list: PeerList,
    timeout: Duration,
}

/// A graph that all peers have read their inputs into, as the first of them holds it.
pub(in crate::cli) struct SpreadGraph {
    engine: Engine,
    cluster: Cluster,
}

impl PeerArgs {
    /// `None` for a process that works alone.
    pub(in crate::cli) fn place(&self) -> Result<Option<Place>> {
        // Not left to clap, as some may come from the config file.
        let (peers, own) = match (&self.peers, self.peer, self.peer_timeout) {
            (None, None, None) => return Ok(None),
            (None, ..) => bail!("--peer and --peer-timeout need --peers, the addresses of all processes"),
            (_, None, _) => bail!("--peers needs --peer, which says which of them this process is, from 0"),
            (Some(peers), Some(own), _) => (peers, own),
        };
        let addresses = peers.split(',').map(|address| with_default_host(address.trim())).collect();
        let timeout = self.peer_timeout.unwrap_or(DEFAULT_TIMEOUT);
        ensure!(timeout >= LEAST_TIMEOUT, "--peer-timeout must be at least {LEAST_TIMEOUT:?}");
        Ok(Some(Place { list: PeerList::new(addresses, own).map_err(|cause| anyhow!(cause))?, timeout }))
    }
}

fn exit(message: &str) -> ! {
    diagnostics::fail(message);
    std::process::exit(BAD_INPUT.into())
}

/// Refuses the first option that is given, each of which comes with the reason.
fn refuse<const N: usize>(options: [(bool, &str, &str); N]) -> Result<()> {
    match options.into_iter().find(|&(is_given, ..)| is_given) {
        Some((_, option, reason)) => bail!("{option} does not work with --peers: {reason}"),
        None => Ok(()),
    }
}

fn report_traffic(cluster: &Cluster) {
    tracing::debug!("this peer has sent {} bytes to the others", cluster.sent_bytes());
}

impl Place {
    /// Which peer this is, and of how many.
    pub(in crate::cli) fn position(&self) -> (usize, usize) {
        (self.list.own(), self.list.count())
    }

    pub(in crate::cli) fn check_run(&self, graph: &GraphArgs, live: &LiveArgs, engine: &EngineBuilder) -> Result<()> {
        self.check_inputs(graph)?;
        refuse([
            (live.every.is_some(), "--every", "their events have no fixed order to count by"),
            (engine.data_dir.is_some(), "--data-dir", "a run is resumed from its inputs"),
        ])?;
        for (name, query) in &live.view {
            cluster::check(query).map_err(|error| anyhow!("the view {name:?}: {error}"))?;
        }
        Ok(())
    }

    fn check_inputs(&self, GraphArgs { inputs, reading }: &GraphArgs) -> Result<()> {
        let has_node_window = reading.node_window.is_some_and(|window| window != Duration::MAX);
        let has_max_jump = reading.max_jump.is_some_and(|jump| jump != Duration::MAX);
        refuse([
            (has_max_jump, "--max-jump", "what a peer rejects would depend on when it hears of the others' times"),
            (has_node_window, "--node-window", "no peer knows when a node was last named"),
            (reading.options.fold_case, "--fold-case", "each peer would keep the spelling that it saw first"),
            (inputs.iter().any(|input| input.is_dir()), "a data directory", "pipe `equigraph export DIR` in instead"),
        ])
    }

    fn options(self, (token, no_auth): (Option<String>, bool), terms: Terms) -> ClusterOptions {
        ClusterOptions { list: self.list, token, no_auth, terms, timeout: self.timeout, exit }
    }

    /// Returns to the first peer when all inputs are read, and to the others, without a graph, when it has solved.
    pub(in crate::cli) fn load(
        self,
        args: &OneOffPeerArgs,
        query: &Query,
        graph: GraphArgs,
    ) -> Result<Option<SpreadGraph>> {
        cluster::check(query)?;
        self.check_inputs(&graph)?;
        let (token, builder) = (args.token_file.as_deref().map(values::token).transpose()?, graph.reading.engine());
        let options = self.options((token, args.no_auth), terms::of_one_off(&builder, query));
        let (is_first, (engine, cluster)) = (options.is_first(), options.start(builder)?);
        graph.read_into(engine.handle()).unwrap_or_else(|error| cluster.abort(&format!("{error:#}")));
        engine.handle().end_input()?;
        if is_first {
            report_edgeless(engine.stats());
            return Ok(Some(SpreadGraph { engine, cluster }));
        }
        let _ = engine.handle().monitor().ended().recv();
        report_traffic(&cluster);
        Ok(None)
    }

    /// As [`Session::run`], but it ends with the inputs of all peers, or when any of them is stopped.
    pub(in crate::cli) fn run(
        self,
        mut session: Session,
        feed: impl FnOnce(&Arc<Ingestor>) -> Result<()> + Send + 'static,
    ) -> Result<()> {
        let Session { live, engine, server, role, links, .. } = &mut session;
        if live.access.tls_cert.is_some() {
            tracing::warn!("--tls-cert does not encrypt what peers send to each other");
        }
        let options = self.options(live.access.admission()?, terms::of_run(engine, &live.view, links.terms()));
        *role = if options.is_first() { Role::FirstPeer } else { Role::OtherPeer };
        if !options.is_first() && live.http.take().is_some() {
            tracing::info!("only peer 0 serves --http");
        }
        let (listens, joined) = (live.http.is_some() || !server.listen.is_empty(), Arc::new(OnceLock::new()));
        let start = |builder: EngineBuilder| {
            let (engine, cluster) = options.start(builder)?;
            joined.get_or_init(|| cluster);
            Ok(engine)
        };
        let cluster = Arc::clone(&joined);
        session.run_with(start, move |ingestor| {
            let fed = catch_unwind(AssertUnwindSafe(|| feed(ingestor)));
            let fed = fed.unwrap_or_else(|_| bail!("reading the input met a bug in equigraph"));
            match fed.and_then(|()| if listens { Ok(()) } else { Ok(ingestor.engine.end_input()?) }) {
                // It is no error of this input's that another peer was stopped.
                Err(error) if ingestor.engine.monitor().is_running() => cluster.wait().abort(&format!("{error:#}")),
                _ => Ok(()),
            }
        })?;
        joined.get().inspect(|cluster| report_traffic(cluster));
        Ok(())
    }
}

impl SpreadGraph {
    /// Lets the other peers go, and with an error if this is one.
    pub(in crate::cli) fn solve(mut self, query: &Query, control: &Control) -> Result<Outcome<Solution>> {
        let solved = self.engine.handle().solve_on_peers(query, control);
        let (_, outcome) = solved.unwrap_or_else(|error| self.cluster.abort(&error.to_string()));
        self.engine.stop()?;
        report_traffic(&self.cluster);
        Ok(outcome)
    }
}
