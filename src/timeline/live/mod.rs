//! The live timeline. After each refresh every contact is covered and the bound holds.

mod both;
mod bound;
mod contacts;
mod drift;
mod either;
mod propagation;
mod repair;
mod reported;
mod state;

use super::instance::{Interval, IntervalList};
use super::options::{Options, Present};
use super::solution::{Changes, Solution};
use crate::problem::{Control, Live, Outcome, SolveError};
use crate::store::{ChangeSet, Graph};
use either::Either;
use state::State;

pub(crate) struct View {
    options: Options,
    kind: Kind,
}

enum Kind {
    Single(Box<Either<Interval>>),
    Several(Box<Either<IntervalList>>),
    Both(Box<State<IntervalList>>),
}

impl Live for View {
    type Options = Options;
    type Changes = Changes;

    fn wants_contacts(_: &Options) -> bool {
        true
    }

    fn new(options: Options) -> Self {
        let kind = match (options.present, options.intervals) {
            (Present::Both, most) => Kind::Both(Box::new(State::new(most))),
            (Present::Either, 1) => Kind::Single(Box::new(Either::new(options.clone()))),
            (Present::Either, _) => Kind::Several(Box::new(Either::new(options.clone()))),
        };
        Self { options, kind }
    }

    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Changes, SolveError> {
        match &mut self.kind {
            Kind::Single(view) => view.refresh(graph, changes, control).map(|()| view.state.reported.report()),
            Kind::Several(view) => view.refresh(graph, changes, control).map(|()| view.state.reported.report()),
            Kind::Both(state) => {
                both::refresh(state, &self.options, graph, changes);
                Ok(state.reported.report())
            }
        }
    }

    fn outcome(&self, graph: &Graph, full: bool) -> Outcome<Solution> {
        let objective = self.options.objective;
        Outcome::Solved(match &self.kind {
            Kind::Single(view) => view.state.solution(graph, objective, full),
            Kind::Several(view) => view.state.solution(graph, objective, full),
            Kind::Both(state) => state.solution(graph, objective, full),
        })
    }
}
