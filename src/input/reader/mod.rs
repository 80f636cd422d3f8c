//! Reading one input from start to end.
//!
//! Invariants:
//! - Items reach the sink in the order of their lines, and events before any read that could block.
//! - A line that is not read is reported, or is blank, a comment, a header, or named in a notice.
//! - A live stream is waited for only briefly, unless nothing of what it has sent can be read yet.

#[cfg(feature = "arrow")]
mod memory;
mod opening;
mod resume;
mod shape;
mod whole;

use std::ops::ControlFlow;
use std::time::{Duration, Instant};

use super::bytes::{LineState, Lines, Source, Unpacked};
use super::context::Context;
use super::error::{BadLine, LineError, ReadError};
use super::follow::Position;
use super::limits::is_refusal;
use super::notices::Notices;
use super::options::{Charset, Contents, ReadOptions};
use super::parser::Parser;
use super::plan::Plan;
use super::{Item, Sink, json};
use crate::event::Event;
use crate::text::count;
use shape::Shape;

/// How long a pipe gets to close a quote or to settle a value, and how far ahead that is looked for.
const PATIENCE: Duration = Duration::from_millis(500);
const LOOK_AHEAD_BYTES: usize = 128 << 20;
/// A quote still open after so much is a stray one. More would admit longer cells, and make each stray quote cost more.
const LINES_IN_A_ROW: usize = 1000;
const BYTES_IN_A_ROW: usize = 1 << 20;

/// Why reading ended early.
enum Stop {
    /// The sink has had enough.
    Asked,
    Failed(ReadError),
}

/// What was read.
pub(super) struct Report {
    /// The counts, the format and the dialect.
    pub(super) summary: String,
    /// `None` if the input had no rows.
    pub(super) plan: Option<Plan>,
}

/// One input, and what is known of it before it is read.
pub(super) struct Input<'a> {
    pub(super) name: &'a str,
    pub(super) contents: Contents,
    pub(super) options: &'a ReadOptions,
    pub(super) notices: Notices,
    /// How the file that this one succeeds was read. Its header need not come again.
    pub(super) predecessor: Option<Plan>,
    /// For a followed file: the lines up to here are passed over, and each batch moves it on.
    pub(super) position: Option<&'a Position>,
}

impl Input<'_> {
    /// There is no report if the sink stopped the reading.
    pub(super) fn read(mut self, source: Source, sink: &mut Sink) -> Result<Option<Report>, ReadError> {
        let (shape, unpacked) = shape::open(source, self.contents, self.options, &mut self.notices)
            .map_err(|error| failure(self.name, error))?;
        self.read_shape(shape, unpacked, sink)
    }

    fn read_shape(self, shape: Shape, unpacked: Unpacked, sink: &mut Sink) -> Result<Option<Report>, ReadError> {
        let (allowance, context) = (unpacked.allowance.clone(), Context::new(self.options, self.notices.clone()));
        let mut reader =
            Reader { input: self, lines: Lines::new(unpacked), context, sink, progress: Progress::default() };
        let outcome = match shape {
            Shape::Lines => {
                reader.run().map(|parser| (parser.as_ref().map(|parser| parser.conclude(&mut reader.context)), parser))
            }
            Shape::Document(syntax, text) => {
                reader.read_document(syntax, text, &allowance).map(|how| (Some(how), None))
            }
            #[cfg(feature = "arrow")]
            Shape::Table(table) => reader.read_table(table, &allowance).map(|how| (Some(how), None)),
            #[cfg(not(feature = "arrow"))]
            Shape::Table(&never) => match never {},
        };
        match outcome {
            Ok((format, parser)) => {
                Ok(Some(Report { summary: reader.summary(format), plan: parser.map(|parser| reader.plan(&parser)) }))
            }
            Err(Stop::Asked) => Ok(None),
            Err(Stop::Failed(error)) => Err(error),
        }
    }
}

fn failure(file: &str, error: std::io::Error) -> ReadError {
    let file = file.to_owned();
    if is_refusal(&error) {
        ReadError::Format { file, cause: error.to_string() }
    } else {
        ReadError::Io { file, error }
    }
}

#[derive(Default)]
struct Progress {
    events: u64,
    edges: u64,
    nodes: u64,
    bad_lines: u64,
    said_directed: bool,
    is_detected: bool,
    /// Requests to sync up to this line were answered during detection.
    synced_until: u64,
    /// The lines up to this one settle nothing.
    surveyed_until: u64,
}

struct Reader<'a, 'b, 'c> {
    input: Input<'a>,
    lines: Lines<'b>,
    context: Context,
    sink: &'a mut Sink<'c>,
    progress: Progress,
}

impl Reader<'_, '_, '_> {
    fn run(&mut self) -> Result<Option<Parser>, Stop> {
        if let Some(plan) = &self.input.predecessor {
            let Context { times, numbers, .. } = &mut self.context;
            (times.day_first, numbers.mark) = (times.day_first.or(plan.day_first), numbers.mark.or(plan.decimal_mark));
            self.lines.expect_code_page(plan.encoding.map(|charset| charset.0));
        }
        let mut parser = self.detect()?;
        if let Some(parser) = &mut parser {
            self.context.review.expects_new_weights = parser.expects_new_weights();
            self.resume(parser);
            self.progress.is_detected = true;
            loop {
                while self.parse_line(parser)? {}
                self.hand_over(parser, self.lines.position().after)?;
                if !self.lines.fill() {
                    break;
                }
            }
        }
        match self.lines.take_error() {
            Some(error) => Err(Stop::Failed(failure(self.input.name, error))),
            None => Ok(parser),
        }
    }

    /// How the input is read at this point.
    fn plan(&self, parser: &Parser) -> Plan {
        let (day_first, decimal_mark) = self.context.conventions();
        Plan { encoding: self.lines.code_page().map(Charset), day_first, decimal_mark, table: parser.table().cloned() }
    }

    /// Parses the plain rows that come next in one go, which is nearly all of a large table.
    #[inline]
    fn parse_plain(&mut self, parser: &mut Parser) {
        if let Parser::Table(table) = parser {
            self.context.line = self.lines.position().after;
            let length = table.parse_plain(self.lines.whole_lines(), &mut self.context);
            self.lines.take_several(length, self.context.line);
        }
    }

    /// Parses the next line, if one has been read, and any plain rows before it.
    #[inline]
    fn parse_line(&mut self, parser: &mut Parser) -> Result<bool, Stop> {
        self.parse_plain(parser);
        let may_tear = self.lines.may_tear();
        let Some(line) = self.lines.take() else { return Ok(false) };
        self.context.line = line.number;
        self.context.maybe_torn = may_tear && line.state == LineState::Unended;
        let parsed = match line.state {
            LineState::Flawed(cause) => Err(LineError::Bad(cause.to_owned())),
            _ => parser.parse(line.text, &mut self.context),
        };
        if let Err(error) = parsed {
            let text = line.text.to_owned();
            self.overcome(error, text, parser)?;
        } else if self.context.is_full() {
            self.hand_over(parser, self.lines.position().after)?;
        }
        Ok(true)
    }

    /// Deals with a line that did not parse, trying it again if later lines help.
    #[cold]
    fn overcome(&mut self, mut error: LineError, mut text: String, parser: &mut Parser) -> Result<(), Stop> {
        let number = self.context.line;
        loop {
            self.hand_over(parser, number - 1)?;
            match error {
                LineError::Sync if number <= self.progress.synced_until => return Ok(()),
                LineError::Sync => return self.send(Item::Sync),
                LineError::Bad(cause) => return self.reject(number, cause, text),
                LineError::OpenQuote => match self.join_lines(&text, parser) {
                    Some(joined) => text = joined,
                    None => {
                        return self.reject(
                            number,
                            "a quote is never closed; a quote inside a quoted cell is doubled".into(),
                            text,
                        );
                    }
                },
                LineError::Unsettled(_)
                    if self.survey(parser) || self.context.numbers.stop_doubting(&mut self.context.notices) => {}
                // With nothing read so far, it is the input that is ambiguous rather than one line.
                LineError::Unsettled(cause) if self.progress.events == 0 && !self.lines.is_connection() => {
                    return Err(Stop::Failed(ReadError::Unclear(self.bad_line(number, cause, text))));
                }
                LineError::Unsettled(cause) => return self.reject(number, cause, text),
            }
            match parser.parse(&text, &mut self.context) {
                Ok(()) => return Ok(()),
                Err(next) => error = next,
            }
        }
    }

    /// Takes the rest of a row whose quoted cell has line breaks. After a stray quote, takes nothing.
    fn join_lines(&mut self, first: &str, parser: &mut Parser) -> Option<String> {
        let (mut text, mut position, deadline) = (first.to_owned(), self.lines.position(), Instant::now() + PATIENCE);
        while position.after - self.lines.position().after < LINES_IN_A_ROW as u64 && text.len() < BYTES_IN_A_ROW {
            let Some(line) = self.lines.peek(&mut position) else {
                self.lines.fill_soon(deadline).then_some(())?;
                continue;
            };
            if matches!(line.state, LineState::Flawed(_)) || json::is_sync(line.text) {
                return None;
            }
            text = text + "\n" + line.text;
            if let Some(is_row) = (line.text.matches('"').count() % 2 == 1)
                .then(|| parser.accepts_joined(&text, &mut self.context))
                .flatten()
            {
                return is_row.then(|| self.lines.skip_to(position)).map(|()| text);
            }
        }
        None
    }

    /// Parses ahead until a value shows how dates or decimals are written. Says whether one did.
    fn survey(&mut self, parser: &Parser) -> bool {
        if self.context.line <= self.progress.surveyed_until {
            return false;
        }
        // A live stream that left the matter open once is not waited for again.
        let deadline = Instant::now() + if self.progress.surveyed_until == 0 { PATIENCE } else { Duration::ZERO };
        let (mut parser, mut position) = (parser.clone(), self.lines.position());
        let mut ahead = self.context.silent();
        while ahead.conventions() == self.context.conventions() {
            if let Some(line) = self.lines.peek(&mut position) {
                _ = parser.parse(line.text, &mut ahead);
                ahead.events.clear();
            } else if self.lines.held_bytes() > LOOK_AHEAD_BYTES || !self.lines.fill_soon(deadline) {
                self.progress.surveyed_until = position.after;
                return false;
            }
        }
        (self.context.times.day_first, self.context.numbers.mark) = ahead.conventions();
        true
    }

    fn flush(&mut self) -> Result<(), Stop> {
        let events = self.take_batch()?;
        if events.is_empty() { Ok(()) } else { self.send(Item::Events(events)) }
    }

    /// The events so far, once all that must come before them has been said.
    fn take_batch(&mut self) -> Result<Vec<Event>, Stop> {
        if let Some(name) = self.lines.guessed_encoding() {
            self.warn_of_guess(name);
        }
        if self.lines.has_loose_accents() {
            self.context.notices.warn("accents", || {
                "some accents are written apart from their letters (Unicode NFD); such a name is not the same as one \
                 with composed letters, so convert all files to NFC if they mix the two"
                    .to_owned()
            });
        }
        if self.context.directed && !std::mem::replace(&mut self.progress.said_directed, true) {
            self.send(Item::Directed)?;
        }
        let mut events = if self.context.events.is_empty() { Vec::new() } else { self.context.take_events() };
        if events.is_empty() {
            return Ok(events);
        }
        let edges = events.iter().filter(|event| matches!(event, Event::Edge(_))).count();
        if edges < events.len() {
            self.progress.nodes += events.iter().filter(|event| matches!(event, Event::Node(_))).count() as u64;
        }
        if self.input.contents == Contents::Nodes {
            events.iter_mut().for_each(Event::make_lasting);
        }
        let Context { review, notices, directed, graph_is_directed, .. } = &mut self.context;
        review.batch(&mut events, self.progress.nodes > 0, *directed || *graph_is_directed, notices);
        self.progress.edges += edges as u64;
        self.progress.events += events.len() as u64;
        Ok(events)
    }

    fn warn_of_guess(&mut self, encoding: &str) {
        let text = || format!("the text is not UTF-8 and is read as {encoding}; --encoding overrules that");
        self.context.notices.warn("encoding", text);
    }

    fn send(&mut self, item: Item) -> Result<(), Stop> {
        match (self.sink)(item) {
            ControlFlow::Continue(()) => Ok(()),
            ControlFlow::Break(()) => Err(Stop::Asked),
        }
    }

    fn bad_line(&self, line: u64, cause: String, text: String) -> BadLine {
        BadLine { file: self.input.name.to_owned(), line, cause, text }
    }

    fn reject(&mut self, line: u64, cause: String, text: String) -> Result<(), Stop> {
        if line <= self.lines_handed_over() {
            return Ok(());
        }
        self.progress.bad_lines += 1;
        self.send(Item::Bad(self.bad_line(line, cause, text)))
    }

    fn summary(&self, format: Option<String>) -> String {
        let Progress { events, edges, nodes, bad_lines, .. } = self.progress;
        let counts = [
            (nodes, "node event"),
            (edges, "edge event"),
            (events - edges - nodes, "removal"),
            (bad_lines, "bad line"),
        ];
        let counts: Vec<String> =
            counts.iter().filter(|(number, _)| *number > 0).map(|&(number, noun)| count(number, noun)).collect();
        let mut how: Vec<String> = self.lines.layers().map(String::from).collect();
        how.extend(format);
        how.extend(self.context.directed.then(|| "directed".to_owned()));
        how.extend(
            (self.context.too_light > 0).then(|| format!("{} under --min-weight left out", self.context.too_light)),
        );
        let counts = if counts.is_empty() { "no events".to_owned() } else { counts.join(", ") };
        if how.is_empty() { format!("read {counts}") } else { format!("read {counts} ({})", how.join("; ")) }
    }
}
