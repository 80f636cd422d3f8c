//! The tags and text of an XML document.
//!
//! Only character references and XML's own five entities are resolved. Any other entity is an error, and a
//! DOCTYPE is passed over, so nothing is ever fetched or expanded.

use std::fmt::Display;

use quick_xml::XmlVersion;
use quick_xml::escape::{EscapeError, resolve_xml_entity};
use quick_xml::events::{BytesStart, Event};

use super::error::{Flaw, quote};
use super::limits::{NESTING, too_deep};
use crate::event::Text;

pub(super) struct Xml<'a> {
    reader: quick_xml::Reader<&'a [u8]>,
    /// The number of open elements.
    depth: usize,
}

pub(super) enum Piece<'a> {
    Open(Tag<'a>),
    Close,
    Text(Text),
}

/// The start of an element.
pub(super) struct Tag<'a> {
    pub(super) at: usize,
    /// 1 for the root.
    pub(super) depth: usize,
    start: BytesStart<'a>,
}

impl<'a> Xml<'a> {
    pub(super) fn new(text: &'a str) -> Self {
        let mut reader = quick_xml::Reader::from_str(text);
        reader.config_mut().expand_empty_elements = true;
        Self { reader, depth: 0 }
    }

    pub(super) fn root(&mut self) -> Result<Tag<'a>, Flaw> {
        self.next_tag()?.ok_or_else(|| Flaw::new(0, "the XML has no element"))
    }

    /// The next element to start, at any depth.
    pub(super) fn next_tag(&mut self) -> Result<Option<Tag<'a>>, Flaw> {
        loop {
            match self.next(false)? {
                Some(Piece::Open(tag)) => return Ok(Some(tag)),
                Some(_) => {}
                None => return Ok(None),
            }
        }
    }

    /// The next piece within the element, or `None` at its end.
    pub(super) fn within(&mut self, element: &Tag) -> Result<Option<Piece<'a>>, Flaw> {
        Ok(self.next(true)?.filter(|_| self.depth >= element.depth))
    }

    /// The text of the element that has just started. Of the elements within it, only those of that name count.
    pub(super) fn text(&mut self, element: &Tag, inner: &str) -> Result<Text, Flaw> {
        let (mut text, mut counts) = (Text::default(), true);
        while let Some(piece) = self.within(element)? {
            match piece {
                Piece::Open(tag) => counts = tag.name() == inner,
                Piece::Close => counts = self.depth == element.depth,
                Piece::Text(part) if counts => text.push_str(&part),
                Piece::Text(_) => {}
            }
        }
        Ok(text)
    }

    fn next(&mut self, wants_text: bool) -> Result<Option<Piece<'a>>, Flaw> {
        loop {
            let at = self.reader.buffer_position() as usize;
            let event = self.reader.read_event();
            let text: Text = match event.map_err(|error| broken(self.reader.error_position() as usize, error))? {
                Event::Start(_) if self.depth == NESTING => return Err(Flaw::new(at, too_deep())),
                Event::Start(start) => {
                    self.depth += 1;
                    return Ok(Some(Piece::Open(Tag { at, depth: self.depth, start })));
                }
                Event::End(_) => {
                    self.depth -= 1;
                    return Ok(Some(Piece::Close));
                }
                Event::Eof if self.depth > 0 => return Err(Flaw::new(at, "the XML is cut short")),
                Event::Eof => return Ok(None),
                Event::Text(text) if wants_text => text.xml10_content().into(),
                Event::CData(text) if wants_text => text.xml10_content().into(),
                Event::GeneralRef(name) => match name.resolve_char_ref().map_err(|error| broken(at, error))? {
                    Some(character) => Text::from_iter([character]),
                    None => resolve_xml_entity(&name).ok_or_else(|| entity(at, &name))?.into(),
                },
                _ => continue,
            };
            return Ok(Some(Piece::Text(text)));
        }
    }
}

impl Tag<'_> {
    /// Without its prefix.
    pub(super) fn name(&self) -> &str {
        self.start.local_name().into_inner()
    }

    /// The values of these attributes, which are named without their prefixes.
    pub(super) fn attributes<const N: usize>(&self, names: [&str; N]) -> Result<[Option<Text>; N], Flaw> {
        let mut values = [const { None }; N];
        // The crate's check for repeated names takes time that is quadratic in their number.
        for attribute in self.start.attributes().with_checks(false) {
            let attribute = attribute.map_err(|error| broken(self.at, error))?;
            let Some(index) = names.iter().position(|&name| name == attribute.key.local_name().into_inner()) else {
                continue;
            };
            let value = attribute.normalized_value(XmlVersion::Implicit1_0).map_err(|error| match error {
                quick_xml::Error::Escape(EscapeError::UnrecognizedEntity(_, name)) => entity(self.at, &name),
                error => broken(self.at, error),
            })?;
            if values[index].replace(Text::from(value)).is_some() {
                return Err(self.flaw(format!("the attribute {} is given twice", names[index])));
            }
        }
        Ok(values)
    }

    pub(super) fn flaw(&self, cause: impl Into<String>) -> Flaw {
        Flaw::new(self.at, cause)
    }
}

fn broken(at: usize, error: impl Display) -> Flaw {
    const SHOWN: usize = 200;
    let error: String = error.to_string().chars().take(SHOWN).collect();
    Flaw::new(at, format!("the XML is broken: {}", error.replace(crate::text::is_unsafe, "\u{fffd}")))
}

fn entity(at: usize, name: &str) -> Flaw {
    let cause = "is not one of XML's own, and no other is fetched or expanded; write its text in its place";
    Flaw::new(at, format!("the entity {} {cause}", quote(name)))
}
