//! Workbooks: xlsx and ods. One sheet becomes tab-separated text, so that its titles, totals and headers are
//! understood as in the CSV file that it could be saved as, and a bad line's number is that of its row.

mod ods;
mod sheet;
mod xlsx;

use std::io;

use super::bytes::{Archive, Workbook};
use super::error::{quote, quote_all};
use super::limits::{Allowance, refusal};
use super::notices::Notices;
use super::words;
use sheet::Sheet;
pub(super) use sheet::Spelling;

/// What people and tools call the sheets of a graph, and those that hold none.
const EDGE_SHEETS: [&str; 7] = ["edges", "edge", "edgelist", "links", "ties", "connections", "relationships"];
const NODE_SHEETS: [&str; 7] = ["nodes", "node", "nodelist", "vertices", "elements", "attributes", "people"];
const NOTE_SHEETS: [&str; 7] = ["readme", "notes", "about", "info", "instructions", "codebook", "legend"];

/// What is wanted of a workbook.
pub(super) struct Wanted<'a> {
    /// The sheet's name, if the user gave one.
    pub(super) name: Option<&'a str>,
    pub(super) is_node_table: bool,
    pub(super) spelling: Spelling,
}

/// The sheet's name and text.
pub(super) fn read(
    kind: Workbook,
    archive: Archive,
    wanted: &Wanted,
    allowance: &Allowance,
    notices: &mut Notices,
) -> io::Result<(String, Vec<u8>)> {
    let mut sheet = Sheet::new(wanted.spelling, allowance.clone());
    let choose = |names: &[String]| choose(names, wanted, notices);
    let name = match kind {
        Workbook::Xlsx => xlsx::read(archive, wanted.name.is_some(), choose, &mut sheet, allowance),
        Workbook::Ods => ods::read(archive, choose, &mut sheet, allowance),
    }?;
    if sheet.has_rounded_numbers {
        notices.warn("rounded", || {
            "a spreadsheet keeps 15 digits of a number, and some here have more; store long ids as text".to_owned()
        });
    }
    Ok((name, sheet.into_text()?))
}

/// Picks among the sheets that hold anything.
fn choose(names: &[String], wanted: &Wanted, notices: &mut Notices) -> io::Result<usize> {
    let all = quote_all(names);
    if names.is_empty() {
        return Err(refusal("the workbook is empty"));
    }
    if let Some(name) = wanted.name {
        let similar = || names.iter().position(|own| words::same(own, name));
        let found = names.iter().position(|own| own == name).or_else(similar);
        return found
            .ok_or_else(|| refusal(format!("the workbook has no sheet {} with data; it has {all}", quote(name))));
    }
    let called = |list: &[&str], is: bool| -> Vec<usize> {
        (0..names.len()).filter(|&sheet| list.contains(&words::plain(&names[sheet]).as_str()) == is).collect()
    };
    let own = called(if wanted.is_node_table { &NODE_SHEETS } else { &EDGE_SHEETS }, true);
    let chosen = match (&own[..], &called(&NOTE_SHEETS, false)[..]) {
        _ if names.len() == 1 => return Ok(0),
        (&[only], _) | (_, &[only]) => only,
        _ => {
            return Err(refusal(format!(
                "the workbook has the sheets {all}; pick one with FILE:SHEET or --member SHEET"
            )));
        }
    };
    notices.inform("sheets", || {
        let hint = match called(&NODE_SHEETS, true).first() {
            Some(_) if !wanted.is_node_table => "; --nodes with the same file reads its sheet of nodes",
            _ => "; FILE:SHEET picks another",
        };
        format!("of the sheets {all}, {} is read{hint}", quote(&names[chosen]))
    });
    Ok(chosen)
}
