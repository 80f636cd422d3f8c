//! Listening for events on TCP and Unix sockets.

mod connection;
mod replies;

use std::io;
use std::net::TcpListener;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use futures_util::future::BoxFuture;
use tokio_rustls::TlsAcceptor;

use self::replies::error_line;
use super::access::Access;
use super::connections::{Connections, Limit};
use super::ingest::Ingestor;
use super::transport::{self, Stream};

/// For all sockets together. Each connection that has sent something has a thread.
pub(super) const CONNECTIONS: Limit = Limit {
    connections: 256,
    // Time for a new client to begin, against how long those that never do keep others out.
    idle_silence: Duration::from_secs(1),
    // A quiet feed keeps its connection unless the place is needed and it has been quiet this long.
    waiting_silence: Duration::from_secs(60),
};

#[derive(Debug)]
pub(super) enum SocketListener {
    Tcp(TcpListener),
    Unix(UnixListener, SocketFile),
}

/// Removes the socket's file when dropped.
#[derive(Debug)]
pub(super) struct SocketFile(PathBuf);

impl Drop for SocketFile {
    fn drop(&mut self) {
        let _ = std::fs::remove_file(&self.0);
    }
}

impl SocketListener {
    pub(super) fn unix(path: &Path) -> io::Result<Self> {
        // A killed engine leaves its socket behind. Anything else at that path is not ours to remove.
        let is_socket = path.symlink_metadata().is_ok_and(|metadata| metadata.file_type().is_socket());
        if !is_socket && path.exists() {
            return Err(io::Error::other("a file that is no socket is in the way"));
        }
        if is_socket && UnixStream::connect(path).is_err_and(|error| error.kind() == io::ErrorKind::ConnectionRefused) {
            std::fs::remove_file(path)?;
        }
        let listener = UnixListener::bind(path)?;
        listener.set_nonblocking(true)?;
        Ok(Self::Unix(listener, SocketFile(path.to_owned())))
    }

    pub(super) fn address(&self) -> io::Result<String> {
        Ok(match self {
            Self::Tcp(listener) => format!("tcp://{}", listener.local_addr()?),
            Self::Unix(_, file) => format!("unix://{}", file.0.display()),
        })
    }
}

/// What the listeners of all sockets share.
pub(super) struct Sockets {
    pub(super) connections: Arc<Connections>,
    pub(super) ingestor: Arc<Ingestor>,
    pub(super) access: Arc<Access>,
    pub(super) tls: Option<TlsAcceptor>,
}

impl Sockets {
    /// Accepts the listener's connections for as long as the future is polled.
    pub(super) fn accept_all(self: Arc<Self>, listener: SocketListener) -> io::Result<BoxFuture<'static, ()>> {
        let name = listener.address()?;
        Ok(match listener {
            SocketListener::Tcp(listener) => Box::pin(self.accept_tcp(tokio::net::TcpListener::from_std(listener)?)),
            SocketListener::Unix(listener, file) => {
                Box::pin(self.accept_unix(tokio::net::UnixListener::from_std(listener)?, name, file))
            }
        })
    }

    async fn accept_tcp(self: Arc<Self>, listener: tokio::net::TcpListener) {
        loop {
            let (stream, peer) = transport::accept(&self.connections, || listener.accept()).await;
            let Some(connection) = self.connections.admit() else {
                // A handshake would take the place that there is not.
                if self.tls.is_none() {
                    refuse(stream.into_std());
                }
                continue;
            };
            let (tls, access) = (self.tls.clone(), Some(Arc::clone(&self.access)));
            let stream =
                async move { transport::establish(stream, tls.as_ref(), &error_line("this socket uses TLS")).await };
            tokio::spawn(connection::serve(
                stream,
                connection,
                format!("tcp://{peer}"),
                Arc::clone(&self.ingestor),
                access,
            ));
        }
    }

    async fn accept_unix(self: Arc<Self>, listener: tokio::net::UnixListener, name: String, _file: SocketFile) {
        loop {
            let (stream, _) = transport::accept(&self.connections, || listener.accept()).await;
            let Some(connection) = self.connections.admit() else {
                refuse(stream.into_std());
                continue;
            };
            // The file's permissions guard a Unix socket, not the token.
            let stream = async { Ok(Box::new(stream) as Box<dyn Stream>) };
            tokio::spawn(connection::serve(stream, connection, name.clone(), Arc::clone(&self.ingestor), None));
        }
    }
}

fn refuse(stream: io::Result<impl io::Write>) {
    let refusal = error_line(format!("the limit of {} connections is reached", CONNECTIONS.connections));
    let _ = stream.and_then(|mut stream| stream.write_all(refusal.as_bytes()));
}
