//! One peer at work: rounds of events, and between them the solves that the first peer calls for.

use std::sync::Arc;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::network::{FIRST, Mesh, Watch};
use super::shard::Shard;
use super::survey::{Survey, check_filter, serve};
use crate::engine::spread::{Peers, Status, Totals};
use crate::event::Event;
use crate::json;
use crate::problem::{Control, Outcome, SolveError};
use crate::query::{Changes, Query, Solution};
use crate::store::Graph;
use crate::summarize::kernel::{self, Memory, Sizing};
use crate::summarize::{self, Options};

/// What the first peer wants of all after a round.
#[derive(Serialize, Deserialize)]
enum Sequel {
    Nothing,
    /// With the options as JSON.
    Solve {
        options: String,
        is_view: bool,
    },
    End,
}

#[derive(Serialize, Deserialize)]
struct Header {
    events: u64,
    status: Status,
    sequel: Sequel,
}

/// Refuses by name what does not work across machines.
pub(crate) fn check(query: &Query) -> Result<&Options, SolveError> {
    query.validate()?;
    let Query::Summarize(options) = query else {
        return Err(SolveError::Options(format!("{} does not work with --peers: only summarize does", query.kind())));
    };
    kernel::check_options(options).map(|()| options)
}

pub(super) struct Peer {
    pub(super) sizing: Sizing,
    shard: Shard,
    mesh: Mesh,
    watch: Arc<Watch>,
    status: Status,
    totals: Totals,
}

impl Peer {
    pub(super) fn new(graph: Graph, mesh: Mesh, watch: Arc<Watch>) -> Self {
        let (status, totals, sizing) = Default::default();
        Self { shard: Shard::new(graph, &mesh), mesh, watch, status, totals, sizing }
    }

    fn round(&mut self, batches: Vec<Vec<Event>>, sequel: Sequel) -> Vec<u64> {
        let header =
            Header { events: batches.iter().map(|batch| batch.len() as u64).sum(), status: self.status, sequel };
        let round = self.shard.round(&mut self.mesh, &header, batches);
        let totals = &mut self.totals;
        if let Some(counts) = round.counts {
            let stats = &mut totals.stats;
            (stats.nodes, stats.edges, stats.late, stats.loops) =
                (counts.nodes, counts.edges, counts.late, counts.loops);
            (totals.now, totals.next_expiry) = (self.shard.graph.now(), counts.next_expiry);
        }
        self.note_headers(&round.headers);
        match &round.headers[FIRST].sequel {
            Sequel::Solve { options, is_view } if !self.is_first() => {
                let options = serde_json::from_str(options).expect("options read back as they were written");
                if let Ok(survey) = self.survey(&options, *is_view) {
                    serve(survey);
                }
            }
            Sequel::End => {
                self.totals.is_over = true;
                self.watch.leave();
            }
            Sequel::Solve { .. } | Sequel::Nothing => {}
        }
        round.late
    }

    fn note_headers(&mut self, headers: &[Header]) {
        let (totals, own) = (&mut self.totals, self.mesh.own());
        totals.stats.seq += headers.iter().map(|header| header.events).sum::<u64>();
        totals.stats.rejected = headers.iter().map(|header| header.status.rejected).sum::<u64>() - self.status.rejected;
        totals.have_inputs_ended = headers.iter().all(|header| header.status.has_input_ended);
        if let Some(peer) = headers.iter().position(|header| header.status.wants_to_stop)
            && !std::mem::replace(&mut totals.is_stopping, true)
            && !totals.have_inputs_ended
            && peer != own
        {
            tracing::warn!("{} was stopped, which ends the run", self.watch.list.title(peer));
        }
    }

    /// A view may only be early, so its filter is not checked.
    fn survey(&mut self, options: &Options, is_view: bool) -> Result<Survey<'_>, SolveError> {
        let checked = if is_view { Ok(()) } else { check_filter(&self.shard.graph, &mut self.mesh, options) };
        let survey = Survey::new(&self.shard, &mut self.mesh, options);
        match checked {
            Ok(()) => Ok(survey),
            Err(error) => {
                survey.finish();
                Err(error)
            }
        }
    }

    fn summarize(
        &mut self,
        query: &Query,
        memory: Option<&mut Memory>,
        control: &Control,
    ) -> Result<Outcome<summarize::Solution>, SolveError> {
        let (options, is_view, sizing) = (check(query)?, memory.is_some(), self.sizing);
        let control = &control.limited_to(options.search.time_limit);
        control.report("counting neighbours", 0, 1);
        self.round(Vec::new(), Sequel::Solve { options: json::line(options), is_view });
        let mut survey = self.survey(options, is_view)?;
        let outcome = kernel::solve(&mut survey, options, sizing, memory, control);
        survey.finish();
        outcome
    }
}

impl Peers for Peer {
    type View = Memory;

    fn check(query: &Query) -> Result<(), SolveError> {
        check(query).map(drop)
    }

    fn is_first(&self) -> bool {
        self.mesh.own() == FIRST
    }

    fn totals(&self) -> Totals {
        self.totals
    }

    fn wait(&mut self, timeout: Option<Duration>) -> bool {
        self.mesh.wait(timeout)
    }

    fn exchange(&mut self, batches: Vec<Vec<Event>>, status: Status) -> Vec<u64> {
        self.status = status;
        self.round(batches, Sequel::Nothing)
    }

    fn solve(&mut self, query: &Query, control: &Control) -> Result<Outcome<Solution>, SolveError> {
        Ok(self.summarize(query, None, control)?.map(Solution::Summarize))
    }

    fn refresh(
        &mut self,
        view: &mut Memory,
        query: &Query,
        control: &Control,
    ) -> Result<(Outcome<Solution>, Changes), SolveError> {
        let outcome = match self.summarize(query, Some(view), control) {
            Err(SolveError::Missing(reason)) => Outcome::Infeasible(reason),
            outcome => outcome?,
        };
        let changes = Changes::Summarize(view.show(outcome.solution()));
        Ok((outcome.map(Solution::Summarize), changes))
    }

    fn start_over(view: &mut Memory, query: &Query) -> bool {
        check(query).is_ok_and(|options| !options.steady) && view.start_over()
    }

    fn abridge(solution: &mut Solution) {
        if let Solution::Summarize(summary) = solution {
            (summary.corrections, summary.expansion) = (None, None);
        }
    }

    fn close(&mut self) {
        self.round(Vec::new(), Sequel::End);
    }
}
