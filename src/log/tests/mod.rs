//! The data directory under crashes, failures and damage, and the helpers that these tests share.

mod crashes;
mod damage;
mod fixture;
mod image;
mod running;
mod simulated_disk;

use std::fmt::Write;
use std::sync::Arc;
use std::time::Duration;

use simulated_disk::SimulatedDisk;

use super::directory::{Directory, Name};
use super::metadata::Metadata;
use super::{Log, LogOptions, Record, Result, Settings, State, recover};
use crate::event::Event;
use crate::store::{Checkpoint, Graph};
use crate::testing::{churn, windowed};
use crate::time::Time;

/// Everything that can be read of a graph, ids and orders included.
fn describe(graph: &Graph) -> String {
    let mut text = format!(
        "{:?}\n{:?}\n",
        (graph.seq(), graph.late_count(), graph.loop_count(), graph.now(), graph.window(), graph.is_directed()),
        (graph.has_dates(), graph.has_edge_labels(), graph.node_count(), graph.edge_count(), graph.contact_count()),
    );
    writeln!(text, "{:?}", (graph.node_window(), graph.max_jump())).unwrap();
    for node in 0..graph.node_bound() as u32 {
        let (name, label) = (graph.name(node), graph.node_label(node));
        let attrs: Vec<_> = graph.attrs_of(node).collect();
        let links: Vec<_> = graph.links(node).iter().map(|link| (link.node, link.edge(), link.is_outgoing())).collect();
        let found = (graph.find_node(name), graph.find_label(graph.label_text(label)));
        writeln!(text, "{name:?} {label} {:?} {found:?} {attrs:?} {links:?}", graph.label_text(label)).unwrap();
    }
    for id in 0..graph.edge_bound() as u32 {
        let found = graph.edge(id).and_then(|edge| graph.find_edge(edge.src, edge.dst, edge.label));
        let (label, times) = (graph.label_text(graph.edge_label(id)), graph.times(id).collect::<Vec<_>>());
        writeln!(text, "{:?} {found:?} {label:?} {} {times:?}", graph.edge(id), graph.is_lasting(id)).unwrap();
    }
    for (attr, name) in graph.attr_names() {
        let values = graph.values(attr).map(|value| (value, graph.find_value(attr, value.1)));
        writeln!(text, "{attr} {name:?} {:?}", values.collect::<Vec<_>>()).unwrap();
    }
    text
}

fn summary(state: &State) -> (String, Metadata) {
    (describe(&state.graph), state.metadata.clone())
}

fn fresh() -> Graph {
    windowed(60)
}

fn state_after(records: &[Record]) -> State {
    let mut state = State::new(fresh());
    records.iter().for_each(|record| state.apply(record));
    state
}

/// Events and changes of views. After the first few, each changes the state or follows one that does.
fn sample_records(seed: u64, batches: usize) -> Vec<Record> {
    let define = |name: &str, index: usize| Record::DefineView { name: name.into(), query: format!("[{index}]") };
    let mut records = vec![Record::Directed, define("kept", 0)];
    for (index, batch) in churn(seed, 12, 20 * batches as u64).chunks(20).take(batches).enumerate() {
        records.push(Record::Events(batch.to_vec()));
        match index % 6 {
            1 => records.push(define("passing", index)),
            2 | 5 => records.push(Record::Refresh { view: "kept".into(), rebuild: index == 2 }),
            3 => records.push(Record::DropView { name: "passing".into() }),
            _ => {}
        }
    }
    records
}

/// Records of every kind, by the frames that they share, with times from `start` seconds on.
fn sample_frames(seed: u64, batches: usize, start: i64) -> Vec<Vec<Record>> {
    let at = |time: Time| Time::from_micros(time.as_micros() + start * 1_000_000).unwrap();
    let (view, mut frames) = (|| "kept".to_owned(), Vec::new());
    for (index, mut record) in (0..).zip(sample_records(seed, batches)) {
        if let Record::Events(events) = &mut record {
            for event in events.iter_mut() {
                if let Event::Edge(edge) = event {
                    edge.time = edge.time.map(at);
                }
            }
            events.push(Event::node(format!("n{index}")).label(index).into());
            events.push(if index % 2 == 0 {
                Event::node(index).lasting().into()
            } else {
                Event::tick(at(Time::from(15 * index))).into()
            });
        }
        let read = Checkpoint { source: "file:/feed".into(), offset: index.into(), detail: format!("mark {index}") };
        let sent = Checkpoint::of_sender(["a", "b"][index as usize % 2], index.into());
        let span = |seconds| Some(Duration::from_secs(seconds));
        match (&record, index % 3) {
            (Record::Events(_), 0) => frames.push(vec![record, Record::Checkpoint(sent)]),
            (Record::Events(_), 1) => {
                let refresh = Record::Refresh { view: view(), rebuild: false };
                frames.push(vec![record.clone(), refresh, record, Record::Checkpoint(read)]);
            }
            (Record::Refresh { .. }, _) => frames.extend([vec![record], vec![Record::Refreshed { view: view() }]]),
            (Record::DefineView { name, .. }, _) => {
                let settings =
                    Settings { node_window: span(40 + u64::from(index)), max_jump: span(900), wall_clock: index > 1 };
                let crashes = Record::Crashes { view: name.clone(), count: 1 };
                frames.extend([vec![Record::Settings(settings)], vec![record, crashes]]);
            }
            _ => frames.push(vec![record]),
        }
    }
    frames
}

fn every(events: u64) -> LogOptions {
    LogOptions { snapshot_every: Some(events), retain: None }
}

/// A log as the engine drives it, but with small segments, and snapshots that finish at once.
struct Writer {
    log: Log,
    state: State,
}

impl Writer {
    fn open(directory: &Directory, options: LogOptions) -> Result<Self> {
        let (mut log, state) = Log::open_in(directory, fresh(), options)?;
        log.segment_size = 1000;
        Ok(Self { log, state })
    }

    fn write(&mut self, record: &Record) -> Result<()> {
        self.write_frame(std::slice::from_ref(record))
    }

    fn write_frame(&mut self, records: &[Record]) -> Result<()> {
        if let [record] = records { self.log.append(record) } else { self.log.append_together(records) }?;
        records.iter().for_each(|record| self.state.apply(record));
        self.log.snapshot_if_due(Arc::new(self.state.graph.clone()))?;
        self.log.await_snapshot();
        Ok(())
    }

    fn close(self) -> Result<()> {
        self.log.close(&Arc::new(self.state.graph))
    }
}

/// Writes the records, with a sync after each, and leaves the log open.
fn write_all(directory: &Directory, options: LogOptions, records: &[Record]) -> Writer {
    let mut writer = Writer::open(directory, options).unwrap();
    for record in records {
        writer.write(record).unwrap();
        writer.log.sync().unwrap();
    }
    writer
}

fn newest(directory: &Directory) -> Result<recover::Recovery> {
    recover::beside_writer(directory, recover::newest)
}

/// The state that the retained history leads to, and its records.
fn replayed(directory: &Directory) -> Result<(State, Vec<Record>)> {
    let (mut state, history) = recover::beside_writer(directory, recover::oldest)?;
    let records: Vec<Record> = history.collect::<Result<_>>()?;
    records.iter().for_each(|record| state.apply(record));
    Ok((state, records))
}

fn segments(disk: &SimulatedDisk) -> Vec<Name> {
    disk.directory().list().unwrap().segments().map(Name::Segment).collect()
}

fn snapshots(disk: &SimulatedDisk) -> Vec<Name> {
    disk.directory().list().unwrap().snapshots().map(Name::Snapshot).collect()
}
