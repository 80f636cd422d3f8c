//! Who may be chosen, what counts as reach, and scoring a saved list.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{exceptions, solve, typed_graph};
use crate::generate::{Family, Generator};
use crate::summarize::{Fairness, Method, Options};
use crate::testing::{build, cases};
use crate::{Event, Graph, NodeRef, Query};

/// Every list of up to 3 nodes with at least one of group A, at most 2 of B and none of C.
fn fair_lists(graph: &Graph) -> Vec<Vec<NodeRef<'_>>> {
    let nodes: Vec<NodeRef> = graph.nodes().filter(|node| node.attr("group") != Some("C")).collect();
    let list = |set: u32| nodes.iter().zip(0..).filter(|(_, bit)| set >> bit & 1 == 1).map(|(&node, _)| node).collect();
    let lists = (0u32..1 << nodes.len()).filter(|set| set.count_ones() <= 3).map(list);
    lists.filter(|list: &Vec<NodeRef>| list.iter().any(|node| node.attr("group") == Some("A"))).collect()
}

fn bounded() -> Options {
    Options::new("group").bounds("A", 1..=3).bounds("B", 0..=2).size(3).effort(0.1)
}

fn reached<'a>(graph: &'a Graph, list: &[NodeRef], counts: impl Fn(NodeRef) -> bool) -> BTreeSet<&'a str> {
    let ways = graph.edges().flat_map(|edge| {
        [(edge.src(), edge.dst()), (edge.dst(), edge.src())].into_iter().take(2 - usize::from(graph.is_directed()))
    });
    ways.filter(|(from, to)| counts(*from) && list.iter().any(|node| node.name() == to.name()))
        .map(|(from, _)| from.name())
        .collect()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn steered_lists_are_measured_against_the_best_steered_list(seed: u64, directed: bool, method in 0..3usize) {
        let graph = build(typed_graph(seed, 10, directed), [Event::node(0).label("")]);
        let (included, excluded) = ((seed % 2).to_string(), (2 + seed % 5).to_string());
        let is_allowed = |list: &&Vec<NodeRef>| {
            let is_eligible = |node: &NodeRef| node.name() != excluded && matches!(node.attr("age"), Some("20" | "22"));
            list.iter().any(|node| node.name() == included) && list.iter().all(|node| node.name() == included || is_eligible(node))
        };
        let best = fair_lists(&graph).iter().filter(is_allowed).map(|list| reached(&graph, list, |node| node.label().is_empty()).len()).max();
        let options = bounded().include([&included]).exclude([&excluded]).among("age", 20).among("AGE", 22).audience("");
        let outcome = graph.solve(&options.method([Method::Auto, Method::NodesFirst, Method::Online][method]).curve().patterns(2)).unwrap();
        prop_assert_eq!(outcome.solution().is_some(), best.is_some());
        if let Some((solution, best)) = outcome.solution().zip(best.map(|best| best as f64)) {
            prop_assert!(0.25 * best <= solution.utility && solution.utility <= best && best <= solution.upper_bound);
        }
    }

    #[test]
    fn even_reach_finds_the_best_least_share(seed: u64, directed: bool) {
        let graph = typed_graph(seed, 11, directed);
        let everyone: Vec<NodeRef> = graph.nodes().filter(|node| node.attr("group") != Some("C")).collect();
        let share = |list: &[NodeRef], group: &str| {
            let is_member = |node: NodeRef| node.attr("group") == Some(group);
            reached(&graph, list, is_member).len() as f64 / graph.nodes().filter(|&node| is_member(node)).count() as f64
        };
        let least = |list: &[NodeRef]| ["A", "B"].into_iter().filter(|group| share(&everyone, group) > 0.0).map(|group| share(list, group)).fold(1.0, f64::min);
        let best = fair_lists(&graph).iter().map(|list| least(list)).fold(0.0, f64::max);
        let solution = solve(&graph, &bounded().even_reach());
        let list: Vec<NodeRef> = solution.selected.iter().filter_map(|name| graph.node(name)).collect();
        prop_assert!(least(&list) >= 0.95 * best, "{} against {best}", least(&list));
    }

    #[test]
    fn a_list_scores_on_its_own_graph_as_it_did_and_is_valid_on_another(seed: u64, directed: bool, radius in 1usize..3) {
        let (graph, options) = (typed_graph(seed, 14, directed), bounded().radius(radius).expand());
        let saved = solve(&graph, &options);
        let again = solve(&graph, &options.clone().evaluate(&saved));
        prop_assert_eq!((&again.patterns, &again.corrections, again.accumulated_loss), (&saved.patterns, &saved.corrections, saved.accumulated_loss));
        prop_assert_eq!((&again.selected, again.utility, &again.groups), (&saved.selected, saved.utility, &saved.groups));
        let later = solve(&typed_graph(!seed, 9, directed), &options.evaluate(&saved).explain(0));
        prop_assert!(later.selected.iter().all(|name| saved.selected.contains(name)));
    }
}

#[test]
fn an_evaluation_names_the_bounds_that_no_longer_hold() {
    let graph = Generator::new(Family::Contacts).nodes(40).edges(200).graph();
    let options = Options::new("gender").bounds("F", 3..=3).bounds("M", 3..=3).size(6).effort(0.1);
    let saved = solve(&graph, &options);
    let gone = &saved.members.iter().find(|member| member.group == "F").unwrap().node;
    let later = solve(&build(graph, [Event::remove_node(gone)]), &options.evaluate(&saved));
    assert_eq!(later.notes[0], r#"group "F" has 2 on the list, outside its bounds of 3..3"#);
    assert!(later.notes[1].ends_with(gone), "{:?}", later.notes);
}

#[test]
fn a_cascade_prefers_the_node_beside_a_dense_part_and_estimates_its_spread() {
    // "bridge" has two neighbours, each with 30 of its own, and "hub" has five without any.
    let wide = (0..60).map(|n| Event::edge(["left", "right"][n % 2], n));
    let near = [("bridge", "left"), ("bridge", "right")].map(|(a, b)| Event::edge(a, b));
    let graph = build(Graph::new(), wide.chain(near).chain((100..105).map(|n| Event::edge("hub", n))));
    let graph = build(graph, ["bridge", "hub"].map(|name| Event::node(name).attr("g", "x")));
    let solution = solve(&graph, &Options::new("g").size(1).cascade(0.5));
    assert_eq!(solution.selected, ["bridge"]);
    assert!((solution.utility - 17.0).abs() < 0.5, "1 + 2 × 0.5 × (1 + 30 × 0.5) is not {}", solution.utility);
    assert_eq!(solve(&graph, &Options::new("g").size(1).cascade(0.01)).selected, ["hub"]);
    assert_eq!(solve(&graph, &Options::new("g").size(1).cascade(1.0)).utility, 63.0);
}

#[test]
fn a_band_holds_its_lower_end() {
    let ages = ["9.5", "10", "19", "20", "70", "unknown"].into_iter().zip(["F", "M"].into_iter().cycle());
    let graph = build(Graph::new(), ages.map(|(age, gender)| Event::node(age).attr("age", age).attr("gender", gender)));
    let sizes = |options: Options| {
        Vec::from_iter(
            solve(&graph, &options.bands([10, 20]))
                .groups
                .into_iter()
                .map(|(name, group)| format!("{name}: {}", group.size)),
        )
    };
    assert_eq!(sizes(Options::new("age")), ["10-20: 2", "20+: 2", "under-10: 1"]);
    assert_eq!(sizes(Options::new("age,gender").bounds("20+,F", 1..=1)), ["20+,F: 1"]);
}

#[test]
fn included_nodes_that_overrun_a_bound_are_infeasible() {
    let graph = build(Graph::new(), (0..8).map(|n| Event::node(n).attr("group", ["A", "B"][n % 2])));
    for (options, reason) in [
        (bounded().include([1, 3, 5]), r#"--include names 3 of group "B", whose upper bound is 2"#),
        (bounded().include([1, 3]).size(2), "the lower bounds and included nodes add up to 3, 1 more than --size 2"),
        (bounded().exclude([0, 2, 4, 6]), r#"group "A" has 0 eligible nodes, 1 short of its lower bound of 1"#),
    ] {
        let outcome = graph.solve(&options).unwrap();
        assert!(outcome.reason().is_some_and(|own| own.starts_with(reason)), "{outcome:?}");
    }
}

#[test]
fn what_the_defaults_do_is_said_with_its_remedy() {
    let group = |n: u32| if n < 2 { "Unknown" } else { ["A", "B"][n as usize % 2] };
    let people = build(Graph::new(), (0..60).map(|n| Event::node(n).label("person").attr("group", group(n))));
    let graph = build(people.clone(), (2..60).map(|n| Event::edge(n, 2 + 2 * (n % 3))));
    let graph = build(graph, [Event::from(Event::node("a post").label("post")), Event::edge("a post", 2).into()]);
    let says = |options: Options, words: &str| {
        solve(&graph, &options.effort(0.1)).notes.iter().any(|note| note.contains(words))
    };
    for (options, words, mended) in [
        (
            Options::new("group").size(8),
            "--fairness proportional",
            Options::new("group").size(8).fairness(Fairness::Proportional),
        ),
        (Options::new("group").size(2), "rounds down to 0", Options::new("group").size(8)),
        (Options::new("group").size(8), "2 nodes on the list reach nobody", Options::new("group").bounds("A", 1..=3)),
        (Options::new("group").size(8), "--audience person", Options::new("group").size(8).audience("person")),
    ] {
        assert!(says(options, words) && !says(mended, words), "{words}");
    }
    let strangers = build(people, (0..9).map(|n| Event::edge(format!("x{n}"), "y")));
    let solution = solve(&strangers, &Options::new("group").size(4).effort(0.1));
    assert!(solution.notes[0].starts_with("none of the 60 nodes") && solution.notes[0].contains("--node-id"));
    assert_eq!((solution.warning.as_ref(), exceptions(&solution) > 0), (solution.notes.first(), true));
}

#[test]
fn steering_options_are_read_from_json_in_each_spelling() {
    let read = |fields: &str| {
        let query: Query = serde_json::from_str(&format!(r#"{{"kind":"summarize","group_by":"g",{fields}}}"#)).unwrap();
        serde_json::to_string(&query).unwrap()
    };
    let built =
        Options::new("g").among("a", 1).among("a", "x").among("b", true).bands([1, 2]).include([7]).cascade(0.5);
    let expected = serde_json::to_string(&Query::from(built)).unwrap();
    for fields in [
        r#""among":{"a":[1,"x"],"b":true},"bands":[1,2],"include":7"#,
        r#""among":["a=1","a=x","b=true"],"bands":"1,2","include":["7"]"#,
    ] {
        assert_eq!(read(&format!(r#"{fields},"utility":"cascade:0.5""#)), expected);
    }
}
