//! Handing the connections to timely, whose threads would panic at any error on them.

use std::io::{self, Read, Write};
use std::net::{Shutdown, TcpStream};
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::thread;
use std::time::Duration;

use timely::communication::Hooks;
use timely::communication::allocator::ProcessBuilder;
use timely::communication::allocator::zero_copy::allocator::TcpBuilder;
use timely::communication::allocator::zero_copy::initialize::initialize_networking_from_sockets;
use timely::communication::allocator::zero_copy::stream::Stream;

use super::watch::Watch;

/// How long the heartbeat's connection has to bring a better cause than that this one broke.
const WAIT_FOR_CAUSE: Duration = Duration::from_secs(5);
/// The buffers that timely keeps for reuse on each connection. Each is as large as the largest message so far.
const SPARE_BUFFERS: usize = 1;

struct DataStream {
    stream: TcpStream,
    peer: usize,
    watch: Arc<Watch>,
    sent_bytes: Arc<AtomicU64>,
}

/// Starts timely's threads for one worker on each peer. `sent_bytes` counts all that they send.
pub(in crate::cluster) fn start_timely(
    streams: Vec<Option<TcpStream>>,
    watch: &Arc<Watch>,
    sent_bytes: &Arc<AtomicU64>,
) -> io::Result<TcpBuilder> {
    for stream in streams.iter().flatten() {
        stream.set_read_timeout(None)?;
        stream.set_write_timeout(None)?;
    }
    let wrap = |(peer, stream): (usize, Option<TcpStream>)| {
        Some(DataStream { stream: stream?, peer, watch: Arc::clone(watch), sent_bytes: Arc::clone(sent_bytes) })
    };
    let mut hooks = Hooks::default();
    hooks.refill.limit = Some(SPARE_BUFFERS);
    let workers = ProcessBuilder::new_typed_vector(1, hooks.refill.clone(), None);
    let streams = streams.into_iter().enumerate().map(wrap).collect();
    let (mut builders, threads) = initialize_networking_from_sockets(workers, streams, watch.list.own, 1, hooks)?;
    // They end with the process. `Watch::leave` sees to it that they have nothing left to send.
    std::mem::forget(threads);
    Ok(builders.remove(0))
}

impl DataStream {
    /// Retries what a signal interrupted, and never returns from a failure.
    fn transfer(&self, mut attempt: impl FnMut(&TcpStream) -> io::Result<usize>) -> usize {
        loop {
            match attempt(&self.stream) {
                Ok(bytes @ 1..) => return bytes,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                _ => break,
            }
        }
        thread::sleep(WAIT_FOR_CAUSE);
        while self.watch.is_done(self.peer) {
            thread::park();
        }
        self.watch.lose_data_connection(self.peer)
    }
}

impl Read for DataStream {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        Ok(self.transfer(|mut stream| stream.read(buffer)))
    }
}

impl Write for DataStream {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.transfer(|mut stream| stream.write(bytes));
        self.sent_bytes.fetch_add(written as u64, Ordering::Relaxed);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Stream for DataStream {
    fn try_clone(&self) -> io::Result<Self> {
        let (watch, sent_bytes) = (Arc::clone(&self.watch), Arc::clone(&self.sent_bytes));
        Ok(Self { stream: self.stream.try_clone()?, peer: self.peer, watch, sent_bytes })
    }

    fn set_nonblocking(&self, nonblocking: bool) -> io::Result<()> {
        self.stream.set_nonblocking(nonblocking)
    }

    fn shutdown(&self, how: Shutdown) -> io::Result<()> {
        // The other side may have closed first.
        let _ = self.stream.shutdown(how);
        Ok(())
    }
}
