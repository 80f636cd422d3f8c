//! A topic that several peers read.

use super::support::{mock, produce, totals, updates_until};
use crate::cluster::peers::Peers;
use crate::support::equigraph;

#[test]
fn peers_share_out_the_partitions_and_the_first_publishes() {
    let (_cluster, brokers) = mock(5);
    let events = equigraph("generate social --nodes 200 --edges 600", "").stdout;
    let lines = Vec::from_iter(events.lines());
    produce(&brokers, "events", 0..5, &lines);
    let command = format!(
        "run kafka://{brokers}/events --kafka-until-end --publish kafka://{brokers}/updates --json \
         --view 'v=summarize --group-by group --size 6 --effort 0.02'"
    );
    let runs = Peers::new(3).run(&command, &[("", ""); 3]);
    assert!(runs.iter().all(|run| run.code == 0), "{runs:?}");
    assert_eq!(totals(&runs[0]), totals(&equigraph("run - --json", &events)));
    let last = runs[0].lines("update").pop().unwrap();
    assert_eq!(last["seq"], lines.len());
    assert_eq!(updates_until(&brokers, "updates", |update| *update == last).pop().unwrap().0, "v");
}

#[test]
fn a_peer_that_would_leave_its_partitions_unread_is_refused() {
    let (_cluster, brokers) = mock(2);
    for run in Peers::new(2).run("run", &[(&format!("kafka://{brokers}/events"), ""), ("", "")]) {
        assert!(run.code == 2 && run.stderr.contains("differs in its Kafka topics"), "{run:?}");
    }
}
