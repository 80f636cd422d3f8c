//! Groups that lie together, and the parts of the search that they call for.

use fastrand::Rng;
use proptest::prelude::*;

use super::{drawn, methods, optimum, random_options, timed};
use crate::path::Options;
use crate::path::instance::{Instance, Route, Rules};
use crate::path::reduce::Subgraph;
use crate::path::search::{Budget, Incumbent, annealing, bidirectional};
use crate::problem::Control;
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

/// The length that annealing alone, or the whole search, finds from the far end. The path must be fair.
fn backwards(graph: &Graph, options: &Options, only_anneals: bool) -> Option<f64> {
    let (instance, control) = (Instance::new(graph, options).unwrap(), Control::new());
    let (shortest, limit) = (instance.shortest.as_ref()?.length(), instance.length_limit(options));
    let subgraph = (shortest <= limit).then(|| Subgraph::new(graph, &instance, limit, options.timed).reversed())?;
    let (rules, mut rng) = (Rules::new(options, &instance.groups), Rng::with_seed(0));
    let (mut incumbent, mut budget) =
        (Incumbent::new(shortest, limit, instance.precision), Budget::new(&options.search, &control));
    if only_anneals {
        annealing::improve(&subgraph, &rules, 40_000, &mut rng, &mut incumbent, &mut budget).unwrap();
    } else {
        bidirectional::search(&subgraph, &rules, rng, &mut incumbent, &mut budget).unwrap();
    }
    let route = Route::along(graph, incumbent.path?, options.timed).unwrap();
    let names = route.names(graph);
    assert!(methods::is_fair(graph, options, &names.iter().map(String::as_str).collect::<Vec<_>>()));
    assert!(names[0] == options.from && (1..names.len()).all(|at| !names[..at].contains(&names[at])));
    Some(route.length())
}

/// A small query, and its optimum.
fn sample(seed: u64) -> (Graph, Options, Option<f64>) {
    let mut rng = Rng::with_seed(seed);
    let (options, is_directed) = (random_options(&mut rng, 7, "AB"), rng.bool());
    if rng.bool() {
        let (graph, options) = (timed::contact_graph(&mut rng, "AB-", is_directed), options.timed());
        let best = timed::by_enumeration(&graph, &options);
        return (graph, options, best);
    }
    let graph = build(
        if is_directed { Graph::directed() } else { Graph::new() },
        small_graph(seed, 10, if is_directed { 25 } else { 8 }, "AB-", 5),
    );
    let best = methods::by_enumeration(&graph, &options);
    (graph, options, best)
}

proptest! {
    #![proptest_config(cases(400))]

    #[test]
    fn the_search_from_the_far_end_agrees_with_enumeration(seed: u64) {
        let (graph, options, best) = sample(seed);
        prop_assert_eq!(backwards(&graph, &options, false), best);
    }
}

#[test]
fn annealing_alone_finds_nearly_every_optimum() {
    let solvable: Vec<_> = (0..150).map(sample).filter(|sample| sample.2.is_some()).collect();
    let hits = solvable.iter().filter(|(graph, options, best)| backwards(graph, options, true) == *best).count();
    assert!(solvable.len() >= 40 && 10 * hits >= 9 * solvable.len(), "{hits} of {}", solvable.len());
}

#[test]
fn tails_at_both_ends_of_a_clique_are_counted_from_the_start() {
    let mut edges: Vec<_> = (0..49).flat_map(|one| (0..one).map(move |other| (one, other, 1.0))).collect();
    edges.extend([(1, 49), (49, 50), (50, 51), (2, 52), (52, 53)].map(|(src, dst)| (src, dst, 1.0)));
    let graph = drawn(&("ABCDEFG".repeat(7) + "AAAAA"), &edges);
    for (from, to) in [(51, 53), (53, 51)] {
        assert_eq!(optimum(&graph.solve(&Options::new(from, to, "group").effort(0.05)).unwrap()), Some(34.0));
    }
}

#[test]
fn districts_of_a_grid_give_one_path_from_either_end() {
    const SIDE: usize = 18;
    let letters: String = (0..SIDE * SIDE).map(|node| ['A', 'B', 'C'][node / (6 * SIDE)]).collect();
    let streets = (0..SIDE * SIDE).flat_map(|node| [(node, node + 1), (node, node + SIDE)]);
    let streets = streets.filter(|&(src, dst)| dst < SIDE * SIDE && (dst > src + 1 || dst % SIDE > 0));
    let graph = drawn(&letters, &streets.map(|(src, dst)| (src, dst, 1.0)).collect::<Vec<_>>());
    let [there, mut back] = [(0, 5), (5, 0)].map(|(from, to)| {
        graph.solve(&Options::new(from, to, "group").effort(0.02)).unwrap().into_solution().unwrap().path
    });
    back.reverse();
    // Crossing the middle district twice takes 12 nodes, so each needs as many.
    assert_eq!((there.len(), &there), (36, &back));
}
