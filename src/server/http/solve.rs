//! `POST /v1/solve`: a few solves at a time, each on a frozen graph, each stopped if its client leaves.

use std::sync::Arc;

use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use axum::response::Response;
use serde::Serialize;

use super::body::{json_text, receive_query};
use super::error::{ApiError, blocking};
use super::state::{MAX_RUNNING_SOLVES, MAX_WAITING_SOLVES, Shared};
use crate::json;
use crate::problem::Control;
use crate::query::Answer;

/// The handler's future is dropped when the client leaves, and this with it.
struct StopOnDrop(Control);

impl Drop for StopOnDrop {
    fn drop(&mut self) {
        self.0.stop();
    }
}

pub(super) async fn solve(State(service): Shared, body: Body) -> Result<Response, ApiError> {
    #[derive(Serialize)]
    struct Solved {
        seq: u64,
        result: Answer,
    }

    let query = receive_query(&service, body).await?;
    let _place = service.admitted_solves.try_acquire().map_err(|_| {
        ApiError::new(
            StatusCode::TOO_MANY_REQUESTS,
            format!("{MAX_RUNNING_SOLVES} solves are running and {MAX_WAITING_SOLVES} are waiting"),
        )
    })?;
    let permit = Arc::clone(&service.running_solves).acquire_owned().await;
    let (engine, control) = (service.engine().clone(), Control::new());
    let _stop = StopOnDrop(control.clone());
    blocking(move || {
        let (graph, _permit) = (engine.graph()?, permit);
        let outcome = graph.solve_with(&query, &control)?;
        Ok(json_text(json::line(&Solved { seq: graph.seq(), result: Answer { query, outcome } })))
    })
    .await
}
