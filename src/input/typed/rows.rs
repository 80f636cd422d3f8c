//! From the rows of a typed table to events.

use std::collections::VecDeque;

use arrow_array::cast::AsArray;
use arrow_array::types::Float64Type;
use arrow_array::{Array, Float64Array};
use arrow_schema::DataType;

use super::cells::{self, Micros, Writer};
use super::table::{Batch, Table, headers};
use crate::event::EdgeEvent;
use crate::input::context::Context;
use crate::input::error::LineError;
use crate::input::error::quote_all;
use crate::input::limits::VALUE_BYTES;
use crate::input::options::Contents;
use crate::input::options::{DecimalMark, ReadOptions};
use crate::input::table::Records;
use crate::time::Time;

/// The columns are chosen from as many rows as a delimited table's are, or from fewer if they are this large.
const SAMPLE_ROWS: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;

pub(in crate::input) struct Rows<'a> {
    table: Table<'a>,
    /// `None` if the table has no rows.
    records: Option<Records>,
    /// The table's columns in the order of the header, with `None` for those that are not in use.
    columns: Vec<Option<usize>>,
    /// The batches that the sample came from.
    held: VecDeque<Batch>,
}

/// The cells of a batch, by the columns of the header.
pub(in crate::input) struct Cells<'a> {
    writers: Vec<Option<Writer<'a>>>,
    /// The text of the row last written.
    texts: Vec<String>,
    plain: Option<Plain<'a>>,
}

/// The columns of a table whose rows are edges and need no further thought. Typed values skip their text.
struct Plain<'a> {
    /// src, dst, label, weight and time, where they are read as text.
    as_text: [Option<usize>; 5],
    weights: Option<&'a Float64Array>,
    times: Option<(&'a dyn Array, Micros<'a>)>,
}

impl<'a> Rows<'a> {
    pub(in crate::input) fn new(
        mut table: Table<'a>,
        contents: Contents,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Self, String> {
        let schema = table.batches.schema();
        let (columns, header): (Vec<usize>, Vec<String>) = headers(&schema).into_iter().unzip();
        let is_flat = |column: &usize| cells::is_flat(schema.field(*column).data_type());
        let nested: Vec<_> =
            columns.iter().filter(|column| !is_flat(column)).map(|&at| schema.field(at).name()).collect();
        if !nested.is_empty() {
            context.notices.warn("nested", || format!("lists and structs are not read: {}", quote_all(&nested)));
        }
        let columns = columns.into_iter().map(|column| Some(column).filter(is_flat)).collect();
        table.narrow(&Vec::from_iter((0..header.len()).filter(is_flat)))?;
        let mut rows = Self { table, records: None, columns, held: VecDeque::new() };
        let sample = rows.sample()?;
        if sample.is_empty() {
            return Ok(rows);
        }
        // Typed numbers are written with a point, whatever the options say of other files.
        let options = ReadOptions { decimal_mark: None, ..options.clone() };
        context.numbers.mark = Some(DecimalMark::Point);
        let records = Records::detect(&header, &sample, contents, &options, context)?;
        context.numbers.mark = Some(DecimalMark::Point).filter(|_| contents == Contents::Events);
        rows.columns.iter_mut().enumerate().for_each(|(at, column)| *column = column.filter(|_| records.uses(at)));
        let mut used: Vec<usize> = rows.columns.iter().flatten().copied().collect();
        used.sort_unstable();
        rows.table.narrow(&used)?;
        Ok(Self { records: Some(records), ..rows })
    }

    fn sample(&mut self) -> Result<Vec<Vec<String>>, String> {
        let (mut sample, mut bytes) = (Vec::new(), 0);
        while sample.is_empty() || sample.len() < SAMPLE_ROWS && bytes < SAMPLE_BYTES && !self.table.batches.is_live() {
            let Some(batch) = self.table.next()? else { break };
            let mut cells = self.cells(&batch);
            for row in 0..batch.rows.min(SAMPLE_ROWS - sample.len()) {
                bytes += cells.write(row, 0..self.columns.len());
                sample.push(cells.texts.clone());
                if bytes >= SAMPLE_BYTES {
                    break;
                }
            }
            drop(cells);
            self.held.extend((batch.rows > 0).then_some(batch));
        }
        Ok(sample)
    }

    pub(in crate::input) fn next_batch(&mut self) -> Result<Option<Batch>, String> {
        match self.held.pop_front() {
            None if self.records.is_some() => self.table.next(),
            held => Ok(held),
        }
    }

    pub(in crate::input) fn cells<'b>(&self, batch: &'b Batch) -> Cells<'b> {
        let array = |at: usize| batch.columns[self.columns[at]?].as_deref();
        let plain = self.records.as_ref().and_then(Records::plain_columns).map(|[src, dst, time, weight, label]| {
            let weights = weight.and_then(array).and_then(|array| array.as_primitive_opt::<Float64Type>());
            let is_moment = |array: &&dyn Array| {
                matches!(array.data_type(), DataType::Timestamp(..) | DataType::Date32 | DataType::Date64)
            };
            let times = time.and_then(array).filter(is_moment).and_then(|array| Some((array, cells::micros(array)?)));
            let (weight, time) = (weight.filter(|_| weights.is_none()), time.filter(|_| times.is_none()));
            Plain { as_text: [src, dst, label, weight, time], weights, times }
        });
        let writers = (0..self.columns.len()).map(|at| array(at).map(cells::writer)).collect();
        Cells { writers, texts: vec![String::new(); self.columns.len()], plain }
    }

    /// Emits the events of a row, and adds its size to `spent`.
    #[inline]
    pub(in crate::input) fn emit(
        &mut self,
        cells: &mut Cells,
        row: usize,
        context: &mut Context,
        spent: &mut u64,
    ) -> Result<(), LineError> {
        if let Some(as_text) = cells.plain.as_ref().map(|plain| plain.as_text) {
            let size = cells.write(row, as_text.into_iter().flatten());
            *spent += size as u64;
            let texts = as_text.map(|at| at.map_or("", |at| &cells.texts[at]));
            if size <= VALUE_BYTES && cells.plain.as_ref().is_some_and(|plain| plain.emit(texts, row, context)) {
                return Ok(());
            }
        }
        let size = cells.write(row, 0..self.columns.len());
        *spent += size as u64;
        if size > VALUE_BYTES {
            return Err(LineError::Bad(format!("the row is longer than the limit of {} MiB", VALUE_BYTES >> 20)));
        }
        let texts: Vec<&str> = cells.texts.iter().map(String::as_str).collect();
        self.records.as_mut().map_or(Ok(()), |records| records.read(&texts, context))
    }

    pub(in crate::input) fn describe(&self) -> String {
        let columns = self.records.as_ref().map(Records::describe).filter(|columns| !columns.is_empty());
        format!("{}{}", self.table.format, columns.map(|columns| format!(", {columns}")).unwrap_or_default())
    }
}

impl Plain<'_> {
    /// Says whether the row was an ordinary edge. Any other is left to the general way, which has the messages.
    #[inline]
    fn emit(&self, texts: [&str; 5], row: usize, context: &mut Context) -> bool {
        let [src, dst, label, weight, time] = texts;
        if src.is_empty() || dst.is_empty() {
            return false;
        }
        if self.weights.is_none() && self.times.is_none() {
            return context.emit_edge(texts).is_ok();
        }
        let mut edge =
            EdgeEvent { src: src.into(), dst: dst.into(), label: label.into(), weight: None, time: None, dated: false };
        if context.fill(&mut edge, weight, time).is_err() {
            return false;
        }
        if let Some(weights) = self.weights.filter(|weights| weights.is_valid(row)) {
            edge.weight = Some(weights.value(row)).filter(|weight| !weight.is_nan());
        }
        if let Some((_, micros)) = self.times.as_ref().filter(|(times, _)| times.is_valid(row)) {
            let Some(time) = micros(row).and_then(Time::from_micros) else { return false };
            (edge.time, edge.dated) = (Some(time), true);
        }
        context.emit(edge).is_ok()
    }
}

impl Cells<'_> {
    /// Writes these cells of the row, and returns their size as a line. It stops at the limit for one.
    #[inline]
    fn write(&mut self, row: usize, columns: impl Iterator<Item = usize>) -> usize {
        let mut size = 1;
        for at in columns {
            let text = &mut self.texts[at];
            text.clear();
            if let Some(write) = self.writers[at].as_ref().filter(|_| size <= VALUE_BYTES) {
                write(row, text);
            }
            size += text.len() + 1;
        }
        size
    }

    /// The row as a bad line shows it.
    pub(in crate::input) fn excerpt(&mut self, row: usize) -> String {
        const SHOWN: usize = 1024;
        self.write(row, 0..self.texts.len());
        self.texts.join(",").chars().take(SHOWN).collect()
    }
}
