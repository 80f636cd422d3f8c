//! An engine's listeners: TCP and Unix sockets, and HTTP.
//!
//! One thread accepts connections and serves HTTP. Whatever blocks, from parsing to solving, runs
//! on other threads, so a full queue slows only the sender that met it.

mod access;
mod connections;
mod http;
mod ingest;
mod page;
mod socket;
pub(crate) mod tls;
mod transport;

use std::io;
use std::net::{SocketAddr, TcpListener, ToSocketAddrs};
use std::path::PathBuf;
use std::str::FromStr;
use std::sync::Arc;
use std::time::Duration;

use tokio::sync::oneshot;
use tokio::task::JoinSet;
use tokio_rustls::TlsAcceptor;

pub(crate) use access::AllowedHost;
pub(crate) use ingest::{IngestError, Ingestor, Notice, Tally};
pub(crate) use tls::TlsFiles;

use self::access::Access;
use self::connections::Connections;
use self::socket::Sockets;

/// How long one step of the writer may take before it counts as stuck: early news against false alarms.
const DEFAULT_STALL_LIMIT: Duration = Duration::from_secs(10);
/// When the server stops, how long requests that are at work have to reply, against a prompt exit.
const DRAIN_TIME: Duration = Duration::from_secs(1);
const DRAIN_POLL: Duration = Duration::from_millis(2);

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
    pub(crate) allowed_hosts: Vec<AllowedHost>,
    pub(crate) tls: Option<TlsFiles>,
    pub(crate) stall_limit: Option<Duration>,
    /// Refuse events, as a replay must.
    pub(crate) read_only: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum ServerError {
    #[error("cannot listen on {address}: {error}")]
    Bind { address: String, error: io::Error },
    #[error("{0} can be reached from other machines: give --token-file FILE, or --no-auth to let anyone in")]
    Exposed(SocketAddr),
    #[error(transparent)]
    Tls(#[from] tls::TlsError),
    #[error("cannot start the server: {0}")]
    Start(#[from] io::Error),
}

/// Bound addresses that nobody serves yet. Binding comes first, so that a port in use is refused
/// before a data directory is touched.
pub(crate) struct Listeners {
    http: Option<TcpListener>,
    sockets: Vec<socket::SocketListener>,
    tls: Option<TlsAcceptor>,
    options: ServerOptions,
}

/// Serves until dropped.
#[derive(Debug)]
pub(crate) struct Server {
    pub(crate) http: Option<SocketAddr>,
    pub(crate) listen: Vec<String>,
    /// Whether HTTP and TCP are encrypted.
    pub(crate) tls: bool,
    stop: Option<(oneshot::Sender<()>, std::thread::JoinHandle<()>)>,
}

impl Listeners {
    pub(crate) fn bind(mut options: ServerOptions) -> Result<Self, ServerError> {
        let tls = options.tls.take().map(TlsFiles::acceptor).transpose()?;
        let http = options.http.as_deref().map(|address| bind_tcp(address, &options)).transpose()?;
        let sockets = options.listen.iter().map(|endpoint| match endpoint {
            Endpoint::Tcp(address) => bind_tcp(address, &options).map(socket::SocketListener::Tcp),
            Endpoint::Unix(path) => socket::SocketListener::unix(path)
                .map_err(|error| ServerError::Bind { address: format!("unix://{}", path.display()), error }),
        });
        Ok(Self { http, sockets: sockets.collect::<Result<_, _>>()?, tls, options })
    }

    pub(crate) fn any(&self) -> bool {
        self.http.is_some() || !self.sockets.is_empty()
    }

    pub(crate) fn serve(self, ingestor: &Arc<Ingestor>) -> Result<Server, ServerError> {
        let http = self.http.as_ref().map(TcpListener::local_addr).transpose()?;
        let listen = self.sockets.iter().map(socket::SocketListener::address).collect::<io::Result<Vec<_>>>()?;
        let mut server = Server { http, listen, tls: self.tls.is_some(), stop: None };
        if !self.any() {
            return Ok(server);
        }
        let Self { http: http_listener, sockets: socket_listeners, tls, options } = self;
        let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
        let entered = runtime.enter();
        let loopback = http.is_some_and(|address| address.ip().is_loopback());
        let access = Arc::new(Access { token: options.token, loopback, allowed_hosts: options.allowed_hosts });
        let (mut accepting, open) = (JoinSet::new(), [http::CONNECTIONS, socket::CONNECTIONS].map(Connections::new));
        let [http_connections, connections] = open.clone();
        if let Some(listener) = http_listener {
            let stall_limit = options.stall_limit.unwrap_or(DEFAULT_STALL_LIMIT);
            let settings = http::Settings { read_only: options.read_only, stall_limit };
            let router = http::router(Arc::clone(ingestor), Arc::clone(&access), settings);
            let listener = tokio::net::TcpListener::from_std(listener)?;
            accepting.spawn(http::accept_all(listener, http_connections, tls.clone(), router));
        }
        let sockets = Arc::new(Sockets { connections, ingestor: Arc::clone(ingestor), access, tls });
        for listener in socket_listeners {
            accepting.spawn(Arc::clone(&sockets).accept_all(listener)?);
        }
        drop(entered);

        let (stop, stopped) = oneshot::channel();
        let thread = std::thread::Builder::new().name("server".to_owned()).spawn(move || {
            runtime.block_on(async {
                let _ = stopped.await;
                accepting.shutdown().await;
                let _ = tokio::time::timeout(DRAIN_TIME, drain(&open)).await;
            });
            runtime.shutdown_background();
        })?;
        server.stop = Some((stop, thread));
        Ok(server)
    }
}

/// Tells every connection to close, and waits until all have.
async fn drain(open: &[Arc<Connections>]) {
    open.iter().for_each(|connections| connections.close_all());
    while !open.iter().all(|connections| connections.is_empty()) {
        tokio::time::sleep(DRAIN_POLL).await;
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
