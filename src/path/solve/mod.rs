//! The last stage: from an instance to an outcome.

mod curve;
mod route;
mod wording;

pub(crate) use curve::Curve;
pub(crate) use wording::FairRoute;

use super::instance::{Instance, Route, Rules, spread};
use super::options::Options;
use super::search::Budget;
use crate::problem::{Control, Outcome, SolveError};
use crate::store::Graph;

#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub(crate) fair: FairRoute,
    /// Empty unless it was asked for.
    pub(crate) curve: Curve,
}

/// Answers the query. A `former` path between the same ends is kept unless one is shorter.
pub(crate) fn answer(
    graph: &Graph,
    options: &Options,
    instance: &Instance,
    former: Option<Route>,
    control: &Control,
) -> Result<Outcome<Answer>, SolveError> {
    let outcome = route::fair_route(graph, options, instance, former, &mut Budget::new(&options.search, control))?;
    if !options.curve {
        return Ok(outcome.map(|fair| Answer { fair, curve: Curve::default() }));
    }
    let mut curve = Curve::new(graph, options, instance, &outcome, control)?;
    let counts = |route: &Route| instance.groups.count(graph, &route.nodes);
    // The curve's searches may have come upon a better path for the query itself.
    let rules = Rules::new(options, &instance.groups);
    let best = curve.routes.iter().filter(|route| rules.accept(&counts(route)));
    let best = best.min_by(|one, other| one.length().total_cmp(&other.length())).cloned();
    let fairest =
        curve.points.iter().enumerate().find_map(|(spread, &point)| Some((spread, curve.route(point)?.length())));
    let hint =
        fairest.map(|(spread, length)| format!(". With --max-spread {spread} there is a path of length {length}"));
    let fair = match (outcome, best) {
        (Outcome::Solved(fair), Some(route)) if fair.lower_bound.is_some() && route.length() < fair.route.length() => {
            FairRoute { route, ..fair }
        }
        (Outcome::Solved(fair), _) => fair,
        (Outcome::Unknown(_), Some(route)) => {
            let caveat = Some("a shorter fair path may exist: raise --effort".to_owned());
            FairRoute { route, lower_bound: instance.shortest.as_ref().map(Route::length), caveat }
        }
        (Outcome::Unknown(reason), None) => return Ok(Outcome::Unknown(reason + &hint.unwrap_or_default())),
        (Outcome::Infeasible(reason), _) => return Ok(Outcome::Infeasible(reason + &hint.unwrap_or_default())),
    };
    curve
        .points
        .truncate(instance.shortest_beside(Some(&fair.route)).map_or(0, |shortest| spread(&counts(shortest))) + 1);
    Ok(Outcome::Solved(Answer { fair, curve }))
}
