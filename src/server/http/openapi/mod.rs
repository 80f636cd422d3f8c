//! `GET /v1/openapi.json`: the routes, with schemas made from the types that read and write their JSON.

mod operations;
mod schemas;

use schemars::Schema;
use schemars::generate::SchemaSettings;
use schemars::transform::RecursiveTransform;
use serde_json::{Map, Value, json};

use self::operations::operations;

/// The OpenAPI 3.1 document of an engine that does or does not want a token.
pub(super) fn document(wants_token: bool) -> Value {
    let settings =
        SchemaSettings::draft2020_12().with(|settings| settings.definitions_path = "/components/schemas".into());
    let settings = settings.with_transform(RecursiveTransform(without_rust_examples));
    // What a request may leave out is not what a reply may.
    let (mut requests, mut replies) = (settings.clone().into_generator(), settings.for_serialize().into_generator());
    let mut paths = Map::new();
    for (method, path, operation) in operations(&mut requests, &mut replies) {
        paths.entry(path).or_insert_with(|| json!({}))[method] = operation;
    }
    let mut schemas = requests.take_definitions(true);
    schemas.extend(replies.take_definitions(true));
    schemas.extend(schemas::common());
    json!({
        "openapi": "3.1.0",
        "info": {
            "title": "equigraph",
            "version": env!("CARGO_PKG_VERSION"),
            "description": "Later releases may add routes and fields, so ignore those that you do not know.",
        },
        "security": if wants_token { json!([{ "token": [] }]) } else { json!([]) },
        "paths": paths,
        "components": { "schemas": schemas, "securitySchemes": { "token": { "type": "http", "scheme": "bearer" } } },
    })
}

/// A description is a doc comment, whose examples and links mean nothing to a client.
fn without_rust_examples(schema: &mut Schema) {
    if let Some(Value::String(description)) = schema.get_mut("description") {
        let prose = description.split("```").next().unwrap_or_default();
        *description = prose.trim().replace("[`", "`").replace("`]", "`");
    }
}
