//! What can go wrong with a line, and with a whole input.

use std::io;

/// A line that could not be read. It costs no other line.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{file}:{line}: {cause}")]
#[non_exhaustive]
pub struct BadLine {
    /// The file or stream.
    pub file: String,
    /// Counted from 1.
    pub line: u64,
    /// What is wrong with it.
    pub cause: String,
    /// The line itself, cut short if it is past the limit.
    pub text: String,
}

/// Why a whole input could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum ReadError {
    /// The operating system refused, or compressed data is damaged.
    #[error("{file}: {error}")]
    #[non_exhaustive]
    Io {
        /// The file or stream.
        file: String,
        /// The cause.
        error: io::Error,
    },
    /// The input is in a format that is not read.
    #[error("{file}: {cause}")]
    #[non_exhaustive]
    Format {
        /// The file or stream.
        file: String,
        /// The format, and the way out.
        cause: String,
    },
    /// The input can be read in several ways, or in none; the cause names the option that settles it.
    #[error(transparent)]
    Unclear(BadLine),
    /// A bad line stopped the reading.
    #[error(transparent)]
    Line(#[from] BadLine),
}

/// What is wrong at a place in a document that is read whole.
#[derive(Debug)]
pub(super) struct Flaw {
    /// A byte offset.
    pub(super) at: usize,
    pub(super) cause: String,
}

impl Flaw {
    pub(super) fn new(at: usize, cause: impl Into<String>) -> Self {
        Self { at, cause: cause.into() }
    }
}

/// Why a line gave no event.
#[derive(Debug, PartialEq)]
pub(super) enum LineError {
    /// The line is bad, for this cause.
    Bad(String),
    /// A value has two readings, between which later lines may decide.
    Unsettled(String),
    /// A quoted cell may go on in the next line.
    OpenQuote,
    /// The line asks for an acknowledgement.
    Sync,
}

impl LineError {
    pub(super) fn not_a(what: &str, text: &str, kind: &str) -> Self {
        Self::Bad(format!("the {what} {} is not {kind}", quote(text)))
    }
}

/// The value of a reading option makes no sense.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct OptionError(pub(super) String);

/// Users' text as a message shows it: quoted, escaped, and cut short.
pub(super) fn quote(text: &str) -> String {
    const SHOWN: usize = 60;
    match text.char_indices().nth(SHOWN) {
        Some((cut, _)) => format!("{:?}...", &text[..cut]),
        None => format!("{text:?}"),
    }
}

/// The first few names, quoted.
pub(super) fn quote_all(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 12;
    let shown: Vec<String> = names.iter().take(SHOWN).map(|name| quote(name.as_ref())).collect();
    let more = if names.len() > SHOWN { format!(" and {} more", names.len() - SHOWN) } else { String::new() };
    shown.join(", ") + &more
}
