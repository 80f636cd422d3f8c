//! What each method promises.

use proptest::prelude::*;

use super::{brute, solved};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, SolveError};
use crate::schedule::{Direction, Method, Options};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

const FAIR_METHODS: [Method; 5] =
    [Method::Auto, Method::TreeDp, Method::Bicriteria, Method::Closest, Method::Alternating];

/// A small graph in which some nodes are in two groups and some links are free.
fn mixed(seed: u64, nodes: usize, extra: usize) -> Graph {
    let mut events = small_graph(seed, nodes, extra, "-ABC", 9);
    if seed.is_multiple_of(2) {
        events.push(Event::node(nodes - 1).attr("group", "A; C").into());
    }
    for (index, event) in events.iter_mut().enumerate() {
        if let Event::Edge(edge) = event
            && (seed as usize % 97 + index).is_multiple_of(7)
        {
            *edge = edge.clone().weight(0.0);
        }
    }
    build(Graph::new(), events)
}

fn share(terminals: usize, alpha: f64) -> Options {
    Options::new("group", 0..terminals).group_separator(";").alpha(alpha)
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn auto_is_optimal_and_all_bounds_hold(seed: u64, terminals in 1..3usize, alpha in 0.0..1.2f64) {
        let (graph, options) = (mixed(seed, 10, 8), share(terminals, alpha.min(1.0)));
        let auto = solved(&graph, &options);
        let optimum = brute::lightest_forest(&graph, &options, &auto);
        prop_assert_eq!(auto.cost, optimum);
        for method in FAIR_METHODS {
            let solution = solved(&graph, &options.clone().method(method).direction(Direction::From));
            prop_assert!(solution.lower_bound <= optimum && optimum <= solution.cost);
        }
    }

    #[test]
    fn the_dp_is_exact_on_trees(seed: u64, alpha in 0.0..1.0f64) {
        let (graph, options) = (mixed(seed, 11, 0), share(1, alpha).method(Method::TreeDp));
        let solution = solved(&graph, &options);
        prop_assert_eq!(solution.cost, brute::lightest_forest(&graph, &options, &solution));
        prop_assert_eq!(solution.lower_bound, solution.cost);
    }

    #[test]
    fn buckets_cost_no_more_than_the_optimum_on_trees(seed: u64, alpha in 0.2..1.0f64, epsilon in 0.05..0.6f64) {
        let graph = build(Graph::new(), small_graph(seed, 90, 0, "AB-", 9));
        let exact = solved(&graph, &share(1, alpha).method(Method::TreeDp));
        let options = share(1, alpha).method(Method::Bicriteria).epsilon(epsilon);
        let short = solved(&graph, &options.clone().allow_shortfall());
        prop_assert!(short.cost <= exact.cost && short.notes.iter().all(|note| !note.contains("stopped")));
        prop_assert!(short.lower_bound <= exact.cost && solved(&graph, &options).cost >= exact.cost);
    }

    #[test]
    fn many_terminals_are_served_within_twice_the_optimum(
        seed: u64, terminals in 2..=5usize, spare in 0..3usize, alpha in 0.1..1.3f64, heaviest in 1..4u32, outward: bool,
    ) {
        let graph = build(Graph::new(), small_graph(seed, 5, 3, "AB", heaviest));
        let direction = if outward { Direction::From } else { Direction::To };
        let options = share(terminals, alpha.min(1.0)).reach(terminals.saturating_sub(spare).max(2)).direction(direction);
        let solution = solved(&graph, &options);
        let optimum = brute::cheapest_calls(&graph, &options, &solution);
        prop_assert!((optimum..=2.0 * optimum).contains(&solution.cost));
        for method in FAIR_METHODS {
            let other = solved(&graph, &options.clone().method(method).effort(0.1));
prop_assert!(other.lower_bound <= optimum && optimum <= other.cost);
        }
    }
}

#[test]
fn all_pairs_take_2n_less_3_on_a_tree_and_one_fewer_around_a_4_cycle() {
    let everyone = |nodes: usize| share(nodes, 1.0).reach(nodes).effort(0.05);
    let tree = solved(&build(Graph::new(), small_graph(3, 150, 0, "A", 1)), &everyone(150));
    assert_eq!(tree.cost, 297.0);
    let grid = solved(&Generator::new(Family::Grid).nodes(25).graph(), &everyone(25));
    assert_eq!((grid.cost, grid.lower_bound), (46.0, 46.0));
}

#[test]
fn each_component_with_enough_terminals_serves_its_own() {
    let mut graph = build(Graph::new(), ["a", "b", "c"].map(|name| Event::node(name).attr("group", "A")));
    graph = build(graph, [("a", "0"), ("0", "1"), ("b", "2"), ("2", "3"), ("c", "4")].map(|(a, b)| Event::edge(a, b)));
    let options = |quota| Options::new("group", 0..5).reach(2).quota("A", quota);
    assert_eq!(solved(&graph, &options(2)).cost, 4.0);
    let reason = "group \"A\" needs 3 nodes, but only 2 of its 3 can reach 2 terminals at all";
    assert_eq!(graph.solve(&options(3)).unwrap().reason(), Some(reason));
}

#[test]
fn greedy_neglects_the_far_group_and_says_so() {
    let graph = Generator::new(Family::Sensors).nodes(256).graph();
    let solution = solved(&graph, &share(1, 0.5).method(Method::Greedy));
    assert_eq!((solution.groups["A"].reached, solution.groups["B"].reached), (16, 0));
    assert!(solution.notes[0].contains("misses the quota of \"B\""));
}

#[test]
fn huge_tables_are_refused_by_the_dp_and_priced_by_auto() {
    let graph = Generator::new(Family::Social).nodes(1500).groups(8).grouped(30.0).graph();
    let refusal = graph.solve(&share(1, 0.5).method(Method::TreeDp)).unwrap_err();
    assert!(matches!(&refusal, SolveError::TooLarge(message) if message.contains("steps")), "{refusal}");
    let auto = solved(&graph, &share(1, 0.5).effort(0.02));
    assert!(auto.cost < solved(&graph, &share(1, 0.5).method(Method::Closest)).cost);
}

#[test]
fn threads_do_not_change_the_answer() {
    let graph = build(Graph::new(), small_graph(5, 200, 300, "AB---", 9));
    let on = |threads| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solved(&graph, &share(2, 0.6).effort(0.05)))
    };
    assert_eq!(on(1), on(3));
}

#[test]
fn a_stopped_solve_still_meets_the_quotas() {
    let (graph, control) = (mixed(1, 60, 60), Control::new());
    control.stop();
    for method in FAIR_METHODS {
        for reach in [1, 2] {
            let options = share(3, 0.7).reach(reach).method(method);
            let outcome = graph.solve_with(&options, &control).unwrap();
            assert_eq!((outcome.status(), graph.verify(&options, &outcome)), ("ok", Ok(())));
        }
    }
}

fn graph_of(members: &[&str], edges: &[(&str, &str, f64)]) -> Graph {
    let graph = build(Graph::new(), members.iter().map(|name| Event::node(name).attr("group", "A")));
    build(graph, edges.iter().map(|&(a, b, weight)| Event::edge(a, b).weight(weight)))
}

#[test]
fn a_backbone_is_paid_once() {
    let edges = [("east", "west", 70.0), ("a", "east", 2.0), ("b", "west", 3.0), ("c", "west", 40.0)];
    let options = Options::new("group", ["east", "west"]).reach(2).quota("A", 2);
    for direction in [Direction::To, Direction::From] {
        for method in FAIR_METHODS {
            let options = options.clone().direction(direction).method(method);
            assert_eq!(solved(&graph_of(&["a", "west"], &edges), &options).cost, 72.0, "{method:?}");
        }
        // The nearest members are on either side of the dear link.
        assert_eq!(solved(&graph_of(&["a", "b", "c"], &edges), &options.clone().direction(direction)).cost, 75.0);
    }
}

#[test]
fn bounds_hold_to_the_unit_among_huge_weights() {
    for seed in 0..60 {
        let mut events = small_graph(seed, 9, 8, "-AB", 9);
        for event in &mut events {
            if let Event::Edge(edge) = event {
                *edge = edge.clone().weight([1e12, 3e13, 7e14][seed as usize % 3] + edge.get_weight().unwrap());
            }
        }
        let graph = build(Graph::new(), events);
        for method in FAIR_METHODS {
            let options = share(1, 0.7).method(method).effort(0.1);
            let solution = solved(&graph, &options);
            assert!(
                solution.lower_bound <= brute::lightest_forest(&graph, &options, &solution),
                "{method:?} at seed {seed}"
            );
        }
    }
}

#[test]
fn a_small_quota_finds_the_far_dense_region() {
    // Many spokes whose members are sparse, and behind one long link, members that are dense.
    let spoke = |arm: usize| (0..30).map(move |step| (format!("{arm}.{step}"), format!("{arm}.{}", step + 1), 10.0));
    let dense = (0..20).map(|step| (format!("dense.{step}"), format!("dense.{}", step + 1), 1.0));
    let starts = (0..60).flat_map(|arm| {
        [("hub".to_owned(), 10.0), (format!("{}.0", (arm + 1) % 60), 50.0)]
            .map(|(end, weight)| (end, format!("{arm}.0"), weight))
    });
    let edges =
        (0..60).flat_map(spoke).chain(dense).chain(starts).chain([("hub".to_owned(), "dense.0".to_owned(), 150.0)]);
    let graph = build(Graph::new(), edges.map(|(a, b, weight)| Event::edge(a, b).weight(weight)));
    let members: Vec<_> = graph
        .nodes()
        .filter(|node| node.name() != "hub")
        .map(|node| Event::node(node.name()).attr("group", "A"))
        .collect();
    let solution = solved(&build(graph, members), &Options::new("group", ["hub"]).quota("A", 20).effort(0.1));
    assert_eq!(solution.cost, 169.0);
}
