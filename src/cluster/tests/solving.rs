//! Answers are true of the whole graph, also from kernels that are far smaller than usual.

use super::Threads;
use crate::event::Event;
use crate::json;
use crate::problem::Outcome;
use crate::query::{Query, Solution};
use crate::store::Graph;
use crate::summarize::kernel::Sizing;
use crate::summarize::{self, Fairness, Method, Options};
use crate::testing::build;

const SMALL: Sizing = Sizing { spare_nodes: 0, spare_edges: 100, decoys: 4, large_degree: 1e9 };

/// Skewed degrees, with labels on nodes and, for an odd seed, on edges.
fn typed_events(seed: u64, nodes: u32) -> Vec<Event> {
    let (mut rng, mut events) = (fastrand::Rng::with_seed(seed), Vec::<Event>::new());
    for node in 0..nodes - 10 {
        let event = Event::node(node).label(if rng.u8(..4) == 0 { "bot" } else { "" });
        let event = event.attr("Group", ["A", "B", "C"][node as usize % 3]).attr("age", rng.u8(20..40));
        events.push(event.attr("town", ["x", "y"][node as usize % 2]).into());
    }
    for _ in 0..4 * nodes {
        let (hub, other) = ((f64::from(nodes) * rng.f64().powi(4)) as u32, rng.u32(..nodes));
        let edge = if rng.u8(..4) == 0 { Event::edge(hub, other) } else { Event::edge(other, hub) };
        let edge = edge.label(if seed % 2 == 1 && rng.bool() { "calls" } else { "" });
        events.extend((0..rng.u32(1..3)).map(|time| Event::from(edge.clone().time(time))));
    }
    events
}

/// The verified answer, which must be the same on one peer and on `count`.
fn solve(count: usize, empty: &Graph, events: &[Event], sizing: Sizing, options: Options) -> summarize::Solution {
    let query = Query::from(options.effort(0.01));
    let [alone, together] = [1, count].map(|count| {
        let mut peers = Threads::new(count, empty);
        peers.first.sizing = sizing;
        peers.send(events);
        peers.solve(&query).unwrap()
    });
    assert_eq!(build(empty.clone(), events.to_vec()).verify(&query, &together), Ok(()), "{query:?}");
    assert_eq!(json::line(&alone.solution()), json::line(&together.solution()), "{query:?}");
    let Outcome::Solved(Solution::Summarize(summary)) = together else { panic!("{together:?}") };
    summary
}

fn varied_options() -> Vec<Options> {
    let base = || Options::new("group").size(6);
    vec![
        base(),
        base().bounds("A", 1..=2).bounds("B", 2..=3).bounds("nobody", 0..=1),
        base().sum("age"),
        base().audience("bot").fairness(Fairness::Proportional),
        base().among("town", "x").include(["101"]).exclude(["0"]).explain("77"),
        base().method(Method::NodesFirst).expand(),
        base().min_contacts(2).edge_label([""]).pattern_attrs(["age"]),
        Options::new("age").bands([25, 30]).size(6).patterns(1),
        Options::new("group,town").size(8),
    ]
}

#[test]
fn every_option_that_is_not_refused_gives_a_true_answer_on_any_number_of_peers() {
    for (seed, options) in (0..).zip(varied_options().into_iter().cycle().take(18)) {
        let empty = if seed % 4 < 2 { Graph::new() } else { Graph::directed() };
        solve(2 + seed as usize % 5, &empty, &typed_events(seed, 240), SMALL, options);
    }
}

#[test]
fn answers_stay_true_when_candidates_are_sampled() {
    for (seed, options) in (100..).zip(varied_options().into_iter().cycle().take(18)) {
        let empty = if seed % 4 < 2 { Graph::new() } else { Graph::directed() };
        let sizing = Sizing { large_degree: [10.0, 30.0, 50.0][seed as usize % 3], ..SMALL };
        solve(3, &empty, &typed_events(seed, 240), sizing, options);
    }
}

fn member(name: impl std::fmt::Display, group: &str) -> Event {
    Event::node(name).attr("group", group).into()
}

#[test]
fn a_hub_is_counted_in_full_from_a_sample_of_its_neighbours() {
    let mut events = vec![member("hub", "A")];
    events.extend((0..2000).flat_map(|leaf| [member(leaf, ["A", "B"][leaf % 2]), Event::edge(leaf, "hub").into()]));
    let options = Options::new("group").size(2).bounds("A", 1..=1).bounds("B", 1..=1);
    let summary = solve(4, &Graph::new(), &events, Sizing { large_degree: 20.0, ..SMALL }, options);
    assert_eq!((summary.utility, summary.members[0].worth, summary.neighborhood_edges), (2001.0, 2000.0, 2000));
    assert_eq!(summary.groups["B"].reached, Some(1000));
}

#[test]
fn nodes_of_low_degree_are_found_when_those_of_high_degree_all_reach_the_same() {
    let mut events = Vec::new();
    for twin in 0..60 {
        events.push(member(format!("twin{twin}"), "A"));
        events.extend((0..20).map(|fan| Event::from(Event::edge(format!("twin{twin}"), format!("fan{fan}")))));
    }
    for star in 0..3 {
        events.push(member(format!("star{star}"), "A"));
        events
            .extend((0..10).map(|leaf| Event::from(Event::edge(format!("star{star}"), format!("leaf{star}-{leaf}")))));
    }
    let options = Options::new("group").size(4).method(Method::NodesFirst);
    assert_eq!(solve(3, &Graph::new(), &events, Sizing { decoys: 0, ..SMALL }, options).utility, 50.0);
}

#[test]
fn what_the_graph_lacks_is_said_as_on_one_machine() {
    let mut events = typed_events(1, 60);
    events.push(Event::node(7).attr("age", "old").into());
    let (whole, mut peers) = (build(Graph::new(), events.clone()), Threads::new(3, &Graph::new()));
    peers.send(&events);
    let base = || Options::new("group").size(6);
    for options in [
        Options::new("gender"),
        base().sum("age"),
        base().sum("views"),
        base().among("class", "a"),
        base().audience("robot"),
        base().edge_label(["mails"]),
        base().min_contacts(50),
        base().pattern_attrs(["height"]),
        base().bounds("A", 30..=40).size(40),
        base().bounds("D", 1..=2),
        base().include(["59"]),
        base().exclude(["nobody"]),
    ] {
        let query = Query::from(options);
        let [alone, together] = [whole.solve(&query), peers.solve(&query)].map(|answer| {
            let complaint = answer.and_then(Outcome::into_solution).unwrap_err().to_string();
            // What was found instead is listed in another order.
            complaint.split(": found").next().unwrap().split("has the values").next().unwrap().to_owned()
        });
        assert_eq!(together, alone);
    }
}
