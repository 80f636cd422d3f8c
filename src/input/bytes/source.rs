//! Where bytes come from, and whether more of them can be had without waiting.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek, SeekFrom};
use std::path::Path;
use std::time::{Duration, Instant};

use crossbeam_channel::{Receiver, Select};

use super::CHUNK;
use crate::input::limits::{Allowance, WHOLE_BYTES, refusal};

/// How far a format's signs are looked for. A longer look would hold more of a stream back.
const PEEK_BYTES: usize = 1 << 20;
/// How long a pipe gets to send another line, if those so far are only the opening of some format.
const PEEK_PATIENCE: Duration = Duration::from_millis(200);

type Chunk = io::Result<Vec<u8>>;

/// Raw bytes and how they arrive.
pub(in crate::input) struct Source<'a> {
    pub(in crate::input) bytes: Box<dyn Read + 'a>,
    pub(in crate::input) arrival: Arrival,
    /// The file, as long as the bytes are its own.
    pub(super) file: Option<File>,
    /// What the path names within an archive or a workbook.
    pub(in crate::input) member: Option<String>,
}

/// What the first bytes of an input show.
pub(in crate::input) enum Peeked<T> {
    Is(T),
    IsNot,
    /// More of them would tell.
    Undecided,
}

/// How bytes arrive.
pub(in crate::input) enum Arrival {
    /// All are there already.
    Stored,
    /// From a thread that reads a pipe.
    Piped(Receiver<Chunk>),
    /// From a file that is still being written, which shares its position with this handle.
    Growing(File),
    /// Any read may block, and the sender waits to hear of each bad line.
    Connection,
}

impl Arrival {
    /// Whether a read would return by the deadline.
    pub(super) fn is_ready(&mut self, deadline: Instant) -> bool {
        match self {
            Self::Stored => true,
            Self::Piped(chunks) => {
                let mut select = Select::new();
                select.recv(chunks);
                select.ready_deadline(deadline).is_ok()
            }
            Self::Growing(file) => {
                file.stream_position().is_ok_and(|at| file.metadata().is_ok_and(|facts| at < facts.len()))
            }
            Self::Connection => false,
        }
    }
}

impl<'a> Source<'a> {
    pub(in crate::input) fn new(bytes: impl Read + 'a, arrival: Arrival) -> Self {
        Self { bytes: Box::new(bytes), arrival, file: None, member: None }
    }

    /// Opens a file. Where no file has the name, `FILE:NAME` is a member of an archive or a sheet of a workbook.
    pub(in crate::input) fn open(path: &Path) -> io::Result<Self> {
        let missing = match File::open(path) {
            Ok(file) => return Self::file(file),
            Err(error) => error,
        };
        let text = path.to_str().filter(|_| !path.exists()).unwrap_or_default();
        let mut splits = text.rmatch_indices(':').map(|(at, _)| (Path::new(&text[..at]), &text[at + 1..]));
        let (outer, member) = splits.find(|(outer, _)| outer.is_file()).ok_or(missing)?;
        Ok(Self { member: Some(member.to_owned()), ..Self::file(File::open(outer)?)? })
    }

    fn file(file: File) -> io::Result<Self> {
        if !file.metadata()?.is_file() {
            return Self::pipe(file);
        }
        Ok(Self { file: Some(file.try_clone()?), ..Self::new(file, Arrival::Stored) })
    }

    /// Shows `judge` more and more of the first bytes, and whether they are all, without taking them.
    /// Only the rest of a line is waited for, since nothing could be handed over before that.
    pub(in crate::input) fn peek<T>(&mut self, judge: impl Fn(&[u8], bool) -> Peeked<T>) -> Option<T> {
        let (mut head, mut buffer, deadline) = (Vec::new(), vec![0; CHUNK], Instant::now() + PEEK_PATIENCE);
        let (mut judged, mut in_line) = (0, true);
        let (found, end) = loop {
            let length = match read_some(&mut self.bytes, &mut buffer) {
                Ok(length) => length,
                Err(error) => break (None, Some(Err(error))),
            };
            head.extend_from_slice(&buffer[..length]);
            let has_line_end = memchr::memchr2(b'\n', b'\r', &buffer[..length]).is_some();
            in_line &= !has_line_end;
            // A long line that trickles in is not judged again at each byte.
            if length > 0 && in_line && head.len() < (2 * judged).min(PEEK_BYTES) {
                continue;
            }
            judged = head.len();
            match judge(&head, length == 0) {
                Peeked::Undecided
                    if length > 0 && head.len() < PEEK_BYTES && (in_line || self.arrival.is_ready(deadline)) => {}
                Peeked::Is(found) => break (Some(found), (length == 0).then_some(Ok(()))),
                _ => break (None, (length == 0).then_some(Ok(()))),
            }
        };
        let rest = std::mem::replace(&mut self.bytes, Box::new(io::empty()));
        self.bytes = match end {
            None => Box::new(Cursor::new(head).chain(rest)),
            Some(end) => Box::new(Cursor::new(head).chain(Ended(end))),
        };
        found
    }

    /// All the bytes, for a format that cannot be read as it arrives.
    pub(in crate::input) fn whole(&mut self, format: &str) -> io::Result<Vec<u8>> {
        if matches!(self.arrival, Arrival::Growing(_)) {
            return Err(refusal(format!("{format} is read whole, and so cannot be followed; leave out --follow")));
        }
        let size = self.file.as_ref().map(File::metadata).transpose()?.map_or(0, |facts| facts.len());
        let mut all = Vec::new();
        if size <= WHOLE_BYTES {
            all.reserve(size as usize);
            self.bytes.by_ref().take(WHOLE_BYTES + 1).read_to_end(&mut all)?;
        }
        if size.max(all.len() as u64) > WHOLE_BYTES {
            let limit = WHOLE_BYTES >> 30;
            return Err(refusal(format!("{format} is read whole, and this is past the limit of {limit} GiB")));
        }
        Ok(all)
    }

    /// The file, or else all the bytes, for a format whose table of contents is at its end.
    pub(in crate::input) fn seekable(&mut self, format: &str, allowance: &Allowance) -> io::Result<Seekable> {
        let Some(mut file) = self.file.take() else {
            return self.whole(format).map(|all| Seekable::Memory(Cursor::new(all)));
        };
        allowance.set_size(file.metadata()?.len());
        file.rewind().map(|()| Seekable::File(file))
    }

    /// Reads on a thread of its own, which is the portable way to ask whether a pipe has more.
    pub(in crate::input) fn pipe(mut pipe: impl Read + Send + 'static) -> io::Result<Self> {
        let (sender, chunks) = crossbeam_channel::bounded(4);
        std::thread::Builder::new().name("pipe".into()).spawn(move || {
            let mut buffer = vec![0; CHUNK];
            loop {
                let chunk = read_some(&mut pipe, &mut buffer).map(|length| buffer[..length].to_vec());
                let is_last = !chunk.as_ref().is_ok_and(|bytes| !bytes.is_empty());
                if sender.send(chunk).is_err() || is_last {
                    break;
                }
            }
        })?;
        Ok(Self::new(Received { chunks: chunks.clone(), current: Cursor::default() }, Arrival::Piped(chunks)))
    }
}

/// Bytes that can be read in any order.
pub(in crate::input) enum Seekable {
    File(File),
    Memory(Cursor<Vec<u8>>),
}

impl Read for Seekable {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        match self {
            Self::File(file) => file.read(buffer),
            Self::Memory(bytes) => bytes.read(buffer),
        }
    }
}

impl Seek for Seekable {
    fn seek(&mut self, to: SeekFrom) -> io::Result<u64> {
        match self {
            Self::File(file) => file.seek(to),
            Self::Memory(bytes) => bytes.seek(to),
        }
    }
}

/// One read, repeated if a signal interrupts it.
pub(super) fn read_some(bytes: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match bytes.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
    }
}

/// The end of an input, or its failure, which is not asked for twice.
struct Ended(io::Result<()>);

impl Read for Ended {
    fn read(&mut self, _: &mut [u8]) -> io::Result<usize> {
        std::mem::replace(&mut self.0, Ok(())).map(|()| 0)
    }
}

struct Received {
    chunks: Receiver<Chunk>,
    current: Cursor<Vec<u8>>,
}

impl Read for Received {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        if self.current.position() == self.current.get_ref().len() as u64 {
            self.current = Cursor::new(self.chunks.recv().unwrap_or(Ok(Vec::new()))?);
        }
        self.current.read(buffer)
    }
}
