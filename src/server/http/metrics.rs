//! `GET /metrics`, read from the engine's counters at each scrape.

use axum::http::{StatusCode, header};
use axum::response::IntoResponse;
use prometheus_client::collector::Collector;
use prometheus_client::encoding::{DescriptorEncoder, EncodeMetric, text};
use prometheus_client::metrics::counter::ConstCounter;
use prometheus_client::metrics::gauge::ConstGauge;
use prometheus_client::registry::Registry;

use super::error::ApiError;
use super::state::Shared;
use crate::engine::Handle;

#[derive(Debug)]
struct EngineMetrics(Handle);

/// One metric, with a value for the engine or for each named view.
fn family<M: EncodeMetric>(
    encoder: &mut DescriptorEncoder,
    (name, help): (&str, &str),
    values: impl IntoIterator<Item = (Option<String>, M)>,
) -> std::fmt::Result {
    let mut values = values.into_iter().peekable();
    let Some(kind) = values.peek().map(|(_, metric)| metric.metric_type()) else { return Ok(()) };
    let name = format!("equigraph_{name}");
    let mut encoder = encoder.encode_descriptor(&name, help, None, kind)?;
    for (view, metric) in values {
        match view {
            Some(view) => metric.encode(encoder.encode_family(&[("view", view)])?)?,
            None => return metric.encode(encoder),
        }
    }
    Ok(())
}

impl Collector for EngineMetrics {
    fn encode(&self, mut encoder: DescriptorEncoder) -> std::fmt::Result {
        let (stats, views) = (self.0.monitor().stats(), self.0.monitor().views());
        for (about, count) in [
            (("events", "Events accepted"), stats.seq),
            (("rejected", "Lines that could not be read"), stats.rejected),
            (("late", "Edge events that were already outside the window"), stats.late),
        ] {
            family(&mut encoder, about, [(None, ConstCounter::new(count))])?;
        }
        for (about, level) in [
            (("nodes", "Nodes in the graph"), stats.nodes as i64),
            (("edges", "Edges in the graph"), stats.edges as i64),
            (("lag_events", "Events that the writer or the slowest view has yet to take in"), stats.lag as i64),
        ] {
            family(&mut encoder, about, [(None, ConstGauge::new(level))])?;
        }
        let stall = ConstGauge::new(self.0.monitor().writer_stall().as_secs_f64());
        family(
            &mut encoder,
            ("writer_stall_seconds", "Time that the writer has spent on its current step"),
            [(None, stall)],
        )?;
        let each = || views.iter().map(|view| (Some(view.name.clone()), view));
        let refreshes = each().map(|(name, view)| (name, ConstCounter::new(view.times().count)));
        family(&mut encoder, ("view_refreshes", "Refreshes of the view"), refreshes)?;
        let seconds = each().map(|(name, view)| (name, ConstCounter::new(view.times().total.as_secs_f64())));
        family(&mut encoder, ("view_refresh_seconds", "Time spent refreshing the view"), seconds)?;
        let last = each().map(|(name, view)| (name, ConstGauge::new(view.times().last.as_secs_f64())));
        family(&mut encoder, ("view_last_refresh_seconds", "Time that the view's last refresh took"), last)?;
        let lag = each().map(|(name, view)| (name, ConstGauge::new(stats.seq.saturating_sub(view.seq()) as i64)));
        family(&mut encoder, ("view_lag_events", "Applied events that the view has yet to take in"), lag)?;
        let failed = each().map(|(name, view)| {
            (name, ConstGauge::new(i64::from(view.latest().is_some_and(|update| update.answer.is_err()))))
        });
        family(&mut encoder, ("view_failed", "1 if the view's last refresh ended in an error"), failed)
    }
}

pub(super) async fn scrape(service: Shared) -> Result<impl IntoResponse, ApiError> {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(EngineMetrics(service.engine().clone())));
    let mut body = String::new();
    text::encode(&mut body, &registry).map_err(|error| ApiError::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], body))
}
