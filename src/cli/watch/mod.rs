//! `watch`: a running engine, followed over HTTP.

mod client;
mod dashboard;
mod screen;
mod tls;

use std::io::{IsTerminal, Write};
use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Args;

use self::client::{Client, ViewUpdate};
use super::demo::DEFAULT_ADDRESS;
use super::print::{caption, totals};
use super::render::{self, printable};
use super::{to_stdout, values};
use crate::engine::Status;

#[derive(Debug, Args)]
pub(super) struct WatchArgs {
    /// The engine's --http address; write https:// before it if it has TLS
    #[arg(default_value = DEFAULT_ADDRESS)]
    address: String,

    /// Show only this view, which gives it the whole screen; may repeat
    #[arg(long, value_name = "NAME")]
    view: Vec<String>,

    /// Send the token in this file
    #[arg(long, value_name = "FILE")]
    token_file: Option<PathBuf>,

    /// Use TLS, and trust the certificates in this PEM file [default for https://: the system's]
    #[arg(long, value_name = "FILE")]
    tls_ca: Option<PathBuf>,

    /// Print each update as a line of JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

/// The views to show; all of them if none is named.
#[derive(Clone, Debug, Default)]
struct ViewFilter(Vec<String>);

impl ViewFilter {
    fn includes(&self, view: &String) -> bool {
        self.0.is_empty() || self.0.contains(view)
    }
}

impl WatchArgs {
    pub(super) fn run(self) -> Result<()> {
        let token = self.token_file.as_deref().map(values::token).transpose()?;
        let client = Client::new(&self.address, token, self.tls_ca.as_deref())?;
        let views = client.views()?;
        for name in &self.view {
            let found = if views.is_empty() { "none".to_owned() } else { views.join(", ") };
            ensure!(views.contains(name), "the engine has no view {name:?}; it has {found}");
        }
        let can_redraw = std::io::stdout().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb");
        if can_redraw && !self.json {
            return screen::show(client, ViewFilter(self.view));
        }
        print_lines(&client, &ViewFilter(self.view), self.json)
    }
}

/// Prints every update until the engine goes away.
fn print_lines(client: &Client, filter: &ViewFilter, as_json: bool) -> Result<()> {
    let updates = client.updates()?;
    if !as_json {
        let Status { stats, feeds } = client.status()?;
        to_stdout(|out| writeln!(out, "Watching {}, after {}", client.address(), totals(stats)))?;
        feeds.iter().try_for_each(|feed| to_stdout(|out| writeln!(out, "{}", dashboard::feed_line(feed))))?;
    }
    for json in updates {
        let update = ViewUpdate::parse(&json)?;
        if filter.includes(&update.view) {
            let text = if as_json { json } else { line(&update) };
            to_stdout(|out| writeln!(out, "{text}"))?;
        }
    }
    tracing::info!("the engine at {} has gone away", client.address());
    Ok(())
}

/// The update's headline, with what changed below it.
fn line(update: &ViewUpdate) -> String {
    let headline = update.answer.as_ref().map_or_else(|error| format!("error: {error}"), render::headline);
    let first = format!("{}: {headline}", caption(&update.view, update.seq, update.time));
    format!("{}\n{}", printable(&first), update.changes).trim_end().to_owned()
}
