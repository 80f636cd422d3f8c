//! Snapshot files: the views and checkpoints, the parts of the graph's image, and an end, each in a frame.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::codec::FIXED;
use super::directory::{Directory, Name};
use super::frame::{FrameBuffer, Frames};
use super::head::Head;
use super::metadata::{Metadata, StoredView};
use super::{Result, State};
use crate::store::image::{Part, Restorer};
use crate::store::{Checkpoint, Graph};

/// Bytes that are gathered for one write: more save system calls, fewer stay in the cache.
const WRITE_SIZE: usize = 256 << 10;

/// Part of the format: variants may be added at the end, and nothing else may change.
#[derive(Serialize, Deserialize)]
enum Piece<'a> {
    End,
    View {
        name: &'a str,
        query: &'a str,
    },
    Graph(Part<'a>),
    /// Of the view before it. Format 1 has neither this nor the pieces below.
    ViewHealth {
        is_running: bool,
        earlier_crashes: u8,
    },
    Checkpoint {
        source: &'a str,
        offset: u64,
        detail: &'a str,
    },
    WallClock,
}

/// Writes the snapshot at `head` atomically, and returns its size. Lets go of the graph before it
/// waits for the disk.
pub(super) fn write(
    directory: &Directory,
    head: &Head,
    graph: impl Deref<Target = Graph>,
    metadata: &Metadata,
) -> Result<u64> {
    let name = Name::Snapshot(head.position);
    let mut buffer = FrameBuffer::with_head(head, name);
    directory.publish(Name::SnapshotDraft, name, |sink| {
        let mut put = |piece: Piece| {
            buffer.push(0, |out| FIXED.put(out, &piece))?;
            if buffer.bytes().len() >= WRITE_SIZE || matches!(piece, Piece::End) {
                sink.append(buffer.bytes())?;
                buffer.advance();
            }
            Ok(())
        };
        for &StoredView { ref name, ref query, is_running, earlier_crashes } in &metadata.views {
            put(Piece::View { name, query })?;
            put(Piece::ViewHealth { is_running, earlier_crashes })?;
        }
        for Checkpoint { source, offset, detail } in metadata.checkpoints.oldest_first() {
            put(Piece::Checkpoint { source, offset: *offset, detail })?;
        }
        if metadata.wall_clock {
            put(Piece::WallClock)?;
        }
        graph.save(|part| put(Piece::Graph(part)))?;
        drop(graph);
        put(Piece::End)
    })?;
    Ok(buffer.end() - head.position)
}

pub(super) fn read(directory: &Directory, id: u64, position: u64) -> Result<State> {
    let mut frames = Frames::open(directory, Name::Snapshot(position), id)?;
    let head = frames.head()?;
    let (mut restorer, mut metadata) = (Restorer::new(), Metadata::default());
    loop {
        frames.require()?;
        match FIXED.whole(frames.payload()).ok_or_else(|| frames.senseless("is no part of a snapshot"))? {
            Piece::View { name, query } => {
                metadata.views.push(StoredView { name: name.into(), query: query.into(), ..StoredView::default() })
            }
            Piece::ViewHealth { is_running, earlier_crashes } => {
                let view = metadata.views.last_mut().ok_or_else(|| frames.senseless("follows no view"))?;
                (view.is_running, view.earlier_crashes) = (is_running, earlier_crashes);
            }
            Piece::Checkpoint { source, offset, detail } => {
                metadata.checkpoints.set(&Checkpoint { source: source.into(), offset, detail: detail.into() });
            }
            Piece::WallClock => metadata.wall_clock = true,
            Piece::Graph(part) => restorer.absorb(part).ok_or_else(|| frames.senseless("does not fit the graph"))?,
            Piece::End => break,
        }
    }
    let graph = restorer.finish().filter(|graph| graph.seq() == head.seq);
    Ok(State { graph: graph.ok_or_else(|| frames.damaged("its parts do not make a graph"))?, metadata })
}
