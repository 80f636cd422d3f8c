//! `GET /v1/updates`: server-sent events.

use std::convert::Infallible;

use axum::response::IntoResponse;
use axum::response::sse::{Event, KeepAlive, Sse};
use futures_util::{StreamExt, stream};

use super::state::Shared;
use super::update_stream::UpdateStream;

/// Events are unnamed, so `EventSource.onmessage` gets them; their `type` tells them apart.
pub(super) async fn stream(service: Shared) -> impl IntoResponse {
    let updates = stream::unfold(UpdateStream::new(service.engine()), async |updates| {
        let update = updates.next().await?;
        Some((Event::default().data(update.json()), updates))
    });
    let hello = stream::iter([Event::default().comment("equigraph")]);
    Sse::new(hello.chain(updates).map(Ok::<_, Infallible>)).keep_alive(KeepAlive::default())
}
