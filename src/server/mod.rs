//! An engine's listeners: TCP and Unix sockets, and HTTP.
//!
//! One thread accepts connections and serves HTTP. Whatever blocks, from parsing to solving, runs
//! on other threads, so a full queue slows only the sender that met it.

mod access;
mod http;
mod ingest;
pub(crate) mod page;
mod socket;

use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;

use tokio::sync::oneshot;

pub(crate) use ingest::{Ingestor, Notice};

use self::access::Access;
use self::http::listener;

/// Where a socket listens.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) enum Endpoint {
    Tcp(String),
    Unix(PathBuf),
}

impl FromStr for Endpoint {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once("://") {
            Some(("tcp", address)) => Ok(Self::Tcp(address.to_owned())),
            Some(("unix", path)) if !path.is_empty() => Ok(Self::Unix(path.into())),
            _ => Err("expected tcp://HOST:PORT or unix://PATH"),
        }
    }
}

#[derive(Debug, Default)]
pub(crate) struct ServerOptions {
    pub(crate) http: Option<String>,
    pub(crate) listen: Vec<Endpoint>,
    pub(crate) token: Option<String>,
    /// Listening beyond loopback without a token is meant.
    pub(crate) no_auth: bool,
    /// Refuse events, as a replay must.
    pub(crate) read_only: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ServerError {
    #[error("cannot listen on {address}: {error}")]
    Bind { address: String, error: io::Error },
    #[error("{0} can be reached from other machines: give --token-file FILE, or --no-auth to let anyone in")]
    Exposed(SocketAddr),
    #[error("cannot start the server: {0}")]
    Start(#[from] io::Error),
}

/// Bound addresses that nobody serves yet. Binding comes first, so that a port in use is refused
/// before a data directory is touched.
#[derive(Debug)]
pub(crate) struct Listeners {
    http: Option<TcpListener>,
    sockets: Vec<socket::SocketListener>,
    options: ServerOptions,
}

/// Serves until dropped.
#[derive(Debug)]
pub(crate) struct Server {
    pub(crate) http: Option<SocketAddr>,
    pub(crate) listen: Vec<String>,
    stop: Option<(oneshot::Sender<()>, std::thread::JoinHandle<()>)>,
}

impl Listeners {
    pub(crate) fn bind(options: ServerOptions) -> Result<Self, ServerError> {
        let http = options.http.as_deref().map(|address| bind_tcp(address, &options)).transpose()?;
        let sockets = options.listen.iter().map(|endpoint| match endpoint {
            Endpoint::Tcp(address) => bind_tcp(address, &options).map(socket::SocketListener::Tcp),
            Endpoint::Unix(path) => socket::SocketListener::unix(path)
                .map_err(|error| ServerError::Bind { address: format!("unix://{}", path.display()), error }),
        });
        Ok(Self { http, sockets: sockets.collect::<Result<_, _>>()?, options })
    }

    pub(crate) fn any(&self) -> bool {
        self.http.is_some() || !self.sockets.is_empty()
    }

    pub(crate) fn serve(self, ingestor: &Arc<Ingestor>) -> Result<Server, ServerError> {
        let http = self.http.as_ref().map(TcpListener::local_addr).transpose()?;
        let listen = self.sockets.iter().map(socket::SocketListener::address).collect::<io::Result<Vec<_>>>()?;
        if !self.any() {
            return Ok(Server { http, listen, stop: None });
        }
        let runtime = tokio::runtime::Builder::new_current_thread()
            .enable_all()
            .max_blocking_threads(2 * listener::MAX_CONNECTIONS)
            .build()?;
        let entered = runtime.enter();
        let loopback = http.is_some_and(|address| address.ip().is_loopback());
        let access = Arc::new(Access { token: self.options.token, loopback });
        if let Some(listener) = self.http {
            let router = http::router(Arc::clone(ingestor), Arc::clone(&access), self.options.read_only);
            runtime.spawn(axum::serve(listener::LimitedListener::new(listener)?, router).into_future());
        }
        socket::serve(self.sockets, ingestor, &access)?;
        drop(entered);
        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("server".to_owned()).spawn(move || {
            let _ = runtime.block_on(stopped);
            runtime.shutdown_background();
        })?;
        Ok(Server { http, listen, stop: Some((stop, thread)) })
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        if let Some((stop, thread)) = self.stop.take() {
            drop(stop);
            let _ = thread.join();
        }
    }
}

/// `7878` and `:7878` mean that port on loopback.
pub(crate) fn with_default_host(address: &str) -> String {
    match address.trim_start_matches(':').parse::<u16>() {
        Ok(port) if !address.starts_with("::") => format!("127.0.0.1:{port}"),
        _ => address.to_owned(),
    }
}

fn bind_tcp(address: &str, options: &ServerOptions) -> Result<TcpListener, ServerError> {
    let failed = |error| ServerError::Bind { address: address.to_owned(), error };
    let candidates: Vec<SocketAddr> = with_default_host(address).to_socket_addrs().map_err(failed)?.collect();
    let guarded = options.token.is_some() || options.no_auth;
    if let Some(&exposed) = candidates.iter().find(|candidate| !guarded && !candidate.ip().is_loopback()) {
        return Err(ServerError::Exposed(exposed));
    }
    let listener = TcpListener::bind(candidates.as_slice()).map_err(failed)?;
    listener.set_nonblocking(true).map_err(failed)?;
    Ok(listener)
}
