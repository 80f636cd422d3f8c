//! Keeping a followed file's position, and going on from it.

use super::{Reader, Stop};
use crate::input::Item;
use crate::input::parser::Parser;
use crate::input::table::Table;

impl Reader<'_, '_, '_> {
    /// Those of a followed file, by this run or an earlier one.
    pub(super) fn lines_handed_over(&self) -> u64 {
        self.input.position.map_or(0, |position| position.line())
    }

    /// Hands over the events so far, which are those of the lines up to `last`.
    pub(super) fn hand_over(&mut self, parser: &Parser, last: u64) -> Result<(), Stop> {
        let Some(position) = self.input.position else { return self.flush() };
        if last <= position.line() {
            self.context.events.clear();
            return Ok(());
        }
        if self.progress.is_detected {
            position.note_plan(self.plan(parser));
        }
        let events = self.take_batch()?;
        self.send(Item::Checkpointed(events, position.advance(last)))
    }

    /// Passes over the lines that an earlier run has handed over, once the format is known.
    pub(super) fn resume(&mut self, parser: &mut Parser) {
        let (last, start) = (self.lines_handed_over(), self.lines.position().after);
        if start <= last {
            self.context.events.clear();
        }
        // The stored plan has all that a table's lines have shown, a later header too.
        let stored = self.input.predecessor.as_ref().and_then(|plan| plan.table.clone());
        if let Some(plan) = stored.filter(|_| start < last && parser.table().is_some()) {
            *parser = Parser::Table(Table::new(plan, start, self.input.options, &mut self.context).into());
        }
        let has_state = !matches!(parser, Parser::Json(_) | Parser::Table(_));
        while self.lines.position().after < last {
            if let Some(line) = self.lines.take() {
                if has_state {
                    _ = parser.parse(line.text, &mut self.context);
                    self.context.events.clear();
                }
            } else if !self.lines.fill() {
                break;
            }
        }
    }
}
