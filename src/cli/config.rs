//! `--config FILE`: the options of `run` in TOML.
//!
//! The file's keys are turned into arguments and put before the real ones, so both are read and
//! checked by the same code, and the command line wins.

use std::ffi::OsString;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};
use clap::{ArgAction, CommandFactory, Parser};
use toml::Value;

use super::{Cli, Command, values};
use crate::query::Query;

pub(super) fn parse_arguments(given: Vec<OsString>) -> Result<Cli> {
    let cli = Cli::parse_from(&given);
    let Command::Run(run) = &cli.command else { return Ok(cli) };
    let Some(file) = &run.config else { return Ok(cli) };
    with_config(file, given).with_context(|| file.display().to_string())
}

fn with_config(file: &Path, mut given: Vec<OsString>) -> Result<Cli> {
    let bytes = std::fs::read(file)?;
    // A byte-order mark overrules UTF-8: PowerShell's `>` writes UTF-16.
    let (text, _, is_damaged) = encoding_rs::UTF_8.decode(&bytes);
    ensure!(!is_damaged, "the text is neither UTF-8 nor UTF-16; save it as UTF-8");
    let mut table: toml::Table = text.parse().map_err(|error: toml::de::Error| {
        let line = 1 + text[..error.span().map_or(0, |span| span.start)].matches('\n').count();
        anyhow!("line {line}: {}", error.message())
    })?;
    let mut views = table.remove("views").map_or(Ok(Vec::new()), read_views)?;
    let inputs = table.remove("inputs").map_or(Ok(Vec::new()), |inputs| words("inputs", &inputs))?;
    let mut arguments = Vec::new();
    for (key, value) in &table {
        arguments.extend(option(key, value)?.into_iter().map(OsString::from));
    }
    let after_run = 1 + given.iter().position(|argument| argument == "run").unwrap_or(0);
    given.splice(after_run..after_run, arguments);
    let mut cli = Cli::try_parse_from(given).map_err(|error| anyhow!(values::cause(&error)))?;
    if let Command::Run(run) = &mut cli.command {
        if run.graph.inputs.is_empty() {
            run.graph.inputs = inputs.into_iter().map(Into::into).collect();
        }
        views.retain(|(name, _)| run.live.view.iter().all(|(given, _)| given != name));
        run.live.view.splice(0..0, views);
    }
    Ok(cli)
}

fn read_views(views: Value) -> Result<Vec<(String, Query)>> {
    let Value::Table(views) = views else { bail!("each view is a table of its own: [views.NAME]") };
    let read = |(name, view): (String, Value)| match view {
        Value::String(command) => {
            values::view(&format!("{name}={command}")).map_err(|error| anyhow!("view {name:?}: {error}"))
        }
        table => {
            let query = serde_json::to_value(table).and_then(serde_json::from_value);
            Ok((name.clone(), query.with_context(|| format!("view {name:?}"))?))
        }
    };
    views.into_iter().map(read).collect()
}

/// The arguments that one key stands for.
fn option(key: &str, value: &Value) -> Result<Vec<String>> {
    let (long, mut cli) = (key.replace('_', "-"), Cli::command());
    cli.build();
    let options = cli.find_subcommand("run").into_iter().flat_map(clap::Command::get_arguments);
    let mut options = options.filter(|option| !matches!(option.get_long(), Some("config" | "help")));
    let Some(option) = options.find(|option| option.get_long() == Some(&long)) else {
        bail!("unknown key {key:?}: the keys are inputs, views, and the long options of `equigraph run --help`");
    };
    Ok(match (option.get_action(), value) {
        (ArgAction::SetTrue, Value::Boolean(set)) => set.then(|| format!("--{long}")).into_iter().collect(),
        (ArgAction::SetTrue, _) => bail!("{key} is true or false"),
        (ArgAction::Append, _) => words(key, value)?.iter().map(|word| format!("--{long}={word}")).collect(),
        _ => vec![format!("--{long}={}", words(key, value)?.join(","))],
    })
}

fn words(key: &str, value: &Value) -> Result<Vec<String>> {
    let word = |value: &Value| match value {
        Value::String(text) => Ok(text.clone()),
        Value::Integer(number) => Ok(number.to_string()),
        Value::Float(number) => Ok(number.to_string()),
        _ => bail!("{key} takes text, a number, or a list of them"),
    };
    value.as_array().map_or(std::slice::from_ref(value), Vec::as_slice).iter().map(word).collect()
}
