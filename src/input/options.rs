//! The options that overrule detection or settle an ambiguity.

use std::path::PathBuf;
use std::str::FromStr;

use encoding_rs::Encoding;
use serde::{Deserialize, Serialize};

use super::columns::{Columns, Names};
use super::error::{OptionError, quote};
use super::spellings::Spellings;
use crate::store::JumpGuard;

/// How to read edge tables and node tables. Whatever is not set is detected.
///
/// The text that the builder methods take is that of the command's options of the same names.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(clap::Args), command(next_help_heading = "Input", about = None, long_about = None))]
#[serde(default, deny_unknown_fields)]
pub struct ReadOptions {
    /// Edge columns by position (time,src,dst; from src dst time weight label _) or by header (src=sender,dst=to)
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST"))]
    pub(super) columns: Option<Columns>,

    /// The two ends are different kinds of thing: name them user:1 and book:1, after their headers
    #[cfg_attr(feature = "cli", arg(long))]
    pub(super) bipartite: bool,

    /// Leave out the edges that weigh less, such as the zeros of a table of all pairs
    #[cfg_attr(feature = "cli", arg(long, value_name = "W", allow_negative_numbers = true))]
    pub(super) min_weight: Option<Weight>,

    /// A node table, read first; its other columns than the id are attributes. May repeat
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    #[serde(deserialize_with = "paths")]
    pub(crate) nodes: Vec<PathBuf>,

    /// The node table's id column [default: one that its header marks as the id, else the first]
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) node_id: Option<String>,

    /// The node table's label column
    #[cfg_attr(feature = "cli", arg(long, value_name = "COLUMN"))]
    pub(super) node_label: Option<String>,

    /// Names for a node table without a header, such as id,class,gender
    #[cfg_attr(feature = "cli", arg(long, value_name = "LIST"))]
    pub(super) node_columns: Option<Names>,

    /// Merge attribute values that differ only in case, under their first spelling
    #[cfg_attr(feature = "cli", arg(long))]
    pub(crate) fold_case: bool,

    /// The format of the inputs: table, csv, tsv, edgelist, jsonl, konect, matrix-market, dimacs, steinlib,
    /// graphml, gexf, gml, pajek, node-link, adjlist or matrix
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub(super) format: Option<Format>,

    /// The file to read of a zip archive, or the sheet of a workbook; FILE:NAME says so for one input
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub(super) member: Option<String>,

    /// What separates an edge table's cells: comma, semicolon, tab, pipe, space, or one character
    #[cfg_attr(feature = "cli", arg(long, value_name = "CHAR"))]
    pub(super) delimiter: Option<Delimiter>,

    /// Whether an edge table's first row names its columns: yes or no
    #[cfg_attr(feature = "cli", arg(long, value_name = "YES|NO", hide_possible_values = true))]
    #[cfg_attr(feature = "cli", arg(value_parser = clap::builder::BoolishValueParser::new()))]
    pub(super) header: Option<bool>,

    /// The text encoding, such as utf-8, utf-16, windows-1252 or shift_jis
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME"))]
    pub(super) encoding: Option<Charset>,

    /// How dates are written: day-first, month-first, or a pattern such as '%d/%m/%Y %H:%M'
    #[cfg_attr(feature = "cli", arg(long, value_name = "FORMAT"))]
    pub(super) date_format: Option<DateFormat>,

    /// The unit of times that are numbers: s, ms, us, ns, min, h, d, or spreadsheet for serial dates
    #[cfg_attr(feature = "cli", arg(long, value_name = "UNIT"))]
    pub(super) time_unit: Option<TimeUnit>,

    /// What comes before the decimals of a number such as 1,234: point or comma
    #[cfg_attr(feature = "cli", arg(long, value_name = "MARK"))]
    pub(super) decimal_mark: Option<DecimalMark>,

    /// Shared by clones, so that all of an engine's inputs fold to the same spelling.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(super) spellings: Spellings,

    /// The graph that is read into is directed.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(super) directed: bool,

    /// Refuses times that jump too far ahead of that graph's.
    #[cfg_attr(feature = "cli", arg(skip))]
    #[serde(skip)]
    pub(crate) guard: JumpGuard,
}

/// What an input is expected to hold.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Contents {
    Events,
    Nodes,
}

fn paths<'de, D: serde::Deserializer<'de>>(deserializer: D) -> Result<Vec<PathBuf>, D::Error> {
    Ok(crate::json::names(deserializer)?.into_iter().map(PathBuf::from).collect())
}

/// Builder methods that parse their text.
macro_rules! parsed_options {
    ($($(#[$doc:meta])* $name:ident),*) => {$(
        $(#[$doc])*
        ///
        /// # Errors
        /// The text is not of that form.
        pub fn $name(mut self, text: &str) -> Result<Self, OptionError> {
            self.$name = Some(text.parse()?);
            Ok(self)
        }
    )*};
}

impl ReadOptions {
    /// Detects everything.
    pub fn new() -> Self {
        Self::default()
    }

    /// These options for a graph that is directed, or is not.
    pub(crate) fn for_graph(&self, directed: bool) -> Self {
        Self { directed, ..self.clone() }
    }

    /// Adds a node table, to be read before the input.
    #[must_use]
    pub fn nodes(mut self, path: impl Into<PathBuf>) -> Self {
        self.nodes.push(path.into());
        self
    }

    /// Names the id column of node tables. The default is one that its header marks as the id, else the first.
    #[must_use]
    pub fn node_id(mut self, column: impl Into<String>) -> Self {
        self.node_id = Some(column.into());
        self
    }

    /// Names the label column of node tables.
    #[must_use]
    pub fn node_label(mut self, column: impl Into<String>) -> Self {
        self.node_label = Some(column.into());
        self
    }

    /// Names the file to read of a zip archive, or the sheet of a workbook. A path may end in `:NAME` instead.
    #[must_use]
    pub fn member(mut self, name: impl Into<String>) -> Self {
        self.member = Some(name.into());
        self
    }

    /// Merges attribute values that differ only in case, under the first spelling that these options
    /// or their clones read.
    #[must_use]
    pub fn fold_case(mut self) -> Self {
        self.fold_case = true;
        self
    }

    /// Keeps a table's two ends apart as different kinds of node. Names become `user:1` and `book:1`,
    /// after the headers, which are also the nodes' labels.
    #[must_use]
    pub fn bipartite(mut self) -> Self {
        self.bipartite = true;
        self
    }

    /// Leaves out the edges that weigh less. An edge without a weight weighs 1.
    ///
    /// # Errors
    /// The weight is not finite.
    pub fn min_weight(mut self, weight: f64) -> Result<Self, OptionError> {
        self.min_weight = Some(weight.try_into()?);
        Ok(self)
    }

    /// Says whether the first row of an edge table names its columns.
    #[must_use]
    pub fn header(mut self, present: bool) -> Self {
        self.header = Some(present);
        self
    }

    parsed_options!(
        /// Sets the edge columns by position, as in `time,src,dst`, or by header, as in `src=sender,dst=to`.
        columns,
        /// Names the columns of node tables without a header, as in `id,class,gender`.
        node_columns,
        /// Sets the format: `table`, `csv`, `tsv`, `edgelist`, `jsonl`, `konect`, `matrix-market`, `dimacs`,
        /// `steinlib`, `graphml`, `gexf`, `gml`, `pajek`, `node-link`, `adjlist` or `matrix`.
        format,
        /// Sets what separates an edge table's cells: `comma`, `semicolon`, `tab`, `pipe`, `space`, or one character.
        delimiter,
        /// Sets the text encoding, such as `windows-1252`.
        encoding,
        /// Sets how dates are written: `day-first`, `month-first`, or a pattern such as `%d/%m/%Y %H:%M`.
        date_format,
        /// Sets the unit of times that are numbers: `s`, `ms`, `us`, `ns`, `min`, `h`, `d` or `spreadsheet`.
        time_unit,
        /// Sets what comes before a number's decimals: `point` or `comma`.
        decimal_mark
    );
}

/// Lets serde read and write an option as the text of the command line.
macro_rules! as_text {
    ($name:ident) => {
        impl TryFrom<String> for $name {
            type Error = OptionError;

            fn try_from(text: String) -> Result<Self, OptionError> {
                text.parse()
            }
        }
    };
}

/// An option that is one of a few words, each with its other spellings.
macro_rules! choice {
    ($name:ident { $($variant:ident = $word:literal $(| $alias:literal)*),* $(,)? }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
        #[serde(try_from = "String")]
        pub(super) enum $name {
            $(#[serde(rename = $word)] $variant),*
        }

        impl FromStr for $name {
            type Err = OptionError;

            fn from_str(text: &str) -> Result<Self, OptionError> {
                match text.trim().to_lowercase().as_str() {
                    $($word $(| $alias)* => Ok(Self::$variant),)*
                    _ => Err(OptionError(format!("{} is not one of {}", quote(text), [$($word),*].join(", ")))),
                }
            }
        }

        as_text!($name);
    };
}

choice!(Format {
    Table = "table",
    Csv = "csv",
    Tsv = "tsv",
    EdgeList = "edgelist" | "edge-list" | "snap" | "networkx",
    Jsonl = "jsonl" | "json" | "ndjson",
    Konect = "konect",
    MatrixMarket = "matrix-market" | "mtx",
    Dimacs = "dimacs",
    SteinLib = "steinlib" | "stp" | "pace",
    GraphMl = "graphml",
    Gexf = "gexf",
    Gml = "gml",
    Pajek = "pajek" | "net",
    NodeLink = "node-link" | "nodelink" | "d3",
    AdjacencyList = "adjlist" | "adjacency-list",
    Matrix = "matrix" | "adjacency-matrix",
});

choice!(TimeUnit {
    Seconds = "s" | "sec" | "second" | "seconds",
    Millis = "ms" | "millis" | "milliseconds",
    Micros = "us" | "µs" | "micros" | "microseconds",
    Nanos = "ns" | "nanos" | "nanoseconds",
    Minutes = "min" | "minutes",
    Hours = "h" | "hours",
    Days = "d" | "days",
    Spreadsheet = "spreadsheet" | "excel",
});

choice!(DecimalMark { Point = "point" | "." | "dot", Comma = "comma" | "," });

/// A finite number.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "f64")]
pub(super) struct Weight(pub(super) f64);

impl TryFrom<f64> for Weight {
    type Error = OptionError;

    fn try_from(weight: f64) -> Result<Self, OptionError> {
        if weight.is_finite() { Ok(Self(weight)) } else { Err(OptionError("a weight is a finite number".into())) }
    }
}

impl FromStr for Weight {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        text.trim().parse().unwrap_or(f64::NAN).try_into()
    }
}

/// An ASCII character. A space stands for any run of spaces and tabs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Delimiter(pub(super) u8);

impl Delimiter {
    pub(super) const SPACE: Self = Self(b' ');
    pub(super) const TAB: Self = Self(b'\t');
    pub(super) const COMMA: Self = Self(b',');
    pub(super) const SEMICOLON: Self = Self(b';');
    pub(super) const PIPE: Self = Self(b'|');
    const NAMED: [(&str, Self); 5] = [
        ("space", Self::SPACE),
        ("tab", Self::TAB),
        ("comma", Self::COMMA),
        ("semicolon", Self::SEMICOLON),
        ("pipe", Self::PIPE),
    ];
}

impl FromStr for Delimiter {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match *text.as_bytes() {
            [b'\\', b't'] => Ok(Self::TAB),
            [byte] if !byte.is_ascii_alphanumeric() && !b"\"\r\n".contains(&byte) => Ok(Self(byte)),
            _ => Self::NAMED.iter().find(|(name, _)| name.eq_ignore_ascii_case(text)).map(|named| named.1).ok_or_else(
                || OptionError(format!("{} is not comma, semicolon, tab, pipe, space or one such sign", quote(text))),
            ),
        }
    }
}

impl From<Delimiter> for String {
    fn from(delimiter: Delimiter) -> Self {
        let named = Delimiter::NAMED.iter().find(|named| named.1 == delimiter);
        named.map_or_else(|| char::from(delimiter.0).to_string(), |named| named.0.to_owned())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) struct Charset(pub(super) &'static Encoding);

impl FromStr for Charset {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        let label = text.trim().to_lowercase();
        // Python's and Windows' names, where the web has others.
        let label = match label.replace(['-', '_'], "").as_str() {
            "utf8sig" | "utf8bom" => "utf-8",
            "utf16" | "utf16le" => "utf-16le",
            "utf16be" => "utf-16be",
            "latin1" | "ansi" => "windows-1252",
            "macroman" => "macintosh",
            "cp932" => "shift_jis",
            "cp936" => "gbk",
            "cp949" | "euckr" => "euc-kr",
            "cp950" => "big5",
            _ => &label,
        };
        let usable =
            |encoding: &&'static Encoding| encoding.is_ascii_compatible() || encoding.name().starts_with("UTF-16");
        Encoding::for_label(label.as_bytes()).filter(usable).map(Self).ok_or_else(|| {
            OptionError(format!(
                "the encoding {} is not read; try utf-8, utf-16, windows-1250 to windows-1258, shift_jis, gbk or euc-kr",
                quote(text)
            ))
        })
    }
}

impl From<Charset> for String {
    fn from(charset: Charset) -> Self {
        charset.0.name().to_owned()
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(super) enum DateFormat {
    DayFirst,
    MonthFirst,
    Pattern(String),
}

impl FromStr for DateFormat {
    type Err = OptionError;

    fn from_str(text: &str) -> Result<Self, OptionError> {
        match text.to_lowercase().replace(['-', '_', '/', '.'], "").as_str() {
            "dayfirst" | "dmy" | "ddmmyyyy" => Ok(Self::DayFirst),
            "monthfirst" | "mdy" | "mmddyyyy" => Ok(Self::MonthFirst),
            _ if text.contains('%') => Ok(Self::Pattern(text.to_owned())),
            _ => Err(OptionError(format!(
                "{} is not day-first, month-first, or a pattern such as '%d/%m/%Y %H:%M:%S'",
                quote(text)
            ))),
        }
    }
}

impl From<DateFormat> for String {
    fn from(format: DateFormat) -> Self {
        match format {
            DateFormat::DayFirst => "day-first".to_owned(),
            DateFormat::MonthFirst => "month-first".to_owned(),
            DateFormat::Pattern(pattern) => pattern,
        }
    }
}

as_text!(Delimiter);
as_text!(Charset);
as_text!(DateFormat);
