//! A directory in memory that fails on demand, and promises no more than a disk does.

use std::collections::BTreeMap;
use std::io::{self, Cursor, ErrorKind};
use std::ops::Range;
use std::path::Path;
use std::sync::{Arc, Weak};

use fastrand::Rng;
use parking_lot::Mutex;

use crate::log::directory::{Directory, Name};
use crate::log::storage::{Guard, Sink, Source, Storage};

/// What goes wrong at some step. A failing write stores half of its bytes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Fault {
    /// This step and all after it fail.
    Stop,
    /// Only this step fails. If it syncs a file, the bytes stay readable but never reach the disk.
    Once,
    /// From this step on, writes fail.
    Full,
}

#[derive(Clone, Default)]
struct File {
    bytes: Vec<u8>,
    /// The content at the last sync.
    stored: Vec<u8>,
    /// So many bytes at the front have not changed since.
    stable: usize,
    /// Bytes that a failed sync has given up on.
    forsaken: Range<usize>,
}

impl File {
    fn durable(bytes: Vec<u8>) -> Self {
        Self { stored: bytes.clone(), stable: bytes.len(), bytes, forsaken: 0..0 }
    }

    /// Each unsynced stretch is kept, left as it was, zeroed or garbled, whatever befalls the others.
    fn after_power_cut(&self, rng: &mut Rng) -> Vec<u8> {
        let longest = self.bytes.len().max(self.stored.len());
        let length = [self.bytes.len(), self.stored.len(), rng.usize(self.stable..=longest)][rng.usize(..3)];
        let mut bytes = self.stored[..self.stable].to_vec();
        while bytes.len() < length {
            let stretch = bytes.len()..length.min(bytes.len() + rng.usize(1..400));
            match rng.u8(..6) {
                0 => bytes.extend(stretch.map(|_| rng.u8(..))),
                1 => bytes.extend(stretch.map(|index| self.stored.get(index).copied().unwrap_or(0))),
                _ => bytes.extend(stretch.map(|index| self.bytes.get(index).copied().unwrap_or(0))),
            }
        }
        bytes
    }
}

#[derive(Clone, Default)]
struct Inner {
    files: Vec<File>,
    /// For each name, the file that it stood for at the directory's last sync and each one since.
    entries: BTreeMap<String, Vec<Option<usize>>>,
    lock: Weak<()>,
    steps: usize,
    fault: Option<(usize, Fault)>,
    /// The most bytes that all files together may have.
    capacity: Option<usize>,
}

impl Inner {
    fn step(&mut self, is_write: bool) -> io::Result<()> {
        let step = self.steps;
        self.steps += 1;
        match self.fault {
            Some((from, Fault::Stop)) if step >= from => Err(io::Error::other("stopped")),
            Some((at, Fault::Once)) if step == at => Err(io::Error::other("failed once")),
            Some((from, Fault::Full)) if step >= from && is_write => Err(ErrorKind::StorageFull.into()),
            _ => Ok(()),
        }
    }

    fn used(&self) -> usize {
        self.entries.keys().filter_map(|name| self.find(name).ok()).map(|file| self.files[file].bytes.len()).sum()
    }

    fn find(&self, name: &str) -> io::Result<usize> {
        self.entries.get(name).and_then(|bindings| *bindings.last()?).ok_or(ErrorKind::NotFound.into())
    }

    fn bind(&mut self, name: &str, file: Option<usize>) {
        self.entries.entry(name.into()).or_insert(vec![None]).push(file);
    }

    fn find_or_create(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|_| {
            self.files.push(File::default());
            self.bind(name, Some(self.files.len() - 1));
            self.files.len() - 1
        })
    }
}

#[derive(Clone, Default)]
pub(super) struct SimulatedDisk(Arc<Mutex<Inner>>);

impl SimulatedDisk {
    pub(super) fn directory(&self) -> Directory {
        Directory::new(Path::new("state"), self.clone())
    }

    /// The number of changes and syncs that were asked for.
    pub(super) fn steps(&self) -> usize {
        self.0.lock().steps
    }

    pub(super) fn failing(self, step: usize, fault: Fault) -> Self {
        self.0.lock().fault = Some((step, fault));
        self
    }

    pub(super) fn used(&self) -> usize {
        self.0.lock().used()
    }

    /// Leaves room for so many more bytes.
    pub(super) fn with_room(self, bytes: usize) -> Self {
        let used = self.used();
        self.0.lock().capacity = Some(used + bytes);
        self
    }

    /// What the next process finds if this one is killed: everything, but no more durable than it was.
    pub(super) fn after_kill(&self) -> Self {
        Self(Arc::new(Mutex::new(Inner { lock: Weak::new(), steps: 0, fault: None, ..self.0.lock().clone() })))
    }

    /// Each name stands for any file that it has stood for since the directory's last sync.
    pub(super) fn after_power_cut(&self, rng: &mut Rng) -> Self {
        let (inner, next) = (self.0.lock(), Self::default());
        for (name, bindings) in &inner.entries {
            if let Some(file) = bindings[rng.usize(..bindings.len())] {
                next.put(name, inner.files[file].after_power_cut(rng));
            }
        }
        next
    }

    pub(super) fn put(&self, name: &str, bytes: Vec<u8>) {
        let mut inner = self.0.lock();
        inner.files.push(File::durable(bytes));
        let file = inner.files.len() - 1;
        inner.entries.insert(name.into(), vec![Some(file)]);
    }

    pub(super) fn contents(&self) -> BTreeMap<String, Vec<u8>> {
        let inner = self.0.lock();
        let content = |name: &String| Some((name.clone(), inner.files[inner.find(name).ok()?].bytes.clone()));
        inner.entries.keys().filter_map(content).collect()
    }

    pub(super) fn bytes(&self, name: Name) -> Vec<u8> {
        self.contents().remove(&name.to_string()).unwrap()
    }

    /// A copy in which one file has been changed.
    pub(super) fn edited(&self, name: Name, edit: impl FnOnce(&mut Vec<u8>)) -> Self {
        let (copy, mut bytes) = (self.after_kill(), self.bytes(name));
        edit(&mut bytes);
        copy.put(&name.to_string(), bytes);
        copy
    }

    pub(super) fn without(&self, name: Name) -> Self {
        let copy = self.after_kill();
        copy.0.lock().entries.remove(&name.to_string());
        copy
    }
}

impl Storage for SimulatedDisk {
    fn make(&self) -> io::Result<()> {
        self.0.lock().step(false)
    }

    fn list(&self) -> io::Result<Vec<String>> {
        let inner = self.0.lock();
        Ok(inner.entries.keys().filter(|name| inner.find(name).is_ok()).cloned().collect())
    }

    fn lock(&self, name: &str) -> io::Result<Guard> {
        let (mut inner, guard) = (self.0.lock(), Arc::new(()));
        inner.step(false)?;
        inner.find_or_create(name);
        if inner.lock.strong_count() > 0 {
            return Err(ErrorKind::WouldBlock.into());
        }
        inner.lock = Arc::downgrade(&guard);
        Ok(Box::new(guard))
    }

    fn size(&self, name: &str) -> io::Result<u64> {
        let inner = self.0.lock();
        Ok(inner.files[inner.find(name)?].bytes.len() as u64)
    }

    fn read(&self, name: &str) -> io::Result<Box<dyn Source>> {
        let inner = self.0.lock();
        Ok(Box::new(Cursor::new(inner.files[inner.find(name)?].bytes.clone())))
    }

    fn append(&self, name: &str) -> io::Result<Box<dyn Sink>> {
        let mut inner = self.0.lock();
        inner.step(false)?;
        Ok(Box::new(Handle { disk: self.clone(), file: inner.find_or_create(name) }))
    }

    fn rename(&self, from: &str, to: &str) -> io::Result<()> {
        let mut inner = self.0.lock();
        inner.step(false)?;
        let file = inner.find(from)?;
        inner.bind(to, Some(file));
        inner.bind(from, None);
        Ok(())
    }

    fn remove(&self, name: &str) -> io::Result<()> {
        let mut inner = self.0.lock();
        inner.step(false)?;
        inner.find(name)?;
        inner.bind(name, None);
        Ok(())
    }

    fn sync(&self) -> io::Result<()> {
        let mut inner = self.0.lock();
        inner.step(false)?;
        inner.entries.values_mut().for_each(|bindings| *bindings = bindings.split_off(bindings.len() - 1));
        Ok(())
    }
}

struct Handle {
    disk: SimulatedDisk,
    file: usize,
}

impl Sink for Handle {
    fn append(&mut self, bytes: &[u8]) -> io::Result<()> {
        let mut inner = self.disk.0.lock();
        if inner.capacity.is_some_and(|capacity| inner.used() + bytes.len() > capacity) {
            return Err(ErrorKind::StorageFull.into());
        }
        let outcome = inner.step(true);
        inner.files[self.file].bytes.extend(if outcome.is_ok() { bytes } else { &bytes[..bytes.len() / 2] });
        outcome
    }

    fn truncate(&mut self, size: u64) -> io::Result<()> {
        let (mut inner, size) = (self.disk.0.lock(), size as usize);
        inner.step(false)?;
        let file = &mut inner.files[self.file];
        file.bytes.resize(size, 0);
        file.stable = file.stable.min(size);
        file.forsaken = file.forsaken.start.min(size)..file.forsaken.end.min(size);
        Ok(())
    }

    fn sync(&mut self) -> io::Result<()> {
        let mut inner = self.disk.0.lock();
        let (outcome, fault) = (inner.step(false), inner.fault);
        let file = &mut inner.files[self.file];
        if outcome.is_ok() {
            (file.stored, file.stable) = (file.bytes.clone(), file.bytes.len());
            file.stored[file.forsaken.clone()].fill(0);
        } else if matches!(fault, Some((_, Fault::Once))) {
            file.forsaken = file.stable..file.bytes.len();
        }
        outcome
    }
}
