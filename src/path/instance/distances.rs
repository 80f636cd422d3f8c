//! What every method starts from: the ends, the groups, and plain distances from both ends.

use super::groups::Groups;
use super::journey;
use super::route::{Direction, Route, steps};
use crate::algo::shortest_paths::{NO_PARENT, ShortestPaths, shortest_paths};
use crate::path::options::Options;
use crate::problem::{SolveError, lookup};
use crate::store::{Edge, Graph, NodeId};

/// Below this, no sum of lengths overflows.
const LONGEST_EDGE: f64 = 1e290;
/// Sums of fractions that differ by this share of their size always count as equal.
const ROUNDING: f64 = 1e-12;

/// How far apart two lengths may be and still count as equal.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Precision {
    whole_weights: bool,
    /// The share of a length that may be rounding. It grows with the number of terms in the sum.
    rounding: f64,
}

impl Precision {
    pub(crate) fn slack(self, length: f64) -> f64 {
        let is_exact = self.whole_weights && length < (1u64 << f64::MANTISSA_DIGITS) as f64;
        if is_exact { 0.0 } else { length * self.rounding }
    }
}

#[derive(Debug)]
pub(crate) struct Instance {
    pub(crate) source: NodeId,
    pub(crate) target: NodeId,
    pub(crate) groups: Groups,
    /// Distances that do not pass through the target, as no simple path to it does.
    pub(crate) from_source: Vec<f64>,
    /// Distances that do not pass through the source.
    pub(crate) to_target: Vec<f64>,
    /// A shortest path, fair or not. Under `--timed` it is in order of time, which the distances ignore.
    pub(crate) shortest: Option<Route>,
    pub(crate) precision: Precision,
}

impl Instance {
    pub(crate) fn new(graph: &Graph, options: &Options) -> Result<Self, SolveError> {
        let source = lookup::node(graph, &options.from, "--from")?;
        let target = lookup::node(graph, &options.to, "--to")?;
        let groups = Groups::new(graph, options)?;
        if options.timed && graph.now().is_none() {
            return Err(SolveError::Missing(
                "--timed needs times, and no edge has one; name the time column, as in --columns src,dst,time, or \
                 give events a \"time\""
                    .to_owned(),
            ));
        }
        let mut whole_weights = true;
        for edge in graph.edge_list() {
            check_length(graph, edge)?;
            whole_weights &= edge.weight.fract() == 0.0;
        }
        let explore = |start, end, direction| {
            let onward = |node| steps(graph, node, direction).take_while(move |_| node != end);
            shortest_paths(graph.node_bound(), [start], onward)
        };
        let (forward, backward) = rayon::join(
            || explore(source, target, Direction::Forward),
            || explore(target, source, Direction::Backward),
        );
        let nodes = if options.timed { journey::shortest(graph, source, target) } else { trace(&forward, target) };
        let shortest = nodes.and_then(|nodes| Route::along(graph, nodes, options.timed));
        let terms = shortest.as_ref().map_or(0, |route| route.hops.len()) as f64;
        let precision = Precision { whole_weights, rounding: ROUNDING.max(terms * f64::EPSILON) };
        let (from_source, to_target) = (forward.distance, backward.distance);
        Ok(Self { source, target, groups, from_source, to_target, shortest, precision })
    }

    /// The shortest path to compare a fair one with: the fair one itself, unless another is shorter.
    pub(crate) fn shortest_beside<'a>(&'a self, fair: Option<&'a Route>) -> Option<&'a Route> {
        fair.into_iter().chain(&self.shortest).min_by(|one, other| one.length().total_cmp(&other.length()))
    }

    /// No path through this node is shorter.
    pub(crate) fn through_node(&self, node: NodeId) -> f64 {
        self.from_source[node as usize] + self.to_target[node as usize]
    }

    /// No path that takes this step is shorter.
    #[inline]
    pub(crate) fn through_step(&self, from: NodeId, to: NodeId, length: f64) -> f64 {
        if from == self.target || to == self.source {
            return f64::INFINITY;
        }
        self.from_source[from as usize] + length + self.to_target[to as usize]
    }

    /// The greatest length that the options allow. It is finite, so it admits no unreachable node.
    pub(crate) fn length_limit(&self, options: &Options) -> f64 {
        let shortest = self.shortest.as_ref().filter(|_| options.shortest).map(Route::length);
        shortest.or(options.max_length).map_or(f64::MAX, |limit| (limit + self.precision.slack(limit)).min(f64::MAX))
    }
}

pub(crate) fn check_length(graph: &Graph, edge: Edge) -> Result<(), SolveError> {
    if edge.weight > 0.0 && edge.weight <= LONGEST_EDGE {
        return Ok(());
    }
    let (src, dst, weight) = (graph.name(edge.src), graph.name(edge.dst), edge.weight);
    let fault = if weight > 0.0 {
        format!("{weight:e}, but lengths above {LONGEST_EDGE:e} cannot be added up: scale the weights down")
    } else {
        format!(
            "{weight}, but weights are lengths and must be above 0: correct it, or leave the weight column out \
             of --columns to count steps instead"
        )
    };
    Err(SolveError::Graph(format!("the edge from {src:?} to {dst:?} has the weight {fault}")))
}

fn trace(paths: &ShortestPaths, end: NodeId) -> Option<Vec<NodeId>> {
    let parent = |&node: &NodeId| Some(paths.parent[node as usize]).filter(|&parent| parent != NO_PARENT);
    let mut nodes: Vec<NodeId> = std::iter::successors(Some(end), parent).collect();
    nodes.reverse();
    paths.distance[end as usize].is_finite().then_some(nodes)
}
