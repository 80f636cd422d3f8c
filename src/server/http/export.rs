//! `GET /v1/graph`.

use std::io::{self, BufWriter, Write};
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::State;
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use tokio::sync::mpsc;

use super::error::{ApiError, blocking};
use super::state::{CLIENT_TIMEOUT, MAX_TRANSFERS, Shared};
use crate::input::write_graph;

/// The size of a chunk, and how many may wait for the client: throughput against memory.
const CHUNK_BYTES: usize = 1 << 16;
const QUEUED_CHUNKS: usize = 4;

/// Carries an export from the thread that writes it to the response.
struct Chunks(mpsc::Sender<Bytes>);

impl Write for Chunks {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let sent = tokio::runtime::Handle::current()
            .block_on(self.0.send_timeout(Bytes::copy_from_slice(bytes), CLIENT_TIMEOUT));
        sent.map(|()| bytes.len()).map_err(|_| io::ErrorKind::BrokenPipe.into())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

pub(super) async fn graph(State(service): Shared) -> Result<Response, ApiError> {
    let busy =
        |_| ApiError::new(StatusCode::TOO_MANY_REQUESTS, format!("{MAX_TRANSFERS} exports are under way already"));
    let permit = Arc::clone(&service.exports).try_acquire_owned().map_err(busy)?;
    let graph = blocking(move || Ok(service.engine().graph()?)).await?;
    let (sender, mut chunks) = mpsc::channel(QUEUED_CHUNKS);
    let writer = tokio::task::spawn_blocking(move || {
        let (mut out, _permit) = (BufWriter::with_capacity(CHUNK_BYTES, Chunks(sender)), permit);
        write_graph(&graph, &mut out).and_then(|()| out.flush())
    });
    // An export that broke off must end in an error, or it would pass for a smaller graph.
    let ending = futures_util::stream::once(async { writer.await?.map(|()| Bytes::new()) });
    let body = futures_util::stream::poll_fn(move |context| chunks.poll_recv(context)).map(Ok).chain(ending);
    Ok(([(header::CONTENT_TYPE, "application/x-ndjson")], Body::from_stream(body)).into_response())
}
