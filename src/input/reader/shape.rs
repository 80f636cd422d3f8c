//! The first choice about an input: whether it has lines to parse, or is a graph document or a typed table.

use std::io::{self, Cursor};

use encoding_rs::UTF_8;

use crate::input::bytes::{Arrival, Content, Source, Unpacked, unpack};
use crate::input::document::{self, Decoded, Syntax};
use crate::input::error::quote;
use crate::input::notices::Notices;
use crate::input::options::Contents;
use crate::input::options::{DecimalMark, ReadOptions};
use crate::input::workbook::{self, Spelling, Wanted};

pub(super) enum Shape<'a> {
    Lines,
    Document(Syntax, Decoded),
    #[cfg(feature = "arrow")]
    Table(crate::input::typed::Table<'a>),
    /// Gives the lifetime a use.
    #[cfg(not(feature = "arrow"))]
    #[expect(dead_code)]
    Table(&'a std::convert::Infallible),
}

/// The bytes are left only if they are lines.
pub(super) fn open<'a>(
    source: Source<'a>,
    contents: Contents,
    options: &ReadOptions,
    notices: &mut Notices,
) -> io::Result<(Shape<'a>, Unpacked<'a>)> {
    let is_node_table = contents == Contents::Nodes;
    let (content, mut unpacked) = unpack(source, options)?;
    match content {
        Content::Text => {}
        Content::Workbook(kind, archive) => {
            let spelling = match options.decimal_mark {
                Some(DecimalMark::Comma) => Spelling::Comma,
                None if !is_node_table => Spelling::UnmistakablePoint,
                _ => Spelling::Point,
            };
            let wanted = Wanted { name: unpacked.source.member.as_deref(), is_node_table, spelling };
            let (sheet, text) = workbook::read(kind, archive, &wanted, &unpacked.allowance, notices)?;
            unpacked.layers.push(format!("the sheet {} as text", quote(&sheet)));
            (unpacked.source, unpacked.encoding) = (Source::new(Cursor::new(text), Arrival::Stored), Some(UTF_8));
        }
        #[cfg(feature = "arrow")]
        table => return Ok((Shape::Table(crate::input::typed::open(&table, &mut unpacked)?), unpacked)),
        #[cfg(not(feature = "arrow"))]
        _ => return Err(crate::input::limits::refusal("Parquet and Arrow are read only with the feature `arrow`")),
    }
    let Some(syntax) = document::recognize(&mut unpacked.source, options, is_node_table) else {
        return Ok((Shape::Lines, unpacked));
    };
    let text = document::decode(unpacked.source.whole(syntax.name())?, unpacked.encoding);
    Ok((Shape::Document(syntax, text), unpacked))
}
