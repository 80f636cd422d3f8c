//! Graph label selection: which nodes to label, so that the rest can be predicted.
//!
//! The score of a set of labels, psi, is the least ratio of boundary weight to importance over sets of
//! unlabelled nodes. It is low if some large, weakly attached cluster has no label. Every answer has its
//! exact psi, the set that attains it, and a bound on the best psi within the budget.
//!
//! ```
//! use equigraph::{Event, Graph, select};
//!
//! let mut graph = Graph::new();
//! for (a, b) in [("a", "b"), ("b", "c"), ("c", "d"), ("d", "e"), ("e", "f")] {
//!     graph.apply(Event::edge(a, b))?;
//! }
//! let chosen = graph.solve(&select::Options::new(2))?.into_solution()?;
//! assert_eq!(chosen.labels, ["b", "e"]);
//! assert_eq!((chosen.psi, chosen.upper_bound), (Some(1.0), Some(1.0)));
//!
//! let mine = graph.solve(&select::Options::evaluate(["a", "b"]))?.into_solution()?;
//! assert_eq!(mine.psi, Some(0.25));
//! assert_eq!(mine.bottleneck, ["c", "d", "e", "f"]);
//!
//! graph.apply(Event::node("b").attr("side", "left"))?;
//! graph.apply(Event::node("e").attr("side", "right"))?;
//! let rest = graph.solve(&select::Options::new(0).predict("side"))?.into_solution()?;
//! assert_eq!(rest.predictions.unwrap()["d"].to_string(), "right");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod options;
mod solution;

// The stages, each of which uses only those before it.
mod instance;

mod score;

mod tree;

mod choose;

mod predict;

mod report;

mod live;
#[cfg(test)]
mod tests;
mod verify;

use choose::search::LabelSearch;
pub use options::{Bisect, Importance, Method, Options, PredictAs, Predictor};
pub use solution::{Changes, ClassCount, CurvePoint, HeldOut, Prediction, PredictionSummary, Solution, Value};

use crate::problem::{Control, Flaw, Outcome, Search, SolveError, Solver, lookup, note_if_stopped};
use crate::store::Graph;

impl Solver for Options {
    type Solution = Solution;
    type View = live::View;

    fn search(&self) -> &Search {
        &self.search
    }

    fn validate(&self) -> Result<(), SolveError> {
        self.check()
    }

    fn solve(&self, graph: &Graph, control: &Control) -> Result<Outcome<Solution>, SolveError> {
        if let Some(name) = &self.predict {
            lookup::attribute(graph, name, "--predict")?;
        }
        let instance = instance::Instance::new(graph, self)?;
        let predictions = predict::Predictions::new(graph, self, &instance, control)?;
        let (found, curve) = choose::labels_and_curve(&mut LabelSearch::new(&instance, self, control))?;
        let mut solution = Solution::new(graph, self, &instance, &found, &curve);
        if let Some(predictions) = &predictions {
            solution.add_predictions(graph, &instance, predictions, true);
        }
        solution.notes.extend(note_if_stopped(control));
        Ok(Outcome::Solved(solution))
    }

    fn verify(&self, graph: &Graph, outcome: Outcome<&Solution>) -> Result<(), Flaw> {
        verify::verify(self, graph, outcome)
    }
}
