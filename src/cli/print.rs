//! A running engine's standard output.

use std::collections::BTreeMap;
use std::io::Write;
use std::sync::Arc;

use anyhow::Result;
use serde_json::json;

use super::render::{self, Report, words};
use super::to_stdout;
use crate::engine::{Published, Stats};
use crate::json;
use crate::server::Server;
use crate::time::Time;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Style {
    Json,
    Text,
    /// Text, without the updates.
    Silent,
    /// Nothing at all, for a peer other than the first.
    Mute,
}

impl Style {
    pub(super) fn new(json: bool, silent: bool) -> Self {
        match (json, silent) {
            (true, _) => Self::Json,
            (false, true) => Self::Silent,
            (false, false) => Self::Text,
        }
    }
}

pub(super) struct Printer {
    style: Style,
    /// For each view that has been shown in full: its last update, if that was only given a line.
    abridged: BTreeMap<String, Option<Arc<Published>>>,
}

fn print_line(line: &str) -> Result<()> {
    to_stdout(|out| writeln!(out, "{line}"))
}

/// `team, after 5,000 events, at 2024-03-18 08:00:00`.
pub(super) fn caption(view: &str, seq: u64, time: Option<Time>) -> String {
    const EPOCH_TIMES_FROM: f64 = 1e8;
    let at = time.map(|time| format!(", at {}", words::time(time, time.as_seconds() >= EPOCH_TIMES_FROM)));
    format!("{view}, after {}{}", words::count(seq as usize, "event"), at.unwrap_or_default())
}

/// `9,000 events: 329 nodes, 812 edges`, and whatever else is not zero.
pub(super) fn totals(stats: Stats) -> String {
    let mut parts = vec![words::count(stats.nodes, "node"), words::count(stats.edges, "edge")];
    let others = [(stats.loops, "loop"), (stats.late, "late event"), (stats.rejected, "rejected line")];
    parts
        .extend(others.iter().filter(|(count, _)| *count > 0).map(|&(count, noun)| words::count(count as usize, noun)));
    format!("{}: {}", words::count(stats.seq as usize, "event"), parts.join(", "))
}

impl Printer {
    pub(super) fn new(style: Style) -> Self {
        Self { style, abridged: BTreeMap::new() }
    }

    pub(super) fn ready(&self, seq: u64, server: &Server) -> Result<()> {
        if self.style == Style::Mute {
            server.listen.iter().for_each(|address| tracing::info!("taking events at {address}"));
            return Ok(());
        }
        if self.style == Style::Json {
            let mut ready = json!({ "type": "ready", "seq": seq, "http": server.http, "listen": server.listen });
            if server.tls {
                ready["tls"] = true.into();
            }
            return print_line(&json::line(&ready));
        }
        if seq > 0 && self.style == Style::Text {
            tracing::info!("starting from {}", words::count(seq as usize, "stored event"));
        }
        server
            .listen
            .iter()
            .try_for_each(|address| print_line(&format!("Taking events at {}", render::printable(address))))?;
        let scheme = if server.tls { "https" } else { "http" };
        server.http.map_or(Ok(()), |address| {
            print_line(&format!("The monitoring page is at {scheme}://{address}/ (Ctrl-C stops)"))
        })
    }

    pub(super) fn update(&mut self, update: Arc<Published>) -> Result<()> {
        match self.style {
            Style::Json => print_line(update.json()),
            // Before any event there is nothing to tell a person.
            Style::Text if update.seq > 0 => self.text(update),
            Style::Text | Style::Silent | Style::Mute => Ok(()),
        }
    }

    /// An update that changed nothing gets one line, so that those which did stand out.
    fn text(&mut self, update: Arc<Published>) -> Result<()> {
        let mut changes = Report::default();
        let solved = update.answer.as_ref().ok().filter(|answer| answer.outcome.solution().is_some());
        solved.inspect(|answer| render::changes(&answer.query, &update.changes, &mut changes));
        if let Some((answer, last)) =
            solved.zip(self.abridged.get_mut(&update.view)).filter(|_| changes.as_str().is_empty())
        {
            let line =
                format!("{}: steady. {}", caption(&update.view, update.seq, update.time), render::headline(answer));
            *last = Some(Arc::clone(&update));
            return print_line(&render::printable(&line));
        }
        if solved.is_some() {
            self.abridged.insert(update.view.clone(), None);
        } else {
            self.abridged.remove(&update.view);
        }
        in_full(&update, &changes)
    }

    pub(super) fn finish(&self, stats: Stats) -> Result<()> {
        if self.style == Style::Json {
            return print_line(&json::line(&stats));
        }
        self.abridged.values().flatten().try_for_each(|update| in_full(update, &Report::default()))?;
        if stats == Stats::default() || self.style == Style::Mute { Ok(()) } else { print_line(&totals(stats)) }
    }
}

fn in_full(update: &Published, changes: &Report) -> Result<()> {
    let mut report = Report::default();
    report.title(format!("== {} ==", caption(&update.view, update.seq, update.time)));
    match &update.answer {
        Ok(answer) => render::answer(answer, &mut report),
        Err(error) => report.title(format!("error: {error}")),
    }
    if !changes.as_str().is_empty() {
        report.section("What changed");
    }
    print_line(&format!("{}{}", report.as_str(), changes.as_str()))
}
