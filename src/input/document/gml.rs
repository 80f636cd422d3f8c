//! GML: lists of keys and values, as in `graph [ node [ id 1 label "Ann" ] edge [ source 1 target 2 ] ]`.

use std::borrow::Cow;

use super::network::Network;
use crate::input::error::{Flaw, quote};
use crate::input::limits::{NESTING, too_deep};

pub(super) fn parse(text: &str) -> Result<Network, Flaw> {
    let mut network = Network::new("GML");
    (network.named_by, network.is_closed) = (Some("label"), true);
    let (mut tokens, mut has_graph) = (Tokens { text, at: 0, depth: 0 }, false);
    while let Some(pair) = tokens.pair()? {
        match pair {
            Pair { at, key, value: None } if key.eq_ignore_ascii_case("graph") => {
                if std::mem::replace(&mut has_graph, true) {
                    return Err(Flaw::new(at, "a second graph starts here; give each a file of its own"));
                }
                graph(&mut tokens, &mut network)?;
            }
            Pair { value: None, .. } => drop(tokens.list()?),
            Pair { .. } => {}
        }
    }
    if has_graph { Ok(network) } else { Err(Flaw::new(0, "there is no `graph [`, so this is not GML")) }
}

fn graph(tokens: &mut Tokens, network: &mut Network) -> Result<(), Flaw> {
    while let Some(Pair { at, key, value }) = tokens.pair()? {
        if let Some(value) = value {
            network.directed |= key.eq_ignore_ascii_case("directed") && matches!(value, "1" | "true" | "True");
            continue;
        }
        let mut pairs = tokens.list()?;
        let mut take = |name: &str| {
            let found = pairs.iter().position(|(key, _)| key.eq_ignore_ascii_case(name));
            found.map(|index| unescape(pairs.remove(index).1))
        };
        let (owner, values) = if key.eq_ignore_ascii_case("node") {
            (network.add_node(at, take("id").as_deref())?, &mut network.node_values)
        } else if key.eq_ignore_ascii_case("edge") {
            let (src, dst) = (take("source"), take("target"));
            (network.add_edge(at, [src.as_deref(), dst.as_deref()], None)?, &mut network.edge_values)
        } else {
            continue;
        };
        let Some(owner) = owner else { continue };
        for (key, value) in pairs.into_iter().filter(|pair| pair.1 != "_networkx_list_start") {
            values.add(at, owner, key, &unescape(value))?;
        }
    }
    Ok(())
}

struct Pair<'a> {
    at: usize,
    key: &'a str,
    /// `None` if a list opens.
    value: Option<&'a str>,
}

struct Tokens<'a> {
    text: &'a str,
    at: usize,
    /// The number of open lists.
    depth: usize,
}

impl<'a> Tokens<'a> {
    /// The rest of the list that has just opened, without the lists within it, which say how to draw.
    fn list(&mut self) -> Result<Vec<(&'a str, &'a str)>, Flaw> {
        let (mut pairs, depth) = (Vec::new(), self.depth);
        while self.depth >= depth {
            if let Some(Pair { key, value: Some(value), .. }) = self.pair()?.filter(|_| self.depth == depth) {
                pairs.push((key, value));
            }
        }
        Ok(pairs)
    }

    /// `None` at the end of a list, and of the text.
    fn pair(&mut self) -> Result<Option<Pair<'a>>, Flaw> {
        let (at, key) = self.token()?;
        match key {
            "" if self.depth == 0 => return Ok(None),
            "" => return Err(Flaw::new(at, "the GML is cut short: a `]` is missing")),
            "]" if self.depth > 0 => {
                self.depth -= 1;
                return Ok(None);
            }
            _ if key.starts_with(|c: char| c.is_alphabetic() || c == '_') => {}
            _ => return Err(Flaw::new(at, format!("{} stands where GML has a key", quote(key)))),
        }
        let value = match self.token()?.1 {
            "" | "]" => return Err(Flaw::new(at, format!("the key {} has no value", quote(key)))),
            "[" if self.depth == NESTING => return Err(Flaw::new(at, too_deep())),
            "[" => None,
            text if text.starts_with('"') => Some(&text[1..text.len() - 1]),
            word => Some(word),
        };
        self.depth += usize::from(value.is_none());
        Ok(Some(Pair { at, key, value }))
    }

    /// A bracket, a string with its quotes, or a word. It is empty at the end.
    fn token(&mut self) -> Result<(usize, &'a str), Flaw> {
        let mut rest = self.text[self.at..].trim_start();
        while rest.starts_with('#') {
            rest = rest[rest.find(['\n', '\r']).unwrap_or(rest.len())..].trim_start();
        }
        let at = self.text.len() - rest.len();
        let length = match rest.as_bytes().first() {
            Some(b'[' | b']') => 1,
            Some(b'"') => rest[1..].find('"').ok_or_else(|| Flaw::new(at, "a quote is never closed"))? + 2,
            _ => rest.find(|c: char| c.is_whitespace() || matches!(c, '[' | ']' | '"')).unwrap_or(rest.len()),
        };
        self.at = at + length;
        Ok((at, &rest[..length]))
    }
}

/// The names of the characters from U+00A0 on, in which GML writes Latin-1.
const LATIN_1: &str = "nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn \
    sup2 sup3 acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde \
    Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc Otilde \
    Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml aring aelig ccedil \
    egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc otilde ouml divide oslash \
    ugrave uacute ucirc uuml yacute thorn yuml";

/// Resolves `&#235;`, `&euml;` and the like. Any other ampersand is itself.
fn unescape(text: &str) -> Cow<'_, str> {
    const LONGEST_NAME: usize = 10;
    let Some((first, rest)) = text.split_once('&') else { return text.into() };
    let mut plain = first.to_owned();
    for part in rest.split('&') {
        let named = part.split_once(';').filter(|(name, _)| name.len() <= LONGEST_NAME);
        let (character, rest) = named.and_then(|(name, rest)| Some((character(name)?, rest))).unwrap_or(('&', part));
        plain.push(character);
        plain.push_str(rest);
    }
    plain.into()
}

fn character(name: &str) -> Option<char> {
    let code = match name.strip_prefix('#') {
        Some(number) => match number.strip_prefix(['x', 'X']) {
            Some(hex) => u32::from_str_radix(hex, 16).ok()?,
            None => number.parse().ok()?,
        },
        None => match quick_xml::escape::resolve_xml_entity(name) {
            Some(text) => return text.chars().next(),
            None => 0xa0 + LATIN_1.split(' ').position(|known| known == name)? as u32,
        },
    };
    char::from_u32(code)
}
