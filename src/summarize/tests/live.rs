//! `follow` verifies the view after every refresh.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{exceptions, solve};
use crate::generate::{Family, Generator};
use crate::problem::{Control, Live};
use crate::store::{ChangeSet, Journal};
use crate::summarize::instance::{Degrees, Groups, Instance, Measure};
use crate::summarize::mine::{Pool, Watched};
use crate::summarize::{Changes, Fairness, Method, Options};
use crate::testing::{build, cases, churn, follow, windowed};
use crate::{Event, Graph, NodeRef};

fn variants() -> Vec<Options> {
    let bounded = Options::new("group").bounds("A", 2..=4).bounds("B", 2..=4);
    vec![
        bounded.clone(),
        bounded.clone().radius(2).explain(3),
        bounded.clone().sum("team"),
        bounded.clone().method(Method::NodesFirst),
        bounded.clone().method(Method::Online),
        bounded.clone().method(Method::Online).include([1]).radius(2),
        bounded.clone().steady().exclude([2]),
        bounded.clone().even_reach().steady(),
        bounded.clone().among("team", 1).among("team", 2).include([0]).curve(),
        bounded.clone().audience("bot"),
        bounded.clone().cascade(0.2),
        bounded.clone().evaluate(&solve(&build(Graph::new(), churn(1, 20, 60)), &bounded.clone().effort(0.02))),
        Options::new("team").bands([1, 2]),
        bounded
            .utility(|nodes: &[NodeRef]| nodes.iter().map(|node| node.neighbors().count() as f64).sum::<f64>().sqrt()),
        Options::new("team").fairness(Fairness::Proportional).radius(3).expand(),
    ]
}

/// The same events with no labels on edges.
fn unlabelled(events: Vec<Event>) -> Vec<Event> {
    let strip = |event| match event {
        Event::Edge(edge) => edge.label("").into(),
        Event::RemoveEdge(removal) => removal.label("").into(),
        other => other,
    };
    events.into_iter().map(strip).collect()
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn the_view_is_valid_under_every_event(seed: u64, variant in 0usize..15, kind in 0..3, every in 1usize..12) {
        let options = variants()[variant].clone().size(6).patterns(3).effort(0.02);
        let graph = if kind == 0 { Graph::directed() } else { windowed(80) };
        let events = if kind == 1 { unlabelled(churn(seed, 20, 250)) } else { churn(seed, 20, 250) };
        let relabel = |(index, event)| match event {
            Event::Node(node) => node.label(["", "", "bot"][index % 3]).into(),
            other => other,
        };
        let events: Vec<Event> = if seed % 2 == 0 { events } else { events.into_iter().enumerate().map(relabel).collect() };
        let mut shown = BTreeSet::new();
        follow(&options, graph, &events, every, |graph, view, changes| {
            changes.left.iter().for_each(|name| assert!(shown.remove(name)));
            changes.entered.iter().for_each(|name| assert!(shown.insert(name.clone())));
            let outcome = view.outcome(graph, false);
            assert_eq!(shown, outcome.solution().iter().flat_map(|solution| solution.selected.clone()).collect());
        });
    }
}

/// One event at a time, most refreshes keep the rules, and only follow the reach and the corrections.
#[test]
fn followed_reach_and_corrections_are_those_of_the_definition() {
    for seed in 0..12 {
        let options = Options::new("group").size(8).patterns(2).effort(0.002);
        let options = [options.clone(), options.clone().steady(), options.sum("team")][seed as usize % 3].clone();
        let events = if seed % 4 == 3 { unlabelled(churn(seed, 50, 500)) } else { churn(seed, 50, 500) };
        let graph = if seed % 2 == 0 { Graph::directed() } else { windowed(300) };
        follow(&options, graph, &events, 1, |_, _, _| {});
    }
}

#[test]
fn the_view_is_valid_when_most_nodes_are_outside_the_pool() {
    let plain = Options::new("group");
    let variants = [plain.clone(), plain.clone(), plain.clone().sum("team"), plain.clone().pattern_attrs([""])];
    for (seed, options) in (0..).zip(variants.into_iter().chain([plain.clone().steady(), plain.method(Method::Online)]))
    {
        let events = churn(seed, 5000, 14_000);
        let (graph, events) =
            if seed == 1 { (Graph::directed(), events) } else { (windowed(9000), unlabelled(events)) };
        follow(&options.size(12).effort(0.02), graph, &events, 300, |_, _, _| {});
    }
}

#[test]
fn the_view_is_nearly_as_good_as_fresh_solves_and_steadier() {
    let events: Vec<Event> = Generator::new(Family::Contacts).nodes(90).edges(900).events().collect();
    let options = Options::new("gender").size(10).patterns(5).effort(0.3);
    let (mut utilities, mut entries, mut last_fresh) = ([0.0; 2], [0; 2], Vec::new());
    follow(&options, windowed(1800), &events, 15, |graph, view, changes| {
        let (live, fresh) = (view.outcome(graph, false).into_solution().unwrap(), solve(graph, &options));
        if graph.seq() > 300 {
            assert_eq!(exceptions(&live), 0);
            utilities = [utilities[0] + live.utility, utilities[1] + fresh.utility];
            entries[0] += changes.entered.len();
            entries[1] += fresh.selected.iter().filter(|name| !last_fresh.contains(*name)).count();
        }
        last_fresh = fresh.selected;
    });
    assert!(utilities[0] >= 0.95 * utilities[1], "{utilities:?}");
    assert!(4 * entries[0] <= 3 * entries[1], "{entries:?}");
}

#[test]
fn changes_far_from_the_shortlist_change_nothing() {
    let mut events: Vec<Event> = Generator::new(Family::Social).nodes(200).events().collect();
    let settled = events.len().next_multiple_of(20) as u64;
    events.extend((0..200).map(|n| Event::edge(format!("x{n}"), format!("y{n}")).into()));
    follow(&Options::new("group").size(10).effort(0.05), Graph::new(), &events, 20, |graph, _, changes| {
        assert!(graph.seq() <= settled || *changes == Changes::default());
    });
}

#[test]
fn a_steady_view_changes_fewer_members_at_little_cost() {
    let events: Vec<Event> = Generator::new(Family::Contacts).nodes(90).edges(900).events().collect();
    let [(usual, _), (steady, share)] = [Options::new("gender"), Options::new("gender").steady()].map(|options| {
        let (mut entries, mut utilities) = (0, [0.0; 2]);
        follow(&options.size(10).effort(0.1), windowed(1800), &events, 15, |graph, view, changes| {
            let solution = view.outcome(graph, false).into_solution().unwrap();
            entries += changes.entered.len();
            utilities = [utilities[0] + solution.utility, utilities[1] + solution.greedy_utility];
        });
        (entries, utilities[0] / utilities[1])
    });
    assert!(steady < usual && share >= 0.95, "{steady} against {usual} entries, at {share}");
}

#[test]
fn inc_fgs_swaps_only_for_twice_the_weight_and_refills_a_place_that_opens() {
    let fans = |node: &'static str, fans: std::ops::Range<u32>| {
        fans.map(move |fan| Event::edge(node, format!("{node}{fan}")).into())
    };
    let mut events: Vec<Event> = ["a", "b"].map(|name| Event::node(name).attr("g", "x").into()).into();
    events.extend(fans("b", 0..4).chain(fans("a", 0..8)).chain([Event::remove_node("a").into()]));
    let mut shown = Vec::new();
    follow(&Options::new("g").size(1).method(Method::Online), Graph::new(), &events, 1, |graph, view, _| {
        shown.push(view.outcome(graph, false).into_solution().unwrap().selected.concat());
    });
    // A fresh pass would take "a", which comes first, from its third edge on.
    assert_eq!(shown[2..].concat(), "bbbbbbbbbbbab");
}

#[test]
fn followed_degrees_and_counters_are_those_of_a_fresh_count() {
    for (seed, mut graph) in [(0, Graph::directed()), (1, windowed(300)), (2, windowed(60))] {
        let (options, control) = (Options::new("group"), Control::new());
        let events = if seed == 2 { unlabelled(churn(seed, 40, 900)) } else { churn(seed, 40, 900) };
        let (first, rest) = events.split_at(200);
        graph.apply_all(first, &mut Journal::default());
        let (mut groups, mut degrees) = (Groups::new(&graph, &options).unwrap(), Degrees::new(&graph));
        let instance =
            Instance { graph: &graph, groups: &groups, degrees: &degrees, options: &options, control: &control };
        let measure = Measure::new(instance).unwrap();
        let wanted: Vec<_> = groups.eligible_nodes().map(|(node, _)| node).collect();
        let mut pool = Pool::new(instance, measure.clone(), measure.worths(instance).unwrap(), &wanted);
        let mut rng = fastrand::Rng::with_seed(seed);
        for batch in rest.chunks(3) {
            let mut journal = Journal { records_structure: true, ..Journal::default() };
            graph.apply_all(batch, &mut journal);
            let changes = ChangeSet::from_journal(&journal.changes, false);
            assert!(groups.follow(&graph, &options, &changes));
            let moved = degrees.follow(&graph, &changes);
            assert_eq!(degrees, Degrees::new(&graph));
            let instance =
                Instance { graph: &graph, groups: &groups, degrees: &degrees, options: &options, control: &control };
            let kinds: Vec<usize> = (0..pool.schema.kinds.len()).filter(|_| rng.u8(..4) == 0).collect();
            pool.follow(instance, (&changes, &moved), &Watched { kinds: kinds.clone(), filters: Vec::new() }).unwrap();
            changes.added_nodes.iter().for_each(|node| pool.admit(instance, node));
            let check = |pool: &Pool, index: usize| {
                let kind = &pool.schema.kinds[index];
                let most = if kind.is_triangle() { 1 } else { usize::MAX };
                for row in &pool.rows {
                    let fresh = kind.neighbors(instance, row.node).take(most).count();
                    assert_eq!(row.counters[index] as usize, fresh, "{kind:?}");
                }
            };
            kinds.into_iter().for_each(|index| check(&pool, index));
            pool.count_all(instance);
            (0..pool.schema.kinds.len()).for_each(|index| check(&pool, index));
        }
    }
}
