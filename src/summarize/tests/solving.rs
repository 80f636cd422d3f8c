use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{exceptions, solve, typed_graph};
use crate::generate::{Family, Generator};
use crate::summarize::{Fairness, Method, Options};
use crate::testing::{build, cases};
use crate::{Control, Event, Graph, NodeRef, Query, SolveError};

const METHODS: [Method; 3] = [Method::PatternsFirst, Method::NodesFirst, Method::Online];

/// The greatest coverage of up to 4 nodes, with 1 or 2 of group A and 1 to 3 of group B.
fn best_coverage(graph: &Graph) -> f64 {
    let nodes: Vec<NodeRef> = graph.nodes().filter(|node| node.attr("group") != Some("C")).collect();
    let coverage = |set: u32| {
        let chosen: Vec<&NodeRef> =
            nodes.iter().zip(0..).filter(|(_, bit)| set >> bit & 1 == 1).map(|(node, _)| node).collect();
        let of_a = chosen.iter().filter(|node| node.attr("group") == Some("A")).count();
        let is_chosen = |end: NodeRef| chosen.iter().any(|node| node.name() == end.name());
        let mut reached = BTreeSet::new();
        for edge in graph.edges() {
            reached.extend(is_chosen(edge.dst()).then(|| edge.src().name()));
            reached.extend((!graph.is_directed() && is_chosen(edge.src())).then(|| edge.dst().name()));
        }
        ((1..=2).contains(&of_a) && chosen.len() > of_a).then_some(reached.len())
    };
    (0u32..1 << nodes.len()).filter(|set| set.count_ones() <= 4).filter_map(coverage).max().unwrap() as f64
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn methods_keep_their_guarantees(seed: u64, nodes in 3u32..12, directed: bool, radius in 1usize..=5, patterns in 0usize..4) {
        let graph = typed_graph(seed, nodes, directed);
        let best = best_coverage(&graph);
        for (method, share) in METHODS.into_iter().zip([0.25, 0.5, 0.25]) {
            let options = Options::new("group").bounds("A", 1..=2).bounds("B", 1..=3).size(4);
            let solution = solve(&graph, &options.patterns(patterns).radius(radius).method(method).expand());
            prop_assert!(share * best <= solution.utility && solution.utility <= best && best <= solution.upper_bound);
            prop_assert_eq!(solution.expansion.unwrap().len(), solution.neighborhood_edges);
        }
    }
}

#[test]
fn nodes_that_can_be_told_apart_give_the_optimum() {
    for seed in 0..20 {
        let graph = build(typed_graph(seed, 9, seed % 3 == 0), (0..9).map(|node| Event::node(node).attr("rank", node)));
        let solution = solve(&graph, &Options::new("group").bounds("A", 1..=2).bounds("B", 1..=3).size(4));
        assert_eq!((solution.utility, exceptions(&solution)), (best_coverage(&graph), 0), "seed {seed}");
    }
}

#[test]
fn rules_hold_beyond_the_pool() {
    let events = || Generator::new(Family::Churn).nodes(2500).edges(12_000).events();
    let sum = Options::new("group").sum("team");
    for (graph, options) in [
        (build(Graph::new(), events()), Options::new("group")),
        (build(Graph::directed(), events()), Options::new("group,team").fairness(Fairness::Proportional).radius(2)),
        (build(Graph::new(), events()), sum.pattern_attrs(["group"])),
    ] {
        for method in METHODS {
            let solution = solve(&graph, &options.clone().size(20).effort(0.05).method(method));
            assert!(
                solution.utility >= 0.5 * solution.greedy_utility && solution.greedy_utility <= solution.upper_bound
            );
        }
    }
}

#[test]
fn equal_nodes_become_exceptions_and_the_hub_keeps_its_pattern() {
    let star = Generator::new(Family::Star).nodes(20_000).graph();
    let solution = solve(&star, &Options::new("group").size(10).radius(2).effort(0.1));
    assert_eq!(solution.patterns.iter().map(|pattern| &pattern.matches).collect::<Vec<_>>(), [&["0"]]);
    assert_eq!((solution.exceptions.added.len(), solution.correction_count), (7, 0));
}

fn streamers() -> Graph {
    let node = |n: u32| {
        let node = Event::node(n).attr("group", ["A", "B"][n as usize % 2]).attr("views", n * n + 1);
        node.attr("user_id", 7919 * n % 1000).attr("bio", format!("streamer number {n}"))
    };
    build(build(Graph::new(), (0..40).map(node)), (1..40).map(|n| Event::edge(n, n / 3)))
}

#[test]
fn a_sum_is_described_by_its_own_attribute() {
    let solution = solve(&streamers(), &Options::new("group").size(4).sum("views"));
    assert_eq!(solution.selected, ["39", "38", "37", "36"]);
    assert_eq!(
        solution.patterns.iter().map(|pattern| &pattern.rule).collect::<Vec<_>>(),
        ["any node with views 1260 or more"]
    );
    assert_eq!(solution.upper_bound, solution.utility);
}

#[test]
fn identifiers_and_prose_are_tested_only_on_request() {
    let tested = |options: Options| -> BTreeSet<String> {
        let nodes = solve(&streamers(), &options.size(6)).patterns.into_iter().flat_map(|pattern| pattern.nodes);
        nodes.flat_map(|node| node.equals.into_keys().chain(node.between.into_keys())).collect()
    };
    assert!(tested(Options::new("group")).iter().all(|attr| attr == "group" || attr == "views"));
    assert_eq!(tested(Options::new("group").pattern_attrs(["USER_ID"])), BTreeSet::from(["user_id".to_owned()]));
}

#[test]
fn a_sum_refuses_what_is_not_a_number_or_is_negative() {
    for text in ["many", "-1", "inf"] {
        let graph = build(streamers(), [Event::node(3).attr("views", text)]);
        let error = graph.solve(&Options::new("group").sum("views")).unwrap_err();
        assert!(matches!(&error, SolveError::Graph(message) if message.contains(text)), "{error}");
    }
}

#[test]
fn a_custom_utility_is_maximised_but_not_stored() {
    let root = |nodes: &[NodeRef]| 1.0 + nodes.iter().map(|node| node.neighbors().count() as f64).sum::<f64>().sqrt();
    let options = Options::new("group").size(4).utility(root);
    for method in [Method::PatternsFirst, Method::NodesFirst] {
        assert_eq!(solve(&streamers(), &options.clone().method(method)).utility, 5.0);
    }
    let json = serde_json::to_string(&Query::from(options)).unwrap();
    assert!(serde_json::from_str::<Query>(&json).unwrap_err().to_string().contains("a custom utility is code"));
}

#[test]
fn options_survive_json() {
    let options =
        Options::new("a,b").bounds("x,y", 1..=2).sum("views").pattern_attrs(["a"]).explain(7).expand().seed(3);
    let json = serde_json::to_string(&Query::from(options.method(Method::Online))).unwrap();
    assert_eq!(serde_json::to_string(&serde_json::from_str::<Query>(&json).unwrap()).unwrap(), json);
}

#[test]
fn combined_groups_keep_commas_apart() {
    let events = [Event::node(1).attr("a", "x,y").attr("b", "z"), Event::node(2).attr("a", "x").attr("b", "y,z")];
    let solution = solve(&build(Graph::new(), events), &Options::new("a,b").size(usize::MAX).patterns(usize::MAX));
    assert_eq!(solution.groups.keys().collect::<Vec<_>>(), [r"x,y\,z", r"x\,y,z"]);
}

#[test]
fn a_stopped_solve_is_still_fair() {
    let control = Control::new();
    control.stop();
    for method in METHODS {
        let outcome =
            streamers().solve_with(&Options::new("group").size(10).radius(2).method(method), &control).unwrap();
        assert!(outcome.solution().unwrap().groups.values().all(|group| group.selected >= 4));
    }
}
