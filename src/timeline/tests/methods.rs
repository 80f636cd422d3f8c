//! Each method against brute force, and at its limits.

use petgraph::unionfind::UnionFind;
use proptest::prelude::*;

use super::{graph_of, optimum, random_graph, solve};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, SolveError};
use crate::store::Graph;
use crate::testing::{build, cases};
use crate::time::Time;
use crate::timeline::cover::{Allowance, Cover};
use crate::timeline::instance::{Instance, Row, Timeline, total_span};
use crate::timeline::reduce::{Component, reduce};
use crate::timeline::search::{anneal, exact, feedback};
use crate::timeline::{Method, Objective, Options, Present};

const METHODS: [Method; 4] = [Method::Auto, Method::Exact, Method::LpRounding, Method::Feedback];

fn small_graphs() -> impl Strategy<Value = Graph> {
    (any::<u64>(), 2..9u32, 1..13usize, 2..40u32)
        .prop_map(|(seed, nodes, contacts, times)| random_graph(seed, nodes, contacts, times))
}

proptest! {
    #![proptest_config(cases(150))]

    #[test]
    fn every_method_brackets_the_optimum(graph in small_graphs()) {
        let best = optimum(&graph, &Options::new());
        for method in METHODS {
            let solution = solve(&graph, &Options::new().method(method));
            prop_assert!(solution.lower_bound <= best && best <= solution.total_span);
            if best == 0.0 || matches!(method, Method::Auto | Method::Exact) {
                prop_assert!(solution.optimal, "{method:?}");
            }
        }
    }

    #[test]
    fn the_longest_span_is_exact(graph in small_graphs()) {
        let solution = solve(&graph, &Options::new().objective(Objective::Max));
        prop_assert_eq!((solution.max_span, solution.optimal), (optimum(&graph, &Options::new().objective(Objective::Max)), true));
    }

    #[test]
    fn branching_finds_the_optimum_without_a_good_start(graph in small_graphs()) {
        let mut total = 0;
        for Component { instance, .. } in Component::split(graph.node_bound(), reduce(&Instance::of(&graph)).remaining) {
            let poor = Timeline { intervals: instance.rows.iter().map(Row::range).collect(), bound: 0 };
            let found = exact::improve(&instance, poor, 100_000_000, &Control::new());
            prop_assert!(instance.contacts.iter().all(|contact| contact.is_covered(&found.intervals)));
            prop_assert_eq!(total_span(&found.intervals), found.bound);
            total += found.bound;
        }
        prop_assert_eq!(total as f64 / 1e6, optimum(&graph, &Options::new()));
    }

    #[test]
    fn the_feedback_set_is_within_twice_the_least(seed: u64, contacts in 4..24usize) {
        let instance = Instance::of(&random_graph(seed, 9, contacts, 1000));
        let breaks_cycles = |set: &u32| {
            let mut trees = UnionFind::new(9);
            let mut kept = instance.contacts.iter().filter(|contact| contact.ends.iter().all(|end| set >> end & 1 == 0));
            kept.all(|contact| trees.union(contact.ends[0], contact.ends[1]))
        };
        let found = feedback::feedback_set(&instance).iter().rfold(0, |set, &chosen| set << 1 | u32::from(chosen));
        let least = (0..1 << 9).filter(breaks_cycles).map(u32::count_ones).min().unwrap();
        prop_assert!(breaks_cycles(&found) && found.count_ones() <= 2 * least);
    }
}

#[test]
fn preprocessing_covers_trees_cycles_and_pairs_that_met_twice() {
    let ring = (0..50_000).map(|node| (node, (node + 1) % 50_000, node));
    let graph = graph_of(ring.chain([(7, 60_000, 3), (60_000, 60_001, 9), (70_000, 70_001, 1), (70_000, 70_001, 5)]));
    let instance = Instance::of(&graph);
    let reduced = reduce(&instance);
    assert_eq!((reduced.remaining.len(), total_span(&reduced.intervals)), (0, 0));
    assert!(instance.contacts.iter().all(|contact| contact.is_covered(&reduced.intervals)));
}

#[test]
fn annealing_comes_near_the_proved_optimum() {
    let graph = random_graph(3, 20, 70, 500);
    let exact = solve(&graph, &Options::new().method(Method::Exact));
    let annealed: Cover = anneal::solve(
        &Instance::of(&graph),
        Allowance::ONE,
        3_000_000,
        &mut fastrand::Rng::with_seed(0),
        &Control::new(),
    );
    assert!(exact.optimal);
    assert!(annealed.total() as f64 / 1e6 <= 1.02 * exact.total_span);
}

#[test]
fn spans_may_add_up_past_64_bits() {
    let times = [-4e12, -3e12, 3e12, 4e12, 0.0].map(|seconds| Time::from_seconds(seconds).unwrap());
    let contacts = (0..5).flat_map(|pair| times.map(|time| Event::edge(pair, pair + 10).time(time)));
    let graph = build(Graph::new(), contacts);
    for method in METHODS {
        assert!(solve(&graph, &Options::new().method(method)).total_span >= 25e12);
    }
    assert_eq!(solve(&graph, &Options::new()).total_span, 25e12);
    assert_eq!(solve(&graph, &Options::new().objective(Objective::Max)).max_span, 4e12);
    assert_eq!(solve(&graph, &Options::new().intervals(2)).total_span, 5e12);
    assert_eq!(solve(&graph, &Options::new().intervals(2).objective(Objective::Max)).max_span, 1e12);
    assert_eq!(solve(&graph, &Options::new().present(Present::Both)).total_span, 80e12);
    assert_eq!(solve(&graph, &Options::new().present(Present::Both).objective(Objective::Max)).max_span, 8e12);
}

#[test]
fn threads_do_not_reach_the_answer() {
    let graph = Generator::new(Family::Contacts).nodes(30).edges(400).graph();
    let with = |threads, intervals| {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| solve(&graph, &Options::new().intervals(intervals).effort(0.02)))
    };
    assert_eq!([with(1, 1), with(1, 2)], [with(3, 1), with(3, 2)]);
}

#[test]
fn a_stopped_solve_still_covers() {
    let (graph, control) = (random_graph(1, 30, 300, 1000), Control::new());
    control.stop();
    let totals = METHODS.map(|method| Options::new().method(method).effort(1e30));
    let max = Options::new().objective(Objective::Max);
    for options in totals.into_iter().chain([max.clone(), max.intervals(2), Options::new().intervals(2)]) {
        let outcome = graph.solve_with(&options, &control).unwrap();
        assert_eq!(graph.verify(&options, &outcome), Ok(()));
        assert!(outcome.solution().unwrap().notes[0].contains("stopped early"));
    }
}

#[test]
fn slow_methods_refuse_large_input() {
    let graph = random_graph(1, 3000, 30_000, 100_000);
    for method in [Method::Exact, Method::LpRounding] {
        let refusal = graph.solve(&Options::new().method(method)).unwrap_err();
        assert!(matches!(refusal, SolveError::TooLarge(message) if message.contains("--method auto")));
    }
}
