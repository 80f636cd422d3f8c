//! Several intervals a node, and both ends present, against brute force.

use fastrand::Rng;
use proptest::prelude::*;

use super::{graph_of, optimum, random_graph, score, solve};
use crate::problem::{Control, SolveError};
use crate::testing::cases;
use crate::timeline::cover::{Allowance, Cover};
use crate::timeline::instance::{Instance, IntervalList, Intervals, Timeline, max_span};
use crate::timeline::search::{anneal, enumeration, tightening};
use crate::timeline::{Method, Objective, Options, Present};

fn objectives() -> impl Strategy<Value = Objective> {
    prop::sample::select(vec![Objective::Total, Objective::Max])
}

proptest! {
    #![proptest_config(cases(60))]

    #[test]
    fn small_graphs_are_solved_exactly(seed: u64, nodes in 2..5u32, most in 2..4usize, objective in objectives()) {
        let (graph, options) = (random_graph(seed, nodes, 11, 30), Options::new().intervals(most).objective(objective));
        let (solution, best) = (solve(&graph, &options), optimum(&graph, &options));
        prop_assert_eq!((score(&solution), solution.optimal), (best, true));

        let instance = Instance::of(&graph);
        let poor = Timeline { intervals: instance.rows.iter().map(|row| IntervalList::only(row.range())).collect(), bound: 0 };
        let found = enumeration::improve(&instance, objective, most, poor, u64::MAX);
        prop_assert!(instance.contacts.iter().all(|contact| contact.is_covered(&found.intervals)));
        prop_assert_eq!([objective.of(&found.intervals), found.bound], [(best * 1e6) as i128; 2]);
    }

    #[test]
    fn both_present_is_exact(seed: u64, nodes in 2..8u32, most in 1..5usize, objective in objectives()) {
        let options = Options::new().present(Present::Both).intervals(most).objective(objective);
        let graph = random_graph(seed, nodes, 20, 60);
        let solution = solve(&graph, &options);
        prop_assert_eq!((score(&solution), solution.optimal), (optimum(&graph, &options), true));
    }
}

#[test]
fn annealing_alone_finds_most_optima() {
    let hits = (0..20).filter(|&seed| {
        let (graph, options) = (random_graph(seed, 3, 11, 100), Options::new().intervals(2));
        let (instance, rng, control) = (&Instance::of(&graph), &mut Rng::with_seed(0), &Control::new());
        let total: Cover<IntervalList> = anneal::solve(instance, Allowance::of(2), 100_000, rng, control);
        let longest = max_span(&tightening::solve(instance, 2, 0, 100_000, rng, control));
        total.total() as f64 == 1e6 * optimum(&graph, &options)
            && longest as f64 == 1e6 * optimum(&graph, &options.objective(Objective::Max))
    });
    assert!(hits.count() >= 17);
}

#[test]
fn the_nights_are_cut_out() {
    // One node writes to all others in turn, on each of nine days.
    let graph = graph_of((0..9).flat_map(|day| (0..60).map(move |minute| (0, 1 + minute % 2, 1440 * day + minute))));
    for (objective, evident) in [(Objective::Total, 9.0 * 59.0), (Objective::Max, 29.0)] {
        let solution = solve(&graph, &Options::new().intervals(9).objective(objective).effort(0.02));
        assert!(score(&solution) <= evident, "{}", score(&solution));
    }
    assert_eq!(solve(&graph, &Options::new().intervals(usize::MAX)).total_span, 0.0);
}

#[test]
fn methods_that_do_not_suit_are_refused_by_name() {
    let refused = [
        (Options::new().intervals(0), "at least 1"),
        (Options::new().intervals(2).method(Method::Exact), "--intervals above 1 needs --method auto"),
        (Options::new().present(Present::Both).method(Method::Feedback), "--present both"),
    ];
    for (options, expected) in refused {
        let error = graph_of([(0, 1, 0)]).solve(&options).unwrap_err();
        assert!(matches!(&error, SolveError::Options(message) if message.contains(expected)), "{error}");
    }
}
