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
mod neighborhood;
mod openapi;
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
use axum::routing::{MethodRouter, get, post};
use axum::{Json, Router};

pub(super) use self::connection::accept_all;
use self::error::ApiError;
pub(super) use self::limits::CONNECTIONS;
pub(super) use self::state::Settings;
use self::state::{Service, Shared};
use super::access::Access;
use super::ingest::Ingestor;
use super::page;

/// The routes that a token guards.
fn guarded_routes(wants_token: bool) -> Vec<(&'static str, MethodRouter<Arc<Service>>)> {
    vec![
        ("/v1/events", post(events::post_events)),
        ("/v1/nodes", post(events::post_nodes)),
        ("/v1/events/preview", post(events::preview_events)),
        ("/v1/nodes/preview", post(events::preview_nodes)),
        ("/v1/stats", get(async |service: Shared| Json(service.engine().monitor().status()))),
        ("/v1/graph", get(export::graph)),
        ("/v1/neighborhood", get(neighborhood::around)),
        ("/v1/schema", get(schema::describe)),
        ("/v1/views", get(views::list)),
        ("/v1/views/{name}", get(views::read).put(views::define).delete(views::remove)),
        ("/v1/solve", post(solve::solve)),
        ("/v1/updates", get(updates::stream)),
        ("/v1/history", get(history::recent)),
        ("/v1/openapi.json", get(async move || Json(openapi::document(wants_token)))),
        ("/metrics", get(metrics::scrape)),
    ]
}

pub(super) fn router(ingestor: Arc<Ingestor>, access: Arc<Access>, settings: Settings) -> Router {
    let service = Service::new(ingestor, settings);
    guarded_routes(access.token.is_some())
        .into_iter()
        .fold(Router::new(), |router, (path, handlers)| router.route(path, handlers))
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

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn the_openapi_document_has_every_route_and_every_schema_that_it_names() {
        let document = openapi::document(false);
        let documented: BTreeSet<&str> = document["paths"].as_object().unwrap().keys().map(String::as_str).collect();
        assert_eq!(
            documented,
            guarded_routes(false).into_iter().map(|(path, _)| path).chain(["/", "/healthz"]).collect()
        );
        for reference in document.to_string().split(r##""$ref":"#"##).skip(1) {
            let pointer = reference.split('"').next().unwrap();
            assert!(document.pointer(pointer).is_some(), "{pointer}");
        }
    }
}
