//! The live view against recomputation.

use std::collections::BTreeSet;

use proptest::prelude::*;

use super::{optimum, score, solve};
use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::Live;
use crate::store::Graph;
use crate::testing::{cases, churn, follow, windowed};
use crate::timeline::{Method, Objective, Options, Present, Solution};

/// Follows the events, checking that the changes add up to each answer and that the brief form agrees.
fn watch(options: &Options, graph: Graph, events: &[Event], every: usize, mut inspect: impl FnMut(&Graph, &Solution)) {
    let mut active = BTreeSet::new();
    follow(options, graph, events, every, |graph, view, changes| {
        let [brief, full] = [false, true].map(|full| view.outcome(graph, full).into_solution().unwrap());
        assert!(changes.left.iter().all(|name| active.remove(name)));
        assert!(changes.entered.iter().all(|name| active.insert(name.clone())));
        assert!(active.iter().eq(full.intervals.as_ref().unwrap().keys()));
        let untimed = graph.edges().filter(|edge| edge.times().next().is_none()).count();
        assert_eq!(full.notes.first().map_or(0, |note| note.split(' ').next().unwrap().parse().unwrap()), untimed);
        inspect(graph, &full);
        assert_eq!(brief, Solution { intervals: None, ..full });
    });
}

proptest! {
    #![proptest_config(cases(12))]

    #[test]
    fn the_bound_holds_under_churn(seed: u64, every in 1..4usize) {
        watch(&Options::new(), windowed(18), &churn(seed, 5, 150), every, |graph, live| {
            assert!(graph.contact_count() > 12 || live.lower_bound <= optimum(graph, &Options::new()));
        });
    }

    #[test]
    fn several_intervals_keep_their_bound_under_churn(seed: u64, every in 1..4usize, is_max: bool) {
        let options = Options::new().intervals(2).objective(if is_max { Objective::Max } else { Objective::Total });
        watch(&options, windowed(25), &churn(seed, 3, 120), every, |graph, live| {
            assert!(graph.contact_count() > 10 || live.lower_bound <= optimum(graph, &options));
        });
    }

    #[test]
    fn both_present_agrees_with_a_fresh_solve(seed: u64, every in 1..20usize, most in 1..4usize, is_max: bool) {
        let options = Options::new().present(Present::Both).intervals(most);
        let options = options.objective(if is_max { Objective::Max } else { Objective::Total });
        watch(&options, windowed(100), &churn(seed, 12, 400), every, |graph, live| {
            assert!(graph.now().is_none() || *live == solve(graph, &options));
        });
    }

    #[test]
    fn the_longest_span_stays_within_a_tenth(seed: u64, every in 1..20usize, nodes in 5..60u32) {
        let options = Options::new().objective(Objective::Max);
        watch(&options, windowed(200), &churn(seed, nodes, 600), every, |graph, live| {
            if graph.now().is_some() {
                let best = solve(graph, &options).max_span;
                assert!(live.lower_bound <= best && live.max_span <= 1.1 * best, "{} for {best}", live.max_span);
            }
        });
    }
}

#[test]
fn the_span_and_its_bound_stay_near_those_of_a_fresh_solve() {
    let contacts: Vec<_> = Generator::new(Family::Contacts).nodes(40).edges(1200).events().collect();
    let (churned, one) = (churn(2, 60, 1200), Options::new().effort(0.2));
    for (events, window, options) in
        [(&contacts, 1500, one.clone()), (&churned, 400, one.clone()), (&contacts, 1500, one.intervals(2))]
    {
        watch(&options, windowed(window), events, 20, |graph, live| {
            if graph.seq() % 240 == 0 {
                let fresh = solve(graph, &options);
                assert!(score(live) <= 1.1 * score(&fresh), "{} for {}", score(live), score(&fresh));
                assert!(live.lower_bound <= score(&fresh));
                assert!(live.lower_bound >= 0.8 * fresh.lower_bound, "{} for {}", live.lower_bound, fresh.lower_bound);
            }
        });
    }
}

#[test]
fn another_method_is_solved_anew() {
    let options = Options::new().method(Method::Feedback).effort(0.01);
    watch(&options, Graph::directed(), &churn(1, 10, 200), 30, |graph, live| {
        assert_eq!(live.intervals, solve(graph, &options).intervals);
    });
}

#[test]
fn a_graph_without_times_has_an_empty_timeline() {
    watch(&Options::new(), Graph::new(), &[Event::edge("ann", "bob").into()], 1, |_, live| {
        assert_eq!((live.active, live.optimal), (0, true));
    });
}
