//! The formats of benchmark collections, whose first lines say what they are.

mod dimacs;
mod konect;
mod matrix_market;
mod steinlib;

use hashbrown::HashMap;

pub(super) use dimacs::Dimacs;
pub(super) use konect::Konect;
pub(super) use matrix_market::MatrixMarket;
pub(super) use steinlib::SteinLib;

use super::context::Context;
use super::error::LineError;
use crate::event::{EdgeEvent, Event};
use crate::text::count;

fn number(text: Option<&str>, what: &str) -> Result<u64, LineError> {
    let text = text.ok_or_else(|| LineError::Bad(format!("the line ends before its {what}")))?;
    text.parse().map_err(|_| LineError::not_a(what, text, "a whole number"))
}

fn weight(text: &str) -> Result<f64, LineError> {
    text.parse()
        .ok()
        .filter(|weight: &f64| weight.is_finite())
        .ok_or_else(|| LineError::not_a("weight", text, "a finite number"))
}

/// The next two words as node numbers.
fn ends<'a>(words: &mut impl Iterator<Item = &'a str>) -> Result<[u64; 2], LineError> {
    Ok([number(words.next(), "node")?, number(words.next(), "node")?])
}

/// Counts edge lines, to compare with the number that the file announces.
#[derive(Clone, Debug, Default)]
struct EdgeCount {
    announced: Option<u64>,
    found: u64,
}

impl EdgeCount {
    fn review(&self, context: &mut Context) {
        // Some files count each edge from both ends.
        if let Some(announced) = self.announced.filter(|&edges| edges != self.found && edges != 2 * self.found) {
            let text = || format!("it announces {} but has {}; is it complete?", count(announced, "edge"), self.found);
            context.notices.warn("edge_count", text);
        }
    }
}

/// Lets the lightest of parallel edges stand.
#[derive(Clone, Debug, Default)]
struct LightestEdges(HashMap<[u64; 2], f64>);

impl LightestEdges {
    fn edge(&mut self, [src, dst]: [u64; 2], weight: Option<f64>, directed: bool) -> EdgeEvent {
        let key = if directed { [src, dst] } else { [src.min(dst), src.max(dst)] };
        let least = |weight: f64| *self.0.entry(key).and_modify(|least| *least = least.min(weight)).or_insert(weight);
        EdgeEvent { weight: weight.map(least), ..Event::edge(src, dst) }
    }
}

/// Keeps the two sides of a bipartite graph apart, each of which is numbered from 1.
fn across(left: &str, right: &str, context: &mut Context) -> EdgeEvent {
    context
        .notices
        .inform("bipartite", || "the graph is bipartite, so its nodes are named L1, L2, ... and R1, R2, ...".into());
    Event::edge(format_args!("L{left}"), format_args!("R{right}"))
}
