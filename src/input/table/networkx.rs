//! The Python dictionary that networkx writes after an edge's ends: `1 2 {'weight': 2.5}`.

use crate::input::error::LineError;
use crate::input::values::is_number;
use crate::input::words::{self, Role};

/// The line before its dictionary, and the text between the braces.
pub(super) fn split(line: &str) -> Option<(&str, &str)> {
    let inside_end = line.trim_end().strip_suffix('}')?;
    let opens = |&(at, _): &(usize, &str)| at + 1 == inside_end.len() || inside_end[at + 1..].starts_with(['\'', '"']);
    let (open, _) = inside_end.match_indices('{').find(opens)?;
    let before = line[..open].strip_suffix([' ', '\t', ',', ';', '|'])?;
    Some((before, &inside_end[open + 1..]))
}

/// The value for each [`Role`], empty where the dictionary has none.
pub(super) fn values(dictionary: &str) -> Result<[&str; 5], LineError> {
    let (mut values, mut ranks) = ([""; 5], [u8::MAX; 5]);
    let mut rest = dictionary.trim();
    while !rest.is_empty() {
        let (entry, after) = cut(rest, ',').unwrap_or((rest, ""));
        let (key, value) =
            cut(entry, ':').ok_or_else(|| LineError::not_a("text", entry, "an entry of a Python dictionary"))?;
        rest = after.trim();
        let Some(meaning) = words::meaning(key) else { continue };
        let (value, slot) = (bare(value), meaning.role as usize);
        if meaning.rank < ranks[slot]
            && (!meaning.doubtful || is_number(value))
            && !matches!(meaning.role, Role::Src | Role::Dst)
        {
            (values[slot], ranks[slot]) = (value, meaning.rank);
        }
    }
    Ok(values)
}

/// Splits at the first separator that is outside all quotes and brackets.
fn cut(text: &str, separator: char) -> Option<(&str, &str)> {
    let (mut depth, mut open_quote, mut escaped) = (0i32, None, false);
    for (at, character) in text.char_indices() {
        match (open_quote, character) {
            (Some(_), _) if std::mem::take(&mut escaped) => {}
            (Some(_), '\\') => escaped = true,
            (Some(quote), _) if character == quote => open_quote = None,
            (None, '\'' | '"') => open_quote = Some(character),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') => depth -= 1,
            (None, _) if character == separator && depth == 0 => return Some((&text[..at], &text[at + 1..])),
            _ => {}
        }
    }
    None
}

/// Without quotes, or the wrapping of `np.float64(2.5)` and `Timestamp('2024-03-18')`. `None` is empty.
fn bare(value: &str) -> &str {
    let value = value.trim();
    let value = value.strip_suffix(')').and_then(|call| call.split_once('(')).map_or(value, |(_, argument)| argument);
    let unquoted = ['\'', '"'].into_iter().find_map(|quote| value.strip_prefix(quote)?.strip_suffix(quote));
    unquoted.unwrap_or(if value == "None" { "" } else { value })
}
