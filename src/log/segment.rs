//! Appending to the log's last segment.

use std::io;

use super::Result;
use super::directory::{Directory, Name};
use super::frame::FrameBuffer;
use super::head::Head;
use super::storage::Sink;

/// Bytes that are gathered for one write: more save system calls, fewer stay in the cache.
const WRITE_SIZE: usize = 256 << 10;

/// After an error it must not be used again.
pub(super) struct Segment {
    directory: Directory,
    start: u64,
    sink: Box<dyn Sink>,
    buffer: FrameBuffer,
    /// The position up to which the file is durable.
    synced: u64,
}

impl Segment {
    /// Makes the segment that starts at `head`, durably.
    pub(super) fn create(directory: &Directory, head: &Head) -> Result<Self> {
        let (start, name) = (head.position, Name::Segment(head.position));
        let (sink, buffer) = (directory.write(name, 0)?, FrameBuffer::with_head(head, name));
        let mut segment = Self { directory: directory.clone(), start, sink, buffer, synced: start };
        segment.sync()?;
        directory.sync()?;
        Ok(segment)
    }

    /// Continues the segment at `head`. Cuts off what lies beyond, and makes the rest durable, which
    /// after a killed process it need not be.
    pub(super) fn resume(directory: &Directory, start: u64, head: &Head) -> Result<Self> {
        let name = Name::Segment(start);
        let mut sink = directory.write(name, head.position - start)?;
        sink.sync().map_err(|error| directory.failed(name, error))?;
        let buffer = FrameBuffer::at(head.id, head.position);
        Ok(Self { directory: directory.clone(), start, sink, buffer, synced: head.position })
    }

    pub(super) fn start(&self) -> u64 {
        self.start
    }

    pub(super) fn end(&self) -> u64 {
        self.buffer.end()
    }

    pub(super) fn synced(&self) -> u64 {
        self.synced
    }

    /// Adds a frame whose payload `fill` appends.
    pub(super) fn push(&mut self, fill: impl FnOnce(&mut Vec<u8>) -> io::Result<()>) -> Result<()> {
        self.buffer.push(self.synced, fill).map_err(|error| self.directory.failed(Name::Segment(self.start), error))?;
        if self.buffer.bytes().len() >= WRITE_SIZE { self.flush() } else { Ok(()) }
    }

    /// Hands the frames to the operating system.
    pub(super) fn flush(&mut self) -> Result<()> {
        if !self.buffer.bytes().is_empty() {
            self.sink.append(self.buffer.bytes()).map_err(|error| self.abandon(self.buffer.start(), error))?;
            self.buffer.advance();
        }
        Ok(())
    }

    pub(super) fn sync(&mut self) -> Result<()> {
        if self.synced < self.end() {
            self.flush()?;
            // After a failed sync the system may go on showing bytes that it will never store.
            self.sink.sync().map_err(|error| self.abandon(self.synced, error))?;
            self.synced = self.end();
        }
        Ok(())
    }

    /// Takes back what was written from `position` on. If that fails too, it is a torn tail.
    fn abandon(&mut self, position: u64, error: io::Error) -> super::StorageError {
        _ = self.sink.truncate(position - self.start);
        self.directory.failed(Name::Segment(self.start), error)
    }
}
