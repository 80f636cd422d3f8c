use fastrand::Rng;
use proptest::prelude::*;

use super::{drawn, optimum, random_options};
use crate::event::Event;
use crate::path::live::{Repair, View};
use crate::path::{Changes, Options};
use crate::problem::{Control, Live, SolveError};
use crate::store::{ChangeSet, Graph, Journal};
use crate::testing::{cases, churn, follow};

proptest! {
    #![proptest_config(cases(200))]

    #[test]
    fn the_view_agrees_with_a_fresh_solve(seed: u64, is_directed: bool, timed: bool, curve: bool, every in prop::sample::select(vec![1, 1, 3, 17])) {
        let options = Options { timed, curve, ..random_options(&mut Rng::with_seed(seed), 7, "AB") };
        let (graph, seconds) = if is_directed { (Graph::directed(), 60) } else { (Graph::new(), 35) };
        let graph = graph.with_window(std::time::Duration::from_secs(seconds));
        let mut before = Vec::new();
        follow(&options, graph, &churn(seed, 11, 250), every, |graph, view, changes| {
            let live = view.outcome(graph, true);
            let fresh = graph.solve(&options).ok();
            assert_eq!(optimum(&live), fresh.as_ref().and_then(optimum), "{}", graph.seq());
            // Which shortest path ends the curve is a matter of ties, so only the common points compare.
            let points = [Some(&live), fresh.as_ref()].map(|outcome| outcome.and_then(|outcome| outcome.solution()?.curve.as_ref()));
            let [own, others] = points.map(|curve| curve.into_iter().flatten());
            assert!(own.zip(others).all(|(own, other)| own.length == other.length), "{}", graph.seq());
            let path = live.solution().map(|solution| solution.path.clone()).unwrap_or_default();
            assert_eq!(*changes, Changes::between(&before, &path));
            before = path;
        });
    }
}

/// A view from 0 to 2, where the fair path 0 1 3 2 has length 5, and the changes that the events make.
fn after(events: &[Event]) -> (Graph, View, ChangeSet) {
    let mut graph = drawn("ABABAB", &[(0, 2, 3.0), (0, 1, 2.0), (1, 3, 1.0), (3, 2, 2.0), (0, 4, 3.0), (2, 5, 3.0)]);
    let mut view = View::new(Options::new(0, 2, "group"));
    view.refresh(&graph, None, &Control::new()).unwrap();
    let mut journal = Journal { records_structure: true, ..Journal::default() };
    graph.apply_all(events, &mut journal);
    (graph, view, ChangeSet::from_journal(&journal.changes, false))
}

#[test]
fn only_what_could_break_or_beat_the_path_brings_a_search() {
    let expectations: [(Event, Repair); 10] = [
        (Event::edge(4, 5).into(), Repair::Nothing),
        (Event::edge(1, "new").into(), Repair::Nothing),
        (Event::edge(1, 3).label("slow").weight(9.0).into(), Repair::Nothing),
        (Event::node(4).attr("group", "B").into(), Repair::Nothing),
        (Event::node(1).attr("age", 30).into(), Repair::Nothing),
        (Event::remove_node(5).into(), Repair::Nothing),
        (Event::remove_edge(0, 2).into(), Repair::Distances),
        (Event::edge(0, 3).into(), Repair::Search),
        (Event::edge(1, 3).weight(2.0).into(), Repair::Search),
        (Event::node(4).attr("group", "C").into(), Repair::Search),
    ];
    for (event, repair) in expectations {
        let (graph, mut view, changes) = after(std::slice::from_ref(&event));
        assert_eq!(view.assess(&graph, Some(&changes)), Ok(repair), "{event:?}");
    }
}

#[test]
fn losing_an_end_is_reported_as_losing_the_path() {
    let (graph, mut view, changes) = after(&[Event::remove_node(2).into()]);
    assert_eq!(view.refresh(&graph, Some(&changes), &Control::new()).unwrap().left, ["0", "1", "3", "2"]);
    assert_eq!(view.outcome(&graph, false).status(), "infeasible");
}

#[test]
fn a_bad_length_is_an_error_however_far_away() {
    let (graph, mut view, changes) = after(&[Event::edge("x", "y").weight(0.0).into()]);
    assert!(matches!(view.refresh(&graph, Some(&changes), &Control::new()), Err(SolveError::Graph(_))));
}

#[test]
fn a_timed_view_searches_only_for_contacts_that_a_path_could_take() {
    let contact = |src: u8, dst: u8, time: u32| Event::from(Event::edge(src, dst).time(time));
    let known = [contact(0, 1, 10), contact(1, 3, 20), contact(3, 4, 30), contact(4, 5, 40), contact(5, 2, 50)];
    for (event, repair) in
        [(contact(1, 5, 60), Repair::Nothing), (contact(1, 2, 5), Repair::Nothing), (contact(1, 2, 60), Repair::Search)]
    {
        let mut graph = crate::testing::build(drawn("ABABAB", &[]), known.clone());
        let mut view = View::new(Options::new(0, 2, "group").timed());
        view.refresh(&graph, None, &Control::new()).unwrap();
        let mut journal = Journal { records_structure: true, records_contacts: true, ..Journal::default() };
        graph.apply_all(std::slice::from_ref(&event), &mut journal);
        assert_eq!(
            view.assess(&graph, Some(&ChangeSet::from_journal(&journal.changes, true))),
            Ok(repair),
            "{event:?}"
        );
    }
}
