//! Topics as inputs, on the mock cluster.

use std::fs;
use std::io::Write;

use rdkafka::producer::{BaseProducer, Producer};
use rdkafka::types::{RDKafkaApiKey, RDKafkaRespErr};
use serde_json::{Value, json};

use super::relay::{Changes, Relay};
use super::support::*;
use crate::server::{Server, eventually};
use crate::support::equigraph;

#[test]
fn each_record_is_applied_once_across_kills() {
    let (_cluster, brokers) = mock(3);
    check_kills(&brokers, "events", 3);
}

#[test]
fn a_bad_record_is_named_once_and_costs_no_other() {
    let ((_cluster, brokers), (_folder, dir)) = (mock(2), scratch());
    let good = edges(0..4);
    produce(&brokers, "events", 1..2, &[&good[0], &format!("{}\n{{broken\n{}", good[1], good[2]), "", &good[3]]);
    let arguments = format!("kafka://{brokers}/events --data-dir {dir}/state --rejects {dir}/rejects");
    let place = format!("kafka://{brokers}/events (partition 1, offset 1)");

    let stopped = read_all(&format!("{arguments} --on-error stop"));
    assert!(stopped.code == 2 && stopped.stderr.contains(&format!("{place}:2: ")), "{stopped:?}");
    assert_eq!(stopped.lines("stats")[0]["seq"], 1);
    fs::remove_file(format!("{dir}/rejects")).unwrap();
    for _ in 0..2 {
        assert_eq!(totals(&read_all(&arguments)), [4, 4]);
    }
    let kept: Value = serde_json::from_str(&fs::read_to_string(format!("{dir}/rejects")).unwrap()).unwrap();
    assert_eq!((&kept["file"], &kept["line"], &kept["text"]), (&json!(place), &json!(2), &json!("{broken")));
}

#[test]
fn rows_keep_their_header_and_files_are_not_read_again() {
    let ((_cluster, brokers), (_folder, dir)) = (mock(2), scratch());
    fs::write(format!("{dir}/people.csv"), "id,team\nann,x\n").unwrap();
    let config = format!(
        "inputs = ['kafka://{brokers}/events']\nnodes = '{dir}/people.csv'\ndata_dir = '{dir}/state'\n\
         directed = true\nkafka_until_end = true\nkafka_group = 'mine'\njson = true"
    );
    fs::write(format!("{dir}/run.toml"), config).unwrap();
    for (partition, records, seq) in [(0, ["to,from", "bob,ann"], 2), (1, ["cy,bob", "di,cy"], 4)] {
        produce(&brokers, "events", partition..partition + 1, &records);
        assert_eq!(totals(&equigraph(&format!("run --config {dir}/run.toml"), "")), [seq, seq - 1]);
    }
    assert!(equigraph(&format!("export {dir}/state"), "").stdout.contains(r#""src":"cy","dst":"di""#));
    assert_eq!(committed(&brokers, "mine", "events", 2), [Some(2); 2]);
}

#[test]
fn topics_of_two_clusters_and_standard_input_are_read_side_by_side() {
    let [(_first, one), (_second, other)] = [mock(1), mock(1)];
    let mut server = Server::start(&format!("run - kafka://{one}/events kafka://{other}/events {HTTP}"));
    produce(&one, "events", 0..1, &edges(0..10));
    produce(&other, "events", 0..1, &edges(10..30));
    writeln!(server.process.stdin.as_ref().unwrap(), "{}", edges(30..31)[0]).unwrap();
    assert_eq!(stats_when(&server, |stats| stats["edges"] == 31)["seq"], 31);
    assert_eq!(server.terminate(), Some(0));
}

#[test]
fn a_lost_broker_shows_and_is_waited_for() {
    let (cluster, brokers) = mock(1);
    produce(&brokers, "events", 0..1, &edges(0..5));
    let mut server = Server::start(&format!("run kafka://{brokers}/events --kafka-group mine {HTTP}"));
    let healthy = |offset: u64| {
        let partitions = [json!({ "partition": 0, "offset": offset, "lag": 0 })];
        let name = format!("kafka://{brokers}/events");
        json!([{ "name": name, "role": "input", "connected": true, "error": null, "partitions": partitions }])
    };
    stats_when(&server, |stats| stats["feeds"] == healthy(5));
    eventually(|| committed(&brokers, "mine", "events", 1) == [Some(5)]);

    cluster.broker_down(1).unwrap();
    let lost = stats_when(&server, |stats| stats["feeds"][0]["connected"] == false);
    assert!(lost["feeds"][0]["error"].as_str().unwrap().contains("no answer from the broker"), "{lost}");
    let (metrics, labels) = (server.request("GET /metrics", &[], "").1, format!("feed=\"kafka://{brokers}/events\""));
    assert!(metrics.contains(&format!("equigraph_feed_connected{{{labels},role=\"input\"}} 0")), "{metrics}");
    assert!(metrics.contains(&format!("equigraph_feed_offset{{{labels},partition=\"0\"}} 5")), "{metrics}");

    cluster.broker_up(1).unwrap();
    produce(&brokers, "events", 0..1, &edges(5..9));
    let back = stats_when(&server, |stats| stats["feeds"] == healthy(9) && stats["edges"] == 9);
    assert_eq!(back["seq"], 9);
    cluster.broker_down(1).unwrap();
    assert_eq!(server.terminate(), Some(0));
}

#[test]
fn refused_fetches_are_repeated_without_a_gap_or_a_double() {
    use RDKafkaRespErr::*;
    let (cluster, brokers) = mock(2);
    let server = Server::start(&format!("run kafka://{brokers}/events {HTTP}"));
    let errors = [
        RD_KAFKA_RESP_ERR_OFFSET_OUT_OF_RANGE,
        RD_KAFKA_RESP_ERR_NOT_LEADER_FOR_PARTITION,
        RD_KAFKA_RESP_ERR__TRANSPORT,
        RD_KAFKA_RESP_ERR_UNKNOWN,
    ];
    for (error, end) in errors.into_iter().zip((2000..).step_by(2000)) {
        cluster.request_errors(RDKafkaApiKey::Fetch, &[RD_KAFKA_RESP_ERR_NO_ERROR, error]);
        produce(&brokers, "events", 0..2, &edges(end - 2000..end));
        assert_eq!(stats_when(&server, |stats| stats["edges"] == end)["seq"], end);
    }
}

#[test]
fn an_offset_that_retention_removed_is_an_error_with_a_way_on() {
    let ((_cluster, brokers), (_folder, dir)) = (mock(1), scratch());
    let arguments = format!("kafka://{brokers}/events --data-dir {dir}/state");
    produce(&brokers, "events", 0..1, &edges(0..3));
    assert_eq!(totals(&read_all(&arguments)), [3, 3]);
    // The mock keeps 5 MiB of a partition, which is five of these.
    let large: Vec<String> = edges(3..10).into_iter().map(|edge| edge + &" ".repeat(900_000)).collect();
    produce(&brokers, "events", 0..1, &large);

    let stopped = read_all(&arguments);
    let parts = ["partition 0 no longer has the offsets 3 to 4", "--kafka-on-gap skip"];
    assert!(stopped.code == 2 && parts.iter().all(|part| stopped.stderr.contains(part)), "{stopped:?}");
    let skipped = read_all(&format!("{arguments} --kafka-on-gap skip --quiet"));
    assert!(skipped.stderr.contains(parts[0]), "{skipped:?}");
    assert_eq!([totals(&skipped), totals(&read_all(&arguments))], [[8, 8]; 2]);
    assert_eq!(totals(&read_all(&format!("kafka://{brokers}/events"))), [5, 5]);
}

#[test]
fn only_committed_records_are_read_and_the_rest_is_no_lag() {
    let ((cluster, brokers), (_folder, dir)) = (mock(1), scratch());
    let relay = Relay::start(&cluster, Changes { aborted: vec![2, 6], ..Changes::default() });
    let producer: BaseProducer = config(&brokers).set("transactional.id", "mine").create().unwrap();
    producer.init_transactions(TIMEOUT).unwrap();
    for number in 0..4 {
        producer.begin_transaction().unwrap();
        send(&producer, "events", 0..1, &edges(number..number + 1));
        if number % 2 == 0 { producer.commit_transaction(TIMEOUT) } else { producer.abort_transaction(TIMEOUT) }
            .unwrap();
    }
    fs::write(format!("{dir}/client"), "isolation.level=read_uncommitted").unwrap();
    let server = Server::start(&format!("run kafka://{}/events --kafka-config {dir}/client {HTTP}", relay.address));
    stats_when(&server, |stats| stats["feeds"][0]["partitions"] == json!([{ "partition": 0, "offset": 8, "lag": 0 }]));
    let expected = equigraph("export -", [edges(0..1), edges(2..3)].concat().join("\n")).stdout;
    assert_eq!(server.request("GET /v1/graph", &[], "").1, expected);
}

#[test]
fn a_partition_that_is_added_is_read_whole() {
    let ((cluster, brokers), (_folder, dir)) = (mock(3), scratch());
    let relay = Relay::start(&cluster, Changes { partitions: Some(1), ..Changes::default() });
    produce(&brokers, "events", 0..3, &edges(0..30));
    let arguments = format!("kafka://{}/events --kafka-from end --data-dir {dir}/state", relay.address);
    let mut server = Server::start(&format!("run {arguments} {HTTP}"));
    stats_when(&server, |stats| stats["feeds"][0]["partitions"][0]["offset"] == 10);
    relay.changes.lock().unwrap().partitions = Some(2);
    stats_when(&server, |stats| stats["seq"] == 10);
    assert_eq!(server.terminate(), Some(0));

    relay.changes.lock().unwrap().partitions = None;
    produce(&brokers, "events", 0..1, &edges(30..31));
    assert_eq!(totals(&read_all(&arguments)), [21, 21]);
}

#[test]
fn a_wrong_start_is_refused_before_the_data_directory_is_made() {
    let ((cluster, brokers), (_folder, dir)) = (mock(1), scratch());
    cluster.topic_error("closed", RDKafkaRespErr::RD_KAFKA_RESP_ERR_TOPIC_AUTHORIZATION_FAILED).unwrap();
    cluster.topic_error("missing", RDKafkaRespErr::RD_KAFKA_RESP_ERR_UNKNOWN_TOPIC_OR_PART).unwrap();
    let (down, gone) = mock(1);
    down.broker_down(1).unwrap();
    let events = format!("kafka://{brokers}/events");
    for (arguments, fault) in [
        (format!("kafka://{brokers}/closed"), "authorization failed".to_owned()),
        (format!("kafka://{brokers}/missing"), "no such topic".to_owned()),
        (format!("{events} {events}"), "an input twice".to_owned()),
        (format!("{events} --publish {events}"), "also an input".to_owned()),
        (format!("kafka://{gone}/events"), format!("kafka://{gone}/events: no answer from the broker")),
    ] {
        let run = equigraph(&format!("run {arguments} --data-dir {dir}/state"), "");
        assert!(run.code == 2 && run.stderr.contains(&fault), "{run:?}");
        assert!(!fs::exists(format!("{dir}/state")).unwrap());
    }
}

#[test]
fn secrets_reach_no_message_and_no_file() {
    let ((_cluster, brokers), (_folder, dir)) = (mock(1), scratch());
    produce(&brokers, "events", 0..1, &edges(0..3));
    // A client id is no secret, so librdkafka repeats it, and it is taken out only for being the password too.
    let login = "debug=all\nsasl.mechanism=PLAIN\nsasl.username=ann\nsasl.password=hunter2\nclient.id=hunter2\n";
    for (protocol, code) in [("plaintext", 0), ("sasl_plaintext", 2)] {
        fs::write(format!("{dir}/client"), format!("{login}security.protocol={protocol}")).unwrap();
        let run = read_all(&format!("kafka://{brokers}/events --kafka-config {dir}/client --data-dir {dir}/state -v"));
        assert_eq!(run.code, code, "{run:?}");
        assert!(run.stderr.contains("***") && !format!("{run:?}").contains("hunter2"), "{run:?}");
    }
    for file in fs::read_dir(format!("{dir}/state")).unwrap() {
        assert!(!String::from_utf8_lossy(&fs::read(file.unwrap().path()).unwrap()).contains("hunter2"));
    }
}
