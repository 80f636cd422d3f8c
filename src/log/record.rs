//! The log's records, and their stored form.
//!
//! The `Stored` types are format 1: the order of their variants and fields must never change.

use std::io;

use serde::{Deserialize, Serialize};

use super::Views;
use super::codec::COMPACT;
use super::format::COUNT_LIMIT;
use crate::event::{EdgeEvent, EdgeRemoval, Event, NodeEvent, NodeRemoval};
use crate::time::Time;

/// A batch of events goes on in another frame once it has filled this many bytes. Larger frames have fewer
/// headers, and cost more events when one is damaged.
const FRAME_TARGET: usize = 1 << 20;

/// One step of an engine's history.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Record {
    /// A very large batch is read back as several.
    Events(Vec<Event>),
    /// An input's format made the graph directed.
    Directed,
    /// The view starts anew, with this query in JSON.
    DefineView {
        name: String,
        query: String,
    },
    DropView {
        name: String,
    },
    /// The view was handed the graph as it stands here; with `rebuild`, without a change set.
    Refresh {
        view: String,
        rebuild: bool,
    },
}

#[derive(Serialize, Deserialize)]
enum StoredRecord<'a> {
    Mark,
    /// `StoredEvent`s fill the rest of the frame.
    Events,
    Directed,
    DefineView {
        name: &'a str,
        query: &'a str,
    },
    DropView {
        name: &'a str,
    },
    Refresh {
        view: &'a str,
        rebuild: bool,
    },
}

/// A `step` is microseconds since the frame's previous time, or since zero.
#[derive(Serialize, Deserialize)]
enum StoredEvent<'a> {
    Node { id: &'a str, label: Option<&'a str>, attrs: Vec<(&'a str, Option<&'a str>)> },
    Edge { src: &'a str, dst: &'a str, label: &'a str, weight: Option<f64>, step: Option<i64>, dated: bool },
    RemoveEdge { src: &'a str, dst: &'a str, label: &'a str },
    RemoveNode { id: &'a str },
}

impl<'a> StoredEvent<'a> {
    #[inline]
    fn new(event: &'a Event, clock: &mut i64) -> Self {
        match event {
            Event::Node(NodeEvent { id, label, attrs }) => {
                let attrs = attrs.iter().map(|(name, value)| (name.as_str(), value.as_deref())).collect();
                Self::Node { id, label: label.as_deref(), attrs }
            }
            Event::Edge(EdgeEvent { src, dst, label, weight, time, dated }) => {
                let step = time.map(|time| time.as_micros() - std::mem::replace(clock, time.as_micros()));
                Self::Edge { src, dst, label, weight: *weight, step, dated: *dated }
            }
            Event::RemoveEdge(EdgeRemoval { src, dst, label }) => Self::RemoveEdge { src, dst, label },
            Event::RemoveNode(NodeRemoval { id }) => Self::RemoveNode { id },
        }
    }

    #[inline]
    fn into_event(self, clock: &mut i64) -> Option<Event> {
        let event = match self {
            Self::Node { id, label, attrs } => {
                let attrs = attrs.into_iter().map(|(name, value)| (name.into(), value.map(Into::into))).collect();
                Event::Node(NodeEvent { id: id.into(), label: label.map(Into::into), attrs })
            }
            Self::Edge { src, dst, label, weight, step, dated } => {
                *clock = clock.checked_add(step.unwrap_or(0))?;
                let time = step.and(Some(Time::from_micros(*clock)?));
                Event::Edge(EdgeEvent { src: src.into(), dst: dst.into(), label: label.into(), weight, time, dated })
            }
            Self::RemoveEdge { src, dst, label } => {
                Event::RemoveEdge(EdgeRemoval { src: src.into(), dst: dst.into(), label: label.into() })
            }
            Self::RemoveNode { id } => Event::RemoveNode(NodeRemoval { id: id.into() }),
        };
        event.check().is_ok().then_some(event)
    }
}

impl Record {
    pub(super) fn event_count(&self) -> usize {
        if let Self::Events(events) = self { events.len() } else { 0 }
    }

    pub(super) fn update_views(&self, views: &mut Views) {
        match self {
            Self::DefineView { name, query } => match views.iter_mut().find(|(other, _)| other == name) {
                Some((_, old)) => old.clone_from(query),
                None => views.push((name.clone(), query.clone())),
            },
            Self::DropView { name } => views.retain(|(other, _)| other != name),
            Self::Events(_) | Self::Directed | Self::Refresh { .. } => {}
        }
    }

    /// Appends the payload of one frame. `seq` events came before the record, and `done` of its own
    /// are in earlier frames; `done` grows by those that go into this one.
    pub(super) fn encode(&self, seq: u64, done: &mut usize, out: &mut Vec<u8>) -> io::Result<()> {
        let stored = match self {
            Self::Events(_) => StoredRecord::Events,
            Self::Directed => StoredRecord::Directed,
            Self::DefineView { name, query } => StoredRecord::DefineView { name, query },
            Self::DropView { name } => StoredRecord::DropView { name },
            Self::Refresh { view, rebuild } => StoredRecord::Refresh { view, rebuild: *rebuild },
        };
        COMPACT.put(out, &(seq + *done as u64, stored))?;
        let Self::Events(events) = self else { return Ok(()) };
        let (full, mut clock) = (out.len() + FRAME_TARGET, 0);
        while *done < events.len() && out.len() < full {
            COMPACT.put(out, &StoredEvent::new(&events[*done], &mut clock))?;
            *done += 1;
        }
        Ok(())
    }
}

/// Appends the payload of a mark: a frame that is there only for what its header says was synced.
pub(super) fn encode_mark(seq: u64, out: &mut Vec<u8>) -> io::Result<()> {
    COMPACT.put(out, &(seq, StoredRecord::Mark))
}

/// What one frame of the log holds.
pub(super) struct Entry {
    /// The number of events before it.
    pub(super) seq: u64,
    /// `None` in a mark.
    pub(super) record: Option<Record>,
}

impl Entry {
    pub(super) fn decode(mut payload: &[u8]) -> Option<Self> {
        let (seq, stored) = COMPACT.take(&mut payload)?;
        let record = match stored {
            StoredRecord::Mark => None,
            StoredRecord::Events => {
                let (mut events, mut clock) = (Vec::new(), 0);
                while !payload.is_empty() {
                    events.push(COMPACT.take::<StoredEvent>(&mut payload)?.into_event(&mut clock)?);
                }
                Some(Record::Events(events))
            }
            StoredRecord::Directed => Some(Record::Directed),
            StoredRecord::DefineView { name, query } => {
                Some(Record::DefineView { name: name.into(), query: query.into() })
            }
            StoredRecord::DropView { name } => Some(Record::DropView { name: name.into() }),
            StoredRecord::Refresh { view, rebuild } => Some(Record::Refresh { view: view.into(), rebuild }),
        };
        (payload.is_empty() && seq < COUNT_LIMIT).then_some(Self { seq, record })
    }

    /// The number of events before the next entry.
    pub(super) fn next_seq(&self) -> u64 {
        self.seq + self.record.as_ref().map_or(0, Record::event_count) as u64
    }
}
