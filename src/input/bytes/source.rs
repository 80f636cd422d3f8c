//! Where bytes come from, and whether more of them can be had without waiting.

use std::fs::File;
use std::io::{self, Cursor, Read, Seek};
use std::time::Instant;

use crossbeam_channel::{Receiver, Select};

use super::CHUNK;

type Chunk = io::Result<Vec<u8>>;

/// Raw bytes and how they arrive.
pub(in crate::input) struct Source<'a> {
    pub(in crate::input) bytes: Box<dyn Read + 'a>,
    pub(in crate::input) arrival: Arrival,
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
        Self { bytes: Box::new(bytes), arrival }
    }

    pub(in crate::input) fn file(file: File) -> io::Result<Self> {
        if file.metadata()?.is_file() { Ok(Self::new(file, Arrival::Stored)) } else { Self::pipe(file) }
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

/// One read, repeated if a signal interrupts it.
pub(super) fn read_some(bytes: &mut impl Read, buffer: &mut [u8]) -> io::Result<usize> {
    loop {
        match bytes.read(buffer) {
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            result => return result,
        }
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
