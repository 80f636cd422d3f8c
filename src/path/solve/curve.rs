//! Length against fairness: the shortest path for each spread up to that of a shortest path.
//!
//! Spreads are solved from the loosest down. A path settles every spread down to its own, and a proof
//! that there is none settles all below, so there is about one search for each step of the curve.

use super::route::fair_route;
use super::wording::FairRoute;
use crate::path::instance::{Instance, Route, spread};
use crate::path::options::Options;
use crate::path::search::{Budget, DEFAULT_STEPS};
use crate::problem::{Control, Outcome, SolveError};
use crate::store::Graph;

/// The whole curve gets the work of so many searches: proven points against waiting.
const SEARCHES: u64 = 2;
/// A point gets at least one of so many parts of that while it lasts, since less would find no path.
const MOST_PARTS: u64 = 32;
/// What setting up a search costs for each edge and contact, which its own budget leaves out.
const SETUP_STEPS: u64 = 8;

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Point {
    /// The place in [`Curve::routes`] of the shortest path known.
    pub(crate) route: Option<usize>,
    /// Whether it is proven shortest, or that there is none.
    pub(crate) is_proven: bool,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Curve {
    pub(crate) routes: Vec<Route>,
    /// By spread.
    pub(crate) points: Vec<Point>,
}

impl Curve {
    /// `main` is the outcome of the query itself, which saves its own spread a search.
    pub(super) fn new(
        graph: &Graph,
        options: &Options,
        instance: &Instance,
        main: &Outcome<FairRoute>,
        control: &Control,
    ) -> Result<Self, SolveError> {
        let spread_of = |route: &Route| spread(&instance.groups.count(graph, &route.nodes));
        let known = main.solution().map(|found| &found.route);
        let mut open = instance.shortest_beside(known).map_or(0, |shortest| spread_of(shortest) + 1);
        let mut curve = Self { routes: Vec::new(), points: vec![Point::default(); open] };
        let all_steps = options.search.work(SEARCHES * DEFAULT_STEPS);
        let (mut steps_left, setup) = (all_steps, SETUP_STEPS * (graph.edge_count() + graph.contact_count()) as u64);
        while let Some(limit) = open.checked_sub(1) {
            open = limit;
            let outcome = if options.spread() == Some(limit) {
                main.clone()
            } else if steps_left == 0 || control.should_stop() {
                continue;
            } else {
                let mut query = options.at_spread(limit);
                let steps = (steps_left / (limit as u64 + 1)).max(all_steps / MOST_PARTS).min(all_steps / SEARCHES);
                query.search.effort = steps as f64 / DEFAULT_STEPS as f64;
                let budget = &mut Budget::new(&query.search, control);
                let outcome = fair_route(graph, &query, instance, known.cloned(), budget)?;
                steps_left = steps_left.saturating_sub(budget.spent() + setup);
                outcome
            };
            match outcome {
                Outcome::Solved(FairRoute { route, lower_bound, .. }) => {
                    let own = spread_of(&route);
                    curve.points[own..=limit]
                        .fill(Point { route: Some(curve.routes.len()), is_proven: lower_bound.is_none() });
                    curve.routes.push(route);
                    open = own;
                }
                Outcome::Infeasible(_) => {
                    curve.points[..=limit].fill(Point { route: None, is_proven: true });
                    break;
                }
                Outcome::Unknown(_) => {}
            }
        }
        curve.carry_upwards();
        Ok(curve)
    }

    pub(crate) fn route(&self, point: Point) -> Option<&Route> {
        point.route.map(|route| &self.routes[route])
    }

    /// Gives each spread the path of a tighter one, unless its own is shorter.
    fn carry_upwards(&mut self) {
        let lengths: Vec<f64> = self.routes.iter().map(Route::length).collect();
        let mut best: Option<usize> = None;
        for point in &mut self.points {
            best = best.into_iter().chain(point.route).min_by(|&one, &other| lengths[one].total_cmp(&lengths[other]));
            point.route = best;
        }
    }
}
