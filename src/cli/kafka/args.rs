//! The options for Kafka. A build without the feature knows them too, so that it can say what it lacks.

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::{Args, ValueEnum};

use crate::cli::values;
use crate::input::is_topic;
use crate::time::{Time, micros};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum From {
    Start,
    End,
    Time(Time),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
pub(super) enum OnGap {
    Stop,
    Skip,
}

#[derive(Debug, Default, Args)]
#[command(next_help_heading = "Kafka", about = None, long_about = None)]
pub(in crate::cli) struct KafkaArgs {
    /// Write each update to kafka://BROKER/TOPIC, keyed by its view. Such an address may also be an INPUT
    #[arg(long, value_name = "URL")]
    pub(super) publish: Option<String>,

    /// librdkafka's client properties, such as those for SASL and TLS, as lines of NAME=VALUE
    #[arg(long, value_name = "FILE")]
    pub(super) kafka_config: Option<PathBuf>,

    /// Also commit the offsets to this consumer group, for lag monitors
    #[arg(long, value_name = "NAME", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub(super) kafka_group: Option<String>,

    /// Where a topic that is new to the data directory begins: start, end, a date, or a time ago such as 2h
    /// [default: start]
    #[arg(long, value_name = "WHERE", value_parser = from)]
    pub(super) kafka_from: Option<From>,

    /// What to do when a partition no longer has the next offset; skip goes on at its oldest record [default: stop]
    #[arg(long, value_name = "ACTION")]
    pub(super) kafka_on_gap: Option<OnGap>,

    /// Read each topic to its present end, as a file is, rather than wait for more
    #[arg(long)]
    pub(super) kafka_until_end: bool,

    /// The inputs that are topics.
    #[arg(skip)]
    pub(super) topics: Vec<String>,

    /// Which peer this is, and of how many.
    #[arg(skip)]
    pub(super) position: Option<(usize, usize)>,
}

impl KafkaArgs {
    /// Takes the topics out of the inputs, and refuses options that would have no effect.
    pub(in crate::cli) fn take_topics(&mut self, inputs: &mut Vec<PathBuf>) -> Result<()> {
        self.topics = inputs.extract_if(.., |input| is_topic(input)).map(|it| it.display().to_string()).collect();
        for (option, is_given) in [
            ("--kafka-config", self.kafka_config.is_some() && self.publish.is_none()),
            ("--kafka-group", self.kafka_group.is_some()),
            ("--kafka-from", self.kafka_from.is_some()),
            ("--kafka-on-gap", self.kafka_on_gap.is_some()),
            ("--kafka-until-end", self.kafka_until_end),
        ] {
            ensure!(self.has_topics() || !is_given, "{option} needs a topic: give kafka://BROKER/TOPIC as an input");
        }
        Ok(())
    }

    /// Each peer reads its share of the partitions, and only the first has updates to publish.
    pub(in crate::cli) fn share_out(&mut self, (own, peers): (usize, usize)) {
        self.position = Some((own, peers));
        self.publish.take_if(|_| own != 0);
    }

    pub(in crate::cli) fn has_topics(&self) -> bool {
        !self.topics.is_empty()
    }
}

fn from(text: &str) -> Result<From, &'static str> {
    // A bare number is a time, as it is in an event.
    let ago = || Time::from_micros(Time::wall_clock().as_micros().checked_sub(micros(values::duration(text).ok()?))?);
    match text {
        "start" | "earliest" | "beginning" => Ok(From::Start),
        "end" | "latest" => Ok(From::End),
        _ => (values::time(text).ok().or_else(ago).map(From::Time))
            .ok_or("expected start, end, a date such as 2024-03-18T08:00, epoch seconds, or a time ago such as 2h"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_start_is_a_word_a_time_or_a_time_ago() {
        let day = Ok(From::Time(Time::from_seconds(1_710_720_000.0).unwrap()));
        assert_eq!(["end", "2024-03-18", "1710720000"].map(from), [Ok(From::End), day, day]);
        let (before, ago, after) = (Time::wall_clock(), from("2h"), Time::wall_clock());
        let Ok(From::Time(ago)) = ago else { panic!("{ago:?}") };
        assert!((before.as_micros()..=after.as_micros()).contains(&(ago.as_micros() + 7_200_000_000)));
        assert!(from("soon").is_err());
    }
}
