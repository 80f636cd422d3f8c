//! Matrix Market: each entry of a sparse matrix is an edge from its row to its column.

use super::{EdgeCount, across, ends, number, weight};
use crate::event::{EdgeEvent, Event};
use crate::input::context::Context;
use crate::input::error::LineError;

#[derive(Clone, Debug)]
pub(in crate::input) struct MatrixMarket {
    /// An entry says nothing of its mirror image.
    general: bool,
    /// The mirror image has the opposite sign.
    skew: bool,
    /// Rows and columns, once their line has been read.
    size: Option<[u64; 2]>,
    edge_count: EdgeCount,
}

impl MatrixMarket {
    pub(in crate::input) fn opens(line: &str) -> bool {
        line.starts_with('%') && line.trim_start_matches(['%', ' ']).to_lowercase().starts_with("matrixmarket")
    }

    /// Starts from the banner, which may be missing. The error says what is not read.
    pub(in crate::input) fn new(banner: &str, directed: bool) -> Result<Self, String> {
        let banner = banner.to_lowercase();
        let says = |word| banner.split_ascii_whitespace().any(|other| other == word);
        if says("array") || says("complex") {
            return Err("this is a dense or complex Matrix Market matrix, which is not read; write it as a real \
                        coordinate matrix, for example with scipy.io.mmwrite and scipy.sparse.coo_matrix"
                .to_owned());
        }
        Ok(Self {
            general: says("general") || !Self::opens(&banner) && directed,
            skew: says("skew-symmetric"),
            size: None,
            edge_count: EdgeCount::default(),
        })
    }

    pub(in crate::input) fn parse(&mut self, line: &str, context: &mut Context) -> Result<(), LineError> {
        if line.trim().is_empty() || line.trim_start().starts_with('%') {
            return Ok(());
        }
        let mut words = line.split_ascii_whitespace();
        let [row, column] = ends(&mut words)?;
        let Some([rows, columns]) = self.size else {
            self.edge_count.announced = Some(number(words.next(), "number of entries")?);
            self.size = Some([row, column]);
            context.directed = (self.general || self.skew) && row == column;
            return Ok(());
        };
        if row > rows || column > columns {
            return Err(LineError::Bad(format!("the entry lies outside the matrix of {rows} by {columns}")));
        }
        let weight = words.next().map(weight).transpose()?;
        self.edge_count.found += 1;
        let edge = if rows == columns {
            Event::edge(row, column)
        } else {
            across(&row.to_string(), &column.to_string(), context)
        };
        if !self.general && !self.skew && rows == columns {
            return context.emit_both_ways(EdgeEvent { weight, ..edge });
        }
        context.emit(EdgeEvent { weight, ..edge })?;
        if self.skew {
            context.emit(EdgeEvent { weight: weight.map(|weight| -weight), ..Event::edge(column, row) })?;
        }
        Ok(())
    }

    pub(in crate::input) fn conclude(&self, context: &mut Context) -> String {
        self.edge_count.review(context);
        "Matrix Market".to_owned()
    }
}
