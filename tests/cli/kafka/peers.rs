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
    let topic = format!("kafka://{brokers}/events");
    for other in [String::new(), format!("{topic} --kafka-from end")] {
        for run in Peers::new(2).run("run", &[(&topic, ""), (&other, "")]) {
            assert!(run.code == 2 && run.stderr.contains("differs in its Kafka topics"), "{run:?}");
        }
    }
}

#[test]
fn peers_guess_no_columns_as_only_one_of_them_sees_the_header() {
    let (_cluster, brokers) = mock(2);
    let rows = (0..60).map(|row| format!("u{row},hub"));
    produce(&brokers, "events", 0..2, &Vec::from_iter(["target,source".to_owned()].into_iter().chain(rows)));
    let command = format!("run kafka://{brokers}/events --kafka-until-end --directed --json");
    for run in Peers::new(2).run(&command, &[("", ""); 2]) {
        assert!(run.code == 2 && run.stderr.contains("columns by position"), "{run:?}");
    }
    assert_eq!(totals(&Peers::new(2).run(&format!("{command} --columns dst,src"), &[("", ""); 2])[0]), [60, 60]);
}
