//! One connection to an event socket: a thread reads its events, and a task writes its replies.

use std::io::{self, Read};
use std::ops::ControlFlow;
use std::pin::pin;
use std::sync::Arc;
use std::time::Duration;

use serde_json::{Value, json};
use tokio::io::{AsyncBufReadExt, AsyncReadExt, BufReader, ReadHalf};
use tokio::sync::oneshot;
use tokio::time::timeout;

use super::replies::{Replies, error_line, line};
use crate::input::read_stream;
use crate::server::access::Access;
use crate::server::connections::{Admitted, Connection, Phase};
use crate::server::ingest::{Ingestor, Notice, Tally};
use crate::server::transport::{self, Stream};

/// How long a client has for the TLS handshake, to send its token, and to read its last replies.
const CLIENT_TIMEOUT: Duration = Duration::from_secs(10);
/// Room for the longest token, escaped.
const MAX_AUTH_LINE: u64 = 8192;
const HTTP_STARTS: [&str; 5] = ["GET /", "POST /", "PUT /", "HEAD /", "OPTIONS /"];

type Incoming = BufReader<ReadHalf<Box<dyn Stream>>>;

pub(super) async fn serve(
    stream: impl Future<Output = io::Result<Box<dyn Stream>>>,
    connection: Admitted,
    name: String,
    ingestor: Arc<Ingestor>,
    access: Option<Arc<Access>>,
) {
    let stream = tokio::select! {
        stream = timeout(CLIENT_TIMEOUT, stream) => stream.unwrap_or_else(|elapsed| Err(elapsed.into())),
        _ = connection.closing() => return,
    };
    let Ok(stream) = stream.inspect_err(|error| tracing::debug!("{name}: {error}")) else { return };
    let ((incoming, mut outgoing), replies) = (tokio::io::split(stream), Arc::new(Replies::default()));

    let reading = async {
        let mut incoming = BufReader::new(incoming);
        let opened = tokio::select! {
            opened = open(&mut incoming, access.as_deref()) => opened,
            reason = connection.closing() => Err(reason.to_string()),
        };
        match opened {
            Ok(lines_before) => {
                let (runtime, connection) = (tokio::runtime::Handle::current(), Arc::clone(&connection));
                let input = BlockingInput { incoming, connection, runtime };
                read_on_thread(input, name, lines_before, ingestor, Arc::clone(&replies)).await
            }
            Err(error) => {
                tracing::debug!("{name}: {error}");
                replies.send(error_line(error));
                Some(incoming)
            }
        }
    };
    let incoming = {
        let (mut reading, mut writing) = (pin!(reading), pin!(replies.write_to(&mut outgoing)));
        tokio::select! {
            incoming = &mut reading => {
                replies.finish();
                let _ = timeout(CLIENT_TIMEOUT, writing).await;
                incoming
            }
            // A client that can be sent nothing more is still heard out.
            _ = &mut writing => reading.await,
        }
    };
    if let Some(mut stream) = incoming.map(|incoming| incoming.into_inner().unsplit(outgoing)) {
        tokio::select! { biased; () = transport::close(&mut stream) => {}, _ = connection.closing() => {} }
    }
}

/// Checks the token and waits for the first bytes of input. Returns how many lines came before those.
async fn open(incoming: &mut Incoming, access: Option<&Access>) -> Result<u64, String> {
    let guard = access.filter(|access| access.token.is_some());
    if let Some(access) = guard {
        let mut line = Vec::new();
        let _ = timeout(CLIENT_TIMEOUT, (&mut *incoming).take(MAX_AUTH_LINE).read_until(b'\n', &mut line)).await;
        let auth: Value = serde_json::from_slice(&line).unwrap_or_default();
        if auth["op"] != "auth" || !access.accepts(auth["token"].as_str()) {
            return Err(r#"the first line must be {"op":"auth","token":"..."} with this engine's token"#.to_owned());
        }
    }
    let first = incoming.fill_buf().await.map_err(|error| error.to_string())?;
    // Any web page can make a browser post to a local port; its body must not become events.
    if HTTP_STARTS.iter().any(|start| first.starts_with(start.as_bytes())) {
        return Err("this socket takes events, not HTTP: use the address of --http".to_owned());
    }
    if matches!(first, [0x16, 0x03, ..]) {
        return Err("this socket does not use TLS".to_owned());
    }
    Ok(guard.is_some().into())
}

/// Passes the input to the engine, and gives the stream back at its end.
async fn read_on_thread(
    mut input: BlockingInput,
    name: String,
    lines_before: u64,
    ingestor: Arc<Ingestor>,
    replies: Arc<Replies>,
) -> Option<Incoming> {
    let (sender, ended) = oneshot::channel();
    input.connection.enter(Phase::Working);
    let read = move || {
        let notify = |notice| {
            replies.send(line(&match notice {
                Notice::Synced { seq, late: 0 } => json!({ "type": "synced", "seq": seq }),
                Notice::Synced { seq, late } => json!({ "type": "synced", "seq": seq, "late": late }),
                Notice::Rejected(bad) => {
                    json!({ "type": "rejected", "line": bad.line + lines_before, "error": bad.cause })
                }
            }));
            ControlFlow::Continue(())
        };
        let options = ingestor.read_options();
        if let Err(error) =
            ingestor.take(|sink| read_stream(&name, &mut input, &options, sink), &mut Tally::default(), notify)
        {
            tracing::debug!("{name}: {error}");
            replies.send(error_line(error));
        }
        let _ = sender.send(input.incoming);
    };
    if let Err(error) = std::thread::Builder::new().name("connection".to_owned()).spawn(read) {
        tracing::warn!("cannot serve a connection: {error}");
    }
    ended.await.ok()
}

/// The connection as a reader that blocks. Being closed is an error, so that half a line is not taken for a whole one.
struct BlockingInput {
    incoming: Incoming,
    connection: Arc<Connection>,
    runtime: tokio::runtime::Handle,
}

impl Read for BlockingInput {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        self.connection.enter(Phase::Waiting);
        let read = self.runtime.block_on(async {
            tokio::select! {
                biased;
                reason = self.connection.closing() => Err(io::Error::other(reason)),
                read = self.incoming.read(buffer) => read,
            }
        });
        self.connection.enter(Phase::Working);
        read
    }
}
