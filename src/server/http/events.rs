//! `POST /v1/events` and `POST /v1/nodes`: a body, read as a file would be. Their previews apply nothing.

use std::ops::ControlFlow;

use axum::Json;
use axum::body::Body;
use axum::extract::{self, State, rejection::QueryRejection};
use axum::http::{HeaderMap, StatusCode, header};
use schemars::JsonSchema;
use serde::Serialize;

use super::body::receive_input;
use super::error::ApiError;
use super::state::{Service, Shared};
use super::work;
use crate::input::{Contents, Preview, ReadOptions, Sink, read_body};
use crate::server::ingest::{IngestError, Notice, Tally};
use crate::store::Checkpoint;

/// Enough to mend a file by, without a reply larger than the body.
const MAX_LISTED_REJECTS: usize = 1000;
/// A name is kept for as long as its source is, and written with each batch.
const MAX_SOURCE_BYTES: usize = 200;

/// What became of a body.
#[derive(Default, Serialize, JsonSchema)]
pub(super) struct Acknowledgement {
    /// The events that the engine has accepted so far. All are applied, and on disk if there is a data directory.
    seq: u64,
    /// The events of this body.
    accepted: u64,
    /// Those of them that were already outside the window.
    late: u64,
    /// The batch's number was not above its source's last, so it was not applied again.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    duplicate: bool,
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
type Reply<T = Acknowledgement> = Result<Json<T>, ApiError>;

pub(super) async fn post_events(service: Shared, parameters: Parameters, headers: HeaderMap, body: Body) -> Reply {
    post(service, Contents::Events, parameters?.0, &headers, body).await
}

pub(super) async fn post_nodes(service: Shared, parameters: Parameters, headers: HeaderMap, body: Body) -> Reply {
    post(service, Contents::Nodes, parameters?.0, &headers, body).await
}

async fn post(
    State(service): Shared,
    contents: Contents,
    mut parameters: Vec<(String, String)>,
    headers: &HeaderMap,
    body: Body,
) -> Reply {
    if service.settings.read_only {
        return Err(ApiError::new(StatusCode::CONFLICT, "a replay takes no events"));
    }
    let checkpoint = take_checkpoint(&mut parameters).map_err(|cause| ApiError::new(StatusCode::BAD_REQUEST, cause))?;
    let (options, content_type) = (read_options(&service, &parameters)?, content_type(headers));
    let body = receive_input(&service.lanes, body).await?;
    let (applying, parsing) = (service.lanes.applying.enter().await, service.lanes.parsing.enter().await);
    work::run(applying, move || {
        let (mut reply, mut tally) = (Acknowledgement::default(), Tally::default());
        let read = |sink: &mut Sink| {
            reply.warnings = read_body(body.bytes(), content_type.as_deref(), contents, &options, sink)?;
            Ok(())
        };
        let notify = |notice| {
            if let Notice::Rejected(bad) = notice {
                reply.rejected_count += 1;
                if reply.rejected.len() < MAX_LISTED_REJECTS {
                    reply.rejected.push(RejectedLine { line: bad.line, error: bad.cause });
                }
            }
            ControlFlow::Continue(())
        };
        let taken = match checkpoint {
            Some(checkpoint) => service.ingestor.take_once(checkpoint, read, &mut tally, notify),
            None => service.ingestor.take(read, &mut tally, notify),
        };
        if tally.accepted() + reply.rejected_count == 0 && !tally.was_retry() && !body.bytes().is_empty() {
            reply.note = Some("the body holds no event; curl keeps line ends only with --data-binary");
        }
        drop((body, parsing));
        reply.seq = service.engine().sync()?;
        (reply.accepted, reply.late, reply.duplicate) = (tally.accepted(), tally.late(), tally.was_retry());
        let error = match taken {
            Ok(()) => return Ok(Json(reply)),
            Err(IngestError::Read(error)) => ApiError::new(StatusCode::BAD_REQUEST, error)
                .with("note", "options for tables are parameters here: --columns src,dst is ?columns=src,dst"),
            Err(error @ IngestError::BatchTooLarge) => ApiError::new(StatusCode::PAYLOAD_TOO_LARGE, error),
            Err(IngestError::Engine(error)) => error.into(),
        };
        Err(error.with("seq", reply.seq).with("accepted", reply.accepted))
    })
    .await
}

pub(super) async fn preview_events(
    service: Shared,
    parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Reply<Preview> {
    preview(&service, Contents::Events, parameters, &headers, body).await
}

pub(super) async fn preview_nodes(
    service: Shared,
    parameters: Parameters,
    headers: HeaderMap,
    body: Body,
) -> Reply<Preview> {
    preview(&service, Contents::Nodes, parameters, &headers, body).await
}

async fn preview(
    service: &Service,
    contents: Contents,
    parameters: Parameters,
    headers: &HeaderMap,
    body: Body,
) -> Reply<Preview> {
    let (options, content_type) = (read_options(service, &parameters?.0)?, content_type(headers));
    let body = receive_input(&service.lanes, body).await?;
    let read = move || Ok(Json(Preview::new(body.bytes(), content_type.as_deref(), contents, &options)));
    service.lanes.parsing.run(read).await
}

fn read_options(service: &Service, parameters: &[(String, String)]) -> Result<ReadOptions, ApiError> {
    (service.ingestor.read_options())
        .with_parameters(parameters.iter().map(|(name, value)| (name.as_str(), value.as_str())))
        .map_err(|error| ApiError::new(StatusCode::BAD_REQUEST, format!("cannot read the parameters: {error}")))
}

fn content_type(headers: &HeaderMap) -> Option<String> {
    headers.get(header::CONTENT_TYPE).and_then(|value| value.to_str().ok()).map(str::to_owned)
}

/// Takes `source` and `batch` off the parameters.
fn take_checkpoint(parameters: &mut Vec<(String, String)>) -> Result<Option<Checkpoint>, String> {
    let mut take = |wanted: &str| parameters.extract_if(.., |(name, _)| name == wanted).last().map(|(_, value)| value);
    match (take("source"), take("batch")) {
        (None, None) => Ok(None),
        (Some(source), Some(_)) if !(1..=MAX_SOURCE_BYTES).contains(&source.len()) => {
            Err(format!("source is a name of 1 to {MAX_SOURCE_BYTES} bytes"))
        }
        (Some(source), Some(batch)) => match batch.parse() {
            Ok(batch) => Ok(Some(Checkpoint::of_sender(&source, batch))),
            Err(_) => Err("batch is a whole number from 0 up, which grows with each batch of its source".to_owned()),
        },
        _ => Err("source and batch go together, as in ?source=switch-7&batch=41".to_owned()),
    }
}
