//! The one enum over the formats, and telling from an input's first lines which it is.

use super::bytes::{Line, LineState};
use super::context::Context;
use super::error::LineError;
use super::foreign;
use super::json::{self, Json};
pub(crate) use super::options::Contents;
use super::options::{Format, ReadOptions};
use super::table::{self, Table, TablePlan, Undetected, is_comment};
use super::tagged::{Dimacs, Konect, MatrixMarket, SteinLib};

/// Turns lines into events.
#[derive(Clone, Debug)]
pub(super) enum Parser {
    Json(Json),
    Table(Box<Table>),
    Konect(Konect),
    MatrixMarket(MatrixMarket),
    Dimacs(Dimacs),
    SteinLib(SteinLib),
}

/// What a sample of lines shows.
pub(super) enum Detection {
    /// The parser, and the number of the last line that it is not to see.
    Read(Parser, u64),
    Undetected(Undetected),
    /// A format that is not read, with the way out.
    Foreign(String),
}

impl Parser {
    pub(super) fn json(contents: Contents, options: &ReadOptions) -> Self {
        Self::Json(if contents == Contents::Nodes { Json::nodes(options) } else { Json::events(options) })
    }

    /// Judges a sample, from which requests to sync are left out. If `is_open`, more lines may follow.
    pub(super) fn detect(
        sample: &[Line],
        is_open: bool,
        inherited: Option<&TablePlan>,
        contents: Contents,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Detection {
        let format = options.format.filter(|_| contents == Contents::Events);
        let texts = || sample.iter().map(|line| line.text).filter(|text| !text.trim().is_empty());
        let content: Vec<&str> = texts().filter(|text| !is_comment(text)).collect();
        if let Some(cause) = foreign::text(&content).filter(|_| matches!(format, None | Some(Format::Jsonl))) {
            return Detection::Foreign(cause);
        }
        let banner = texts().next().unwrap_or_default();
        let parser =
            match format.or_else(|| announced_format(banner, &content).filter(|_| contents == Contents::Events)) {
                Some(Format::Jsonl) => Self::json(contents, options),
                Some(Format::Konect) => Self::Konect(Konect::new(options.columns.as_ref())),
                Some(Format::Dimacs) => Self::Dimacs(Dimacs::default()),
                Some(Format::SteinLib) => Self::SteinLib(SteinLib::default()),
                Some(Format::MatrixMarket) => match MatrixMarket::new(banner, context.graph_is_directed) {
                    Ok(parser) => Self::MatrixMarket(parser),
                    Err(cause) => return Detection::Foreign(cause),
                },
                _ => return Self::table_or_json(sample, is_open, inherited, contents, options, context),
            };
        Detection::Read(parser, 0)
    }

    /// As [`Self::detect`], where the lines are in no other format than these two.
    pub(super) fn table_or_json(
        sample: &[Line],
        is_open: bool,
        inherited: Option<&TablePlan>,
        contents: Contents,
        options: &ReadOptions,
        context: &mut Context,
    ) -> Detection {
        let first_json = sample.iter().position(|line| json::is_json(line.text));
        let is_readable = |line: &&Line| !matches!(line.state, LineState::Flawed(_));
        let rows: Vec<Line> =
            sample[..first_json.unwrap_or(sample.len())].iter().filter(is_readable).copied().collect();
        let is_open = is_open && first_json.is_none();
        // Above JSON events, a few words are junk rather than a table of their own.
        let mut filled = rows.iter().filter(|line| !line.text.trim().is_empty() && !is_comment(line.text));
        let events = sample.iter().filter(|line| json::is_json(line.text)).count();
        let outweighs_json = events == 0
            || options.format.is_some()
            || filled.clone().count() + (sample.len() - rows.len() - events) > events;
        let detect = |context: &mut Context| table::detect(&rows, is_open, inherited, contents, options, context);
        // Nothing is said of a table that turns out to be none.
        let is_table = outweighs_json || detect(&mut context.silent()).is_ok_and(|(plan, _)| plan.has_header());
        let table = if is_table { detect(context) } else { Err(Undetected::NoRows) };
        match table {
            Ok((plan, last_skipped)) => {
                Detection::Read(Self::Table(Table::new(plan, last_skipped, options, context).into()), last_skipped)
            }
            Err(cause) if events == 0 => Detection::Undetected(cause),
            Err(_) => {
                let last_comment = filled.next().is_none().then(|| rows.last()).flatten();
                Detection::Read(Self::json(contents, options), last_comment.map_or(0, |line| line.number))
            }
        }
    }

    pub(super) fn table(&self) -> Option<&TablePlan> {
        if let Self::Table(table) = self { Some(table.plan()) } else { None }
    }

    /// Whether the format means a later weight to replace an earlier one.
    pub(super) fn expects_new_weights(&self) -> bool {
        matches!(self, Self::Json(_) | Self::Dimacs(_) | Self::SteinLib(_))
    }

    #[inline]
    pub(super) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        match self {
            Self::Table(table) => table.parse(line, context),
            Self::Json(parser) => parser.parse(line, context),
            _ if line.starts_with('{') && json::is_sync(line) => Err(LineError::Sync),
            Self::Konect(parser) => parser.parse(line, context),
            Self::MatrixMarket(parser) => parser.parse(line, context),
            Self::Dimacs(parser) => parser.parse(line, context),
            Self::SteinLib(parser) => parser.parse(line, context),
        }
    }

    /// Whether these lines are one row; `None` while its quote is still open.
    pub(super) fn accepts_joined(&mut self, text: &str, context: &mut Context) -> Option<bool> {
        if let Self::Table(table) = self { table.accepts_joined(text, context) } else { Some(false) }
    }

    /// Warns of what only the whole input shows, and says how it was read.
    pub(super) fn conclude(&self, context: &mut Context) -> String {
        context.times.review(&mut context.notices);
        match self {
            Self::Json(_) => "JSON Lines".to_owned(),
            Self::Table(table) => table.describe(),
            Self::Konect(_) => "KONECT".to_owned(),
            Self::MatrixMarket(parser) => parser.conclude(context),
            Self::Dimacs(parser) => parser.conclude(context),
            Self::SteinLib(parser) => parser.conclude(context),
        }
    }
}

fn announced_format(banner: &str, content: &[&str]) -> Option<Format> {
    match () {
        () if MatrixMarket::opens(banner) => Some(Format::MatrixMarket),
        () if Konect::opens(banner) => Some(Format::Konect),
        () if SteinLib::opens(content.first()?) => Some(Format::SteinLib),
        () => Dimacs::opens(content.iter().find(|line| !Dimacs::is_comment(line))?).then_some(Format::Dimacs),
    }
}

/// Whether an open sample that is no table so far may be only what stands above one.
pub(super) fn may_be_preamble(sample: &[Line]) -> bool {
    const TITLE_LINES: usize = 4;
    let mut content = sample.iter().map(|line| line.text.trim()).filter(|text| !text.is_empty() && !is_comment(text));
    content.clone().all(Dimacs::is_comment)
        || (content.clone().count() <= TITLE_LINES
            && content.all(|text| !text.starts_with(|c: char| c.is_ascii_digit())))
}
