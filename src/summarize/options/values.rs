//! The values of options that are more than a name or a number, on the command line and in JSON.

use std::collections::BTreeMap;
use std::str::FromStr;

use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::json;
use crate::problem::{Field, NameSchema, OneOrSeveral};
use crate::summarize::Pattern;

/// Attribute names with commas between them, or in JSON also a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct AttrNames(pub(crate) String);

impl From<&str> for AttrNames {
    fn from(text: &str) -> Self {
        Self(text.to_owned())
    }
}

impl Field for AttrNames {
    type Json = OneOrSeveral<NameSchema>;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self(json::names(deserializer)?.join(",")))
    }
}

/// The edges of bands: a list of numbers, or as on the command line.
impl Field for Vec<f64> {
    type Json = OneOrSeveral<NameSchema>;

    fn is_unset(&self) -> bool {
        self.is_empty()
    }

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Edge(#[serde(serialize_with = "json::number")] f64);
        serializer.collect_seq(self.iter().copied().map(Edge))
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let texts = json::names(deserializer)?;
        let parse = |text: &str| text.trim().parse().map_err(|_| D::Error::custom(format!("{text:?} is no number")));
        texts.iter().flat_map(|text| text.split(',')).map(parse).collect()
    }
}

/// `ATTR=VALUE`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Among {
    pub(crate) attr: String,
    pub(crate) value: String,
}

impl FromStr for Among {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let (attr, value) = text.split_once('=').ok_or("expected an attribute and a value, as in class=maths")?;
        Ok(Self { attr: attr.trim().to_owned(), value: value.trim().to_owned() })
    }
}

/// A map from attributes to their values; a list of `ATTR=VALUE` is read too.
impl Field for Vec<Among> {
    type Json = BTreeMap<String, OneOrSeveral<NameSchema>>;

    fn is_unset(&self) -> bool {
        self.is_empty()
    }

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut values: BTreeMap<&str, Vec<&str>> = BTreeMap::new();
        self.iter().for_each(|among| values.entry(&among.attr).or_default().push(&among.value));
        values.serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let names = |value: Value| match value {
            Value::Bool(truth) => Ok(vec![truth.to_string()]),
            value => json::names(value).map_err(D::Error::custom),
        };
        match Value::deserialize(deserializer)? {
            Value::Object(attrs) => attrs.into_iter().try_fold(Vec::new(), |mut all, (attr, values)| {
                let values = names(values)?;
                if values.is_empty() {
                    return Err(D::Error::custom(format!("{attr:?} needs at least one value")));
                }
                all.extend(values.into_iter().map(|value| Among { attr: attr.clone(), value }));
                Ok(all)
            }),
            texts => names(texts)?.iter().map(|text| text.parse().map_err(D::Error::custom)).collect(),
        }
    }
}

/// The shortlist and rules of an earlier result: a file on the command line, the result itself elsewhere.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Saved {
    #[serde(deserialize_with = "json::names")]
    pub(crate) selected: Vec<String>,
    /// Without their matches, which were those of another graph.
    #[serde(default)]
    pub(crate) patterns: Vec<Pattern>,
}

impl Saved {
    pub(super) fn new(selected: Vec<String>, mut patterns: Vec<Pattern>) -> Self {
        patterns.iter_mut().for_each(|pattern| pattern.matches.clear());
        Self { selected, patterns }
    }

    /// Also takes an update, or the reply of `/v1/solve`.
    fn from_result(mut saved: Value) -> Result<Self, String> {
        let result = saved.get_mut("result").map(Value::take).unwrap_or(saved);
        let Self { selected, patterns } =
            Self::deserialize(result).map_err(|error| format!("expected a summary saved with --json: {error}"))?;
        Ok(Self::new(selected, patterns))
    }

    #[cfg(feature = "cli")]
    pub(super) fn read_file(path: &str) -> Result<Self, String> {
        let bytes = std::fs::read(path).map_err(|error| format!("cannot read the file: {error}"))?;
        // PowerShell's `>` writes UTF-16 with a byte-order mark.
        let saved = serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0);
        Self::from_result(saved.map_err(|error| format!("expected a summary saved with --json: {error}"))?)
    }
}

impl Field for Saved {
    type Json = serde_json::Map<String, Value>;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::from_result(Value::deserialize(deserializer)?).map_err(D::Error::custom)
    }
}
