//! What a set of nodes is worth.

use std::collections::BTreeSet;
use std::sync::Arc;

use foldhash::HashMap;

use super::audience::Audience;
use super::cascade::Cascade;
use super::{Instance, number};
use crate::problem::{SolveError, lookup};
use crate::store::{AttrId, Graph, NodeId};
use crate::summarize::Utility;
use crate::summarize::options::Objective;

/// Low enough that no sum over a graph's nodes is infinite.
const GREATEST_WORTH: f64 = 1e290;

/// The utility, made ready for a graph.
#[derive(Clone)]
pub(crate) enum Measure {
    Coverage(Audience),
    /// The search counts sets, which [`Self::scale`] turns into nodes.
    Cascade(Arc<Cascade>),
    Sum(AttrId),
    Custom(Arc<dyn Utility>),
}

pub(crate) fn custom_value(utility: &dyn Utility, graph: &Graph, nodes: impl Iterator<Item = NodeId>) -> f64 {
    utility.value(&nodes.map(|node| graph.node_ref(node)).collect::<Vec<_>>())
}

fn summand(graph: &Graph, node: NodeId, attr: AttrId) -> f64 {
    graph.attr_text(node, attr).and_then(number).unwrap_or(0.0)
}

impl Measure {
    pub(crate) fn new(instance: Instance) -> Result<Self, SolveError> {
        Ok(match &instance.options.utility {
            Objective::Coverage => Self::Coverage(Audience::new(instance.graph, instance.options)),
            Objective::Cascade(probability) => Self::Cascade(Arc::new(Cascade::new(instance, *probability))),
            Objective::Sum(name) => Self::Sum(lookup::attribute(instance.graph, name, "--utility")?),
            Objective::Custom(utility) => Self::Custom(Arc::clone(utility)),
        })
    }

    pub(crate) fn summed(&self) -> Option<AttrId> {
        if let Self::Sum(attr) = self { Some(*attr) } else { None }
    }

    /// Whether it counts the distinct [`Self::listeners`] of a set.
    pub(crate) fn is_coverage(&self) -> bool {
        matches!(self, Self::Coverage(_) | Self::Cascade(_))
    }

    /// Whether a change of the graph alters it only where the change is, so that it can stand for `earlier`.
    pub(crate) fn continues(&self, earlier: &Self) -> bool {
        match (self, earlier) {
            (Self::Coverage(a), Self::Coverage(b)) => a == b,
            (Self::Sum(a), Self::Sum(b)) => a == b,
            _ => false,
        }
    }

    /// The utility of one unit of the search.
    pub(crate) fn scale(&self) -> f64 {
        if let Self::Cascade(cascade) = self { cascade.scale } else { 1.0 }
    }

    /// What the node covers, perhaps with repeats.
    pub(crate) fn listeners(&self, graph: &Graph, node: NodeId) -> impl Iterator<Item = u32> {
        let (neighbors, sets) = match self {
            Self::Coverage(audience) => (Some(audience.of(graph, node)), &[][..]),
            Self::Cascade(cascade) => (None, cascade.sets.get(node as usize)),
            _ => (None, &[][..]),
        };
        neighbors.into_iter().flatten().chain(sets.iter().copied())
    }

    /// The utility as it is reported.
    pub(crate) fn value(&self, instance: Instance, nodes: &[NodeId]) -> f64 {
        let graph = instance.graph;
        match self {
            Self::Coverage(audience) => audience.reached(graph, nodes.iter().copied()).len() as f64,
            Self::Cascade(cascade) => cascade.estimate(instance, nodes).0,
            Self::Sum(attr) => nodes.iter().fold(0.0, |sum, &node| sum + summand(graph, node, *attr)),
            Self::Custom(utility) => custom_value(&**utility, graph, nodes.iter().copied()),
        }
    }

    /// For every node slot, its [`Self::worth`].
    pub(crate) fn worths(&self, instance: Instance) -> Result<Vec<f64>, SolveError> {
        (0..instance.graph.node_bound() as NodeId).map(|node| self.worth(instance, node)).collect()
    }

    /// A number that an eligible node's gain never exceeds: about what it is worth on its own.
    pub(crate) fn worth(&self, instance: Instance, node: NodeId) -> Result<f64, SolveError> {
        let Instance { graph, groups, .. } = instance;
        let refuse = |what: String| Err(SolveError::Graph(format!("node {:?} has {what}", graph.name(node))));
        match self {
            _ if groups.of(node).is_none() => Ok(0.0),
            Self::Coverage(Audience::EVERYONE) if !graph.is_directed() => Ok(graph.links(node).len() as f64),
            Self::Coverage(_) | Self::Cascade(_) => Ok(self.listeners(graph, node).count() as f64),
            Self::Sum(attr) => match graph.attr_text(node, *attr).map(|text| (text, number(text))) {
                None => Ok(0.0),
                Some((_, Some(value))) if (0.0..=GREATEST_WORTH).contains(&value) => Ok(value.abs()),
                Some((text, _)) => refuse(format!(
                    "{} {text:?}, but --utility sum needs numbers from 0 to {GREATEST_WORTH:e}: correct or remove it",
                    graph.attr_name(*attr)
                )),
            },
            Self::Custom(utility) => match utility.value(&[graph.node_ref(node)]) - utility.value(&[]) {
                gain if (0.0..=GREATEST_WORTH).contains(&gain) => Ok(gain.abs()),
                gain => refuse(format!("a gain of {gain}, but a custom utility must be finite and monotone")),
            },
        }
    }
}

/// A set of nodes that knows what any other node would add to it.
pub(crate) struct ValuedSet<'a> {
    graph: &'a Graph,
    measure: &'a Measure,
    pub(crate) nodes: BTreeSet<NodeId>,
    /// How often each listener is covered.
    heard: HashMap<u32, u32>,
}

impl<'a> ValuedSet<'a> {
    /// The included nodes.
    pub(crate) fn new(instance: Instance<'a>, measure: &'a Measure) -> Self {
        let mut set = Self { graph: instance.graph, measure, nodes: BTreeSet::new(), heard: HashMap::default() };
        instance.groups.included().for_each(|node| set.insert(node));
        set
    }

    /// What a node outside the set would add.
    pub(crate) fn gain(&self, node: NodeId) -> f64 {
        let graph = self.graph;
        match self.measure {
            Measure::Coverage(_) | Measure::Cascade(_) => {
                let unheard = self.measure.listeners(graph, node).filter(|listener| !self.heard.contains_key(listener));
                (if graph.has_edge_labels() { unheard.collect::<BTreeSet<_>>().len() } else { unheard.count() }) as f64
            }
            Measure::Sum(attr) => summand(graph, node, *attr),
            Measure::Custom(utility) => {
                let nodes = self.nodes.iter().copied();
                custom_value(&**utility, graph, nodes.clone().chain([node])) - custom_value(&**utility, graph, nodes)
            }
        }
    }

    pub(crate) fn insert(&mut self, node: NodeId) {
        if self.nodes.insert(node) {
            self.measure.listeners(self.graph, node).for_each(|listener| *self.heard.entry(listener).or_default() += 1);
        }
    }

    /// The node must be inside.
    pub(crate) fn remove(&mut self, node: NodeId) {
        self.nodes.remove(&node);
        for listener in self.measure.listeners(self.graph, node) {
            match self.heard.get_mut(&listener) {
                Some(times) if *times > 1 => *times -= 1,
                _ => drop(self.heard.remove(&listener)),
            }
        }
    }
}
