//! The store against a plain model, and its change sets against the difference of two states.

mod endless;

use std::collections::{BTreeMap, BTreeSet};
use std::time::Duration;

use proptest::prelude::*;

use super::*;
use crate::Event;
use crate::testing::{cases, churn};

type Key = (String, String, String);

#[derive(Debug, Default, PartialEq)]
struct Model {
    nodes: BTreeMap<String, (String, BTreeMap<String, String>)>,
    /// Weight and times, with `i64::MAX` for "given without a time".
    edges: BTreeMap<Key, (f64, BTreeSet<i64>)>,
}

fn key(directed: bool, src: &str, dst: &str, label: &str) -> Key {
    let (src, dst) = if directed || src < dst { (src, dst) } else { (dst, src) };
    (src.into(), dst.into(), label.into())
}

fn modelled(events: &[Event], directed: bool, window: i64) -> Model {
    let (mut model, mut cutoff) = (Model::default(), i64::MIN);
    for event in events {
        match event {
            Event::Node(node) => {
                let (label, attrs) = model.nodes.entry(node.id.to_string()).or_default();
                *label = node.label.as_ref().map_or(label.clone(), ToString::to_string);
                for (name, value) in &node.attrs {
                    attrs.remove(name.as_str());
                    attrs.extend(value.iter().map(|value| (name.to_string(), value.to_string())));
                }
            }
            Event::Edge(edge) => {
                model.nodes.entry(edge.src.to_string()).or_default();
                model.nodes.entry(edge.dst.to_string()).or_default();
                cutoff = edge.time.map_or(cutoff, |time| cutoff.max(time.as_micros() - window));
                let time = edge.time.map_or(i64::MAX, |time| time.as_micros());
                if edge.src != edge.dst && time > cutoff {
                    let key = key(directed, &edge.src, &edge.dst, &edge.label);
                    let (weight, times) = model.edges.entry(key).or_insert((1.0, BTreeSet::new()));
                    *weight = edge.weight.unwrap_or(*weight);
                    times.insert(time);
                }
                model.edges.retain(|_, (_, times)| {
                    times.retain(|&time| time > cutoff);
                    !times.is_empty()
                });
            }
            Event::RemoveEdge(edge) => {
                model.edges.remove(&key(directed, &edge.src, &edge.dst, &edge.label));
            }
            Event::RemoveNode(node) => {
                model.nodes.remove(node.id.as_str());
                model.edges.retain(|(src, dst, _), _| *src != node.id && *dst != node.id);
            }
            Event::Tick(_) => unreachable!("churn has none"),
        }
    }
    model
}

fn observed(graph: &Graph) -> Model {
    let mut model = Model::default();
    for node in graph.nodes() {
        let attrs = node.attrs().map(|(name, value)| (name.into(), value.into())).collect();
        model.nodes.insert(node.name().into(), (node.label().into(), attrs));
    }
    for (ids, edge) in graph.edge_list().zip(graph.edges()) {
        let times = edge.times().map(|time| time.as_micros()).chain(graph.is_lasting(ids.id).then_some(i64::MAX));
        let key = key(graph.is_directed(), edge.src().name(), edge.dst().name(), edge.label());
        model.edges.insert(key, (edge.weight(), times.collect()));
    }
    model
}

fn assert_links_agree_with_edges(graph: &Graph) {
    let mut links = 0;
    for node in graph.node_ids() {
        for link in graph.links(node) {
            let edge = graph.edge(link.edge()).unwrap();
            let ends = if link.is_outgoing() { (node, link.node) } else { (link.node, node) };
            assert_eq!((edge.src, edge.dst), ends);
            assert_eq!(graph.find_edge(edge.src, edge.dst, edge.label), Some(edge.id));
            links += 1;
        }
    }
    assert_eq!(links, 2 * graph.edge_count());
    assert_eq!(graph.contacts().count(), graph.contact_count());
}

proptest! {
    #![proptest_config(cases(48))]

    #[test]
    fn store_equals_the_model(seed: u64, directed: bool, nodes in 2..30u32, window in 1..900u64) {
        let events = churn(seed, nodes, 800);
        let empty = if directed { Graph::directed() } else { Graph::new() };
        let mut graph = empty.with_window(Duration::from_secs(window));
        graph.apply_all(&events, &mut Journal::default());
        prop_assert_eq!(observed(&graph), modelled(&events, directed, window as i64 * 1_000_000));
        assert_links_agree_with_edges(&graph);
    }

    /// Lists long enough that edges are found both near their front and in the index.
    #[test]
    fn every_edge_and_no_other_is_found(seed: u64, directed: bool) {
        let (mut random, mut graph) = (fastrand::Rng::with_seed(seed), if directed { Graph::directed() } else { Graph::new() });
        let mut expected = BTreeSet::new();
        for step in 0..3000 {
            let (src, dst, label) = (random.u8(..20).to_string(), random.u8(20..45).to_string(), ["", "x"][random.usize(..2)]);
            let (src, dst) = if random.bool() { (src, dst) } else { (dst, src) };
            // Lists grow, shrink and grow again.
            if (step / 1000 == 1) != (random.u8(..10) == 0) {
                expected.remove(&key(directed, &src, &dst, label));
                graph.apply(Event::remove_edge(src, dst).label(label)).unwrap();
            } else {
                expected.insert(key(directed, &src, &dst, label));
                graph.apply(Event::edge(src, dst).label(label)).unwrap();
            }
            prop_assert_eq!(graph.edge_count(), expected.len());
        }
        prop_assert!(graph.edge_list().all(|edge| graph.find_edge(edge.src, edge.dst, edge.label) == Some(edge.id)));
    }

    #[test]
    fn batching_changes_no_id(seed: u64, nodes in 2..200u32, batch in 2..300usize) {
        let (events, mut one_by_one, mut batched) = (churn(seed, nodes, 600), Graph::new(), Graph::new());
        events.iter().for_each(|event| one_by_one.apply(event.clone()).unwrap());
        events.chunks(batch).for_each(|events| batched.apply_all(events, &mut Journal::default()));
        let slots = |graph: &Graph| {
            let nodes = graph.node_ids().map(|id| (id, graph.name(id).to_owned(), graph.links(id).to_vec()));
            (graph.seq(), nodes.collect::<Vec<_>>(), graph.edge_list().collect::<Vec<_>>())
        };
        prop_assert_eq!(slots(&batched), slots(&one_by_one));
    }

    #[test]
    fn change_sets_lead_from_one_state_to_the_next(seed: u64, step in 1..120usize) {
        let mut graph = Graph::new().with_window(Duration::from_secs(60));
        let (mut nodes, mut edges, mut contacts) = (BTreeMap::new(), BTreeMap::new(), BTreeSet::new());
        let describe = |graph: &Graph, node| {
            let node = graph.node_ref(node);
            format!("{node:?} {} {:?}", node.label(), node.attrs().collect::<Vec<_>>())
        };
        for batch in churn(seed, 12, 600).chunks(step) {
            let mut journal = Journal { records_structure: true, records_contacts: true, changes: Vec::new() };
            graph.apply_all(batch, &mut journal);
            let changes = ChangeSet::from_journal(&journal.changes, true);
            for node in &changes.removed_nodes {
                prop_assert!(nodes.remove(&node).is_some());
            }
            for node in &changes.added_nodes | &changes.edited_nodes {
                prop_assert_eq!(nodes.insert(node, describe(&graph, node)).is_some(), changes.edited_nodes.contains(node));
            }
            for edge in &changes.removed_edges {
                prop_assert_eq!(edges.remove(&edge.id), Some(*edge));
            }
            for id in changes.added_edges.iter().chain(changes.reweighted_edges.keys().copied()) {
                let old = edges.insert(id, graph.edge(id).unwrap());
                prop_assert_eq!(old.map(|edge| edge.weight), changes.reweighted_edges.get(&id).copied());
            }
            prop_assert!(changes.removed_contacts.iter().all(|contact| contacts.remove(contact)));
            prop_assert!(changes.added_contacts.iter().all(|&contact| contacts.insert(contact)));
            prop_assert_eq!(&nodes, &graph.node_ids().map(|node| (node, describe(&graph, node))).collect());
            prop_assert_eq!(&edges, &graph.edge_list().map(|edge| (edge.id, edge)).collect());
            prop_assert_eq!(&contacts, &graph.contacts().collect());
        }
    }
}

#[test]
fn lists_survive_compaction() {
    let mut graph = Graph::new();
    for step in 1..40 {
        (0..500).for_each(|node| graph.apply(Event::edge(node, (node + step) % 500)).unwrap());
    }
    (0..450).for_each(|node| graph.apply(Event::remove_node(node)).unwrap());
    assert_eq!(graph.edge_count(), (1..40).map(|step| 50 - step).sum::<usize>());
    assert_links_agree_with_edges(&graph);
}

#[test]
fn a_window_reuses_slots() {
    let mut graph = Graph::new().with_window(Duration::from_secs(10));
    (0..5000u32).for_each(|time| graph.apply(Event::edge(time % 97, 100 + time % 89).time(time)).unwrap());
    assert_eq!((graph.edge_count(), graph.edge_bound()), (10, 11));
}

#[test]
fn rare_attribute_names_are_kept_and_cleared() {
    let mut graph = Graph::new();
    (0..200).for_each(|n| graph.apply(Event::node(n % 2).attr(format!("a{n}"), n)).unwrap());
    assert_eq!(graph.node("1").unwrap().attr("a199"), Some("199"));
    graph.apply(Event::remove_node(1)).unwrap();
    graph.apply(Event::node("new")).unwrap();
    assert_eq!(graph.node("new").unwrap().attrs().count(), 0);
    assert_eq!(graph.attr_names().count(), 100);
}
