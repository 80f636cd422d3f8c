//! The inputs of one command, read in turn.

use std::io;
use std::path::Path;

use super::bytes::Source;
use super::follow::{Follower, NextFile, Position, Stored, checkpoint_of_whole};
use super::notices::Notices;
use super::options::Contents;
use super::overlap::Overlap;
use super::reader::{Input, Report};
use super::{Item, ReadError, ReadOptions, Sink};

/// What a program that embeds the engine may have it read.
#[cfg(feature = "arrow")]
pub enum Data {
    /// A file of any format.
    File(std::path::PathBuf),
    /// The bytes of such a file.
    Bytes(Box<dyn io::Read + Send>),
    /// JSON Lines in UTF-8, whatever the options say of files.
    JsonLines(Box<dyn io::Read + Send>),
    /// Typed columns. If none has a name, they are read as a table without a header is.
    Table(Box<dyn arrow_array::RecordBatchReader + Send>),
}

/// Reads the node tables and then the inputs of one command, and logs what it read and how.
pub(crate) struct Loader<'a> {
    stored: Option<&'a Stored<'a>>,
    options: ReadOptions,
    overlap: Overlap,
}

impl<'a> Loader<'a> {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self { stored: None, options: options.clone(), overlap: Overlap::default() }
    }

    /// Leaves out what an earlier run has read, and adds checkpoints to what this one reads.
    pub(crate) fn resuming(self, stored: &'a Stored<'a>) -> Self {
        Self { stored: Some(stored), ..self }
    }

    /// Reads every `--nodes` table.
    pub(crate) fn read_node_tables(&mut self, sink: &mut Sink) -> Result<(), ReadError> {
        for path in self.options.nodes.clone() {
            self.overlap.start_table(&name_of(&path));
            if !self.read(&path, Contents::Nodes, sink)? {
                break;
            }
        }
        Ok(())
    }

    /// Reads a file, or stdin for `-`.
    pub(crate) fn read_path(&mut self, path: &Path, sink: &mut Sink) -> Result<(), ReadError> {
        if self.read(path, Contents::Events, sink)? {
            self.overlap.conclude(true);
        }
        Ok(())
    }

    /// Reads one input, which messages call `name` unless it is a file. Node tables should come first.
    #[cfg(feature = "arrow")]
    pub(crate) fn read_data(
        &mut self,
        name: &str,
        data: Data,
        contents: Contents,
        sink: &mut Sink,
    ) -> Result<(), ReadError> {
        let name = if let Data::File(path) = &data { name_of(path) } else { name_of(Path::new(name)) };
        if contents == Contents::Nodes {
            self.overlap.start_table(&name);
        }
        let report = self.read_input(&name, contents, None, sink, |input, sink| match data {
            Data::File(path) => {
                input.read(open(&path).map_err(|error| ReadError::Io { file: name.clone(), error })?, sink)
            }
            Data::Bytes(bytes) => input.read(Source::new(bytes, super::bytes::Arrival::Stored), sink),
            Data::JsonLines(bytes) => input.read_json_lines(bytes, sink),
            Data::Table(batches) => input.read_batches(batches, sink),
        })?;
        if let Some(report) = report {
            tracing::info!("{name}: {}", report.summary);
            if contents == Contents::Events {
                self.overlap.conclude(true);
            }
        }
        Ok(())
    }

    /// As [`Self::read_path`], but waits for a file to grow or be rotated, until the sink has had enough.
    pub(crate) fn follow(&mut self, path: &Path, sink: &mut Sink) -> Result<(), ReadError> {
        let followed = name_of(path);
        let failed = |error| ReadError::Io { file: followed.clone(), error };
        let mut follower = Follower::new(path, &self.options, self.stored.unwrap_or(&|_| None)).map_err(failed)?;
        if path == "-" || !(path.is_file() || follower.is_resuming() && !path.exists()) {
            return self.read_path(path, sink);
        }
        loop {
            let NextFile { source, rotated } = follower.next_file(&followed).map_err(failed)?;
            let (name, position) = (rotated.as_deref().map_or(followed.clone(), name_of), &follower.position);
            // So that a restart looks for this file, even if it has no line by then.
            if position.line() == 0 && sink(Item::Checkpointed(Vec::new(), position.advance(0))).is_break() {
                return Ok(());
            }
            let Some(report) = self.read_source(&name, source, Contents::Events, Some(position), sink)? else {
                return Ok(());
            };
            report.plan.into_iter().for_each(|plan| position.note_plan(plan));
            tracing::info!("{name}: {}; it was rotated or truncated, and what follows it is read", report.summary);
        }
    }

    /// Says whether the sink wants more.
    fn read(&mut self, path: &Path, contents: Contents, sink: &mut Sink) -> Result<bool, ReadError> {
        if is_topic(path) {
            // The address is not repeated, as it may have a password in it.
            let cause = "a topic is only an input of `equigraph run`; with --kafka-until-end --data-dir DIR, that \
                         stores it in a directory which every command reads";
            return Err(ReadError::Format { file: "Kafka".to_owned(), cause: cause.to_owned() });
        }
        let name = name_of(path);
        let failed = |error| ReadError::Io { file: name.clone(), error };
        let stored = self.stored.filter(|_| path != "-" && path.is_file());
        let checkpoint = stored.map(|_| checkpoint_of_whole(path, &self.options)).transpose().map_err(failed)?;
        if stored.zip(checkpoint.as_ref()).is_some_and(|(stored, own)| stored(&own.source).as_ref() == Some(own)) {
            tracing::info!("{name}: the data directory has it already");
            return Ok(true);
        }
        let source = open(path).map_err(failed)?;
        let Some(report) = self.read_source(&name, source, contents, None, sink)? else { return Ok(false) };
        tracing::info!("{name}: {}", report.summary);
        Ok(checkpoint.is_none_or(|checkpoint| sink(Item::Checkpointed(Vec::new(), vec![checkpoint])).is_continue()))
    }

    fn read_source(
        &mut self,
        name: &str,
        source: Source,
        contents: Contents,
        position: Option<&Position>,
        sink: &mut Sink,
    ) -> Result<Option<Report>, ReadError> {
        self.read_input(name, contents, position, sink, |input, sink| input.read(source, sink))
    }

    /// Has `read` read one input, and notes what it means for the later ones.
    fn read_input(
        &mut self,
        name: &str,
        contents: Contents,
        position: Option<&Position>,
        sink: &mut Sink,
        read: impl FnOnce(Input, &mut Sink) -> Result<Option<Report>, ReadError>,
    ) -> Result<Option<Report>, ReadError> {
        let mut directed = false;
        let mut watching = |item| {
            match (&item, contents) {
                (Item::Directed, _) => directed = true,
                (Item::Events(events), Contents::Nodes) => self.overlap.add_nodes(events),
                (Item::Events(events) | Item::Checkpointed(events, _), _) => self.overlap.add_edges(events),
                _ => {}
            }
            sink(item)
        };
        let (notices, predecessor) = (Notices::about(name), position.and_then(Position::plan));
        let report =
            read(Input { name, contents, options: &self.options, notices, predecessor, position }, &mut watching);
        self.options.directed |= directed;
        report
    }
}

fn open(path: &Path) -> io::Result<Source<'static>> {
    if path == "-" { Source::pipe(io::stdin()) } else { Source::open(path) }
}

/// Whether the input is the address of a Kafka topic rather than a file.
pub(crate) fn is_topic(path: &Path) -> bool {
    // Also near misses such as kafka+ssl://, whose password a message about a missing file would repeat.
    let is_kafka = |scheme: &str| scheme.to_ascii_lowercase().starts_with("kafka") && !scheme.contains('/');
    path.to_string_lossy().split_once("://").is_some_and(|(scheme, _)| is_kafka(scheme))
}

fn name_of(path: &Path) -> String {
    if path == "-" { "stdin".to_owned() } else { path.display().to_string().replace(char::is_control, "\u{fffd}") }
}
