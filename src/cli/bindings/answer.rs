//! A result, in each of the forms that the command gives it.

use std::sync::Arc;

use anyhow::Context;
use serde_json::Value;

use super::error::{Error, Result};
use crate::cli::render::{self, Report, printable};
use crate::json;
use crate::problem::Control;
use crate::query::{self, Query};
use crate::store::{Graph, NodeRef};

/// A query with its outcome.
#[derive(Clone, Debug)]
pub struct Answer {
    pub(super) answer: Arc<query::Answer>,
    /// Its custom utility did not survive being saved.
    lacks_utility: bool,
}

impl Answer {
    pub(super) fn new(answer: query::Answer) -> Self {
        Self { answer: Arc::new(answer), lacks_utility: false }
    }

    /// Solves in the current thread pool.
    pub fn solve(graph: &Graph, query: Query, control: &Control) -> Result<Self> {
        Ok(Self::new(query::Answer { outcome: graph.solve_with(&query, control)?, query }))
    }

    /// Reads a saved result, an update, or the reply of `/v1/solve`.
    pub fn from_json(text: &str) -> Result<Self> {
        const EXPECTED: &str = "expected a saved result";
        let mut saved: Value = serde_json::from_str(text).context(EXPECTED)?;
        let mut saved = saved.get_mut("result").map(Value::take).unwrap_or(saved);
        let custom = saved.pointer_mut("/query/utility").filter(|utility| **utility == "custom");
        let lacks_utility = custom.map(|utility| *utility = "coverage".into()).is_some();
        let mut answer: query::Answer = serde_json::from_value(saved).context(EXPECTED)?;
        if let (Query::Summarize(options), true) = (&answer.query, lacks_utility) {
            answer.query = options.clone().utility(|_: &[NodeRef]| f64::NAN).into();
        }
        Ok(Self { answer: Arc::new(answer), lacks_utility })
    }

    /// Checks it against the graph, from its problem's definition.
    pub fn verify(&self, graph: &Graph) -> Result<()> {
        if self.lacks_utility {
            return Err(Error::Invalid(
                "a saved result does not hold its custom utility, and cannot be checked".into(),
            ));
        }
        Ok(graph.verify(&self.answer.query, &self.answer.outcome)?)
    }

    /// The problem's name.
    pub fn kind(&self) -> &'static str {
        self.answer.query.kind()
    }

    /// Whether it has a solution.
    pub fn is_solved(&self) -> bool {
        self.answer.outcome.solution().is_some()
    }

    /// As `--json` prints it.
    pub fn json(&self) -> String {
        json::line(&*self.answer)
    }

    /// The first line of [`Self::text`].
    pub fn headline(&self) -> String {
        printable(&render::headline(&self.answer)).into_owned()
    }

    /// As the command prints it, without styles.
    pub fn text(&self) -> String {
        let mut report = Report::default();
        render::answer(&self.answer, &mut report);
        console::strip_ansi_codes(report.as_str()).into_owned()
    }

    /// The header and the rows of `--csv`, with names as they are. There are none without a solution.
    pub fn table(&self) -> Vec<Vec<String>> {
        render::table(&self.answer).map(render::Table::into_rows).unwrap_or_default()
    }

    /// As `--html` writes it.
    pub fn html(&self, graph: &Graph) -> String {
        graph.report(&self.answer.query, &self.answer.outcome)
    }
}
