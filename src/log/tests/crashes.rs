//! A failure at every step of a writer's life, and of the recovery after it.

use fastrand::Rng;

use super::simulated_disk::Fault;
use super::*;
use crate::log::{StorageError, repair, trim};

const RETAINING: LogOptions = LogOptions { snapshot_every: Some(50), retain: Some(1500) };

struct Trial {
    options: LogOptions,
    /// What the disk holds at first.
    start: SimulatedDisk,
    frames: Vec<Vec<Record>>,
    /// The state after each number of frames. None lies between them.
    states: Vec<(String, Metadata)>,
}

impl Trial {
    fn new(options: LogOptions, batches: usize) -> Self {
        Self::seeded(options, batches as u64, batches, false)
    }

    fn seeded(options: LogOptions, seed: u64, batches: usize, from_format_1: bool) -> Self {
        let start = if from_format_1 { fixture::on_simulated_disk(1) } else { SimulatedDisk::default() };
        let mut state = newest(&start.directory()).map_or_else(|_| state_after(&[]), |read| read.state);
        let frames = sample_frames(seed, batches, state.graph.now().map_or(0, |now| now.as_seconds() as i64));
        let mut states = vec![summary(&state)];
        for frame in &frames {
            frame.iter().for_each(|record| state.apply(record));
            states.push(summary(&state));
        }
        Self { options, start, frames, states }
    }

    fn disk(&self, step: usize, fault: Fault) -> SimulatedDisk {
        self.start.after_kill().failing(step, fault)
    }

    /// Writes the frames, with a clean restart halfway, until something fails. Returns how many
    /// were acknowledged.
    fn run(&self, disk: &SimulatedDisk) -> usize {
        let (mut written, mut acknowledged) = (0, 0);
        _ = self.frames.chunks(self.frames.len().div_ceil(2)).try_for_each(|half| {
            let mut writer = Writer::open(&disk.directory(), self.options)?;
            for frame in half {
                writer.write_frame(frame)?;
                written += 1;
                if written % 4 == 0 {
                    writer.log.sync()?;
                    acknowledged = written;
                } else if written % 3 == 0 {
                    writer.log.flush()?;
                }
            }
            writer.close().map(|()| acknowledged = written)
        });
        acknowledged
    }

    fn steps(&self) -> usize {
        let disk = self.start.after_kill();
        assert_eq!(self.run(&disk), self.frames.len());
        disk.steps()
    }

    /// The directory must hold a prefix of the frames with all that was acknowledged, for a reader and
    /// a writer alike, and take more that survive the next power cut.
    fn check(&self, disk: &SimulatedDisk, acknowledged: usize, rng: &mut Rng) {
        let read = newest(&disk.directory());
        let mut writer = Writer::open(&disk.directory(), self.options).unwrap();
        let found = summary(&writer.state);
        let count = self.states.iter().rposition(|state| *state == found).expect("no prefix of the frames");
        assert!(count >= acknowledged, "{count} of {acknowledged} acknowledged frames");
        match read {
            Ok(read) => assert_eq!((summary(&read.state), read.notices), (found, Vec::new())),
            // Only a first start that never finished leaves nothing to read.
            Err(error) => assert!(count == 0 && self.start.used() == 0, "{error}"),
        }
        let end = self.frames.len().min(count + 2);
        self.frames[count..end].iter().for_each(|frame| writer.write_frame(frame).unwrap());
        writer.log.sync().unwrap();
        let later = disk.after_power_cut(rng).directory();
        assert_eq!(summary(&newest(&later).unwrap().state), self.states[end]);
        assert_eq!(summary(&replayed(&later).unwrap().0), self.states[end]);
    }

    fn at_every_step(&self, fault: Fault) {
        for step in 0..=self.steps() {
            let (disk, mut rng) = (self.disk(step, fault), Rng::with_seed(step as u64));
            let acknowledged = self.run(&disk);
            self.check(&disk.after_kill(), acknowledged, &mut rng);
            for _ in 0..2 {
                self.check(&disk.after_power_cut(&mut rng), acknowledged, &mut rng);
            }
        }
    }
}

/// Fifty crashes for each of so many random histories, a third of which start in format 1. Half of the
/// crashes are followed by another during recovery.
fn crash_at_random(histories: u64) {
    for seed in 0..histories {
        let mut rng = Rng::with_seed(seed);
        let options =
            LogOptions { snapshot_every: Some(rng.u64(20..150)), retain: rng.bool().then(|| rng.u64(..4000)) };
        let trial = Trial::seeded(options, seed, rng.usize(4..16), seed % 3 == 0);
        let steps = trial.steps();
        for _ in 0..50 {
            let mut disk = trial.disk(rng.usize(..=steps), [Fault::Stop, Fault::Once, Fault::Full][rng.usize(..3)]);
            let acknowledged = trial.run(&disk);
            let crash = |disk: &SimulatedDisk, rng: &mut Rng| {
                if rng.bool() { disk.after_kill() } else { disk.after_power_cut(rng) }
            };
            if rng.bool() {
                disk = crash(&disk, &mut rng).failing(rng.usize(..16), Fault::Stop);
                _ = Writer::open(&disk.directory(), options);
            }
            trial.check(&crash(&disk, &mut rng), acknowledged, &mut rng);
        }
    }
}

#[test]
fn random_crashes_lose_nothing_acknowledged() {
    crash_at_random(4);
}

#[test]
#[ignore = "the long form of the test above"]
fn ten_thousand_random_crashes_lose_nothing_acknowledged() {
    crash_at_random(200);
}

#[test]
fn a_crash_at_any_step_of_a_migration_loses_nothing() {
    Trial::seeded(every(30), 1, 3, true).at_every_step(Fault::Stop);
}

#[test]
fn a_crash_at_any_step_of_a_trim_keeps_the_state() {
    let (trial, mut rng) = (Trial::new(every(70), 12), Rng::with_seed(1));
    let disk = SimulatedDisk::default();
    trial.run(&disk);
    for room in [0, 1 << 20] {
        for step in 0.. {
            let trimmed = disk.after_kill().with_room(room).failing(step, Fault::Stop);
            let is_done = trim::trim(&trimmed.directory(), 0).is_ok();
            let writer = Writer::open(&trimmed.after_power_cut(&mut rng).directory(), every(70)).unwrap();
            assert_eq!(Some(&summary(&writer.state)), trial.states.last());
            if is_done {
                assert_eq!((segments(&trimmed).len(), snapshots(&trimmed).len()), (1, 1));
                break;
            }
            assert!(step < 200);
        }
    }
}

#[test]
fn a_crash_at_any_step_loses_nothing_acknowledged() {
    Trial::new(every(70), 12).at_every_step(Fault::Stop);
    Trial::new(RETAINING, 14).at_every_step(Fault::Stop);
}

#[test]
fn one_failure_at_any_step_loses_nothing_acknowledged() {
    Trial::new(RETAINING, 13).at_every_step(Fault::Once);
}

#[test]
fn a_disk_that_fills_at_any_step_is_not_harmed() {
    Trial::new(RETAINING, 11).at_every_step(Fault::Full);
}

#[test]
fn a_crash_at_any_step_of_recovery_loses_nothing_acknowledged() {
    let (trial, mut rng) = (Trial::new(RETAINING, 9), Rng::with_seed(1));
    for step in 0..trial.steps() {
        let disk = SimulatedDisk::default().failing(step, Fault::Stop);
        let acknowledged = trial.run(&disk);
        let crashed = if rng.bool() { disk.after_kill() } else { disk.after_power_cut(&mut rng) };
        for second_step in 0.. {
            let again = crashed.after_kill().failing(second_step, Fault::Stop);
            let is_open = Writer::open(&again.directory(), RETAINING).is_ok();
            trial.check(&again.after_power_cut(&mut rng), acknowledged, &mut rng);
            if is_open {
                break;
            }
        }
    }
}

#[test]
fn after_an_error_every_call_fails() {
    let (disk, records) = (SimulatedDisk::default(), sample_records(1, 2));
    let mut writer = write_all(&disk.directory(), LogOptions::default(), &records[..2]);
    disk.clone().failing(disk.steps(), Fault::Once);
    writer.write(&records[2]).unwrap();
    let first = writer.log.sync().unwrap_err().to_string();
    assert!(first.contains("0000000000000000.wal"), "{first}");
    assert_eq!(writer.log.sync().unwrap_err().to_string(), first);
    assert_eq!(writer.write(&records[3]).unwrap_err().to_string(), first);
    assert_eq!(writer.close().unwrap_err().to_string(), first);
}

#[test]
fn an_interrupted_repair_never_passes_for_a_whole_one() {
    let (disk, records, mut rng) = (SimulatedDisk::default(), sample_records(1, 12), Rng::with_seed(1));
    write_all(&disk.directory(), RETAINING, &records).close().unwrap();
    for step in 0.. {
        let into = SimulatedDisk::default().failing(step, Fault::Stop);
        let is_done = repair::salvage(&disk.directory(), &into.directory(), None).is_ok();
        match newest(&into.after_power_cut(&mut rng).directory()) {
            Ok(read) => assert_eq!(summary(&read.state), summary(&state_after(&records))),
            Err(StorageError::Unfinished { .. } | StorageError::Foreign { .. }) => assert!(!is_done),
            Err(error) => panic!("{error}"),
        }
        if is_done {
            break;
        }
    }
}
