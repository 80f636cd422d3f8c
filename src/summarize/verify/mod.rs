//! Checks a summary against the definition. Shares no logic with the search.

mod membership;
mod patterns;
mod utility;

use std::collections::BTreeSet;

use self::membership::Membership;
use super::options::Objective;
use super::{Options, Solution};
use crate::problem::{Flaw, Outcome, require};
use crate::store::{Graph, NodeId};

pub(super) fn check(options: &Options, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
    let membership = Membership::new(options, graph);
    let solution = match outcome {
        Outcome::Solved(solution) => solution,
        Outcome::Infeasible(_) => {
            // That is what a view says while something that its query names has not arrived.
            let summed = if let Objective::Sum(name) = &options.utility { Some(name.as_str()) } else { None };
            let attrs =
                options.group_attrs().chain(summed).chain(options.among.iter().map(|among| among.attr.as_str()));
            let is_early = membership.is_early || attrs.into_iter().any(|name| graph.find_attr(name).is_none());
            let has_answer = membership.is_feasible(options) || options.evaluate.is_some();
            require!(!has_answer || is_early, "the result says infeasible, but the bounds can be met");
            return Ok(());
        }
        Outcome::Unknown(_) => return Ok(()),
    };
    let selected = node_set(graph, &solution.selected, "selected")?;
    membership.check_report(graph, solution, &selected)?;
    match &options.evaluate {
        None => membership.check_fairness(options, graph, solution, &selected)?,
        Some(saved) => {
            let present = saved.selected.iter().filter_map(|name| graph.find_node(name));
            let expected: BTreeSet<NodeId> = present.filter(|&node| membership.group_of(node).is_some()).collect();
            require!(selected == expected, "selected is not the list that was to be evaluated");
            let [own, given] =
                [&solution.patterns, &saved.patterns].map(|all| all.iter().map(|one| (&one.nodes, &one.edges)));
            require!(own.eq(given), "the patterns are not those that were to be evaluated");
        }
    }
    utility::check(options, graph, &membership, solution, &selected)?;
    patterns::check(options, graph, &membership, solution, &selected)?;
    check_curve(solution)
}

/// The other summaries are not in the result, so only the curve's form can be checked.
fn check_curve(solution: &Solution) -> Result<(), Flaw> {
    let curve = &solution.curve;
    require!((1..).zip(curve).all(|(cap, point)| point.patterns == cap), "the curve does not count patterns from 1");
    let ranks = curve.iter().map(|point| (std::cmp::Reverse(point.exceptions), point.utility));
    require!(ranks.is_sorted(), "the curve gets worse with a further pattern");
    Ok(())
}

fn node_set(graph: &Graph, names: &[String], field: &str) -> Result<BTreeSet<NodeId>, Flaw> {
    let mut nodes = BTreeSet::new();
    for name in names {
        let node =
            graph.find_node(name).ok_or_else(|| Flaw(format!("{field} names {name:?}, which is not in the graph")))?;
        require!(nodes.insert(node), "{field} names {name:?} twice");
    }
    Ok(nodes)
}

fn is_close(a: f64, b: f64) -> bool {
    (a - b).abs() <= 1e-9 * a.abs().max(b.abs())
}
