//! TCP and Unix sockets: a thread reads each connection, and another writes its replies.

use std::io::{self, BufRead, BufReader, Read, Write};
use std::net::{Shutdown, TcpListener, TcpStream};
use std::ops::ControlFlow;
use std::os::unix::fs::FileTypeExt;
use std::os::unix::net::{UnixListener, UnixStream};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use axum::serve::Listener;
use crossbeam_channel::{Receiver, Sender};
use serde_json::{Value, json};
use tokio::sync::Semaphore;

use super::access::Access;
use super::http::listener::MAX_CONNECTIONS;
use super::ingest::{Ingestor, Notice};
use crate::input::read_stream;
use crate::json;

/// Past this many unread replies the oldest go, so that a client that never reads is still served.
const MAX_UNREAD: usize = 100_000;
/// How long a client has to send its token, and to read its last replies.
const CLIENT_TIMEOUT: Duration = Duration::from_secs(10);
/// Room for the longest token, escaped.
const MAX_AUTH_LINE: u64 = 8192;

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

/// Accepts connections on the current runtime.
pub(super) fn serve(listeners: Vec<SocketListener>, ingestor: &Arc<Ingestor>, access: &Arc<Access>) -> io::Result<()> {
    let permits = Arc::new(Semaphore::new(MAX_CONNECTIONS));
    for listener in listeners {
        let (name, permits, ingestor) = (listener.address()?, Arc::clone(&permits), Arc::clone(ingestor));
        match listener {
            SocketListener::Tcp(listener) => {
                let (mut listener, access) = (tokio::net::TcpListener::from_std(listener)?, Arc::clone(access));
                tokio::spawn(async move {
                    loop {
                        let (stream, peer) = Listener::accept(&mut listener).await;
                        let stream = stream.into_std().and_then(|stream| stream.set_nodelay(true).map(|()| stream));
                        admit(stream, format!("tcp://{peer}"), &permits, &ingestor, Some(Arc::clone(&access)));
                    }
                });
            }
            SocketListener::Unix(listener, file) => {
                let mut listener = tokio::net::UnixListener::from_std(listener)?;
                tokio::spawn(async move {
                    let _removed_with_the_task = file;
                    loop {
                        // The file's permissions guard a Unix socket, not the token.
                        let (stream, _) = Listener::accept(&mut listener).await;
                        admit(stream.into_std(), name.clone(), &permits, &ingestor, None);
                    }
                });
            }
        }
    }
    Ok(())
}

/// What the two kinds of stream can both do, but have no common trait for.
trait Stream: Send + Sync + 'static {
    fn block(&self, read_timeout: Option<Duration>) -> io::Result<()>;
    fn close(&self);
}

macro_rules! streams {
    ($($stream:ty),*) => {$(
        impl Stream for $stream {
            fn block(&self, read_timeout: Option<Duration>) -> io::Result<()> {
                self.set_nonblocking(false)?;
                self.set_read_timeout(read_timeout)
            }

            fn close(&self) {
                let _ = self.shutdown(Shutdown::Both);
            }
        }
    )*};
}
streams!(TcpStream, UnixStream);

fn error_line(error: impl ToString) -> Value {
    json!({ "type": "error", "error": error.to_string() })
}

fn admit<S: Stream>(
    stream: io::Result<S>,
    name: String,
    permits: &Arc<Semaphore>,
    ingestor: &Arc<Ingestor>,
    access: Option<Arc<Access>>,
) where
    for<'a> &'a S: Read + Write,
{
    let Ok(stream) = stream else { return };
    let Ok(permit) = Arc::clone(permits).try_acquire_owned() else {
        let refusal = error_line(format!("the limit of {MAX_CONNECTIONS} connections is reached"));
        let _ = (&stream).write_all((json::line(&refusal) + "\n").as_bytes());
        return;
    };
    let ingestor = Arc::clone(ingestor);
    let spawned = std::thread::Builder::new().name("connection".to_owned()).spawn(move || {
        serve_connection(&stream, &name, &ingestor, access.as_deref());
        drop(permit);
    });
    if let Err(error) = spawned {
        tracing::warn!("cannot serve a connection: {error}");
    }
}

struct Replies {
    queue: Sender<Value>,
    oldest: Receiver<Value>,
}

impl Replies {
    fn send(&self, reply: Value) {
        if self.queue.len() >= MAX_UNREAD {
            let _ = self.oldest.try_recv();
        }
        let _ = self.queue.send(reply);
    }
}

fn serve_connection<S: Stream>(stream: &S, name: &str, ingestor: &Ingestor, access: Option<&Access>)
where
    for<'a> &'a S: Read + Write,
{
    let (queue, unsent) = crossbeam_channel::unbounded();
    let replies = Replies { queue, oldest: unsent.clone() };
    let (writing, written) = crossbeam_channel::bounded::<()>(0);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut out, _until_done) = (stream, writing);
            unsent.iter().try_for_each(|reply| out.write_all((json::line(&reply) + "\n").as_bytes()))
        });
        if let Err(error) = read_events(stream, name, ingestor, access, &replies) {
            tracing::debug!("{name}: {error}");
            replies.send(error_line(error));
        }
        drop(replies);
        let _ = written.recv_timeout(CLIENT_TIMEOUT);
        stream.close();
    });
}

fn read_events<S: Stream>(
    stream: &S,
    name: &str,
    ingestor: &Ingestor,
    access: Option<&Access>,
    replies: &Replies,
) -> Result<(), Box<dyn std::error::Error>>
where
    for<'a> &'a S: Read + Write,
{
    let mut bytes = BufReader::new(stream);
    let guard = access.filter(|access| access.token.is_some());
    if let Some(access) = guard {
        stream.block(Some(CLIENT_TIMEOUT))?;
        let mut line = Vec::new();
        let _ = bytes.by_ref().take(MAX_AUTH_LINE).read_until(b'\n', &mut line);
        let auth: Value = serde_json::from_slice(&line).unwrap_or_default();
        if auth["op"] != "auth" || !access.accepts(auth["token"].as_str()) {
            return Err(r#"the first line must be {"op":"auth","token":"..."} with this engine's token"#.into());
        }
    }
    stream.block(None)?;
    // Any web page can make a browser post to a local port; its body must not become events.
    if ["GET /", "POST /", "PUT /", "HEAD /", "OPTIONS /"]
        .iter()
        .any(|start| bytes.fill_buf().is_ok_and(|first| first.starts_with(start.as_bytes())))
    {
        return Err("this socket takes events, not HTTP: use the address of --http".into());
    }
    let lines_before = u64::from(guard.is_some());
    let notify = |notice| {
        replies.send(match notice {
            Notice::Synced(seq) => json!({ "type": "synced", "seq": seq }),
            Notice::Rejected(bad) => json!({ "type": "rejected", "line": bad.line + lines_before, "error": bad.cause }),
        });
        ControlFlow::Continue(())
    };
    Ok(ingestor.take(|sink| read_stream(name, bytes, &ingestor.options, sink), &mut 0, notify)?)
}
