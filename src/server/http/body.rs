//! The bodies of requests and responses.

use std::time::Duration;

use axum::body::{Body, HttpBody};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;
use tokio::time::{Instant, timeout_at};

use super::error::ApiError;
use super::limits::{CLIENT_TIMEOUT, FREE_BODY_BYTES, MAX_BODY, MAX_QUERY_BODY, MIN_BODY_RATE};
use super::state::Lanes;
use super::work::Permit;
use crate::query::Query;

/// A response whose body is JSON already.
pub(super) fn json_text(text: impl Into<Body>) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text.into()).into_response()
}

/// A whole body, which counts against the memory for bodies until it is dropped.
#[derive(Default)]
pub(super) struct Received {
    bytes: Vec<u8>,
    shared: Option<Permit>,
    overflow: Option<Permit>,
}

impl Received {
    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Memory is claimed as bytes arrive, so a client that sends nothing holds nothing.
    async fn push(&mut self, chunk: &[u8], lanes: &Lanes) {
        if self.bytes.len() + chunk.len() > FREE_BODY_BYTES && self.overflow.is_none() {
            match (lanes.body_bytes.try_enter(chunk.len()), &mut self.shared) {
                (Some(more), Some(held)) => held.merge(more),
                (Some(first), None) => self.shared = Some(first),
                (None, _) => self.overflow = Some(lanes.overflow_bodies.enter().await),
            }
        }
        self.bytes.extend_from_slice(chunk);
    }
}

/// The whole body, so that one cut short or past the limit changes nothing.
async fn receive(
    lanes: &Lanes,
    body: Body,
    limit: usize,
    too_large: impl Fn() -> String,
) -> Result<Received, ApiError> {
    let too_large = || ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, too_large());
    if body.size_hint().lower() > limit as u64 {
        return Err(too_large());
    }
    let (mut received, mut chunks) = (Received::default(), body.into_data_stream());
    // Waiting for the client uses this up, and what it sends earns it back.
    let mut allowance = CLIENT_TIMEOUT;
    loop {
        let deadline = Instant::now() + allowance;
        let stalled = |_| ApiError::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving, or came too slowly");
        let Some(chunk) = timeout_at(deadline, chunks.next()).await.map_err(stalled)? else { return Ok(received) };
        let chunk = chunk.map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, error))?;
        if received.bytes.len() + chunk.len() > limit {
            return Err(too_large());
        }
        let earned = Duration::from_secs_f64(chunk.len() as f64 / MIN_BODY_RATE);
        allowance = CLIENT_TIMEOUT.min(deadline.saturating_duration_since(Instant::now()) + earned);
        received.push(&chunk, lanes).await;
    }
}

pub(super) async fn receive_input(lanes: &Lanes, body: Body) -> Result<Received, ApiError> {
    let too_large = || format!("a body may have {} MiB: send it in parts, or to a socket", MAX_BODY >> 20);
    receive(lanes, body, MAX_BODY, too_large).await
}

pub(super) async fn receive_query(lanes: &Lanes, body: Body) -> Result<Query, ApiError> {
    let body =
        receive(lanes, body, MAX_QUERY_BODY, || format!("a query may have {} MiB", MAX_QUERY_BODY >> 20)).await?;
    let query: Query = crate::json::parse_with_long_names(body.bytes())
        .map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, format!("cannot read the query: {error}")))?;
    query.validate()?;
    Ok(query)
}
