//! KONECT's `out.*` files: source, target, and then perhaps a weight and a time.

use super::across;
use crate::event::{EdgeRemoval, Event};
use crate::input::context::{Context, LineError};

#[derive(Clone, Debug, Default)]
pub(in crate::input) struct Konect {
    bipartite: bool,
    /// The third column is 1 where an edge appears and -1 where it goes.
    dynamic: bool,
}

impl Konect {
    /// Whether the line is a header such as `% sym unweighted`.
    pub(in crate::input) fn opens(line: &str) -> bool {
        let kind = line.strip_prefix('%').and_then(|rest| rest.split_ascii_whitespace().next());
        matches!(kind, Some("sym" | "asym" | "bip"))
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        let mut words = line.split_ascii_whitespace();
        if Self::opens(line) {
            context.directed |= line.contains("asym");
            *self = Self { bipartite: line.contains("bip"), dynamic: line.contains("dynamic") };
        }
        let Some(src) = words.next().filter(|word| !word.starts_with('%')) else { return Ok(()) };
        let dst = words.next().ok_or_else(|| LineError::Bad("the line ends before its second node".to_owned()))?;
        let mut edge = if self.bipartite { across(src, dst, context) } else { Event::edge(src, dst) };
        context.fill(&mut edge, words.next().unwrap_or_default(), words.next().unwrap_or_default())?;
        if self.dynamic && edge.weight.take().is_some_and(|change| change < 0.0) {
            return context.emit(EdgeRemoval { src: edge.src, dst: edge.dst, label: edge.label });
        }
        context.emit(edge)
    }
}
