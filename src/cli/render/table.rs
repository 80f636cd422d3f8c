//! Rows and columns, aligned for a terminal or written as CSV.

use std::io::{self, Write};

use console::{Alignment, measure_text_width, pad_str};

use super::printable;
use crate::text::spreadsheet_row;

#[derive(Debug)]
pub(in crate::cli) struct Table {
    /// The header is the first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(in crate::cli) fn new(header: &[&str]) -> Self {
        Self { rows: vec![header.iter().map(|&name| name.to_owned()).collect()] }
    }

    /// Adds a row with as many cells as the header.
    pub(in crate::cli) fn row(&mut self, cells: impl IntoIterator<Item = String>) {
        self.rows.push(cells.into_iter().collect());
    }

    /// The header and the rows, with their text as it is.
    #[cfg(feature = "arrow")]
    pub(in crate::cli) fn into_rows(self) -> Vec<Vec<String>> {
        self.rows
    }

    /// Printable lines, with columns of figures aligned to the right.
    pub(super) fn aligned(&self) -> Vec<String> {
        let is_figure = |cell: &str| cell.chars().all(|c| c.is_ascii_digit() || ".,%+-".contains(c));
        let mut lines = vec![String::new(); self.rows.len()];
        for column in 0..self.rows[0].len() {
            let cells: Vec<_> =
                self.rows.iter().map(|row| printable(row.get(column).map_or("", String::as_str))).collect();
            let width = cells.iter().map(|cell| measure_text_width(cell)).max().unwrap_or(0);
            let side = if cells[1..].iter().all(|cell| is_figure(cell)) { Alignment::Right } else { Alignment::Left };
            for (line, cell) in lines.iter_mut().zip(&cells) {
                line.push_str(&pad_str(cell, width, side, None));
                line.push_str("  ");
            }
        }
        lines
    }

    pub(in crate::cli) fn write_csv(&self, out: &mut impl Write) -> io::Result<()> {
        // Through a buffer, as the csv crate would hide a closed pipe inside its own error.
        let mut writer = csv::Writer::from_writer(Vec::new());
        for row in &self.rows {
            writer.write_record(spreadsheet_row(row.iter().map(|cell| printable(cell))))?;
        }
        out.write_all(&writer.into_inner().map_err(|error| error.into_error())?)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formulas_stay_text_and_numbers_stay_numbers() {
        let mut table = Table::new(&["node", "value"]);
        table.row(["=1+1".to_owned(), "-2.5".to_owned()]);
        table.row([" @x, y".to_owned(), "\t=A1".to_owned()]);
        table.row(["a;=1;b; \"@c".to_owned(), "1;-2".to_owned()]);
        table.row(["-1".to_owned(), "1+f(x)".to_owned()]);
        table.row(["-1".to_owned(), "b".to_owned()]);
        let mut csv = Vec::new();
        table.write_csv(&mut csv).unwrap();
        assert_eq!(
            String::from_utf8(csv).unwrap(),
            concat!("node,value\n'=1+1,-2.5\n\"' @x, y\",\\t=A1\n", "\"a;'=1;b;' \"\"@c\",1;'-2\n'-1,1+f(x)\n-1,b\n")
        );
    }
}
