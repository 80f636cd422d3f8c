//! Ticks, the node window, freeing unused texts, and times that jump.

use super::*;
use crate::EventError;
use crate::testing::{build, windowed};
use crate::time::Time;

fn seconds(count: u64) -> Duration {
    Duration::from_secs(count)
}

/// Few names, so that nodes go and come back.
fn sparse_events(seed: u64) -> Vec<Event> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let event = |step: u32| {
        let (a, b, time) = (rng.u8(..25), rng.u8(..25), step + rng.u32(..12));
        match rng.u8(..40) {
            0 => Event::node(a).lasting().into(),
            1 => Event::edge(a, b).into(),
            2..5 => Event::remove_node(a).into(),
            5..12 => Event::remove_edge(a, b).into(),
            12..18 => Event::node(a).attr("x", b).into(),
            18..24 => Event::tick(time).into(),
            _ => Event::edge(a, b).time(time).into(),
        }
    };
    (0..400).map(event).collect()
}

proptest! {
    #![proptest_config(cases(64))]

    #[test]
    fn a_node_goes_exactly_when_it_is_idle_and_bare(seed: u64, window in 1..30u64, node_window in 1..30u64, batch in 1..90usize) {
        let (events, start) = (sparse_events(seed), windowed(window).with_node_window(seconds(node_window)));
        // The model is a graph without a node window, from which nodes are removed by the rule.
        let (mut graph, mut model) = (start.clone(), windowed(window));
        let (mut named_at, mut lasting) = (BTreeMap::new(), BTreeSet::new());
        for event in &events {
            graph.apply(event.clone()).unwrap();
            model.apply(event.clone()).unwrap();
            let named = match event {
                Event::Node(node) => vec![node.id()],
                Event::Edge(edge) => vec![edge.src(), edge.dst()],
                Event::RemoveEdge(edge) => vec![edge.src(), edge.dst()],
                Event::RemoveNode(_) | Event::Tick(_) => vec![],
            };
            named_at.extend(named.into_iter().map(|name| (name, model.now())));
            match event {
                Event::Node(node) if node.lasting => _ = lasting.insert(node.id()),
                Event::RemoveNode(node) => _ = lasting.remove(node.id()),
                _ => {}
            }
            let Some(now) = model.now() else { continue };
            for (name, at) in &mut named_at {
                let is_idle = now.as_seconds() - at.get_or_insert(now).as_seconds() >= node_window as f64;
                if is_idle && !lasting.contains(name) && model.node(name).is_some_and(|node| node.neighbors().count() == 0) {
                    model.apply(Event::remove_node(name)).unwrap();
                }
            }
            prop_assert_eq!(observed(&graph), observed(&model));
            prop_assert!(graph.next_expiry().is_none_or(|due| due > now.as_micros()));
        }
        let mut batched = start;
        events.chunks(batch).for_each(|events| batched.apply_all(events, &mut Journal::default()));
        prop_assert!(batched.node_ids().map(|id| (id, batched.name(id))).eq(graph.node_ids().map(|id| (id, graph.name(id)))));
    }
}

#[test]
fn texts_that_never_repeat_take_no_more_room_as_time_goes_on() {
    let mut graph = windowed(20).with_node_window(seconds(20));
    graph.apply(Event::node("old").label("kept").attr("since", 1).lasting()).unwrap();
    for t in 0..20_000u32 {
        graph.apply(Event::node(t).label(format!("n{t}")).attr(format!("a{t}"), t).attr("token", t)).unwrap();
        graph.apply(Event::edge(t, t + 1).label(format!("e{t}")).time(t)).unwrap();
    }
    let bounds = [graph.labels.texts.bound(), graph.attributes.names.texts.bound(), graph.attributes.columns.len()];
    assert!(graph.node_bound() < 30 && bounds.iter().all(|&bound| bound < 1100), "{bounds:?}");
    let (old, new) = (graph.node("old").unwrap(), graph.node("19990").unwrap());
    assert_eq!((old.label(), old.attr("since"), new.label()), ("kept", Some("1"), "n19990"));
    assert_eq!(new.attrs().collect::<BTreeMap<_, _>>(), [("a19990", "19990"), ("token", "19990")].into());
    assert!(graph.edges().all(|edge| edge.label() == format!("e{}", edge.src().name())));
}

#[test]
fn an_id_keeps_its_text_within_an_epoch() {
    let (mut graph, mut known, mut epoch) = (windowed(5), BTreeMap::new(), 0);
    for t in 0..5000u32 {
        graph.apply(Event::edge("a", "b").label(t).time(t)).unwrap();
        if std::mem::replace(&mut epoch, graph.id_epoch()) != epoch {
            known.clear();
        }
        assert_eq!(known.insert(graph.find_label(&t.to_string()).unwrap(), t), None);
    }
    assert!((3..10).contains(&epoch), "{epoch}");
}

#[test]
fn a_time_that_jumps_is_refused_unless_it_is_the_first_or_a_tick() {
    const FUTURE: u32 = 4_200_000_000;
    let edge = |time: u32| Event::edge("a", "b").time(time);
    let mut graph = build(windowed(60), [edge(100), edge(1_000_000)]);
    assert_eq!(graph.apply(edge(FUTURE)), Err(EventError::FutureTime(FUTURE.into())));
    assert_eq!((graph.seq(), graph.edge_count()), (2, 1));
    graph.apply(Event::tick(FUTURE)).unwrap();
    assert!(graph.apply(edge(FUTURE + 59)).is_ok() && windowed(60).apply(edge(FUTURE)).is_ok());
    assert!(build(Graph::new(), [edge(100)]).apply(edge(FUTURE)).is_ok());

    let mut graph = build(Graph::new().with_max_jump(seconds(10)), [edge(100), edge(110), edge(5)]);
    assert_eq!(graph.apply(edge(121)), Err(EventError::Jump { time: 121.into(), now: 110.into() }));
}

#[test]
fn a_guard_judges_as_the_graph_does_and_hears_of_other_sources() {
    let (mut graph, mut rng) = (Graph::new().with_max_jump(seconds(10)), fastrand::Rng::with_seed(1));
    let mut guards = [graph.jump_guard(false), JumpGuard::default()];
    guards[1] = guards[0].clone();
    for _ in 0..2000 {
        let time = Time::from(graph.now().map_or(50, |now| now.as_seconds() as u32) + rng.u32(..30) - 15);
        let event: Event =
            if rng.u8(..9) == 0 { Event::tick(time).into() } else { Event::edge("a", "b").time(time).into() };
        let guard = &mut guards[rng.usize(..2)];
        let verdict = guard.admit(&event);
        assert_eq!(verdict, graph.apply(event.clone()));
        verdict.iter().for_each(|()| guard.note_sent(std::slice::from_ref(&event)));
    }
}

#[test]
fn forgetting_a_time_keeps_the_earlier_ones_of_its_edge() {
    let edge = |dst, time: u32| Event::edge("a", dst).time(time);
    let mut graph = build(windowed(100), [edge("b", 10), edge("b", 50), edge("c", 50), edge("d", 12)]);
    assert!(graph.forget_times_after(20.into()) && !graph.forget_times_after(20.into()));
    assert_eq!(observed(&graph).edges, observed(&build(windowed(100), [edge("b", 10), edge("d", 12)])).edges);
    graph.apply(Event::tick(110)).unwrap();
    assert_eq!(graph.edge_count(), 1);
    assert_links_agree_with_edges(&graph);
}
