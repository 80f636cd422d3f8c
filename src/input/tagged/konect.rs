//! KONECT's `out.*` files: source, target, and then perhaps a weight and a time.

use super::across;
use crate::event::{EdgeRemoval, Event};
use crate::input::columns::Columns;
use crate::input::context::Context;
use crate::input::error::LineError;

#[derive(Clone, Debug, Default)]
pub(in crate::input) struct Konect {
    bipartite: bool,
    /// The third column is 1 where an edge appears and -1 where it goes.
    dynamic: bool,
    symmetric: bool,
    /// Where each role stands, if `--columns` says so.
    columns: Option<[Option<usize>; 5]>,
}

/// The format has four, and some files a few more.
const MAX_COLUMNS: usize = 8;
/// Of src, dst, time, weight and label.
const USUAL_COLUMNS: [Option<usize>; 5] = [Some(0), Some(1), Some(3), Some(2), None];

impl Konect {
    pub(in crate::input) fn new(columns: Option<&Columns>) -> Self {
        Self { columns: columns.and_then(Columns::positions), ..Self::default() }
    }

    /// Whether the line is a header such as `% sym unweighted`.
    pub(in crate::input) fn opens(line: &str) -> bool {
        let kind = line.strip_prefix('%').and_then(|rest| rest.split_ascii_whitespace().next());
        matches!(kind, Some("sym" | "asym" | "bip"))
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if Self::opens(line) {
            context.directed |= line.contains("asym");
            (self.bipartite, self.dynamic) = (line.contains("bip"), line.contains("dynamic"));
            self.symmetric = !self.bipartite && !line.contains("asym");
        }
        if line.trim_start().is_empty() || line.trim_start().starts_with('%') {
            return Ok(());
        }
        let mut words = [""; MAX_COLUMNS];
        words.iter_mut().zip(line.split_ascii_whitespace()).for_each(|(slot, word)| *slot = word);
        let word = |at: Option<usize>| at.and_then(|at| words.get(at).copied()).unwrap_or_default();
        let [src, dst, time, weight, label] = self.columns.unwrap_or(USUAL_COLUMNS).map(word);
        if src.is_empty() || dst.is_empty() {
            return Err(LineError::Bad("the line ends before its second node".to_owned()));
        }
        let mut edge = if self.bipartite { across(src, dst, context) } else { Event::edge(src, dst) };
        edge.label = label.into();
        context.fill(&mut edge, if self.dynamic { "" } else { weight }, time)?;
        if self.dynamic && word(USUAL_COLUMNS[3]).starts_with('-') {
            if self.symmetric && context.graph_is_directed {
                context.emit(Event::remove_edge(&edge.dst, &edge.src).label(&edge.label))?;
            }
            return context.emit(EdgeRemoval { src: edge.src, dst: edge.dst, label: edge.label });
        }
        if self.symmetric { context.emit_both_ways(edge) } else { context.emit(edge) }
    }
}
