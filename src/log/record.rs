//! The log's records, and their stored form.
//!
//! The `Stored` types are part of the format: variants may be added at the end, and nothing else may change.

use std::io;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::codec::COMPACT;
use super::format::COUNT_LIMIT;
use super::metadata::Settings;
use crate::event::{EdgeEvent, EdgeRemoval, Event, NodeEvent, NodeRemoval, Tick};
use crate::store::Checkpoint;
use crate::time::{Time, micros};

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
    /// The view has finished its refresh.
    Refreshed {
        view: String,
    },
    /// The view was running at so many crashes in a row before this start.
    Crashes {
        view: String,
        count: u8,
    },
    Settings(Settings),
    /// The events so far take a source up to here.
    Checkpoint(Checkpoint),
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
    /// Other records fill the rest of the frame, each after its length. Format 1 ends before this.
    Group,
    Refreshed {
        view: &'a str,
    },
    Crashes {
        view: &'a str,
        count: u8,
    },
    Settings {
        node_window: Option<u64>,
        max_jump: Option<u64>,
        wall_clock: bool,
    },
    Checkpoint {
        source: &'a str,
        offset: u64,
        detail: &'a str,
    },
}

/// A `step` is microseconds since the frame's previous time, or since zero.
#[derive(Serialize, Deserialize)]
enum StoredEvent<'a> {
    Node { id: &'a str, label: Option<&'a str>, attrs: Vec<(&'a str, Option<&'a str>)> },
    Edge { src: &'a str, dst: &'a str, label: &'a str, weight: Option<f64>, step: Option<i64>, dated: bool },
    RemoveEdge { src: &'a str, dst: &'a str, label: &'a str },
    RemoveNode { id: &'a str },
    // Format 1 ends here.
    Tick { time: i64, dated: bool },
    LastingNode { id: &'a str, label: Option<&'a str>, attrs: Vec<(&'a str, Option<&'a str>)> },
}

impl<'a> StoredEvent<'a> {
    #[inline]
    fn new(event: &'a Event, clock: &mut i64) -> Self {
        match event {
            Event::Node(NodeEvent { id, label, attrs, lasting }) => {
                let attrs = attrs.iter().map(|(name, value)| (name.as_str(), value.as_deref())).collect();
                let label = label.as_deref();
                if *lasting { Self::LastingNode { id, label, attrs } } else { Self::Node { id, label, attrs } }
            }
            Event::Edge(EdgeEvent { src, dst, label, weight, time, dated }) => {
                let step = time.map(|time| time.as_micros() - std::mem::replace(clock, time.as_micros()));
                Self::Edge { src, dst, label, weight: *weight, step, dated: *dated }
            }
            Event::RemoveEdge(EdgeRemoval { src, dst, label }) => Self::RemoveEdge { src, dst, label },
            Event::RemoveNode(NodeRemoval { id }) => Self::RemoveNode { id },
            Event::Tick(Tick { time, dated }) => Self::Tick { time: time.as_micros(), dated: *dated },
        }
    }

    #[inline]
    fn into_event(self, clock: &mut i64) -> Option<Event> {
        let lasting = matches!(self, Self::LastingNode { .. });
        let event = match self {
            Self::Node { id, label, attrs } | Self::LastingNode { id, label, attrs } => {
                let attrs = attrs.into_iter().map(|(name, value)| (name.into(), value.map(Into::into))).collect();
                Event::Node(NodeEvent { id: id.into(), label: label.map(Into::into), attrs, lasting })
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
            Self::Tick { time, dated } => Event::Tick(Tick { time: Time::from_micros(time)?, dated }),
        };
        event.check().is_ok().then_some(event)
    }
}

/// Appends an event. `clock` is the previous time that was written, or zero.
#[inline]
pub(crate) fn put_event(out: &mut Vec<u8>, event: &Event, clock: &mut i64) -> io::Result<()> {
    COMPACT.put(out, &StoredEvent::new(event, clock))
}

/// Takes what [`put_event`] wrote off the front of `bytes`.
#[inline]
pub(crate) fn take_event(bytes: &mut &[u8], clock: &mut i64) -> Option<Event> {
    COMPACT.take::<StoredEvent>(bytes)?.into_event(clock)
}

impl Record {
    pub(super) fn event_count(&self) -> usize {
        if let Self::Events(events) = self { events.len() } else { 0 }
    }

    /// Appends the payload of one frame. `seq` events came before the record, and `done` of its own
    /// are in earlier frames; `done` grows by those that go into this one.
    pub(super) fn encode(&self, seq: u64, done: &mut usize, out: &mut Vec<u8>) -> io::Result<()> {
        COMPACT.put(out, &(seq + *done as u64))?;
        self.encode_until(out.len() + FRAME_TARGET, done, out)
    }

    /// Appends the tag and fields, and events until `out` is `full`.
    fn encode_until(&self, full: usize, done: &mut usize, out: &mut Vec<u8>) -> io::Result<()> {
        let stored_span = |span: Option<Duration>| span.map(|span| micros(span) as u64);
        let stored = match self {
            Self::Events(_) => StoredRecord::Events,
            Self::Directed => StoredRecord::Directed,
            Self::DefineView { name, query } => StoredRecord::DefineView { name, query },
            Self::DropView { name } => StoredRecord::DropView { name },
            Self::Refresh { view, rebuild } => StoredRecord::Refresh { view, rebuild: *rebuild },
            Self::Refreshed { view } => StoredRecord::Refreshed { view },
            Self::Crashes { view, count } => StoredRecord::Crashes { view, count: *count },
            &Self::Settings(Settings { node_window, max_jump, wall_clock }) => StoredRecord::Settings {
                node_window: stored_span(node_window),
                max_jump: stored_span(max_jump),
                wall_clock,
            },
            Self::Checkpoint(Checkpoint { source, offset, detail }) => {
                StoredRecord::Checkpoint { source, offset: *offset, detail }
            }
        };
        COMPACT.put(out, &stored)?;
        let Self::Events(events) = self else { return Ok(()) };
        let mut clock = 0;
        while *done < events.len() && out.len() < full {
            put_event(out, &events[*done], &mut clock)?;
            *done += 1;
        }
        Ok(())
    }

    /// The record of a tag and fields that `rest` follows to its end.
    fn decode(stored: StoredRecord, mut rest: &[u8]) -> Option<Self> {
        let record = match stored {
            StoredRecord::Mark | StoredRecord::Group => return None,
            StoredRecord::Events => {
                let (mut events, mut clock) = (Vec::new(), 0);
                while !rest.is_empty() {
                    events.push(take_event(&mut rest, &mut clock)?);
                }
                Self::Events(events)
            }
            StoredRecord::Directed => Self::Directed,
            StoredRecord::DefineView { name, query } => Self::DefineView { name: name.into(), query: query.into() },
            StoredRecord::DropView { name } => Self::DropView { name: name.into() },
            StoredRecord::Refresh { view, rebuild } => Self::Refresh { view: view.into(), rebuild },
            StoredRecord::Refreshed { view } => Self::Refreshed { view: view.into() },
            StoredRecord::Crashes { view, count } => Self::Crashes { view: view.into(), count },
            StoredRecord::Settings { node_window, max_jump, wall_clock } => {
                let [node_window, max_jump] = [node_window, max_jump].map(|span| span.map(Duration::from_micros));
                Self::Settings(Settings { node_window, max_jump, wall_clock })
            }
            StoredRecord::Checkpoint { source, offset, detail } => {
                Self::Checkpoint(Checkpoint { source: source.into(), offset, detail: detail.into() })
            }
        };
        rest.is_empty().then_some(record)
    }
}

/// Appends the payload of a mark: a frame that is there only for what its header says was synced.
pub(super) fn encode_mark(seq: u64, out: &mut Vec<u8>) -> io::Result<()> {
    COMPACT.put(out, &(seq, StoredRecord::Mark))
}

/// Appends the payload of one frame that holds all the records, however large.
pub(super) fn encode_group(seq: u64, records: &[Record], out: &mut Vec<u8>) -> io::Result<()> {
    COMPACT.put(out, &(seq, StoredRecord::Group))?;
    for record in records {
        let start = out.len() + size_of::<u32>();
        out.resize(start, 0);
        record.encode_until(usize::MAX, &mut 0, out)?;
        let length = u32::try_from(out.len() - start).map_err(|_| io::Error::other("one record exceeds 4 GiB"))?;
        out[start - size_of::<u32>()..start].copy_from_slice(&length.to_le_bytes());
    }
    Ok(())
}

/// What one frame of the log holds.
pub(super) struct Entry {
    /// The number of events before it.
    pub(super) seq: u64,
    /// None in a mark, and several in a group.
    pub(super) records: Vec<Record>,
}

impl Entry {
    pub(super) fn decode(mut payload: &[u8], format: u16) -> Option<Self> {
        let (seq, stored) = COMPACT.take(&mut payload)?;
        let mut records = Vec::new();
        match stored {
            StoredRecord::Mark if payload.is_empty() => {}
            StoredRecord::Group => {
                while !payload.is_empty() {
                    let (length, rest) = payload.split_first_chunk()?;
                    let (mut member, rest) = rest.split_at_checked(u32::from_le_bytes(*length) as usize)?;
                    records.push(Record::decode(COMPACT.take(&mut member)?, member)?);
                    payload = rest;
                }
            }
            stored => records.push(Record::decode(stored, payload)?),
        }
        // Format 1 does not record the end of a refresh, which must not pass for one that a crash cut short.
        if let (1, [Record::Refresh { view, .. }]) = (format, &records[..]) {
            records.push(Record::Refreshed { view: view.clone() });
        }
        (seq < COUNT_LIMIT).then_some(Self { seq, records })
    }

    /// The number of events before the next entry.
    pub(super) fn next_seq(&self) -> u64 {
        self.seq + self.records.iter().map(Record::event_count).sum::<usize>() as u64
    }
}
