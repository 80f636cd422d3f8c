//! The bodies of requests and responses.

use std::sync::Arc;

use axum::body::{Body, HttpBody};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use futures_util::StreamExt;

use super::error::ApiError;
use super::state::{CLIENT_TIMEOUT, Service};
use crate::query::Query;

const MAX_BODY: usize = 64 << 20;

/// A response whose body is JSON already.
pub(super) fn json_text(text: String) -> Response {
    ([(header::CONTENT_TYPE, "application/json")], text).into_response()
}

/// The whole body, so that one cut short or past the limit changes nothing.
pub(super) async fn receive(service: &Service, body: Body) -> Result<(Vec<u8>, impl Send + use<>), ApiError> {
    let too_large =
        || ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, "a body may have 64 MiB: send it in parts, or to a socket");
    if body.size_hint().lower() > MAX_BODY as u64 {
        return Err(too_large());
    }
    let permit = Arc::clone(&service.uploads).acquire_owned().await;
    let (mut bytes, mut chunks) = (Vec::new(), body.into_data_stream());
    let stalled = |_| ApiError::new(StatusCode::REQUEST_TIMEOUT, "the body stopped arriving");
    while let Some(chunk) = tokio::time::timeout(CLIENT_TIMEOUT, chunks.next()).await.map_err(stalled)? {
        bytes.extend_from_slice(&chunk.map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, error))?);
        if bytes.len() > MAX_BODY {
            return Err(too_large());
        }
    }
    Ok((bytes, permit))
}

pub(super) async fn receive_query(service: &Service, body: Body) -> Result<Query, ApiError> {
    let (bytes, _permit) = receive(service, body).await?;
    let query: Query = serde_json::from_slice(&bytes)
        .map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, format!("cannot read the query: {error}")))?;
    query.validate()?;
    Ok(query)
}
