//! Odd graphs and bad options.

use super::solved;
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::SolveError;
use crate::schedule::{Direction, Method, Options};
use crate::store::Graph;
use crate::testing::{build, small_graph};

fn pair(graph: Graph) -> Graph {
    build(graph, [Event::from(Event::node("a").attr("group", "A")), Event::node("hub").into()])
}

#[test]
fn the_lightest_parallel_edge_counts_whatever_its_direction() {
    let edges = [Event::edge("a", "hub").weight(5.0), Event::edge("hub", "a").weight(3.0)];
    let graph = build(pair(Graph::directed()), edges);
    assert_eq!(solved(&graph, &Options::new("group", ["hub"])).cost, 3.0);
    let graph = build(graph, [Event::edge("a", "hub").label("radio").weight(0.25)]);
    assert_eq!(solved(&graph, &Options::new("group", ["hub"])).cost, 0.25);
}

#[test]
fn a_terminal_reaches_itself() {
    let solution = solved(&pair(Graph::new()), &Options::new("group", ["a"]));
    assert_eq!((solution.cost, solution.rounds, solution.groups["A"].reached), (0.0, 0, 1));
}

#[test]
fn shares_are_rounded_up_without_binary_error() {
    let options = |alpha| Options::new("group", ["0"]).alpha(alpha);
    assert_eq!(
        [(0.07, 100), (0.5, 7), (1e-300, 3), (0.0, 9)].map(|(alpha, size)| options(alpha).share_of(size)),
        [7, 4, 1, 0]
    );
}

#[test]
fn weights_of_any_scale_are_solved() {
    for scales in [[0.0, 0.0], [5e-324, 1e-310], [1e-200, 1e140], [0.1, 0.3], [-0.0, 1e149]] {
        let mut events = small_graph(2, 30, 30, "AB-", 1);
        for (index, event) in events.iter_mut().enumerate() {
            if let Event::Edge(edge) = event {
                *edge = edge.clone().weight(scales[index % 2] * (1 + index % 3) as f64);
            }
        }
        let graph = build(Graph::new(), events);
        for (method, reach) in [(Method::Auto, 1), (Method::Auto, 2), (Method::TreeDp, 1), (Method::Bicriteria, 2)] {
            let solution = solved(&graph, &Options::new("group", [0, 9]).reach(reach).method(method).effort(0.1));
            assert!(solution.cost.is_finite() && solution.notes.is_empty());
        }
    }
}

#[test]
fn weights_that_cannot_be_costs_are_refused() {
    for weight in [-1.0, 1e300] {
        let graph = build(pair(Graph::new()), [Event::edge("a", "hub").weight(weight)]);
        assert!(matches!(graph.solve(&Options::new("group", ["hub"])), Err(SolveError::Graph(_))));
    }
}

#[test]
fn a_long_path_and_a_star_are_solved_to_the_optimum() {
    for family in [Family::Line, Family::Star] {
        let solution = solved(&Generator::new(family).nodes(20_000).graph(), &Options::new("group", [0]));
        assert_eq!(solution.lower_bound, solution.cost);
    }
}

#[test]
fn an_empty_group_is_infeasible_and_the_others_are_listed() {
    let outcome = pair(Graph::new()).solve(&Options::new("group", ["hub"]).quota("a", usize::MAX)).unwrap();
    assert!(outcome.reason().unwrap().ends_with("but it has no members: found \"A\""));
}

#[test]
fn senseless_options_are_refused() {
    let usual = || Options::new("group", ["hub", "hub"]);
    let senseless = [
        Options::new("group", [""; 0]),
        usual().alpha(50.0),
        usual().alpha(f64::NAN),
        usual().reach(0),
        usual().max_rounds(0),
        usual().reach(2),
        usual().method(Method::Bicriteria).epsilon(0.0),
        usual().epsilon(0.1),
        usual().group_separator(""),
        usual().allow_shortfall(),
        usual().quota("A", 1).quota("A", 2),
    ];
    for options in senseless {
        assert!(matches!(pair(Graph::new()).solve(&options), Err(SolveError::Options(_))), "{options:?}");
    }
}

#[test]
fn options_survive_json() {
    let options = Options::new("area", [1, 2]).quota("B", 3).alpha(1.0).direction(Direction::From).group_separator("|");
    let options = options.method(Method::Bicriteria).epsilon(0.2).allow_shortfall().reach(2).max_rounds(9).seed(4);
    assert_eq!(serde_json::from_value::<Options>(serde_json::to_value(&options).unwrap()).unwrap(), options);
    assert_eq!(serde_json::from_str::<Options>(r#"{"group_by":"a","terminal":7}"#).unwrap(), Options::new("a", [7]));
}
