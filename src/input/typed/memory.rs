//! A table that is in memory already, such as a data frame.

use arrow_array::RecordBatchReader;
use arrow_schema::SchemaRef;

use super::table::{Batch, Batches, Failure, Table};

struct InMemory<'a>(Box<dyn RecordBatchReader + 'a>);

impl Batches for InMemory<'_> {
    fn schema(&self) -> SchemaRef {
        self.0.schema()
    }

    fn next(&mut self) -> Result<Option<Batch>, Failure> {
        let Some(batch) = self.0.next().transpose()? else { return Ok(None) };
        Ok(Some(Batch { rows: batch.num_rows(), columns: batch.columns().iter().cloned().map(Some).collect() }))
    }
}

impl<'a> Table<'a> {
    pub(in crate::input) fn in_memory(batches: Box<dyn RecordBatchReader + 'a>) -> Result<Self, String> {
        Self::open("table", || Ok(InMemory(batches)))
    }
}
