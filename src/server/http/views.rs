//! `/v1/views`: listing, defining, reading and dropping views.

use std::sync::Arc;

use axum::Json;
use axum::body::{Body, Bytes};
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{self, Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Deserialize;
use serde_json::{Value, json};

use super::body::{json_text, receive_query};
use super::error::ApiError;
use super::limits::CLIENT_TIMEOUT;
use super::state::{Service, Shared};
use super::work;
use crate::engine::{Handle, Published};

pub(super) async fn list(service: Shared) -> Json<Value> {
    let views = service.engine().monitor().views();
    let listed = views.iter().map(|view| {
        let error = view.latest().and_then(|update| update.answer.as_ref().err().map(ToString::to_string));
        json!({ "name": view.name, "query": view.query, "seq": view.seq(), "error": error })
    });
    Json(json!({ "views": listed.collect::<Vec<_>>() }))
}

type ViewName = Result<Path<String>, PathRejection>;

pub(super) async fn define(State(service): Shared, name: ViewName, body: Body) -> Result<Json<Value>, ApiError> {
    let (Path(name), engine) = (name?, service.engine().clone());
    let query = receive_query(&service.lanes, body).await?;
    let define = move || {
        engine.replace_view(&name, query.clone(), None)?;
        Ok(Json(json!({ "name": name, "query": query })))
    };
    service.lanes.view_edits.run(define).await
}

pub(super) async fn remove(State(service): Shared, name: ViewName) -> Result<Json<Value>, ApiError> {
    let (Path(name), engine) = (name?, service.engine().clone());
    let remove = move || {
        engine.remove_view(&name)?;
        Ok(Json(json!({ "name": name })))
    };
    service.lanes.view_edits.run(remove).await
}

#[derive(Clone, Copy, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct ReadParameters {
    /// Refresh the view at once if it is older than this, and wait up to 30 s for events yet to come.
    #[serde(default)]
    min_seq: u64,
    /// Include the bulk of the result: corrections and intervals.
    #[serde(default)]
    full: bool,
}

/// Lets all who ask for an update share its text.
struct UpdateText(Arc<Published>);

impl AsRef<[u8]> for UpdateText {
    fn as_ref(&self) -> &[u8] {
        self.0.json().as_bytes()
    }
}

pub(super) async fn read(
    State(service): Shared,
    name: ViewName,
    parameters: Result<extract::Query<ReadParameters>, QueryRejection>,
) -> Result<Response, ApiError> {
    let (Path(name), parameters) = (name?, parameters?.0);
    let update = match latest(service.engine(), &name, parameters)? {
        Some(update) => update,
        None => {
            wait_for_seq(&service, parameters.min_seq).await?;
            refresh(&service, name, parameters).await?
        }
    };
    let status = if update.answer.is_ok() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY };
    Ok((status, json_text(Bytes::from_owner(UpdateText(update)))).into_response())
}

/// The view's latest update, if that will do.
fn latest(engine: &Handle, name: &str, wanted: ReadParameters) -> Result<Option<Arc<Published>>, ApiError> {
    let latest = engine.monitor().view(name)?.latest();
    Ok(latest.filter(|update| update.seq >= wanted.min_seq && (update.full || !wanted.full)))
}

async fn wait_for_seq(service: &Service, min_seq: u64) -> Result<(), ApiError> {
    let mut applied = service.applied.clone();
    if tokio::time::timeout(CLIENT_TIMEOUT, applied.wait_for(|&seq| seq >= min_seq)).await.is_ok() {
        return Ok(());
    }
    let cause = format!("min_seq {min_seq} was not reached within {} s", CLIENT_TIMEOUT.as_secs());
    Err(ApiError::new(StatusCode::REQUEST_TIMEOUT, cause).with("seq", *applied.borrow()))
}

async fn refresh(service: &Service, name: String, wanted: ReadParameters) -> Result<Arc<Published>, ApiError> {
    let (lane, engine) = (service.lanes.view_reads(&name), service.engine().clone());
    let permit = lane.enter().await;
    // The refresh that another client waited for may serve this one too.
    if let Some(update) = latest(&engine, &name, wanted)? {
        return Ok(update);
    }
    work::run(permit, move || {
        let (update, _lane) = (engine.refresh_now(&name, wanted.full)?, lane);
        // A large text is better made here than on the thread that serves everyone.
        update.json();
        Ok(update)
    })
    .await
}
