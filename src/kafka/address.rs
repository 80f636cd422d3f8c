//! `kafka://BROKER[,BROKER]/TOPIC`.

use std::fmt;
use std::str::FromStr;

use super::error::KafkaError;

/// Kafka's own limit.
const MAX_TOPIC_NAME: usize = 249;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Address {
    /// As `bootstrap.servers` takes them.
    pub(super) brokers: String,
    pub(super) topic: String,
}

impl Address {
    pub(super) fn error(&self, cause: impl fmt::Display) -> KafkaError {
        KafkaError::Topic { address: self.to_string(), cause: cause.to_string() }
    }
}

impl FromStr for Address {
    type Err = KafkaError;

    fn from_str(text: &str) -> Result<Self, KafkaError> {
        // Such a text may hold a password, and is not repeated.
        if text.contains(['@', '?', '=']) {
            let cause = "a Kafka address takes no user, password or parameters: give them in --kafka-config FILE";
            return Err(KafkaError::Setting(cause.to_owned()));
        }
        let refuse = |cause: &str| Err(KafkaError::Setting(format!("{text}: {cause}")));
        let parts = text.strip_prefix("kafka://").and_then(|rest| rest.split_once('/'));
        let Some((brokers, topic)) = parts.filter(|(brokers, topic)| !brokers.is_empty() && !topic.is_empty()) else {
            return refuse("expected kafka://BROKER[,BROKER]/TOPIC, as in kafka://localhost:9092/events");
        };
        if !brokers.split(',').all(is_broker) {
            return refuse("a broker is HOST or HOST:PORT, with an IPv6 address in brackets");
        }
        if !is_word(topic, "._-") || topic.len() > MAX_TOPIC_NAME || topic == "." || topic == ".." {
            return refuse("a topic's name has up to 249 ASCII letters, digits, dots, hyphens and underscores");
        }
        Ok(Self { brokers: brokers.to_owned(), topic: topic.to_owned() })
    }
}

fn is_word(text: &str, signs: &str) -> bool {
    !text.is_empty() && text.chars().all(|c| c.is_ascii_alphanumeric() || signs.contains(c))
}

fn is_broker(text: &str) -> bool {
    let (host, port) = text.rsplit_once(':').filter(|_| !text.ends_with(']')).unwrap_or((text, "9092"));
    let is_host = match host.strip_prefix('[').and_then(|host| host.strip_suffix(']')) {
        Some(inner) => is_word(inner, ":.%"),
        None => is_word(host, "._-"),
    };
    is_host && port.parse::<u16>().is_ok_and(|port| port > 0)
}

impl fmt::Display for Address {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "kafka://{}/{}", self.brokers, self.topic)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_address_reads_back_or_is_refused_with_its_fault() {
        for text in ["kafka://a/b", "kafka://a.example:9092,10.0.0.1:9093/my_topic.v-1", "kafka://[::1]:9092,[::2]/t"] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
        }
        for (text, fault) in [
            ("kafka://a:9092", "expected"),
            ("kafka:///t", "expected"),
            ("tcp://a/t", "expected"),
            ("kafka://a:99999/t", "a broker is"),
            ("kafka://a,/t", "a broker is"),
            ("kafka://::1/t", "a broker is"),
            ("kafka://a/t/0", "a topic's name"),
            ("kafka://a/t,u", "a topic's name"),
            ("kafka://ann:hunter2@a/t", "--kafka-config"),
            ("kafka://a/t?sasl.password=hunter2", "--kafka-config"),
        ] {
            let error = text.parse::<Address>().unwrap_err().to_string();
            assert!(error.contains(fault) && !error.contains("hunter2"), "{error}");
        }
    }
}
