//! `POST /v1/solve`: a few solves at a time, each on a frozen graph, each stopped if its client leaves.

use axum::body::Body;
use axum::extract::rejection::QueryRejection;
use axum::extract::{self, State};
use axum::http::StatusCode;
use axum::response::Response;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::body::{json_text, receive_query};
use super::error::ApiError;
use super::limits::{MAX_RUNNING_SOLVES, MAX_WAITING_SOLVES, TRIAL_TIME};
use super::state::Shared;
use super::work::{self, Permit, StopOnDrop};
use crate::engine::{Handle, thread_pool};
use crate::json;
use crate::neighborhood::{Neighborhood, Scope};
use crate::problem::Control;
use crate::query::{Answer, Query};

#[derive(Clone, Copy, Deserialize, JsonSchema)]
pub(super) struct SolveParameters {
    /// Also give the part of the graph in which to draw the result, as `neighborhood`.
    #[serde(default)]
    neighborhood: bool,
}

#[derive(Serialize)]
struct Solved<'a> {
    seq: u64,
    result: &'a Answer,
    #[serde(skip_serializing_if = "Option::is_none")]
    neighborhood: Option<Neighborhood<'a>>,
}

pub(super) async fn solve(
    State(service): Shared,
    parameters: Result<extract::Query<SolveParameters>, QueryRejection>,
    body: Body,
) -> Result<Response, ApiError> {
    let (lanes, engine) = (&service.lanes, service.engine());
    let (query, wanted) = (receive_query(lanes, body).await?, parameters?.0);
    let _admitted = lanes.admitted_solves.try_enter(1).ok_or_else(|| {
        let cause = format!("{MAX_RUNNING_SOLVES} solves are running and {MAX_WAITING_SOLVES} are waiting");
        ApiError::new(StatusCode::TOO_MANY_REQUESTS, cause)
    })?;
    // A quick solve need not wait for long ones. A trial that is cut short is thrown away, so the clock reaches no answer.
    let permit = tokio::select! {
        biased;
        permit = lanes.running_solves.enter() => permit,
        trial = lanes.trial_solves.enter() => match tokio::time::timeout(TRIAL_TIME, run(trial, engine, query.clone(), wanted)).await {
            Ok(response) => return response,
            Err(_) => lanes.running_solves.enter().await,
        },
    };
    run(permit, engine, query, wanted).await
}

async fn run(permit: Permit, engine: &Handle, query: Query, wanted: SolveParameters) -> Result<Response, ApiError> {
    let (engine, control) = (engine.clone(), Control::new());
    let _stop = StopOnDrop(control.clone());
    work::run(permit, move || {
        #[cfg(feature = "cluster")]
        if engine.is_spread() {
            let (seq, outcome) = engine.solve_on_peers(&query, &control)?;
            return Ok(json_text(json::line(&Solved { seq, result: &Answer { query, outcome }, neighborhood: None })));
        }
        let graph = engine.graph()?;
        let outcome = thread_pool("solve".to_owned(), usize::MAX)?.install(|| graph.solve_with(&query, &control))?;
        let result = &Answer { query, outcome };
        let neighborhood = wanted.neighborhood.then(|| Neighborhood::new(&graph, &Scope::of_answer(&graph, result)));
        Ok(json_text(json::line(&Solved { seq: graph.seq(), result, neighborhood })))
    })
    .await
}
