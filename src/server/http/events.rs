//! `POST /v1/events` and `POST /v1/nodes`: a body, read as a file would be.

use std::ops::ControlFlow;

use axum::Json;
use axum::body::Body;
use axum::extract::{self, State, rejection::QueryRejection};
use axum::http::{HeaderMap, StatusCode, header};
use schemars::JsonSchema;
use serde::Serialize;

use super::body::receive_input;
use super::error::ApiError;
use super::state::Shared;
use super::work;
use crate::input::{Contents, Sink, read_body};
use crate::server::ingest::{IngestError, Notice};

/// Enough to mend a file by, without a reply larger than the body.
const MAX_LISTED_REJECTS: usize = 1000;

/// What became of a body.
#[derive(Default, Serialize, JsonSchema)]
pub(super) struct Acknowledgement {
    /// The events that the engine has accepted so far. All are applied, and on disk if there is a data directory.
    seq: u64,
    /// The events of this body.
    accepted: u64,
    /// The first 1,000 bad lines.
    rejected: Vec<RejectedLine>,
    /// How many bad lines there were.
    rejected_count: u64,
    /// Where the graph may not be what the body meant.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<String>,
    /// A hint, for a body without any event.
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'static str>,
}

#[derive(Serialize, JsonSchema)]
#[serde(tag = "type", rename = "rejected")]
#[schemars(rename = "RejectedLine")]
struct RejectedLine {
    line: u64,
    error: String,
}

type Parameters = Result<extract::Query<Vec<(String, String)>>, QueryRejection>;
type Reply = Result<Json<Acknowledgement>, ApiError>;

pub(super) async fn post_events(service: Shared, parameters: Parameters, headers: HeaderMap, body: Body) -> Reply {
    post(service, Contents::Events, parameters?.0, &headers, body).await
}

pub(super) async fn post_nodes(service: Shared, parameters: Parameters, headers: HeaderMap, body: Body) -> Reply {
    post(service, Contents::Nodes, parameters?.0, &headers, body).await
}

async fn post(
    State(service): Shared,
    contents: Contents,
    parameters: Vec<(String, String)>,
    headers: &HeaderMap,
    body: Body,
) -> Reply {
    if service.settings.read_only {
        return Err(ApiError::new(StatusCode::CONFLICT, "a replay takes no events"));
    }
    let options = (service.ingestor.read_options())
        .with_parameters(parameters.iter().map(|(name, value)| (name.as_str(), value.as_str())))
        .map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, format!("cannot read the parameters: {error}")))?;
    let content_type = headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).map(str::to_owned);
    let body = receive_input(&service.lanes, body).await?;
    let (applying, parsing) = (service.lanes.applying.enter().await, service.lanes.parsing.enter().await);
    work::run(applying, move || {
        let mut reply = Acknowledgement::default();
        let read = |sink: &mut Sink| {
            reply.warnings = read_body(body.bytes(), content_type.as_deref(), contents, &options, sink)?;
            Ok(())
        };
        let taken = service.ingestor.take(read, &mut reply.accepted, |notice| {
            if let Notice::Rejected(bad) = notice {
                reply.rejected_count += 1;
                if reply.rejected.len() < MAX_LISTED_REJECTS {
                    reply.rejected.push(RejectedLine { line: bad.line, error: bad.cause });
                }
            }
            ControlFlow::Continue(())
        });
        if reply.accepted + reply.rejected_count == 0 && !body.bytes().is_empty() {
            reply.note = Some("the body holds no event; curl keeps line ends only with --data-binary");
        }
        drop((body, parsing));
        reply.seq = service.engine().sync()?;
        let error = match taken {
            Ok(()) => return Ok(Json(reply)),
            Err(IngestError::Read(error)) => ApiError::new(StatusCode::BAD_REQUEST, error)
                .with("note", "options for tables are parameters here: --columns src,dst is ?columns=src,dst"),
            Err(IngestError::Engine(error)) => error.into(),
        };
        Err(error.with("seq", reply.seq).with("accepted", reply.accepted))
    })
    .await
}
