//! `GET /v1/neighborhood`.

use axum::extract::rejection::QueryRejection;
use axum::extract::{self, State};
use axum::http::StatusCode;
use axum::response::Response;
use schemars::JsonSchema;

use super::body::json_text;
use super::error::ApiError;
use super::state::Shared;
use crate::json;
use crate::neighborhood::{Neighborhood, Scope};
use crate::problem::EdgeFilter;
use crate::query::Answer;
use crate::store::Graph;

/// The most nodes that may be asked for, which bounds the reply. `/v1/graph` has them all.
const MAX_LIMIT: usize = 10_000;

#[derive(Default, JsonSchema)]
pub(super) struct NeighborhoodParameters {
    /// A node to start from; may repeat. Without `node`, `search` and `view`, the best-connected nodes.
    node: Vec<String>,
    /// Also start from the nodes whose names contain this, in any case.
    search: Option<String>,
    /// Also start from this view's answer, and see the edges that it sees. A graph within the limit comes whole.
    view: Option<String>,
    /// How many hops to go, along edges of either direction. The default is 1, or what suits the view.
    radius: Option<usize>,
    /// The most nodes. The default is 500, or up to 2,000 for a view.
    #[schemars(range(min = 1, max = MAX_LIMIT))]
    limit: Option<usize>,
    /// Only edges of this label; may repeat.
    edge_label: Vec<String>,
    /// Only edges with at least so many live timestamps.
    min_contacts: Option<usize>,
}

impl NeighborhoodParameters {
    /// By hand, as serde reads no repeated parameter.
    fn parse(pairs: Vec<(String, String)>) -> Result<Self, String> {
        let mut parsed = Self::default();
        for (name, text) in pairs {
            let number = || text.parse().map_err(|_| format!("{name} is a whole number from 0 up, not {text:?}"));
            let is_repeated = match name.as_str() {
                "node" | "edge_label" => {
                    if name == "node" { &mut parsed.node } else { &mut parsed.edge_label }.push(text);
                    false
                }
                "search" => parsed.search.replace(text.to_lowercase()).is_some(),
                "view" => parsed.view.replace(text).is_some(),
                "radius" => parsed.radius.replace(number()?).is_some(),
                "limit" => parsed.limit.replace(number()?).is_some(),
                "min_contacts" => parsed.min_contacts.replace(number()?).is_some(),
                _ => {
                    let known = "node, search, view, radius, limit, edge_label, min_contacts";
                    return Err(format!("{name:?} is not one of {known}"));
                }
            };
            if is_repeated {
                return Err(format!("{name} is given twice"));
            }
        }
        if parsed.limit.is_some_and(|limit| !(1..=MAX_LIMIT).contains(&limit)) {
            return Err(format!("limit is from 1 to {MAX_LIMIT}; GET /v1/graph gives the whole graph"));
        }
        Ok(parsed)
    }

    fn scope<'a>(&'a self, graph: &'a Graph, answer: Option<&'a Answer>) -> Scope<'a> {
        let asks_for_nodes = !self.node.is_empty() || self.search.is_some();
        let mut scope = match answer {
            Some(answer) => Scope::of_answer(graph, answer),
            None => Scope::around(asks_for_nodes.then(Vec::new)),
        };
        (scope.radius, scope.limit) = (self.radius.unwrap_or(scope.radius), self.limit.unwrap_or(scope.limit));
        if asks_for_nodes {
            let names = |wanted: &'a String| {
                graph.nodes().map(|node| node.name()).filter(move |name| name.to_lowercase().contains(wanted))
            };
            // One more than the limit shows that there are more.
            let found = self.search.iter().flat_map(names).take(scope.limit + 1);
            scope.centers.get_or_insert_default().splice(..0, self.node.iter().map(String::as_str).chain(found));
        }
        if !self.edge_label.is_empty() || self.min_contacts.is_some() {
            scope.filter = EdgeFilter::new(&self.edge_label, self.min_contacts, None);
        }
        scope
    }
}

pub(super) async fn around(
    State(service): Shared,
    pairs: Result<extract::Query<Vec<(String, String)>>, QueryRejection>,
) -> Result<Response, ApiError> {
    let wanted =
        NeighborhoodParameters::parse(pairs?.0).map_err(|cause| ApiError::new(StatusCode::BAD_REQUEST, cause))?;
    let engine = service.engine().clone();
    let look = move || {
        let view = wanted.view.as_ref().map(|name| engine.monitor().view(name)).transpose()?;
        let (update, graph) = (view.and_then(|view| view.latest()), engine.graph()?);
        let answer = update.as_ref().and_then(|update| update.answer.as_ref().ok());
        Ok(json_text(json::line(&Neighborhood::new(&graph, &wanted.scope(&graph, answer)))))
    };
    service.lanes.graph_reads.run(look).await
}
