//! `--max-rounds`.

use proptest::prelude::*;

use super::{brute, solved};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, Outcome};
use crate::schedule::{Direction, Method, Options};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

const METHODS: [Method; 6] =
    [Method::Auto, Method::TreeDp, Method::Bicriteria, Method::Closest, Method::Alternating, Method::Greedy];

/// Checks the status and the bound of every method against the optimum. Returns `auto`'s cost as a multiple of it.
fn against_optimum(graph: &Graph, options: &Options) -> f64 {
    let meets_quota = |nodes: u32, group| {
        let members = graph.node_ids().filter(|&id| graph.node_ref(id).attr("group") == Some(group));
        members.clone().filter(|id| nodes >> id & 1 == 1).count() >= options.share_of(members.count())
    };
    let optimum = brute::cheapest_rounds(graph, options, |nodes| meets_quota(nodes, "A") && meets_quota(nodes, "B"));
    let ratios = METHODS.map(|method| {
        let options = options.clone().method(method).effort(if method == Method::Auto { 1.0 } else { 0.1 });
        let outcome = graph.solve(&options).unwrap();
        assert_eq!((graph.verify(&options, &outcome), outcome.solution().is_some()), (Ok(()), optimum.is_finite()));
        assert!(outcome.solution().is_none_or(|solution| solution.lower_bound <= optimum), "{method:?}");
        outcome.solution().filter(|_| optimum > 0.0).map_or(1.0, |solution| solution.cost / optimum)
    });
    ratios[0]
}

proptest! {
    #![proptest_config(cases(40))]

    #[test]
    fn auto_is_optimal_and_infeasible_is_exact(seed: u64, terminals in 1..3usize, rounds in 1..4usize, alpha in 0.3..1.0f64) {
        let graph = build(Graph::new(), small_graph(seed, 9, 6, "-AB", 20));
        prop_assert_eq!(against_optimum(&graph, &Options::new("group", 0..terminals).alpha(alpha).max_rounds(rounds)), 1.0);
    }

    #[test]
    fn several_terminals_are_reached_in_time_whenever_they_can_be(
        seed: u64, terminals in 2..4usize, spare in 0..2usize, rounds in 1..4usize, alpha in 0.3..1.0f64, outward: bool,
    ) {
        let graph = build(Graph::new(), small_graph(seed, 6, 3, "AB-", 9));
        let options = Options::new("group", 0..terminals).reach((terminals - spare).max(2)).alpha(alpha).max_rounds(rounds);
        let direction = if outward { Direction::From } else { Direction::To };
        prop_assert!(against_optimum(&graph, &options.direction(direction)) <= 2.0);
    }
}

/// A ring of light edges, and a heavy spoke from the hub to each of its nodes.
fn wheel(nodes: usize) -> Graph {
    let ring =
        (0..nodes).flat_map(|node| [Event::edge(node, (node + 1) % nodes), Event::edge(node, "hub").weight(10.0)]);
    build(build(Graph::new(), ring), (0..nodes).map(|node| Event::node(node).attr("group", "A")))
}

#[test]
fn a_nearer_deadline_costs_more_spokes() {
    for (rounds, spokes) in [(1, 45), (2, 15), (3, 9), (5, 5), (8, 3), (usize::MAX, 1)] {
        let solution = solved(&wheel(45), &Options::new("group", ["hub"]).alpha(1.0).max_rounds(rounds).effort(0.2));
        // The optimum tiles the ring exactly, which local search may miss by a spoke.
        let optimum = f64::from(45 + 9 * spokes);
        assert!(
            (optimum..=optimum + 9.0).contains(&solution.cost) && solution.lower_bound <= optimum,
            "in {rounds} rounds"
        );
        assert!(solution.lower_bound >= 0.6 * optimum, "{} in {rounds} rounds", solution.lower_bound);
    }
}

#[test]
fn a_deadline_that_the_plan_keeps_changes_nothing() {
    let (graph, options) =
        (Generator::new(Family::Sensors).nodes(200).graph(), Options::new("group", [0]).effort(0.05));
    let free = solved(&graph, &options);
    assert_eq!(solved(&graph, &options.max_rounds(free.rounds as usize)), free);
}

#[test]
fn the_reason_names_the_deadline_and_the_checker_knows_it() {
    let graph = build(Graph::new(), [Event::edge("far", "relay"), Event::edge("relay", "hub")]);
    let graph = build(graph, [Event::node("far").attr("group", "A")]);
    let within = |rounds| Options::new("group", ["hub"]).max_rounds(rounds);
    let late = graph.solve(&within(1)).unwrap();
    assert_eq!(
        late.reason(),
        Some("group \"A\" needs 1 node, but only 0 of its 1 can reach a terminal within 1 round")
    );
    assert!(graph.verify(&within(2), &late).is_err());
    assert!(graph.verify(&within(1), &Outcome::Solved(solved(&graph, &within(2)))).is_err());
}

#[test]
fn a_stopped_solve_still_keeps_the_deadline() {
    let (graph, control) = (wheel(40), Control::new());
    control.stop();
    for (method, reach) in METHODS.into_iter().flat_map(|method| [(method, 1), (method, 2)]) {
        let options = Options::new("group", ["hub", "0"]).reach(reach).max_rounds(3).method(method);
        let outcome = graph.solve_with(&options, &control).unwrap();
        assert_eq!((outcome.status(), graph.verify(&options, &outcome)), ("ok", Ok(())));
    }
}
