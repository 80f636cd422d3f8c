//! Serde adapters that make options and results look alike in JSON and TOML.

use serde::{Deserialize, Deserializer, Serialize, Serializer};

/// Up to here a float holds every whole number.
const EXACT_INTEGERS: f64 = (1u64 << 53) as f64;

/// One line of JSON. All that a terminal would act on is escaped, as JSON is often read in one.
pub(crate) fn line(value: &impl Serialize) -> String {
    let json = serde_json::to_string(value).expect("our own types have text keys and cannot fail to serialize");
    if !json.bytes().any(|byte| matches!(byte, 0x7f | 0xc2 | 0xe2)) {
        return json;
    }
    let mut escaped = String::with_capacity(json.len());
    for c in json.chars() {
        if crate::text::is_unsafe(c) { escaped += &format!("\\u{:04x}", u32::from(c)) } else { escaped.push(c) }
    }
    escaped
}

/// Writes a whole number without a fraction: `65`, not `65.0`.
pub(crate) fn number<S: Serializer>(value: &f64, serializer: S) -> Result<S::Ok, S::Error> {
    if value.fract() == 0.0 && value.abs() <= EXACT_INTEGERS {
        serializer.serialize_i64(*value as i64)
    } else {
        serializer.serialize_f64(*value)
    }
}

/// [`number`], or `null`.
pub(crate) fn optional_number<S: Serializer>(value: &Option<f64>, serializer: S) -> Result<S::Ok, S::Error> {
    match value {
        Some(value) => number(value, serializer),
        None => serializer.serialize_none(),
    }
}

/// As in events, a number stands for its digits.
#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a name")]
enum Name {
    Text(String),
    Number(serde_json::Number),
}

impl Name {
    fn text<E: serde::de::Error>(self) -> Result<String, E> {
        match self {
            Self::Text(text) => Ok(text),
            Self::Number(number) if number.is_f64() && number.as_f64().is_some_and(|it| it.abs() >= EXACT_INTEGERS) => {
                Err(E::custom(format!("the name {number} has lost digits as a number; put it in quotes")))
            }
            Self::Number(number) => Ok(number.to_string()),
        }
    }
}

/// Parses JSON in which a name may be a whole number past 64 bits, which a parser would round.
#[cfg(feature = "cli")]
pub(crate) fn parse_with_long_names<T: serde::de::DeserializeOwned>(json: &[u8]) -> serde_json::Result<T> {
    let (mut quoted, mut in_string, mut escaped) = (Vec::with_capacity(json.len()), false, false);
    let is_of_number = |byte: &u8| byte.is_ascii_digit() || b"+-.eE".contains(byte);
    for token in json.chunk_by(|one, next| is_of_number(one) && is_of_number(next)) {
        let is_whole = token.strip_prefix(b"-").unwrap_or(token).iter().all(u8::is_ascii_digit);
        let is_rounded = || serde_json::from_slice(token).is_ok_and(|number: serde_json::Number| number.is_f64());
        let quote: &[u8] = if !in_string && is_whole && is_rounded() { b"\"" } else { b"" };
        quoted.extend(quote.iter().chain(token).chain(quote));
        in_string ^= token == b"\"" && !escaped;
        escaped = token == b"\\" && !escaped;
    }
    // Such a number may also be a limit, for which text will not do.
    serde_json::from_slice(&quoted).or_else(|_| serde_json::from_slice(json))
}

/// Reads a name, given as text or as a number.
pub(crate) fn name<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    Name::deserialize(deserializer)?.text()
}

/// Reads one name or a list of them.
pub(crate) fn names<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<String>, D::Error> {
    #[derive(Deserialize)]
    #[serde(untagged, expecting = "expected a name or a list of names")]
    enum Names {
        One(Name),
        Several(Vec<Name>),
    }
    match Names::deserialize(deserializer)? {
        Names::One(name) => Ok(vec![name.text()?]),
        Names::Several(names) => names.into_iter().map(Name::text).collect(),
    }
}
