//! Seeded inputs and the brute force that the tests share.

mod bounds;
mod kernel;
mod live;
mod methods;
mod several;
mod verify;

use fastrand::Rng;

use super::{Objective, Options, Present, Solution};
use crate::event::Event;
use crate::store::Graph;
use crate::testing::build;

fn graph_of(contacts: impl IntoIterator<Item = (u32, u32, u32)>) -> Graph {
    build(Graph::new(), contacts.into_iter().map(|(src, dst, time)| Event::edge(src, dst).time(time)))
}

/// So many contacts among `nodes` nodes, at times below `times`.
fn random_graph(seed: u64, nodes: u32, contacts: usize, times: u32) -> Graph {
    let mut rng = Rng::with_seed(seed);
    graph_of((0..contacts).map(|_| {
        let src = rng.u32(..nodes);
        (src, (src + rng.u32(1..nodes)) % nodes, rng.u32(..times))
    }))
}

/// Solves and verifies.
fn solve(graph: &Graph, options: &Options) -> Solution {
    let outcome = graph.solve(options).unwrap();
    assert_eq!(graph.verify(options, &outcome), Ok(()));
    outcome.into_solution().unwrap()
}

/// The least cost of `most` intervals over times in order, by trying every first interval.
fn least_cost(times: &[f64], most: usize, objective: Objective) -> f64 {
    if times.is_empty() || most == 0 {
        return if times.is_empty() { 0.0 } else { f64::INFINITY };
    }
    let with_first = |held: usize| {
        let (first, rest) = (times[held - 1] - times[0], least_cost(&times[held..], most - 1, objective));
        if objective == Objective::Max { first.max(rest) } else { first + rest }
    };
    (1..=times.len()).map(with_first).fold(f64::INFINITY, f64::min)
}

/// Tries every way to give each contact to one of its ends, or gives it to both.
fn optimum(graph: &Graph, options: &Options) -> f64 {
    let mut contacts: Vec<_> = graph.contacts().collect();
    contacts.sort_unstable();
    let is_both = options.present == Present::Both;
    let cost = |choice: u32| {
        let mut times = vec![Vec::new(); graph.node_bound()];
        for (bit, contact) in contacts.iter().enumerate() {
            let ends = (0..).zip([contact.src, contact.dst]).filter(|&(side, _)| is_both || choice >> bit & 1 == side);
            ends.for_each(|(_, end)| times[end as usize].push(contact.time.as_seconds()));
        }
        let costs = times.iter().map(|own| least_cost(own, options.intervals, options.objective));
        if options.objective == Objective::Max { costs.fold(0.0, f64::max) } else { costs.sum() }
    };
    (0..if is_both { 1 } else { 1 << contacts.len() }).map(cost).fold(f64::INFINITY, f64::min)
}

/// What the solution scores on its own objective.
fn score(solution: &Solution) -> f64 {
    if solution.objective == Objective::Max { solution.max_span } else { solution.total_span }
}
