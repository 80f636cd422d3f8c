//! Psi as a flow: it is at least tau exactly if each node can send tau times its importance to the labels.
//!
//! [`LabelFlow::score`] is Dinkelbach's iteration. It routes at the ratio of a known set; what is stranded
//! is a sparser set, and when nothing is, the last one is the bottleneck. Each step is one maximum flow,
//! started from the one before, and a handful suffice.

use crate::algo::flow::Flow;
use crate::select::instance::Instance;
use crate::select::instance::units::Ratio;
use crate::store::NodeId;

/// Labels, without the kept ones, and their exact score.
#[derive(Clone, Debug, Default)]
pub(crate) struct ScoredLabels {
    pub(crate) labels: Vec<NodeId>,
    /// `None` is infinite: no unlabelled node has importance.
    pub(crate) psi: Option<Ratio>,
    pub(crate) bottleneck: Vec<NodeId>,
}

impl ScoredLabels {
    pub(crate) fn value(&self) -> f64 {
        self.psi.map_or(f64::INFINITY, Ratio::value)
    }

    /// Takes `other` if it is better, and says so.
    pub(crate) fn improve(&mut self, other: Self) -> bool {
        let is_better = self.psi.is_some_and(|psi| other.psi.is_none_or(|other| other > psi));
        if is_better {
            *self = other;
        }
        is_better
    }
}

/// A flow at some tau, whose sinks are the kept nodes and `labels`.
#[derive(Clone, Debug)]
pub(crate) struct LabelFlow {
    pub(crate) flow: Flow,
    pub(crate) tau: Ratio,
    pub(crate) labels: Vec<NodeId>,
}

impl LabelFlow {
    pub(crate) fn new(instance: &Instance, labels: &[NodeId]) -> Self {
        let mut flow = Flow::new(&instance.network);
        instance.kept.iter().chain(labels).for_each(|&node| flow.set_sink(node, true));
        Self { flow, tau: Ratio::ZERO, labels: labels.to_vec() }
    }

    pub(crate) fn set_labels(&mut self, labels: &[NodeId]) {
        self.labels.iter().for_each(|&node| self.flow.set_sink(node, false));
        labels.iter().for_each(|&node| self.flow.set_sink(node, true));
        self.labels = labels.to_vec();
    }

    /// Routes at `tau`, and returns how much is stranded.
    pub(crate) fn route(&mut self, instance: &Instance, tau: Ratio) -> i128 {
        if tau != self.tau {
            self.tau = tau;
            let supply = |node| tau.weight * i128::from(instance.importance[node as usize]);
            self.flow.rescale(&instance.network, tau.importance, supply);
        }
        self.flow.drain(&instance.network)
    }

    /// Scores the labels. A `hint` near the bottleneck saves steps.
    pub(crate) fn score(&mut self, instance: &Instance, hint: &[NodeId]) -> ScoredLabels {
        let is_open = |node: &NodeId| !self.flow.is_sink(*node);
        let hint: Vec<NodeId> = hint.iter().copied().filter(is_open).collect();
        let mut sparsest = sparsest_piece(instance, &hint)
            .or_else(|| sparsest_piece(instance, &instance.nodes().filter(is_open).collect::<Vec<_>>()));
        while let Some(&(ratio, _)) = sparsest.as_ref().filter(|(ratio, _)| !ratio.is_zero()) {
            if self.route(instance, ratio) == 0 {
                break;
            }
            sparsest = sparsest_piece(instance, &self.flow.stranded(&instance.network));
        }
        let (psi, bottleneck) = sparsest.unzip();
        ScoredLabels { labels: self.labels.clone(), psi, bottleneck: bottleneck.unwrap_or_default() }
    }
}

/// The connected piece of `nodes` with the least ratio, which is at most that of them all.
fn sparsest_piece(instance: &Instance, nodes: &[NodeId]) -> Option<(Ratio, Vec<NodeId>)> {
    let mut inside = vec![false; instance.importance.len()];
    nodes.iter().for_each(|&node| inside[node as usize] = true);
    let rated = instance.network.pieces(nodes).into_iter().filter_map(|piece| {
        let links = piece.iter().flat_map(|&node| instance.network.neighbors(node));
        let weight: i64 = links.filter(|&(other, _)| !inside[other as usize]).map(|(_, weight)| weight).sum();
        let importance = instance.importance_of(&piece);
        (importance > 0).then(|| (Ratio { weight: weight.into(), importance: importance.into() }, piece))
    });
    rated.min_by_key(|(ratio, _)| *ratio)
}

/// When a search must end: after so much flow work, or when told to.
#[derive(Clone, Copy)]
pub(crate) struct WorkLimit<'a> {
    pub(crate) work: u64,
    pub(crate) control: &'a crate::problem::Control,
}

impl WorkLimit<'_> {
    pub(crate) fn is_reached(&self, routing: &LabelFlow) -> bool {
        routing.flow.work > self.work || self.control.should_stop()
    }
}
