//! Rules: the part of a pattern that selects.
//!
//! Any two kinds of neighbour that a rule counts are nested or disjoint. By Hall's theorem a node
//! then has an injective match exactly if each count reaches its threshold, so counters decide.

use super::kind::{AttrTest, Kind};
use crate::store::{LabelId, NodeId};
use crate::summarize::instance::Instance;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Condition {
    Has(AttrTest),
    /// At least `count` neighbours of a kind, which is an index into the schema's kinds.
    Near {
        kind: usize,
        count: u32,
    },
}

impl Condition {
    /// Reads the graph, where the pool would read a counter.
    pub(crate) fn holds(&self, instance: Instance, kinds: &[Kind], node: NodeId) -> bool {
        match self {
            Self::Has(test) => test.passes(instance.graph, node),
            Self::Near { kind, count } => kinds[*kind].neighbors(instance, node).nth(*count as usize - 1).is_some(),
        }
    }

    /// Whether the two differ in their thresholds at most.
    fn is_like(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Has(a), Self::Has(b)) => {
                a.attr == b.attr && std::mem::discriminant(&a.test) == std::mem::discriminant(&b.test)
            }
            (Self::Near { kind: a, .. }, Self::Near { kind: b, .. }) => a == b,
            _ => false,
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Rule {
    pub(crate) label: LabelId,
    pub(crate) conditions: Vec<Condition>,
}

impl Rule {
    pub(crate) fn probes(&self) -> impl Iterator<Item = &AttrTest> {
        self.conditions
            .iter()
            .filter_map(|condition| if let Condition::Has(probe) = condition { Some(probe) } else { None })
    }

    /// Each kind that the rule counts, with its threshold.
    pub(crate) fn counts<'a>(&self, kinds: &'a [Kind]) -> impl Iterator<Item = (&'a Kind, u32)> {
        self.conditions.iter().filter_map(|condition| match condition {
            Condition::Near { kind, count } => Some((&kinds[*kind], *count)),
            Condition::Has(_) => None,
        })
    }

    pub(crate) fn holds(&self, instance: Instance, kinds: &[Kind], node: NodeId) -> bool {
        let graph = instance.graph;
        graph.node_label(node) == self.label
            && self.probes().all(|probe| probe.passes(graph, node))
            && self.counts(kinds).all(|(kind, count)| kind.neighbors(instance, node).nth(count as usize - 1).is_some())
    }

    /// The rule with this condition too, in place of one that is like it; `None` if kinds would cross.
    pub(crate) fn with(&self, kinds: &[Kind], condition: &Condition) -> Option<Self> {
        if let Condition::Near { kind, .. } = condition
            && self.counts(kinds).any(|(other, _)| other.crosses(&kinds[*kind]))
        {
            return None;
        }
        let others = self.conditions.iter().filter(|other| !other.is_like(condition));
        Some(Self { label: self.label, conditions: others.chain([condition]).cloned().collect() })
    }

    /// The counts as leaves of a pattern, where a neighbour serves once: 20 contacts, 14 of them in
    /// a class, are 14 leaves in that class and 6 others. Narrow kinds come first. A triangle counts its two nodes.
    pub(crate) fn leaves(&self, kinds: &[Kind]) -> Vec<(Kind, u32)> {
        let mut counts: Vec<(&Kind, u32)> =
            self.counts(kinds).map(|(kind, count)| (kind, if kind.is_triangle() { 2 } else { count })).collect();
        counts.sort_by_key(|(kind, _)| self.counts(kinds).filter(|(other, _)| kind.includes(other)).count());
        let mut leaves: Vec<(Kind, u32)> = Vec::new();
        for (kind, count) in counts {
            let inside: u32 = leaves.iter().filter(|(other, _)| kind.includes(other)).map(|(_, count)| count).sum();
            if count > inside {
                leaves.push((kind.clone(), count - inside));
            }
        }
        leaves
    }

    /// The fewest links that a match has.
    pub(crate) fn least_degree(&self, kinds: &[Kind]) -> usize {
        self.leaves(kinds).iter().map(|&(_, count)| count as usize).sum()
    }
}
