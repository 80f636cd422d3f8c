//! Against the real broker at `EQUIGRAPH_TEST_BROKER`, on which they make topics. `.ci/features` starts one.

use std::time::{Duration, SystemTime, UNIX_EPOCH};

use rdkafka::admin::{AdminClient, AdminOptions, NewTopic, TopicReplication};
use rdkafka::client::DefaultClientContext;
use rdkafka::producer::BaseProducer;

use super::support::*;
use crate::server::Server;
use crate::support::equigraph;

/// A topic of a test's own, which is deleted after it.
struct TestTopic {
    brokers: String,
    name: String,
    admin: AdminClient<DefaultClientContext>,
}

fn wait<T>(future: impl Future<Output = T>) -> T {
    tokio::runtime::Builder::new_current_thread().build().unwrap().block_on(future)
}

impl TestTopic {
    fn new(name: &str, partitions: i32) -> Self {
        let brokers = std::env::var("EQUIGRAPH_TEST_BROKER").expect("EQUIGRAPH_TEST_BROKER is a broker's HOST:PORT");
        let (admin, name) = (config(&brokers).create().unwrap(), format!("{name}-{}", std::process::id()));
        let topic = NewTopic::new(&name, partitions, TopicReplication::Fixed(1));
        let made = wait(AdminClient::create_topics(&admin, [&topic], &AdminOptions::new()));
        made.unwrap().remove(0).unwrap();
        Self { brokers, name, admin }
    }

    fn url(&self) -> String {
        format!("kafka://{}/{}", self.brokers, self.name)
    }
}

impl Drop for TestTopic {
    fn drop(&mut self) {
        _ = wait(self.admin.delete_topics(&[&self.name], &AdminOptions::new()));
    }
}

#[test]
#[ignore = "needs a broker"]
fn each_record_is_applied_once_across_kills() {
    let topic = TestTopic::new("kills", 3);
    check_kills(&topic.brokers, &topic.name, 3);
}

#[test]
#[ignore = "needs a broker"]
fn a_topic_gives_the_answer_of_a_file_and_it_is_published() {
    let ([events, updates], (_folder, dir)) = (["events", "updates"].map(|name| TestTopic::new(name, 1)), scratch());
    let stream = equigraph("generate churn --nodes 60 --edges 1000", "").stdout;
    let lines: Vec<&str> = stream.lines().collect();
    for (part, codec) in lines.chunks(lines.len().div_ceil(5)).zip(["none", "gzip", "snappy", "lz4", "zstd"]) {
        let producer: BaseProducer = config(&events.brokers).set("compression.codec", codec).create().unwrap();
        send(&producer, &events.name, 0..1, part);
    }
    let view = "--view 'team=summarize --group-by group --size 6' --every 100 --full";
    let links = format!("{} --publish {} --kafka-group {}", events.url(), updates.url(), events.name);
    let mut server = Server::start(&format!("run {links} {view} --data-dir {dir}/state {HTTP}"));
    stats_when(&server, |stats| stats["seq"] == lines.len());
    assert_eq!(server.terminate(), Some(0));

    let (key, last) =
        updates_until(&updates.brokers, &updates.name, |update| update["seq"] == lines.len()).pop().unwrap();
    assert_eq!(Some(last), equigraph(&format!("run - --json {view}"), &stream).lines("update").pop());
    assert_eq!(key, "team");
    assert_eq!(committed(&events.brokers, &events.name, &events.name, 1), [Some(lines.len() as i64)]);
}

#[test]
#[ignore = "needs a broker"]
fn reading_starts_at_a_time() {
    let topic = TestTopic::new("times", 1);
    produce(&topic.brokers, &topic.name, 0..1, &edges(0..10));
    std::thread::sleep(Duration::from_millis(20));
    let between = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs_f64();
    std::thread::sleep(Duration::from_millis(20));
    produce(&topic.brokers, &topic.name, 0..1, &edges(10..14));
    assert_eq!(totals(&read_all(&format!("{} --kafka-from {between}", topic.url()))), [4, 4]);
    assert_eq!(totals(&read_all(&format!("{} --kafka-from 1h", topic.url()))), [14, 14]);
}

#[test]
#[ignore = "needs a broker"]
fn a_topic_that_was_made_anew_is_not_taken_for_the_old_one() {
    let (topic, (_folder, dir)) = (TestTopic::new("anew", 1), scratch());
    let arguments = format!("{} --data-dir {dir}/state", topic.url());
    produce(&topic.brokers, &topic.name, 0..1, &edges(0..5));
    assert_eq!(totals(&read_all(&arguments)), [5, 5]);
    drop(topic);
    let topic = TestTopic::new("anew", 1);
    produce(&topic.brokers, &topic.name, 0..1, &edges(5..13));

    let stopped = read_all(&arguments);
    assert!(stopped.code == 2 && stopped.stderr.contains("made anew"), "{stopped:?}");
    assert_eq!(totals(&read_all(&format!("{arguments} --kafka-on-gap skip"))), [13, 13]);
}
