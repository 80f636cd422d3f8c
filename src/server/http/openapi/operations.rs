//! What each route takes and answers.

use clap::ValueEnum;
use schemars::{JsonSchema, SchemaGenerator};
use serde_json::{Value, json};

use super::schemas::{named, object, seq};
use crate::engine::{MAX_VIEW_NAME, Status};
use crate::input::{ExportFormat, Preview, ReadOptions};
use crate::neighborhood::Neighborhood;
use crate::query::Query;
use crate::server::http::events::Acknowledgement;
use crate::server::http::export::ExportParameters;
use crate::server::http::history::HistoryParameters;
use crate::server::http::neighborhood::NeighborhoodParameters;
use crate::server::http::solve::SolveParameters;
use crate::server::http::views::ReadParameters;

const JSON: &str = "application/json";

struct Operation(Value);

impl Operation {
    fn new(id: &str, summary: &str) -> Self {
        Self(json!({ "operationId": id, "summary": summary, "parameters": [], "responses": {} })).errors(&[401, 403])
    }

    fn parameters(mut self, more: impl IntoIterator<Item = Value>) -> Self {
        self.0["parameters"].as_array_mut().expect("set by new").extend(more);
        self
    }

    fn body(mut self, content: &Value) -> Self {
        self.0["requestBody"] = json!({ "required": true, "content": content });
        self.errors(&[400, 408, 413])
    }

    fn reply(mut self, description: &str, media_type: &str, schema: Value) -> Self {
        self.0["responses"]["200"] =
            json!({ "description": description, "content": { media_type: { "schema": schema } } });
        self
    }

    /// Further types of the reply, which are text.
    fn or_reply_as(mut self, media_types: impl IntoIterator<Item = &'static str>) -> Self {
        for media_type in media_types {
            self.0["responses"]["200"]["content"][media_type] = json!({ "schema": { "type": "string" } });
        }
        self
    }

    fn errors(mut self, statuses: &[u16]) -> Self {
        for &status in statuses {
            let content = json!({ JSON: { "schema": named("Error") } });
            self.0["responses"][status.to_string()] = json!({ "description": cause(status), "content": content });
        }
        self
    }

    fn without_token(mut self) -> Self {
        self.0["security"] = json!([]);
        self.0["responses"].as_object_mut().expect("set by new").shift_remove("401");
        self
    }
}

fn cause(status: u16) -> &'static str {
    match status {
        400 => "A parameter, the name or the body cannot be read.",
        401 => "The token is missing or wrong.",
        403 => "The Origin or Host is another site's.",
        404 => "There is no such view.",
        408 => "The body stalled, or min_seq was not reached, for 30 s.",
        409 => {
            "Too many views, a directed file for an undirected graph, a replay, a stale result, or a graph on peers."
        }
        413 => "The body is too large.",
        422 => "The query does not fit the graph, or the view's last refresh failed.",
        429 => "Too many requests of this kind are under way.",
        503 => "The engine is stopping, or its writer is stuck.",
        _ => "A disk is full or has failed.",
    }
}

fn parameter(name: &str, description: &Value, schema: &Value) -> Value {
    json!({ "name": name, "in": "query", "description": description, "schema": schema })
}

/// A parameter for each field of the type that reads them.
fn parameters_of<T: JsonSchema>(types: &mut SchemaGenerator) -> Vec<Value> {
    let schema = T::json_schema(types);
    let fields = schema.get("properties").and_then(Value::as_object).into_iter().flatten();
    fields.map(|(name, field)| parameter(name, &field["description"], field)).collect()
}

fn batch_parameters() -> [Value; 2] {
    let source = "Who sends this body; goes with batch.";
    let batch = "Its number. One not above the source's last is acknowledged and not applied again.";
    [
        parameter("source", &source.into(), &json!({ "type": "string", "minLength": 1, "maxLength": 200 })),
        parameter("batch", &batch.into(), &json!({ "type": "integer", "minimum": 0 })),
    ]
}

fn table_parameters() -> impl Iterator<Item = Value> {
    ReadOptions::parameters().into_iter().map(|(name, help, is_switch)| {
        parameter(&name, &help.into(), &json!({ "type": if is_switch { "boolean" } else { "string" } }))
    })
}

fn file_content(example_type: &str, example: &str) -> Value {
    json!({
        example_type: { "schema": { "type": "string" }, "example": example },
        "application/octet-stream": { "schema": { "type": "string", "format": "binary" } },
    })
}

/// Each operation's method, path and description.
pub(super) fn operations(
    types: &mut SchemaGenerator,
    replies: &mut SchemaGenerator,
) -> Vec<(&'static str, &'static str, Value)> {
    let acknowledgement = replies.subschema_for::<Acknowledgement>().to_value();
    let query_schema = types.subschema_for::<Query>().to_value();
    let query = json!({ JSON: { "schema": query_schema, "example": { "kind": "select", "budget": 5 } } });
    let text = json!({ "type": "string" });
    let view_name = || {
        let schema = json!({ "type": "string", "minLength": 1, "maxLength": MAX_VIEW_NAME });
        let description = "Letters, digits, hyphens and underscores.";
        [
            json!({ "name": "name", "in": "path", "required": true, "description": description, "schema": schema, "example": "team" }),
        ]
    };
    let ingest = |id, summary, content| {
        Operation::new(id, summary)
            .parameters(batch_parameters().into_iter().chain(table_parameters()))
            .body(&content)
            .reply("The body is applied, and on disk if there is a data directory.", JSON, acknowledgement.clone())
            .errors(&[409, 503, 507])
    };
    let reading = replies.subschema_for::<Preview>().to_value();
    let preview = |id, content| {
        Operation::new(id, "How this body would be read; nothing is applied")
            .parameters(table_parameters())
            .body(content)
            .reply("The reading, or why there is none.", JSON, reading.clone())
    };
    let neighborhood = replies.subschema_for::<Neighborhood>().to_value();
    let mut solved = object(json!({ "seq": seq(), "result": named("Result") }));
    solved["properties"]["neighborhood"] = neighborhood.clone();
    let events =
        file_content("application/x-ndjson", "{\"op\":\"edge\",\"src\":\"ann\",\"dst\":\"bob\",\"time\":10}\n");
    let nodes = file_content("text/csv", "id,team\nann,red\nbob,blue\n");
    let operations = [
        (
            "post",
            "/v1/events",
            ingest("postEvents", "Apply events, in any format that a file may have", events.clone()),
        ),
        ("post", "/v1/nodes", ingest("postNodes", "Apply a table of nodes and their attributes", nodes.clone())),
        ("post", "/v1/events/preview", preview("previewEvents", &events)),
        ("post", "/v1/nodes/preview", preview("previewNodes", &nodes)),
        (
            "get",
            "/v1/stats",
            Operation::new("getStats", "The engine's counters").reply(
                "As of the last batch.",
                JSON,
                replies.subschema_for::<Status>().to_value(),
            ),
        ),
        (
            "get",
            "/v1/graph",
            Operation::new("exportGraph", "The whole graph")
                .parameters(parameters_of::<ExportParameters>(types))
                .reply(
                    "Events that read back the same, one a line, or the format that `to` names.",
                    "application/x-ndjson",
                    text.clone(),
                )
                .or_reply_as(ExportFormat::value_variants().iter().map(|format| format.media_type()))
                .errors(&[400, 404, 409, 422, 429, 503, 507]),
        ),
        (
            "get",
            "/v1/neighborhood",
            Operation::new("getNeighborhood", "The nodes and edges around some nodes, for drawing")
                .parameters(parameters_of::<NeighborhoodParameters>(types))
                .reply("A part of the graph.", JSON, neighborhood)
                .errors(&[400, 404, 409, 503]),
        ),
        (
            "get",
            "/v1/schema",
            Operation::new("getGraphSchema", "What a query could name")
                .reply("Attributes with their commonest values, and some nodes.", JSON, named("GraphSchema"))
                .errors(&[409, 503]),
        ),
        ("get", "/v1/views", Operation::new("listViews", "List the views").reply("Every view.", JSON, named("Views"))),
        (
            "get",
            "/v1/views/{name}",
            Operation::new("readView", "A view's answer")
                .parameters(view_name())
                .parameters(parameters_of::<ReadParameters>(types))
                .reply("Its latest update.", JSON, named("Update"))
                .errors(&[400, 404, 408, 422, 503]),
        ),
        (
            "put",
            "/v1/views/{name}",
            Operation::new("defineView", "Define or replace a view")
                .parameters(view_name())
                .body(&query)
                .reply("The view, which is stored.", JSON, object(json!({ "name": text, "query": query_schema })))
                .errors(&[404, 409, 503, 507]),
        ),
        (
            "delete",
            "/v1/views/{name}",
            Operation::new("dropView", "Drop a view")
                .parameters(view_name())
                .reply("The view is gone.", JSON, object(json!({ "name": text })))
                .errors(&[400, 404, 503, 507]),
        ),
        (
            "post",
            "/v1/solve",
            Operation::new("solve", "Solve a query from scratch; it stops if the client leaves")
                .parameters(parameters_of::<SolveParameters>(types))
                .body(&query)
                .reply("The full result.", JSON, solved)
                .errors(&[422, 429, 503]),
        ),
        (
            "get",
            "/v1/updates",
            Operation::new("streamUpdates", "Each view's latest update, and then every new one").reply(
                "Server-sent events without end. The data of each is an Update, or an Error with a view and a seq.",
                "text/event-stream",
                text.clone(),
            ),
        ),
        (
            "get",
            "/v1/history",
            Operation::new("getHistory", "Recent counters, and each view's recent figures")
                .parameters(parameters_of::<HistoryParameters>(types))
                .reply("A sample for each recent second in which something happened.", JSON, named("History"))
                .errors(&[400]),
        ),
        (
            "get",
            "/v1/openapi.json",
            Operation::new("getOpenApi", "This document").reply("OpenAPI 3.1.", JSON, json!({ "type": "object" })),
        ),
        (
            "get",
            "/metrics",
            Operation::new("getMetrics", "Metrics for Prometheus").reply(
                "OpenMetrics text.",
                "application/openmetrics-text",
                text.clone(),
            ),
        ),
        (
            "get",
            "/healthz",
            Operation::new("getHealth", "Whether the writer makes progress")
                .without_token()
                .reply("It does.", JSON, object(json!({ "status": { "const": "ok" } })))
                .errors(&[503]),
        ),
        (
            "get",
            "/",
            Operation::new("getPage", "The monitoring page").without_token().reply("HTML.", "text/html", text),
        ),
    ];
    operations.into_iter().map(|(method, path, operation)| (method, path, operation.0)).collect()
}
