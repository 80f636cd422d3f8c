//! What rules can say, and that they stay few.

use std::collections::BTreeSet;

use super::{exceptions, solve};
use crate::generate::{Family, Generator};
use crate::summarize::{Method, Options, Solution};
use crate::testing::build;
use crate::{Event, Graph};

fn rules(solution: &Solution) -> Vec<&str> {
    solution.patterns.iter().map(|pattern| pattern.rule.as_str()).collect()
}

fn member(name: impl std::fmt::Display) -> Event {
    Event::node(name).attr("g", "x").into()
}

fn star(centre: impl std::fmt::Display + Copy, leaves: impl Iterator<Item = String>) -> impl Iterator<Item = Event> {
    leaves.map(move |leaf| Event::edge(leaf, centre).into())
}

fn exactly(count: usize) -> Options {
    Options::new("g").bounds("x", count..=count).size(count).effort(0.2)
}

/// Node `n` has one neighbour of its own, and these attributes.
fn stars(count: u32, attrs: impl Fn(u32) -> Vec<(String, String)>) -> Graph {
    let node =
        |n: u32| attrs(n).into_iter().fold(Event::node(n).attr("g", "x"), |node, (name, value)| node.attr(name, value));
    let graph = build(Graph::new(), (0..count).map(node));
    build(graph, (0..count).map(|n| Event::edge(n, format!("{n}.fan"))))
}

/// The nodes with `is_best` are worth most, and differ from the rest in nothing but `attrs`.
fn rule_for(
    is_best: impl Fn(u32) -> bool,
    attrs: impl Fn(u32) -> Vec<(String, String)>,
    options: fn(Options) -> Options,
) -> Solution {
    let graph = stars(120, attrs);
    let best: BTreeSet<String> = (0..120).filter(|&n| is_best(n)).map(|n| n.to_string()).collect();
    let size = best.len();
    let utility = move |nodes: &[crate::NodeRef]| nodes.iter().filter(|node| best.contains(node.name())).count() as f64;
    solve(&graph, &options(exactly(size).utility(utility)))
}

#[test]
fn a_rule_can_ask_for_a_triangle_also_of_directed_edges() {
    for (graph, sentence) in [
        (Graph::new(), "any node that has at least one pair of neighbours that are linked to each other"),
        (Graph::directed(), "any node that has at least one out-neighbour with a link to one of its in-neighbours"),
    ] {
        let rings = (0..12).flat_map(|n| {
            let ring: Vec<String> =
                (0..3 + n % 3).map(|place| if place == 0 { n.to_string() } else { format!("{n}.{place}") }).collect();
            (0..ring.len()).map(move |place| Event::edge(&ring[place], &ring[(place + 1) % ring.len()]).into())
        });
        let solution = solve(&build(graph, (0..12).map(member).chain(rings)), &exactly(4).expand());
        assert_eq!((rules(&solution), exceptions(&solution), solution.correction_count), (vec![sentence], 0, 0));
    }
}

#[test]
fn hubs_that_share_one_crowd_lose_to_nodes_with_a_crowd_of_their_own() {
    let shared = (0..6).flat_map(|hub| star(hub, (0..9).map(|n| format!("crowd{n}"))));
    let own = (6..12).flat_map(|node| star(node, (0..8).map(move |n| format!("{node}.{n}"))));
    let graph = build(Graph::new(), (0..12).map(member).chain(shared).chain(own));
    let solution = solve(&graph, &exactly(6));
    assert_eq!((solution.utility, exceptions(&solution)), (48.0, 0));
    assert!(rules(&solution)[0].ends_with("with no other neighbour"), "{solution:?}");
    // With a place too few, no rule fits the better nodes, and exceptions keep the utility up.
    let solution = solve(&graph, &Options::new("g").bounds("x", 0..=5).size(5).effort(0.2));
    assert!(solution.utility >= 0.6 * 41.0, "{solution:?}");
}

#[test]
fn the_hub_condition_passes_over_a_node_whose_neighbours_are_reached_already() {
    // Each large hub has a shadow with nearly the same neighbours, more than a small hub has.
    let crowd = |hub: u32, size: u32| (0..size).map(move |n| format!("{hub}.{n}"));
    let mut events: Vec<Event> = (0..9).map(member).collect();
    for hub in 0..3 {
        events.extend(star(hub, crowd(hub, 20)).chain(star(hub + 3, crowd(hub, 18))));
        events.extend(star(hub + 6, crowd(hub + 6, 10)).chain(star(hub + 100, crowd(hub + 6, 9))));
        events.push(Event::edge(format!("{}.9", hub + 6), hub + 200).into());
    }
    let solution = solve(&build(Graph::new(), events), &exactly(6).explain(3));
    assert_eq!(rules(&solution), ["any node that is the best-connected neighbour of at least 1 node"]);
    assert_eq!(solution.utility, 90.0);
    assert_eq!(solution.explanation.unwrap().lacks, ["1 more neighbour with no better-connected neighbour (it has 0)"]);
}

#[test]
fn a_rare_kind_of_edge_is_counted_in_a_large_graph() {
    let common = (0..4000u32)
        .flat_map(|n| (1..2 + n % 4).map(move |step| Event::edge((n + step) % 4000, n).label("follows").into()));
    let rare = (0..150).map(|n| Event::edge(100 + n, 4 * (n % 5)).label("cites").into());
    let solution = solve(&build(Graph::directed(), (0..4000).map(member).chain(common).chain(rare)), &exactly(5));
    assert_eq!(
        (rules(&solution), exceptions(&solution)),
        (vec!["any node that has at least 1 in-neighbour by cites"], 0)
    );
}

#[test]
fn rules_are_few_and_the_curve_shows_what_more_would_buy() {
    let graph = Generator::new(Family::Social).nodes(1500).graph();
    let solution = solve(&graph, &Options::new("group").size(30).patterns(6).curve().effort(0.15));
    assert!(solution.patterns.len() <= 3 && solution.utility >= 0.97 * solution.greedy_utility, "{solution:?}");
    assert_eq!(solution.curve.len(), 6);
    assert!(solution.curve[solution.patterns.len() - 1].utility >= solution.utility);
    for method in [Method::NodesFirst, Method::Online] {
        let curve =
            solve(&graph, &Options::new("group").size(30).patterns(4).curve().method(method).effort(0.05)).curve;
        assert!(curve[3].exceptions < curve[0].exceptions, "{curve:?}");
    }
}

#[test]
fn codes_are_named_and_quantities_have_ranges() {
    let only = |name: &'static str, first: u32| move |n: u32| vec![(name.to_owned(), (first + n % 20).to_string())];
    let is_best = |n: u32| (5..7).contains(&(n % 20));
    for (name, first) in [("deptCode", 40), ("x", 0), ("x", 10_115)] {
        let solution = rule_for(is_best, only(name, first), |options| options);
        assert_eq!(rules(&solution), [5, 6].map(|code| format!("any node with {name} {}", first + code)));
    }
    assert_eq!(
        rules(&rule_for(|n| n % 10 < 2, |n| vec![("age".into(), (n % 10).to_string())], |options| options)),
        ["any node with age up to 1"]
    );
    let stated = rule_for(
        |n| n % 10 < 2,
        |n| vec![("x".into(), (n % 10).to_string())],
        |options| options.pattern_attrs(["x:number"]),
    );
    assert_eq!(rules(&stated), ["any node with x up to 1"]);
}

#[test]
fn no_limit_is_minus_zero() {
    for (is_best, rule) in [(0..3, "any node with score up to 0"), (2..6, "any node with score 0 or more")] {
        let score = |n: u32| vec![("score".to_owned(), ["-2", "-1", "-0", "1", "2", "3"][n as usize % 6].to_owned())];
        let solution = rule_for(|n| is_best.contains(&(n % 6)), score, |options| options);
        assert_eq!(rules(&solution), [rule]);
        assert!(!serde_json::to_string(&solution.patterns).unwrap().contains("-0"));
    }
}

#[test]
fn of_many_attributes_the_telling_one_is_kept_and_the_others_are_named() {
    let attrs = |n: u32| {
        let mut rng = fastrand::Rng::with_seed(n.into());
        let noise = (0..50).map(|attr| (format!("a{attr}"), ["yes", "no"][rng.usize(..2)].to_owned()));
        noise.chain([("last".to_owned(), (n % 10 == 3).to_string())]).collect()
    };
    let solution = rule_for(|n| n % 10 == 3, attrs, |options| options);
    assert_eq!(rules(&solution), ["any node with last true"]);
    assert!(solution.notes.iter().any(|note| note.contains("and 12 more; --pattern-attrs")), "{:?}", solution.notes);
}
