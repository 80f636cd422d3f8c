//! What HTTP and the event sockets do alike with a stream: accepting, encrypting and closing it.

use std::io;
use std::time::Duration;

use tokio::io::{AsyncRead, AsyncWrite, AsyncWriteExt};
use tokio::net::TcpStream;
use tokio::time::timeout;
use tokio_rustls::TlsAcceptor;

use super::connections::Connections;

/// The pause before a connection that could not be taken is tried again: delay against spinning.
pub(super) const ACCEPT_RETRY: Duration = Duration::from_millis(20);
/// How long a client that is still sending has to notice its last reply, against how long it keeps its place.
const LINGER: Duration = Duration::from_secs(2);
/// The first byte of every TLS connection.
const TLS_HANDSHAKE: u8 = 0x16;

pub(super) trait Stream: AsyncRead + AsyncWrite + Send + Unpin {}

impl<S: AsyncRead + AsyncWrite + Send + Unpin> Stream for S {}

/// The next connection. If accepting fails for want of file descriptors, a silent one makes room.
pub(super) async fn accept<T, F>(connections: &Connections, next: impl Fn() -> F) -> T
where
    F: Future<Output = io::Result<T>>,
{
    // The connections accepted so far get their turn first, so that a burst is not taken for idle.
    tokio::task::yield_now().await;
    loop {
        match next().await {
            Ok(accepted) => return accepted,
            Err(error) if error.kind() == io::ErrorKind::ConnectionAborted => {}
            Err(error) => {
                tracing::debug!("cannot accept a connection: {error}");
                connections.evict();
                tokio::time::sleep(ACCEPT_RETRY).await;
            }
        }
    }
}

/// Does the TLS handshake, if there is to be one. A client that sends plain text is told `refusal`.
pub(super) async fn establish(
    mut stream: TcpStream,
    tls: Option<&TlsAcceptor>,
    refusal: &str,
) -> io::Result<Box<dyn Stream>> {
    stream.set_nodelay(true)?;
    let Some(tls) = tls else { return Ok(Box::new(stream)) };
    let mut first = [0];
    if stream.peek(&mut first).await? == 1 && first != [TLS_HANDSHAKE] {
        stream.write_all(refusal.as_bytes()).await?;
        close(&mut stream).await;
        return Err(io::Error::other("the client does not use TLS"));
    }
    Ok(Box::new(tls.accept(stream).await?))
}

/// Closing a socket with unread input resets it, and the client may lose its last reply. So this reads on for a moment.
pub(super) async fn close(stream: &mut impl Stream) {
    let drain = async {
        stream.shutdown().await?;
        tokio::io::copy(stream, &mut tokio::io::sink()).await
    };
    let _ = timeout(LINGER, drain).await;
}
