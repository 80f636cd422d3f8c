//! How a search ended, in the user's terms.

use crate::path::instance::{Instance, Route};
use crate::path::options::Options;
use crate::path::search::{Budget, Incumbent, Limit, representative};
use crate::problem::Outcome;
use crate::store::Graph;

/// A fair path by the graph's ids.
#[derive(Clone, Debug)]
pub(crate) struct FairRoute {
    pub(crate) route: Route,
    /// Absent when the route is proven shortest.
    pub(crate) lower_bound: Option<f64>,
    pub(crate) caveat: Option<String>,
}

pub(super) struct Wording<'a> {
    pub(super) graph: &'a Graph,
    pub(super) options: &'a Options,
    pub(super) instance: &'a Instance,
}

impl Wording<'_> {
    /// `doubt` qualifies a proof, if the search reached one.
    pub(super) fn outcome(
        &self,
        incumbent: Incumbent,
        limit: Option<Limit>,
        doubt: Option<&str>,
    ) -> Outcome<FairRoute> {
        let limit = limit.filter(|_| !incumbent.is_settled());
        match (incumbent.path.and_then(|nodes| Route::along(self.graph, nodes, self.options.timed)), limit) {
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

    pub(super) fn infeasible(&self, detail: Option<&str>) -> Outcome<FairRoute> {
        let Options { from, to, shortest, max_length, .. } = self.options;
        let (paths, way_out) = match max_length {
            _ if *shortest => ("shortest path".to_owned(), "Loosen the rules, or drop --shortest to allow a detour"),
            Some(limit) => (format!("path of length up to {limit}"), "Loosen the rules, or raise --max-length"),
            None => ("path".to_owned(), "Loosen the rules"),
        };
        let (rules, detail) = (self.options.rules_text(), detail.map(|text| format!(": {text}")).unwrap_or_default());
        let order = if self.options.timed { " in order of time" } else { "" };
        let note = self.instance.groups.note_on_empty(self.graph).map(|note| format!(" ({note})")).unwrap_or_default();
        Outcome::Infeasible(format!("no {paths} from {from:?} to {to:?}{order} meets {rules}{detail}{note}. {way_out}"))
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
