//! The start of an input, up to where its format is known.

use std::time::{Duration, Instant};

use super::{Input, Reader, Stop};
use crate::input::bytes::{Line, LineState, Lines};
use crate::input::parser::{Detection, Parser, may_be_preamble};
use crate::input::table::{Undetected, is_comment};
use crate::input::{Item, ReadError, foreign, json};

/// Detection looks at so many lines, and at more while they are all comments. More would judge a
/// sparse table better, and delay every input.
const SAMPLE_LINES: usize = 1000;
const SAMPLE_BYTES: usize = 4 << 20;
/// How long a pipe gets to complete the sample, which tells a short first read from a quiet stream.
const SAMPLE_PATIENCE: Duration = Duration::from_millis(40);
/// A connection that has sent so many lines in no known format is given up.
const HOPELESS: u64 = 1000;

impl Reader<'_, '_, '_> {
    /// Finds the input's format and skips what stands above its rows. `None` if it has no rows.
    pub(super) fn detect(&mut self) -> Result<Option<Parser>, Stop> {
        loop {
            if let Some(parser) = self.read_opening()? {
                return Ok(Some(parser));
            }
            let deadline = Instant::now() + SAMPLE_PATIENCE;
            while !sample(&self.lines).1 && self.lines.fill_by(deadline) {}
            let (all, is_full) = sample(&self.lines);
            let last = all.last().map_or(0, |line| line.number);
            let syncs: Vec<u64> = all.iter().filter(|line| json::is_sync(line.text)).map(|line| line.number).collect();
            let lines: Vec<Line> = all.into_iter().filter(|line| !syncs.contains(&line.number)).collect();
            let is_open = !self.lines.has_ended() && !is_full;
            let Input { contents, options, ref predecessor, .. } = self.input;
            let inherited = predecessor.as_ref().and_then(|plan| plan.table.as_ref());
            match Parser::detect(&lines, is_open, inherited, contents, options, &mut self.context) {
                Detection::Read(parser, last_skipped) => {
                    return self.pass(last_skipped, None).map(|()| Some(parser));
                }
                Detection::Undetected(Undetected::NoRows) if is_open => self.wait(&syncs)?,
                Detection::Undetected(Undetected::NoRows) if last == 0 => return Ok(None),
                Detection::Undetected(Undetected::NoRows) => self.pass(last, None)?,
                Detection::Undetected(Undetected::Unclear(_, cause)) | Detection::Foreign(cause)
                    if self.lines.is_connection() && self.progress.bad_lines < HOPELESS =>
                {
                    let first_json = lines.iter().skip(1).find(|line| line.text.starts_with("{\""));
                    self.pass(first_json.map_or(last, |line| line.number - 1), Some(&cause))?;
                }
                Detection::Undetected(_) if is_open && may_be_preamble(&lines) => self.wait(&syncs)?,
                Detection::Undetected(Undetected::Unclear(number, cause)) => {
                    let text = lines.iter().find(|line| line.number == number).map_or("", |line| line.text);
                    return Err(Stop::Failed(ReadError::Unclear(self.bad_line(number, cause, text.to_owned()))));
                }
                Detection::Foreign(cause) => {
                    return Err(Stop::Failed(ReadError::Format { file: self.input.name.to_owned(), cause }));
                }
            }
        }
    }

    /// Reads the first lines for as long as they need no sample: blank ones, and JSON. An event makes it JSON Lines.
    fn read_opening(&mut self) -> Result<Option<Parser>, Stop> {
        let mut parser = Parser::json(self.input.contents, self.input.options);
        while self.context.events.is_empty() {
            let Some(line) = self.lines.peek(&mut self.lines.position()) else {
                if self.lines.fill() {
                    continue;
                }
                return Ok(None);
            };
            let stands_alone =
                line.text.trim().is_empty() || json::is_json(line.text) || matches!(line.state, LineState::Flawed(_));
            let is_foreign = !self.lines.is_connection() && foreign::text(&[line.text]).is_some();
            if !stands_alone || is_foreign {
                return Ok(None);
            }
            self.parse_line(&mut parser)?;
        }
        Ok(Some(parser))
    }

    /// Answers the requests to sync among lines that give no event yet, and waits for more.
    fn wait(&mut self, syncs: &[u64]) -> Result<(), Stop> {
        for &number in syncs {
            if number > self.progress.synced_until {
                self.progress.synced_until = number;
                self.send(Item::Sync)?;
            }
        }
        self.lines.fill();
        Ok(())
    }

    /// Takes the lines up to `last` without parsing them, and rejects them if there is a cause.
    fn pass(&mut self, last: u64, cause: Option<&str>) -> Result<(), Stop> {
        while self.lines.position().after < last
            && let Some(line) = self.lines.take()
        {
            let (number, state, text) = (line.number, line.state, line.text.to_owned());
            match (state, cause) {
                (LineState::Flawed(flaw), _) => self.reject(number, flaw.to_owned(), text)?,
                _ if json::is_sync(&text) && number <= self.progress.synced_until => {}
                _ if json::is_sync(&text) => self.send(Item::Sync)?,
                (_, Some(cause)) if !text.trim().is_empty() => self.reject(number, cause.to_owned(), text)?,
                _ => {}
            }
        }
        Ok(())
    }
}

/// The lines that detection looks at, and whether it wants no more.
fn sample<'a>(lines: &'a Lines) -> (Vec<Line<'a>>, bool) {
    let (mut sample, mut position, mut rows, mut bytes) = (Vec::new(), lines.position(), 0, 0);
    while let Some(line) = lines.peek(&mut position) {
        sample.push(line);
        rows += usize::from(!is_comment(line.text));
        bytes += line.text.len();
        if rows >= SAMPLE_LINES || sample.len() >= 10 * SAMPLE_LINES || bytes >= SAMPLE_BYTES {
            return (sample, true);
        }
    }
    (sample, false)
}
