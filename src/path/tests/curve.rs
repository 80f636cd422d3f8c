//! Length against fairness, against enumeration.

use fastrand::Rng;
use proptest::prelude::*;

use super::{drawn, methods, random_options, timed};
use crate::path::{CurvePoint, Options};
use crate::problem::Outcome;
use crate::store::Graph;
use crate::testing::{build, cases, small_graph};

proptest! {
    #![proptest_config(cases(300))]

    #[test]
    fn every_point_agrees_with_enumeration(seed: u64, is_timed: bool) {
        let mut rng = Rng::with_seed(seed);
        let mut options = random_options(&mut rng, 7, "AB").curve();
        options.timed = is_timed;
        let graph = match is_timed {
            true => timed::contact_graph(&mut rng, "AAB", false),
            false => build(Graph::new(), small_graph(seed, 10, 7, "AAB", 5)),
        };
        let by_enumeration = if is_timed { timed::by_enumeration } else { methods::by_enumeration };
        let outcome = graph.solve(&options).unwrap();
        prop_assert_eq!(graph.verify(&options, &outcome), Ok(()));
        for point in outcome.solution().iter().flat_map(|solution| solution.curve.as_ref().unwrap()) {
            prop_assert_eq!((point.length, point.optimal), (by_enumeration(&graph, &options.at_spread(point.spread)), true));
        }
    }
}

/// The straight way has three of A. Each B that it takes in costs more.
fn ladder() -> Graph {
    drawn("AAABB", &[(0, 1, 1.0), (1, 2, 1.0), (0, 3, 1.0), (3, 1, 1.0), (1, 4, 2.0), (4, 2, 2.0)])
}

#[test]
fn a_query_without_a_path_names_the_fairest_point() {
    let outcome = ladder().solve(&Options::new(0, 2, "group").curve()).unwrap();
    assert!(outcome.reason().unwrap().ends_with("With --max-spread 1 there is a path of length 6"), "{outcome:?}");
}

#[test]
fn tampered_curves_are_caught() {
    let (graph, options) = (ladder(), Options::new(0, 2, "group").max_spread(2).curve());
    let honest = graph.solve(&options).unwrap().into_solution().unwrap();
    let lengths: Vec<_> = honest.curve.iter().flatten().map(|point| point.length).collect();
    assert_eq!(lengths, [None, Some(6.0), Some(3.0), Some(2.0)]);
    let flaw = |change: fn(&mut Vec<CurvePoint>)| {
        let mut solution = honest.clone();
        change(solution.curve.as_mut().unwrap());
        graph.verify(&options, &Outcome::Solved(solution)).unwrap_err().to_string()
    };
    let flaws = [
        (flaw(|curve| curve.truncate(2)), "from 0 to 3"),
        (flaw(|curve| curve[1].length = Some(5.0)), "not that of its path"),
        (flaw(|curve| curve[1].path = curve[2].path.clone()), "breaks --max-spread"),
        (flaw(|curve| (curve[2].path, curve[2].length) = (None, Some(6.0))), "within spread 2"),
        (flaw(|curve| (curve[1].path, curve[1].length) = (None, None)), "within spread 1"),
    ];
    for (flaw, expected) in flaws {
        assert!(flaw.contains(expected), "{flaw}");
    }
}
