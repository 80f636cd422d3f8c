//! Accepting HTTP connections, and closing those whose clients have gone silent.

use std::convert::Infallible;
use std::io;
use std::pin::{Pin, pin};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::task::{Context, Poll};
use std::time::Duration;

use axum::Router;
use axum::body::{Body, Bytes, HttpBody};
use hyper::body::{Frame, SizeHint};
use hyper::server::conn::http1;
use hyper::service::{Service, service_fn};
use hyper_util::rt::TokioIo;
use hyper_util::service::TowerToHyperService;
use tokio::io::{AsyncRead, AsyncWrite, ReadBuf};
use tokio::net::{TcpListener, TcpStream};
use tokio_rustls::TlsAcceptor;

use super::limits::{CLIENT_TIMEOUT, IDLE_TIMEOUT};
use super::work::CONNECTION;
use crate::server::connections::{Admitted, Connection, Connections, Phase};
use crate::server::transport::{self, ACCEPT_RETRY, Stream};

/// The time between looks at whether a connection has timed out: precision against waking an idle engine.
const TIMEOUT_CHECK: Duration = Duration::from_secs(5);
/// What is buffered for a connection each way, which also bounds a request's head: throughput against memory.
const BUFFER_BYTES: usize = 128 << 10;
const NOT_TLS: &str = "HTTP/1.1 400 Bad Request\r\nContent-Type: application/json\r\nConnection: close\r\n\r\n\
    {\"error\":\"this engine uses TLS: write https:// for http://\"}";

pub(in crate::server) async fn accept_all(
    listener: TcpListener,
    connections: Arc<Connections>,
    tls: Option<TlsAcceptor>,
    router: Router,
) {
    loop {
        let (stream, _) = transport::accept(&connections, || listener.accept()).await;
        // Fewer requests can be at work than there are connections, so one soon gives way.
        let connection = loop {
            match connections.admit() {
                Some(connection) => break connection,
                None => tokio::time::sleep(ACCEPT_RETRY).await,
            }
        };
        tokio::spawn(CONNECTION.scope(Arc::clone(&connection), serve(stream, connection, tls.clone(), router.clone())));
    }
}

async fn serve(stream: TcpStream, connection: Admitted, tls: Option<TlsAcceptor>, router: Router) {
    let write_blocked = AtomicBool::new(false);
    let mut timed_out = pin!(time_out(&connection, &write_blocked));
    let stream = tokio::select! {
        stream = transport::establish(stream, tls.as_ref(), NOT_TLS) => stream,
        _ = connection.closing() => return,
        () = &mut timed_out => return,
    };
    let Ok(stream) = stream.inspect_err(|error| tracing::debug!("an HTTP connection failed: {error}")) else { return };
    let mut stream = MonitoredStream { stream, connection: &connection, write_blocked: &write_blocked };

    let router = TowerToHyperService::new(router);
    let service = service_fn(|request| {
        let (in_flight, response) = (InFlight::begin(&connection), router.call(request));
        async move { Ok::<_, Infallible>(response.await?.map(|body| ResponseBody { body, _in_flight: in_flight })) }
    });
    let mut settings = http1::Builder::new();
    settings.max_buf_size(BUFFER_BYTES).header_read_timeout(None);
    {
        let mut requests = pin!(settings.serve_connection(TokioIo::new(&mut stream), service));
        tokio::select! {
            _ = &mut requests => {}
            () = &mut timed_out => return,
            _ = connection.closing() => {
                // Work that has begun still gets to send its reply.
                if connection.state().0 == Phase::Working {
                    requests.as_mut().graceful_shutdown();
                    tokio::select! { _ = requests => {}, () = timed_out => {} }
                }
                return;
            }
        }
    }
    tokio::select! { () = transport::close(&mut stream) => {}, _ = connection.closing() => {} }
}

/// Resolves once the client has for too long sent no request, or read nothing of a reply.
async fn time_out(connection: &Connection, write_blocked: &AtomicBool) {
    loop {
        tokio::time::sleep(TIMEOUT_CHECK).await;
        let (phase, active) = connection.state();
        let is_unread = write_blocked.load(Ordering::Relaxed) && active.elapsed() >= CLIENT_TIMEOUT;
        if is_unread || phase == Phase::Idle && active.elapsed() >= IDLE_TIMEOUT {
            return;
        }
    }
}

/// Keeps the connection from counting as idle, from a request's head to the end of its response.
struct InFlight(Arc<Connection>);

impl InFlight {
    fn begin(connection: &Arc<Connection>) -> Self {
        connection.enter(Phase::Waiting);
        Self(Arc::clone(connection))
    }
}

impl Drop for InFlight {
    fn drop(&mut self) {
        self.0.enter(Phase::Idle);
    }
}

struct ResponseBody {
    body: Body,
    _in_flight: InFlight,
}

impl HttpBody for ResponseBody {
    type Data = Bytes;
    type Error = axum::Error;

    fn poll_frame(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
    ) -> Poll<Option<Result<Frame<Bytes>, axum::Error>>> {
        Pin::new(&mut self.body).poll_frame(context)
    }

    fn is_end_stream(&self) -> bool {
        self.body.is_end_stream()
    }

    fn size_hint(&self) -> SizeHint {
        self.body.size_hint()
    }
}

/// Notes when bytes pass, and whether the client is holding a write up.
struct MonitoredStream<'a> {
    stream: Box<dyn Stream>,
    connection: &'a Connection,
    write_blocked: &'a AtomicBool,
}

impl MonitoredStream<'_> {
    fn note_write<T>(&self, written: Poll<T>) -> Poll<T> {
        self.write_blocked.store(written.is_pending(), Ordering::Relaxed);
        if written.is_ready() {
            self.connection.note_activity();
        }
        written
    }
}

impl AsyncRead for MonitoredStream<'_> {
    fn poll_read(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        buffer: &mut ReadBuf<'_>,
    ) -> Poll<io::Result<()>> {
        let read = Pin::new(&mut self.stream).poll_read(context, buffer);
        // A head that arrives a byte at a time must not keep its connection for ever.
        if read.is_ready() && self.connection.state().0 != Phase::Idle {
            self.connection.note_activity();
        }
        read
    }
}

impl AsyncWrite for MonitoredStream<'_> {
    fn poll_write(mut self: Pin<&mut Self>, context: &mut Context<'_>, bytes: &[u8]) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write(context, bytes);
        self.note_write(written)
    }

    fn poll_write_vectored(
        mut self: Pin<&mut Self>,
        context: &mut Context<'_>,
        parts: &[io::IoSlice<'_>],
    ) -> Poll<io::Result<usize>> {
        let written = Pin::new(&mut self.stream).poll_write_vectored(context, parts);
        self.note_write(written)
    }

    fn is_write_vectored(&self) -> bool {
        self.stream.is_write_vectored()
    }

    fn poll_flush(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        let flushed = Pin::new(&mut self.stream).poll_flush(context);
        self.write_blocked.store(flushed.is_pending(), Ordering::Relaxed);
        flushed
    }

    fn poll_shutdown(mut self: Pin<&mut Self>, context: &mut Context<'_>) -> Poll<io::Result<()>> {
        Pin::new(&mut self.stream).poll_shutdown(context)
    }
}
