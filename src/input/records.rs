//! Events from the records of a message queue. A record is one line or several, and no row goes on in the next.
//!
//! All records of a source share one format, which is detected once and then stored as a checkpoint.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8};

use super::bytes::{Line, LineState};
use super::columns::Columns;
use super::context::Context;
use super::error::LineError;
use super::follow::Stored;
use super::limits::VALUE_BYTES;
use super::notices::Notices;
use super::options::{Contents, Format, ReadOptions};
use super::parser::{Detection, Parser};
use super::plan::Plan;
use super::table::{Table, Undetected};
use crate::event::Event;
use crate::json;
use crate::store::Checkpoint;

/// Fewer lines in no known format are stray ones, and are rejected. More are a table that needs options.
const STRAY_LINES: usize = 10;
/// Detection looks at so many lines, as it does in a file.
const SAMPLE_LINES: usize = 1000;
/// How much of a line that is no text, or too long, is kept to show it.
const KEPT_BYTES: usize = 1024;

/// A line of a record that gave no event.
#[derive(Debug)]
pub(crate) struct Rejection {
    /// Counted from 1 within the record.
    pub(crate) line: u64,
    pub(crate) cause: String,
    pub(crate) text: String,
    /// It is the source that is ambiguous rather than this line: the cause names the option that settles it.
    pub(crate) is_fatal: bool,
}

/// Parses the records of one source.
pub(crate) struct RecordParser {
    options: ReadOptions,
    context: Context,
    parser: Parser,
    /// Whether the parser has given events, in this run or an earlier one, and so is the source's for good.
    is_settled: bool,
    /// Why the sample is no table, and whether that ends the reading.
    no_table: Option<(String, bool)>,
    /// Others read other records of the source, and a header or a guess would be known to one of them only.
    is_shared: bool,
    stored_plan: Option<Plan>,
    /// The plan's checkpoint, but for its detail.
    checkpoint: Checkpoint,
}

impl RecordParser {
    /// `name` is for notices. The plan is the checkpoint `plan:SOURCE`.
    pub(crate) fn new(name: &str, source: &str, options: &ReadOptions, stored: &Stored) -> Self {
        let offset = crc32fast::hash(json::line(options).as_bytes()).into();
        let checkpoint = Checkpoint { source: format!("plan:{source}"), offset, detail: String::new() };
        let stored_plan: Option<Plan> = stored(&checkpoint.source)
            .filter(|plan| plan.offset == offset)
            .and_then(|plan| serde_json::from_str(&plan.detail).ok());
        let mut context = Context::new(options, Notices::about(name));
        let mut parser = Parser::json(Contents::Events, options);
        if let Some(plan) = &stored_plan {
            let Context { times, numbers, .. } = &mut context;
            (times.day_first, numbers.mark) = (times.day_first.or(plan.day_first), numbers.mark.or(plan.decimal_mark));
            if let Some(table) = plan.table.clone() {
                parser = Parser::Table(Table::new(table, 0, options, &mut context).into());
            }
        }
        let is_settled = stored_plan.is_some();
        Self {
            options: options.clone(),
            context,
            parser,
            is_settled,
            no_table: None,
            is_shared: false,
            stored_plan,
            checkpoint,
        }
    }

    /// If so, rows are read only by columns that the options give by position.
    pub(crate) fn shared(self, is_shared: bool) -> Self {
        Self { is_shared, ..self }
    }

    /// Whether records have to be shown to [`Self::detect`] before they are parsed.
    #[inline]
    pub(crate) fn needs_sample(&self) -> bool {
        !self.is_settled
    }

    /// Chooses a format for these records, which are to be parsed next. If `is_open`, more may follow, and
    /// the answer is false while there is only a header to go by.
    pub(crate) fn detect<'a>(&mut self, sample: impl Iterator<Item = &'a [u8]>, is_open: bool) -> bool {
        let texts: Vec<Cow<str>> = sample.filter_map(|record| decode(record, self.encoding())).collect();
        let lines = texts.iter().flat_map(|text| text.lines()).filter(|text| text.len() <= VALUE_BYTES);
        let lines = lines.filter(|text| !text.trim().is_empty()).zip(1..).take(SAMPLE_LINES);
        let lines: Vec<Line> = lines.map(|(text, number)| Line { number, text, state: LineState::Whole }).collect();
        let (options, context) = (&self.options, &mut self.context);
        (self.parser, self.no_table, context.line) = (Parser::json(Contents::Events, options), None, 0);
        if options.format != Some(Format::Jsonl) && !lines.is_empty() {
            // No line is skipped as a title: other partitions' rows may come before a header, which a table knows.
            match Parser::table_or_json(&lines, is_open, None, Contents::Events, options, context) {
                Detection::Read(Parser::Table(_), _)
                    if self.is_shared && !matches!(options.columns, Some(Columns::ByPosition(_))) =>
                {
                    let cause = "each peer sees only some of these rows, so give their columns by position, as in --columns time,src,dst";
                    self.no_table = Some((cause.to_owned(), lines.len() >= STRAY_LINES));
                }
                Detection::Read(parser, _) => self.parser = parser,
                Detection::Undetected(Undetected::NoRows) if is_open => return false,
                Detection::Undetected(Undetected::NoRows) => {}
                Detection::Undetected(Undetected::Unclear(_, cause)) | Detection::Foreign(cause) => {
                    self.no_table = Some((cause, lines.len() >= STRAY_LINES));
                }
            }
        }
        // A later line may show how the dates and decimals of the first are written.
        let (mut parser, mut ahead) = (self.parser.clone(), context.silent());
        lines.iter().for_each(|line| _ = parser.parse(line.text, &mut ahead));
        (context.times.day_first, context.numbers.mark) = ahead.conventions();
        true
    }

    fn encoding(&self) -> &'static Encoding {
        self.options.encoding.map_or(UTF_8, |charset| charset.0)
    }

    /// Adds the record's events to those that wait, and returns its bad lines.
    #[inline]
    pub(crate) fn parse(&mut self, record: &[u8]) -> Vec<Rejection> {
        let (mut rejections, before) = (Vec::new(), self.context.line);
        match decode(record, self.encoding()) {
            Some(text) => self.parse_lines(&text, before, &mut rejections),
            None => self.parse_damaged(record, &mut rejections),
        }
        self.is_settled |= !self.context.events.is_empty();
        rejections
    }

    /// The record's first line comes after the line `before`.
    #[inline]
    fn parse_lines(&mut self, mut rest: &str, before: u64, rejections: &mut Vec<Rejection>) {
        while !rest.is_empty() {
            if let Parser::Table(table) = &mut self.parser {
                rest = &rest[table.parse_plain(rest, &mut self.context)..];
            }
            let (line, after) = split_line(rest);
            self.context.line += 1;
            let parsed = match line.len() {
                ..=VALUE_BYTES => self.parser.parse(line, &mut self.context),
                _ => Err(LineError::Bad("the line is longer than the limit of 1 MiB".to_owned())),
            };
            rest = match parsed {
                Ok(()) => after,
                Err(error) => self.overcome(error, rest, before, rejections),
            };
        }
    }

    /// Deals with a failure of the text's first line, and returns what is left to parse.
    #[cold]
    fn overcome<'a>(&mut self, mut error: LineError, text: &'a str, before: u64, out: &mut Vec<Rejection>) -> &'a str {
        let ((mut row, mut rest), line) = (split_line(text), self.context.line - before);
        let (cause, is_fatal) = loop {
            match error {
                LineError::Sync => return rest,
                LineError::Bad(cause) => break self.no_table.clone().unwrap_or((cause, false)),
                LineError::OpenQuote => match self.join_lines(text) {
                    Some(joined) => (row, rest) = joined,
                    None => break ("a quote is never closed; a quote inside a quoted cell is doubled".into(), false),
                },
                LineError::Unsettled(_) if self.context.numbers.stop_doubting(&mut self.context.notices) => {}
                LineError::Unsettled(cause) => break (cause, !self.is_settled && self.context.events.is_empty()),
            }
            match self.parser.parse(row, &mut self.context) {
                Ok(()) => return rest,
                Err(next) => error = next,
            }
        };
        let shown = if row.len() > VALUE_BYTES { &row[..row.floor_char_boundary(KEPT_BYTES)] } else { row };
        out.push(Rejection { line, cause, text: shown.to_owned(), is_fatal });
        rest
    }

    /// The row that opens the text and has line breaks in a quoted cell, and what follows it.
    fn join_lines<'a>(&mut self, text: &'a str) -> Option<(&'a str, &'a str)> {
        let mut rest = split_line(text).1;
        for further in 1..=SAMPLE_LINES as u64 {
            let (line, after) = split_line(rest);
            let length = text.len() - rest.len() + line.len();
            if rest.is_empty() || length > VALUE_BYTES {
                break;
            }
            rest = after;
            if line.matches('"').count() % 2 == 1
                && let Some(is_row) = self.parser.accepts_joined(&text[..length], &mut self.context)
            {
                self.context.line += if is_row { further } else { 0 };
                return is_row.then_some((&text[..length], rest));
            }
        }
        None
    }

    /// Saves what it can of a record that is not all text.
    #[cold]
    fn parse_damaged(&mut self, record: &[u8], rejections: &mut Vec<Rejection>) {
        let (before, encoding) = (self.context.line, self.encoding());
        let rejection = |line, bytes: &[u8], cause| {
            let text = String::from_utf8_lossy(&bytes[..bytes.len().min(KEPT_BYTES)]).into_owned();
            Rejection { line, cause, text, is_fatal: false }
        };
        if is_binary(record) || !encoding.is_ascii_compatible() {
            let cause = "the record is binary data, such as Avro or Protobuf; give JSON or a table's rows as text";
            return rejections.push(rejection(1, record, cause.to_owned()));
        }
        for line in record.split_inclusive(|&byte| byte == b'\n') {
            match encoding.decode_without_bom_handling_and_without_replacement(line) {
                Some(text) => self.parse_lines(&text, before, rejections),
                None => {
                    self.context.line += 1;
                    let cause = format!("the line is not valid {}; --encoding names another", encoding.name());
                    rejections.push(rejection(self.context.line - before, line.trim_ascii_end(), cause));
                }
            }
        }
    }

    /// How many events wait to be taken.
    #[inline]
    pub(crate) fn waiting(&self) -> usize {
        self.context.events.len()
    }

    /// Whether it is time to take them.
    #[inline]
    pub(crate) fn is_full(&self) -> bool {
        self.context.is_full()
    }

    /// Whether the format says that its edges are directed.
    pub(crate) fn is_directed(&self) -> bool {
        self.context.directed
    }

    /// The first so many of the events that wait, and a checkpoint if the plan that they were read by is new.
    pub(crate) fn take(&mut self, count: usize) -> (Vec<Event>, Option<Checkpoint>) {
        if count == 0 {
            return (Vec::new(), None);
        }
        let later = self.context.events.split_off(count);
        let mut events = self.context.take_events();
        self.context.events.extend(later);
        let has_nodes = events.iter().any(|event| matches!(event, Event::Node(_)));
        let Context { review, notices, directed, graph_is_directed, .. } = &mut self.context;
        review.expects_new_weights = self.parser.expects_new_weights();
        review.batch(&mut events, has_nodes, *directed || *graph_is_directed, notices);

        let (day_first, decimal_mark) = self.context.conventions();
        let plan = Some(Plan { encoding: None, day_first, decimal_mark, table: self.parser.table().cloned() });
        if plan == self.stored_plan {
            return (events, None);
        }
        if self.stored_plan.is_none() && self.parser.table().is_some() {
            let how = self.parser.conclude(&mut self.context);
            self.context.notices.inform("plan", || format!("records are read as rows, {how}"));
        }
        let checkpoint = Checkpoint { detail: json::line(&plan), ..self.checkpoint.clone() };
        self.stored_plan = plan;
        (events, Some(checkpoint))
    }
}

/// The first line without its end, and the rest.
#[inline]
fn split_line(text: &str) -> (&str, &str) {
    let (line, rest) =
        memchr::memchr(b'\n', text.as_bytes()).map_or((text, ""), |end| (&text[..end], &text[end + 1..]));
    (line.strip_suffix('\r').unwrap_or(line), rest)
}

fn is_binary(record: &[u8]) -> bool {
    record.iter().any(|&byte| byte < b'\t')
}

/// The record as lines of text, unless some of it is none.
#[inline]
fn decode<'a>(record: &'a [u8], encoding: &'static Encoding) -> Option<Cow<'a, str>> {
    let record = match record {
        // A schema registry's serializer puts a zero and the schema's number before the JSON.
        [0, _, _, _, _, json @ ..] if encoding == UTF_8 && json.starts_with(b"{") => json,
        [..b'\t', ..] if encoding.is_ascii_compatible() => return None,
        [0xef, 0xbb, 0xbf, text @ ..] | [0xff, 0xfe, text @ ..] | [0xfe, 0xff, text @ ..]
            if Encoding::for_bom(record).is_some_and(|(marked, _)| marked == encoding) =>
        {
            text
        }
        _ => record,
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(record)?;
    // JSON that is laid out for people is one event over several lines.
    let is_laid_out = text.starts_with("{\n") || text.starts_with("{\r\n");
    Some(if is_laid_out { text.replace(['\n', '\r'], " ").into() } else { text })
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::input::write_event;
    use crate::testing;

    /// The events of the records, their rejections as `RECORD:LINE: CAUSE`, and the plan.
    fn read(
        options: &ReadOptions,
        plan: Option<Checkpoint>,
        records: &[&[u8]],
    ) -> (Vec<Event>, Vec<String>, Option<Checkpoint>) {
        let mut parser = RecordParser::new("topic", "topic", options, &|_| plan.clone());
        assert!(!parser.needs_sample() || parser.detect(records.iter().copied(), false));
        let mut causes = Vec::new();
        for (index, record) in records.iter().enumerate() {
            let show =
                |bad: Rejection| format!("{index}:{}{} {}", bad.line, [":", "!"][bad.is_fatal as usize], bad.cause);
            causes.extend(parser.parse(record).into_iter().map(show));
        }
        let (events, plan) = parser.take(parser.waiting());
        (events, causes, plan)
    }

    fn as_file(text: &str) -> Vec<Event> {
        ReadOptions::new().parse(text.as_bytes()).unwrap()
    }

    proptest! {
        #![proptest_config(testing::cases(40))]

        #[test]
        fn lines_give_the_same_events_however_they_are_cut_into_records(seed: u64, lines in 1..30usize, is_table: bool) {
            let mut text = Vec::new();
            testing::churn(seed, 20, 100).iter().for_each(|event| write_event(event, &mut text).unwrap());
            let rows: String = (0..100).map(|row| format!("a{},b{},{}\n", row % 7, row % 11, 1_700_000_000 + row)).collect();
            let text = if is_table { format!("from,to,time\n{rows}") } else { String::from_utf8(text).unwrap() };
            let records: Vec<String> = text.lines().collect::<Vec<_>>().chunks(lines).map(|it| it.join("\n")).collect();
            let (events, causes, _) = read(&ReadOptions::new(), None, &records.iter().map(String::as_bytes).collect::<Vec<_>>());
            prop_assert_eq!((events, causes), (as_file(&text), Vec::new()));
        }

        #[test]
        fn any_bytes_are_read_or_rejected_at_one_of_their_lines(
            record in prop::collection::vec(prop::sample::select(b"ab1,,\"\n\n\r{}\0\xff ".to_vec()), 0..60),
        ) {
            let mut parser = RecordParser::new("topic", "topic", &ReadOptions::new(), &|_| None);
            parser.detect([&b"from,to\na,b"[..]].into_iter(), false);
            let lines = record.split(|&byte| byte == b'\n').count() as u64;
            let rejected: Vec<u64> = parser.parse(&record).iter().map(|bad| bad.line).collect();
            prop_assert!(rejected.is_sorted_by(|a, b| a < b) && rejected.iter().all(|line| (1..=lines).contains(line)));
            prop_assert!((parser.waiting() + rejected.len()) as u64 <= lines);
        }
    }

    #[test]
    fn a_bad_line_costs_no_other() {
        let long = format!("{{\"src\":\"{}\"}}", "é".repeat(VALUE_BYTES));
        let records: [&[u8]; 8] = [
            b"hello",
            b"{\"src\":1,\"dst\":2}\r\n{broken\n{\"src\":\"\xff\"}\n{\"src\":2,\"dst\":3}\n",
            b"\0\0\0\0\x07\x02a\n\x02b",
            b"\0\0\0\0\x07{\"src\":3,\"dst\":4}",
            b"{\n  \"src\": 4,\n  \"dst\": 5\n}",
            b"{\"op\":\"sync\"}",
            b"",
            long.as_bytes(),
        ];
        let (events, causes, _) = read(&ReadOptions::new(), None, &records);
        assert_eq!(events, [1, 2, 3, 4].map(|src| Event::from(Event::edge(src, src + 1))));
        let places: Vec<&str> = causes.iter().map(|cause| &cause[..4]).collect();
        assert_eq!(places, ["0:1:", "1:2:", "1:3:", "2:1:", "7:1:"], "{causes:?}");
        assert!(causes[2].contains("UTF-8") && causes[3].contains("Avro") && causes[4].contains("1 MiB"), "{causes:?}");
    }

    #[test]
    fn a_table_goes_on_under_its_stored_plan() {
        let options = ReadOptions::new();
        let mut parser = RecordParser::new("topic", "topic", &options, &|_| None);
        assert!(!parser.detect([&b"day,to,from,note"[..]].into_iter(), true));
        let first: [&[u8]; 3] = [b"day,to,from,note", b"01/02/2024,b,a,\"two\nlines\"", b"18/03/2024,c,b,x"];
        let (events, causes, plan) = read(&options, None, &first);
        assert_eq!((events, causes), (as_file("from,to,day\na,b,2024-02-01\nb,c,2024-03-18\n"), Vec::new()));
        let (events, causes, again) = read(&options, plan, &[b"02/04/2024,d,c,\"open", first[0], b"03/04/2024,e,d,x"]);
        assert_eq!((events, again), (as_file("from,to,day\nd,e,2024-04-03\n"), None));
        assert!(causes.len() == 1 && causes[0].starts_with("0:1: a quote is never closed"), "{causes:?}");
    }

    #[test]
    fn records_that_need_an_option_end_the_reading() {
        let (_, causes, _) = read(&ReadOptions::new(), None, &[b"from,to,day\na,b,01/02/2024"]);
        assert!(causes[0].starts_with("0:2!") && causes[0].contains("--date-format"), "{causes:?}");
        let rows: Vec<String> = (0..20).map(|row| format!("{},{},{},{}", row % 5, row % 4, row % 3, row % 6)).collect();
        let (_, causes, _) = read(&ReadOptions::new(), None, &rows.iter().map(String::as_bytes).collect::<Vec<_>>());
        assert!(causes[0].starts_with("0:1!") && causes[0].contains("--columns"), "{causes:?}");
    }
}
