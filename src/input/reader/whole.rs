//! Reading the formats that have no lines to parse in turn: graph documents and typed tables.

use super::{Reader, Stop};
use crate::input::document::{self, Decoded, LineCounter, Reading, Syntax};
use crate::input::error::LineError;
use crate::input::error::{Flaw, ReadError};
use crate::input::limits::Allowance;
use crate::input::options::Contents;
use crate::input::options::DecimalMark;
#[cfg(feature = "arrow")]
use crate::input::typed::{Rows, Table};

impl Reader<'_, '_, '_> {
    /// Returns how the document was read.
    pub(super) fn read_document(
        &mut self,
        syntax: Syntax,
        decoded: Decoded,
        allowance: &Allowance,
    ) -> Result<String, Stop> {
        let Decoded { text, guessed, flaw } = decoded;
        let mut lines = LineCounter::new(&text);
        if let Some(name) = guessed {
            self.warn_of_guess(name);
        }
        let network = flaw.map_or_else(|| document::parse(syntax, &text), Err).map_err(|Flaw { at, cause }| {
            Stop::Failed(ReadError::Line(self.bad_line(lines.line(at), cause, lines.excerpt(at))))
        })?;
        let (is_node_table, options) = (self.input.contents == Contents::Nodes, self.input.options);
        let reading = Reading::new(network, is_node_table, options, &mut self.context);
        let reading = reading.map_err(|cause| self.refuse(cause))?;
        self.context.numbers.mark = Some(DecimalMark::Point);
        for Flaw { at, cause } in reading.flaws() {
            self.reject(lines.line(*at), cause.clone(), lines.excerpt(*at))?;
        }
        let (mut spent, mut has_looked_ahead) = (0, false);
        for (at, element) in reading.elements() {
            self.context.line = lines.line(at);
            let mut emitted = reading.emit(element, &mut self.context, &mut spent);
            if matches!(emitted, Err(LineError::Unsettled(_))) && !std::mem::replace(&mut has_looked_ahead, true) {
                reading.settle_dates(&mut self.context);
                emitted = reading.emit(element, &mut self.context, &mut spent);
            }
            allowance.check(spent).map_err(|cause| self.refuse(cause))?;
            self.conclude_row(emitted, || lines.excerpt(at))?;
        }
        self.flush()?;
        self.context.times.review(&mut self.context.notices);
        Ok(reading.describe())
    }

    /// Returns how the table was read. Its rows count from 1, in the place of lines.
    #[cfg(feature = "arrow")]
    pub(super) fn read_table(&mut self, table: Table, allowance: &Allowance) -> Result<String, Stop> {
        let rows = Rows::new(table, self.input.contents, self.input.options, &mut self.context);
        let mut rows = rows.map_err(|cause| self.refuse(cause))?;
        let mut spent = 0;
        self.context.line = 0;
        while let Some(batch) = rows.next_batch().map_err(|cause| self.refuse(cause))? {
            let mut cells = rows.cells(&batch);
            for row in 0..batch.rows {
                self.context.line += 1;
                let emitted = rows.emit(&mut cells, row, &mut self.context, &mut spent);
                allowance.check(spent).map_err(|cause| self.refuse(cause))?;
                self.conclude_row(emitted, || cells.excerpt(row))?;
            }
            self.flush()?;
        }
        self.context.times.review(&mut self.context.notices);
        Ok(rows.describe())
    }

    /// Reports a row, node or edge that gave no event, and hands the events over when there are enough.
    #[inline]
    fn conclude_row(&mut self, emitted: Result<(), LineError>, text: impl FnOnce() -> String) -> Result<(), Stop> {
        match emitted {
            Err(LineError::Bad(cause) | LineError::Unsettled(cause)) => {
                let line = self.context.line;
                self.flush()?;
                self.reject(line, cause, text())
            }
            _ if self.context.is_full() => self.flush(),
            _ => Ok(()),
        }
    }

    fn refuse(&self, cause: String) -> Stop {
        Stop::Failed(ReadError::Format { file: self.input.name.to_owned(), cause })
    }
}
