//! Tables whose cells come apart already, as those of Parquet and Arrow do.

use std::ops::Range;

use super::cells::Row;
use super::detect::detect_records;
use super::read::Rows;
use crate::input::context::Context;
use crate::input::error::LineError;
use crate::input::options::{Contents, ReadOptions};

/// Reads rows under the same choice of columns as a delimited table gets.
pub(in crate::input) struct Records {
    rows: Rows,
    text: String,
    spans: Vec<Range<usize>>,
}

impl Records {
    /// Settles the columns by their names and first rows. The error names the way out.
    pub(in crate::input) fn detect(
        header: &[String],
        sample: &[Vec<String>],
        contents: Contents,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Self, String> {
        let plan = detect_records(header, sample, contents, options, context)?;
        Ok(Self { rows: Rows::new(plan, options, context), text: String::new(), spans: Vec::new() })
    }

    pub(in crate::input) fn uses(&self, column: usize) -> bool {
        self.rows.plan.uses(column)
    }

    /// The columns of src, dst, time, weight and label, if a row needs no more than these to be an edge.
    pub(in crate::input) fn plain_columns(&self) -> Option<[Option<usize>; 5]> {
        self.rows.plain_columns()
    }

    pub(in crate::input) fn read(&mut self, cells: &[&str], context: &mut Context) -> Result<(), LineError> {
        self.text.clear();
        self.spans.clear();
        for cell in cells {
            self.spans.push(self.text.len()..self.text.len() + cell.len());
            self.text.push_str(cell);
        }
        self.rows.emit(Row::new(&self.text, &self.spans), "", context)
    }

    pub(in crate::input) fn describe(&self) -> String {
        self.rows.plan.describe_columns()
    }
}
