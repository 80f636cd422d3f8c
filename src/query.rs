//! The one enum over the five problems, and their results in one form.

use std::fmt::Debug;

use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::Value;

use crate::problem::{Control, EdgeFilter, Flaw, Live, Outcome, Projection, SolveError, Solver};
use crate::store::{ChangeSet, Graph};
use crate::{path, schedule, select, summarize, timeline};

mod sealed {
    /// Takes a problem's own types out of the enums over all five.
    pub trait Sealed<S, C> {
        fn own_solution(solution: super::Solution) -> Option<S>;
        fn own_changes(changes: super::Changes) -> Option<C>;
    }
}

/// What can be asked of a graph: each problem's `Options`, or a [`Query`] for any of them.
///
/// ```
/// use equigraph::{Graph, Problem, SolveError, timeline};
///
/// fn is_solvable(graph: &Graph, problem: &impl Problem) -> bool {
///     graph.solve(problem).is_ok_and(|outcome| outcome.solution().is_some())
/// }
/// assert!(!is_solvable(&Graph::new(), &timeline::Options::new()));
/// # Ok::<(), SolveError>(())
/// ```
pub trait Problem: Clone + Into<Query> + sealed::Sealed<Self::Solution, Self::Changes> {
    /// The answer.
    type Solution: Clone + Debug + Into<Solution>;
    /// What entered and left the answer of a live view.
    type Changes: Clone + Debug;
}

macro_rules! problems {
    ($($variant:ident in $module:ident),*) => {
        /// The options of any one problem. Its JSON form is the options with a `kind`.
        ///
        /// ```
        /// use equigraph::Query;
        ///
        /// let query: Query = serde_json::from_str(r#"{"kind":"select","budget":3}"#)?;
        /// assert_eq!(query.kind(), "select");
        /// # Ok::<(), serde_json::Error>(())
        /// ```
        #[derive(Clone, Debug, Serialize)]
        #[cfg_attr(feature = "cli", derive(schemars::JsonSchema))]
        #[serde(tag = "kind", rename_all = "snake_case")]
        #[non_exhaustive]
        pub enum Query {
            $(#[doc = concat!("See [`", stringify!($module), "`].")] $variant($module::Options),)*
        }

        /// The answer to any one problem.
        #[derive(Clone, Debug, Serialize)]
        #[serde(untagged)]
        #[non_exhaustive]
        #[allow(clippy::large_enum_variant, reason = "there is one per solve, and a box would hinder matching")]
        pub enum Solution {
            $(#[doc = concat!("See [`", stringify!($module), "`].")] $variant($module::Solution),)*
        }

        /// What entered and left the answer of any one live view.
        #[derive(Clone, Debug, Serialize)]
        #[serde(untagged)]
        #[non_exhaustive]
        pub enum Changes {
            $(#[doc = concat!("See [`", stringify!($module), "`].")] $variant($module::Changes),)*
        }

        enum AnyView {
            $($variant(Box<<$module::Options as Solver>::View>),)*
        }

        $(
            impl From<$module::Options> for Query {
                fn from(options: $module::Options) -> Self {
                    Self::$variant(options)
                }
            }

            impl From<$module::Solution> for Solution {
                fn from(solution: $module::Solution) -> Self {
                    Self::$variant(solution)
                }
            }

            impl Problem for $module::Options {
                type Solution = $module::Solution;
                type Changes = $module::Changes;
            }

            impl sealed::Sealed<$module::Solution, $module::Changes> for $module::Options {
                fn own_solution(solution: Solution) -> Option<$module::Solution> {
                    if let Solution::$variant(own) = solution { Some(own) } else { None }
                }

                fn own_changes(changes: Changes) -> Option<$module::Changes> {
                    if let Changes::$variant(own) = changes { Some(own) } else { None }
                }
            }
        )*

        impl Query {
            /// The problem's name, as in `summarize`.
            pub fn kind(&self) -> &'static str {
                match self { $(Self::$variant(_) => stringify!($module),)* }
            }

            pub(crate) fn validate(&self) -> Result<(), SolveError> {
                match self { $(Self::$variant(options) => options.search().validate().and_then(|()| options.validate()),)* }
            }

            pub(crate) fn edge_filter(&self) -> EdgeFilter {
                match self { $(Self::$variant(options) => options.edge_filter(),)* }
            }

            fn view_wants_contacts(&self) -> bool {
                match self { $(Self::$variant(options) => <$module::Options as Solver>::View::wants_contacts(options),)* }
            }

            fn time_limit(&self) -> Option<f64> {
                match self { $(Self::$variant(options) => options.search().time_limit,)* }
            }

            fn run_solver(&self, graph: &Graph, control: &Control) -> Result<Outcome<Solution>, SolveError> {
                match self { $(Self::$variant(options) => Ok(options.solve(graph, control)?.map(Solution::$variant)),)* }
            }

            fn run_verifier(&self, graph: &Graph, outcome: &Outcome<Solution>) -> Result<(), Flaw> {
                match (self, outcome.as_ref()) {
                    $(
                        (Self::$variant(options), Outcome::Solved(Solution::$variant(own))) => {
                            options.verify(graph, Outcome::Solved(own))
                        }
                        (Self::$variant(options), Outcome::Infeasible(reason)) => {
                            options.verify(graph, Outcome::Infeasible(reason))
                        }
                        (Self::$variant(options), Outcome::Unknown(reason)) => options.verify(graph, Outcome::Unknown(reason)),
                    )*
                    _ => Err(Flaw("the result answers another problem than its query".to_owned())),
                }
            }

            fn from_options(kind: &str, options: Value) -> Result<Self, String> {
                match kind {
                    $(stringify!($module) => from_value(options).map(Self::$variant),)*
                    _ => Err(format!("unknown kind {kind:?}: expected one of {}", [$(stringify!($module)),*].join(", "))),
                }
            }

            fn solution_from(&self, fields: Value) -> Result<Solution, String> {
                match self { $(Self::$variant(_) => from_value(fields).map(Solution::$variant),)* }
            }

            #[cfg(feature = "cli")]
            pub(crate) fn changes_from(&self, fields: Value) -> Result<Changes, String> {
                match self { $(Self::$variant(_) => from_value(fields).map(Changes::$variant),)* }
            }

            pub(crate) fn no_changes(&self) -> Changes {
                match self { $(Self::$variant(_) => Changes::$variant(Default::default()),)* }
            }
        }

        impl AnyView {
            fn new(query: &Query) -> Self {
                match query { $(Query::$variant(options) => Self::$variant(Box::new(Live::new(options.clone()))),)* }
            }

            fn refresh(&mut self, graph: &Graph, changes: Option<&ChangeSet>, control: &Control) -> Result<Changes, SolveError> {
                match self { $(Self::$variant(view) => view.refresh(graph, changes, control).map(Changes::$variant),)* }
            }

            fn withdraw(&mut self) -> Changes {
                match self { $(Self::$variant(view) => Changes::$variant(view.withdraw()),)* }
            }

            fn outcome(&self, graph: &Graph, full: bool) -> Outcome<Solution> {
                match self { $(Self::$variant(view) => view.outcome(graph, full).map(Solution::$variant),)* }
            }
        }
    };
}
problems!(Summarize in summarize, Schedule in schedule, Select in select, Timeline in timeline, Path in path);

impl Query {
    /// Whether its view's change sets must list contacts.
    pub(crate) fn wants_contacts(&self) -> bool {
        self.view_wants_contacts() || self.edge_filter().is_active()
    }

    /// What the query sees of the graph, unless that is all of it.
    fn project(&self, graph: &Graph) -> Option<Projection> {
        Some(self.edge_filter()).filter(EdgeFilter::is_active).map(|filter| Projection::new(filter, graph))
    }
}

impl Problem for Query {
    type Solution = Solution;
    type Changes = Changes;
}

impl sealed::Sealed<Solution, Changes> for Query {
    fn own_solution(solution: Solution) -> Option<Solution> {
        Some(solution)
    }

    fn own_changes(changes: Changes) -> Option<Changes> {
        Some(changes)
    }
}

/// Narrows the outcome of a query that was made from a `P`.
pub(crate) fn own_outcome<P: Problem>(outcome: Outcome<Solution>) -> Outcome<P::Solution> {
    outcome.map(|solution| P::own_solution(solution).expect("a query is answered in its own kind"))
}

/// Narrows the changes of a view that was made from a `P`.
pub(crate) fn own_changes<P: Problem>(changes: Changes) -> P::Changes {
    P::own_changes(changes).expect("a view reports changes of its own kind")
}

/// Deserializes with the name of the offending field in the error.
fn from_value<T: serde::de::DeserializeOwned>(value: Value) -> Result<T, String> {
    serde_path_to_error::deserialize(value).map_err(|error| error.to_string())
}

impl<'de> Deserialize<'de> for Query {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        let mut options = serde_json::Map::deserialize(deserializer)?;
        let Some(Value::String(kind)) = options.shift_remove("kind") else {
            return Err(D::Error::custom("a query needs a \"kind\", such as \"summarize\""));
        };
        Self::from_options(&kind, Value::Object(options)).map_err(D::Error::custom)
    }
}

impl Graph {
    /// Solves a problem from scratch.
    ///
    /// ```
    /// use equigraph::{Event, Graph, select};
    ///
    /// let mut graph = Graph::new();
    /// for leaf in 0..5 {
    ///     graph.apply(Event::edge("hub", leaf))?;
    /// }
    /// let solution = graph.solve(&select::Options::new(1))?.into_solution()?;
    /// assert_eq!(solution.labels, ["hub"]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the options are invalid, name something that the graph lacks, or do not suit the graph.
    pub fn solve<P: Problem>(&self, problem: &P) -> Result<Outcome<P::Solution>, SolveError> {
        self.solve_with(problem, &Control::new())
    }

    /// [`Self::solve`], reporting to `control` and returning the best answer so far when it stops.
    ///
    /// ```
    /// use equigraph::{Control, generate::{Family, Generator}, select};
    ///
    /// let (graph, control) = (Generator::new(Family::Star).nodes(50).graph(), Control::new());
    /// // Another thread may call `stop` on a clone of the control.
    /// assert_eq!(graph.solve_with(&select::Options::new(1), &control)?.status(), "ok");
    /// # Ok::<(), equigraph::SolveError>(())
    /// ```
    ///
    /// # Errors
    /// As for [`Self::solve`].
    pub fn solve_with<P: Problem>(&self, problem: &P, control: &Control) -> Result<Outcome<P::Solution>, SolveError> {
        let query: Query = problem.clone().into();
        query.validate()?;
        let control = control.limited_to(query.time_limit());
        Some(query.edge_filter()).filter(EdgeFilter::is_active).map_or(Ok(()), |filter| filter.check(self))?;
        let projection = query.project(self);
        let graph = projection.as_ref().map_or(self, Projection::graph);
        let outcome = query.run_solver(graph, &control)?;
        debug_assert_eq!(query.run_verifier(graph, &outcome), Ok(()), "the solver's answer is wrong");
        Ok(own_outcome::<P>(outcome))
    }

    /// Checks an outcome against the problem's definition, sharing no search logic with the solvers.
    /// The bound on the optimum is checked against the answer, but not proved again.
    ///
    /// ```
    /// use equigraph::{Event, Graph, select};
    ///
    /// let mut graph = Graph::new();
    /// graph.apply(Event::edge("ann", "bob"))?;
    /// let options = select::Options::new(1);
    /// let outcome = graph.solve(&options)?;
    /// assert!(graph.verify(&options, &outcome).is_ok());
    /// graph.apply(Event::edge("cy", "di"))?;
    /// assert!(graph.verify(&options, &outcome).is_err());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// The first flaw found.
    pub fn verify<P: Problem>(&self, problem: &P, outcome: &Outcome<P::Solution>) -> Result<(), Flaw> {
        let query: Query = problem.clone().into();
        query.validate().map_err(|error| Flaw(format!("the query is invalid: {error}")))?;
        let projection = query.project(self);
        query.run_verifier(projection.as_ref().map_or(self, Projection::graph), &outcome.clone().map(Into::into))
    }
}

/// A live view of any problem, which starts over after an error.
pub(crate) struct LiveQuery {
    query: Query,
    view: AnyView,
    projection: Option<Projection>,
    failure: Option<SolveError>,
    /// Whether the view has seen the graph from which the next change set leads.
    in_step: bool,
}

impl LiveQuery {
    pub(crate) fn new(query: Query) -> Self {
        Self { view: AnyView::new(&query), query, projection: None, failure: None, in_step: false }
    }

    pub(crate) fn refresh(&mut self, graph: &Graph, changes: Option<&ChangeSet>, control: &Control) -> Changes {
        // The input's format can make a graph directed for as long as it has no edges.
        let projection = self.projection.as_mut().filter(|own| own.graph().is_directed() == graph.is_directed());
        let projected =
            projection.zip(changes).map(|(own, changes)| own.follow(graph, changes, self.query.view_wants_contacts()));
        if projected.is_none() {
            self.projection = self.query.project(graph);
        }
        let (graph, changes) =
            self.projection.as_ref().map_or((graph, changes), |own| (own.graph(), projected.as_ref()));
        let changes = changes.filter(|_| self.in_step);
        let refreshed = self.view.refresh(graph, changes, &control.limited_to(self.query.time_limit()));
        self.in_step = refreshed.is_ok();
        self.failure = refreshed.as_ref().err().cloned();
        match refreshed {
            Ok(changes) => changes,
            Err(SolveError::Missing(_)) => self.view.withdraw(),
            Err(_) => self.query.no_changes(),
        }
    }

    /// The answer for the graph of the last refresh.
    pub(crate) fn answer(&self, graph: &Graph, full: bool) -> Result<Answer, SolveError> {
        let outcome = match &self.failure {
            None => self.view.outcome(self.projection.as_ref().map_or(graph, Projection::graph), full),
            Some(SolveError::Missing(reason)) => Outcome::Infeasible(reason.clone()),
            Some(error) => return Err(error.clone()),
        };
        Ok(Answer { query: self.query.clone(), outcome })
    }
}

/// A query with its outcome: the `result` of the JSON interface.
#[derive(Clone, Debug)]
pub(crate) struct Answer {
    pub(crate) query: Query,
    pub(crate) outcome: Outcome<Solution>,
}

impl Serialize for Answer {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        #[derive(Serialize)]
        struct Fields<'a> {
            kind: &'a str,
            status: &'a str,
            #[serde(skip_serializing_if = "Option::is_none")]
            reason: Option<&'a str>,
            #[serde(flatten)]
            solution: Option<&'a Solution>,
            query: &'a Query,
        }
        let Self { query, outcome } = self;
        let (status, reason, solution) = (outcome.status(), outcome.reason(), outcome.solution());
        Fields { kind: query.kind(), status, reason, solution, query }.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Answer {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        use serde::de::Error;
        #[derive(Deserialize)]
        struct Fields {
            status: String,
            #[serde(default)]
            reason: String,
            query: Query,
            #[serde(flatten)]
            solution: Value,
        }
        let Fields { status, reason, query, solution } = Fields::deserialize(deserializer)?;
        let outcome = match status.as_str() {
            "ok" => Outcome::Solved(query.solution_from(solution).map_err(D::Error::custom)?),
            "infeasible" => Outcome::Infeasible(reason),
            "unknown" => Outcome::Unknown(reason),
            _ => return Err(D::Error::custom(format!("unknown status {status:?}"))),
        };
        Ok(Self { query, outcome })
    }
}
