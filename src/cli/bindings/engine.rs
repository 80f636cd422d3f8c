//! The engine of `run`, with its listeners, inside another program.

use std::sync::Arc;

use parking_lot::Mutex;

use super::error::{Error, Result};
use super::input::{Input, feed};
use super::options::{Keywords, has_custom_utility, parse};
use super::updates::{Update, Updates};
use crate::cli::load::{InputArgs, OnError};
use crate::cli::run::RunArgs;
use crate::cli::session::{make_room_for_sockets, open_rejects};
use crate::engine::{self, EngineBuilder, EngineError, Handle, Stats};
use crate::json;
use crate::problem::Control;
use crate::query::Query;
use crate::server::{Ingestor, Listeners, Server, ServerOptions};
use crate::store::Graph;

/// In the order in which they stop.
struct Running {
    servers: Vec<Server>,
    engine: engine::Engine,
}

/// A running engine, for any number of threads.
pub struct Engine {
    running: Mutex<Option<Running>>,
    /// The graph at the close.
    last_graph: Mutex<Option<Arc<Graph>>>,
    ingestor: Arc<Ingestor>,
    keywords: Keywords,
    on_error: Option<OnError>,
    is_stored: bool,
}

impl Engine {
    /// Binds the listeners, and then recovers the data directory.
    pub fn start(keywords: Keywords) -> Result<Self> {
        let args: RunArgs = parse(&keywords)?;
        let builder = EngineBuilder { every: args.live.every, full: args.live.full, ..args.engine()? };
        let (is_stored, InputArgs { on_error, mut options, .. }) =
            (builder.data_dir.is_some(), args.graph.reading.clone());
        let rejects = args.live.rejects.as_deref().map(open_rejects).transpose()?;
        make_room_for_sockets(&args.listen, builder.data_dir.as_deref())?;
        let listeners = bind(args)?;

        let engine = builder.start()?;
        options.guard = engine.handle().jump_guard();
        let ingestor = Arc::new(Ingestor { engine: engine.handle().clone(), options, rejects });
        let running = Mutex::new(Some(Running { servers: vec![listeners.serve(&ingestor)?], engine }));
        Ok(Self { running, last_graph: Mutex::default(), ingestor, keywords, on_error, is_stored })
    }

    fn handle(&self) -> &Handle {
        &self.ingestor.engine
    }

    /// Serves the page and the HTTP API at this address, unless they are served already.
    pub fn serve(&self, address: &str) -> Result<()> {
        let mut keywords = self.keywords.clone();
        keywords.retain(|(name, _)| name != "http" && name != "listen");
        keywords.push(("http".to_owned(), address.into()));
        let mut running = self.running.lock();
        let servers = &mut running.as_mut().ok_or(EngineError::Stopped)?.servers;
        if servers.iter().all(|server| server.http.is_none()) {
            servers.push(bind(parse(&keywords)?)?.serve(&self.ingestor)?);
        }
        Ok(())
    }

    /// The address of the page, and those of the sockets.
    pub fn addresses(&self) -> (Option<String>, Vec<String>) {
        let running = self.running.lock();
        let servers = || running.iter().flat_map(|running| &running.servers);
        let url = |server: &Server| Some(format!("http{}://{}/", if server.tls { "s" } else { "" }, server.http?));
        (servers().find_map(url), servers().flat_map(|server| server.listen.clone()).collect())
    }

    /// Reads the inputs under the engine's options and then these, and returns as `sync` does. What came before an
    /// error is applied and stored too.
    pub fn send(&self, inputs: impl Iterator<Item = Input>, keywords: &Keywords, control: &Control) -> Result<u64> {
        let (on_error, own): (Keywords, Keywords) = keywords.iter().cloned().partition(|(name, _)| name == "on_error");
        let on_error = if on_error.is_empty() { self.on_error } else { parse::<InputArgs>(&on_error)?.on_error };
        let own = own.iter().filter_map(|(name, value)| Some((name.as_str(), value.to_str()?)));
        let fed = feed(&self.ingestor, &self.ingestor.options.with_parameters(own)?, on_error, inputs, control);
        let seq = self.handle().sync()?;
        fed.map(|()| seq)
    }

    /// Defines a view, replacing any of that name.
    pub fn define_view(&self, name: &str, query: Query) -> Result<()> {
        if self.is_stored && has_custom_utility(&query) {
            return Err(Error::Invalid("a data directory stores its views, and cannot hold a custom utility".into()));
        }
        Ok(self.handle().replace_view(name, query, None)?)
    }

    /// Drops a view, which ends its updates.
    pub fn remove_view(&self, name: &str) -> Result<()> {
        Ok(self.handle().remove_view(name)?)
    }

    /// The name of each view, and its query as JSON.
    pub fn views(&self) -> Vec<(String, String)> {
        self.handle().monitor().views().iter().map(|view| (view.name.clone(), json::line(&view.query))).collect()
    }

    /// The view's answer for all events sent so far.
    pub fn current(&self, name: &str, full: bool) -> Result<Update> {
        Update::new(&*self.handle().refresh_now(name, full)?)
    }

    /// The view's latest update, and all later ones.
    pub fn updates(&self, name: &str) -> Result<Updates> {
        if !self.is_running() {
            return Err(EngineError::Stopped.into());
        }
        let (view, updates) = (self.handle().monitor().view(name)?, Updates::new());
        view.subscribe(&updates.mailbox);
        Ok(updates)
    }

    /// The graph with all events sent so far, also after the close.
    pub fn graph(&self) -> Result<Arc<Graph>> {
        let last = self.last_graph.lock().clone();
        Ok(last.map_or_else(|| self.handle().graph(), Ok)?)
    }

    /// Whether edges have a direction.
    pub fn is_directed(&self) -> bool {
        self.handle().monitor().is_directed()
    }

    /// Whether it takes events.
    pub fn is_running(&self) -> bool {
        self.handle().monitor().is_running()
    }

    /// The counters.
    pub fn stats(&self) -> Stats {
        self.handle().monitor().stats()
    }

    /// Stops the views in mid-thought, so that a close waits for none.
    pub fn abandon_views(&self) {
        self.handle().monitor().abandon_views();
    }

    /// Stops listening, brings the views up to date, and seals the log. A second call waits for the first.
    pub fn close(&self) -> Result<()> {
        let mut last_graph = self.last_graph.lock();
        let Some(Running { servers, mut engine }) = self.running.lock().take() else { return Ok(()) };
        drop(servers);
        *last_graph = Some(engine.stop()?);
        Ok(())
    }
}

fn bind(RunArgs { live, listen, .. }: RunArgs) -> Result<Listeners> {
    let options = ServerOptions { http: live.http, stall_limit: live.stall_limit, listen, ..ServerOptions::default() };
    Ok(Listeners::bind(live.access.added_to(options)?)?)
}
