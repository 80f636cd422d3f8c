//! From an instance to an outcome: settles the easy cases, runs a method and words what it found.

use super::instance::{Instance, Route, Rules};
use super::options::{Method, Options};
use super::reduce::{Subgraph, counting};
use super::search::{Budget, Incumbent, Limit, best_first, count_vectors, representative};
use crate::problem::{Control, Outcome, SolveError};
use crate::store::Graph;

/// The table of count vectors may spend one of so many parts of the budget, which leaves a search the rest.
const TABLE_PARTS: u64 = 2;

/// A fair path by the graph's ids.
#[derive(Clone, Debug)]
pub(crate) struct FairRoute {
    pub(crate) route: Route,
    /// Absent when the route is proven shortest.
    pub(crate) lower_bound: Option<f64>,
    pub(crate) caveat: Option<String>,
}

/// Finds the shortest fair path. A `former` path between the same ends is kept unless one is shorter.
pub(crate) fn fair_route(
    graph: &Graph,
    options: &Options,
    instance: &Instance,
    former: Option<Route>,
    control: &Control,
) -> Result<Outcome<FairRoute>, SolveError> {
    let Some(shortest) = &instance.shortest else {
        let how = if graph.is_directed() { " along the edges' directions" } else { "" };
        return Ok(Outcome::Infeasible(format!("no path leads from {:?} to {:?}{how}", options.from, options.to)));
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
    let subgraph = Subgraph::new(graph, instance, limit);
    match counting::least_length(&subgraph, &rules, &instance.groups) {
        Ok(length) => incumbent.raise_bound(length),
        Err(obstacle) => return Ok(wording.infeasible(Some(&obstacle))),
    }
    if incumbent.is_settled() {
        return Ok(wording.outcome(incumbent, None, None));
    }
    let budget = &mut Budget::new(&options.search, control);
    let ending = match options.method {
        Method::Auto if options.shortest => among_shortest(&subgraph, &rules, &mut incumbent, budget),
        Method::Auto | Method::BestFirst => best_first::search(&subgraph, &rules, &mut incumbent, budget),
        Method::Representative => {
            representative::check_size(&subgraph)?;
            representative::search(&subgraph, &rules, options.search.rng(), &mut incumbent, budget)
        }
    };
    let doubt = (options.method == Method::Representative).then_some(representative::DOUBT);
    Ok(wording.outcome(incumbent, ending.err(), doubt))
}

/// Where the table of all count vectors is too large, a search that fills in only part of it may do.
fn among_shortest(
    subgraph: &Subgraph,
    rules: &Rules,
    incumbent: &mut Incumbent,
    budget: &mut Budget,
) -> Result<(), Limit> {
    match budget.attempt(TABLE_PARTS, |budget| count_vectors::search(subgraph, rules, incumbent, budget))? {
        Some(()) => Ok(()),
        None => best_first::search(subgraph, rules, incumbent, budget),
    }
}

/// What it takes to put a search's end in the user's terms.
struct Wording<'a> {
    graph: &'a Graph,
    options: &'a Options,
    instance: &'a Instance,
}

impl Wording<'_> {
    /// `doubt` qualifies a proof, if the search reached one.
    fn outcome(&self, incumbent: Incumbent, limit: Option<Limit>, doubt: Option<&str>) -> Outcome<FairRoute> {
        let limit = limit.filter(|_| !incumbent.is_settled());
        match (incumbent.path.and_then(|nodes| Route::along(self.graph, nodes)), limit) {
            (Some(route), None) => {
                let is_detour = route.length() > self.instance.from_source[self.instance.target as usize];
                let caveat = doubt.filter(|_| is_detour).map(|doubt| format!("no fair path is shorter; {doubt}"));
                Outcome::Solved(FairRoute { route, lower_bound: None, caveat })
            }
            (Some(route), Some(limit)) => {
                let caveat = Some(format!("a shorter fair path may exist: the search {}", self.advice(limit)));
                Outcome::Solved(FairRoute { route, lower_bound: Some(incumbent.lower_bound), caveat })
            }
            (None, None) => self.infeasible(doubt),
            (None, Some(limit)) => {
                Outcome::Unknown(format!("found no fair path, though one may exist: the search {}", self.advice(limit)))
            }
        }
    }

    fn infeasible(&self, detail: Option<&str>) -> Outcome<FairRoute> {
        let Options { from, to, shortest, max_length, .. } = self.options;
        let (paths, way_out) = match max_length {
            _ if *shortest => ("shortest path".to_owned(), "Loosen the rules, or drop --shortest to allow a detour"),
            Some(limit) => (format!("path of length up to {limit}"), "Loosen the rules, or raise --max-length"),
            None => ("path".to_owned(), "Loosen the rules"),
        };
        let (rules, detail) = (self.options.rules_text(), detail.map(|text| format!(": {text}")).unwrap_or_default());
        let note = self.instance.groups.note_on_empty(self.graph).map(|note| format!(" ({note})")).unwrap_or_default();
        Outcome::Infeasible(format!("no {paths} from {from:?} to {to:?} meets {rules}{detail}{note}. {way_out}"))
    }

    fn advice(&self, limit: Limit) -> String {
        let search = &self.options.search;
        let raise = format!("raise --effort from {}, or loosen the rules", search.effort);
        match limit {
            Limit::Work => format!("used up its effort; {raise}"),
            Limit::Memory if Budget::can_grow(search) => format!("filled its memory; {raise}"),
            Limit::Memory => "filled the most memory that it may use; loosen the rules, or name fewer --groups".into(),
            Limit::Stopped if search.time_limit.is_some() => "was stopped early; raise --time-limit".into(),
            Limit::Stopped => "was stopped early".into(),
            Limit::Rank => format!("tried paths of up to {} nodes; use --method auto", representative::MOST_NODES),
        }
    }
}
