//! A typed table of either format, as named columns that come in batches.

use std::error::Error;
use std::panic::{AssertUnwindSafe, catch_unwind};

use arrow_array::ArrayRef;
use arrow_schema::{Schema, SchemaRef};

use crate::input::limits::ATTRIBUTES;

/// Why a table is not read.
pub(super) enum Failure {
    Damaged(Box<dyn Error>),
    PastLimit(String),
}

impl<E: Into<Box<dyn Error>>> From<E> for Failure {
    fn from(error: E) -> Self {
        Self::Damaged(error.into())
    }
}

/// Some rows.
pub(in crate::input) struct Batch {
    pub(in crate::input) rows: usize,
    /// In the order of the schema, with `None` for those that were not read.
    pub(super) columns: Vec<Option<ArrayRef>>,
}

/// What a format provides.
pub(super) trait Batches {
    fn schema(&self) -> SchemaRef;

    fn next(&mut self) -> Result<Option<Batch>, Failure>;

    /// From now on only these columns are needed, in ascending order.
    fn narrow(&mut self, _columns: &[usize]) -> Result<(), Failure> {
        Ok(())
    }

    /// Whether the next batch may be long in coming.
    fn is_live(&self) -> bool {
        false
    }
}

pub(in crate::input) struct Table<'a> {
    pub(super) format: &'static str,
    pub(super) batches: Box<dyn Batches + 'a>,
}

impl<'a> Table<'a> {
    pub(super) fn open<B: Batches + 'a>(
        format: &'static str,
        open: impl FnOnce() -> Result<B, Failure>,
    ) -> Result<Self, String> {
        let batches = explained(format, open)?;
        if batches.schema().fields().len() > ATTRIBUTES {
            return Err(format!("it has more columns than the limit of {ATTRIBUTES}"));
        }
        Ok(Self { format, batches: Box::new(batches) })
    }

    pub(super) fn next(&mut self) -> Result<Option<Batch>, String> {
        explained(self.format, || self.batches.next())
    }

    pub(super) fn narrow(&mut self, columns: &[usize]) -> Result<(), String> {
        explained(self.format, || self.batches.narrow(columns))
    }
}

/// The decoders panic at some kinds of damage, which must not end a server.
fn explained<T>(format: &str, decode: impl FnOnce() -> Result<T, Failure>) -> Result<T, String> {
    const SHOWN: usize = 200;
    let cause = match catch_unwind(AssertUnwindSafe(decode)) {
        Ok(Ok(value)) => return Ok(value),
        Ok(Err(Failure::PastLimit(cause))) => return Err(cause),
        Ok(Err(Failure::Damaged(error))) => error.to_string().chars().take(SHOWN).collect(),
        Err(_) => "its decoder gave up".to_owned(),
    };
    Err(format!("the {format} data is damaged or cut short: {}", cause.replace(crate::text::is_unsafe, " ")))
}

/// The columns and their headers as pandas would write them to CSV: its index first, and unnamed if it has no name.
pub(super) fn headers(schema: &Schema) -> Vec<(usize, String)> {
    let pandas = schema.metadata().get("pandas").and_then(|text| serde_json::from_str::<serde_json::Value>(text).ok());
    let index = pandas.as_ref().and_then(|pandas| pandas["index_columns"].as_array());
    let index: hashbrown::HashSet<&str> = index.into_iter().flatten().filter_map(|name| name.as_str()).collect();
    let mut names: Vec<_> = schema.fields().iter().map(|field| field.name().as_str()).enumerate().collect();
    names.sort_by_key(|(_, name)| !index.contains(name));
    let shown = |name: &str| if name.starts_with("__index_level_") { String::new() } else { name.trim().to_owned() };
    names.into_iter().map(|(column, name)| (column, shown(name))).collect()
}
