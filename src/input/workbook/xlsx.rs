//! Excel workbooks.

use std::io::{self, BufReader};

use calamine::{DataRef, ExcelDateTime, Reader, SheetType, SheetVisible, Xlsx, XlsxError};
use compact_str::{ToCompactString, format_compact};

use super::sheet::Sheet;
use crate::event::Text;
use crate::input::bytes::Archive;
use crate::input::limits::{Allowance, refusal};

/// Fills `sheet` from the one that `choose` picks, and returns its name. A hidden sheet is read only by name.
pub(super) fn read(
    archive: Archive,
    with_hidden: bool,
    choose: impl FnOnce(&[String]) -> io::Result<usize>,
    sheet: &mut Sheet,
    allowance: &Allowance,
) -> io::Result<String> {
    let mut book = Xlsx::new(BufReader::new(archive.into_measured(allowance)?)).map_err(damaged)?;
    let mut names = Vec::new();
    for facts in book.sheets_metadata().to_vec() {
        if facts.typ != SheetType::WorkSheet || facts.visible != SheetVisible::Visible && !with_hidden {
            continue;
        }
        let mut cells = book.worksheet_cells_reader(&facts.name).map_err(damaged)?;
        while let Some(cell) = cells.next_cell().map_err(damaged)? {
            if *cell.get_value() != DataRef::Empty {
                names.push(facts.name);
                break;
            }
        }
    }
    let name = names.swap_remove(choose(&names)?);
    let mut cells = book.worksheet_cells_reader(&name).map_err(damaged)?;
    while let Some(cell) = cells.next_cell().map_err(damaged)? {
        let text: &str = match cell.get_value() {
            DataRef::Empty => continue,
            DataRef::SharedString(text) => text,
            DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => text,
            DataRef::Int(number) => &number.to_compact_string(),
            DataRef::Float(number) => &sheet.number(*number),
            DataRef::Bool(truth) => &truth.to_compact_string(),
            DataRef::DateTime(time) if time.is_duration() => &sheet.number((time.as_f64() * 864e5).round() / 1e3),
            DataRef::DateTime(time) => &iso(time),
            DataRef::Error(error) => &error.to_compact_string(),
        };
        let (row, column) = cell.get_position();
        sheet.set(row.into(), column.into(), text)?;
    }
    Ok(name)
}

/// A date, a time of day, or both.
fn iso(time: &ExcelDateTime) -> Text {
    const DAYS_UNTIL_10000: f64 = 2_958_466.0;
    if !(0.0..DAYS_UNTIL_10000).contains(&time.as_f64()) {
        return "#NUM!".into();
    }
    let (year, month, day, hour, minute, second, millis) = time.to_ymd_hms_milli();
    let fraction = if millis > 0 { format_compact!(".{millis:03}") } else { Text::default() };
    let clock = format_compact!("{hour:02}:{minute:02}:{second:02}{fraction}");
    match () {
        () if time.as_f64() < 1.0 => clock,
        () if clock == "00:00:00" => format_compact!("{year:04}-{month:02}-{day:02}"),
        () => format_compact!("{year:04}-{month:02}-{day:02}T{clock}"),
    }
}

fn damaged(error: XlsxError) -> io::Error {
    refusal(format!("the workbook is damaged: {}", error.to_string().replace(crate::text::is_unsafe, " ")))
}
