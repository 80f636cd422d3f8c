//! The command's options as keywords: their description, and their values read by the command's own parsers.

use std::ffi::OsString;

use clap::{Arg, ArgAction, Args, Command, CommandFactory};
use schemars::generate::SchemaSettings;
use serde_json::{Value, json};

use super::error::{Error, Result};
use crate::cli::access::AccessArgs;
use crate::cli::load::InputArgs;
use crate::cli::run::RunArgs;
use crate::cli::values;
use crate::input::ReadOptions;
use crate::query::Query;
use crate::summarize::Utility;

/// The options of `run` that an embedded engine has, beside those for input and access.
const ENGINE_OPTIONS: [&str; 10] =
    ["data_dir", "every", "full", "http", "listen", "clock", "rejects", "snapshot_every", "retain", "stall_limit"];

/// Long options with underscores, each with the text of its value. A switch is `true` or `false`.
pub type Keywords = Vec<(String, OsString)>;

fn command<A: Args>() -> Command {
    A::augment_args(Command::new("equigraph").no_binary_name(true).color(clap::ColorChoice::Never))
}

fn is_switch(option: &Arg) -> bool {
    matches!(option.get_action(), ArgAction::SetTrue)
}

/// The schema of a `query`, and the options of each of the `problems`, of a `graph`, of an `engine`, and of one `input`
/// to an engine.
pub fn describe_options() -> Value {
    let schemas = SchemaSettings::default().with(|settings| settings.inline_subschemas = true);
    let (mut engine, mut input) =
        (describe(&command::<InputArgs>(), |_| true), describe(&command::<ReadOptions>(), |_| true));
    engine.splice(0..0, describe(&command::<RunArgs>(), |name| ENGINE_OPTIONS.contains(&name)));
    engine.extend(describe(&command::<AccessArgs>(), |_| true));
    input.extend(describe(&command::<InputArgs>(), |name| name == "on_error"));
    let problems = values::ViewCommand::command();
    let problems = problems.get_subcommands().map(|it| (it.get_name().to_owned(), describe(it, |_| true).into()));
    json!({
        "problems": serde_json::Map::from_iter(problems),
        "query": schemas.into_generator().into_root_schema_for::<Query>(),
        "graph": describe(&command::<InputArgs>(), |_| true),
        "engine": engine,
        "input": input,
    })
}

fn describe(command: &Command, is_wanted: impl Fn(&str) -> bool) -> Vec<Value> {
    let describe = |option: &Arg| {
        let choices = option.get_possible_values();
        json!({
            "name": option.get_id().as_str(),
            "help": option.get_help().map(ToString::to_string),
            "value": option.get_value_names().and_then(<[_]>::first).filter(|_| !is_switch(option)).map(|name| name.as_str()),
            "choices": Vec::from_iter(choices.iter().map(|choice| choice.get_name())),
            "repeats": matches!(option.get_action(), ArgAction::Append),
        })
    };
    // Node tables come as inputs.
    let is_keyword = |option: &&Arg| option.get_id() != "nodes" && is_wanted(option.get_id().as_str());
    command.get_arguments().filter(is_keyword).map(describe).collect()
}

pub(super) fn parse<A: Args>(keywords: &[(String, OsString)]) -> Result<A> {
    let command = command::<A>();
    let argument = |(name, value): &(String, OsString)| {
        let mut argument = OsString::from(format!("--{}", name.replace('_', "-")));
        if command.get_arguments().any(|option| option.get_id() == name && is_switch(option)) {
            return (value == "true").then_some(argument);
        }
        argument.extend(["=".as_ref(), value.as_os_str()]);
        Some(argument)
    };
    let arguments: Vec<OsString> = keywords.iter().filter_map(argument).collect();
    let parsed = command.try_get_matches_from(arguments).and_then(|matches| A::from_arg_matches(&matches));
    parsed.map_err(|error| Error::Invalid(values::cause(&error)))
}

/// Reads a query from its JSON form. A summary maximises `utility`, if there is one.
pub fn query(fields: Value, utility: Option<impl Utility + 'static>) -> Result<Query> {
    Ok(match (serde_json::from_value(fields)?, utility) {
        (Query::Summarize(options), Some(utility)) => options.utility(utility).into(),
        (query, _) => query,
    })
}

pub(super) fn has_custom_utility(query: &Query) -> bool {
    matches!(query, Query::Summarize(options) if options.utility.to_string() == "custom")
}
