//! `POST /v1/events`.

use std::ops::ControlFlow;

use axum::Json;
use axum::body::Body;
use axum::extract::State;
use axum::http::StatusCode;
use serde_json::{Value, json};

use super::body::receive;
use super::error::{ApiError, blocking};
use super::state::Shared;
use crate::input::read_stream;
use crate::server::ingest::{IngestError, Notice};

/// Enough to mend a file by, without a reply larger than the body.
const MAX_LISTED_REJECTS: usize = 1000;

pub(super) async fn post(State(service): Shared, body: Body) -> Result<Json<Value>, ApiError> {
    if service.read_only {
        return Err(ApiError::new(StatusCode::CONFLICT, "a replay takes no events"));
    }
    let (bytes, permit) = receive(&service, body).await?;
    blocking(move || {
        let (ingestor, _permit) = (&service.ingestor, permit);
        let (mut accepted, mut rejected, mut rejected_count) = (0, Vec::new(), 0u64);
        let read = ingestor.take(
            |sink| read_stream("request", bytes.as_slice(), &ingestor.options, sink),
            &mut accepted,
            |notice| {
                if let Notice::Rejected(bad) = notice {
                    rejected_count += 1;
                    if rejected.len() < MAX_LISTED_REJECTS {
                        rejected.push(json!({ "type": "rejected", "line": bad.line, "error": bad.cause }));
                    }
                }
                ControlFlow::Continue(())
            },
        );
        let seq = ingestor.engine.sync()?;
        let refusal = match read {
            Ok(()) => {
                let mut reply =
                    json!({ "seq": seq, "accepted": accepted, "rejected": rejected, "rejected_count": rejected_count });
                if accepted + rejected_count == 0 && !bytes.is_empty() {
                    reply["note"] = json!("the body holds no event; curl keeps line ends only with --data-binary");
                }
                return Ok(Json(reply));
            }
            Err(IngestError::Read(error)) => ApiError::new(StatusCode::BAD_REQUEST, error),
            Err(IngestError::Engine(error)) => error.into(),
        };
        Err(refusal.with("seq", seq).with("accepted", accepted))
    })
    .await
}
