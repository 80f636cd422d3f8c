//! `views`, `trim` and `repair`: work on a data directory without an engine.

use std::io::Write;
use std::path::PathBuf;
use std::sync::Arc;

use anyhow::{Result, bail};
use clap::Args;
use indicatif::HumanBytes;
use serde_json::{Value, json};

use super::render::{Report, words};
use super::{to_stdout, values};
use crate::json;
use crate::log::{self, Log, Record, State, StoredView};
use crate::time::Time;

#[derive(Debug, Args)]
pub(super) struct ViewsArgs {
    /// The data directory
    directory: PathBuf,

    /// Drop this view; may repeat. The engine must be stopped
    #[arg(long, value_name = "NAME")]
    drop: Vec<String>,

    /// Let this view start again after its crashes; may repeat. The engine must be stopped
    #[arg(long, value_name = "NAME")]
    resume: Vec<String>,

    /// Print the list as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl ViewsArgs {
    pub(super) fn run(self) -> Result<()> {
        let only_lists = self.drop.is_empty() && self.resume.is_empty();
        let views = if only_lists { log::load(&self.directory)? } else { self.edit()? }.metadata.views;
        if self.json {
            let listed: Vec<Value> = views.iter().map(describe).collect();
            return to_stdout(|out| writeln!(out, "{}", json::line(&json!({ "views": listed }))));
        }
        let mut report = Report::default();
        report.title(format!("{} holds {}", self.directory.display(), words::count(views.len(), "view")));
        for view in &views {
            let state =
                if log::suspends(view.crashes()) { " (suspended: running at two crashes in a row)" } else { "" };
            report.line(format!("{}{state}: {}", view.name, view.query));
        }
        print(&report)
    }

    fn edit(&self) -> Result<State> {
        let (mut log, mut state) = Log::open_existing(&self.directory)?;
        let names: Vec<String> = state.metadata.views.iter().map(|view| view.name.clone()).collect();
        let unknown = self.drop.iter().chain(&self.resume).find(|name| !names.contains(name));
        if unknown.is_none() {
            let resumed = self.resume.iter().map(|name| Record::Crashes { view: name.clone(), count: 0 });
            let dropped = self.drop.iter().map(|name| Record::DropView { name: name.clone() });
            let records: Vec<Record> = resumed.chain(dropped).collect();
            log.append_together(&records)?;
            records.iter().for_each(|record| state.apply(record));
        }
        log.close(&Arc::new(std::mem::take(&mut state.graph)))?;
        match unknown {
            Some(name) if names.is_empty() => bail!("there is no view {name:?}, nor any other"),
            Some(name) => bail!("there is no view {name:?}, only {}", names.join(", ")),
            None => Ok(state),
        }
    }
}

fn describe(view: &StoredView) -> Value {
    let query = serde_json::from_str(&view.query).unwrap_or_else(|_| Value::from(view.query.as_str()));
    json!({ "name": view.name, "query": query, "suspended": log::suspends(view.crashes()) })
}

#[derive(Debug, Args)]
pub(super) struct TrimArgs {
    /// The data directory, whose engine must be stopped
    directory: PathBuf,

    /// Keep up to this much history for replay, such as 2GB [default: none]
    #[arg(long, value_name = "SIZE", value_parser = values::size)]
    retain: Option<u64>,
}

impl TrimArgs {
    pub(super) fn run(self) -> Result<()> {
        let trimmed = log::trim(&self.directory, self.retain.unwrap_or(0))?;
        let mut report = Report::default();
        report.title(format!(
            "{} went from {} to {}, and holds the graph after {}",
            self.directory.display(),
            HumanBytes(trimmed.bytes_before),
            HumanBytes(trimmed.bytes_after),
            words::count(trimmed.seq as usize, "event")
        ));
        print(&report)
    }
}

#[derive(Debug, Args)]
pub(super) struct RepairArgs {
    /// The damaged directory, which is left as it is
    damaged: PathBuf,

    /// The new directory
    into: PathBuf,

    /// Leave out events with a later time, to take back a bad clock: now, a date, or seconds
    #[arg(long, value_name = "TIME", value_parser = values::time)]
    drop_times_after: Option<Time>,
}

impl RepairArgs {
    pub(super) fn run(self) -> Result<()> {
        let repaired = log::repair(&self.damaged, &self.into, self.drop_times_after)?;
        let mut report = Report::default();
        report.title(format!("{} now holds {}", self.into.display(), words::count(repaired.seq as usize, "event")));
        repaired.losses.iter().for_each(|loss| report.line(loss));
        print(&report)
    }
}

fn print(report: &Report) -> Result<()> {
    to_stdout(|out| out.write_all(report.as_str().as_bytes()))
}
