//! How each type of option is written in JSON and TOML.

use std::collections::BTreeMap;

use serde::de::{DeserializeOwned, Error};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{CountRange, Keyed};
use crate::json;

/// A type that an option can have.
pub(crate) trait Field: Serialize + DeserializeOwned {
    /// A type whose schema says what [`Self::read`] takes.
    type Json;

    /// Whether a query leaves the option out.
    fn is_unset(&self) -> bool {
        false
    }

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Self::deserialize(deserializer)
    }
}

/// Declares an enum of choices for an option. Its variants are written in kebab case.
macro_rules! choices {
    ($(#[$meta:meta])* pub enum $name:ident $variants:tt) => {
        $(#[$meta])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "cli", derive(clap::ValueEnum, schemars::JsonSchema), schemars(inline))]
        #[serde(rename_all = "kebab-case")]
        #[non_exhaustive]
        pub enum $name $variants

        impl $crate::problem::Field for $name {
            type Json = Self;
        }
    };
}
pub(crate) use choices;

/// A value that serde reads and writes as a [`Field`].
struct AsField<T>(T);

impl<T: Field> Serialize for AsField<&T> {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.0.write(serializer)
    }
}

impl<'de, T: Field> Deserialize<'de> for AsField<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        T::read(deserializer).map(Self)
    }
}

impl Field for usize {
    type Json = Self;
}

impl Field for CountRange {
    type Json = [usize; 2];
}

impl Field for bool {
    type Json = Self;

    fn is_unset(&self) -> bool {
        !self
    }
}

impl Field for f64 {
    type Json = Self;

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        json::number(self, serializer)
    }
}

impl Field for String {
    type Json = NameSchema;

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json::name(deserializer)
    }
}

impl Field for Vec<String> {
    type Json = OneOrSeveral<NameSchema>;

    fn is_unset(&self) -> bool {
        self.is_empty()
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json::names(deserializer)
    }
}

impl<T: Field> Field for Option<T> {
    type Json = Option<T::Json>;

    fn is_unset(&self) -> bool {
        self.is_none()
    }

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        self.as_ref().map(AsField).serialize(serializer)
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Option::<AsField<T>>::deserialize(deserializer)?.map(|field| field.0))
    }
}

/// A map, in order.
impl<T: Field> Field for Vec<Keyed<T>> {
    type Json = BTreeMap<String, T::Json>;

    fn is_unset(&self) -> bool {
        self.is_empty()
    }

    fn write<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(self.iter().map(|entry| (&entry.group, AsField(&entry.value))))
    }

    fn read<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let entries = serde_json::Map::deserialize(deserializer)?.into_iter();
        entries
            .map(|(group, value)| match T::read(value) {
                Ok(value) => Ok(Keyed { group, value }),
                Err(error) => Err(D::Error::custom(format!("group {group:?}: {error}"))),
            })
            .collect()
    }
}

/// A name. A number stands for its digits.
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(untagged, rename = "Name"))]
#[expect(dead_code, reason = "only its schema is used")]
pub(crate) enum NameSchema {
    Text(String),
    Number(f64),
}

/// One, or a list.
#[cfg_attr(feature = "cli", derive(schemars::JsonSchema), schemars(untagged, inline))]
#[expect(dead_code, reason = "only its schema is used")]
pub(crate) enum OneOrSeveral<T> {
    One(T),
    Several(Vec<T>),
}
