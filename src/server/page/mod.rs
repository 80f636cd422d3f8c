//! The monitoring page: `live/` talks to the engine, and has the reports' scripts draw its answers.
//!
//! The files are plain ES modules, served as they are written.

use axum::Router;
use axum::http::header;
use axum::routing::get;

use crate::report::{self, embed};

const PAGE_POLICY: &str = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; \
    base-uri 'none'; form-action 'none'; frame-ancestors 'none'; require-trusted-types-for 'script'";

const FILES: &[(&str, &str)] = embed![
    "index.html",
    "live/form/form.css",
    "live/page.css",
    "live/start/start.css",
    "live/api.js",
    "live/board/board.js",
    "live/board/caption.js",
    "live/board/solve.js",
    "live/board/steering.js",
    "live/board/view.js",
    "live/engine.js",
    "live/feed.js",
    "live/feeds.js",
    "live/form/controls.js",
    "live/form/fields.js",
    "live/form/form.js",
    "live/form/grouping.js",
    "live/graph.js",
    "live/main.js",
    "live/openapi.js",
    "live/proposal.js",
    "live/reloader.js",
    "live/start/choices.js",
    "live/start/overlap.js",
    "live/start/overview.js",
    "live/start/preview.js",
    "live/start/slot.js",
    "live/start/start.js",
];

/// `/` and its assets, which need no token.
pub(super) fn routes() -> Router {
    FILES.iter().chain(report::FILES).fold(Router::new(), |router, &(path, text)| {
        let media_type = match path.rsplit('.').next() {
            Some("html") => "text/html; charset=utf-8",
            Some("css") => "text/css; charset=utf-8",
            Some("svg") => "image/svg+xml",
            _ => "text/javascript; charset=utf-8",
        };
        let headers = [
            (header::CONTENT_TYPE, media_type),
            (header::CONTENT_SECURITY_POLICY, PAGE_POLICY),
            (header::CACHE_CONTROL, "no-cache"),
        ];
        let route = if path == "index.html" { "/".to_owned() } else { format!("/assets/{path}") };
        router.route(&route, get(async move || (headers, text)))
    })
}
