//! A restored graph is the graph that was saved, now and after any further events.

use proptest::prelude::*;

use super::*;
use crate::generate::{Family, Generator};
use crate::log::codec::FIXED;
use crate::store::Journal;
use crate::store::image::Restorer;
use crate::testing::{build, cases};

fn saved(graph: &Graph) -> Vec<Vec<u8>> {
    let mut parts = Vec::new();
    let outcome = graph.save(|part| FIXED.put(parts.push_mut(Vec::new()), &part));
    outcome.map(|()| parts).unwrap()
}

fn restored(parts: &[Vec<u8>]) -> Option<Graph> {
    let mut restorer = Restorer::new();
    parts.iter().try_for_each(|part| restorer.absorb(FIXED.whole(part)?))?;
    restorer.finish()
}

/// Churn, with attributes whose names spill into the sparse columns and whose values come and go.
fn events(seed: u64, nodes: u32, steps: u64) -> Vec<Event> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let mut edit = || Event::node(rng.u32(..nodes)).attr(rng.u8(..90), rng.u8(..9)).without_attr(rng.u8(..90)).into();
    churn(seed, nodes, steps).chunks(5).flat_map(|chunk| [chunk, &[edit()]].concat()).collect()
}

fn assert_restored_exactly(mut graph: Graph, later: &[Event]) {
    let mut copy = restored(&saved(&graph)).unwrap();
    assert!(describe(&copy) == describe(&graph));
    let [changes, copied_changes] = [&mut graph, &mut copy].map(|graph| {
        let mut journal = Journal { records_structure: true, records_contacts: true, changes: Vec::new() };
        graph.apply_all(later, &mut journal);
        journal.changes
    });
    assert!(copied_changes == changes);
    assert!(describe(&copy) == describe(&graph));
    assert!(saved(&copy) == saved(&graph));
}

proptest! {
    #![proptest_config(cases(96))]

    #[test]
    fn a_restored_graph_is_the_saved_one(
        seed: u64,
        directed: bool,
        nodes in 2..40u32,
        window in proptest::option::of(1..1200u64),
        node_window in proptest::option::of(1..60u64),
        cut in 0..1500usize,
    ) {
        let mut graph = window.map_or_else(Graph::new, windowed);
        graph.set_node_window(node_window.map(Duration::from_secs));
        if directed {
            graph.make_directed();
        }
        let events = events(seed, nodes, 1500);
        assert_restored_exactly(build(graph, events[..cut].to_vec()), &events[cut..]);
    }
}

#[test]
fn a_restored_graph_frees_the_same_labels_and_attribute_names() {
    let session = |t: u32| -> [Event; 2] {
        let node = Event::node(t).label(format!("n{t}")).attr(format!("a{t}"), t);
        [
            if t.is_multiple_of(500) { node.lasting() } else { node }.into(),
            Event::edge(t, t + 1).label(t).time(t).into(),
        ]
    };
    let events: Vec<Event> = (0..4000).flat_map(session).collect();
    let graph = build(windowed(50).with_node_window(Duration::from_secs(80)), events[..3000].to_vec());
    assert!(graph.id_epoch() > 1);
    assert_restored_exactly(graph, &events[3000..]);
}

#[test]
fn lists_that_span_several_parts_are_restored() {
    let events = events(1, 5000, 30_000);
    assert_restored_exactly(build(windowed(20_000), events[..36_000].to_vec()), &events[36_000..]);
    let one_edge = (0..10_000u32).map(|time| Event::edge("a", "b").time(time * 7 % 10_000));
    assert_restored_exactly(build(windowed(9000), one_edge), &[Event::edge("a", "b").time(12_000).into()]);
    let long_names = (0..5).map(|digit| Event::node(digit.to_string().repeat(600_000)));
    assert_restored_exactly(build(Graph::new(), long_names), &[]);
    assert_restored_exactly(Generator::new(Family::Contacts).edges(300).graph(), &[]);
}

#[test]
fn a_garbled_image_is_refused_or_makes_a_graph_that_works() {
    let (events, mut rng) = (events(2, 8, 200), fastrand::Rng::with_seed(1));
    let parts = saved(&build(windowed(30).with_node_window(Duration::from_secs(500)), events[..150].to_vec()));
    let mut refused = 0;
    for _ in 0..4000 {
        let (mut garbled, part) = (parts.clone(), rng.usize(..parts.len()));
        match rng.u8(..8) {
            0 => drop(garbled.remove(part)),
            1 => garbled.insert(rng.usize(..parts.len()), parts[part].clone()),
            2 => garbled.swap(part, rng.usize(..parts.len())),
            _ => {
                // By byte rather than by part, to reach the long ones.
                let byte = rng.usize(..parts.iter().map(Vec::len).sum::<usize>());
                *garbled.iter_mut().flatten().nth(byte).unwrap() = [0, 1, 2, 255][rng.usize(..4)];
            }
        }
        let Some(mut graph) = restored(&garbled) else {
            refused += 1;
            continue;
        };
        graph.apply_all(&events[150..], &mut Journal::default());
        let links: usize = graph.node_ids().map(|node| graph.links(node).len()).sum();
        assert_eq!((links, graph.contacts().count()), (2 * graph.edge_count(), graph.contact_count()));
        assert!(describe(&graph).contains("group"));
    }
    assert!(refused > 1000);
}
