//! `GET /v1/history`: recent counters, and each view's recent figures and changes.
//!
//! A page that was opened late gets it all, and then asks only for what is new `?since=` its last call.

use std::time::SystemTime;

use axum::Json;
use axum::extract::{self, rejection::QueryRejection};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::error::ApiError;
use super::recorder::epoch_seconds;
use super::state::Shared;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct HistoryParameters {
    /// Leave out samples and points from before this time, in epoch seconds.
    #[serde(default)]
    since: f64,
}

pub(super) async fn recent(
    service: Shared,
    parameters: Result<extract::Query<HistoryParameters>, QueryRejection>,
) -> Result<Json<Value>, ApiError> {
    let since = parameters?.since;
    let monitor = service.engine().monitor();
    let samples = monitor.samples().into_iter().map(|(time, stats)| (epoch_seconds(time), stats));
    let samples = samples.filter(|(at, _)| *at >= since).map(|(at, stats)| {
        let mut sample = json!(stats);
        sample["at"] = at.into();
        sample
    });
    let views = monitor.views().into_iter().map(|view| service.history.of_view(&view.name, &view.query, since));
    Ok(Json(json!({
        "now": epoch_seconds(SystemTime::now()),
        "stats": monitor.status(),
        "samples": samples.collect::<Value>(),
        "views": views.collect::<Value>(),
    })))
}
