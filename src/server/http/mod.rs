//! The HTTP routes. Each file holds the handlers of one; `state` has what they share.

mod body;
mod connection;
mod error;
mod events;
mod export;
mod guard;
mod health;
mod history;
mod limits;
mod metrics;
mod recorder;
mod schema;
mod solve;
mod state;
mod update_stream;
mod updates;
mod views;
mod work;

use std::sync::Arc;

use axum::http::StatusCode;
use axum::middleware::from_fn_with_state;
use axum::routing::{get, post};
use axum::{Json, Router};

pub(super) use self::connection::accept_all;
use self::error::ApiError;
pub(super) use self::limits::CONNECTIONS;
pub(super) use self::state::Settings;
use self::state::{Service, Shared};
use super::access::Access;
use super::ingest::Ingestor;
use super::page;

pub(super) fn router(ingestor: Arc<Ingestor>, access: Arc<Access>, settings: Settings) -> Router {
    let service = Service::new(ingestor, settings);
    Router::new()
        .route("/v1/events", post(events::post_events))
        .route("/v1/nodes", post(events::post_nodes))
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
        .route("/healthz", get(health::check))
        .with_state(Arc::new(service))
        .merge(page::routes())
        .fallback(async || ApiError::new(StatusCode::NOT_FOUND, "no such route"))
        .method_not_allowed_fallback(async || {
            ApiError::new(StatusCode::METHOD_NOT_ALLOWED, "this route takes another method")
        })
        .layer(from_fn_with_state(access, guard::same_site))
}
