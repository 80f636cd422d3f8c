//! What the solver may ask of the shards. All of it goes by name, as ids mean nothing on another machine.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use super::graph::Kernel;
use super::named::{NamedKind, NamedRule};
use crate::summarize::describe::Omitted;

/// A node that the solver may choose.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Candidate {
    pub(crate) name: String,
    /// The share of its neighbours that the kernel must hold. Below 1 the candidate is *sampled*.
    pub(crate) share: f64,
}

/// What makes a node worth having in the kernel.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Merit {
    /// What it is worth on its own.
    Worth,
    /// The listeners whose best-connected neighbour it is.
    Hub,
    /// Nothing, which makes for a random sample.
    Chance,
    Named(Vec<String>),
    /// The rule matches it. Sampled candidates come first.
    Matches(NamedRule),
    /// It would add more to this selection than its group's price. It scores the listeners to whom no such node
    /// would add more, so that nodes with the same listeners do not all come.
    Gain {
        selection: Vec<String>,
        prices: BTreeMap<String, f64>,
    },
}

/// How many nodes are wanted.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) enum Limit {
    InAll(usize),
    ByGroup(BTreeMap<String, usize>),
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Nominee {
    pub(crate) name: String,
    pub(crate) degree: u32,
}

/// A sampled candidate, and its part in the answer.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SampledNode {
    pub(crate) name: String,
    /// A bit for each `Selection` that has it.
    pub(crate) selections: u8,
    /// For each pattern that selects it, the kinds of neighbour that the pattern covers.
    pub(crate) patterns: Vec<Vec<NamedKind>>,
}

/// A graph that is spread out, as one query sees it. No answer may depend on how it is spread.
pub(crate) trait Shards {
    /// The kernel of these candidates. Later calls speak of it.
    fn fetch(&mut self, candidates: &[Candidate]) -> Kernel;

    /// The eligible nodes of greatest merit, best first, less the candidates that have all their edges in the kernel.
    fn nominate(&mut self, merit: Merit, limit: Limit) -> Vec<Nominee>;

    /// Counts the edges of the sampled candidates that the kernel lacks.
    fn count_omitted(&mut self, nodes: Vec<SampledNode>) -> Omitted;
}
