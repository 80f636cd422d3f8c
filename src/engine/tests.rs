//! The engine as a library.

use std::time::Duration;

use super::*;
use crate::testing::{build, churn, windowed};
use crate::{EventError, select, timeline};

#[test]
fn every_update_is_valid_for_the_graph_at_its_seq() {
    let engine = Engine::builder().window(Duration::from_secs(80)).full_updates().start().unwrap();
    let (options, events) = (timeline::Options::new(), churn(1, 20, 600));
    let updates = engine.add_view("when", options.clone()).unwrap();
    for batch in events.chunks(45) {
        engine.push_all(batch.to_vec()).unwrap();
        engine.current("when").unwrap();
    }
    engine.close().unwrap();
    let updates: Vec<_> = updates.collect();
    assert!(updates.len() > 13 && updates.is_sorted_by(|a, b| a.seq < b.seq));
    for update in updates {
        let graph = build(windowed(80), events[..update.seq as usize].to_vec());
        assert_eq!(graph.verify(&options, &update.outcome.unwrap()), Ok(()));
    }
}

#[test]
fn threads_push_side_by_side() {
    let engine = Engine::builder().start().unwrap();
    std::thread::scope(|scope| {
        for thread in 0..4 {
            let engine = &engine;
            scope.spawn(move || engine.push_all((0..5000).map(|n| Event::edge(format!("t{thread}"), n))).unwrap());
        }
    });
    assert_eq!(engine.sync().unwrap(), 20_000);
    assert_eq!((engine.stats().edges, engine.stats().lag), (20_000, 0));
}

#[test]
fn a_frozen_graph_neither_changes_nor_stops_ingest() {
    let engine = Engine::builder().start().unwrap();
    engine.push(Event::edge("a", "b")).unwrap();
    let frozen = engine.graph().unwrap();
    engine.push(Event::remove_node("a")).unwrap();
    assert_eq!((engine.graph().unwrap().edge_count(), frozen.edge_count()), (0, 1));
}

#[test]
fn a_view_that_is_stuck_does_not_stop_ingest() {
    let never_read = Mailbox::new(1, Overflow::Wait, || {});
    let engine = EngineBuilder { subscriber: Some(Arc::clone(&never_read)), ..Engine::builder() }.start().unwrap();
    let mut updates = engine.add_view("when", timeline::Options::new()).unwrap();
    engine.push(Event::edge("a", "b")).unwrap();
    assert!(updates.any(|update| update.seq == 1));
    engine.push_all((0..100_000).map(|n| Event::edge(n, n + 1))).unwrap();
    assert_eq!((engine.sync().unwrap(), engine.stats().lag), (100_001, 100_000));

    // Its backlog has outgrown the limit by now, so it starts over, and must still be right.
    never_read.close();
    assert_eq!(engine.current("when").unwrap().seq, 100_001);
}

#[test]
fn a_slow_subscriber_skips_ahead_and_keeps_each_views_newest() {
    let slow = Mailbox::new(2, Overflow::SkipOldest, || {});
    let builder = EngineBuilder { subscriber: Some(Arc::clone(&slow)), ..Engine::builder().refresh_every(1) };
    let engine = builder.start().unwrap();
    for name in ["a", "b", "c"] {
        engine.add_view(name, timeline::Options::new()).unwrap();
    }
    engine.push_all((0..50).map(|n| Event::edge(n, n + 1))).unwrap();
    engine.close().unwrap();
    let seqs: Vec<u64> = std::iter::from_fn(|| slow.take(None)).map(|update| update.seq).collect();
    assert!(seqs.len() <= 4 && seqs.iter().filter(|&&seq| seq == 50).count() == 3, "{seqs:?}");
}

#[test]
fn an_invalid_event_keeps_those_before_it() {
    let engine = Engine::builder().start().unwrap();
    let pushed = engine.push_all([Event::edge("a", "b"), Event::edge("", "b"), Event::edge("b", "c")]);
    assert!(matches!(pushed, Err(EngineError::Event(EventError::EmptyName))));
    assert_eq!(engine.sync().unwrap(), 1);
}

#[test]
fn removing_a_view_ends_its_subscription() {
    let engine = Engine::builder().start().unwrap();
    let updates = engine.add_view("labels", select::Options::new(1)).unwrap();
    engine.remove_view("labels").unwrap();
    assert!(updates.count() <= 1);
    assert!(matches!(engine.current("labels"), Err(EngineError::NoSuchView(_))));
}

#[test]
fn a_view_that_holds_the_writer_up_can_be_removed() {
    let engine = Engine::builder().refresh_every(2000).start().unwrap();
    engine.add_view("slow", timeline::Options::new().effort(1e6)).unwrap();
    let mut rng = fastrand::Rng::with_seed(1);
    engine.push_all((0..6000).map(|time| Event::edge(rng.u32(..50), rng.u32(..50)).time(time))).unwrap();
    engine.remove_view("slow").unwrap();
    assert_eq!(engine.sync().unwrap(), 6000);
}

#[test]
fn stored_views_come_back() {
    let folder = tempfile::tempdir().unwrap();
    let engine = Engine::builder().data_dir(folder.path()).start().unwrap();
    engine.add_view("labels", select::Options::new(1)).unwrap();
    engine.push(Event::edge("a", "b")).unwrap();
    drop(engine);
    let engine = Engine::builder().data_dir(folder.path()).start().unwrap();
    assert_eq!(engine.subscribe("labels").unwrap().next().unwrap().seq, 1);
}
