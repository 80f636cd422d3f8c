//! What the five problems have in common: the shape of a solver and of a live view, and the options,
//! outcomes and errors that they share.

mod control;
mod declare;
mod edge_filter;
mod field;
pub(crate) mod lookup;
mod shared;

pub use control::{Control, Progress};
pub(crate) use declare::{builder, options};
pub use edge_filter::Weigh;
pub(crate) use edge_filter::{EdgeFilter, Projection};
pub(crate) use field::{Field, NameSchema, OneOrSeveral, choices};
pub(crate) use shared::{CountRange, Keyed, Search, search_builders};

use crate::store::{ChangeSet, Graph};

/// How a search ended.
///
/// ```
/// use equigraph::Outcome;
///
/// let outcome: Outcome<u32> = Outcome::Infeasible("group F has 3 nodes, but needs 8".into());
/// assert_eq!(outcome.status(), "infeasible");
/// assert_eq!(outcome.solution(), None);
/// ```
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Outcome<S> {
    /// A valid answer.
    Solved(S),
    /// No answer exists, for this reason.
    Infeasible(String),
    /// The search gave up, for this reason. An answer may still exist.
    Unknown(String),
}

impl<S> Outcome<S> {
    /// `ok`, `infeasible` or `unknown`, as in JSON.
    pub fn status(&self) -> &'static str {
        match self {
            Self::Solved(_) => "ok",
            Self::Infeasible(_) => "infeasible",
            Self::Unknown(_) => "unknown",
        }
    }

    /// The answer, if there is one.
    pub fn solution(&self) -> Option<&S> {
        match self {
            Self::Solved(solution) => Some(solution),
            _ => None,
        }
    }

    /// Why there is no answer, if there is none.
    pub fn reason(&self) -> Option<&str> {
        match self {
            Self::Solved(_) => None,
            Self::Infeasible(reason) | Self::Unknown(reason) => Some(reason),
        }
    }

    /// The answer, for callers to whom its absence is an error.
    ///
    /// # Errors
    /// [`SolveError::Unsolved`] with the reason.
    pub fn into_solution(self) -> Result<S, SolveError> {
        match self {
            Self::Solved(solution) => Ok(solution),
            Self::Infeasible(reason) | Self::Unknown(reason) => Err(SolveError::Unsolved(reason)),
        }
    }

    pub(crate) fn map<T>(self, convert: impl FnOnce(S) -> T) -> Outcome<T> {
        match self {
            Self::Solved(solution) => Outcome::Solved(convert(solution)),
            Self::Infeasible(reason) => Outcome::Infeasible(reason),
            Self::Unknown(reason) => Outcome::Unknown(reason),
        }
    }

    pub(crate) fn as_ref(&self) -> Outcome<&S> {
        match self {
            Self::Solved(solution) => Outcome::Solved(solution),
            Self::Infeasible(reason) => Outcome::Infeasible(reason.clone()),
            Self::Unknown(reason) => Outcome::Unknown(reason.clone()),
        }
    }
}

/// Why a query could not be run. Each message is in the user's terms and says what to change.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum SolveError {
    /// The options make no sense, whatever the graph.
    #[error("{0}")]
    Options(String),
    /// The graph lacks an attribute, node or column that the query needs. A live view may only be
    /// early, so it answers `infeasible` instead.
    #[error("{0}")]
    Missing(String),
    /// The graph has something that the problem does not allow, such as a negative weight.
    #[error("{0}")]
    Graph(String),
    /// The chosen method would need too much time or memory for this graph.
    #[error("{0}")]
    TooLarge(String),
    /// There is no answer; only [`Outcome::into_solution`] gives this.
    #[error("{0}")]
    Unsolved(String),
    /// A live view met a bug in this crate. It starts over at its next refresh.
    #[error("the view met a bug in equigraph, and will start over")]
    Internal,
}

/// The first way in which a result breaks its problem's definition.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Flaw(pub(crate) String);

/// Returns a [`Flaw`] with the formatted message unless the condition holds.
macro_rules! require {
    ($holds:expr, $($message:tt)+) => {
        let holds: bool = $holds;
        if !holds {
            return Err($crate::problem::Flaw(format!($($message)+)));
        }
    };
}
pub(crate) use require;

/// Implemented by each problem's options.
pub(crate) trait Solver: Clone {
    type Solution;
    type View: Live<Options = Self>;

    fn search(&self) -> &Search;

    /// Checks what needs no graph. The other methods may assume that it passed.
    fn validate(&self) -> Result<(), SolveError>;

    /// When `control` says stop, returns the best answer so far, or `Unknown`.
    fn solve(&self, graph: &Graph, control: &Control) -> Result<Outcome<Self::Solution>, SolveError>;

    /// Checks a result, which may come from a file, from the definition alone.
    fn verify(&self, graph: &Graph, outcome: Outcome<&Self::Solution>) -> Result<(), Flaw>;
}

/// An answer that is kept current.
///
/// A view is handed a frozen graph on a thread of its own, and may think as long as it likes. The
/// same calls on the same graphs must give the same answers.
pub(crate) trait Live: Send + 'static {
    type Options: Solver;
    /// What entered and left the answer.
    type Changes: Default;

    /// Whether change sets should list contacts.
    fn wants_contacts(_: &Self::Options) -> bool {
        false
    }

    fn new(options: Self::Options) -> Self;

    /// Brings the view up to `graph`. Without `changes` it starts over, and must trust no id that it
    /// kept: that is so the first time, after an error, and when changes outgrew the graph.
    fn refresh(
        &mut self,
        graph: &Graph,
        changes: Option<&ChangeSet>,
        control: &Control,
    ) -> Result<Self::Changes, SolveError>;

    /// Takes back the last answer after a refresh has failed with [`SolveError::Missing`].
    fn withdraw(&mut self) -> Self::Changes {
        Self::Changes::default()
    }

    /// The answer for `graph`, which is that of the last refresh; less its bulk unless `full`.
    fn outcome(&self, graph: &Graph, full: bool) -> Outcome<<Self::Options as Solver>::Solution>;
}

/// What entered and what left, each in the order of its list.
pub(crate) fn turnover<T: Clone + Eq + std::hash::Hash>(before: &[T], after: &[T]) -> (Vec<T>, Vec<T>) {
    let only_in = |these: &[T], those: &[T]| {
        let those: foldhash::HashSet<&T> = those.iter().collect();
        these.iter().filter(|item| !those.contains(item)).cloned().collect()
    };
    if before == after { Default::default() } else { (only_in(after, before), only_in(before, after)) }
}

/// The note on an answer whose search was cut short.
pub(crate) fn note_if_stopped(control: &Control) -> Option<String> {
    control.should_stop().then(|| "the search was stopped early; this is its best answer so far".to_owned())
}
