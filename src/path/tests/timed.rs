//! Paths in order of time, against enumeration.

use fastrand::Rng;
use proptest::prelude::*;

use super::methods::is_fair;
use super::{drawn, optimum, random_options};
use crate::event::Event;
use crate::path::{Method, Options, Solution};
use crate::problem::{Outcome, SolveError};
use crate::store::Graph;
use crate::testing::{build, cases};
use crate::time::Time;

/// Eight nodes with contacts at few times, on parallel edges of different lengths, and an edge without a time.
pub(super) fn contact_graph(rng: &mut Rng, letters: &str, is_directed: bool) -> Graph {
    let grouped = letters.chars().cycle().take(8).enumerate().filter(|&(_, letter)| letter != '-');
    let graph = build(if is_directed { Graph::directed() } else { Graph::new() }, (0..8).map(Event::node));
    let graph = build(graph, grouped.map(|(node, letter)| Event::node(node).attr("group", letter)));
    let contacts = (0..if is_directed { 50 } else { 26 }).map(|_| {
        let edge = Event::edge(rng.u8(..8), rng.u8(..8)).label(["call", "mail"][rng.usize(..2)]);
        edge.weight(rng.u8(1..4).into()).time(rng.u32(..12))
    });
    build(graph, contacts.chain([Event::edge(0, 7)]))
}

/// Tries every contact for every hop.
pub(super) fn by_enumeration(graph: &Graph, options: &Options) -> Option<f64> {
    let mut hops = Vec::new();
    for (edge, time) in graph.edges().flat_map(|edge| edge.times().map(move |time| (edge, time))) {
        let (src, dst) = (edge.src().name(), edge.dst().name());
        hops.push((src, dst, Some(time), edge.weight()));
        hops.extend((!graph.is_directed()).then_some((dst, src, Some(time), edge.weight())));
    }
    let (mut open, mut paths) = (vec![(vec![options.from.as_str()], None, 0.0)], Vec::new());
    while let Some((path, time, length)) = open.pop() {
        let last = path[path.len() - 1];
        if last == options.to {
            paths.push((path, length));
            continue;
        }
        let onward = hops.iter().filter(|hop| hop.0 == last && hop.2 > time && !path.contains(&hop.1));
        open.extend(onward.map(|&(_, next, time, weight)| ([&path[..], &[next]].concat(), time, length + weight)));
    }
    paths.sort_by(|a, b| f64::total_cmp(&a.1, &b.1));
    let limit = if options.shortest { paths.first()?.1 } else { options.max_length.unwrap_or(f64::MAX) };
    paths.iter().take_while(|path| path.1 <= limit).find(|path| is_fair(graph, options, &path.0)).map(|path| path.1)
}

proptest! {
    #![proptest_config(cases(600))]

    #[test]
    fn the_search_agrees_with_enumeration(seed: u64, is_directed: bool) {
        let mut rng = Rng::with_seed(seed);
        let letters = ["AB", "AB-", "ABC"][rng.usize(..3)];
        let graph = contact_graph(&mut rng, letters, is_directed);
        let mut options = random_options(&mut rng, 7, letters).timed();
        if rng.bool() {
            std::mem::swap(&mut options.from, &mut options.to);
        }
        let outcome = graph.solve(&options).unwrap();
        prop_assert_eq!(optimum(&outcome), by_enumeration(&graph, &options));
        prop_assert_eq!(graph.verify(&options, &outcome), Ok(()));
    }
}

/// By way of 1 the hops run backwards; by way of 2 and 3 they do not.
fn rumour() -> Graph {
    let contacts = [(0, 1, 20), (1, 4, 10), (0, 2, 10), (2, 3, 10), (2, 3, 15), (3, 4, 30)];
    build(drawn("AABB-", &[]), contacts.map(|(src, dst, time): (u8, u8, u32)| Event::edge(src, dst).time(time)))
}

#[test]
fn times_are_kept_or_their_neglect_is_noted() {
    let options = Options::new(0, 4, "group").max_spread(2);
    let [plain, timed] =
        [options.clone(), options.timed()].map(|options| rumour().solve(&options).unwrap().into_solution().unwrap());
    assert!(plain.length == 2.0 && plain.times.is_none() && plain.notes[0].contains("--timed"));
    assert_eq!((timed.length, timed.shortest_length, timed.notes.len()), (3.0, 3.0, 0));
    assert_eq!(timed.times.unwrap(), [10, 15, 30].map(Time::from));
}

#[test]
fn tampered_times_are_caught() {
    let (graph, options) = (rumour(), Options::new(0, 4, "group").max_spread(2).timed());
    let honest = graph.solve(&options).unwrap().into_solution().unwrap();
    for (times, expected) in [(&[10, 10, 30][..], "do not increase"), (&[10, 16, 30], "at 16"), (&[10], "each hop")] {
        let solution = Solution { times: Some(times.iter().map(|&time| Time::from(time)).collect()), ..honest.clone() };
        let flaw = graph.verify(&options, &Outcome::Solved(solution)).unwrap_err().to_string();
        assert!(flaw.contains(expected), "{flaw}");
    }
    assert!(graph.verify(&options, &Outcome::Infeasible(String::new())).is_err());
}

#[test]
fn what_cannot_be_timed_is_refused() {
    let options = Options::new(0, 1, "group").timed();
    assert!(matches!(drawn("AB", &[(0, 1, 1.0)]).solve(&options), Err(SolveError::Missing(_))));
    assert!(matches!(rumour().solve(&options.method(Method::Representative)), Err(SolveError::Options(_))));
}
