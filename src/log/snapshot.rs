//! Snapshot files: the views, the parts of the graph's image, and an end, each in a frame.

use std::ops::Deref;

use serde::{Deserialize, Serialize};

use super::codec::FIXED;
use super::directory::{Directory, Name};
use super::frame::{FrameBuffer, Frames};
use super::head::Head;
use super::{Result, State, Views};
use crate::store::Graph;
use crate::store::image::{Part, Restorer};

/// Bytes that are gathered for one write: more save system calls, fewer stay in the cache.
const WRITE_SIZE: usize = 256 << 10;

/// Format 1: the order of the variants and fields must never change.
#[derive(Serialize, Deserialize)]
enum Piece<'a> {
    End,
    View { name: &'a str, query: &'a str },
    Graph(Part<'a>),
}

/// Writes the snapshot at `head` atomically, and returns its size. Lets go of the graph before it
/// waits for the disk.
pub(super) fn write(
    directory: &Directory,
    head: &Head,
    graph: impl Deref<Target = Graph>,
    views: &Views,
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
        views.iter().try_for_each(|(name, query)| put(Piece::View { name, query }))?;
        graph.save(|part| put(Piece::Graph(part)))?;
        drop(graph);
        put(Piece::End)
    })?;
    Ok(buffer.end() - head.position)
}

pub(super) fn read(directory: &Directory, id: u64, position: u64) -> Result<State> {
    let mut frames = Frames::open(directory, Name::Snapshot(position), id)?;
    let head = frames.head()?;
    let (mut restorer, mut views) = (Restorer::new(), Views::new());
    loop {
        frames.require()?;
        match FIXED.whole(frames.payload()).ok_or_else(|| frames.senseless("is no part of a snapshot"))? {
            Piece::View { name, query } => views.push((name.into(), query.into())),
            Piece::Graph(part) => restorer.absorb(part).ok_or_else(|| frames.senseless("does not fit the graph"))?,
            Piece::End => break,
        }
    }
    let graph = restorer.finish().filter(|graph| graph.seq() == head.seq);
    Ok(State { graph: graph.ok_or_else(|| frames.damaged("its parts do not make a graph"))?, views })
}
