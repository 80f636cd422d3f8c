//! Files, streams and tables in memory, on their way into an engine.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use crossbeam_channel::Receiver;

use super::error::Result;
use crate::cli::load::{self, OnError};
use crate::input::{Contents, Item, Loader, ReadOptions};
use crate::problem::Control;
use crate::server::Ingestor;

/// What an input is read from.
pub type Data = crate::input::Data;

/// One input of a graph or an engine.
pub struct Input {
    /// What messages call it. A file goes by its path.
    pub name: String,
    /// Its rows are nodes rather than events.
    pub is_node_table: bool,
    /// Its edges have a direction, although the data does not say so.
    pub is_directed: bool,
    /// Its contents.
    pub data: Data,
    /// Its maker puts an empty row in the place of each of these, and sends it here first. It is then refused, counted
    /// and kept as any bad line is, but for its own cause.
    pub bad_rows: Receiver<BadRow>,
}

/// A row that could not be put into an input.
pub struct BadRow {
    /// Counted from 1.
    pub number: u64,
    /// What is wrong with it.
    pub cause: String,
    /// The row itself.
    pub text: String,
}

/// Reads the inputs in turn, of which the node tables should be the first.
pub(super) fn feed(
    ingestor: &Ingestor,
    options: &ReadOptions,
    on_error: Option<OnError>,
    inputs: impl Iterator<Item = Input>,
    control: &Control,
) -> Result<()> {
    let mut options = options.for_graph(ingestor.engine.monitor().is_directed());
    options.guard = ingestor.engine.jump_guard();
    let (mut loader, mut events) = (Loader::new(&options), 0);
    Ok(load::feed(ingestor, on_error.unwrap_or(OnError::Stop), |sink| {
        for Input { name, is_node_table, is_directed, data, bad_rows } in inputs {
            if is_directed && sink(Item::Directed).is_break() {
                break;
            }
            let contents = if is_node_table { Contents::Nodes } else { Contents::Events };
            let (mut flow, mut announced) = (ControlFlow::Continue(()), BTreeMap::new());
            loader.read_data(&name, data, contents, &mut |mut item| {
                match &mut item {
                    Item::Events(batch) => events += batch.len() as u64,
                    Item::Bad(line) => {
                        announced.extend(bad_rows.try_iter().map(|row| (row.number, row)));
                        if let Some(row) = announced.remove(&line.line) {
                            (line.cause, line.text) = (row.cause, row.text);
                        }
                    }
                    _ => {}
                }
                control.report("reading events", events, 0);
                flow = if control.should_stop() { ControlFlow::Break(()) } else { sink(item) };
                flow
            })?;
            if flow.is_break() {
                break;
            }
        }
        Ok(())
    })?)
}
