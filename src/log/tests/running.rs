//! A healthy directory: locking, group commit, snapshots, retention, and readers beside a writer.

use std::fs;

use super::*;
use crate::log::{History, StorageError, history, load, repair, trim};

#[test]
fn a_directory_on_disk_keeps_its_settings_and_has_one_writer() {
    let (scratch, records) = (tempfile::tempdir().unwrap(), sample_records(1, 12));
    let path = scratch.path().join("new/state");
    let writer = write_all(&Directory::on_disk(&path), every(50), &records);
    assert!(matches!(Log::open(&path, fresh(), every(50)), Err(StorageError::Locked { .. })));
    assert!(matches!(repair(&path, &scratch.path().join("copy"), None), Err(StorageError::Locked { .. })));
    assert_eq!(summary(&load(&path).unwrap()), summary(&writer.state));
    std::thread::spawn(|| writer.close()).join().unwrap().unwrap();

    let (_log, state) = Log::open(&path, Graph::new(), LogOptions::default()).unwrap();
    assert_eq!(summary(&state), summary(&state_after(&records)));
    let (start, rest): (State, History) = history(&path).unwrap();
    assert_eq!(summary(&start), summary(&state_after(&[])));
    assert_eq!(std::thread::spawn(|| rest.collect::<Result<Vec<_>>>()).join().unwrap().unwrap(), records);
}

#[test]
fn somebody_elses_directory_is_left_alone() {
    for name in ["notes.txt", "manifest"] {
        let scratch = tempfile::tempdir().unwrap();
        fs::write(scratch.path().join(name), "mine, all mine").unwrap();
        assert!(matches!(Log::open(scratch.path(), fresh(), every(1)), Err(StorageError::Occupied { .. })));
        assert!(matches!(load(scratch.path()), Err(StorageError::Foreign { .. })));
        assert_eq!(fs::read_dir(scratch.path()).unwrap().count(), 1);
    }
}

#[test]
fn a_sync_costs_the_same_for_any_number_of_records_and_nothing_for_none() {
    let disk = SimulatedDisk::default();
    let (mut log, _) = Log::open_in(&disk.directory(), fresh(), LogOptions::default()).unwrap();
    let before = disk.steps();
    sample_records(1, 50).iter().for_each(|record| log.append(record).unwrap());
    log.sync().unwrap();
    log.sync().unwrap();
    assert_eq!(disk.steps() - before, 3, "the records, the sync and its mark");
}

#[test]
fn a_huge_batch_is_split_among_frames() {
    let events: Vec<Event> = (0..5).map(|index| Event::edge("x".repeat(600_000), index).time(index).into()).collect();
    let disk = SimulatedDisk::default();
    write_all(&disk.directory(), LogOptions::default(), &[Record::Events(events.clone())]).close().unwrap();
    let expected: Vec<Record> = events.chunks(2).map(|pair| Record::Events(pair.to_vec())).collect();
    assert!(replayed(&disk.directory()).unwrap().1 == expected);
}

#[test]
fn two_snapshots_are_kept_and_the_newest_serves() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(2, 30));
    write_all(&disk.directory(), every(40), &records).close().unwrap();
    assert_eq!(snapshots(&disk).len(), 2);
    assert_eq!(newest(&disk.directory()).unwrap().from_seq, 600);
    assert_eq!(replayed(&disk.directory()).unwrap().1, records);
}

#[test]
fn a_closing_snapshot_is_taken_only_if_it_pays() {
    for (batches, expected) in [(10, 0), (300, 1)] {
        let disk = SimulatedDisk::default();
        write_all(&disk.directory(), LogOptions::default(), &sample_records(3, batches)).close().unwrap();
        let taken = snapshots(&disk);
        Writer::open(&disk.directory(), LogOptions::default()).unwrap().close().unwrap();
        assert_eq!((taken.len(), snapshots(&disk)), (expected, taken));
    }
}

#[test]
fn retention_bounds_the_log_and_keeps_a_good_part_of_what_it_may() {
    let (records, retain) = (sample_records(4, 300), 20_000);
    for snapshot_every in [None, Some(20)] {
        let disk = SimulatedDisk::default();
        let mut writer = Writer::open(&disk.directory(), LogOptions { snapshot_every, retain: Some(retain) }).unwrap();
        for (index, record) in records.iter().enumerate() {
            writer.write(record).unwrap();
            let size: u64 = segments(&disk).iter().map(|&name| disk.directory().size(name).unwrap()).sum();
            assert!(size <= retain * 7 / 4 && (index < 100 || size >= retain * 2 / 5), "{size} bytes at {index}");
            assert!(snapshots(&disk).len() <= 5);
        }
        writer.close().unwrap();
        let (state, retained) = replayed(&disk.directory()).unwrap();
        assert!(records.ends_with(&retained));
        assert_eq!(summary(&state), summary(&state_after(&records)));
    }
}

#[test]
fn a_reader_beside_a_writer_sees_a_prefix_with_all_that_was_acknowledged() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(5, 200));
    let states: Vec<String> =
        (0..=200).map(|batches| describe(&state_after(&sample_records(5, batches)).graph)).collect();
    let mut writer =
        write_all(&disk.directory(), LogOptions { snapshot_every: Some(20), retain: Some(0) }, &records[..2]);
    for chunk in records[2..].chunks(4) {
        let acknowledged = writer.state.graph.seq();
        std::thread::scope(|scope| {
            let reader = scope.spawn(|| newest(&disk.directory()).unwrap());
            for record in chunk {
                writer.log.append(record).unwrap();
                writer.state.apply(record);
                writer.log.snapshot_if_due(Arc::new(writer.state.graph.clone())).unwrap();
            }
            writer.log.sync().unwrap();
            let read = reader.join().unwrap();
            assert!(read.state.graph.seq() >= acknowledged && read.notices.is_empty(), "{:?}", read.notices);
            assert_eq!(describe(&read.state.graph), states[read.state.graph.seq() as usize / 20]);
        });
    }
}

#[test]
fn retain_rescues_a_full_disk() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(6, 40));
    let (early, late) = records.split_at(records.len() - 4);
    write_all(&disk.directory(), every(100), early);
    let full = disk.after_kill().with_room(0);
    let refusal = Writer::open(&full.directory(), every(100)).err().unwrap().to_string();
    assert!(refusal.contains("equigraph trim"), "{refusal}");
    write_all(&full.directory(), LogOptions { retain: Some(1000), ..every(100) }, late).close().unwrap();
    let read = newest(&full.directory()).unwrap();
    assert_eq!((summary(&read.state), read.notices), (summary(&state_after(&records)), Vec::new()));
}

#[test]
fn a_trim_without_room_for_a_first_snapshot_says_so_and_harms_nothing() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(7, 40));
    write_all(&disk.directory(), LogOptions::default(), &records).close().unwrap();
    for room in [0, 300] {
        let full = disk.after_kill().with_room(room);
        assert!(matches!(trim::trim(&full.directory(), 0), Err(StorageError::NoRoom { .. })));
        assert_eq!(replayed(&full.directory()).unwrap().1, records);
    }
    let trimmed = trim::trim(&disk.directory(), 0).unwrap();
    assert!(trimmed.bytes_after * 3 < trimmed.bytes_before, "{trimmed:?}");
    assert_eq!(summary(&replayed(&disk.directory()).unwrap().0), summary(&state_after(&records)));
}

#[cfg(unix)]
#[test]
fn a_socket_does_not_occupy_a_directory() {
    let scratch = tempfile::tempdir().unwrap();
    let _socket = std::os::unix::net::UnixListener::bind(scratch.path().join("feed.sock")).unwrap();
    assert!(Log::open(scratch.path(), fresh(), every(1)).is_ok());
}
