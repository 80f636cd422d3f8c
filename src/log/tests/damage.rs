//! Damage is refused by name or made up for, and repair says what it cost.

use super::*;
use crate::log::frame::{FrameBuffer, HEADER_SIZE};
use crate::log::head::HEAD_SIZE;
use crate::log::manifest::Manifest;
use crate::log::record::{Entry, encode_group};
use crate::log::{RepairReport, StorageError, repair};

fn sealed(options: LogOptions, records: &[Record]) -> SimulatedDisk {
    let disk = SimulatedDisk::default();
    write_all(&disk.directory(), options, records).close().unwrap();
    disk
}

fn unsealed(options: LogOptions, records: &[Record]) -> SimulatedDisk {
    let disk = SimulatedDisk::default();
    write_all(&disk.directory(), options, records);
    disk
}

/// Both a reader and a writer must refuse, name the file, and change nothing.
#[track_caller]
fn assert_refused(disk: &SimulatedDisk, name: Name) -> StorageError {
    let before = disk.contents();
    let read = newest(&disk.directory()).err().expect("a reader accepted it");
    let written = Writer::open(&disk.directory(), LogOptions::default()).err().expect("a writer accepted it");
    assert!(read.to_string().contains(&name.to_string()), "{name}: {read}");
    assert_eq!(read.to_string(), written.to_string());
    assert!(disk.contents() == before);
    read
}

/// The new directory must be whole, and the old one unchanged.
fn repaired(disk: &SimulatedDisk) -> (RepairReport, State, Vec<Record>) {
    let (before, into) = (disk.contents(), SimulatedDisk::default());
    let salvage = repair::salvage(&disk.directory(), &into.directory(), None).unwrap();
    assert!(disk.contents() == before);
    let (state, records) = replayed(&into.directory()).unwrap();
    assert_eq!(summary(&Writer::open(&into.directory(), LogOptions::default()).unwrap().state), summary(&state));
    assert_eq!(salvage.seq, state.graph.seq());
    (salvage, state, records)
}

fn names(salvage: &RepairReport, name: Name) -> bool {
    salvage.losses.iter().any(|loss| loss.contains(&name.to_string()))
}

/// The ways to spoil one file: gone, cut at some length, or with one byte changed.
fn spoilt(disk: &SimulatedDisk, name: Name, stride: usize) -> impl Iterator<Item = SimulatedDisk> {
    let offsets = (0..disk.bytes(name).len()).rev().step_by(stride);
    let cut = offsets.clone().map(move |offset| disk.edited(name, |bytes| bytes.truncate(offset)));
    let flipped = offsets.map(move |offset| disk.edited(name, |bytes| bytes[offset] ^= 1 << (offset % 8)));
    cut.chain(flipped).chain([disk.without(name)])
}

#[test]
fn any_damage_to_a_sealed_log_is_refused_by_name() {
    let disk = sealed(LogOptions::default(), &sample_records(1, 7));
    assert!(segments(&disk).len() >= 3);
    for name in segments(&disk).into_iter().chain([Name::Manifest]) {
        spoilt(&disk, name, 1).for_each(|spoilt| drop(assert_refused(&spoilt, name)));
        assert_refused(&disk.edited(name, |bytes| bytes.fill(0)), name);
    }
}

#[test]
fn damage_is_refused_or_made_up_for_and_repair_names_it() {
    let records = sample_records(2, 15);
    let whole = summary(&state_after(&records));
    for retain in [None, Some(2500)] {
        let disk = sealed(LogOptions { snapshot_every: Some(80), retain }, &records);
        let mut served = 0;
        for name in [segments(&disk), snapshots(&disk), vec![Name::Manifest]].concat() {
            for spoilt in spoilt(&disk, name, 97) {
                let (salvage, state, _) = repaired(&spoilt);
                match replayed(&spoilt.directory()) {
                    Ok((state, _)) => assert_eq!(summary(&state), whole),
                    Err(error) => assert!(error.to_string().contains(&name.to_string()) && names(&salvage, name)),
                }
                let Ok(read) = newest(&spoilt.directory()) else {
                    assert_refused(&spoilt, name);
                    assert!(names(&salvage, name), "{name}: {salvage:?}");
                    continue;
                };
                assert_eq!((summary(&read.state), summary(&state)), (whole.clone(), whole.clone()));
                served += 1;
            }
        }
        assert!(served > 50);
    }
}

#[test]
fn damage_to_acknowledged_records_of_an_unsealed_log_is_no_torn_tail() {
    let records = sample_records(3, 7);
    let disk = unsealed(LogOptions::default(), &records);
    let last = *segments(&disk).last().unwrap();
    let last_mark = disk.bytes(last).iter().rposition(|&byte| byte == 0xFE).unwrap();
    for offset in 0..disk.bytes(last).len() {
        let spoilt = disk.edited(last, |bytes| bytes[offset] ^= 0x10);
        match newest(&spoilt.directory()) {
            Ok(read) if offset + 2 * HEADER_SIZE > last_mark => {
                assert!(read.torn.is_some());
                assert_eq!(summary(&read.state), summary(&state_after(&records)));
            }
            _ => drop(assert_refused(&spoilt, last)),
        }
    }
    segments(&disk).into_iter().for_each(|name| drop(assert_refused(&disk.without(name), name)));
}

#[test]
fn a_torn_tail_is_cut_off_though_whole_frames_follow_it() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(4, 2));
    let mut writer = write_all(&disk.directory(), LogOptions::default(), &records[..2]);
    let synced = disk.bytes(Name::Segment(0)).len();
    records[2..].iter().for_each(|record| writer.write(record).unwrap());
    writer.log.sync().unwrap();
    let torn = disk.edited(Name::Segment(0), |bytes| {
        bytes.truncate(bytes.len() - HEADER_SIZE - 2);
        bytes[synced + 30] ^= 1;
    });
    assert!(newest(&torn.directory()).unwrap().torn.is_some());
    assert_eq!(repaired(&torn).0.losses, [""; 0]);
    let reopened = Writer::open(&torn.directory(), LogOptions::default()).unwrap();
    assert_eq!(summary(&reopened.state), summary(&state_after(&records[..2])));
    assert_eq!(torn.bytes(Name::Segment(0)).len(), synced);
}

#[test]
fn an_unsealed_log_must_reach_its_snapshot() {
    let disk = unsealed(every(20), &sample_records(5, 1));
    assert_refused(&disk.edited(Name::Segment(0), |bytes| bytes.truncate(HEAD_SIZE as usize)), Name::Segment(0));
}

#[test]
fn a_snapshot_stands_in_for_a_sealed_log_with_a_notice() {
    let records = sample_records(6, 12);
    let (early, late) = records.split_at(records.len() - 2);
    let disk = SimulatedDisk::default();
    let mut writer = write_all(&disk.directory(), LogOptions::default(), early);
    writer.log.schedule.options.snapshot_every = Some(1);
    writer.close().unwrap();
    for name in segments(&disk) {
        let spoilt = disk.without(name);
        assert!(newest(&spoilt.directory()).unwrap().notices[0].contains(&format!("{name} is missing")));
        write_all(&spoilt.directory(), LogOptions::default(), late).close().unwrap();
        assert_eq!(summary(&newest(&spoilt.directory()).unwrap().state), summary(&state_after(&records)));
        assert!(matches!(replayed(&spoilt.directory()), Err(StorageError::Missing { .. })));
    }
}

#[test]
fn a_damaged_snapshot_gives_way_to_the_log() {
    let records = sample_records(7, 10);
    let disk = sealed(every(60), &records);
    let name = *snapshots(&disk).last().unwrap();
    let spoilt = disk.edited(name, |bytes| bytes[200] ^= 1);
    assert!(newest(&spoilt.directory()).unwrap().notices[0].contains(&name.to_string()));
    assert_eq!(summary(&Writer::open(&spoilt.directory(), every(60)).unwrap().state), summary(&state_after(&records)));
    assert!(!snapshots(&spoilt).contains(&name));
}

#[test]
fn files_from_another_time_or_directory_are_refused() {
    let records = sample_records(8, 12);
    for options in [LogOptions::default(), every(20)] {
        for cut in [3, records.len() - 1] {
            let disk = sealed(options, &records[..cut]);
            let old = disk.bytes(Name::Manifest);
            write_all(&disk.directory(), options, &records[cut..]).close().unwrap();
            let spoilt = disk.edited(Name::Manifest, |bytes| *bytes = old);
            assert!(matches!(newest(&spoilt.directory()), Err(StorageError::Damaged { .. })));
            assert_eq!(summary(&repaired(&spoilt).1), summary(&state_after(&records)));
        }
    }
    let [disk, twin] = [(); 2].map(|()| sealed(LogOptions::default(), &records));
    let name = segments(&disk)[1];
    let error = assert_refused(&disk.edited(name, |bytes| *bytes = twin.bytes(name)), name);
    assert!(error.to_string().contains("another data directory"));
}

#[test]
fn a_newer_format_is_refused_by_name() {
    let disk = sealed(every(20), &sample_records(9, 1));
    for name in [Name::Manifest, Name::Segment(0), snapshots(&disk)[0]] {
        let newer = disk.edited(name, |bytes| {
            bytes[8] = 3;
            let checksum = crc32fast::hash(&bytes[..44]);
            bytes[44..48].copy_from_slice(&checksum.to_le_bytes());
        });
        assert!(matches!(assert_refused(&newer, name), StorageError::Newer { version: 3, .. }));
        let repair = repair::salvage(&newer.directory(), &SimulatedDisk::default().directory(), None);
        assert!(matches!(repair, Err(StorageError::Newer { .. })));
    }
}

#[test]
fn a_frame_that_passes_its_checksums_must_still_make_sense() {
    let disk = unsealed(LogOptions::default(), &sample_records(1, 1));
    let id = Manifest::read(&disk.directory()).unwrap().head.id;
    let huge = [253, 255, 255, 255, 255, 255, 255, 255, 15];
    let (huge_name, huge_list) = ([&[20, 4][..], &huge].concat(), [&[20, 1, 0, 1, b'a', 0][..], &huge].concat());
    for payload in [
        vec![],
        vec![20, 99],
        vec![20, 6, 1, 0, 0, 0, 6],
        vec![20, 6, 9, 0, 0, 0, 2],
        vec![21, 0],
        vec![20, 1, 3, 0],
        huge_name,
        huge_list,
    ] {
        let forged = disk.edited(Name::Segment(0), |bytes| {
            let mut buffer = FrameBuffer::at(id, bytes.len() as u64);
            buffer.push(0, |out| std::io::Write::write_all(out, &payload)).unwrap();
            bytes.extend(buffer.bytes());
        });
        assert_refused(&forged, Name::Segment(0));
    }
}

#[test]
fn a_garbled_payload_decodes_to_checked_events_or_not_at_all() {
    let mut rng = fastrand::Rng::with_seed(1);
    for records in sample_frames(10, 30, 0) {
        let mut payload = Vec::new();
        match &records[..] {
            [record] => record.encode(7, &mut 0, &mut payload).unwrap(),
            _ => encode_group(7, &records, &mut payload).unwrap(),
        }
        assert_eq!(Entry::decode(&payload, 2).unwrap().records, records);
        for _ in 0..200 {
            let mut garbled = payload.clone();
            garbled[rng.usize(..payload.len())] = [0, 253, rng.u8(..)][rng.usize(..3)];
            for record in Entry::decode(&garbled, 2).into_iter().flat_map(|entry| entry.records) {
                let Record::Events(events) = record else { continue };
                assert!(events.iter().all(|event| event.check().is_ok()));
            }
        }
    }
}

#[test]
fn repair_copies_a_whole_directory_as_it_is() {
    let records = sample_records(11, 12);
    let (salvage, _, copied) = repaired(&sealed(every(50), &records));
    assert_eq!((salvage.losses, copied), (Vec::new(), records));
}

#[test]
fn repair_goes_on_past_a_gap_and_tells_which_events_it_cost() {
    let mut records = sample_records(12, 7);
    let disk = sealed(LogOptions::default(), &records);
    let (salvage, _, copied) = repaired(&disk.edited(Name::Segment(0), |bytes| bytes[250] ^= 1));
    records.remove(2);
    assert_eq!(copied, records);
    let [loss] = &salvage.losses[..] else { panic!("{salvage:?}") };
    assert!(loss.contains("0000000000000000.wal") && loss.ends_with("events 1 to 20 are lost"), "{loss}");

    let (salvage, state, _) = repaired(&disk.without(*segments(&disk).last().unwrap()));
    assert!(salvage.losses[0].ends_with(&format!("events {} to 140 are lost", state.graph.seq() + 1)), "{salvage:?}");

    let (salvage, state, _) = repaired(&disk.without(Name::Segment(0)));
    assert!(state.graph.is_directed() && state.graph.window() == fresh().window());
    assert!(salvage.losses.iter().any(|loss| loss.contains("the view \"kept\"")), "{salvage:?}");
}

#[test]
fn repair_needs_no_manifest_and_an_empty_target() {
    let records = sample_records(13, 12);
    let disk = sealed(LogOptions::default(), &records).without(Name::Manifest);
    assert_eq!(repaired(&disk).2, records);
    let middle = segments(&disk)[1];
    assert!(names(&repaired(&disk.without(middle)).0, middle));
    let occupied = sealed(LogOptions::default(), &[]);
    assert!(matches!(
        repair::salvage(&disk.directory(), &occupied.directory(), None),
        Err(StorageError::Occupied { .. })
    ));
}

#[test]
fn repair_takes_back_a_time_far_ahead() {
    let edges = |times: std::ops::Range<u32>| {
        Record::Events(times.map(|time| Event::edge(time, "hub").time(time).into()).collect())
    };
    let bad = Record::Events(vec![Event::edge(9, "hub").time(4_000_000_000).into()]);
    let repaired = |options| {
        let (disk, into) = (sealed(options, &[edges(0..10), bad.clone(), edges(10..20)]), SimulatedDisk::default());
        let report = repair::salvage(&disk.directory(), &into.directory(), Some(Time::from(1000))).unwrap();
        (report, newest(&into.directory()).unwrap().state)
    };
    let (report, state) = repaired(every(5));
    assert_eq!(summary(&state), summary(&state_after(&[edges(0..20)])));
    assert!(report.losses[0].ends_with(": 1 event"), "{report:?}");

    // Only a snapshot is left, whose window has moved on.
    let (report, mut state) = repaired(LogOptions { snapshot_every: Some(1), retain: Some(0) });
    assert!(report.losses[0].contains("taken back"), "{report:?}");
    assert_eq!((state.graph.now(), state.graph.edge_count()), (None, 0));
    state.apply(&edges(20..100));
    assert_eq!(state.graph.edge_count(), 60);
}
