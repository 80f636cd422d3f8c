//! xlsx and ods.

use super::archives::zipped;
use super::{Contents, check, check_as, refuses};

/// Rows are lines and cells are parted by commas. A number after `@` has a date's style.
fn xlsx(sheets: &[(&str, &str)]) -> Vec<u8> {
    let cell = |(text, column): (&str, u8), row: usize| {
        let place = format!("r='{}{row}'", char::from(column));
        match text.strip_prefix('@') {
            _ if text.is_empty() => String::new(),
            Some(days) => format!("<c {place} s='1'><v>{days}</v></c>"),
            None if text.parse::<f64>().is_ok() => format!("<c {place}><v>{text}</v></c>"),
            None => format!("<c {place} t='inlineStr'><is><t>{}</t></is></c>", text.replace(';', ",")),
        }
    };
    let row = |(line, row): (&str, usize)| {
        format!("<row r='{row}'>{}</row>", line.split(',').zip(b'A'..).map(|text| cell(text, row)).collect::<String>())
    };
    const RELATION: &str = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut files, mut list, mut relations) = (Vec::new(), String::new(), String::new());
    for ((name, text), id) in sheets.iter().zip(1..) {
        list += &format!("<sheet name='{name}' sheetId='{id}' r:id='r{id}'/>");
        relations += &format!("<Relationship Id='r{id}' Type='{RELATION}/worksheet' Target='worksheets/s{id}.xml'/>");
        let rows: String = text.lines().zip(1..).map(row).collect();
        files.push((
            format!("xl/worksheets/s{id}.xml"),
            format!("<worksheet><sheetData>{rows}</sheetData></worksheet>"),
        ));
    }
    let root = format!("<Relationship Id='r' Type='{RELATION}/officeDocument' Target='xl/workbook.xml'/>");
    let styles = "<styleSheet><cellXfs><xf numFmtId='0'/><xf numFmtId='22'/></cellXfs></styleSheet>";
    files.extend([
        ("_rels/.rels".into(), format!("<Relationships>{root}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook xmlns:r='{RELATION}'><sheets>{list}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{relations}</Relationships>")),
        ("xl/styles.xml".into(), styles.to_owned()),
    ]);
    zipped(&files.iter().map(|(name, text)| (name.as_str(), text.as_bytes())).collect::<Vec<_>>())
}

fn ods(rows: &str) -> Vec<u8> {
    let content = format!("<document><t:table t:name='Empty'/><t:table t:name='Calls'>{rows}</t:table></document>");
    zipped(&[("META-INF/manifest.xml", b""), ("content.xml", content.as_bytes())])
}

#[test]
fn a_sheet_reads_as_its_csv_would_with_typed_values() {
    let sheet = |text| xlsx(&[("Sheet1", text), ("Sheet2", "")]);
    check(&[
        (sheet(",Calls\n\n,from,to,date\n,7,Lee; A.,@45369.5\n,7,,@45369\n"), "7>Lee, A.@1710763200, bad 5"),
        (sheet("from,to,date,time\na,b,@45369,@0.25\n"), "a>b@1710741600"),
        (sheet("from,to,weight\na,b,0;5\na,c,1.234\n"), "a>b*0.5, a>c*1.234"),
        (sheet(",a,b\na,0,1\nb,1,0\n"), "a, b, a>b"),
    ]);
    check_as(Contents::Events, r#"{"decimal_mark":"comma"}"#, &[(sheet("from,to,weight\na,b,1.234\n"), "a>b*1.234")]);
}

#[test]
fn a_sheet_is_chosen_by_its_name_or_not_at_all() {
    let graph = xlsx(&[("Nodes", "id,height\na,1.125"), ("Edges", "from,to\na,b")]);
    check(&[(&graph, "a>b"), (&xlsx(&[("Read me", "hello"), ("March", "from,to\na,b")]), "a>b")]);
    check_as(Contents::Nodes, "{}", &[(graph, "a height=1.125")]);
    let months = xlsx(&[("March", "from,to\na,b"), ("April", "from,to\nb,c")]);
    refuses(&months, "\"March\", \"April\"; pick one");
    check_as(Contents::Events, r#"{"member":"april"}"#, &[(&months, "b>c")]);
    check_as(Contents::Events, r#"{"member":"b.xlsx:April"}"#, &[(zipped(&[("b.xlsx", &months)]), "b>c")]);
}

#[test]
fn ods_repeats_cells_within_the_limit() {
    let text = |text: &str| format!("<t:table-cell><x:p>{text}</x:p></t:table-cell>");
    let header = format!("<t:table-row>{}</t:table-row>", ["from", "to", "weight", "date"].map(text).concat());
    let blank =
        "<t:table-row t:number-rows-repeated='1048000'><t:table-cell t:number-columns-repeated='16384'/></t:table-row>";
    let row = "<t:table-row t:number-rows-repeated='2'>
        <t:table-cell><o:annotation><x:p>note</x:p></o:annotation><x:p>Ann<x:s/><x:span>Lee</x:span></x:p></t:table-cell>
        <t:table-cell t:number-columns-repeated='2' o:value='7'><x:p>7,00</x:p></t:table-cell>
        <t:table-cell o:date-value='2024-03-18'><x:p>18.03.</x:p></t:table-cell></t:table-row>";
    check(&[(ods(&format!("{header}{row}{blank}")), "Ann Lee>7*7@1710720000, Ann Lee>7*7@1710720000")]);
    refuses(ods(&blank.replace("'/>", &format!("'><x:p>{}</x:p></t:table-cell>", "x".repeat(999)))), "past the limit");
}
