//! The inputs of one command, read in turn.

use std::fs::File;
use std::io;
use std::path::Path;

use super::bytes::{Followed, Source};
use super::notices::Notices;
use super::options::Contents;
use super::overlap::Overlap;
use super::reader::Input;
use super::{Item, ReadError, ReadOptions, Sink};

/// Reads the node tables and then the inputs of one command, and logs what it read and how.
pub(crate) struct Loader {
    options: ReadOptions,
    overlap: Overlap,
}

impl Loader {
    pub(crate) fn new(options: &ReadOptions) -> Self {
        Self { options: options.clone(), overlap: Overlap::default() }
    }

    /// Reads every `--nodes` table.
    pub(crate) fn read_node_tables(&mut self, sink: &mut Sink) -> Result<(), ReadError> {
        for path in self.options.nodes.clone() {
            self.overlap.start_table(&name_of(&path));
            if !self.read(&path, Contents::Nodes, false, sink)? {
                break;
            }
        }
        Ok(())
    }

    /// Reads a file, or stdin for `-`. With `follow`, waits for a file to grow or be rotated, for ever.
    pub(crate) fn read_path(&mut self, path: &Path, follow: bool, sink: &mut Sink) -> Result<(), ReadError> {
        if self.read(path, Contents::Events, follow && path != "-" && path.is_file(), sink)? {
            self.overlap.conclude(true);
        }
        Ok(())
    }

    /// Says whether the sink wants more.
    fn read(&mut self, path: &Path, contents: Contents, follow: bool, sink: &mut Sink) -> Result<bool, ReadError> {
        let name = name_of(path);
        let failed = |error| ReadError::Io { file: name.clone(), error };
        let mut directed = false;
        let mut watching = |item| {
            match (&item, contents) {
                (Item::Directed, _) => directed = true,
                (Item::Events(events), Contents::Nodes) => self.overlap.add_nodes(events),
                (Item::Events(events), Contents::Events) => self.overlap.add_edges(events),
                _ => {}
            }
            sink(item)
        };
        let (mut source, mut predecessor) = (open(path, follow).map_err(failed)?, None);
        loop {
            let notices = Notices::about(&name);
            let input =
                Input { name: &name, contents, options: &self.options, notices, predecessor: predecessor.clone() };
            let Some(report) = input.read(source, &mut watching)? else { return Ok(false) };
            if !follow {
                tracing::info!("{name}: {}", report.summary);
                self.options.directed |= directed;
                return Ok(true);
            }
            tracing::info!("{name}: {}; it was rotated or truncated, and is read from its new start", report.summary);
            predecessor = report.plan.or(predecessor);
            source = Followed::reopen(path).and_then(|file| Followed::source(path, file)).map_err(failed)?;
        }
    }
}

fn open(path: &Path, follow: bool) -> io::Result<Source<'static>> {
    match () {
        () if path == "-" => Source::pipe(io::stdin()),
        () if follow => Followed::source(path, File::open(path)?),
        () => Source::open(path),
    }
}

fn name_of(path: &Path) -> String {
    if path == "-" { "stdin".to_owned() } else { path.display().to_string().replace(char::is_control, "\u{fffd}") }
}
