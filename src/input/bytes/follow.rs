//! A file that is still being written.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek, SeekFrom};
use std::path::{Path, PathBuf};
use std::time::Duration;

/// How soon a new line is seen, against wake-ups of an idle engine.
const POLL: Duration = Duration::from_millis(50);
/// More bytes notice a rewritten file more surely, and are read again at each look.
const REMEMBERED: usize = 256;

/// Waits at the end of a file for it to grow. Ends only when the file is truncated, or when
/// another has taken its name and all of this one is read.
pub(in crate::input) struct Followed {
    path: PathBuf,
    file: File,
    /// The last bytes read. They show a file that was emptied and has grown again between two looks.
    tail: Vec<u8>,
}

impl Followed {
    pub(in crate::input) fn new(path: &Path, file: File) -> Self {
        Self { path: path.to_owned(), file, tail: Vec::new() }
    }

    /// Opens the file that follows one that has ended, waiting out the moment in which there is none.
    pub(in crate::input) fn reopen(path: &Path) -> io::Result<File> {
        loop {
            match File::open(path) {
                Err(error) if error.kind() == io::ErrorKind::NotFound => std::thread::sleep(POLL),
                opened => return opened,
            }
        }
    }

    fn is_rewritten(&mut self) -> io::Result<bool> {
        let mut found = Vec::with_capacity(self.tail.len());
        self.file.seek(SeekFrom::Current(-(self.tail.len() as i64)))?;
        (&self.file).take(self.tail.len() as u64).read_to_end(&mut found)?;
        Ok(found != self.tail)
    }

    /// A writer keeps to the old file until it is told of the new one, so an empty one does not count.
    fn is_replaced(&self) -> io::Result<bool> {
        let own = identity(&self.file.metadata()?);
        Ok(fs::metadata(&self.path).is_ok_and(|named| named.len() > 0 && identity(&named) != own))
    }
}

impl Read for Followed {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while !self.is_rewritten()? {
            // Asked before the read, so that nothing written before the rotation is missed.
            let replaced = self.is_replaced()?;
            let length = self.file.read(buffer)?;
            if length > 0 || replaced {
                self.tail.extend_from_slice(&buffer[length.saturating_sub(REMEMBERED)..length]);
                self.tail.drain(..self.tail.len().saturating_sub(REMEMBERED));
                return Ok(length);
            }
            std::thread::sleep(POLL);
        }
        Ok(0)
    }
}

#[cfg(unix)]
fn identity(facts: &Metadata) -> (u64, u64) {
    use std::os::unix::fs::MetadataExt;
    (facts.dev(), facts.ino())
}

#[cfg(not(unix))]
fn identity(facts: &Metadata) -> Option<std::time::SystemTime> {
    facts.created().ok()
}
