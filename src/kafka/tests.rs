//! Reading without an engine. The command's tests have the rest.

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use rdkafka::ClientConfig;
use rdkafka::mocking::MockCluster;
use rdkafka::producer::{BaseProducer, BaseRecord, DefaultProducerContext, Producer};

use super::{Properties, Reading, Share, Topic};
use crate::event::Event;
use crate::input::{Item, ReadOptions};

/// Only a test that would otherwise hang ever waits this long.
const TIMEOUT: Duration = Duration::from_secs(60);

type Mock = MockCluster<'static, DefaultProducerContext>;

fn mock(partitions: i32) -> Mock {
    let cluster = MockCluster::new(1).unwrap();
    cluster.create_topic("events", partitions, 1).unwrap();
    cluster
}

/// Each of the first so many partitions gets an edge from its number to each of `0..records`.
fn produce(cluster: &Mock, partitions: i32, records: u32) {
    let mut config = ClientConfig::new();
    let config = config.set("bootstrap.servers", cluster.bootstrap_servers()).set("batch.num.messages", "10");
    let producer: BaseProducer = config.create().unwrap();
    for (partition, record) in (0..partitions).flat_map(|partition| (0..records).map(move |it| (partition, it))) {
        let line = format!(r#"{{"src":{partition},"dst":{record}}}"#);
        producer.send(BaseRecord::<(), _>::to("events").partition(partition).payload(&line)).unwrap();
    }
    producer.flush(TIMEOUT).unwrap();
}

fn connect(cluster: &Mock, properties: &str, reading: Reading) -> Topic {
    let address = format!("kafka://{}/events", cluster.bootstrap_servers()).parse().unwrap();
    Topic::connect(address, &Properties::parse("test", properties).unwrap(), reading).unwrap()
}

#[test]
fn a_share_is_its_partitions_and_may_be_none() {
    let cluster = mock(5);
    produce(&cluster, 5, 1);
    for (index, of, partitions) in [(0, 2, &[0, 2, 4][..]), (1, 2, &[1, 3]), (5, 6, &[])] {
        let reading = Reading { share: Share { index, of }, until_end: true, ..Reading::default() };
        let mut events = Vec::new();
        let mut sink = |item| {
            let Item::Checkpointed(batch, _) = item else { panic!("{item:?}") };
            events.extend(batch);
            ControlFlow::Continue(())
        };
        let never = crossbeam_channel::never();
        connect(&cluster, "", reading).read(&ReadOptions::new(), &|_| None, &never, &mut sink).unwrap();
        assert_eq!(events.len(), partitions.len());
        assert!(partitions.iter().all(|partition| events.contains(&Event::edge(partition, 0).into())), "{events:?}");
    }
}

#[test]
fn a_sink_that_blocks_has_its_lag_shown() {
    let cluster = mock(1);
    let (topic, start) = (connect(&cluster, "", Reading::default()), Instant::now());
    let mut sink = |_| {
        produce(&cluster, 1, 300);
        while topic.feed().lock().partitions[0].lag != 300 {
            assert!(start.elapsed() < TIMEOUT, "{:?}", topic.feed());
            std::thread::sleep(Duration::from_millis(20));
        }
        ControlFlow::Break(())
    };
    topic.read(&ReadOptions::new(), &|_| None, &crossbeam_channel::never(), &mut sink).unwrap();
    assert_eq!(topic.feed().lock().partitions[0].offset, 0);
}
