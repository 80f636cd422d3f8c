//! The file operations that the log needs, behind a trait so that tests can make them fail.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, Write};
use std::path::{Path, PathBuf};

/// One flat directory. No change to it or its files is durable before the matching `sync`.
pub(super) trait Storage: Send + Sync {
    /// Makes the directory itself, durably, if it is absent.
    fn make(&self) -> io::Result<()>;
    fn list(&self) -> io::Result<Vec<String>>;
    /// Locks the file until the guard is dropped. Fails with `WouldBlock` if somebody else has.
    fn lock(&self, name: &str) -> io::Result<Guard>;
    fn size(&self, name: &str) -> io::Result<u64>;
    fn read(&self, name: &str) -> io::Result<Box<dyn Source>>;
    /// Opens a file for appending, and creates it if need be.
    fn append(&self, name: &str) -> io::Result<Box<dyn Sink>>;
    /// Replaces `to` atomically.
    fn rename(&self, from: &str, to: &str) -> io::Result<()>;
    fn remove(&self, name: &str) -> io::Result<()>;
    /// Makes the directory's entries durable.
    fn sync(&self) -> io::Result<()>;
}

pub(super) type Guard = Box<dyn Send>;

/// Closing the file would not free it while a forked child lives, which shares the lock.
struct Locked(File);

impl Drop for Locked {
    fn drop(&mut self) {
        _ = self.0.unlock();
    }
}

/// A file that is being read.
pub(super) trait Source: Read + Seek + Send {}

impl<T: Read + Seek + Send> Source for T {}

/// A file that is being appended to.
pub(super) trait Sink: Send {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()>;
    fn truncate(&mut self, size: u64) -> io::Result<()>;
    /// Makes the content durable, but not the file's entry in the directory.
    fn sync(&mut self) -> io::Result<()>;
}

impl Sink for File {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        self.write_all(bytes)
    }

    fn truncate(&mut self, size: u64) -> io::Result<()> {
        self.set_len(size)?;
        self.seek(io::SeekFrom::End(0)).map(drop)
    }

    fn sync(&mut self) -> io::Result<()> {
        self.sync_data()
    }
}

/// A directory of the operating system.
pub(super) struct Disk(pub(super) PathBuf);

impl Disk {
    fn open_for_writing(&self, name: &str) -> io::Result<File> {
        OpenOptions::new().write(true).create(true).truncate(false).open(self.0.join(name))
    }
}

fn sync_directory(path: &Path) -> io::Result<()> {
    // Elsewhere a directory cannot be opened as a file.
    if cfg!(unix) { File::open(path)?.sync_all() } else { Ok(()) }
}

/// An engine may listen on a socket in its own directory.
fn is_socket(entry: &fs::DirEntry) -> bool {
    #[cfg(unix)]
    return entry.file_type().is_ok_and(|kind| std::os::unix::fs::FileTypeExt::is_socket(&kind));
    #[cfg(not(unix))]
    false
}

impl Storage for Disk {
    fn make(&self) -> io::Result<()> {
        let path = std::path::absolute(&self.0)?;
        let absent = path.ancestors().take_while(|ancestor| !ancestor.exists()).count();
        if absent > 0 {
            fs::create_dir_all(&path)?;
        }
        path.ancestors().skip(1).take(absent).try_for_each(sync_directory)
    }

    fn list(&self) -> io::Result<Vec<String>> {
        let entries = fs::read_dir(&self.0)?.filter(|entry| !entry.as_ref().is_ok_and(is_socket));
        entries.map(|entry| Ok(entry?.file_name().to_string_lossy().into_owned())).collect()
    }

    fn lock(&self, name: &str) -> io::Result<Guard> {
        let file = self.open_for_writing(name)?;
        file.try_lock()?;
        Ok(Box::new(Locked(file)))
    }

    fn size(&self, name: &str) -> io::Result<u64> {
        Ok(fs::metadata(self.0.join(name))?.len())
    }

    fn read(&self, name: &str) -> io::Result<Box<dyn Source>> {
        Ok(Box::new(File::open(self.0.join(name))?))
    }

    fn append(&self, name: &str) -> io::Result<Box<dyn Sink>> {
        let mut file = self.open_for_writing(name)?;
        file.seek(io::SeekFrom::End(0))?;
        Ok(Box::new(file))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        fs::rename(self.0.join(from), self.0.join(to))
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        fs::remove_file(self.0.join(name))
    }

    fn sync(&self) -> io::Result<()> {
        sync_directory(&self.0)
    }
}
