//! Tables whose cells come apart already, as those of Parquet and Arrow do.

use crate::input::bytes::{Line, LineState};
use crate::input::context::{Context, LineError};
use crate::input::options::{Delimiter, ReadOptions};
use crate::input::parser::{Contents, Detection, Parser};

/// Reads rows under the same choice of columns as a delimited table gets.
pub(in crate::input) struct Records(Parser);

fn joined(cells: &[impl AsRef<str>]) -> String {
    cells.iter().map(|cell| format!("\"{}\"", cell.as_ref().replace('"', "\"\""))).collect::<Vec<_>>().join(",")
}

impl Records {
    pub(in crate::input) fn detect(
        header: &[String],
        sample: &[Vec<String>],
        contents: Contents,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Result<Self, String> {
        let texts: Vec<String> = std::iter::once(joined(header)).chain(sample.iter().map(|row| joined(row))).collect();
        let lines: Vec<Line> =
            texts.iter().zip(1..).map(|(text, number)| Line { number, text, state: LineState::Whole }).collect();
        let options = ReadOptions { header: Some(true), delimiter: Some(Delimiter::COMMA), ..options.clone() };
        match Parser::detect(&lines, false, contents, &options, context) {
            Detection::Read(parser, _) => Ok(Self(parser)),
            Detection::Undetected(super::Undetected::Unclear(_, cause)) | Detection::Foreign(cause) => Err(cause),
            Detection::Undetected(_) => Err("the table has no rows".to_owned()),
        }
    }

    pub(in crate::input) fn uses(&self, _column: usize) -> bool {
        true
    }

    pub(in crate::input) fn plain_columns(&self) -> Option<[Option<usize>; 5]> {
        None
    }

    pub(in crate::input) fn read(&mut self, cells: &[&str], context: &mut Context) -> Result<(), LineError> {
        self.0.parse(&joined(cells), context)
    }

    pub(in crate::input) fn describe(&self) -> String {
        String::new()
    }
}
