//! What to solve.

use crate::problem::{choices, options};

options! {
    /// Which timeline to look for.
    ///
    /// ```
    /// use equigraph::timeline::{Method, Options};
    ///
    /// let options = Options::new().method(Method::Exact).seed(7);
    /// ```
    #[derive(PartialEq)]
    pub struct Options for timeline {
        required {}
        /// What to keep short
        #[arg(value_enum)]
        objective: Objective = Objective::Total;
        /// The most intervals for a node, such as one a day
        #[arg(value_name = "K")]
        intervals: usize = 1;
        /// Which ends of a contact must be active
        #[arg(value_enum)]
        present: Present = Present::Either;
        /// How to find the intervals
        #[arg(value_enum)]
        method: Method = Method::Auto;
    }
}

choices! {
    /// What to minimise.
    pub enum Objective {
        /// The sum of the spans
        #[default]
        Total,
        /// The longest span, which is solved exactly for one interval a node
        Max,
    }
}

choices! {
    /// Which ends of a contact must be active.
    pub enum Present {
        /// One is enough, as for a message
        #[default]
        Either,
        /// Both, as for a meeting; this is solved exactly
        Both,
    }
}

choices! {
    /// How to find the intervals.
    pub enum Method {
        /// Annealing, and an exact search on small components; takes any size
        #[default]
        Auto,
        /// Branch and bound on the kernel, for components of up to 2,000 contacts
        Exact,
        /// The paper's vertex cover and rounded linear program, for comparison
        LpRounding,
        /// The paper's feedback vertex set algorithm, for comparison
        Feedback,
    }
}

impl Options {
    /// The least total span, by the automatic method.
    pub fn new() -> Self {
        Self::with_defaults()
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
