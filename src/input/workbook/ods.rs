//! OpenDocument spreadsheets.
//!
//! A few bytes can repeat a cell a billion times. calamine would write all sheets out before they could be measured,
//! so they are read here.

use std::io;

use super::sheet::Sheet;
use crate::event::Text;
use crate::input::bytes::Archive;
use crate::input::error::Flaw;
use crate::input::limits::{Allowance, refusal};
use crate::input::xml::{Piece, Tag, Xml};

/// Fills `sheet` from the one that `choose` picks, and returns its name.
pub(super) fn read(
    archive: Archive,
    choose: impl FnOnce(&[String]) -> io::Result<usize>,
    sheet: &mut Sheet,
    allowance: &Allowance,
) -> io::Result<String> {
    let content = String::from_utf8(archive.into_whole("content.xml", allowance)?);
    let content = content.map_err(|_| refusal("the workbook is damaged: its text is not UTF-8"))?;
    let mut tables = tables(&content).map_err(damaged)?;
    let names: Vec<String> = tables.iter().map(|table| table.name.to_string()).collect();
    let table = tables.swap_remove(choose(&names)?);
    for Cell { rows, columns, value } in table.cells {
        let text = match value {
            Value::Number(number) => sheet.number(number),
            Value::Text(text) => text,
        };
        for row in rows {
            columns.clone().try_for_each(|column| sheet.set(row, column, &text))?;
        }
    }
    Ok(table.name.into())
}

struct Table {
    name: Text,
    cells: Vec<Cell>,
}

/// A value that is not blank, with all the places that repeat it.
struct Cell {
    rows: std::ops::Range<u64>,
    columns: std::ops::Range<u64>,
    value: Value,
}

enum Value {
    Number(f64),
    Text(Text),
}

/// Those that hold anything.
fn tables(content: &str) -> Result<Vec<Table>, Flaw> {
    let (mut xml, mut tables) = (Xml::new(content), Vec::new());
    let (mut rows, mut columns) = (0..0, 0..0);
    let following = |last: &std::ops::Range<u64>, tag: &Tag, repeats| {
        let [count] = tag.attributes([repeats])?;
        Ok(last.end..last.end.saturating_add(count.and_then(|count| count.parse().ok()).unwrap_or(1).max(1)))
    };
    while let Some(tag) = xml.next_tag()? {
        match tag.name() {
            "table" => {
                let [name] = tag.attributes(["name"])?;
                tables.push(Table { name: name.unwrap_or_default(), cells: Vec::new() });
                rows = 0..0;
            }
            "table-row" => (rows, columns) = (following(&rows, &tag, "number-rows-repeated")?, 0..0),
            "table-cell" | "covered-table-cell" => {
                columns = following(&columns, &tag, "number-columns-repeated")?;
                if let (Some(value), Some(table)) = (value(&tag, &mut xml)?, tables.last_mut()) {
                    table.cells.push(Cell { rows: rows.clone(), columns: columns.clone(), value });
                }
            }
            _ => {}
        }
    }
    tables.retain(|table| !table.cells.is_empty());
    Ok(tables)
}

fn value(cell: &Tag, xml: &mut Xml) -> Result<Option<Value>, Flaw> {
    let [number, date, time, truth] = cell.attributes(["value", "date-value", "time-value", "boolean-value"])?;
    let shown = shown_text(cell, xml)?;
    // A formula that failed shows its error, beside a value of 0.
    if let Some(number) = number.and_then(|number| number.parse().ok()).filter(|_| !shown.starts_with('#')) {
        return Ok(Some(Value::Number(number)));
    }
    let date = date.map(|date| date.trim_end_matches("T00:00:00").into());
    let text = date.or(time.as_deref().and_then(clock)).or(truth).unwrap_or(shown);
    Ok((!text.trim().is_empty()).then_some(Value::Text(text)))
}

/// The cell's paragraphs, without the comments on it.
fn shown_text(cell: &Tag, xml: &mut Xml) -> Result<Text, Flaw> {
    let mut text = Text::default();
    while let Some(piece) = xml.within(cell)? {
        let Piece::Open(child) = piece else { continue };
        let is_paragraph = child.name() == "p";
        text.push_str(if is_paragraph && !text.is_empty() { "\n" } else { "" });
        while let Some(piece) = xml.within(&child)? {
            match piece {
                Piece::Text(part) if is_paragraph => text.push_str(&part),
                Piece::Open(tag) if is_paragraph => match tag.name() {
                    "s" => {
                        let [count] = tag.attributes(["c"])?;
                        text.extend((0..count.and_then(|count| count.parse().ok()).unwrap_or(1u8)).map(|_| ' '));
                    }
                    "tab" => text.push('\t'),
                    "line-break" => text.push('\n'),
                    _ => {}
                },
                _ => {}
            }
        }
    }
    Ok(text)
}

/// `08:30:00` for `PT08H30M00S`.
fn clock(duration: &str) -> Option<Text> {
    let (hours, rest) = duration.strip_prefix("PT")?.split_once('H')?;
    let (minutes, seconds) = rest.strip_suffix('S')?.split_once('M')?;
    Some(compact_str::format_compact!("{hours:0>2}:{minutes:0>2}:{seconds:0>2}"))
}

fn damaged(flaw: Flaw) -> io::Error {
    refusal(format!("the workbook cannot be read: {}", flaw.cause))
}
