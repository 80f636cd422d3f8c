//! Seeded inputs and drivers that the unit tests share.

use std::time::Duration;

use proptest::test_runner::{Config, RngSeed};

use crate::event::Event;
use crate::generate::{Family, Generator};
use crate::problem::{Control, Live, SolveError, Solver};
use crate::store::{ChangeSet, Graph, Journal};

/// So many cases from a fixed seed, for `#![proptest_config(...)]`.
pub(crate) fn cases(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Nodes `0..nodes` with a `group` and a `team`, then `steps` events of every kind, one a second.
pub(crate) fn churn(seed: u64, nodes: u32, steps: u64) -> Vec<Event> {
    Generator::new(Family::Churn).nodes(nodes).edges(steps).seed(seed).events().collect()
}

/// `graph` with the events applied.
pub(crate) fn build(mut graph: Graph, events: impl IntoIterator<Item = impl Into<Event>>) -> Graph {
    events.into_iter().for_each(|event| graph.apply(event).unwrap());
    graph
}

/// A random tree on `0..nodes` plus up to `extra` edges, with whole weights up to `heaviest`.
/// Each node's `group` is a letter of `groups`, `-` for none; the first nodes take one each.
pub(crate) fn small_graph(seed: u64, nodes: usize, extra: usize, groups: &str, heaviest: u32) -> Vec<Event> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let letters: Vec<char> = groups.chars().collect();
    let mut events: Vec<Event> = Vec::new();
    for node in 0..nodes {
        let letter = *letters.get(node).unwrap_or(&letters[rng.usize(..letters.len())]);
        events.push(if letter == '-' { Event::node(node) } else { Event::node(node).attr("group", letter) }.into());
    }
    for index in 1..nodes + extra {
        let (src, dst) =
            if index < nodes { (rng.usize(..index), index) } else { (rng.usize(..nodes), rng.usize(..nodes)) };
        events.push(Event::edge(src, dst).weight(rng.u32(1..=heaviest).into()).into());
    }
    events
}

/// An empty undirected graph with a window of so many seconds.
pub(crate) fn windowed(seconds: u64) -> Graph {
    Graph::new().with_window(Duration::from_secs(seconds))
}

/// Feeds the events to a live view, `every` at a time. After each refresh, verifies the view's answer
/// and calls `inspect`. A refresh that only found something missing is passed over.
pub(crate) fn follow<S: Solver>(
    options: &S,
    mut graph: Graph,
    events: &[Event],
    every: usize,
    mut inspect: impl FnMut(&Graph, &S::View, &<S::View as Live>::Changes),
) {
    let mut view = S::View::new(options.clone());
    let mut in_step = false;
    for batch in events.chunks(every) {
        let records_contacts = S::View::wants_contacts(options);
        let mut journal = Journal { records_structure: true, records_contacts, changes: Vec::new() };
        graph.apply_all(batch, &mut journal);
        let changes = in_step.then(|| ChangeSet::from_journal(&journal.changes, records_contacts));
        let refreshed = view.refresh(&graph, changes.as_ref(), &Control::new());
        in_step = refreshed.is_ok();
        match refreshed {
            Ok(changes) => {
                assert_eq!(
                    options.verify(&graph, view.outcome(&graph, true).as_ref()),
                    Ok(()),
                    "at seq {}",
                    graph.seq()
                );
                inspect(&graph, &view, &changes);
            }
            Err(error) => assert!(matches!(error, SolveError::Missing(_)), "{error}"),
        }
    }
}
