//! Following a file across rotations and restarts.
//!
//! Invariant: each batch carries the position after it, so an engine that stores the two together hands
//! every line over exactly once, as long as the rotated files are still beside the followed one.

mod fingerprint;
mod position;
mod rotation;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::io::{self, BufRead};
use std::path::{Path, PathBuf};

use fingerprint::Fingerprint;
pub(super) use position::Position;
pub(crate) use position::Stored;
use rotation::{Generation, Generations};

use super::ReadOptions;
use super::bytes::{Arrival, Followed, Source};
use crate::json;
use crate::store::Checkpoint;

/// The same for any working directory. A link keeps its own name, as its target may change.
fn absolute(path: &Path) -> io::Result<PathBuf> {
    let path = std::path::absolute(path)?;
    let resolved =
        path.parent().zip(path.file_name()).and_then(|(folder, name)| Some(folder.canonicalize().ok()?.join(name)));
    Ok(resolved.unwrap_or(path))
}

/// The checkpoint after a file that is read whole and only once: it stands for the content and the options.
pub(super) fn checkpoint_of_whole(path: &Path, options: &ReadOptions) -> io::Result<Checkpoint> {
    let (mut file, mut checksum, mut offset) = (io::BufReader::new(File::open(path)?), crc32fast::Hasher::new(), 0);
    checksum.update(json::line(options).as_bytes());
    while let length @ 1.. = file.fill_buf()?.len() {
        checksum.update(file.buffer());
        file.consume(length);
        offset += length as u64;
    }
    Ok(Checkpoint {
        source: format!("whole:{}", absolute(path)?.display()),
        offset,
        detail: checksum.finalize().to_string(),
    })
}

/// One file to read, from its top.
pub(super) struct NextFile {
    pub(super) source: Source<'static>,
    /// Its path, if it has been rotated.
    pub(super) rotated: Option<PathBuf>,
}

/// Finds the files that a followed path has stood for, in turn.
pub(super) struct Follower {
    path: PathBuf,
    pub(super) position: Position,
    /// What an earlier run had read, until the first file is opened.
    earlier: Option<Fingerprint>,
    has_begun: bool,
}

impl Follower {
    pub(super) fn new(path: &Path, options: &ReadOptions, stored: &Stored) -> io::Result<Self> {
        let path = absolute(path)?;
        let options = crc32fast::hash(json::line(options).as_bytes()).into();
        let (position, earlier) = Position::restore(path.display().to_string(), options, stored);
        Ok(Self { path, position, earlier, has_begun: false })
    }

    /// Whether an earlier run followed this path, which may then be missing for a moment.
    pub(super) fn is_resuming(&self) -> bool {
        self.earlier.is_some()
    }

    pub(super) fn next_file(&mut self, name: &str) -> io::Result<NextFile> {
        let all = Generations::list(&self.path);
        if std::mem::replace(&mut self.has_begun, true) {
            match all.find(&self.position.fingerprint(), false) {
                // The copy that was made before a truncation has lines that came too late to be read.
                Some((file, true)) => return self.open(&all, file, true),
                Some((file, false)) => all.after(file).map(|next| self.open(&all, next, false)),
                None => None,
            }
        } else if let Some(read) = self.earlier.take() {
            let found = all.find(&read, true).map(|(file, _)| file);
            match found {
                Some(file) => tracing::info!("{}: going on after line {}", file.path.display(), self.position.line()),
                None if read.bytes == 0 => {}
                None => tracing::warn!(
                    "{name} is not the file of which {} lines were read, and that one is no longer beside it: \
                     whatever it had after them is missed, and {name} is read from its start",
                    self.position.line()
                ),
            }
            found.map(|file| self.open(&all, file, true))
        } else {
            None
        }
        .unwrap_or_else(|| Ok(NextFile { source: self.growing(Followed::reopen(&self.path)?, false)?, rotated: None }))
    }

    fn open(&self, all: &Generations, generation: &Generation, is_resumed: bool) -> io::Result<NextFile> {
        let file = File::open(&generation.path)?;
        // Its writer keeps to the newest rotated file until it is told of the next.
        let source = if generation.is_compressed() || all.after(generation).is_some() {
            let inode = rotation::inode(&file.metadata()?);
            Source::new(self.position.begin(generation.content(file)?, inode, is_resumed), Arrival::Stored)
        } else {
            self.growing(file, is_resumed)?
        };
        Ok(NextFile { source, rotated: (!generation.is_current).then(|| generation.path.clone()) })
    }

    fn growing(&self, file: File, is_resumed: bool) -> io::Result<Source<'static>> {
        let (inode, arrival) = (rotation::inode(&file.metadata()?), Arrival::Growing(file.try_clone()?));
        Ok(Source::new(self.position.begin(Followed::new(&self.path, file), inode, is_resumed), arrival))
    }
}
