//! SteinLib's STP format, which PACE 2018 uses too. Terminals get the attribute `terminal`.

use super::{EdgeCount, LightestEdges, ends, number, weight};
use crate::event::Event;
use crate::input::context::Context;
use crate::input::error::LineError;

#[derive(Clone, Debug, Default)]
pub(in crate::input) struct SteinLib {
    /// In lower case.
    section: String,
    lightest: LightestEdges,
    edge_count: EdgeCount,
}

impl SteinLib {
    pub(in crate::input) fn opens(line: &str) -> bool {
        let line = line.split('#').next().unwrap_or_default().trim().to_lowercase();
        line.starts_with("33d32945 stp") || ["section graph", "section comment", "section comments"].contains(&&*line)
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        let before_comment = line.split_once('#').map_or(line, |(before, _)| before);
        let mut words = before_comment.split_ascii_whitespace();
        let Some(written) = words.next() else { return Ok(()) };
        let tag = crate::event::Text::new(written).to_lowercase();
        match (self.section.as_str(), tag.as_str()) {
            (_, "section") => self.section = words.next().unwrap_or_default().to_lowercase(),
            (_, "end") => self.section.clear(),
            ("graph", "nodes" | "obstacles") | ("terminals", "terminals") | ("", "eof" | "33d32945") => {}
            ("graph", "edges" | "arcs") => {
                context.directed |= tag == "arcs";
                self.edge_count.announced = Some(number(words.next(), "number of edges")?);
            }
            ("graph", "e" | "a") => {
                context.directed |= tag == "a";
                let ends = ends(&mut words)?;
                let edge = self.lightest.edge(ends, words.next().map(weight).transpose()?, tag == "a");
                self.edge_count.found += 1;
                return if tag == "a" { context.emit(edge) } else { context.emit_both_ways(edge) };
            }
            ("terminals", "t" | "tp" | "root" | "rootp") => {
                let node = Event::node(number(words.next(), "node")?).attr("terminal", true);
                return context.emit(match words.next() {
                    _ if tag.starts_with("root") => node.attr("root", true),
                    Some(prize) => node.attr("prize", prize),
                    None => node,
                });
            }
            ("graph" | "terminals" | "", _) => {
                return Err(LineError::not_a("keyword", written, "one that SteinLib has here"));
            }
            // Comments, coordinates and tree decompositions are no part of the graph.
            _ => {}
        }
        Ok(())
    }

    pub(in crate::input) fn conclude(&self, context: &mut Context) -> String {
        self.edge_count.review(context);
        "SteinLib".to_owned()
    }
}
