//! Which format of document an input is, by an option or by its first bytes.

use super::matrix;
use crate::input::bytes::{Peeked, Source};
use crate::input::options::{Format, ReadOptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::input) enum Syntax {
    /// Its root element tells GraphML from GEXF.
    Xml,
    Gml,
    Pajek,
    NodeLink,
    AdjacencyList,
    Matrix,
}

impl Syntax {
    pub(in crate::input) fn name(self) -> &'static str {
        match self {
            Self::Xml => "XML",
            Self::Gml => "GML",
            Self::Pajek => "Pajek",
            Self::NodeLink => "node-link JSON",
            Self::AdjacencyList => "an adjacency list",
            Self::Matrix => "an adjacency matrix",
        }
    }
}

/// `None` for the formats that are read line by line. A node table is never a list or a matrix.
pub(in crate::input) fn recognize(source: &mut Source, options: &ReadOptions, is_node_table: bool) -> Option<Syntax> {
    let format = options.format.filter(|_| !is_node_table);
    match format {
        Some(Format::GraphMl | Format::Gexf) => return Some(Syntax::Xml),
        Some(Format::Gml) => return Some(Syntax::Gml),
        Some(Format::Pajek) => return Some(Syntax::Pajek),
        Some(Format::NodeLink) => return Some(Syntax::NodeLink),
        Some(Format::AdjacencyList) => return Some(Syntax::AdjacencyList),
        Some(Format::Matrix) => return Some(Syntax::Matrix),
        None | Some(Format::Jsonl | Format::Table | Format::Csv | Format::Tsv) => {}
        Some(_) => return None,
    }
    let may_be_matrix = !is_node_table && options.columns.is_none() && options.header.is_none();
    source.peek(|head, is_all| {
        let head = String::from_utf8_lossy(head);
        let head = head.trim_start_matches('\u{feff}');
        let whole_lines = if is_all { head } else { &head[..head.rfind(['\n', '\r']).map_or(0, |end| end + 1)] };
        match if matches!(format, None | Some(Format::Jsonl)) { marked(head, whole_lines) } else { Peeked::IsNot } {
            Peeked::IsNot if may_be_matrix && format.is_none() => match matrix::opens(whole_lines, is_all) {
                Peeked::Is(()) => Peeked::Is(Syntax::Matrix),
                Peeked::IsNot => Peeked::IsNot,
                Peeked::Undecided => Peeked::Undecided,
            },
            verdict => verdict,
        }
    })
}

/// Judges by the signs that formats start with.
fn marked(head: &str, whole_lines: &str) -> Peeked<Syntax> {
    let mut comments = whole_lines.lines().take_while(|line| line.starts_with('#'));
    if comments.nth(1).is_some_and(|line| line.starts_with("# GMT ")) {
        return Peeked::Is(Syntax::AdjacencyList);
    }
    let mut rest = head.trim_start();
    while rest.starts_with(['#', '%']) || starts_gml_preamble(rest) {
        let Some((line, after)) = rest.split_once(['\n', '\r']) else { break };
        if line.contains("graph [") && !line.starts_with(['#', '%']) {
            return Peeked::Is(Syntax::Gml);
        }
        rest = after.trim_start();
    }
    let (line, is_whole) = rest.split_once(['\n', '\r']).map_or((rest, false), |(line, _)| (line.trim_end(), true));
    let starts = |word: &str| rest.get(..word.len()).is_some_and(|start| start.eq_ignore_ascii_case(word));
    if ["<?xml", "<graphml", "<gexf", "<!doctype graphml", "<!doctype gexf"].into_iter().any(starts)
        || starts("<!--") && (rest.contains("<graphml") || rest.contains("<gexf"))
    {
        Peeked::Is(Syntax::Xml)
    } else if starts("*vertices") || starts("*network") {
        Peeked::Is(Syntax::Pajek)
    } else if starts("graph") && rest["graph".len()..].trim_start().starts_with('[')
        || starts_gml_preamble(rest) && line.contains("graph [")
    {
        Peeked::Is(Syntax::Gml)
    } else if rest.starts_with('{') && is_node_link(if line.ends_with('}') { line } else { rest }) {
        Peeked::Is(Syntax::NodeLink)
    } else if !is_whole && whole_lines.len() < head.len() || ["", "{", "graph"].contains(&line) {
        Peeked::Undecided
    } else {
        Peeked::IsNot
    }
}

/// `Creator "yFiles"` or `Version 2.2`.
fn starts_gml_preamble(text: &str) -> bool {
    let value = ["Creator", "Version", "creator", "version"].into_iter().find_map(|key| text.strip_prefix(key));
    value.is_some_and(|value| {
        value.starts_with([' ', '\t']) && value.trim_start().starts_with(|c: char| c == '"' || c.is_ascii_digit())
    })
}

/// Whether the object holds a list of nodes or links, and is no event.
fn is_node_link(object: &str) -> bool {
    let opens = |key: &str, brackets: &[char]| {
        object.match_indices(key).any(|(at, _)| {
            let value = object[at + key.len()..].trim_start().strip_prefix(':');
            value.is_some_and(|value| value.trim_start().starts_with(brackets))
        })
    };
    let first_key = object[1..].trim_start();
    let is_event = ["op", "src", "source"].iter().any(|key| first_key.starts_with(&format!("\"{key}\"")));
    let has_lists = || opens("\"links\"", &['[']) || opens("\"edges\"", &['[']) || opens("\"elements\"", &['[']);
    // A node's own line may list its links, so those count only in an object that does not start with an id.
    !first_key.starts_with("\"op\"")
        && (opens("\"nodes\"", &['[', '{']) || !is_event && !first_key.starts_with("\"id\"") && has_lists())
}
