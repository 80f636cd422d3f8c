//! The HTTP routes. Each file holds the handlers of one; `state` has what they share.

mod body;
mod error;
mod events;
mod export;
mod guard;
mod history;
pub(super) mod listener;
mod metrics;
mod recorder;
mod schema;
mod solve;
mod state;
mod update_stream;
mod updates;
mod views;

use std::sync::Arc;

use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use axum::{Json, Router};
use serde_json::{Value, json};

use self::error::ApiError;
use self::state::{Service, Shared};
use super::access::Access;
use super::ingest::Ingestor;
use super::page;

pub(super) fn router(ingestor: Arc<Ingestor>, access: Arc<Access>, read_only: bool) -> Router {
    let service = Service::new(ingestor, read_only);
    Router::new()
        .route("/v1/events", post(events::post))
        .route("/v1/stats", get(async |service: Shared| Json(service.engine().monitor().stats())))
        .route("/v1/graph", get(export::graph))
        .route("/v1/schema", get(schema::describe))
        .route("/v1/views", get(views::list))
        .route("/v1/views/{name}", get(views::read).put(views::define).delete(views::remove))
        .route("/v1/solve", post(solve::solve))
        .route("/v1/updates", get(updates::stream))
        .route("/v1/history", get(history::recent))
        .route("/metrics", get(metrics::scrape))
        .route_layer(from_fn_with_state(Arc::clone(&access), guard::bearer))
        .route("/healthz", get(health))
        .with_state(Arc::new(service))
        .merge(page::routes())
        .fallback(async || ApiError::new(StatusCode::NOT_FOUND, "no such route"))
        .method_not_allowed_fallback(async || {
            ApiError::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method")
        })
        .layer(from_fn_with_state(access, guard::same_site))
}

async fn health(service: Shared) -> Result<Json<Value>, ApiError> {
    if !service.engine().monitor().is_running() {
        return Err(crate::EngineError::Stopped.into());
    }
    Ok(Json(json!({ "status": "ok" })))
}
