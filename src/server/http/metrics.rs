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
use crate::engine::{Feed, FeedRole, Handle, Status};

#[derive(Debug)]
struct EngineMetrics(Handle);

/// Those that tell a metric's values apart. The engine's own have none.
type Labels = Vec<(&'static str, String)>;

/// One metric, with its values.
fn family<M: EncodeMetric>(
    encoder: &mut DescriptorEncoder,
    (name, help): (&str, &str),
    values: impl IntoIterator<Item = (Labels, M)>,
) -> std::fmt::Result {
    let mut values = values.into_iter().peekable();
    let Some(kind) = values.peek().map(|(_, metric)| metric.metric_type()) else { return Ok(()) };
    let name = format!("equigraph_{name}");
    let mut encoder = encoder.encode_descriptor(&name, help, None, kind)?;
    for (labels, metric) in values {
        if labels.is_empty() {
            return metric.encode(encoder);
        }
        metric.encode(encoder.encode_family(&labels)?)?;
    }
    Ok(())
}

fn feed_families(encoder: &mut DescriptorEncoder, feeds: &[Feed]) -> std::fmt::Result {
    let name = |feed: &Feed| ("feed", feed.name.clone());
    let flags = |holds: fn(&Feed) -> bool| {
        feeds.iter().map(move |feed| {
            let role = if feed.role == FeedRole::Input { "input" } else { "publish" };
            (vec![name(feed), ("role", role.to_owned())], ConstGauge::new(i64::from(holds(feed))))
        })
    };
    family(encoder, ("feed_connected", "1 if the brokers answer for the topic"), flags(|feed| feed.connected))?;
    family(encoder, ("feed_failed", "1 if the topic has an error at present"), flags(|feed| feed.error.is_some()))?;
    let partitions = || {
        let all = feeds.iter().flat_map(|feed| feed.partitions.iter().map(move |partition| (feed, partition)));
        all.map(|(feed, partition)| (vec![name(feed), ("partition", partition.partition.to_string())], partition))
    };
    let offsets = partitions().map(|(labels, partition)| (labels, ConstGauge::new(partition.offset as i64)));
    family(encoder, ("feed_offset", "The offset of the partition's next record to read"), offsets)?;
    let lags = partitions().map(|(labels, partition)| (labels, ConstGauge::new(partition.lag as i64)));
    family(encoder, ("feed_lag_records", "Offsets of the partition that are yet to be read"), lags)?;
    let counts = |count: fn(&Feed) -> Option<u64>| {
        feeds.iter().filter_map(move |feed| Some((vec![name(feed)], ConstCounter::new(count(feed)?))))
    };
    family(encoder, ("feed_published", "Updates that the brokers acknowledged"), counts(|feed| feed.published))?;
    family(encoder, ("feed_skipped", "Updates that were not published"), counts(|feed| feed.skipped))
}

impl Collector for EngineMetrics {
    fn encode(&self, mut encoder: DescriptorEncoder) -> std::fmt::Result {
        let (Status { stats, feeds }, views) = (self.0.monitor().status(), self.0.monitor().views());
        for (about, count) in [
            (("events", "Events accepted"), stats.seq),
            (("rejected", "Lines that could not be read"), stats.rejected),
            (("late", "Edge events that were already outside the window"), stats.late),
        ] {
            family(&mut encoder, about, [(Vec::new(), ConstCounter::new(count))])?;
        }
        for (about, level) in [
            (("nodes", "Nodes in the graph"), stats.nodes as i64),
            (("edges", "Edges in the graph"), stats.edges as i64),
            (("lag_events", "Events that the writer or the slowest view has yet to take in"), stats.lag as i64),
        ] {
            family(&mut encoder, about, [(Vec::new(), ConstGauge::new(level))])?;
        }
        let stall = ConstGauge::new(self.0.monitor().writer_stall().as_secs_f64());
        family(
            &mut encoder,
            ("writer_stall_seconds", "Time that the writer has spent on its current step"),
            [(Vec::new(), stall)],
        )?;
        let each = || views.iter().map(|view| (vec![("view", view.name.clone())], view));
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
        family(&mut encoder, ("view_failed", "1 if the view's last refresh ended in an error"), failed)?;
        feed_families(&mut encoder, &feeds)
    }
}

pub(super) async fn scrape(service: Shared) -> Result<impl IntoResponse, ApiError> {
    let mut registry = Registry::default();
    registry.register_collector(Box::new(EngineMetrics(service.engine().clone())));
    let mut body = String::new();
    text::encode(&mut body, &registry).map_err(|error| ApiError::new(StatusCode::INTERNAL_SERVER_ERROR, error))?;
    Ok(([(header::CONTENT_TYPE, "application/openmetrics-text; version=1.0.0; charset=utf-8")], body))
}
