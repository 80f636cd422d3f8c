//! `GET /healthz`: whether the writer makes progress. It waits for nothing.

use axum::Json;
use axum::http::StatusCode;
use serde_json::{Value, json};

use super::error::ApiError;
use super::state::Shared;
use crate::engine::EngineError;

pub(super) async fn check(service: Shared) -> Result<Json<Value>, ApiError> {
    let monitor = service.engine().monitor();
    if !monitor.is_running() {
        return Err(EngineError::Stopped.into());
    }
    let stall = monitor.writer_stall();
    if stall >= service.settings.stall_limit {
        let cause = format!(
            "the writer has made no progress for {:.1} s: it waits for the disk or, under --every, for a slow view",
            stall.as_secs_f64()
        );
        return Err(ApiError::new(StatusCode::SERVICE_UNAVAILABLE, cause));
    }
    Ok(Json(json!({ "status": "ok" })))
}
