//! The choice of labels against brute force, and its edge cases.

use proptest::prelude::*;

use super::support::{optimum, solve, weighted};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, Outcome, SolveError};
use crate::select::{Bisect, Importance, Method, Options, PredictAs, Solution};
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

const METHODS: [Method; 3] = [Method::Auto, Method::TreeDp, Method::FlowGreedy];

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
fn the_number_of_threads_does_not_reach_the_answer() {
    for graph in [Generator::new(Family::Grid).nodes(100).graph(), Generator::new(Family::Social).nodes(150).graph()] {
        let [one, two, five] = [1, 2, 5].map(|threads| {
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| [1.0, 0.002].map(|effort| solve(&graph, &Options::new(9).effort(effort))))
        });
        assert_eq!([&one, &one], [&two, &five]);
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
    for options in [
        busy,
        Options::evaluate(["a"]).bisect(Bisect::Metis).largest_component().predict("age").predict_as(PredictAs::Number),
    ] {
        assert_eq!(serde_json::from_str::<Options>(&serde_json::to_string(&options).unwrap()).unwrap(), options);
    }
}

#[test]
fn importances_of_any_size_are_scored_and_bounded_right() {
    const NODES: u32 = 7;
    for seed in 0..60 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let shares: Vec<f64> =
            (0..NODES).map(|_| (1.0 + rng.f64()) * 0.1f64.powi(rng.i32(0..[12, 40][seed as usize % 2]))).collect();
        let graph = build(Graph::new(), small_graph(seed, NODES as usize, 3, "-", 9));
        let graph = build(graph, (0..).zip(&shares).map(|(node, share)| Event::node(node).attr("p", share)));
        let ratio = |set: u32| {
            let crossing = graph.edge_list().filter(|edge| (set >> edge.src ^ set >> edge.dst) & 1 == 1);
            let inside = (0..NODES).filter(|node| set >> node & 1 == 1);
            crossing.map(|edge| edge.weight).sum::<f64>() / inside.map(|node| shares[node as usize]).sum::<f64>()
        };
        let psi =
            |labels: u32| (1..1 << NODES).filter(|set| set & labels == 0).map(ratio).fold(f64::INFINITY, f64::min);
        let (budget, importance) = (rng.u32(1..NODES), Importance::Attr("p".into()));
        let best = (0..1u32 << NODES).filter(|labels| labels.count_ones() == budget).map(psi).fold(0.0, f64::max);
        for options in
            [Options::new(budget as usize), Options::evaluate(0..budget), Options::new(budget as usize).curve()]
        {
            let solution = solve(&graph, &options.clone().importance(importance.clone()));
            let own = psi(solution.labels.iter().map(|name| 1 << name.parse::<u32>().unwrap()).sum());
            assert!(
                (solution.psi.unwrap() / own - 1.0).abs() < 1e-7
                    && best <= solution.upper_bound.unwrap() * (1.0 + 1e-7)
            );
            assert!(options != Options::new(budget as usize) || own >= 0.8 * best, "{own} of {best} at seed {seed}");
        }
    }
}

#[test]
fn labels_that_are_mostly_leaves_come_with_a_remedy() {
    let clique = (0..12).flat_map(|a| (0..a).map(move |b| Event::edge(a, b)));
    let graph = build(Graph::new(), clique.chain((0..4).map(|hub| Event::edge(hub, format!("leaf{hub}")).weight(0.9))));
    let graph = build(
        graph,
        [Event::edge(0, "leaf0").weight(0.5), Event::edge(1, "leaf1").weight(0.5), Event::edge(2, "leaf2").weight(0.5)],
    );
    let notes = |options: Options| solve(&graph, &options).notes.join("; ");
    assert!(
        notes(Options::new(5)).contains("labels are leaves") && notes(Options::new(5)).contains("--importance degree")
    );
    assert_eq!(notes(Options::new(5).importance(Importance::Degree)), "");
    let star = build(Graph::new(), (0..9).map(|leaf| Event::edge("hub", leaf)));
    assert!(solve(&star, &Options::new(9)).notes.is_empty());
}
