//! What a writer needs of the machines that its graph is spread over.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::engine::monitor::Stats;
use crate::event::Event;
use crate::problem::{Control, Outcome, SolveError};
use crate::query::{Changes, Query, Solution};
use crate::time::Time;

/// What each peer tells the others in every round.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Status {
    pub(crate) rejected: u64,
    pub(crate) has_input_ended: bool,
    pub(crate) wants_to_stop: bool,
}

/// How the whole stands after a round. All peers agree on it.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Totals {
    /// But `rejected` counts the lines of the other peers only.
    pub(crate) stats: Stats,
    pub(crate) now: Option<Time>,
    /// As [`crate::Graph::next_expiry`].
    pub(crate) next_expiry: Option<i64>,
    pub(crate) have_inputs_ended: bool,
    /// A peer wants to stop, so none sends further events.
    pub(crate) is_stopping: bool,
    pub(crate) is_over: bool,
}

/// The peers work in rounds. Any of them may begin one, and it ends when all have taken part.
pub(crate) trait Peers {
    /// What a view keeps between refreshes.
    type View: Default + Send + 'static;

    /// Refuses a query that is invalid, or that the peers cannot answer.
    fn check(query: &Query) -> Result<(), SolveError>;

    /// Only the first peer has views, solves and closes. Each of those takes a round.
    fn is_first(&self) -> bool;

    fn totals(&self) -> Totals;

    /// Says whether another peer has begun a round. Waits for that at most so long, or until the thread is unparked.
    fn wait(&mut self, timeout: Option<Duration>) -> bool;

    /// A round, after which these events are in the graph. Gives the number of late ones in each batch.
    fn exchange(&mut self, batches: Vec<Vec<Event>>, status: Status) -> Vec<u64>;

    fn solve(&mut self, query: &Query, control: &Control) -> Result<Outcome<Solution>, SolveError>;

    /// The view's full answer.
    fn refresh(
        &mut self,
        view: &mut Self::View,
        query: &Query,
        control: &Control,
    ) -> Result<(Outcome<Solution>, Changes), SolveError>;

    /// Frees the next answer of the earlier ones, if the query allows. Says whether it may then differ from the last.
    fn start_over(view: &mut Self::View, query: &Query) -> bool;

    /// Takes the bulk out of a full answer.
    fn abridge(solution: &mut Solution);

    /// The last round.
    fn close(&mut self);
}
