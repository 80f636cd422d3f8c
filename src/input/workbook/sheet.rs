//! The filled cells of a sheet, and their text as a table.

use std::io;

use crate::event::Text;
use crate::input::limits::{ATTRIBUTES, Allowance, WHOLE_BYTES, refusal};

/// A spreadsheet's height. LibreOffice can be set to 16 times as many rows.
const ROWS: u64 = 16 << 20;
/// Spreadsheets keep 15 digits.
const ROUNDED_FROM: f64 = 1e15;

/// How typed numbers are written, so that they read back right among numbers that were typed in as text.
#[derive(Clone, Copy)]
pub(in crate::input) enum Spelling {
    Point,
    /// As `1.2340`, since `1.234` could have a thousands mark.
    UnmistakablePoint,
    Comma,
}

pub(super) struct Sheet {
    /// Row, column and text.
    cells: Vec<(u32, u32, Text)>,
    spelling: Spelling,
    allowance: Allowance,
    size: u64,
    pub(super) has_rounded_numbers: bool,
}

impl Sheet {
    pub(super) fn new(spelling: Spelling, allowance: Allowance) -> Self {
        Self { cells: Vec::new(), spelling, allowance, size: 0, has_rounded_numbers: false }
    }

    pub(super) fn number(&mut self, number: f64) -> Text {
        self.has_rounded_numbers |= number.abs() >= ROUNDED_FROM;
        let text = Text::from(number.to_string());
        match (self.spelling, text.split_once('.')) {
            (Spelling::Comma, Some(_)) => text.replace('.', ",").into(),
            (Spelling::UnmistakablePoint, Some((_, decimals))) if decimals.len() == 3 => text + "0",
            _ => text,
        }
    }

    /// Rows and columns count from 0.
    pub(super) fn set(&mut self, row: u64, column: u64, text: &str) -> io::Result<()> {
        let text = text.trim();
        if text.is_empty() {
            return Ok(());
        }
        if row >= ROWS || column >= ATTRIBUTES as u64 {
            return Err(refusal(format!("the sheet is past the limit of {ROWS} rows or {ATTRIBUTES} columns")));
        }
        self.spend((text.len() + size_of::<(u32, u32, Text)>()) as u64)?;
        self.cells.push((row as u32, column as u32, text.into()));
        Ok(())
    }

    fn spend(&mut self, bytes: u64) -> io::Result<()> {
        self.size += bytes;
        if self.size > WHOLE_BYTES {
            return Err(refusal(format!("the sheet is past the limit of {} GiB", WHOLE_BYTES >> 30)));
        }
        self.allowance.check(self.size).map_err(refusal)
    }

    /// Empty columns on the left are dropped, and all filled rows get the same number of cells.
    pub(super) fn into_text(mut self) -> io::Result<Vec<u8>> {
        let mut cells = std::mem::take(&mut self.cells);
        cells.sort_by_key(|cell| (cell.0, cell.1));
        let columns = || cells.iter().map(|cell| cell.1 as usize);
        let (left, right) = (columns().min().unwrap_or(0), columns().max().unwrap_or(0));
        let (mut text, mut next_row) = (Vec::new(), 0);
        for row in cells.chunk_by(|one, other| one.0 == other.0) {
            self.spend((right - left) as u64)?;
            text.resize(text.len() + (row[0].0 - next_row) as usize, b'\n');
            let mut at = left;
            for (_, column, cell) in row {
                text.resize(text.len() + *column as usize - at, b'\t');
                at = *column as usize;
                if cell.contains(['\t', '\n', '\r', '"']) {
                    text.extend(format!("\"{}\"", cell.replace('"', "\"\"")).bytes());
                } else {
                    text.extend_from_slice(cell.as_bytes());
                }
            }
            text.resize(text.len() + right - at, b'\t');
            text.push(b'\n');
            next_row = row[0].0 + 1;
        }
        Ok(text)
    }
}
