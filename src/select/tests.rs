//! Solvers against brute force, and the live view against recomputation.

use proptest::prelude::*;

use super::choose::tree_dp::Tables;
use super::live::{REAL_GAIN, View};
use super::tree::Content;
use super::{Bisect, Importance, Method, Options, Solution};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, Live, Outcome, SolveError};
use crate::store::Graph;
use crate::testing::{build, cases, churn, follow, small_graph, windowed};

const METHODS: [Method; 3] = [Method::Auto, Method::TreeDp, Method::FlowGreedy];

fn solve(graph: &Graph, options: &Options) -> Solution {
    let outcome = graph.solve(options).unwrap();
    assert_eq!(graph.verify(options, &outcome), Ok(()));
    outcome.into_solution().unwrap()
}

fn weighted(edges: &[(&str, &str, f64)]) -> Graph {
    build(Graph::new(), edges.iter().map(|&(a, b, weight)| Event::edge(a, b).weight(weight)))
}

/// The best psi on a tiny graph whose nodes are named by their bit, with the `kept` bits labelled for free.
fn optimum(graph: &Graph, budget: usize, kept: u32, by_degree: bool) -> f64 {
    let bit = |name: &str| 1u32 << name.parse::<u32>().unwrap();
    let ratio = |set: u32| {
        let (mut boundary, mut volume) = (0.0, 0.0);
        for edge in graph.edges() {
            let inside = ((bit(edge.src().name()) | bit(edge.dst().name())) & set).count_ones();
            boundary += edge.weight() * f64::from(inside % 2);
            volume += edge.weight() * f64::from(inside);
        }
        boundary / if by_degree { volume } else { set.count_ones().into() }
    };
    let sets = 0..1u32 << graph.node_count();
    let ratios: Vec<(u32, f64)> = sets.clone().skip(1).map(|set| (set, ratio(set))).collect();
    let psi = |labels: u32| {
        ratios.iter().filter(|(set, _)| set & (labels | kept) == 0).map(|pair| pair.1).fold(f64::INFINITY, f64::min)
    };
    sets.filter(|labels| labels.count_ones() as usize == budget).map(psi).fold(0.0, f64::max)
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn the_optimum_lies_between_psi_and_the_bound(seed: u64, budget in 1..7usize, keeps: bool, by_degree: bool) {
        let graph = build(Graph::new(), small_graph(seed, 8, 8, "-", 9));
        let best = optimum(&graph, budget, keeps.into(), by_degree);
        for method in METHODS {
            let importance = if by_degree { Importance::Degree } else { Importance::Uniform };
            let options = Options::new(budget).method(method).importance(importance).keep(keeps.then_some(0));
            let solution = solve(&graph, &options);
            prop_assert!(solution.psi.unwrap() <= best + 1e-9 && best <= solution.upper_bound.unwrap() + 1e-9);
            prop_assert!(method != Method::Auto || solution.psi.unwrap() >= 0.8 * best);
        }
    }

    #[test]
    fn trees_are_solved_optimally(seed: u64, budget in 1..8usize, keeps: bool, heaviest in 1..5000u32) {
        let graph = build(Graph::new(), small_graph(seed, 9, 0, "-", heaviest));
        let solution = solve(&graph, &Options::new(budget).method(Method::TreeDp).keep(keeps.then_some(0)));
        prop_assert!((solution.psi.unwrap() - optimum(&graph, budget, keeps.into(), false)).abs() < 1e-9);
        prop_assert_eq!(solution.upper_bound, solution.psi);
    }

    #[test]
    fn the_curve_rises_within_its_bounds(seed: u64) {
        let graph = build(Graph::new(), small_graph(seed, 7, 5, "-", 9));
        let solution = solve(&graph, &Options::new(usize::MAX).curve());
        prop_assert_eq!(solution.curve.len(), 8);
        prop_assert!(solution.curve[..7].is_sorted_by_key(|point| point.psi));
        for point in &solution.curve[..7] {
            prop_assert!(optimum(&graph, point.budget, 0, false) <= point.upper_bound.unwrap() + 1e-9);
        }
    }
}

/// Checks the view's boundaries against the graph, and its tables against ones computed afresh.
/// Returns whether it had tables.
fn check_tables(view: &View) -> bool {
    let state = view.state.as_ref().unwrap();
    let (instance, Some(tree), Some(bracket)) = (&state.live.instance, &state.live.tree, &state.bracket) else {
        return false;
    };
    let mut members = vec![Vec::new(); tree.clusters.len()];
    for id in tree.bottom_up() {
        let nodes = match tree.clusters[id as usize].content {
            Content::Leaf(node) => vec![node],
            Content::Split(children) => children.map(|child| members[child as usize].clone()).concat(),
        };
        let links = nodes.iter().flat_map(|&node| instance.network.neighbors(node));
        let boundary: i64 = links.filter(|(other, _)| !nodes.contains(other)).map(|(_, weight)| weight).sum();
        assert_eq!(tree.clusters[id as usize].boundary, boundary);
        members[id as usize] = nodes;
    }
    assert_eq!(members[tree.root as usize].len(), instance.network.node_count());
    for tables in [&bracket.below, &bracket.above] {
        assert_eq!(tables, &Tables::new(instance, tree, tables.tau, instance.budget).unwrap());
    }
    true
}

#[test]
fn live_tables_equal_those_computed_afresh() {
    let all = [
        Options::new(6),
        Options::new(3).largest_component(),
        Options::new(4).importance(Importance::Degree).keep([1]),
        Options::new(5).importance(Importance::Attr("team".into())).method(Method::TreeDp),
        Options::evaluate([0, 1, 2, 3]),
    ];
    for (seed, options) in (0..).zip(all) {
        let mut checked = 0;
        for (graph, every) in [(windowed(150), 1), (Graph::directed(), 5)] {
            follow(&options, graph, &churn(seed, 24, 500), every, |_, view, _| {
                checked += usize::from(check_tables(view))
            });
        }
        assert!(checked > 20, "{options:?} had tables {checked} times");
    }
}

#[test]
fn live_bounds_hold_for_the_optimum() {
    for seed in 0..4 {
        let events = small_graph(seed, 8, 60, "-", 9);
        follow(&Options::new(2), Graph::new(), &events, 1, |graph, view, _| {
            let bound = view.outcome(graph, false).into_solution().unwrap().upper_bound;
            assert!(bound.is_none_or(|bound| optimum(graph, 2, 0, false) <= bound + 1e-9));
        });
    }
}

#[test]
fn live_labels_change_only_for_a_real_gain_and_stay_good() {
    let events: Vec<Event> = Generator::new(Family::Social).nodes(250).edges(600).events().collect();
    let (mut before, mut moves) = (Vec::new(), 0);
    follow(&Options::new(6), Graph::new(), &events, 11, |graph, view, changes| {
        let live = view.outcome(graph, false).into_solution().unwrap();
        let psi = live.psi.unwrap_or(f64::INFINITY);
        if !changes.left.is_empty() {
            assert!(psi == 0.0 || psi > REAL_GAIN * solve(graph, &Options::evaluate(&before)).psi.unwrap());
            moves += 1;
        }
        if graph.seq() as usize == events.len() {
            assert!(psi >= 0.85 * solve(graph, &Options::new(6)).psi.unwrap());
        }
        before = live.labels;
    });
    assert!(moves > 0);
}

#[test]
fn a_live_view_follows_weights_of_any_size() {
    let mut events = small_graph(1, 30, 60, "-", 3);
    let weights = [0.1, 1e18, 1e-30, 0.0, 1e90, 1.0, 1e-300, 2.0];
    events.extend(weights.map(|weight| Event::edge(0, 1).weight(weight).into()));
    let mut refreshes = 0;
    follow(&Options::new(3), Graph::new(), &events, 1, |_, _, _| refreshes += 1);
    assert_eq!(refreshes, events.len());
}

#[test]
fn too_many_components_give_zero_and_label_the_largest() {
    let graph = weighted(&[("a", "b", 1.0), ("c", "d", 1.0), ("d", "e", 1.0), ("e", "a", 0.0)]);
    let solution = solve(&graph, &Options::new(1));
    assert_eq!((solution.labels, solution.psi, solution.upper_bound), (vec!["d".to_owned()], Some(0.0), Some(0.0)));
    assert!(solution.notes[0].contains("--largest-component"));
    assert_eq!(solve(&graph, &Options::new(1).largest_component()).psi, Some(1.0));
    assert_eq!(solve(&graph, &Options::new(1).keep(["a"])).psi, Some(1.0));
}

#[test]
fn budgets_of_nothing_and_of_everything() {
    let graph = weighted(&[("a", "b", 1.0)]);
    assert_eq!(solve(&graph, &Options::new(0)).psi, Some(0.0));
    assert_eq!(solve(&graph, &Options::new(0).keep(["a"])).psi, Some(1.0));
    assert_eq!(solve(&graph, &Options::new(usize::MAX)).psi, None);
    assert_eq!(solve(&Graph::new(), &Options::new(3).curve()).psi, None);
}

#[test]
fn fractional_tiny_and_huge_weights_are_scored_right() {
    for weight in [0.3, 1e-30, 1e-300, 1e99] {
        let graph = weighted(&[("a", "b", 1.0), ("b", "c", weight)]);
        let psi = solve(&graph, &Options::evaluate(["a", "b"])).psi.unwrap();
        assert!((psi / weight - 1.0).abs() < 1e-12, "{psi} for {weight}");
        assert!(solve(&graph, &Options::new(1)).psi.unwrap() > 0.0);
    }
    let negative = weighted(&[("a", "b", -1.0)]).solve(&Options::new(1));
    assert!(matches!(negative, Err(SolveError::Graph(message)) if message.contains("negative")));
}

#[test]
fn every_bisection_is_repeatable_across_threads() {
    let graph = Generator::new(Family::Grid).nodes(400).graph();
    for bisect in [Bisect::Fiedler, Bisect::Metis] {
        for balance in [0.0, 0.5] {
            let options = Options::new(8).method(Method::TreeDp).bisect(bisect).balance(balance);
            let run = || solve(&graph, &options);
            let (one, other) = rayon::join(run, run);
            assert_eq!(one, other);
            assert!(one.psi.unwrap() > 0.5 * one.upper_bound.unwrap());
        }
    }
}

#[test]
fn a_stopped_solve_still_gives_an_exact_score() {
    let (graph, control) = (Generator::new(Family::Grid).nodes(100).graph(), Control::new());
    control.stop();
    for options in METHODS.map(|method| Options::new(4).method(method).curve()) {
        assert_eq!(graph.verify(&options, &graph.solve_with(&options, &control).unwrap()), Ok(()));
    }
}

#[test]
fn tampered_results_are_caught() {
    let graph = weighted(&[("a", "b", 1.0), ("b", "c", 3.0), ("c", "d", 2.0)]);
    let options = Options::new(1).curve();
    let edits: [fn(&mut Solution); 8] = [
        |solution| solution.labels.push("a".into()),
        |solution| solution.labels = vec!["nobody".into()],
        |solution| solution.psi = None,
        |solution| solution.upper_bound = Some(0.5),
        |solution| solution.bottleneck.clear(),
        |solution| (solution.psi, solution.upper_bound, solution.bottleneck) = (Some(2.0), Some(2.0), vec!["d".into()]),
        |solution| solution.curve[0].psi = Some(0.1),
        |solution| solution.curve[1].psi = Some(0.1),
    ];
    for edit in edits {
        let mut solution = solve(&graph, &options);
        edit(&mut solution);
        assert!(graph.verify(&options, &Outcome::Solved(solution)).is_err());
    }
    let hopeless = solve(&graph, &Options::new(0));
    assert!(graph.verify(&Options::new(1), &Outcome::Solved(hopeless)).is_err());
    assert!(graph.verify(&options, &Outcome::Infeasible("no".into())).is_err());
}

#[test]
fn options_survive_json() {
    let busy = Options::new(3).importance(Importance::Attr("age".into())).keep([7]).curve().balance(0.1).seed(4);
    for options in [busy, Options::evaluate(["a"]).bisect(Bisect::Metis).largest_component()] {
        assert_eq!(serde_json::from_str::<Options>(&serde_json::to_string(&options).unwrap()).unwrap(), options);
    }
}
