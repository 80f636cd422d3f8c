//! What all peers must have been given alike, by the names of the options.

use serde_json::Value;

use crate::cluster::Terms;
use crate::engine::EngineBuilder;
use crate::query::Query;

fn of_graph(command: &str, engine: &EngineBuilder) -> Terms {
    let mut terms = Terms::default();
    terms.add("its command", command);
    terms.add("--directed", engine.directed);
    engine.window.iter().for_each(|window| terms.add("--window", format!("{window:?}")));
    terms.add("--clock", if engine.wall_clock == Some(true) { "wall" } else { "event" });
    terms
}

fn add_query(terms: &mut Terms, query: &Query, whose: &str) {
    let Ok(Value::Object(options)) = serde_json::to_value(query) else { return };
    options.iter().for_each(|(name, value)| terms.add(format!("--{}{whose}", name.replace('_', "-")), value));
}

pub(super) fn of_one_off(engine: &EngineBuilder, query: &Query) -> Terms {
    let mut terms = of_graph(query.kind(), engine);
    add_query(&mut terms, query, "");
    terms
}

pub(super) fn of_run(engine: &EngineBuilder, views: &[(String, Query)], mut topics: Vec<String>) -> Terms {
    let mut terms = of_graph("run", engine);
    // A peer without the topic would leave its share of the partitions unread.
    topics.sort_unstable();
    terms.add("its Kafka topics", format!("{topics:?}"));
    let mut names: Vec<&str> = views.iter().map(|(name, _)| name.as_str()).collect();
    names.sort_unstable();
    terms.add("its views", format!("{names:?}"));
    views.iter().for_each(|(name, query)| add_query(&mut terms, query, &format!(" of the view {name:?}")));
    terms
}
