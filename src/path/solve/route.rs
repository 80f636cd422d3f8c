//! From an instance to an outcome: settles the easy cases, runs a method and words what it found.

use super::wording::{FairRoute, Wording};
use crate::path::instance::{Instance, Route, Rules};
use crate::path::options::{Method, Options};
use crate::path::reduce::{Subgraph, counting};
use crate::path::search::{Budget, Incumbent, Limit, bidirectional, count_vectors, representative};
use crate::problem::{Outcome, SolveError};
use crate::store::Graph;

/// The table of count vectors may spend one of so many parts of the budget, which leaves a search the rest.
const TABLE_PARTS: u64 = 2;

/// Finds the shortest fair path. A `former` path between the same ends is kept unless one is shorter.
pub(super) fn fair_route(
    graph: &Graph,
    options: &Options,
    instance: &Instance,
    former: Option<Route>,
    budget: &mut Budget,
) -> Result<Outcome<FairRoute>, SolveError> {
    let Some(shortest) = &instance.shortest else {
        let how = if graph.is_directed() { " along the edges' directions" } else { "" };
        let order = if options.timed { " by contacts in order of time" } else { "" };
        let (from, to) = (&options.from, &options.to);
        return Ok(Outcome::Infeasible(format!("no path leads from {from:?} to {to:?}{how}{order}")));
    };
    let limit = instance.length_limit(options);
    if shortest.length() > limit {
        let (from, to, length) = (&options.from, &options.to, shortest.length());
        let reason = format!("the shortest path from {from:?} to {to:?} has length {length}: raise --max-length");
        return Ok(Outcome::Infeasible(reason));
    }
    let rules = Rules::new(options, &instance.groups);
    let mut incumbent = Incumbent::new(shortest.length(), limit, instance.precision);
    let is_one_node = instance.source == instance.target;
    let shortcut = (is_one_node || options.method != Method::Representative).then_some(shortest);
    for route in former.iter().chain(shortcut) {
        if rules.accept(&instance.groups.count(graph, &route.nodes)) {
            incumbent.offer(route.nodes.clone(), route.length());
        }
    }
    let wording = Wording { graph, options, instance };
    if incumbent.is_settled() || is_one_node {
        return Ok(wording.outcome(incumbent, None, None));
    }
    let subgraph = Subgraph::new(graph, instance, limit, options.timed);
    match counting::least_length(&subgraph, &rules, &instance.groups) {
        Ok(length) => incumbent.raise_bound(length),
        Err(obstacle) => return Ok(wording.infeasible(Some(&obstacle))),
    }
    if incumbent.is_settled() {
        return Ok(wording.outcome(incumbent, None, None));
    }
    let rng = options.search.rng();
    let ending = match options.method {
        Method::Auto if options.shortest && !options.timed => {
            among_shortest(&subgraph, &rules, rng, &mut incumbent, budget)
        }
        // Starting at the same end either way, the search does not depend on which end is `--from`.
        Method::Auto | Method::BestFirst if !graph.is_directed() && instance.source > instance.target => {
            bidirectional::search(&subgraph.reversed(), &rules, rng, &mut incumbent, budget)
        }
        Method::Auto | Method::BestFirst => bidirectional::search(&subgraph, &rules, rng, &mut incumbent, budget),
        Method::Representative => {
            representative::check_size(&subgraph)?;
            representative::search(&subgraph, &rules, rng, &mut incumbent, budget)
        }
    };
    let doubt = (options.method == Method::Representative).then_some(representative::DOUBT);
    Ok(wording.outcome(incumbent, ending.err(), doubt))
}

/// Where the table of all count vectors is too large, a search that fills in only part of it may do.
fn among_shortest(
    subgraph: &Subgraph,
    rules: &Rules,
    rng: fastrand::Rng,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    match budget
        .attempt(budget.part(TABLE_PARTS), |budget| count_vectors::search(subgraph, rules, incumbent, budget))?
    {
        Some(()) => Ok(()),
        None => bidirectional::search(subgraph, rules, rng, incumbent, budget),
    }
}
