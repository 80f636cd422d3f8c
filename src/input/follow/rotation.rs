//! The files that a followed one was rotated into, and their order.

use std::fs::{self, File, Metadata};
use std::io::{self, Read, Seek};
use std::path::{Path, PathBuf};
use std::time::SystemTime;

use super::fingerprint::Fingerprint;

/// A number of up to so many digits counts rotations, and grows with age. A longer one is a date.
const COUNTER_DIGITS: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Compression {
    Gzip,
    Zstd,
}

/// How a rotation names its files. Those of another scheme may be another feed's.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Scheme {
    is_before_extension: bool,
    separator: char,
    is_counter: bool,
}

/// The followed file, or one beside it.
#[derive(Clone, Debug)]
pub(super) struct Generation {
    pub(super) path: PathBuf,
    pub(super) is_current: bool,
    inode: u64,
    modified: Option<SystemTime>,
    compression: Option<Compression>,
    /// With a number that is greater for a later file.
    scheme: Option<(Scheme, i128)>,
    is_named_alike: bool,
}

#[cfg(unix)]
pub(super) fn inode(facts: &Metadata) -> u64 {
    std::os::unix::fs::MetadataExt::ino(facts)
}

#[cfg(not(unix))]
pub(super) fn inode(facts: &Metadata) -> u64 {
    facts
        .created()
        .ok()
        .and_then(|time| time.duration_since(SystemTime::UNIX_EPOCH).ok())
        .map_or(0, |age| age.as_nanos() as u64)
}

/// Reads `feed.csv.2`, `feed.csv-20240318` or `feed.2024-03-18.csv` as a rotation of `feed.csv`.
fn scheme(name: &str, followed: &str) -> Option<(Scheme, i128)> {
    let before_extension = || {
        let (stem, extension) = followed.split_at(followed.rfind('.')?);
        name.strip_prefix(stem)?.strip_suffix(extension)
    };
    let (suffix, is_before_extension) =
        name.strip_prefix(followed).map(|suffix| (suffix, false)).or_else(|| Some((before_extension()?, true)))?;
    let separator = suffix.chars().next().filter(|first| ".-_".contains(*first))?;
    let digits: String = suffix.chars().filter(|c| !".-_:TZ".contains(*c)).collect();
    let (number, is_counter) = (i128::from(digits.parse::<u64>().ok()?), digits.len() <= COUNTER_DIGITS);
    Some((Scheme { is_before_extension, separator, is_counter }, if is_counter { -number } else { number }))
}

/// The files of a followed one's folder, as they were when it was listed.
pub(super) struct Generations(Vec<Generation>);

impl Generations {
    /// A folder that cannot be listed holds only the followed file.
    pub(super) fn list(followed: &Path) -> Self {
        let followed = followed.canonicalize().unwrap_or_else(|_| followed.to_owned());
        let own_name = followed.file_name().unwrap_or_default().to_string_lossy();
        let stem = own_name.split('.').next().unwrap_or_default();
        let describe = |path: PathBuf| {
            let facts = fs::metadata(&path).ok().filter(Metadata::is_file)?;
            let (name, is_current) = (path.file_name()?.to_string_lossy(), path == followed);
            let mut endings = [(".gz", Compression::Gzip), (".zst", Compression::Zstd)].into_iter();
            // A followed file that is compressed itself is known by its bytes as they are.
            let packed = endings.find(|(ending, _)| name.ends_with(ending) && !own_name.ends_with(ending));
            let scheme = scheme(&name[..name.len() - packed.map_or(0, |(ending, _)| ending.len())], &own_name);
            let (compression, is_named_alike) = (packed.map(|(_, compression)| compression), name.starts_with(stem));
            let (inode, modified) = (inode(&facts), facts.modified().ok());
            Some(Generation { path, is_current, inode, modified, compression, scheme, is_named_alike })
        };
        let entries = followed.parent().and_then(|folder| fs::read_dir(folder).ok()).into_iter().flatten().flatten();
        let others = entries.map(|entry| entry.path()).filter(|path| *path != followed);
        Self([followed.clone()].into_iter().chain(others).filter_map(describe).collect())
    }

    /// The file that was read, or else a copy of it, and whether it has more by now.
    pub(super) fn find(&self, read: &Fingerprint, may_be_current: bool) -> Option<(&Generation, bool)> {
        let mut candidates: Vec<&Generation> =
            self.0.iter().filter(|file| may_be_current || !file.is_current).collect();
        candidates.retain(|file| match read.bytes {
            0 => file.inode == read.inode && (file.is_current || file.scheme.is_some()),
            _ => file.inode == read.inode || file.is_named_alike,
        });
        candidates.sort_by_key(|file| (file.inode != read.inode, !file.is_current, file.scheme.is_none(), &file.path));
        candidates.into_iter().find_map(|file| Some((file, file.continues(read).ok()??)))
    }

    /// The rotated file that was written next after this one.
    pub(super) fn after(&self, file: &Generation) -> Option<&Generation> {
        let (scheme, number) = file.scheme?;
        let order = |other: &Generation| {
            other.scheme.filter(|(own, _)| *own == scheme).map(|(_, number)| (other.modified, number))
        };
        // The oldest are compressed first, which may have renewed their time.
        let may_follow = |other: &&Generation| other.compression.is_none() || file.compression.is_some();
        let is_another = |other: &&Generation| other.scheme != file.scheme;
        let later = self
            .0
            .iter()
            .filter(may_follow)
            .filter(is_another)
            .filter(|other| order(other) > Some((file.modified, number)));
        later.min_by_key(|other| order(other))
    }
}

impl Generation {
    pub(super) fn is_compressed(&self) -> bool {
        self.compression.is_some()
    }

    pub(super) fn content(&self, file: File) -> io::Result<Box<dyn Read>> {
        Ok(match self.compression {
            None => Box::new(file),
            Some(Compression::Gzip) => Box::new(flate2::read::MultiGzDecoder::new(file)),
            Some(Compression::Zstd) => Box::new(zstd::Decoder::new(file)?),
        })
    }

    /// If it starts with what was read: whether there is more.
    fn continues(&self, read: &Fingerprint) -> io::Result<Option<bool>> {
        let mut file = File::open(&self.path)?;
        let (matches, more) = if self.is_compressed() {
            let mut content = self.content(file)?;
            let skip =
                |content: &mut Box<dyn Read>, bytes| io::copy(&mut content.take(bytes), &mut io::sink()).map(drop);
            (read.matches(&mut content, skip)?, content.read(&mut [0])?)
        } else {
            (read.matches(&mut file, |file, bytes| file.seek_relative(bytes as i64))?, file.read(&mut [0])?)
        };
        Ok(matches.then_some(more > 0))
    }
}
