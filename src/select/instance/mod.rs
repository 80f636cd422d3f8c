//! The graph as the solvers see it: undirected, without parallel edges, and in whole units.
//!
//! Nodes keep the store's ids. A free slot, or a node outside `--largest-component`, has no importance.

pub(crate) mod components;
pub(crate) mod units;

use roaring::RoaringBitmap;

use self::units::{GREATEST, LEAST_IMPORTANCE, Ratio, Unit};
use crate::algo::flow::Network;
use crate::problem::{SolveError, lookup};
use crate::select::options::Names;
use crate::select::{Importance, Options};
use crate::store::{AttrId, Edge, Graph, NodeId};

/// Nodes that the budget covers count at most this many times all others together. More leaves the others fewer
/// digits, and less could make it seem better to leave such a node out.
const DOMINANCE: f64 = 65_536.0;

#[derive(Clone, Debug)]
pub(crate) struct Instance {
    pub(crate) network: Network,
    /// In units, rounded up, of at most `importance_cap`.
    pub(crate) importance: Vec<i64>,
    /// As the user gave it.
    pub(crate) true_importance: Vec<f64>,
    importance_cap: f64,
    /// How many nodes have any importance.
    pub(crate) important: usize,
    /// Ascending, as is `given`.
    pub(crate) kept: Vec<NodeId>,
    /// The labels of `--evaluate`.
    pub(crate) given: Option<Vec<NodeId>>,
    pub(crate) budget: usize,
    /// The nodes of `--largest-component`.
    pub(crate) component: Option<RoaringBitmap>,
    pub(crate) weight_unit: Unit,
    pub(crate) importance_unit: Unit,
}

impl Instance {
    pub(crate) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let total = graph.edge_list().map(|edge| checked_weight(graph, edge)).sum::<Result<f64, _>>()?;
        let (mut network, mut weight_unit) = (Network::default(), Unit::for_total(total));
        network.grow(graph.node_bound());
        for node in graph.node_ids() {
            for (other, weight) in heaviest_links(graph, node).into_iter().filter(|&(other, _)| other > node) {
                network.set_weight(node, other, weight_unit.replace(0, weight));
            }
        }
        let (kept, given) = named_nodes(graph, options)?;
        let mut instance = Self {
            component: options.largest_component.then(|| largest_component(graph, &network)),
            network,
            importance: vec![0; graph.node_bound()],
            true_importance: vec![0.0; graph.node_bound()],
            importance_cap: f64::INFINITY,
            important: 0,
            budget: given.as_ref().map_or(options.budget.unwrap_or(0), Vec::len).min(u32::MAX as usize),
            kept,
            given,
            weight_unit,
            importance_unit: Unit::for_total(0.0),
        };
        let measure = ImportanceSource::new(graph, options)?;
        let values: Vec<f64> =
            instance.nodes().map(|node| measure.of(graph, &instance, node)).collect::<Result<_, _>>()?;
        instance.count_importance(&values, f64::INFINITY);
        if instance.importance_unit.is_coarse {
            // The unit should suit the nodes that stay unlabelled, which on a curve may be any.
            let rest = instance.least_unlabelled(if options.curve { 0 } else { instance.budget });
            instance.count_importance(&values, if rest > 0.0 { DOMINANCE * rest } else { f64::INFINITY });
        }
        Ok(instance)
    }

    /// Chooses the unit for these values, and counts them in it.
    fn count_importance(&mut self, values: &[f64], cap: f64) {
        self.importance.fill(0);
        (self.important, self.importance_cap) = (0, cap);
        self.importance_unit = Unit::for_total(values.iter().map(|value| value.min(cap)).sum());
        (0..).zip(values).for_each(|(node, &value)| _ = self.set_importance(node, value));
    }

    /// The same instance for scoring just these labels, in a unit that suits the other nodes.
    pub(crate) fn for_labels(&self, labels: &[NodeId]) -> Self {
        let (mut instance, mut values) = (self.clone(), self.true_importance.clone());
        self.kept.iter().chain(labels).for_each(|&node| values[node as usize] = 0.0);
        instance.count_importance(&values, f64::INFINITY);
        instance
    }

    /// The true importance that any `budget` labels leave unlabelled, at least.
    pub(crate) fn least_unlabelled(&self, budget: usize) -> f64 {
        let mut values: Vec<f64> = self.needy().map(|node| self.true_importance[node as usize]).collect();
        values.sort_unstable_by(f64::total_cmp);
        values[..values.len().saturating_sub(budget)].iter().sum()
    }

    /// Whether some importance may be counted as visibly more or less than it is.
    pub(crate) fn is_importance_rough(&self) -> bool {
        self.importance_unit.is_coarse || self.importance_cap.is_finite()
    }

    pub(crate) fn is_capped(&self, node: NodeId) -> bool {
        self.true_importance[node as usize] > self.importance_cap
    }

    pub(crate) fn nodes(&self) -> std::ops::Range<NodeId> {
        0..self.importance.len() as NodeId
    }

    /// Returns the change in units.
    pub(crate) fn set_importance(&mut self, node: NodeId, value: f64) -> i64 {
        let old = self.importance[node as usize];
        let new = self.importance_unit.replace(old, value.min(self.importance_cap));
        self.true_importance[node as usize] = value;
        self.importance[node as usize] = new;
        self.important = self.important + usize::from(new > 0) - usize::from(old > 0);
        new - old
    }

    pub(crate) fn importance_of(&self, nodes: &[NodeId]) -> i64 {
        nodes.iter().map(|&node| self.importance[node as usize]).sum()
    }

    pub(crate) fn is_kept(&self, node: NodeId) -> bool {
        self.kept.binary_search(&node).is_ok()
    }

    pub(crate) fn is_considered(&self, node: NodeId) -> bool {
        self.component.as_ref().is_none_or(|component| component.contains(node))
    }

    pub(crate) fn considered_count(&self, graph: &Graph) -> usize {
        self.component.as_ref().map_or(graph.node_count(), |component| component.len() as usize)
    }

    /// The nodes that have importance and are not kept.
    pub(crate) fn needy(&self) -> impl Iterator<Item = NodeId> {
        self.nodes().filter(|&node| self.importance[node as usize] > 0 && !self.is_kept(node))
    }

    pub(crate) fn needy_count(&self) -> usize {
        self.important - self.kept.iter().filter(|&&node| self.importance[node as usize] > 0).count()
    }

    pub(crate) fn in_user_units(&self, ratio: Ratio) -> f64 {
        ratio.value() * (self.weight_unit.size / self.importance_unit.size)
    }
}

/// Where importance comes from.
pub(crate) enum ImportanceSource {
    Uniform,
    Degree,
    Attr(AttrId),
}

impl ImportanceSource {
    pub(crate) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        Ok(match &options.importance {
            Importance::Uniform => Self::Uniform,
            Importance::Degree => Self::Degree,
            Importance::Attr(name) => Self::Attr(lookup::attribute(graph, name, "--importance")?),
        })
    }

    pub(crate) fn of(&self, graph: &Graph, instance: &Instance, node: NodeId) -> Result<f64, SolveError> {
        if !graph.has_node(node) || !instance.is_considered(node) {
            return Ok(0.0);
        }
        let value = match *self {
            Self::Uniform => Ok(1.0),
            Self::Degree if instance.weight_unit.is_coarse => {
                Ok(heaviest_links(graph, node).iter().map(|(_, weight)| weight).sum())
            }
            Self::Degree => Ok(instance.network.degree(node) as f64 * instance.weight_unit.size),
            Self::Attr(attr) => {
                let Some(text) = graph.attr_text(node, attr) else { return Ok(0.0) };
                text.trim().parse().ok().filter(|value| (0.0..=GREATEST).contains(value)).ok_or_else(|| {
                    let (name, attr) = (graph.name(node), graph.attr_name(attr));
                    SolveError::Graph(format!(
                        "{name:?} has {text:?} for {attr:?}, but --importance needs a number from 0 to {GREATEST:e}"
                    ))
                })
            }
        }?;
        Ok(if value > 0.0 { value.max(LEAST_IMPORTANCE) } else { 0.0 })
    }
}

pub(crate) fn checked_weight(graph: &Graph, Edge { src, dst, weight, .. }: Edge) -> Result<f64, SolveError> {
    let advice = match weight {
        ..0.0 => format!("{weight}, but weights are similarities and cannot be negative; shift or drop them"),
        ..=GREATEST => return Ok(weight),
        _ => format!("{weight:e}, above the limit of {GREATEST:e}; scale the weights down"),
    };
    Err(SolveError::Graph(format!("the edge from {:?} to {:?} weighs {advice}", graph.name(src), graph.name(dst))))
}

/// Each neighbour once, with the weight of the heaviest edge to it.
pub(crate) fn heaviest_links(graph: &Graph, node: NodeId) -> Vec<(NodeId, f64)> {
    let mut links: Vec<_> = graph.links(node).iter().map(|link| (link.node, graph.weight(link.edge()))).collect();
    links.sort_unstable_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    links.dedup_by_key(|link| link.0);
    links
}

/// The nodes of `--keep` with those that have the attribute of `--predict`, and the others of `--evaluate`.
pub(crate) fn named_nodes(graph: &Graph, options: &Options) -> Result<(Vec<NodeId>, Option<Vec<NodeId>>), SolveError> {
    let find = |names: &Option<Names>, option| -> Result<RoaringBitmap, SolveError> {
        names.iter().flat_map(|names| &names.0).map(|name| lookup::node(graph, name, option)).collect()
    };
    let mut kept = find(&options.keep, "--keep")?;
    if let Some(attr) = options.predict.as_ref().and_then(|name| graph.find_attr(name)) {
        kept.extend(graph.node_ids().filter(|&node| graph.attr_value(node, attr).is_some()));
    }
    let given = find(&options.evaluate, "--evaluate")? - &kept;
    Ok((kept.iter().collect(), options.evaluate.is_some().then(|| given.iter().collect())))
}

/// Of equally large components, the one with the first name.
pub(crate) fn largest_component(graph: &Graph, network: &Network) -> RoaringBitmap {
    let pieces = network.pieces(&graph.node_ids().collect::<Vec<_>>());
    let first_name = |piece: &[NodeId]| piece.iter().map(|&node| graph.name(node)).min();
    let largest = pieces.iter().min_by_key(|piece| (std::cmp::Reverse(piece.len()), first_name(piece)));
    largest.into_iter().flatten().collect()
}
