//! Parquet files, of which only the columns in use are decoded.

use std::sync::Arc;

use arrow_schema::{DataType, Field, Schema, SchemaRef};
use bytes::Bytes;
use parquet::arrow::ProjectionMask;
use parquet::arrow::arrow_reader::{
    ArrowReaderMetadata, ArrowReaderOptions, ParquetRecordBatchReader, ParquetRecordBatchReaderBuilder,
};
use parquet::file::reader::ChunkReader;

use super::table::{Batch, Batches, Failure};
use crate::input::bytes::Seekable;
use crate::input::limits::Allowance;

/// As many rows as the reader hands over at a time. More would fall out of the cache.
const BATCH_ROWS: usize = 8192;

enum File {
    Stored(std::fs::File),
    InMemory(Bytes),
}

pub(super) struct Parquet {
    file: File,
    metadata: ArrowReaderMetadata,
    columns: Vec<usize>,
    /// Made when the first batch of these columns is asked for.
    reader: Option<ParquetRecordBatchReader>,
    rows_read: usize,
}

pub(super) fn open(file: Seekable, allowance: &Allowance) -> Result<Parquet, Failure> {
    let file = match file {
        Seekable::File(file) => File::Stored(file),
        Seekable::Memory(bytes) => File::InMemory(bytes.into_inner().into()),
    };
    let stated = match &file {
        File::Stored(file) => ArrowReaderMetadata::load(file, ArrowReaderOptions::new()),
        File::InMemory(bytes) => ArrowReaderMetadata::load(bytes, ArrowReaderOptions::new()),
    }?;
    let chunks = stated.metadata().row_groups().iter().flat_map(|group| group.columns());
    if chunks.clone().any(|chunk| {
        [chunk.compressed_size(), chunk.data_page_offset(), chunk.dictionary_page_offset().unwrap_or(0)]
            .iter()
            .any(|&n| n < 0)
    }) {
        return Err("a column has a negative place or size".into());
    }
    let size = chunks.map(|chunk| chunk.uncompressed_size().unsigned_abs()).fold(0, u64::saturating_add);
    allowance.check(size).map_err(Failure::PastLimit)?;

    let fields: Vec<Field> = stated.schema().fields().iter().map(|field| as_view(field)).collect();
    let schema = Schema::new_with_metadata(fields, stated.schema().metadata().clone());
    let options = ArrowReaderOptions::new().with_schema(Arc::new(schema));
    let metadata = ArrowReaderMetadata::try_new(stated.metadata().clone(), options)?;
    Ok(Parquet { file, columns: Vec::new(), metadata, reader: None, rows_read: 0 })
}

/// Views point into the pages, so a text that many rows share is not copied for each.
fn as_view(field: &Field) -> Field {
    let values = match field.data_type() {
        DataType::Dictionary(_, values) => values,
        other => other,
    };
    field.clone().with_data_type(match values {
        DataType::Utf8 | DataType::LargeUtf8 => DataType::Utf8View,
        DataType::Binary | DataType::LargeBinary => DataType::BinaryView,
        other => other.clone(),
    })
}

impl Parquet {
    fn reader(&self, file: impl ChunkReader + 'static) -> parquet::errors::Result<ParquetRecordBatchReader> {
        let builder = ParquetRecordBatchReaderBuilder::new_with_metadata(file, self.metadata.clone());
        let columns = ProjectionMask::roots(builder.parquet_schema(), self.columns.iter().copied());
        builder.with_projection(columns).with_batch_size(BATCH_ROWS).with_offset(self.rows_read).build()
    }
}

impl Batches for Parquet {
    fn schema(&self) -> SchemaRef {
        self.metadata.schema().clone()
    }

    fn next(&mut self) -> Result<Option<Batch>, Failure> {
        if self.reader.is_none() {
            self.reader = Some(match &self.file {
                File::Stored(file) => self.reader(file.try_clone()?),
                File::InMemory(bytes) => self.reader(bytes.clone()),
            }?);
        }
        let Some(batch) = self.reader.as_mut().and_then(Iterator::next).transpose()? else { return Ok(None) };
        let mut columns = vec![None; self.metadata.schema().fields().len()];
        self.columns.iter().zip(batch.columns()).for_each(|(&column, array)| columns[column] = Some(array.clone()));
        self.rows_read += batch.num_rows();
        Ok(Some(Batch { rows: batch.num_rows(), columns }))
    }

    fn narrow(&mut self, columns: &[usize]) -> Result<(), Failure> {
        if columns != self.columns {
            (self.columns, self.reader) = (columns.to_vec(), None);
        }
        Ok(())
    }
}
