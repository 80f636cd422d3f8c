//! The 48 bytes with which every file starts.

use std::time::Duration;

use super::directory::{Directory, Name};
use super::format::{COUNT_LIMIT, MAGIC, VERSION};
use super::{Result, State, StorageError};
use crate::store::Graph;

pub(super) const HEAD_SIZE: u64 = 48;

/// A point in a directory's history. Each file repeats the settings, so that any one can start a repair.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Head {
    /// Drawn at random for each directory, to expose files and stale disk blocks of another.
    pub(super) id: u64,
    pub(super) position: u64,
    /// The number of events before `position`.
    pub(super) seq: u64,
    pub(super) directed: bool,
    pub(super) window: Option<Duration>,
    /// The format of the file that it was read from. It is always written in the newest.
    pub(super) format: u16,
}

/// The `N` bytes at `offset`.
pub(super) fn field<const N: usize>(bytes: &[u8], offset: usize) -> [u8; N] {
    std::array::from_fn(|index| bytes[offset + index])
}

fn kind(name: Name) -> u8 {
    match name {
        Name::Segment(_) => b'L',
        Name::Snapshot(_) => b'S',
        _ => b'M',
    }
}

impl Head {
    /// The start of a new directory's history.
    pub(super) fn first(graph: &Graph) -> Self {
        let (directed, window) = (graph.is_directed(), graph.window());
        Self { id: fastrand::u64(..), position: 0, seq: graph.seq(), directed, window, format: VERSION }
    }

    /// An empty graph with these settings, and no views.
    pub(super) fn empty_state(&self) -> State {
        let mut graph = if self.directed { Graph::directed() } else { Graph::new() };
        if let Some(window) = self.window {
            graph = graph.with_window(window);
        }
        State::new(graph)
    }

    pub(super) fn encode(&self, name: Name) -> Vec<u8> {
        let window = self.window.map_or(u64::MAX, |window| window.as_micros() as u64);
        let mut bytes = MAGIC.to_vec();
        bytes.extend(VERSION.to_le_bytes());
        bytes.extend([kind(name), self.directed.into()]);
        bytes.extend([self.id, self.position, self.seq, window].into_iter().flat_map(u64::to_le_bytes));
        bytes.extend(crc32fast::hash(&bytes).to_le_bytes());
        bytes
    }

    pub(super) fn decode(bytes: &[u8; HEAD_SIZE as usize], directory: &Directory, name: Name) -> Result<Self> {
        let version = u16::from_le_bytes(field(bytes, 8));
        let [id, position, seq, window] = [12, 20, 28, 36].map(|offset| u64::from_le_bytes(field(bytes, offset)));
        let is_intact = crc32fast::hash(&bytes[..44]).to_le_bytes() == field(bytes, 44);
        let cause = if !bytes.starts_with(MAGIC) {
            "it does not start as equigraph's files do".into()
        } else if version > VERSION && is_intact {
            return Err(StorageError::Newer { path: directory.path_of(name), version });
        } else if version > VERSION {
            format!("its head names format {version}, newer than this release's, and fails its checksum")
        } else if !is_intact {
            "its head fails its checksum".into()
        } else if bytes[10] != kind(name) || name.position().is_some_and(|named| named != position) {
            "it was written under another name".into()
        } else if position.max(seq) >= COUNT_LIMIT {
            "its head has a count that is out of range".into()
        } else {
            let window = (window != u64::MAX).then(|| Duration::from_micros(window));
            return Ok(Self { id, position, seq, directed: bytes[11] != 0, window, format: version });
        };
        Err(directory.damaged(name, cause))
    }
}
