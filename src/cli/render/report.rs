//! Text for a terminal. Everything passes through [`printable`], so names stay text.

use std::fmt::Write;

use console::{measure_text_width, style};

use super::{Table, printable};

const INDENT: &str = "  ";
const WIDTH: usize = 100;

/// A report being written: a title, then sections of indented lines, lists and tables.
#[derive(Debug, Default)]
pub(in crate::cli) struct Report {
    text: String,
}

impl Report {
    pub(in crate::cli) fn title(&mut self, title: impl AsRef<str>) {
        let _ = writeln!(self.text, "{}", style(printable(title.as_ref())).bold());
    }

    /// A blank line and a heading.
    pub(in crate::cli) fn section(&mut self, heading: impl AsRef<str>) {
        self.text.push('\n');
        self.title(heading);
    }

    pub(in crate::cli) fn line(&mut self, line: impl AsRef<str>) {
        let _ = writeln!(self.text, "{INDENT}{}", printable(line.as_ref()));
    }

    /// A sentence or two, wrapped at spaces with a hanging indent.
    pub(in crate::cli) fn paragraph(&mut self, text: &str) {
        let mut line = String::new();
        for word in printable(text).split_inclusive(' ') {
            if INDENT.len() + measure_text_width(&line) + measure_text_width(word.trim_end()) > WIDTH {
                self.line(std::mem::replace(&mut line, INDENT.to_owned()).trim_end());
            }
            line += word;
        }
        self.line(line);
    }

    /// `lead`, then the items with commas between them, wrapped under the first item.
    pub(in crate::cli) fn list(&mut self, lead: &str, items: impl IntoIterator<Item = impl AsRef<str>>) {
        let margin = measure_text_width(&printable(lead));
        let (mut line, mut width) = (lead.to_owned(), margin);
        for (index, item) in items.into_iter().enumerate() {
            let item = printable(item.as_ref());
            let item_width = measure_text_width(&item);
            if index > 0 && INDENT.len() + width + item_width + 3 > WIDTH {
                self.line(line + ",");
                (line, width) = (" ".repeat(margin), margin);
            } else if index > 0 {
                line.push_str(", ");
                width += 2;
            }
            line.push_str(&item);
            width += item_width;
        }
        self.line(line);
    }

    pub(in crate::cli) fn table(&mut self, table: &Table) {
        for (index, line) in table.aligned().iter().enumerate() {
            let line = style(line.trim_end());
            let _ = writeln!(self.text, "{INDENT}{}", if index == 0 { line.dim() } else { line });
        }
    }

    pub(in crate::cli) fn as_str(&self) -> &str {
        &self.text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lists_wrap_under_their_first_item() {
        let mut report = Report::default();
        report.list("in: ", ["a".repeat(50), "b".repeat(50), "c".into()]);
        assert_eq!(report.as_str(), format!("  in: {},\n      {}, c\n", "a".repeat(50), "b".repeat(50)));
    }
}
