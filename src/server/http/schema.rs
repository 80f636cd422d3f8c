//! `GET /v1/schema`.

use axum::Json;
use axum::extract::State;
use serde_json::{Value, json};

use super::error::ApiError;
use super::state::Shared;

/// Enough to fill a form's menus, in a reply that stays small.
const MAX_LISTED_ATTRIBUTES: usize = 1000;
const MAX_LISTED_VALUES: usize = 50;

/// What a query could name: attributes with their commonest values, and some nodes.
pub(super) async fn describe(State(service): Shared) -> Result<Json<Value>, ApiError> {
    let engine = service.engine().clone();
    let describe = move || {
        let graph = engine.graph()?;
        let attributes = graph.attr_names().take(MAX_LISTED_ATTRIBUTES).map(|(attr, name)| {
            let mut values: Vec<_> =
                graph.values(attr).map(|(_, text, nodes)| (std::cmp::Reverse(nodes), text)).collect();
            values.sort_unstable();
            let listed =
                values.iter().take(MAX_LISTED_VALUES).map(|(nodes, text)| json!({ "value": text, "nodes": nodes.0 }));
            json!({ "name": name, "distinct": values.len(), "values": listed.collect::<Vec<_>>() })
        });
        let nodes: Vec<&str> = graph.nodes().take(MAX_LISTED_VALUES).map(|node| node.name()).collect();
        Ok(Json(json!({
            "directed": graph.is_directed(),
            "window": graph.window().map(|window| window.as_secs_f64()),
            "attributes": attributes.collect::<Vec<_>>(),
            "nodes": nodes,
        })))
    };
    service.lanes.graph_reads.run(describe).await
}
