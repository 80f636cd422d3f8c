//! A failure at every step of a writer's life, and of the recovery after it.

use fastrand::Rng;

use super::simulated_disk::Fault;
use super::*;
use crate::log::{StorageError, repair};

const RETAINING: LogOptions = LogOptions { snapshot_every: Some(50), retain: Some(1500) };

struct Trial {
    options: LogOptions,
    records: Vec<Record>,
    /// The state after each number of records.
    states: Vec<(String, Views)>,
}

impl Trial {
    fn new(options: LogOptions, batches: usize) -> Self {
        let records = sample_records(batches as u64, batches);
        let states = (0..=records.len()).map(|count| summary(&state_after(&records[..count]))).collect();
        Self { options, records, states }
    }

    /// Writes the records, with a clean restart halfway, until something fails. Returns how many
    /// records were acknowledged.
    fn run(&self, disk: &SimulatedDisk) -> usize {
        let (mut written, mut acknowledged) = (0, 0);
        _ = self.records.chunks(self.records.len().div_ceil(2)).try_for_each(|half| {
            let mut writer = Writer::open(&disk.directory(), self.options)?;
            for record in half {
                writer.write(record)?;
                written += 1;
                if written % 4 == 0 {
                    writer.log.sync()?;
                    acknowledged = written;
                }
            }
            writer.close().map(|()| acknowledged = written)
        });
        acknowledged
    }

    fn steps(&self) -> usize {
        let disk = SimulatedDisk::default();
        assert_eq!(self.run(&disk), self.records.len());
        disk.steps()
    }

    /// The directory must hold a prefix of the records with all that was acknowledged, for a reader and
    /// a writer alike, and take more records that survive the next power cut.
    fn check(&self, disk: &SimulatedDisk, acknowledged: usize, rng: &mut Rng) {
        let read = newest(&disk.directory());
        let mut writer = Writer::open(&disk.directory(), self.options).unwrap();
        let found = summary(&writer.state);
        let count = self.states.iter().rposition(|state| *state == found).expect("no prefix of the records");
        assert!(count >= acknowledged, "{count} of {acknowledged} acknowledged records");
        match read {
            Ok(read) => assert_eq!((summary(&read.state), read.notices), (found, Vec::new())),
            // Only a first start that never finished leaves nothing to read.
            Err(error) => assert_eq!(count, 0, "{error}"),
        }
        let end = self.records.len().min(count + 2);
        self.records[count..end].iter().for_each(|record| writer.write(record).unwrap());
        writer.log.sync().unwrap();
        let later = disk.after_power_cut(rng).directory();
        assert_eq!(summary(&newest(&later).unwrap().state), self.states[end]);
        assert_eq!(summary(&replayed(&later).unwrap().0), self.states[end]);
    }

    fn at_every_step(&self, fault: Fault) {
        for step in 0..=self.steps() {
            let (disk, mut rng) = (SimulatedDisk::default().failing(step, fault), Rng::with_seed(step as u64));
            let acknowledged = self.run(&disk);
            self.check(&disk.after_kill(), acknowledged, &mut rng);
            for _ in 0..2 {
                self.check(&disk.after_power_cut(&mut rng), acknowledged, &mut rng);
            }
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
        let is_done = repair::salvage(&disk.directory(), &into.directory()).is_ok();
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
