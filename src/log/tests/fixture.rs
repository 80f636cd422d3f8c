//! The committed directories, one of each format, which every release must open whole.

use std::collections::BTreeSet;
use std::fs;
use std::path::{Path, PathBuf};

use super::*;

const TEAM: &str = r#"{"kind":"summarize","group_by":"gender","bounds":{"F":[1,2],"M":[1,2]},"size":3}"#;
const RELAY: &str = r#"{"kind":"schedule","group_by":"gender","terminal":["ann"],"alpha":0.5}"#;
const ACTIVE: &str = r#"{"kind":"timeline"}"#;

fn fixture(format: u16) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("tests/fixtures/format-{format}"))
}

pub(super) fn on_simulated_disk(format: u16) -> SimulatedDisk {
    let disk = SimulatedDisk::default();
    for file in fs::read_dir(fixture(format)).unwrap().map(Result::unwrap) {
        disk.put(&file.file_name().to_string_lossy(), fs::read(file.path()).unwrap());
    }
    disk
}

fn call(src: &str, dst: &str, seconds: f64) -> Event {
    let mut call = Event::edge(src, dst).time(Time::from_seconds(1_710_748_800.0 + seconds).unwrap());
    call.dated = true;
    call.into()
}

/// What format 1 was written from. Its snapshot follows the second batch of events.
fn records() -> Vec<Record> {
    let define = |name: &str, query: &str| Record::DefineView { name: name.into(), query: query.into() };
    let refresh = |view: &str, rebuild| Record::Refresh { view: view.into(), rebuild };
    let person = |name, gender, age| Event::node(name).label("user").attr("gender", gender).attr("age", age).into();
    vec![
        define("team", TEAM),
        define("active", ACTIVE),
        Record::Directed,
        Record::Events(vec![
            person("ann", "F", 31),
            person("bob", "M", 45),
            person("cy", "M", 28),
            person("zoë", "F", 52),
            person("dan", "M", 19),
            call("dan", "ann", 0.0),
            call("bob", "ann", 600.0),
            call("bob", "ann", 900.25),
            call("cy", "bob", 300.0),
            Event::edge("zoë", "ann").label("knows").weight(2.5).into(),
        ]),
        refresh("team", true),
        refresh("active", true),
        Record::Events(vec![
            call("ann", "ann", 1000.0),
            call("ann", "zoë", -7200.0),
            Event::edge("cy", "zoë").label("knows").into(),
            Event::remove_edge("cy", "zoë").label("knows").into(),
            Event::node("bob").without_attr("age").into(),
            Event::remove_node("dan").into(),
        ]),
        refresh("team", false),
        Record::DropView { name: "active".into() },
        define("relay", RELAY),
        Record::Events(vec![person("eve", "F", 40), call("eve", "bob", 4200.0), call("cy", "eve", 4300.0)]),
        refresh("team", false),
        refresh("relay", true),
    ]
}

/// What format 2 adds to those, by frames. Its snapshot follows the fifth.
fn format_2_frames() -> Vec<Vec<Record>> {
    let (team, relay) = (|| "team".to_owned(), || "relay".to_owned());
    let settings = |wall_clock| {
        let [node_window, max_jump] = [7200, 86_400].map(|seconds| Some(Duration::from_secs(seconds)));
        vec![Record::Settings(Settings { node_window, max_jump, wall_clock })]
    };
    let tick = |seconds: u32| Event::tick(1_710_748_800 + seconds).into();
    let read = Checkpoint { source: "file:/var/feed.csv".into(), offset: 12, detail: "its mark".into() };
    vec![
        settings(true),
        vec![Record::Refreshed { view: team() }],
        vec![Record::DefineView { name: relay(), query: RELAY.into() }, Record::Crashes { view: relay(), count: 1 }],
        vec![Record::Refresh { view: relay(), rebuild: true }],
        vec![Record::Events(vec![Event::node("fay").lasting().into(), tick(6000)]), Record::Checkpoint(read)],
        vec![Record::Events(vec![call("eve", "gus", 9000.0)]), Record::Checkpoint(Checkpoint::of_sender("app", 7))],
        vec![Record::Events(vec![tick(14_000)])],
    ]
}

#[test]
fn format_2_is_read_whole() {
    let directory = Directory::on_disk(&fixture(2));
    let ((state, read), from_snapshot) = (replayed(&directory).unwrap(), newest(&directory).unwrap());
    assert_eq!(read, [records(), format_2_frames().concat()].concat());
    assert_eq!((from_snapshot.from_seq, summary(&from_snapshot.state)), (21, summary(&state)));
    assert_eq!(
        state.graph.nodes().map(|node| node.name()).collect::<BTreeSet<_>>(),
        ["ann", "eve", "fay", "gus", "zoë"].into()
    );
    assert_eq!(state.metadata.views.iter().map(|view| view.crashes()).collect::<Vec<_>>(), [0, 2]);
    let offsets =
        ["file:/var/feed.csv", "batch:app"].map(|source| state.metadata.checkpoints.get(source).unwrap().offset);
    assert_eq!((offsets, state.metadata.wall_clock), ([12, 7], true));
}

#[test]
fn format_1_is_read_whole() {
    let (state, mut read) = replayed(&Directory::on_disk(&fixture(1))).unwrap();
    read.retain(|record| !matches!(record, Record::Refreshed { .. }));
    assert_eq!(read, records());
    let views: Vec<_> = state.metadata.views.iter().map(|view| (&*view.name, &*view.query)).collect();
    assert_eq!(views, [("team", TEAM), ("relay", RELAY)]);
    let graph = state.graph;
    assert!(graph.is_directed() && graph.has_dates());
    assert_eq!(graph.window(), Some(Duration::from_secs(3600)));
    assert_eq!((graph.seq(), graph.node_count(), graph.late_count(), graph.loop_count()), (19, 5, 1, 1));
    let mut edges: Vec<_> = graph.edges().map(|edge| (edge.src().name(), edge.dst().name(), edge.weight())).collect();
    edges.sort_by_key(|&(src, ..)| src);
    assert_eq!(edges, [("bob", "ann", 1.0), ("cy", "eve", 1.0), ("eve", "bob", 1.0), ("zoë", "ann", 2.5)]);
}

#[test]
fn the_snapshot_of_format_1_leads_to_the_same_state() {
    let directory = Directory::on_disk(&fixture(1));
    let read = newest(&directory).unwrap();
    assert_eq!((read.from_seq, read.notices), (16, Vec::new()));
    assert_eq!(summary(&read.state), summary(&replayed(&directory).unwrap().0));
    assert!(read.state.metadata.views.iter().all(|view| view.crashes() == 0));
}

#[test]
fn a_writer_continues_format_1_in_format_2() {
    let (disk, more) = (on_simulated_disk(1), format_2_frames().concat());
    write_all(&disk.directory(), every(1), &more).close().unwrap();
    let (state, read) = replayed(&disk.directory()).unwrap();
    assert!(read.starts_with(&records()[..5]) && read.ends_with(&more));
    assert_eq!(summary(&newest(&disk.directory()).unwrap().state), summary(&state));
    assert_eq!(summary(&state), summary(&newest(&Directory::on_disk(&fixture(2))).unwrap().state));
    assert_eq!(disk.bytes(Name::Manifest)[8], 2);
}
