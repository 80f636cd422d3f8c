//! Users' text within XML.

use std::fmt::{self, Write};

use crate::store::Graph;
use crate::text::is_unsafe;

pub(super) const DECLARATION: &str = r#"<?xml version="1.0" encoding="UTF-8"?>"#;

/// XML has no way at all to write these.
fn is_forbidden(character: char) -> bool {
    matches!(character, '\0'..='\x08' | '\x0b' | '\x0c' | '\x0e'..='\x1f' | '\u{fffe}' | '\u{ffff}')
}

/// The text as an attribute's value or an element's content. A forbidden character becomes its code, as in `\u{1b}`.
pub(super) fn escaped(text: &str) -> impl fmt::Display {
    let is_special =
        |character| matches!(character, '&' | '<' | '>' | '"') || is_unsafe(character) || is_forbidden(character);
    fmt::from_fn(move |out| {
        if !text.contains(is_special) {
            return out.write_str(text);
        }
        text.chars().try_for_each(|character| match character {
            '&' => out.write_str("&amp;"),
            '<' => out.write_str("&lt;"),
            '>' => out.write_str("&gt;"),
            '"' => out.write_str("&quot;"),
            _ if is_forbidden(character) => write!(out, "{}", character.escape_unicode()),
            _ if is_unsafe(character) => write!(out, "&#{};", u32::from(character)),
            _ => out.write_char(character),
        })
    })
}

pub(super) fn warn_of_forbidden_characters(graph: &Graph) {
    let mut texts =
        graph.nodes().flat_map(|node| [node.name(), node.label()].into_iter().chain(node.attrs().map(|attr| attr.1)));
    if texts.any(|text| text.contains(is_forbidden)) || graph.edges().any(|edge| edge.label().contains(is_forbidden)) {
        tracing::warn!("XML cannot hold control characters, so they are written as their codes, such as \\u{{1b}}");
    }
}
