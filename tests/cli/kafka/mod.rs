//! Kafka in and out. `broker` needs a real one, and is run by `.ci/features`; the rest use librdkafka's mock cluster.

#[cfg(feature = "kafka")]
mod broker;
#[cfg(feature = "kafka")]
mod input;
#[cfg(all(feature = "kafka", feature = "cluster"))]
mod peers;
#[cfg(feature = "kafka")]
mod publish;
#[cfg(feature = "kafka")]
mod relay;
#[cfg(feature = "kafka")]
mod support;

use crate::support::equigraph;

#[test]
fn kafka_where_it_has_no_effect_is_refused() {
    for (arguments, fault) in [
        ("run - --kafka-from end", "--kafka-from needs a topic"),
        ("run - --kafka-config client.properties", "--kafka-config needs a topic"),
        ("export kafka://ann:hunter2@127.0.0.1:1/events", "only an input of `equigraph run`"),
        ("export KAFKA+SSL://ann:hunter2@127.0.0.1:1/events", "only an input of `equigraph run`"),
        ("replay kafka://127.0.0.1:1/events", "only an input of `equigraph run`"),
    ] {
        let run = equigraph(arguments, "");
        assert!(run.code == 2 && run.stderr.contains(fault) && !run.stderr.contains("hunter2"), "{run:?}");
    }
}

#[cfg(not(feature = "kafka"))]
#[test]
fn a_build_without_the_feature_says_how_to_get_it() {
    for arguments in ["run kafka://127.0.0.1:1/events", "run - --publish kafka://127.0.0.1:1/updates"] {
        let run = equigraph(arguments, "");
        assert!(run.code == 2 && run.stderr.contains("kafka://") && run.stderr.contains("--features kafka"), "{run:?}");
    }
}
