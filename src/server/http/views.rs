//! `/v1/views`: listing, defining, reading and dropping views.

use axum::Json;
use axum::body::Body;
use axum::extract::rejection::{PathRejection, QueryRejection};
use axum::extract::{self, Path, State};
use axum::http::StatusCode;
use axum::response::{IntoResponse, Response};
use serde::Deserialize;
use serde_json::{Value, json};

use super::body::{json_text, receive_query};
use super::error::{ApiError, blocking};
use super::state::{CLIENT_TIMEOUT, Shared};

pub(super) async fn list(service: Shared) -> Json<Value> {
    let views = service.engine().monitor().views();
    let listed = views.iter().map(|view| {
        let error = view.latest().and_then(|update| update.answer.as_ref().err().map(ToString::to_string));
        json!({ "name": view.name, "query": view.query, "seq": view.seq(), "error": error })
    });
    Json(json!({ "views": listed.collect::<Vec<_>>() }))
}

type ViewName = Result<Path<String>, PathRejection>;

fn view_name(name: ViewName) -> Result<String, ApiError> {
    name.map(|Path(name)| name).map_err(|rejection| ApiError::new(StatusCode::BAD_REQUEST, rejection.body_text()))
}

pub(super) async fn define(State(service): Shared, name: ViewName, body: Body) -> Result<Json<Value>, ApiError> {
    let (name, query) = (view_name(name)?, receive_query(&service, body).await?);
    blocking(move || {
        service.engine().define_view(&name, query.clone(), None)?;
        Ok(Json(json!({ "name": name, "query": query })))
    })
    .await
}

pub(super) async fn remove(State(service): Shared, name: ViewName) -> Result<Json<Value>, ApiError> {
    let name = view_name(name)?;
    blocking(move || {
        service.engine().drop_view(&name)?;
        Ok(Json(json!({ "name": name })))
    })
    .await
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct ReadParameters {
    #[serde(default)]
    min_seq: u64,
    #[serde(default)]
    full: bool,
}

pub(super) async fn read(
    State(service): Shared,
    name: ViewName,
    parameters: Result<extract::Query<ReadParameters>, QueryRejection>,
) -> Result<Response, ApiError> {
    let name = view_name(name)?;
    let ReadParameters { min_seq, full } =
        parameters.map_err(|rejection| ApiError::new(StatusCode::BAD_REQUEST, rejection.body_text()))?.0;
    blocking(move || {
        let (engine, monitor) = (service.engine(), service.engine().monitor());
        let update =
            match monitor.view(&name)?.latest().filter(|update| update.seq >= min_seq && (update.full || !full)) {
                Some(update) => update,
                None if monitor.wait_for_seq(min_seq, CLIENT_TIMEOUT) => engine.refresh_now(&name, full)?,
                None => {
                    let error = format!("min_seq {min_seq} was not reached within {} s", CLIENT_TIMEOUT.as_secs());
                    return Err(ApiError::new(StatusCode::REQUEST_TIMEOUT, error).with("seq", monitor.stats().seq));
                }
            };
        let status = if update.answer.is_ok() { StatusCode::OK } else { StatusCode::UNPROCESSABLE_ENTITY };
        Ok((status, json_text(update.json().to_owned())).into_response())
    })
    .await
}
