use std::collections::BTreeMap;

use fastrand::Rng;
use proptest::prelude::*;

use super::{drawn, optimum, random_options};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::path::{Method, Options};
use crate::problem::{Control, Outcome, SolveError};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

const METHODS: [Method; 3] = [Method::Auto, Method::BestFirst, Method::Representative];

/// Every simple path between the ends, with its length.
fn all_paths<'a>(graph: &'a Graph, options: &'a Options) -> Vec<(Vec<&'a str>, f64)> {
    let mut arcs: BTreeMap<&str, Vec<(&str, f64)>> = BTreeMap::new();
    for edge in graph.edges() {
        let (src, dst) = (edge.src().name(), edge.dst().name());
        arcs.entry(src).or_default().push((dst, edge.weight()));
        arcs.entry(dst).or_default().extend((!graph.is_directed()).then_some((src, edge.weight())));
    }
    let (mut open, mut done) = (vec![(vec![options.from.as_str()], 0.0)], Vec::new());
    while let Some((path, length)) = open.pop() {
        let last = path[path.len() - 1];
        if last == options.to {
            done.push((path, length));
            continue;
        }
        let onward = arcs.get(last).into_iter().flatten().filter(|(next, _)| !path.contains(next));
        open.extend(onward.map(|&(next, weight)| ([&path[..], &[next]].concat(), length + weight)));
    }
    done
}

/// In whole numbers: the tests' ratios and tolerances are tenths.
pub(super) fn is_fair(graph: &Graph, options: &Options, path: &[&str]) -> bool {
    let mut names: Vec<&str> = options.groups.iter().map(String::as_str).collect();
    if names.is_empty() {
        names = graph.nodes().filter_map(|node| node.attr("group")).collect();
        names.sort_unstable();
        names.dedup();
    }
    let members = |name| graph.nodes().filter(move |node| node.attr("group") == Some(name));
    let count = |name| members(name).filter(|node| path.contains(&node.name())).count();
    let mut counts: Vec<usize> = names.iter().map(|&name| count(name)).collect();
    counts.sort_unstable();
    let (least, most, total) = (counts[0], counts[counts.len() - 1], counts.iter().sum::<usize>());
    let second = counts.iter().rev().nth(1).unwrap_or(&0);
    let all: usize = names.iter().map(|&name| members(name).count()).sum();
    let tenths = |value: f64| (value * 10.0).round() as usize;
    let deviation = |name| 10 * (count(name) * all).abs_diff(members(name).count() * total);
    options.spread().is_none_or(|spread| most - least <= spread)
        && options.max_ratio.is_none_or(|ratio| 10 * most <= tenths(ratio) * least)
        && options.max_margin.is_none_or(|margin| most - second <= margin)
        && options
            .proportional
            .is_none_or(|slack| names.iter().all(|&name| deviation(name) <= tenths(slack) * total * all))
        && options.bounds.iter().all(|bound| (bound.value.lower..=bound.value.upper).contains(&count(&bound.group)))
}

pub(super) fn by_enumeration(graph: &Graph, options: &Options) -> Option<f64> {
    let mut paths = all_paths(graph, options);
    paths.sort_by(|a, b| a.1.total_cmp(&b.1));
    let limit = if options.shortest { paths.first()?.1 } else { options.max_length.unwrap_or(f64::MAX) };
    paths.iter().take_while(|path| path.1 <= limit).find(|path| is_fair(graph, options, &path.0)).map(|path| path.1)
}

fn assert_agreement(graph: &Graph, options: &Options) -> Option<f64> {
    let expected = by_enumeration(graph, options);
    for method in METHODS {
        let outcome = graph.solve(&options.clone().method(method)).unwrap();
        assert_eq!(optimum(&outcome), expected, "{method:?} {options:?}");
    }
    expected
}

proptest! {
    #![proptest_config(cases(1200))]

    #[test]
    fn all_methods_agree_with_enumeration(seed: u64, is_directed: bool, nodes in 4..11usize) {
        let mut rng = Rng::with_seed(seed);
        let letters = ["AB", "AB-", "ABC", "A-", "ABC-", "ABCD"][rng.usize(..6)];
        let events = small_graph(seed, nodes, if is_directed { 3 * nodes } else { nodes }, letters, [1, 5][rng.usize(..2)]);
        let graph = build(if is_directed { Graph::directed() } else { Graph::new() }, events);
        let to = rng.usize(..nodes);
        assert_agreement(&graph, &random_options(&mut rng, to, letters));
    }
}

#[test]
fn lower_bounds_are_met_on_grids() {
    let detours = (0..40).filter(|&seed| {
        let (graph, mut rng) = (Generator::new(Family::Grid).nodes(16).seed(seed).graph(), Rng::with_seed(seed));
        let (a, b) = (rng.usize(2..6), rng.usize(2..6));
        let options = Options::new(0, 15, "group").bounds("A", a..=a + 1).bounds("B", b..=b + 1);
        assert_agreement(&graph, &options).is_some_and(|length| length > 6.0)
    });
    assert!(detours.count() >= 10);
}

/// Its many ties exercise every layout of the table, and rare groups the bounds that steer the search.
#[test]
fn the_table_and_the_search_agree_on_larger_grids() {
    let solved = (0..150).filter(|&seed| {
        let (mut rng, groups) = (Rng::with_seed(seed), 2 + seed as u8 % 3);
        let grid = Generator::new(Family::Grid).nodes(100).groups(groups).grouped([100.0, 70.0, 20.0][rng.usize(..3)]);
        let graph = grid.seed(seed).graph();
        let mut options = random_options(&mut rng, 98, &"ABCD"[..groups.into()]).shortest();
        options.max_length = None;
        let [table, search] =
            [Method::Auto, Method::BestFirst].map(|method| graph.solve(&options.clone().method(method)));
        let length = optimum(&table.unwrap());
        assert_eq!(length, optimum(&search.unwrap()), "{options:?}");
        length.is_some()
    });
    assert!((40..140).contains(&solved.count()));
}

#[test]
fn rare_groups_draw_the_path_no_further_than_it_must_go() {
    for seed in 0..60 {
        let mut events = small_graph(seed, 24, 9, "-", 5);
        events
            .extend([(5, "A"), (9, "B"), (14, "B")].map(|(node, group)| Event::node(node).attr("group", group).into()));
        let (graph, options) =
            (build(Graph::new(), events), Options::new(0, 1, "group").bounds("A", 1..=1).max_spread(0));
        assert_eq!(optimum(&graph.solve(&options).unwrap()), by_enumeration(&graph, &options));
    }
}

#[test]
fn sums_of_fractions_tie() {
    let graph = drawn("A-BA", &[(0, 3, 0.3), (0, 2, 0.1), (2, 3, 0.2)]);
    let options = Options::new(0, 3, "group").bounds("B", 1..=1);
    for (method, options) in
        METHODS.into_iter().flat_map(|m| [(m, options.clone().shortest()), (m, options.clone().max_length(0.3))])
    {
        assert_eq!(graph.solve(&options.method(method)).unwrap().solution().unwrap().path, ["0", "2", "3"]);
    }
}

#[test]
fn rounding_along_a_long_path_loses_no_tie() {
    const LAST: usize = 150_000;
    let mut edges: Vec<_> = (3..LAST).map(|node| (node, node + 1, 0.1)).collect();
    edges.extend([(0, 1, 0.1), (0, 2, 0.1), (1, 3, 0.1), (2, 3, 0.1)]);
    let outcome = drawn("--A", &edges).solve(&Options::new(0, LAST, "group").bounds("A", 1..=1).shortest()).unwrap();
    assert_eq!(outcome.solution().unwrap().path[1], "2");
}

#[test]
fn large_whole_lengths_do_not_tie() {
    let graph = drawn("ABA", &[(0, 2, 1e15), (0, 1, 1e15), (1, 2, 1.0)]);
    let options = Options::new(0, 2, "group").bounds("B", 1..=1).shortest();
    assert_eq!(graph.solve(&options).unwrap().status(), "infeasible");
}

#[test]
fn edges_too_short_to_register_make_no_loops() {
    let graph = drawn("AABB-", &[(0, 1, 1.0), (1, 2, 1e-30), (2, 3, 1e-30), (3, 1, 1e-30), (1, 4, 1.0), (3, 4, 1.0)]);
    let outcome = graph.solve(&Options::new(0, 4, "group").shortest()).unwrap();
    assert_eq!(outcome.solution().unwrap().path, ["0", "1", "2", "3", "4"]);
}

#[test]
fn many_groups_outgrow_the_table_but_not_the_search() {
    let graph = Generator::new(Family::Grid).nodes(900).groups(26).graph();
    let options = Options::new(0, 899, "group").bounds("A", 7..=60).shortest();
    assert!(graph.solve(&options).unwrap().solution().unwrap().counts["A"] >= 7);
}

#[test]
fn a_search_that_gives_up_never_says_infeasible() {
    let options = Options::new(0, 1, "group").bounds("A", 5..=5).bounds("B", 4..=6).bounds("C", 3..=4);
    let mut seen = Vec::new();
    for seed in 1..5 {
        let graph = build(Graph::new(), small_graph(seed, 150, 150, "ABC", 20));
        let best = optimum(&graph.solve(&options).unwrap()).unwrap();
        for effort in (0..14).map(|doublings| 1e-6 * f64::from(1 << doublings)) {
            match graph.solve(&options.clone().effort(effort)).unwrap() {
                Outcome::Solved(found) => {
                    assert!(
                        found.lower_bound <= best && best <= found.length && found.optimal == found.notes.is_empty()
                    );
                    seen.push(if found.optimal { "proven" } else { "found" });
                }
                other => {
                    assert!(
                        matches!(&other, Outcome::Unknown(reason) if reason.contains("raise --effort")),
                        "{other:?}"
                    );
                    seen.push("unknown");
                }
            }
        }
    }
    assert!(seen.contains(&"unknown") && seen.contains(&"found"), "{seen:?}");
}

/// A walk can circle the triangle for next to nothing, with other counts each time.
#[test]
fn short_loops_do_not_drown_the_search() {
    let mut edges =
        vec![(0, 1, 1.0), (1, 2, 1e-6), (2, 3, 1e-6), (3, 1, 1e-6), (3, 4, 1.0), (2, 5, 1e-6), (5, 1, 1e-6)];
    edges.extend((6..2005).map(|node| (node, node + 1, 1.0)).chain([(0, 6, 1.0), (2005, 4, 1.0)]));
    let graph = drawn(&format!("AAAAAB{}", "AB".repeat(1000)), &edges);
    let options = Options::new(0, 4, "group").max_ratio(1.01).effort(0.05);
    assert_eq!(optimum(&graph.solve(&options).unwrap()), Some(2001.0));
}

#[test]
fn counting_proves_a_detour_on_a_grid_without_a_search() {
    let graph = Generator::new(Family::Grid).nodes(2500).groups(3).graph();
    // Every path has an even number of nodes, at least 98, and a fair one has a multiple of 3.
    assert_eq!(optimum(&graph.solve(&Options::new(0, 2498, "group").effort(0.1)).unwrap()), Some(101.0));
}

#[test]
fn every_method_stops_when_told() {
    let (graph, control) = (drawn("ABAB", &[(0, 2, 3.0), (0, 1, 2.0), (1, 3, 1.0), (3, 2, 2.0)]), Control::new());
    control.stop();
    for method in METHODS {
        let outcome = graph.solve_with(&Options::new(0, 2, "group").method(method), &control).unwrap();
        assert!(matches!(outcome, Outcome::Unknown(reason) if reason.contains("stopped")));
    }
}

#[test]
fn representative_families_refuse_long_paths() {
    let graph = Generator::new(Family::Line).nodes(30).graph();
    let to = |node| graph.solve(&Options::new(0, node, "group").max_spread(30).method(Method::Representative));
    assert!(matches!(to(20), Err(SolveError::TooLarge(_))));
    assert_eq!(to(12).unwrap().status(), "ok");
}

#[test]
fn a_long_line_needs_no_deep_stack() {
    let graph = Generator::new(Family::Line).nodes(50_001).groups(3).graph();
    let options = Options::new(0, 50_000, "group").max_spread(0);
    for options in [options.clone().shortest(), options] {
        assert_eq!(graph.solve(&options).unwrap().status(), "infeasible");
    }
}
