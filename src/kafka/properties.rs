//! `--kafka-config FILE`: librdkafka's client properties, and the secrets among them.

use std::path::Path;

use rdkafka::ClientConfig;

use super::error::KafkaError;

/// Properties on which exactly-once reading or the order of updates rests, with why a file cannot set them.
const RESERVED: [(&str, &str); 11] = [
    ("bootstrap.servers", "the address names the brokers"),
    ("metadata.broker.list", "the address names the brokers"),
    ("auto.offset.reset", "--kafka-from and --kafka-on-gap say where to start"),
    ("enable.auto.commit", "offsets are committed once their events are stored"),
    ("auto.commit.enable", "offsets are committed once their events are stored"),
    ("enable.auto.offset.store", "offsets are committed once their events are stored"),
    ("enable.partition.eof", "--kafka-until-end stops at the end"),
    ("isolation.level", "only committed records are read"),
    ("transactional.id", "updates are not written in transactions"),
    ("delivery.report.only.error", "each update's delivery is followed"),
    ("statistics.interval.ms", "/metrics has the figures"),
];
/// A property whose name has one of these holds a secret.
const SECRET_WORDS: [&str; 8] =
    ["password", "passphrase", "secret", "username", "key.pem", "jaas", "oauthbearer.config", "token"];
/// A shorter piece of a secret is too common to be told from other text.
const LEAST_PIECE: usize = 6;
/// librdkafka's two names for one property. A default under one would vie with the file's value under the other.
const ALIASES: [(&str, &str); 4] = [
    ("compression.type", "compression.codec"),
    ("delivery.timeout.ms", "message.timeout.ms"),
    ("max.in.flight.requests.per.connection", "max.in.flight"),
    ("max.partition.fetch.bytes", "fetch.message.max.bytes"),
];

/// It has no `Debug`, so that it cannot be logged by accident.
#[derive(Clone, Default)]
pub(crate) struct Properties {
    pairs: Vec<(String, String)>,
}

impl Properties {
    /// Reads `name=value` lines. One that starts with `#` or `!` is a comment.
    pub(crate) fn read(file: &Path) -> Result<Self, KafkaError> {
        let refuse = |cause: String| KafkaError::Setting(format!("{}: {cause}", file.display()));
        let bytes = std::fs::read(file).map_err(|error| refuse(error.to_string()))?;
        let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
        if is_damaged {
            return Err(refuse("the text is neither UTF-8 nor UTF-16; save it as UTF-8".to_owned()));
        }
        Self::parse(&file.display().to_string(), &text)
    }

    pub(super) fn parse(file: &str, text: &str) -> Result<Self, KafkaError> {
        let mut properties = Self::default();
        let lines = text.lines().map(str::trim).zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.is_empty() && !line.starts_with(['#', '!'])) {
            let refuse = |cause: String| KafkaError::Setting(format!("{file}:{number}: {cause}"));
            // What is no property may be the rest of a secret, and is not repeated.
            let pair = line.split_once('=').map(|(name, value)| (name.trim(), value.trim()));
            let (name, value) = pair.filter(|(name, _)| is_name(name)).ok_or_else(|| {
                refuse("expected a property, such as security.protocol=SASL_SSL, on one line".to_owned())
            })?;
            let name = name.strip_prefix("topic.").filter(|name| reserved(name).is_some()).unwrap_or(name);
            if let Some(reason) = reserved(name) {
                tracing::warn!("{file}:{number}: {name} is ignored: {reason}");
                continue;
            }
            check(name, value).map_err(refuse)?;
            properties.set(ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1), value);
        }
        Ok(properties)
    }

    pub(crate) fn set(&mut self, name: &str, value: &str) {
        *self = self.without(name);
        self.pairs.push((name.to_owned(), value.to_owned()));
    }

    pub(super) fn without(&self, name: &str) -> Self {
        Self { pairs: self.pairs.iter().filter(|(other, _)| other != name).cloned().collect() }
    }

    pub(super) fn get(&self, name: &str) -> Option<&str> {
        self.pairs.iter().find(|(other, _)| other == name).map(|(_, value)| value.as_str())
    }

    pub(super) fn add_to(&self, config: &mut ClientConfig) {
        config.extend(self.pairs.iter().cloned());
    }

    /// The text with `***` for each secret, and for each word of one.
    pub(super) fn without_secrets(&self, text: &str) -> String {
        let secrets = self.pairs.iter().filter(|(name, _)| SECRET_WORDS.iter().any(|word| name.contains(word)));
        let mut pieces: Vec<&str> = Vec::new();
        for (_, secret) in secrets.filter(|(_, value)| !value.is_empty()) {
            pieces.push(secret);
            pieces.extend(secret.split([' ', '=', '"', ',']).filter(|piece| piece.len() >= LEAST_PIECE));
        }
        pieces.sort_by_key(|piece| std::cmp::Reverse(piece.len()));
        pieces.into_iter().fold(text.to_owned(), |text, piece| text.replace(piece, "***"))
    }
}

fn reserved(name: &str) -> Option<&'static str> {
    RESERVED.iter().find(|reserved| reserved.0 == name).map(|reserved| reserved.1)
}

fn is_name(text: &str) -> bool {
    (text.contains('.') || ["debug", "acks", "retries", "partitioner", "log_level"].contains(&text))
        && text.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"._".contains(&byte))
}

/// Asks librdkafka, whose answer is passed on only if it repeats nothing of the value.
fn check(name: &str, value: &str) -> Result<(), String> {
    let cause = match ClientConfig::new().set(name, value).create_native_config() {
        Ok(_) => return Ok(()),
        Err(_) if name == "sasl.jaas.config" => {
            return Err("sasl.jaas.config is for Java clients: give sasl.username and sasl.password".to_owned());
        }
        Err(rdkafka::error::KafkaError::ClientConfig(_, cause, ..)) => cause,
        Err(_) => String::new(),
    };
    if cause.starts_with("No such configuration property") {
        return Err(format!("librdkafka has no property {name}"));
    }
    let mut words = value.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    let is_safe = !cause.is_empty() && !cause.contains("Invalid value") && !words.any(|word| cause.contains(word));
    Err(if is_safe { cause.trim().to_owned() } else { format!("librdkafka does not take this value for {name}") })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_last_value_stands_and_reserved_properties_are_left_out() {
        let text = "# a\n\nclient.id=a\r\n client.id = b=c \nisolation.level=read_uncommitted\ncompression.type=zstd\n\
                    topic.auto.offset.reset=latest";
        let pairs = Properties::parse("f", text).unwrap().pairs;
        assert_eq!(pairs, [("client.id", "b=c"), ("compression.codec", "zstd")].map(|(a, b)| (a.into(), b.into())));
    }

    #[test]
    fn a_refusal_names_the_line_and_never_the_value() {
        for (line, fault) in [
            ("hunter2", "expected a property"),
            ("hunter2==", "expected a property"),
            ("sasl.pasword=hunter2", "no property sasl.pasword"),
            ("security.protocol=SASL_SSL sasl.password=hunter2", "this value for security.protocol"),
            ("debug=broker,hunter2", "this value for debug"),
            ("sasl.jaas.config=Plain required password=\"hunter2\";", "give sasl.username"),
            ("sasl.password=hunter2\0", "this value for sasl.password"),
        ] {
            let error = Properties::parse("f", &format!("acks=all\n{line}")).err().unwrap().to_string();
            assert!(error.starts_with("f:2: ") && error.contains(fault) && !error.contains("hunter2"), "{error}");
        }
    }

    #[test]
    fn secrets_are_taken_out_of_a_text() {
        let text = "sasl.password=hunter2\nsasl.oauthbearer.config=scope=x key=opensesame\nclient.id=mine";
        let properties = Properties::parse("f", text).unwrap();
        assert_eq!(properties.without_secrets("mine: hunter2 near opensesame"), "mine: *** near ***");
    }
}
