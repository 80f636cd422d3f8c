//! The schemas of replies that are not written from one type.

use serde_json::{Value, json};

pub(super) fn named(name: &str) -> Value {
    json!({ "$ref": format!("#/components/schemas/{name}") })
}

/// An object with at least these fields.
pub(super) fn object(properties: Value) -> Value {
    let required: Vec<&String> = properties.as_object().into_iter().flat_map(|fields| fields.keys()).collect();
    json!({ "type": "object", "required": required, "properties": properties })
}

pub(super) fn seq() -> Value {
    json!({ "type": "integer", "minimum": 0, "description": "How many events this reflects." })
}

fn list(items: Value) -> Value {
    json!({ "type": "array", "items": items })
}

pub(super) fn common() -> impl Iterator<Item = (String, Value)> {
    let (text, number) = (json!({ "type": "string" }), json!({ "type": "number" }));
    let (count, seconds) = (json!({ "type": "integer", "minimum": 0 }), json!({ "type": ["number", "null"] }));
    let mut result = object(json!({
        "kind": text,
        "status": { "enum": ["ok", "infeasible", "unknown"] },
        "query": named("Query"),
    }));
    result["description"] = json!("With the status ok, it also has the fields that the problem's page lists.");
    result["properties"]["reason"] = json!({ "type": "string", "description": "Why the status is not ok." });
    let update = object(json!({
        "type": { "const": "update" },
        "view": text,
        "seq": seq(),
        "time": seconds,
        "result": named("Result"),
        "changes": { "type": "object", "description": "What entered and left since the view's previous update." },
    }));
    let view = json!({ "name": text, "query": named("Query"), "seq": seq(), "error": { "type": ["string", "null"] } });
    let values = list(object(json!({ "value": text, "nodes": count })));
    let graph_schema = object(json!({
        "directed": { "type": "boolean" },
        "window": seconds,
        "attributes": list(object(json!({ "name": text, "distinct": count, "values": values }))),
        "nodes": list(text.clone()),
    }));
    let members = object(json!({ "count": count, "first": { "type": "array" } }));
    let view_history = object(json!({
        "name": text,
        "query": named("Query"),
        "start": seconds,
        "points": list(object(json!({ "at": number, "seq": seq(), "time": seconds, "figures": { "type": "object" } }))),
        "turnovers": list(object(json!({ "at": number, "seq": seq(), "entered": members, "left": members }))),
    }));
    let history = object(json!({
        "now": number,
        "stats": named("Stats"),
        "samples": list(json!({ "allOf": [named("Stats"), object(json!({ "at": number }))] })),
        "views": list(view_history),
    }));
    [
        ("Error", object(json!({ "error": text }))),
        ("Result", result),
        ("Update", update),
        ("Views", object(json!({ "views": list(object(view)) }))),
        ("GraphSchema", graph_schema),
        ("History", history),
    ]
    .into_iter()
    .map(|(name, schema)| (name.to_owned(), schema))
}
