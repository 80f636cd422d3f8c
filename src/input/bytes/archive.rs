//! Zip archives, of which one file is read.

use std::io::{self, Read, Seek, SeekFrom};

use flate2::CrcReader;
use zip::result::ZipError;
use zip::{CompressionMethod, ZipArchive};

use super::compression::Compression;
use super::source::{Arrival, Seekable, Source};
use crate::input::error::{quote, quote_all};
use crate::input::limits::{Allowance, WHOLE_BYTES, refusal};

/// What comes with data and is none: the starts of names, and their ends.
const NOTES: [&str; 9] =
    ["readme", "read_me", "read me", "license", "licence", "copying", "citation", "citing", "changelog"];
const NOT_DATA: [&str; 22] = [
    "md", "rst", "pdf", "doc", "docx", "rtf", "html", "htm", "bib", "tex", "png", "jpg", "jpeg", "gif", "svg", "py",
    "r", "ipynb", "sh", "db", "ini", "url",
];

/// An archive that is one document.
#[derive(Clone, Copy, Debug)]
pub(in crate::input) enum Workbook {
    Xlsx,
    Ods,
}

pub(in crate::input) struct Archive {
    zip: ZipArchive<Seekable>,
    /// By index. Those of folders end in a slash.
    names: Vec<String>,
}

impl Archive {
    pub(super) fn new(bytes: Seekable) -> io::Result<Self> {
        let zip = ZipArchive::new(bytes).map_err(damaged)?;
        let names = zip.file_names().map(|name| name.map(|name| name.replace('\\', "/")));
        Ok(Self { names: names.collect::<Result<_, _>>().map_err(damaged)?, zip })
    }

    fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|own| own.eq_ignore_ascii_case(name))
    }

    pub(super) fn workbook(&self) -> io::Result<Option<Workbook>> {
        let has = |name| self.find(name).is_some();
        match () {
            () if has("xl/workbook.xml") => Ok(Some(Workbook::Xlsx)),
            () if has("content.xml") && has("META-INF/manifest.xml") => Ok(Some(Workbook::Ods)),
            () if has("[Content_Types].xml") || has("Index/Document.iwa") => {
                Err(refusal("this is an office document of a kind that is not read; save its table as xlsx or CSV"))
            }
            () => Ok(None),
        }
    }

    /// All of one file.
    pub(in crate::input) fn into_whole(self, name: &str, allowance: &Allowance) -> io::Result<Vec<u8>> {
        let index = self.find(name).ok_or_else(|| damaged(ZipError::FileNotFound))?;
        Source::new(allowance.guarding(self.into_file(index)?), Arrival::Stored).whole("a workbook")
    }

    /// The archive's bytes, for a reader that has no limits of its own. Sizes can be stated wrongly, so it is
    /// unpacked once to measure it.
    pub(in crate::input) fn into_measured(mut self, allowance: &Allowance) -> io::Result<Seekable> {
        const LIMIT: u64 = 2 * WHOLE_BYTES;
        let mut size = 0;
        for index in 0..self.names.len() {
            let file = self.zip.by_index(index).map_err(damaged)?;
            size += io::copy(&mut allowance.guarding(file).take(LIMIT + 1 - size), &mut io::sink())?;
            allowance.check(size).map_err(refusal)?;
            if size > LIMIT {
                return Err(refusal(format!("the workbook unpacks to more than the limit of {} GiB", LIMIT >> 30)));
            }
        }
        Ok(self.zip.into_inner())
    }

    /// The file that `wanted` names by its path or by the end of that, or else the only data file.
    /// Also what is left of `wanted` after a colon, to choose within that file.
    pub(super) fn choose(&self, wanted: Option<&str>) -> io::Result<(usize, Option<String>)> {
        let files = || (0..self.names.len()).filter(|&index| !self.names[index].ends_with('/'));
        let data: Vec<usize> = files().filter(|&index| is_data(&self.names[index])).collect();
        let list = |indices: &[usize]| quote_all(&indices.iter().map(|&index| &self.names[index]).collect::<Vec<_>>());
        let several = |indices| {
            refusal(format!("the archive holds {}; pick one with ARCHIVE.zip:NAME or --member NAME", list(indices)))
        };
        let Some(wanted) = wanted else {
            return match data[..] {
                [only] => Ok((only, None)),
                [] if files().next().is_none() => Err(refusal("the archive is empty")),
                [] => Err(refusal(format!("the archive holds no data file, only {}", list(&Vec::from_iter(files()))))),
                _ => Err(several(&data)),
            };
        };
        let splits = wanted.rmatch_indices(':').map(|(at, _)| (&wanted[..at], Some(wanted[at + 1..].to_owned())));
        for (name, rest) in std::iter::once((wanted, None)).chain(splits) {
            if let Some(index) = files().find(|&index| self.names[index] == name) {
                return Ok((index, rest));
            }
            let end = format!("/{name}");
            let found: Vec<usize> = files().filter(|&index| self.names[index].ends_with(&end)).collect();
            match found[..] {
                [] => {}
                [only] => return Ok((only, rest)),
                _ => return Err(several(&found)),
            }
        }
        let shown = if data.is_empty() { files().collect() } else { data };
        Err(refusal(format!("the archive has no file {}; it holds {}", quote(wanted), list(&shown))))
    }

    pub(super) fn name(&self, index: usize) -> &str {
        &self.names[index]
    }

    /// The file's content. The zip crate's own reader would borrow the archive, and knows fewer compressions.
    pub(super) fn into_file(mut self, index: usize) -> io::Result<impl Read> {
        let name = quote(&self.names[index]);
        let file = self.zip.by_index_raw(index).map_err(damaged)?;
        let compression = match file.compression() {
            _ if file.encrypted() => return Err(refusal(format!("{name} needs a password; unpack it first"))),
            CompressionMethod::STORE => None,
            CompressionMethod::DEFLATE => Some(Compression::Deflate),
            CompressionMethod::BZIP2 => Some(Compression::Bzip2),
            CompressionMethod::ZSTD => Some(Compression::Zstd),
            CompressionMethod::XZ => Some(Compression::Xz),
            _ => return Err(refusal(format!("{name} is compressed in a way that is not read; unpack it first"))),
        };
        let (start, length, checksum) = (file.data_start().unwrap_or_default(), file.compressed_size(), file.crc32());
        drop(file);
        let mut bytes = self.zip.into_inner();
        bytes.seek(SeekFrom::Start(start))?;
        let content: Box<dyn Read> = match compression {
            Some(compression) => Box::new(compression.undo(bytes.take(length))?),
            None => Box::new(bytes.take(length)),
        };
        Ok(Checked { content: CrcReader::new(content), checksum })
    }
}

fn is_data(path: &str) -> bool {
    let name = path.rsplit('/').next().unwrap_or(path).to_lowercase();
    let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
    let is_hidden = |part: &str| part == "__MACOSX" || (part.starts_with('.') && ![".", ".."].contains(&part));
    !path.split('/').any(is_hidden)
        && !NOTES.iter().any(|note| name.starts_with(note))
        && !NOT_DATA.contains(&extension)
}

fn damaged(error: ZipError) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidData, format!("the zip data is damaged or cut short: {error}"))
}

struct Checked<R> {
    content: CrcReader<R>,
    checksum: u32,
}

impl<R: Read> Read for Checked<R> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self.content.read(buffer)? {
            0 if !buffer.is_empty() && self.content.crc().sum() != self.checksum => {
                Err(io::Error::new(io::ErrorKind::InvalidData, "the zip data is damaged: it fails its checksum"))
            }
            length => Ok(length),
        }
    }
}
