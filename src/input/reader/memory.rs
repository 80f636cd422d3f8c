//! Reading what a program hands over, whose form needs no guessing.

use std::io::{self, Read};

use arrow_array::RecordBatchReader;
use encoding_rs::UTF_8;

use super::shape::Shape;
use super::{Input, Report};
use crate::input::Sink;
use crate::input::bytes::{Arrival, Source, Unpacked};
use crate::input::error::ReadError;
use crate::input::limits::Allowance;
use crate::input::typed::Table;

impl Input<'_> {
    /// Reads JSON Lines in UTF-8, whatever the options say of files. Each line is handed over as it arrives.
    pub(in crate::input) fn read_json_lines(
        self,
        bytes: impl Read,
        sink: &mut Sink,
    ) -> Result<Option<Report>, ReadError> {
        self.read_shape(Shape::Lines, never_packed(bytes), sink)
    }

    pub(in crate::input) fn read_batches(
        self,
        batches: Box<dyn RecordBatchReader>,
        sink: &mut Sink,
    ) -> Result<Option<Report>, ReadError> {
        let table = Table::in_memory(batches);
        let table = table.map_err(|cause| ReadError::Format { file: self.name.to_owned(), cause })?;
        self.read_shape(Shape::Table(table), never_packed(io::empty()), sink)
    }
}

fn never_packed<'a>(bytes: impl Read + 'a) -> Unpacked<'a> {
    let allowance = Allowance::default();
    allowance.set_size(u64::MAX);
    Unpacked { source: Source::new(bytes, Arrival::Stored), encoding: Some(UTF_8), layers: Vec::new(), allowance }
}
