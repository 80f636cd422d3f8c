//! Writing to and reading from topics, on any broker.

use std::ops::Range;
use std::time::Duration;

use rdkafka::consumer::{BaseConsumer, Consumer};
use rdkafka::mocking::MockCluster;
use rdkafka::producer::{BaseProducer, BaseRecord, DefaultProducerContext, Producer};
use rdkafka::{ClientConfig, Message, Offset, TopicPartitionList};
use serde_json::{Value, json};

use crate::server::{Server, eventually};
use crate::support::{Run, equigraph};

/// Only a test that would otherwise hang ever waits this long.
pub const TIMEOUT: Duration = Duration::from_secs(60);
pub const HTTP: &str = "--http 127.0.0.1:0";

pub type Mock = MockCluster<'static, DefaultProducerContext>;

/// One broker with the topics `events`, of so many partitions, and `updates`; and its address.
pub fn mock(partitions: i32) -> (Mock, String) {
    let cluster = MockCluster::new(1).unwrap();
    cluster.create_topic("events", partitions, 1).unwrap();
    cluster.create_topic("updates", 1, 1).unwrap();
    let brokers = cluster.bootstrap_servers();
    (cluster, brokers)
}

/// A scratch folder, and its path.
pub fn scratch() -> (tempfile::TempDir, String) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().display().to_string();
    (folder, path)
}

/// An edge for each number, no two of them the same. So as many edges as events means that none came twice.
pub fn edges(numbers: Range<u64>) -> Vec<String> {
    numbers.map(|number| json!({ "src": number, "dst": number + 1, "time": number }).to_string()).collect()
}

pub fn config(brokers: &str) -> ClientConfig {
    ClientConfig::new().set("bootstrap.servers", brokers).clone()
}

/// Deals the records out to these partitions in turn, and waits until the broker has them.
pub fn send(producer: &BaseProducer, topic: &str, partitions: Range<i32>, records: &[impl AsRef<[u8]>]) {
    for (record, partition) in records.iter().zip(partitions.cycle()) {
        let record = BaseRecord::<(), _>::to(topic).payload(record.as_ref()).partition(partition);
        producer.send(record).map_err(|(error, _)| error).unwrap();
    }
    producer.flush(TIMEOUT).unwrap();
}

pub fn produce(brokers: &str, topic: &str, partitions: Range<i32>, records: &[impl AsRef<[u8]>]) {
    send(&config(brokers).set("batch.num.messages", "500").create().unwrap(), topic, partitions, records);
}

/// The keys and updates of partition 0, up to the first for which `is_last` holds.
pub fn updates_until(brokers: &str, topic: &str, mut is_last: impl FnMut(&Value) -> bool) -> Vec<(String, Value)> {
    let consumer: BaseConsumer =
        config(brokers).set("group.id", "test").set("enable.auto.commit", "false").create().unwrap();
    let (mut start, mut found) = (TopicPartitionList::new(), Vec::new());
    start.add_partition_offset(topic, 0, Offset::Beginning).unwrap();
    consumer.assign(&start).unwrap();
    while found.last().is_none_or(|(_, update)| !is_last(update)) {
        let record = consumer.poll(TIMEOUT).expect("the last update was published").unwrap();
        let key = String::from_utf8(record.key().unwrap().to_vec()).unwrap();
        found.push((key, serde_json::from_slice(record.payload().unwrap()).unwrap()));
    }
    found
}

/// The group's offsets in the first so many partitions.
pub fn committed(brokers: &str, group: &str, topic: &str, partitions: i32) -> Vec<Option<i64>> {
    let consumer: BaseConsumer = config(brokers).set("group.id", group).create().unwrap();
    let mut asked = TopicPartitionList::new();
    asked.add_partition_range(topic, 0, partitions - 1);
    let found = consumer.committed_offsets(asked, TIMEOUT).unwrap();
    found.elements().iter().map(|entry| entry.offset().to_raw().filter(|&offset| offset >= 0)).collect()
}

/// Runs the engine to the end of its topics.
pub fn read_all(arguments: &str) -> Run {
    equigraph(&format!("run {arguments} --kafka-until-end --json"), "")
}

/// The `seq` and the edges of a run that must have succeeded.
pub fn totals(run: &Run) -> [u64; 2] {
    assert_eq!(run.code, 0, "{run:?}");
    ["seq", "edges"].map(|field| run.lines("stats")[0][field].as_u64().unwrap())
}

/// The engine's stats, once `holds` does for them.
pub fn stats_when(server: &Server, holds: impl Fn(&Value) -> bool) -> Value {
    let mut stats = Value::Null;
    eventually(|| {
        stats = server.call("GET /v1/stats", "");
        holds(&stats)
    });
    stats
}

/// Kills the engine again and again while records arrive, and checks that it has each of them once.
pub fn check_kills(brokers: &str, topic: &str, partitions: i32) {
    const STEP: u64 = 6000;
    let (_folder, dir) = scratch();
    let arguments = format!("kafka://{brokers}/{topic} --data-dir {dir}/state --snapshot-every 5000");
    for round in 0..5 {
        produce(brokers, topic, 0..partitions, &edges(round * STEP..(round + 1) * STEP));
        let server = Server::start(&format!("run {arguments} {HTTP}"));
        stats_when(&server, |stats| stats["seq"].as_u64() >= Some(round * (STEP + 500)));
    }
    assert_eq!(totals(&read_all(&arguments)), [5 * STEP; 2]);
}
