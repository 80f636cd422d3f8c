//! Frames: the checksummed units that follow a file's head.
//!
//! A frame's header is checked on its own, together with the directory's id and the frame's position.
//! So a length is never trusted unchecked, a frame is valid only where it was written, and frames
//! can be found again beyond damage.

use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};

use super::directory::{Directory, Name};
use super::format::VERSION;
use super::head::{HEAD_SIZE, Head, field};
use super::storage::Source;
use super::{Result, StorageError};

/// No UTF-8 text holds the first byte.
const MARKER: [u8; 2] = [0xFE, b'F'];
pub(super) const HEADER_SIZE: usize = 24;

type HeaderBytes = [u8; HEADER_SIZE];

fn header_checksum(header: &[u8], id: u64, position: u64) -> [u8; 4] {
    let mut hasher = crc32fast::Hasher::new();
    hasher.update(&header[..20]);
    hasher.update(&id.to_le_bytes());
    hasher.update(&position.to_le_bytes());
    hasher.finalize().to_le_bytes()
}

/// Bytes on their way into a file.
pub(super) struct FrameBuffer {
    id: u64,
    /// The position of the first of `bytes`.
    start: u64,
    bytes: Vec<u8>,
}

impl FrameBuffer {
    /// Continues a file at `position`.
    pub(super) fn at(id: u64, position: u64) -> Self {
        Self { id, start: position, bytes: Vec::new() }
    }

    /// Starts a file.
    pub(super) fn with_head(head: &Head, name: Name) -> Self {
        Self { id: head.id, start: head.position, bytes: head.encode(name) }
    }

    pub(super) fn start(&self) -> u64 {
        self.start
    }

    pub(super) fn end(&self) -> u64 {
        self.start + self.bytes.len() as u64
    }

    pub(super) fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Moves on past bytes that have been written.
    pub(super) fn advance(&mut self) {
        self.start = self.end();
        self.bytes.clear();
    }

    /// Adds a frame whose payload `fill` appends. `synced` is the position up to which the log is durable.
    pub(super) fn push(&mut self, synced: u64, fill: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> io::Result<()> {
        let (offset, position) = (self.bytes.len(), self.end());
        self.bytes.extend([0; HEADER_SIZE]);
        fill(&mut self.bytes)?;
        let (header, payload) = self.bytes[offset..].split_at_mut(HEADER_SIZE);
        let length = u32::try_from(payload.len()).map_err(|_| io::Error::other("one record exceeds 4 GiB"))?;
        header[..2].copy_from_slice(&MARKER);
        header[2..4].copy_from_slice(&VERSION.to_le_bytes());
        header[4..8].copy_from_slice(&length.to_le_bytes());
        header[8..16].copy_from_slice(&synced.to_le_bytes());
        header[16..20].copy_from_slice(&crc32fast::hash(payload).to_le_bytes());
        let checksum = header_checksum(header, self.id, position);
        header[20..].copy_from_slice(&checksum);
        Ok(())
    }
}

/// What lies at a reader's position.
#[derive(Debug)]
pub(super) enum Found {
    /// An intact frame, now in [`Frames::payload`].
    Frame,
    End,
    /// Bytes that a torn write or damage may have left; the reader stays before them.
    Broken(StorageError),
}

/// Reads one file, as long as it was when it was opened.
pub(super) struct Frames {
    directory: Directory,
    name: Name,
    input: BufReader<Box<dyn Source>>,
    size: u64,
    /// The offset at which `input` stands, unless a read has failed.
    cursor: Option<u64>,
    /// The offset of the next frame.
    offset: u64,
    id: u64,
    /// The position of the file's first byte.
    start: u64,
    payload: Vec<u8>,
    /// That of the frame just read, which may be newer than its file's head.
    pub(super) format: u16,
}

impl Frames {
    /// `id` is the directory's. A manifest, which tells it, is opened with any.
    pub(super) fn open(directory: &Directory, name: Name, id: u64) -> Result<Self> {
        let mut source = directory.read(name)?;
        let size = source.seek(SeekFrom::End(0)).map_err(|error| directory.failed(name, error))?;
        let (directory, input, start) = (directory.clone(), BufReader::new(source), name.position().unwrap_or(0));
        Ok(Self {
            directory,
            name,
            input,
            size,
            cursor: None,
            offset: HEAD_SIZE,
            id,
            start,
            payload: Vec::new(),
            format: VERSION,
        })
    }

    /// The head, of whichever directory.
    pub(super) fn any_head(&mut self) -> Result<Head> {
        if self.size < HEAD_SIZE {
            return Err(self.cut_short());
        }
        let mut bytes = [0; HEAD_SIZE as usize];
        self.read_at(0, &mut bytes)?;
        Head::decode(&bytes, &self.directory, self.name)
    }

    pub(super) fn head(&mut self) -> Result<Head> {
        let head = self.any_head()?;
        if self.name == Name::Manifest {
            (self.id, self.start) = (head.id, head.position);
        }
        if head.id == self.id { Ok(head) } else { Err(self.damaged("it belongs to another data directory")) }
    }

    /// The position of the next frame.
    pub(super) fn position(&self) -> u64 {
        self.start + self.offset
    }

    /// The position just past the file.
    pub(super) fn end(&self) -> u64 {
        self.start + self.size
    }

    /// Goes to the frame at `position`, or to the first if that is later.
    pub(super) fn seek(&mut self, position: u64) {
        self.offset = position.saturating_sub(self.start).max(HEAD_SIZE);
    }

    pub(super) fn payload(&self) -> &[u8] {
        &self.payload
    }

    pub(super) fn damaged(&self, cause: impl Into<String>) -> StorageError {
        self.directory.damaged(self.name, cause)
    }

    pub(super) fn cut_short(&self) -> StorageError {
        self.damaged(format!("it is cut short at byte {}", self.size))
    }

    /// The error for the frame just read, if it passed its checksums and yet cannot be used.
    pub(super) fn senseless(&self, cause: &str) -> StorageError {
        let offset = self.offset - (HEADER_SIZE + self.payload.len()) as u64;
        self.damaged(format!("the frame at byte {offset} {cause}"))
    }

    pub(super) fn read(&mut self) -> Result<Found> {
        if self.offset == self.size {
            return Ok(Found::End);
        }
        let body = self.offset + HEADER_SIZE as u64;
        if body > self.size {
            return Ok(Found::Broken(self.cut_short()));
        }
        let Some(header) = self.header_at(self.offset)? else { return Ok(self.fails_checksum()) };
        let length = u32::from_le_bytes(field(&header, 4));
        if body + u64::from(length) > self.size {
            return Ok(Found::Broken(self.cut_short()));
        }
        let mut payload = std::mem::take(&mut self.payload);
        payload.resize(length as usize, 0);
        self.read_at(body, &mut payload)?;
        self.payload = payload;
        if crc32fast::hash(&self.payload).to_le_bytes() != field(&header, 16) {
            return Ok(self.fails_checksum());
        }
        self.offset = body + u64::from(length);
        self.format = u16::from_le_bytes(field(&header, 2));
        Ok(Found::Frame)
    }

    /// Reads a frame that has to be there.
    pub(super) fn require(&mut self) -> Result<()> {
        match self.read()? {
            Found::Frame => Ok(()),
            Found::End => Err(self.cut_short()),
            Found::Broken(error) => Err(error),
        }
    }

    /// Goes to the next intact header beyond the current position, and returns how far it says that
    /// the log was durable. Without one, goes to the end.
    pub(super) fn skip_to_header(&mut self) -> Result<Option<u64>> {
        loop {
            let from = self.offset + 1;
            let skipped = self.input_at(from, |input| input.skip_until(MARKER[0]))?;
            self.offset += skipped as u64;
            if skipped == 0 || self.offset + HEADER_SIZE as u64 > self.size {
                self.offset = self.size;
                return Ok(None);
            }
            if let Some(header) = self.header_at(self.offset)? {
                return Ok(Some(u64::from_le_bytes(field(&header, 8))));
            }
        }
    }

    /// Whether a later frame was written when the bytes at the current position were durable.
    pub(super) fn is_vouched_for(&mut self) -> Result<bool> {
        let (offset, position) = (self.offset, self.position());
        let proof = std::iter::from_fn(|| self.skip_to_header().transpose())
            .find(|synced| !synced.as_ref().is_ok_and(|&synced| synced <= position));
        self.offset = offset;
        Ok(proof.transpose()?.is_some())
    }

    fn fails_checksum(&self) -> Found {
        Found::Broken(self.damaged(format!("the frame at byte {} fails its checksum", self.offset)))
    }

    fn header_at(&mut self, offset: u64) -> Result<Option<HeaderBytes>> {
        let mut header = [0; HEADER_SIZE];
        self.read_at(offset, &mut header)?;
        if header[..2] != MARKER || header_checksum(&header, self.id, self.start + offset) != field(&header, 20) {
            return Ok(None);
        }
        match u16::from_le_bytes(field(&header, 2)) {
            ..=VERSION => Ok(Some(header)),
            version => Err(StorageError::Newer { path: self.directory.path_of(self.name), version }),
        }
    }

    fn read_at(&mut self, offset: u64, bytes: &mut [u8]) -> Result<()> {
        self.input_at(offset, |input| input.read_exact(bytes).map(|()| bytes.len())).map(drop)
    }

    /// Seeks without dropping the buffer where it can. `consume` says how many bytes it took.
    fn input_at(
        &mut self,
        offset: u64,
        consume: impl FnOnce(&mut BufReader<Box<dyn Source>>) -> io::Result<usize>,
    ) -> Result<usize> {
        let sought = match self.cursor.take() {
            Some(cursor) => self.input.seek_relative(offset as i64 - cursor as i64),
            None => self.input.seek(SeekFrom::Start(offset)).map(drop),
        };
        let count =
            sought.and_then(|()| consume(&mut self.input)).map_err(|error| self.directory.failed(self.name, error))?;
        self.cursor = Some(offset + count as u64);
        Ok(count)
    }
}
