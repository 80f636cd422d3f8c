//! Bytes to events: files as people save and publish them, and the export that reads back the same.
//!
//! Compression, encoding, format, delimiter, header and the spelling of dates are detected. Where
//! an input can be read in two ways, the error names the [`ReadOptions`] setting that settles it,
//! by its name on the command line. Notices go to [`tracing`].
//!
//! ```
//! use equigraph::Graph;
//! use equigraph::input::{ReadOptions, write_graph};
//!
//! let table = "Calls in March;;\nWho;Whom;Day\nann;bob;18.03.2024\n";
//! let options = ReadOptions::new().columns("src=who,dst=whom,time=day")?;
//! let mut graph = Graph::new();
//! for event in options.parse(table.as_bytes())? {
//!     graph.apply(event)?;
//! }
//! assert_eq!(graph.now().unwrap().to_string(), "1710720000");
//!
//! let mut export = Vec::new();
//! write_graph(&graph, &mut export)?;
//! assert_eq!(ReadOptions::new().parse(&export[..])?.len(), 3);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bytes;
mod columns;
mod context;
mod document;
mod error;
mod export;
mod follow;
mod foreign;
mod json;
mod limits;
mod loader;
mod notices;
mod options;
mod overlap;
mod parser;
mod plan;
#[cfg(feature = "cli")]
mod preview;
mod reader;
#[cfg(feature = "kafka")]
mod records;
#[cfg(feature = "cli")]
mod request;
mod review;
mod spellings;
mod table;
mod tagged;
#[cfg(test)]
mod tests;
#[cfg(feature = "arrow")]
mod typed;
mod values;
mod words;
mod workbook;
mod xml;

use std::io::Read;
use std::ops::ControlFlow;
use std::path::Path;

pub use error::{BadLine, OptionError, ReadError};
pub use export::{ExportFormat, write_graph};
pub(crate) use export::{show_time, write_event};
#[cfg(feature = "kafka")]
pub(crate) use follow::Stored;
#[cfg(feature = "arrow")]
pub(crate) use loader::Data;
pub(crate) use loader::{Loader, is_topic};
pub use options::ReadOptions;
pub(crate) use parser::Contents;
#[cfg(feature = "cli")]
pub(crate) use preview::Preview;
#[cfg(feature = "kafka")]
pub(crate) use records::{RecordParser, Rejection};
#[cfg(feature = "cli")]
pub(crate) use request::read_body;

use crate::event::Event;
use crate::store::{Checkpoint, Graph, Journal};
use bytes::{Arrival, Source};
use notices::Notices;
use reader::Input;

/// What a reader finds, in the order of the input.
#[derive(Debug)]
pub(crate) enum Item {
    /// Checked events: at most about 8,192, and handed over before any read that could block.
    Events(Vec<Event>),
    /// As `Events`, with where they take their source. There may be no events.
    Checkpointed(Vec<Event>, Vec<Checkpoint>),
    Bad(BadLine),
    /// The format says that its edges are directed. Comes before the first of them.
    Directed,
    /// `{"op":"sync"}`, which is no event.
    Sync,
}

/// Takes what a reader finds, and may tell it to stop, which is no error.
pub(crate) type Sink<'a> = dyn FnMut(Item) -> ControlFlow<()> + 'a;

/// Reads a connection or request body as stdin would be read, but logs nothing. Lines that fit no
/// format are bad lines, so that the sender hears of them at once and may go on.
pub(crate) fn read_stream(
    name: &str,
    bytes: impl Read,
    options: &ReadOptions,
    sink: &mut Sink,
) -> Result<(), ReadError> {
    let input = Input {
        name,
        contents: Contents::Events,
        options,
        notices: Notices::default(),
        predecessor: None,
        position: None,
    };
    input.read(Source::new(bytes, Arrival::Connection), sink).map(drop)
}

impl ReadOptions {
    /// Reads the node tables and then a file, or stdin for `-`, into a new graph. The graph is
    /// directed if the file's format says so.
    ///
    /// ```
    /// # let folder = tempfile::tempdir()?;
    /// # let path = folder.path().join("calls.csv");
    /// std::fs::write(&path, "from,to\nann,bob\nbob,cy\n")?;
    /// assert_eq!(equigraph::input::ReadOptions::new().load(&path)?.edge_count(), 2);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The first bad line, or an input that cannot be read.
    pub fn load(&self, path: impl AsRef<Path>) -> Result<Graph, ReadError> {
        self.load_into(Graph::new(), path)
    }

    /// As [`Self::load`], but adds to a graph, which may be directed or have a window.
    ///
    /// # Errors
    /// Also, a directed format for a graph that has undirected edges.
    pub fn load_into(&self, mut graph: Graph, path: impl AsRef<Path>) -> Result<Graph, ReadError> {
        let mut loader = Loader::new(&Self { guard: graph.jump_guard(false), ..self.for_graph(graph.is_directed()) });
        for path in [None, Some(path.as_ref())] {
            let mut failure = None;
            let mut sink = |item| {
                match item {
                    Item::Events(events) | Item::Checkpointed(events, _) => {
                        graph.apply_all(&events, &mut Journal::default())
                    }
                    Item::Bad(line) => failure = Some(line.into()),
                    Item::Directed if !graph.make_directed() => {
                        let file = path.map(|path| path.display().to_string()).unwrap_or_default();
                        let cause = "its edges are directed, but the graph has undirected ones".to_owned();
                        failure = Some(ReadError::Format { file, cause });
                    }
                    Item::Directed | Item::Sync => {}
                }
                if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            };
            match path {
                None => loader.read_node_tables(&mut sink)?,
                Some(path) => loader.read_path(path, &mut sink)?,
            }
            failure.map_or(Ok(()), Err)?;
        }
        Ok(graph)
    }

    /// Hands each event or bad line of a stream to `each` as soon as it has arrived, until `each`
    /// breaks. Node tables are not read.
    ///
    /// ```
    /// let mut bad_lines = Vec::new();
    /// equigraph::input::ReadOptions::new().stream(&b"from,to\nann,bob\ncy,\n"[..], |item| {
    ///     bad_lines.extend(item.err().map(|bad| bad.line));
    ///     std::ops::ControlFlow::Continue(())
    /// })?;
    /// assert_eq!(bad_lines, [3]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The stream fails, or is in a format that is not read.
    pub fn stream(
        &self,
        bytes: impl Read,
        mut each: impl FnMut(Result<Event, BadLine>) -> ControlFlow<()>,
    ) -> Result<(), ReadError> {
        read_stream("input", bytes, self, &mut |item| match item {
            Item::Events(events) | Item::Checkpointed(events, _) => events.into_iter().map(Ok).try_for_each(&mut each),
            Item::Bad(line) => each(Err(line)),
            Item::Directed | Item::Sync => ControlFlow::Continue(()),
        })
    }

    /// All events of an input that has an end, such as a slice. Node tables are not read.
    ///
    /// # Errors
    /// The first bad line, or an input that cannot be read.
    pub fn parse(&self, bytes: impl Read) -> Result<Vec<Event>, ReadError> {
        let (mut all, mut failure) = (Vec::new(), None);
        let (name, notices) = ("input", Notices::about("input"));
        let input =
            Input { name, contents: Contents::Events, options: self, notices, predecessor: None, position: None };
        input.read(Source::new(bytes, Arrival::Stored), &mut |item| {
            match item {
                Item::Events(events) | Item::Checkpointed(events, _) => all.extend(events),
                Item::Bad(line) => failure = Some(line),
                Item::Directed | Item::Sync => {}
            }
            if failure.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        failure.map_or(Ok(all), |line| Err(line.into()))
    }
}
