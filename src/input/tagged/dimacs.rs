//! DIMACS (`p sp`, `p edge`, `p max`, ...) and the PACE formats that follow it (`p tw`, `p ds`, ...).

use super::{EdgeCount, LightestEdges, ends, number, weight};
use crate::event::Event;
use crate::input::context::Context;
use crate::input::error::LineError;

#[derive(Clone, Debug, Default)]
pub(in crate::input) struct Dimacs {
    lightest: LightestEdges,
    edge_count: EdgeCount,
}

impl Dimacs {
    pub(in crate::input) fn is_comment(line: &str) -> bool {
        line.split_ascii_whitespace().next() == Some("c")
    }

    /// Whether the line is a problem line, such as `p sp 3353 8870`.
    pub(in crate::input) fn opens(line: &str) -> bool {
        const PROBLEMS: [&str; 16] = [
            "sp", "edge", "edges", "col", "max", "min", "asn", "mat", "tw", "td", "tdp", "cep", "ds", "tww", "ocr",
            "vc",
        ];
        let words: Vec<&str> = line.split_ascii_whitespace().take(7).collect();
        matches!(words[..], ["p", problem, ref sizes @ ..]
            if PROBLEMS.contains(&problem) && sizes.len() >= 2 && sizes.iter().all(|size| size.parse::<u64>().is_ok()))
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        let mut words = line.split_ascii_whitespace().peekable();
        match words.next_if(|word| !word.starts_with(|c: char| c.is_ascii_digit())) {
            Some("c") => Ok(()),
            None if words.peek().is_none() => Ok(()),
            Some("p") => {
                let (problem, edges) = (words.next(), words.take(3).last());
                context.directed |= matches!(problem, Some("sp" | "max" | "min" | "asn"));
                self.edge_count.announced = Some(number(edges, "number of edges")?);
                Ok(())
            }
            Some("n") => {
                let node = Event::node(number(words.next(), "node")?);
                context.emit(match words.next() {
                    Some("s") => node.attr("terminal", "source"),
                    Some("t") => node.attr("terminal", "sink"),
                    Some(value) => node.attr("value", value),
                    None => node,
                })
            }
            tag @ (Some("a" | "e") | None) => {
                let is_arc = tag == Some("a");
                context.directed |= is_arc;
                let ends = ends(&mut words)?;
                // In a flow problem with bounds, the cost comes last.
                let edge = self.lightest.edge(ends, words.last().map(weight).transpose()?, is_arc);
                self.edge_count.found += 1;
                if is_arc { context.emit(edge) } else { context.emit_both_ways(edge) }
            }
            Some(other) => Err(LineError::not_a("DIMACS tag", other, "c, p, n, a or e")),
        }
    }

    pub(in crate::input) fn conclude(&self, context: &mut Context) -> String {
        self.edge_count.review(context);
        "DIMACS".to_owned()
    }
}
