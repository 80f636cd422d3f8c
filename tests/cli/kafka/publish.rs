//! `--publish`, on the mock cluster.

use rdkafka::types::{RDKafkaApiKey, RDKafkaRespErr};
use serde_json::Value;

use super::support::*;
use crate::server::Server;
use crate::support::equigraph;

const VIEWS: &str = "--view a=timeline --view 'b=select --budget 1'";

fn seqs(updates: &[(String, Value)], view: &str) -> Vec<u64> {
    updates.iter().filter(|(key, _)| key == view).map(|(_, update)| update["seq"].as_u64().unwrap()).collect()
}

/// The updates up to where both views have reached `seq`.
fn published(brokers: &str, seq: u64) -> Vec<(String, Value)> {
    let mut views = std::collections::BTreeSet::new();
    updates_until(brokers, "updates", |update| {
        views.extend((update["seq"] == seq).then(|| update["view"].to_string()));
        views.len() == 2
    })
}

#[test]
fn the_updates_of_standard_output_are_published_under_their_views() {
    let (_cluster, brokers) = mock(1);
    let arguments = format!("run - {VIEWS} --every 10 --json --publish kafka://{brokers}/updates");
    let run = equigraph(&arguments, edges(0..35).join("\n"));
    assert_eq!(run.code, 0, "{run:?}");
    let (published, printed) = (published(&brokers, 35), run.lines("update"));
    assert!(published.iter().all(|(key, update)| update["view"] == **key && printed.contains(update)));
    assert!(seqs(&published, "a").is_sorted() && seqs(&published, "b").is_sorted());
}

#[test]
fn a_lost_broker_holds_nothing_up_and_gets_the_newest() {
    let (cluster, brokers) = mock(1);
    let server = Server::start(&format!("run {VIEWS} --every 1 --publish kafka://{brokers}/updates {HTTP}"));
    stats_when(&server, |stats| stats["feeds"][0]["published"] == 2);
    cluster.broker_down(1).unwrap();
    server.call("POST /v1/events", &edges(0..1)[0]);
    let lost = stats_when(&server, |stats| stats["feeds"][0]["connected"] == false);
    assert_eq!(lost["feeds"][0]["role"], "publish");
    assert_eq!(server.call("POST /v1/events", &edges(1..40).join("\n"))["seq"], 40);
    stats_when(&server, |stats| stats["lag"] == 0 && stats["feeds"][0]["skipped"].as_u64() >= Some(70));

    cluster.broker_up(1).unwrap();
    let updates = published(&brokers, 40);
    assert!(updates.len() < 12 && seqs(&updates, "a").is_sorted(), "{:?}", seqs(&updates, "a"));
    stats_when(&server, |stats| stats["feeds"][0]["connected"] == true && stats["feeds"][0]["error"].is_null());
}

#[test]
fn a_failed_update_is_sent_again_and_a_refused_last_one_is_an_error() {
    use RDKafkaRespErr::*;
    for (error, code) in [(RD_KAFKA_RESP_ERR_UNKNOWN, 0), (RD_KAFKA_RESP_ERR_MSG_SIZE_TOO_LARGE, 2)] {
        let (cluster, brokers) = mock(1);
        cluster.request_errors(RDKafkaApiKey::Produce, &[error]);
        let run = equigraph(&format!("run - --view a=timeline --publish kafka://{brokers}/updates"), "");
        assert!(run.code == code && run.stderr.contains("an update of \"a\" was not published"), "{run:?}");
        if code == 0 {
            assert_eq!(seqs(&updates_until(&brokers, "updates", |_| true), "a"), [0]);
        } else {
            assert!(run.stderr.contains("max.message.bytes"), "{run:?}");
        }
    }
}
