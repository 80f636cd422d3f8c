//! `verify`: a saved result against a graph.

use std::io::{Read, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use anyhow::{Context, Result, ensure};
use clap::Args;
use serde_json::{Value, json};

use super::load::GraphArgs;
use super::render::printable;
use super::{exit_code, to_stdout};
use crate::json;
use crate::problem::Outcome;
use crate::query::{Answer, Solution};

#[derive(Debug, Args)]
pub(super) struct VerifyArgs {
    /// A result from --json, an update from --json --full, or the reply of /v1/solve; - for standard input
    result: PathBuf,

    #[command(flatten)]
    graph: GraphArgs,

    /// Print the verdict as JSON
    #[arg(long, help_heading = "Output")]
    json: bool,
}

impl VerifyArgs {
    pub(super) fn run(self) -> Result<ExitCode> {
        let takes_stdin = self.graph.inputs.is_empty() || self.graph.inputs.contains(&self.result);
        ensure!(
            self.result != Path::new("-") || !takes_stdin,
            "the result and the graph cannot both be standard input"
        );
        let answer = read_answer(&self.result)
            .with_context(|| format!("cannot read {} as a result saved with --json", self.result.display()))?;
        let graph = self.graph.load()?;
        let verdict = graph.verify(&answer.query, &answer.outcome);
        if verdict.is_err() {
            ensure!(graph.seq() > 0, "the graph is empty: name the inputs that the result was made from");
            tracing::info!(
                "a result holds for the graph as it was read: give the same --nodes, --directed and --window"
            );
        }
        let kind = answer.query.kind();
        let sentence = match (&verdict, &answer.outcome) {
            (Err(flaw), _) => format!("wrong: {flaw}"),
            (Ok(()), Outcome::Solved(Solution::Schedule(plan)))
                if plan.groups.values().any(|group| group.reached < group.required) =>
            {
                "no flaw found: this plan misses a quota, as it says and as its method may".to_owned()
            }
            (Ok(()), Outcome::Solved(_)) => {
                format!(
                    "correct: this {kind} result holds for the graph (what it says of the optimum is not proved again)"
                )
            }
            (Ok(()), outcome) => {
                format!("no flaw found: this {kind} result is {}, with no answer to check", outcome.status())
            }
        };
        let flaw = verdict.as_ref().err().map(ToString::to_string);
        let line = if self.json { json::line(&json!({ "valid": verdict.is_ok(), "reason": flaw })) } else { sentence };
        exit_code(to_stdout(|out| writeln!(out, "{}", printable(&line))), verdict.is_ok())
    }
}

pub(super) fn read_answer(file: &Path) -> Result<Answer> {
    let mut bytes = Vec::new();
    if file == Path::new("-") {
        std::io::stdin().read_to_end(&mut bytes)?;
    } else {
        bytes = std::fs::read(file)?;
    }
    // PowerShell's `>` writes UTF-16 with a byte-order mark.
    let mut saved: Value = serde_json::from_str(&encoding_rs::UTF_8.decode(&bytes).0)?;
    let result = saved.get_mut("result").map(Value::take).unwrap_or(saved);
    Ok(serde_json::from_value(result)?)
}
