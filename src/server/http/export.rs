//! `GET /v1/graph`.
//!
//! The export goes to a temporary file first, compressed, and the client reads from there. So the
//! frozen graph is held only while it is written out, however slow the client is.

use std::fs::File;
use std::io::{self, BufWriter, Read, Seek, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::sync::Arc;

use axum::body::{Body, Bytes};
use axum::extract::rejection::QueryRejection;
use axum::extract::{self, State};
use axum::http::{StatusCode, header};
use axum::response::{IntoResponse, Response};
use schemars::JsonSchema;
use serde::Deserialize;

use super::error::ApiError;
use super::limits::MAX_EXPORTS;
use super::state::Shared;
use super::work::StopOnDrop;
use crate::engine::Handle;
use crate::input::ExportFormat;
use crate::problem::Control;
use crate::query::Solution;
use crate::store::Graph;

/// What is compressed or sent at a time: throughput against memory.
const CHUNK_BYTES: usize = 256 << 10;
/// The fastest of the usual levels, which still saves four fifths.
const ZSTD_LEVEL: i32 = 1;

#[derive(Deserialize, JsonSchema)]
pub(super) struct ExportParameters {
    /// The format to write.
    #[serde(default)]
    to: ExportFormat,
    /// Carry this view's current result along, as attributes of the nodes.
    view: Option<String>,
}

/// Counts the bytes that pass, and fails once the client has left.
struct Spool<'a> {
    encoder: zstd::Encoder<'static, File>,
    length: u64,
    control: &'a Control,
}

impl Write for Spool<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.control.should_stop() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.encoder.write(bytes).inspect(|&written| self.length += written as u64)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A file without a name, which goes when it is closed.
fn temporary_file() -> io::Result<File> {
    let path = std::env::temp_dir().join(format!("equigraph-{}-{:x}", std::process::id(), fastrand::u64(..)));
    let file = File::options().read(true).write(true).create_new(true).mode(0o600).open(&path)?;
    std::fs::remove_file(path).map(|()| file)
}

/// The export, ready to be read, and its length.
fn spool(graph: &Graph, format: ExportFormat, control: &Control) -> io::Result<(impl Read + Send + use<>, u64)> {
    let encoder = zstd::Encoder::new(temporary_file()?, ZSTD_LEVEL)?;
    let mut out = BufWriter::with_capacity(CHUNK_BYTES, Spool { encoder, length: 0, control });
    format.write(graph, &mut out)?;
    let Spool { encoder, length, .. } = out.into_inner().map_err(io::IntoInnerError::into_error)?;
    let mut file = encoder.finish()?;
    file.rewind()?;
    Ok((zstd::Decoder::new(file)?, length))
}

/// A copy of the graph that has the view's result as attributes.
fn annotated(engine: &Handle, solution: Solution) -> Result<Arc<Graph>, ApiError> {
    let mut graph = engine.graph()?;
    Arc::make_mut(&mut graph).annotate(solution).map_err(|flaw| {
        ApiError::new(StatusCode::CONFLICT, format!("the graph has moved on from the view's result: {flaw}; try again"))
    })?;
    Ok(graph)
}

pub(super) async fn graph(
    State(service): Shared,
    parameters: Result<extract::Query<ExportParameters>, QueryRejection>,
) -> Result<Response, ApiError> {
    let ExportParameters { to, view } = parameters?.0;
    if to == ExportFormat::Csv && view.is_some() {
        let cause = "a result becomes attributes of the nodes, which the table of edges lacks: give to=nodes-csv";
        return Err(ApiError::new(StatusCode::BAD_REQUEST, cause));
    }
    let busy = || ApiError::new(StatusCode::TOO_MANY_REQUESTS, format!("{MAX_EXPORTS} exports are under way already"));
    let permit = service.lanes.exports.try_enter(1).ok_or_else(busy)?;
    // In the view's own lane, so that a slow view holds no other export back.
    let solution = match view {
        Some(view) => {
            let (lane, engine) = (service.lanes.view_reads(&view), service.engine().clone());
            let refresh = move || Ok(engine.refresh_now(&view, true)?.answer.clone()?.outcome.into_solution()?);
            Some(lane.run(refresh).await?)
        }
        None => None,
    };
    let (engine, control) = (service.engine().clone(), Control::new());
    let _stop = StopOnDrop(control.clone());
    let write = move || {
        let graph = match solution {
            Some(solution) => annotated(&engine, solution)?,
            None => engine.graph()?,
        };
        spool(&graph, to, &control).map_err(|error| {
            let cause = format!("cannot keep the export in a temporary file (TMPDIR says where): {error}");
            ApiError::new(StatusCode::INSUFFICIENT_STORAGE, cause)
        })
    };
    let (export, length) = service.lanes.export_writing.run(write).await?;
    let chunks = futures_util::stream::try_unfold((export, permit), async |(mut export, permit)| {
        let next = tokio::task::spawn_blocking(move || {
            let mut chunk = Vec::with_capacity(CHUNK_BYTES);
            export.by_ref().take(CHUNK_BYTES as u64).read_to_end(&mut chunk)?;
            io::Result::Ok((!chunk.is_empty()).then(|| (Bytes::from(chunk), (export, permit))))
        });
        next.await?
    });
    // With its length given, an export that broke off cannot pass for a smaller graph.
    let headers = [(header::CONTENT_TYPE, to.media_type().to_owned()), (header::CONTENT_LENGTH, length.to_string())];
    Ok((headers, Body::from_stream(chunks)).into_response())
}
