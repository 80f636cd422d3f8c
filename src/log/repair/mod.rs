//! Salvaging a damaged directory into a new one.
//!
//! The new history starts at the oldest state from which the newest intact snapshot can be reached
//! without a gap, so no event that a snapshot holds is lost. From there every readable record is
//! copied, past any gaps, less the events whose time is to be forgotten.

mod walk;

use std::collections::BTreeSet;
use std::sync::Arc;

use walk::{DamagedLog, WalkItem, tolerate};

use super::directory::{Directory, Name};
use super::record::Record;
use super::{Log, LogOptions, Result, State, StorageError, snapshot};
use crate::text::count;
use crate::time::Time;

/// What [`super::repair`] saved and what it could not.
#[derive(Debug, Default)]
pub(crate) struct RepairReport {
    /// The `seq` of the new directory.
    pub(crate) seq: u64,
    /// One sentence for each piece of damage: the file, and which events it cost.
    pub(crate) losses: Vec<String>,
}

pub(super) fn salvage(damaged: &Directory, into: &Directory, latest: Option<Time>) -> Result<RepairReport> {
    let listing = damaged.list()?;
    // A running engine's files would seem damaged. Any other failure may be a read-only medium.
    let _reading = match listing.has(Name::Lock).then(|| damaged.lock()) {
        Some(Err(error @ StorageError::Locked { .. })) => return Err(error),
        other => other,
    };
    let log_files = DamagedLog::inspect(damaged, &listing)?;
    into.make()?;
    let present = into.list()?;
    if present.has_other_files || !present.names.is_empty() {
        return Err(StorageError::Occupied { path: into.path() });
    }
    let mut losses = Vec::new();
    if let Err(error) = &log_files.manifest {
        losses.push(format!(
            "{}; without it, a log that has lost its end cannot be told from a whole one",
            error.fault()
        ));
    }
    let (from, mut state) = choose_start(&log_files, &mut losses)?;
    if let Some(latest) = latest.filter(|&latest| state.graph.forget_times_after(latest)) {
        losses.push(format!(
            "the history starts at event {}, with a time after {}: that was taken back, but what it had made expire \
             or come late by then is lost",
            state.graph.seq(),
            latest.with_date()
        ));
    }
    let lock = into.lock()?;
    into.write(Name::Repairing, 0)?;
    into.sync()?;
    let log = Log::create(into, lock, &state, LogOptions::default())?;
    let seq = state.graph.seq();
    let mut copier =
        Copier { log, state, seq, faults: Vec::new(), lost_views: BTreeSet::new(), losses, latest, left_out: 0 };
    log_files.walk(from, |_, item| copier.take(item, log_files.head.directed))?;
    let salvage = copier.finish(&log_files)?;
    into.remove(Name::Repairing)?;
    into.sync()?;
    Ok(salvage)
}

/// The position and state at which the new history starts. Reports the damage before it.
fn choose_start(log_files: &DamagedLog, losses: &mut Vec<String>) -> Result<(u64, State)> {
    let DamagedLog { directory, head, .. } = *log_files;
    let base = log_files.manifest.as_ref().map_or(log_files.start(), |manifest| manifest.layout.base);
    let mut intact = Vec::new();
    let listed_base = (base > 0 && log_files.manifest.is_ok()).then_some(base);
    for position in log_files.snapshots.iter().copied().chain(listed_base).collect::<BTreeSet<u64>>() {
        match tolerate(snapshot::read(directory, head.id, position))? {
            Ok(_) => intact.push(position),
            Err(error) => losses.push(format!("{}; it was left out", error.fault())),
        }
    }
    let newest = intact.last().copied().unwrap_or(0);
    let (mut origin, mut whole_from, mut faults) = (head, base, Vec::new());
    log_files.walk(base, |position, item| {
        match item {
            WalkItem::Head(first) if position == 0 => origin = first,
            WalkItem::Gap { end, fault } if position < newest && end > position => {
                whole_from = end.min(newest);
                faults.push(fault);
            }
            _ => {}
        }
        Ok(())
    })?;
    let Some(from) = intact.into_iter().find(|&position| whole_from > 0 && position >= whole_from.min(newest)) else {
        return Ok((base, origin.empty_state()));
    };
    let state = snapshot::read(directory, head.id, from)?;
    let seq = state.graph.seq();
    let cost = format!("a snapshot has its events, but the history up to event {seq} can no longer be replayed");
    losses.extend(faults.iter().map(|fault| format!("{fault}; {cost}")));
    Ok((from, state))
}

struct Copier {
    log: Log,
    state: State,
    /// The number of events passed, as the damaged directory counts them.
    seq: u64,
    /// Damage whose cost the next intact frame will tell.
    faults: Vec<String>,
    lost_views: BTreeSet<String>,
    /// Events with a time after this are left out.
    latest: Option<Time>,
    left_out: u64,
    losses: Vec<String>,
}

impl Copier {
    /// `ends_directed` says whether the damaged directory's graph was directed at last.
    fn take(&mut self, item: WalkItem, ends_directed: bool) -> Result<()> {
        match item {
            WalkItem::Head(head) => self.reach(head.seq),
            WalkItem::Entry(entry) => {
                self.reach(entry.seq);
                self.seq = entry.next_seq();
                entry.records.into_iter().try_for_each(|record| self.copy(record))?;
            }
            WalkItem::Gap { fault, .. } => {
                self.faults.push(fault);
                // The gap may have held this record, without which later edges would be misread.
                if ends_directed && !self.state.graph.is_directed() && self.state.graph.edge_count() == 0 {
                    self.copy(Record::Directed)?;
                }
            }
        }
        Ok(())
    }

    fn copy(&mut self, mut record: Record) -> Result<()> {
        if let (Record::Events(events), Some(latest)) = (&mut record, self.latest) {
            self.left_out += events.extract_if(.., |event| event.time() > Some(latest)).count() as u64;
        }
        if let Record::Refresh { view, .. } = &record
            && self.state.metadata.view_mut(view).is_none()
        {
            if self.lost_views.insert(view.clone()) {
                self.losses.push(format!("the definition of the view {view:?} is lost"));
            }
            return Ok(());
        }
        self.log.append(&record)?;
        self.state.apply(&record);
        Ok(())
    }

    /// Reports what was lost on the way to a point after `seq` events.
    fn reach(&mut self, seq: u64) {
        let cost = match seq.saturating_sub(self.seq) {
            0 if self.faults.is_empty() => return,
            0 => "no event is lost, but a change of views or settings may be".into(),
            1 => format!("event {seq} is lost"),
            _ => format!("events {} to {seq} are lost", self.seq + 1),
        };
        self.report(&cost);
        self.seq = seq;
    }

    fn report(&mut self, cost: &str) {
        let faults = std::mem::take(&mut self.faults).join("; ");
        let cause = if faults.is_empty() { "no intact snapshot has the start of the history" } else { &faults };
        self.losses.push(format!("{cause}; {cost}"));
    }

    fn finish(mut self, log_files: &DamagedLog) -> Result<RepairReport> {
        if log_files.is_sealed() {
            self.reach(log_files.head.seq);
        } else if !self.faults.is_empty() {
            self.report(&format!("any events after {} are lost", self.seq));
        }
        if let Some(latest) = self.latest {
            self.losses.push(format!(
                "left out for a time after {}: {}",
                latest.with_date(),
                count(self.left_out, "event")
            ));
        }
        let graph = Arc::new(self.state.graph);
        self.log.close(&graph)?;
        Ok(RepairReport { seq: graph.seq(), losses: self.losses })
    }
}
